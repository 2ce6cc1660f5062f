// How every framer answers: where the next frame lies in the bytes received so far.
#pragma once

#include "base/bytes.hpp"

namespace fbsgw {

// Framers keep no state and look at all the unread bytes each time, so the way in which reads split a stream cannot
// change its frames.
struct FrameBounds {
    std::size_t noise = 0; // bytes at the front that belong to no frame
    std::size_t frame = 0; // length of the frame behind them, or 0 while more bytes are needed

    bool operator==(const FrameBounds&) const = default;
};

struct Marks {
    char start;
    char end;
    std::size_t longest_frame;
};

// For protocols whose start and end marks never occur inside a frame. A second start mark begins the frame again.
FrameBounds find_between(Marks marks, Bytes input);

} // namespace fbsgw
