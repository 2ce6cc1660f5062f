// A YAML document as a tree of text. Nothing is converted here, so that 000017 stays what its author wrote.
#pragma once

#include "config/findings.hpp"

#include <cstdint>
#include <optional>

namespace fbsgw::config {

struct Node { // NOLINT(misc-no-recursion): a tree, whose depth parse_document() limits
    enum class Kind : std::uint8_t { empty, text, list, map };

    Kind kind = Kind::empty;
    Position position;
    std::string text;
    std::vector<Node> items; // in a map, keys and values by turns
};

// Nothing after a syntax error.
std::optional<Node> parse_document(const std::string& text, Findings& findings);

} // namespace fbsgw::config
