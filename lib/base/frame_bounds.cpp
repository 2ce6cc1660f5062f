#include "base/frame_bounds.hpp"

namespace fbsgw {

FrameBounds find_between(Marks marks, Bytes input) {
    constexpr auto none = std::string_view::npos;
    const auto text = as_text(input);
    for (auto start = text.find(marks.start); start != none; start = text.find(marks.start, start + 1)) {
        const auto end = text.find(marks.end, start);
        start = text.rfind(marks.start, end);
        if (end == none) {
            return {text.size() - start < marks.longest_frame ? start : text.size(), 0};
        }
        if (end - start < marks.longest_frame) {
            return {start, end - start + 1};
        }
    }
    return {text.size(), 0};
}

} // namespace fbsgw
