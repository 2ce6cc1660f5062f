#include "instruction/output_rows.hpp"

#include "instruction/row_frames.hpp"

#include <fmt/core.h>

namespace fbsgw::link {
namespace {

// Of one port. Only a program that keeps rewriting its tables can have more.
constexpr std::size_t most_output_rows = 4096;
// The first repeat follows at once.
constexpr Duration safe_row_repeat = 1s;

std::string describe_safe_row(Protocol protocol, const Row& row) {
    return fmt::format("'{}' at station {}", describe(protocol == Protocol::fatek ? Mode::md0 : Mode::m_bus, row),
                       row.station);
}

} // namespace

std::vector<Row> rows_from_outputs(Mode mode, const Edition& edition, ConstWords table) {
    const RowTable rows{mode, table};
    if (is_free_protocol(mode) || rows.check() != Result::ok) {
        return {};
    }
    std::vector<Row> found;
    for (unsigned i = 0; i < rows.size(); ++i) {
        if (const auto row = rows.row(i); check_row(mode, edition, row) == Result::ok && writes_from_outputs(row)) {
            found.push_back(row);
        }
    }
    return found;
}

bool have_same_target(const Row& one, const Row& other) {
    const auto target = [](const Row& row) {
        return std::tie(row.station, row.remote_type, row.remote_reference, row.count);
    };
    return target(one) == target(other);
}

std::vector<SafeRows::Sent>::iterator SafeRows::find(const Row& row) {
    return std::ranges::find_if(rows_, [&](const Sent& sent) { return have_same_target(sent.row, row); });
}

void SafeRows::note_sent(Protocol protocol, const Row& row) {
    if (const auto known = find(row); known != rows_.end()) {
        known->protocol = protocol;
        return;
    }
    if (rows_.size() == most_output_rows) {
        rows_.erase(rows_.begin());
    }
    rows_.push_back({protocol, row});
}

void SafeRows::note_written(const Row& row) {
    if (const auto known = find(row); known != rows_.end()) {
        *known = {known->protocol, row};
    }
}

void SafeRows::owe_those(const std::function<bool(const Row&)>& is_chosen) {
    for (auto& sent : rows_) {
        if (sent.owed_from == never && is_chosen(sent.row)) {
            sent.owed_from = {};
        }
    }
}

void SafeRows::add_owed(std::vector<std::string>& names, bool only_failing) const {
    for (const auto& sent : rows_) {
        if (sent.owed_from != never && (sent.has_failed || !only_failing)) {
            names.push_back(describe_safe_row(sent.protocol, sent.row) + " on " + channel_.wire.log.name());
        }
    }
}

void SafeRows::follow_time(Now& now) {
    const auto next = std::ranges::min_element(rows_, {}, &Sent::owed_from);
    is_due_ = !holds_port() && next != rows_.end() && now.reached(next->owed_from);
    if (is_due_) {
        port_.ask_in_background(*this);
    }
}

void SafeRows::leave_port(Time now) {
    if (holds_port()) {
        channel_.timing.cancel();
        transaction_.abort(now);
    }
    port_.detach(*this);
}

void SafeRows::take_port(Time /*now*/) {
    const auto& sent = in_hand_.emplace(*std::ranges::min_element(rows_, {}, &Sent::owed_from));
    is_due_ = false;
    encode_request(sent.protocol, sent.row, std::array<std::uint16_t, UINT8_MAX>{}, request_);
    transaction_.begin({.protocol = sent.protocol}, request_.bytes());
}

bool SafeRows::poll(Now& now) {
    if (!in_hand_) {
        return true;
    }
    const auto sent = *in_hand_;
    const auto fault = transaction_.poll(now, [&](Bytes reply) {
        std::array<std::uint16_t, UINT8_MAX> zeros{};
        return read_answer(sent.protocol, sent.row, reply, zeros);
    });
    if (!fault) {
        return false;
    }
    if (!transaction_.is_broadcast()) {
        channel_.stations.record(sent.row.station, *fault, transaction_.timeout(), now.time());
        transaction_.back_off().record(*fault, now.time());
    }
    in_hand_.reset();
    end(sent.row, *fault, now.time());
    return true;
}

void SafeRows::refuse_port(Time now) {
    is_due_ = false;
    for (auto& sent : rows_) {
        sent.owed_from = std::max(sent.owed_from, now + safe_row_repeat);
    }
}

void SafeRows::end(Row row, Fault fault, Time now) {
    const auto sent = find(row);
    if (sent == rows_.end()) {
        return;
    }
    if (!fault) {
        rows_.erase(sent);
    } else if (std::exchange(sent->has_failed, true)) {
        sent->owed_from = now + safe_row_repeat;
    } else {
        sent->owed_from = now;
        channel_.wire.log.report(Severity::warning,
                                 fmt::format("the safe values of {} have not arrived ({}); will keep trying",
                                             describe_safe_row(sent->protocol, row), describe(fault)));
    }
}

bool OutputRows::admit(PortNumber port, Protocol protocol, const Row& row) {
    if (!has_program_) {
        return true;
    }
    auto& rows = by_port_.try_emplace(port, ports_[port - 1]).first->second;
    if (!are_live_ || rows.is_closing) {
        return false;
    }
    rows.note_sent(protocol, row);
    return true;
}

void OutputRows::note_written(PortNumber port, const Row& row) {
    if (const auto found = by_port_.find(port); found != by_port_.end() && are_live_ && !found->second.is_closing) {
        found->second.note_written(row);
    }
}

void OutputRows::owe_those(const std::function<bool(PortNumber, const Row&)>& is_chosen) {
    for (auto& one : by_port_) {
        one.second.is_closing = false;
        one.second.owe_those([&](const Row& row) { return is_chosen(one.first, row); });
    }
}

void OutputRows::forget(PortNumber port, Time now) {
    if (const auto found = by_port_.find(port); found != by_port_.end()) {
        found->second.leave_port(now);
        by_port_.erase(found);
    }
}

void OutputRows::release(PortNumber port) {
    if (const auto found = by_port_.find(port); found != by_port_.end()) {
        found->second.is_closing = true;
    }
}

void OutputRows::owe_safe_values() {
    for (auto& [port, rows] : by_port_) {
        if (!are_live_ || rows.is_closing) {
            rows.owe_those([](const Row& /*row*/) { return true; });
        }
    }
}

void OutputRows::add_unsafe(std::vector<std::string>& names) const {
    for (const auto& [port, rows] : by_port_) {
        rows.add_owed(names, false);
    }
}

void OutputRows::add_failing(std::vector<std::string>& names) const {
    for (const auto& [port, rows] : by_port_) {
        rows.add_owed(names, true);
    }
}

} // namespace fbsgw::link
