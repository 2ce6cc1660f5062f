// JSON as it leaves a program. A name or a message may hold bytes that are not UTF-8, which become U+FFFD.
#pragma once

#include <nlohmann/json.hpp>

#include <algorithm>

namespace fbsgw::io {

inline std::string json_text(const nlohmann::ordered_json& value, int indent = -1) {
    return value.dump(indent, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

// In quotes, and escaped.
inline std::string json_string(std::string_view text) {
    const auto needs_no_escape = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
    return std::ranges::all_of(text, needs_no_escape) ? '"' + std::string{text} + '"'
                                                      : json_text(nlohmann::ordered_json(text));
}

} // namespace fbsgw::io
