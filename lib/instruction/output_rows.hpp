// The rows that have written Y to a device. When the program stops, each is sent again with all its relays off.
#pragma once

#include "instruction/table.hpp"
#include "master/transaction.hpp"
#include "port/port.hpp"
#include "process/source.hpp"

#include <deque>
#include <functional>
#include <map>

namespace fbsgw::link {

// For a row that has passed check_row().
inline bool writes_from_outputs(const Row& row) {
    return (row.command == RowCommand::write || row.command == RowCommand::write_single) &&
           local_range(row).first.area == Area::y;
}

std::vector<Row> rows_from_outputs(Mode mode, const Edition& edition, ConstWords table);
bool have_same_target(const Row& one, const Row& other);

// Those of one port, as one user of it.
class SafeRows final : public PortUser {
public:
    explicit SafeRows(Port& port) : port_{port} {}

    void note_sent(Protocol protocol, const Row& row);
    // The device now has the program's own values, so no older off is owed to it.
    void note_written(const Row& row);
    void owe_those(const std::function<bool(const Row&)>& is_chosen);
    void add_owed(std::vector<std::string>& names, bool only_failing) const;
    void follow_time(Now& now);
    // Before it goes.
    void leave_port(Time now);

    [[nodiscard]] bool wants_port() const override { return is_due_ && !holds_port(); }
    void take_port(Time now) override;
    bool poll(Now& now) override;
    [[nodiscard]] bool holds_port() const override { return in_hand_.has_value(); }
    void refuse_port(Time now) override;
    [[nodiscard]] std::string_view name() const override { return "safe values"; }

    // A reload is about to close the port.
    bool is_closing = false;

private:
    struct Sent {
        Protocol protocol;
        Row row;
        Time owed_from = never; // when its safe values may next be tried
        bool has_failed = false;
    };

    [[nodiscard]] std::vector<Sent>::iterator find(const Row& row);
    void end(Row row, Fault fault, Time now);

    Port& port_;
    Channel& channel_ = port_.channel();
    std::vector<Sent> rows_;
    bool is_due_ = false;
    std::optional<Sent> in_hand_;
    Buffer request_;
    Transaction transaction_{channel_};
};

class OutputRows final : public process::Source {
public:
    explicit OutputRows(std::deque<Port>& ports) : ports_{ports} {}

    // Without a program, Y is only memory that a client writes, and its rows are left alone.
    void set_has_program(bool has_program) { has_program_ = has_program; }
    [[nodiscard]] bool has_any() const { return !by_port_.empty(); }

    // For a row from Y that is about to leave. False if it must carry only zeros.
    bool admit(PortNumber port, Protocol protocol, const Row& row);
    void note_written(PortNumber port, const Row& row);

    // At a reload, for the rows that no table has any more, and for a port that goes or is about to.
    void owe_those(const std::function<bool(PortNumber, const Row&)>& is_chosen);
    void forget(PortNumber port, Time now);
    void release(PortNumber port);

    void poll(Now& now) {
        for (auto& [port, rows] : by_port_) {
            rows.follow_time(now);
        }
    }
    // At the end of each scan.
    void follow_outputs(bool are_live) {
        are_live_ = are_live;
        if (has_any()) {
            owe_safe_values();
        }
    }
    void add_unsafe(std::vector<std::string>& names) const override;
    // Those among them that have had a try.
    void add_failing(std::vector<std::string>& names) const;

private:
    void owe_safe_values();

    std::deque<Port>& ports_;
    std::map<PortNumber, SafeRows> by_port_;
    bool has_program_ = false;
    bool are_live_ = false;
};

} // namespace fbsgw::link
