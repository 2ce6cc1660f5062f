#include "link/stations.hpp"

#include "base/text.hpp"

namespace fbsgw::link {
namespace {

std::string complaint(unsigned number, const Station& station, Duration timeout, const Wire& wire) {
    const bool is_remote = wire.medium() == Medium::network;
    if (station.last_fault.kind == Fault::Kind::silence) {
        return fmt::format("station {} {} ({} time-outs of {}); check {} and station number", number,
                           station.round_trip ? "stopped answering" : "does not answer", station.trouble.failures(),
                           to_string(timeout), is_remote ? "address" : "wiring, line " + to_string(wire.line()));
    }
    return fmt::format("station {} fails: {}; check {}", number, describe(station.last_fault),
                       is_remote ? "the protocol" : "wiring, termination and line " + to_string(wire.line()));
}

} // namespace

std::pair<std::uint8_t, std::uint8_t> parse_stations(std::string_view text, std::uint8_t highest) {
    const auto dash = text.find('-', 1);
    const auto first = parse_integer(text.substr(0, dash), 1, highest);
    const auto last = dash == std::string_view::npos ? first : parse_integer(text.substr(dash + 1), first, highest);
    return {static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(last)};
}

void Stations::record(std::uint8_t number, Fault fault, Duration timeout, Time now) {
    auto& station = at(number);
    station.is_failing = static_cast<bool>(fault);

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
        wire_.report(Severity::warning, complaint(number, station, timeout, wire_));
    }
}

} // namespace fbsgw::link
