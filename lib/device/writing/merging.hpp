// Whether a device takes several values in one write. Some have only Modbus's functions 05 and 06.
#pragma once

#include "master/fault.hpp"

namespace fbsgw::device {

class Merging {
public:
    [[nodiscard]] bool is_possible() const { return has_worked_ || refusals_ < most_refusals; }

    [[nodiscard]] bool has_worked() const { return has_worked_; }

    // After each write of several values that has left.
    void record(link::Fault fault) {
        const bool is_unknown_function = fault.kind == link::Fault::Kind::exception &&
                                         fault.code == static_cast<std::uint8_t>(modbus::Exception::illegal_function);
        if (is_unknown_function) {
            refusals_ = most_refusals;
        }
        has_worked_ = has_worked_ || !fault;
        was_ignored_ = fault.is_timeout();
    }

    // Before that, after every transaction. Silence speaks against merging only if the next request is answered.
    void record_any(link::Fault fault) {
        if (std::exchange(was_ignored_, false) && fault.is_from_station()) {
            refusals_ = std::min(refusals_ + 1, most_refusals);
        }
    }

private:
    static constexpr unsigned most_refusals = 2;

    bool has_worked_ = false;
    bool was_ignored_ = false;
    unsigned refusals_ = 0;
};

} // namespace fbsgw::device
