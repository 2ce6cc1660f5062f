// Feeds text to yaml-cpp, and cuts it short when yaml-cpp holds too much of it back.
#pragma once

#include <streambuf>
#include <string>

namespace fbsgw::config {

// A bracket may turn out to be a key, so yaml-cpp takes in all of it before it tells of any of it, at up to 240 bytes
// for each character. No limit on values can act until then. At the end of its input it tells what it has.
class YamlInput final : public std::streambuf {
public:
    // `allowance` is how far the heap may grow while no value comes out.
    YamlInput(std::string_view text, std::size_t allowance) : rest_{text}, allowance_{allowance} {}

    void note_value() { blocks_without_value_ = 0; }
    [[nodiscard]] bool is_cut_short() const { return is_cut_short_; }

private:
    int_type underflow() override;
    bool is_overdrawn();

    std::string_view rest_;
    std::string block_;
    std::size_t allowance_;
    std::size_t blocks_without_value_ = 0;
    std::size_t heap_before_ = 0;
    bool is_cut_short_ = false;
};

} // namespace fbsgw::config
