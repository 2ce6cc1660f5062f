// Bounds the memory of the replies that clients have not yet read. A short reply never waits.
#pragma once

#include "net/listener.hpp"

namespace fbsgw::web {

class LongReplies {
public:
    LongReplies(io::Loop& loop, Listener& listener);

    // If not, the client's request is put off, and comes again when there is room.
    bool admits(std::size_t size, Client& client);

private:
    void make_room();

    Listener& listener_;
    std::vector<std::shared_ptr<Reply>> waiting_;
    io::Timer timer_;
};

} // namespace fbsgw::web
