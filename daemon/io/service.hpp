// What a server hands its requests to. This side of it knows nothing of sockets.
#pragma once

#include "base/bytes.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace fbsgw::io {

// The place of a reply that comes later. It goes to the client that asked, or to nobody.
class Reply {
public:
    virtual ~Reply() = default;

    // False once the client is known to have gone.
    [[nodiscard]] virtual bool is_wanted() const = 0;
    // At most once. No bytes is no reply.
    virtual void give(Bytes bytes) = 0;
};

// Whoever has sent a request.
class Client {
public:
    virtual ~Client() = default;

    void send(Bytes bytes) { output_.insert(output_.end(), bytes.begin(), bytes.end()); }
    // Puts this request's reply off. Replies still leave in the order of their requests.
    virtual std::shared_ptr<Reply> defer() = 0;

protected:
    std::vector<std::uint8_t> output_;
};

// Answers requests at the front of `input`, and returns how many bytes it is done with. It is called again while it
// makes headway. Nothing means that the stream is to close, behind the replies so far.
using Service = std::function<std::optional<std::size_t>(Bytes input, Client& client)>;

} // namespace fbsgw::io
