// The writes of one block, each with a new value, and which of them have gone out on the line.
#pragma once

#include "soak/block.hpp"

namespace fbsgw::soak {

class WriteLog {
public:
    WriteLog(test::Bench& gateway, Element first, unsigned identity) : source_{gateway, first, identity} {}

    [[nodiscard]] const Source& source() const { return source_; }

    // The values for a write that may leave once, until `expires_at`.
    Source::Values add(Time expires_at);
    void expire_last() { writes_.back().expires_at = {}; }

    // Each frame that the gateway sends. True if it carries one of these writes.
    bool look_at_request(Bytes frame);
    // Empty while no write has left twice or too late.
    [[nodiscard]] const std::string& problem() const { return problem_; }

private:
    struct Write {
        Time expires_at = never; // the source's first value has no time
        bool has_left = false;
    };

    Source source_;
    std::vector<Write> writes_; // by version
    std::string problem_;
};

} // namespace fbsgw::soak
