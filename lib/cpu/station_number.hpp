// The CPU's own station number. With 55H in its high byte R4055 defines it, and otherwise it shows it.
#pragma once

#include "base/rate_limit.hpp"
#include "line/host.hpp"
#include "memory/register_file.hpp"

namespace fbsgw {

class StationNumber {
public:
    [[nodiscard]] std::uint8_t value() const { return value_; }
    void reset() { value_ = 1; }
    // An invalid number is logged, and changes nothing.
    void follow_register(RegisterFile& memory, Host& host, Time now);

private:
    std::uint8_t value_ = 1;
    bool was_invalid_ = false;
    LogRateLimit warnings_;
};

} // namespace fbsgw
