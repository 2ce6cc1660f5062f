// Looks a name up away from the loop. Nothing waits for it, not even a shutdown.
#pragma once

#include "io/loop.hpp"
#include "net/endpoint.hpp"

namespace fbsgw::io {

class LookUp {
public:
    // The loop calls `then` with the addresses or else the problem, unless this object has gone by then.
    using Then = std::function<void(const std::vector<SocketAddress>& addresses, const std::string& problem)>;
    LookUp(Loop& loop, const Endpoint& endpoint, Then then);
    ~LookUp();

private:
    struct Shared;
    std::shared_ptr<Shared> shared_;
};

} // namespace fbsgw::io
