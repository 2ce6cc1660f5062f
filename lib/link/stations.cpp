#include "link/stations.hpp"

#include "base/text.hpp"
#include "fatek/frame.hpp"
#include "modbus/pdu.hpp"

namespace fbsgw::link {
namespace {

constexpr unsigned failures_before_report = 3;

// So that a station that comes and goes cannot flood the log either.
constexpr Duration least_time_between_reports = 1min;

std::string_view describe(LineError error) {
    if (error == LineError::overrun) {
        return "overrun";
    }
    return error == LineError::parity ? "parity error" : "framing error";
}

std::string complaint(unsigned number, const Station& station, Duration timeout, const Line& line) {
    const auto fault = station.last_fault;
    if (fault.kind == Fault::Kind::silence) {
        return fmt::format("station {} {} ({} time-outs of {}); check wiring, line {} and station number", number,
                           station.last_success ? "stopped answering" : "does not answer", station.failures_in_a_row,
                           to_string(timeout), to_string(line));
    }
    if (fault.is_answer()) {
        return fmt::format("station {} refuses our requests with {}; check the table against the device's manual",
                           number, describe(fault));
    }
    return fmt::format("station {} fails: {}; check wiring, termination and line {}", number, describe(fault),
                       to_string(line));
}

} // namespace

std::string describe(Fault fault) {
    using enum Fault::Kind;
    switch (fault.kind) {
    case none: break;
    case offline: return "the port's device is not open";
    case silence: return "no reply within the time-out";
    case jammed: return "the line never falls quiet";
    case line_error: return fmt::format("{} in the reply", describe(static_cast<LineError>(fault.code)));
    case garbled: return "the reply is cut short or has a wrong checksum";
    case wrong_reply: return "the reply does not fit the request";
    case exception:
        return fmt::format("exception {:02X}, {}", fault.code, describe(static_cast<modbus::Exception>(fault.code)));
    case error: return fmt::format("error {:X}, {}", fault.code, describe(static_cast<fatek::Error>(fault.code)));
    }
    return "none";
}

Fault fault_at_timeout(const Wire& wire, bool saw_wrong_reply) {
    using enum Fault::Kind;
    const auto heard = wire.heard();
    if (!wire.is_online()) {
        return {offline};
    }
    if (heard.error != LineError::none) {
        return {line_error, static_cast<std::uint8_t>(heard.error)};
    }
    if (saw_wrong_reply) {
        return {wrong_reply};
    }
    return {heard.anything ? garbled : silence};
}

void Stations::record(std::uint8_t number, Fault fault, Duration timeout, Time now) {
    auto& station = stations_[number];
    if (fault.is_answer()) {
        station.round_trip = now - wire_.sent_at();
    }
    if (!fault) {
        ++station.successes;
        station.last_success = now;
        station.failures_in_a_row = 0;
        if (station.reported_down) {
            station.reported_down = false;
            wire_.report(Severity::info, fmt::format("station {} answers again", number));
        }
        return;
    }
    ++(fault.result() == Result::no_response ? station.timeouts : station.errors);
    ++station.failures_in_a_row;
    station.last_fault = fault;
    station.last_fault_at = now;
    // The host has already said so if the device is missing.
    if (station.failures_in_a_row >= failures_before_report && !station.reported_down && now >= station.next_report &&
        fault.kind != Fault::Kind::offline) {
        station.reported_down = true;
        station.next_report = now + least_time_between_reports;
        wire_.report(Severity::warning, complaint(number, station, timeout, wire_.line()));
    }
}

} // namespace fbsgw::link
