#include "config/yaml_input.hpp"

#include <malloc.h>

namespace fbsgw::config {
namespace {

constexpr std::size_t block_size = std::size_t{16} << 10;

// A comment, which also closes either kind of quotes if the cut has fallen inside them.
constexpr std::string_view ending_of_cut = " #\" #'\n";

std::size_t heap_in_use() {
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

} // namespace

YamlInput::int_type YamlInput::underflow() {
    if (rest_.empty()) {
        return traits_type::eof();
    }
    is_cut_short_ = is_overdrawn();
    block_ = is_cut_short_ ? ending_of_cut : rest_.substr(0, block_size);
    rest_.remove_prefix(is_cut_short_ ? rest_.size() : block_.size());
    // Without a final line end, yaml-cpp overlooks some mistakes in the last line.
    block_ += rest_.empty() ? "\n" : "";
    setg(block_.data(), block_.data(), block_.data() + block_.size());
    return traits_type::to_int_type(block_.front());
}

// Only yaml-cpp knows what is a comment or a string, so its memory is measured rather than guessed from the text.
bool YamlInput::is_overdrawn() {
    if (++blocks_without_value_ == 2) {
        heap_before_ = heap_in_use();
    }
    return blocks_without_value_ > 2 && heap_in_use() > heap_before_ + allowance_;
}

} // namespace fbsgw::config
