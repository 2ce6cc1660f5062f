// For the few files that use Asio.
#pragma once

#include "io/loop.hpp"

#include <memory_resource>
#include <utility> // Boost 1.74 forgets it

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>

namespace fbsgw::io {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

// The concrete type spares each operation a type-erased call.
using Executor = asio::io_context::executor_type;

struct Loop::Context {
    asio::io_context io{BOOST_ASIO_CONCURRENCY_HINT_UNSAFE_IO};
    asio::basic_signal_set<Executor> signals{io, SIGINT, SIGTERM, SIGHUP};
};

// Asio allocates each operation through its handler. These draw on a pool, and so stop allocating once it is warm.
template <typename Handler>
struct Pooled : Handler {
    using allocator_type = std::pmr::polymorphic_allocator<>;
    [[nodiscard]] allocator_type get_allocator() const noexcept { return pool; }

    std::pmr::memory_resource* pool;
};

std::pmr::memory_resource& handler_pool();

template <typename Handler>
Pooled<Handler> pooled(Handler handler) {
    return {std::move(handler), &handler_pool()};
}

} // namespace fbsgw::io
