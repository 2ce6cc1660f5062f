// A run of items in somebody else's device, named as Modbus or FATEK names them, and the messages that read or write
// it.
#pragma once

#include "fbsctl/probing/prober.hpp"
#include "modbus/reference.hpp"

#include <variant>

namespace fbsgw::ctl {

struct Items {
    std::uint8_t station = 1;
    std::variant<modbus::Reference, Element> first; // an element is a relay or 16 bits wide
    unsigned count = 1;
    bool writes = false;

    [[nodiscard]] bool is_fatek() const { return std::holds_alternative<Element>(first); }
    [[nodiscard]] bool holds_bits() const;
    [[nodiscard]] std::string name_of(unsigned place) const;

    // Throws BadInput if one request cannot carry them.
    void encode(ConstWords values, Buffer& message) const;
    // A read that succeeds fills `values`.
    [[nodiscard]] link::Fault decode(Bytes answer, Words values) const;
};

} // namespace fbsgw::ctl
