// What lib/ asks of whoever runs it: the daemon, or a test.
#pragma once

#include "base/bytes.hpp"
#include "memory/line.hpp"
#include "memory/special.hpp"

namespace fbsgw {

enum class Severity : std::uint8_t { info, warning, error };

// None of these may block, or call back into the CPU.
class Host {
public:
    virtual ~Host() = default;

    // Returns when the frame was handed over, which a long scan makes later than the time that the CPU was given.
    virtual Time transmit(PortNumber port, Bytes frame) = 0;
    virtual void configure(PortNumber port, const Line& line) = 0;
    virtual void report(Severity severity, std::string_view text) = 0;
};

} // namespace fbsgw
