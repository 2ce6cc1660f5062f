// Writes one tag again and again, each time with a new value, and watches what becomes of each write.
#pragma once

#include "soak/bad_line.hpp"
#include "soak/write_log.hpp"

namespace fbsgw::soak {

class TagWriter {
public:
    // The tag is a block with `into`, and `station` is its device.
    TagWriter(test::Bench& gateway, const std::string& tag, const test::Bench& station, const BadLine& line,
              Tally& tally);

    [[nodiscard]] const Source& source() const { return writes_.source(); }
    [[nodiscard]] const BadLine& line() const { return line_; }

    // By a command, or else through `into`.
    void write(bool is_command);
    // Each frame that the gateway sends.
    void look_at_request(Bytes frame);
    // Empty while no write has left twice or too late, and each command has had its true outcome in time.
    [[nodiscard]] std::string problem(Time now) const;

private:
    void take_outcome(const Source::Values& values, bool is_done);

    test::Bench& gateway_;
    const device::Tag& tag_;
    const test::Bench& station_;
    const BadLine& line_;
    Tally& tally_;
    WriteLog writes_;
    std::map<Source::Values, Time> open_commands_;
    std::string problem_;
};

} // namespace fbsgw::soak
