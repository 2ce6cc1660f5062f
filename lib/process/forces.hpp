// Forcing, which is the FBs's disabling of a relay. The memory holds the marks, whoever has set them.
#pragma once

#include "base/rate_limit.hpp"
#include "line/host.hpp"
#include "memory/register_file.hpp"

namespace fbsgw::process {

struct Force {
    Element relay;
    bool is_on = false;

    bool operator==(const Force&) const = default;
};

class Forces {
public:
    Forces(RegisterFile& memory, Host& host) : memory_{memory}, host_{host} {}

    // Both throw BadInput.
    void force(Force force);
    void release(Element relay);
    void release_all();

    // Brings all() up to date with the memory, and logs each change. True if there was one.
    bool follow_memory(Time now);
    // In the order of the memory.
    [[nodiscard]] const std::vector<Force>& all() const { return forces_; }

private:
    [[nodiscard]] bool is_up_to_date() const;
    void log_changes(const std::vector<Force>& before, Time now);

    RegisterFile& memory_;
    Host& host_;
    RegisterFile::RelaySet disabled_;
    std::vector<Force> forces_;
    RateLimit logged_{100, 1s}; // commissioning forces a whole rack, point by point
};

} // namespace fbsgw::process
