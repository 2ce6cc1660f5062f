// The names and texts that people give to devices and tags.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fbsgw::config {

inline constexpr std::size_t longest_description = 1000;

// Such a name needs no escape in JSON, a metric or an MQTT topic. Throws BadInput.
std::string parse_tag_name(std::string_view text);

// Makes one line of valid UTF-8 of a unit, a description or a state's name.
class LabelDecoder {
public:
    // The whole file tells its code page far better than one "°C" does.
    explicit LabelDecoder(std::string_view file) : file_{file} {}

    // A parser for Fields::get(). `longest` is in bytes.
    [[nodiscard]] auto up_to(std::size_t longest) {
        return [this, longest](std::string_view text) { return decode(text, longest); };
    }

private:
    std::string decode(std::string_view text, std::size_t longest);

    std::string_view file_;
    std::optional<std::string> code_page_; // once it has been needed
};

} // namespace fbsgw::config
