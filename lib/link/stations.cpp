#include "link/stations.hpp"

#include "base/text.hpp"

namespace fbsgw::link {
namespace {

std::string complaint(unsigned number, const Station& station, Duration timeout, const Line& line) {
    if (station.last_fault.kind == Fault::Kind::silence) {
        return fmt::format("station {} {} ({} time-outs of {}); check wiring, line {} and station number", number,
                           station.round_trip ? "stopped answering" : "does not answer", station.trouble.failures(),
                           to_string(timeout), to_string(line));
    }
    return fmt::format("station {} fails: {}; check wiring, termination and line {}", number,
                       describe(station.last_fault), to_string(line));
}

} // namespace

void Stations::record(std::uint8_t number, Fault fault, Duration timeout, Time now) {
    auto& station = stations_[number];
    station.is_failing = static_cast<bool>(fault);
    station.back_off.record(fault, now);
    if (fault) {
        ++(fault.result() == Result::no_response ? station.timeouts : station.errors);
        station.last_fault = fault;
        station.last_fault_at = now;
    } else {
        ++station.successes;
        station.last_success = now;
    }
    if (fault.is_answer()) {
        station.round_trip = now - wire_.sent_at();
        if (station.trouble.succeed()) {
            wire_.report(Severity::info, fmt::format("station {} answers again", number));
        }
    } else if (!fault.is_outage() && station.trouble.fail(now)) {
        wire_.report(Severity::warning, complaint(number, station, timeout, wire_.line()));
    }
}

} // namespace fbsgw::link
