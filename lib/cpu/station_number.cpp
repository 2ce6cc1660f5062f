#include "cpu/station_number.hpp"

#include <fmt/core.h>

namespace fbsgw {

void StationNumber::follow_register(RegisterFile& memory, Host& host, Time now) {
    auto& word = memory.word(special::station);
    const bool defines = high_byte(word) == special::key_55;
    const bool is_invalid = defines && (low_byte(word) == broadcast_station || low_byte(word) > last_station);
    if (!defines) {
        word = make_word(high_byte(word), value_);
    } else if (!is_invalid) {
        value_ = low_byte(word);
    } else if (!was_invalid_ && warnings_.admits(now)) {
        host.report(Severity::warning,
                    fmt::format("R4055 = {:04X}H names no station from 1 to {}; the station stays {}", word,
                                last_station, value_));
    }
    was_invalid_ = is_invalid;
}

} // namespace fbsgw
