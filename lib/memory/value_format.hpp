// The ways in which fbsctl and the page show and take a value.
#pragma once

#include "memory/element.hpp"

namespace fbsgw {

struct ValueFormat {
    bool is_signed = false;
    bool hex = false;
    bool is_float = false;
    bool wide = false;       // 32 bits, whatever the name
    bool high_first = false; // many Modbus devices put the high word in the lower register

    // These throw BadInput. With `wide` or `is_float`, R100 means DR100.
    [[nodiscard]] Element element_for(Element named) const;
    [[nodiscard]] std::uint32_t parse(Element element, std::string_view text) const;

    [[nodiscard]] std::string text(Element element, std::uint32_t bits) const;
    [[nodiscard]] std::string json(Element element, std::uint32_t bits) const;

private:
    [[nodiscard]] std::uint32_t in_order(std::uint32_t bits) const;
};

} // namespace fbsgw
