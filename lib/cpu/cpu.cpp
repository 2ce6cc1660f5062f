#include "cpu/cpu.hpp"

#include "cpu/events/plant_events.hpp"

namespace fbsgw {
namespace {

// Contacts can be wired to oscillate. After this many rounds with no headway on a line, the daemon gets a turn.
constexpr unsigned most_rounds = 200;
constexpr Duration pause_after_most_rounds = 10ms;

} // namespace

void Cpu::set_time(Time now, WallTime wall_time) {
    now_ = now;
    if (now >= next_pulse_) {
        next_pulse_ = next_multiple(now, clock_relay_periods[0] / 2);
        show_clock_relays(memory_, now);
    }
    calendar_.follow_machine(memory_, wall_time);
}

void Cpu::receive(PortNumber port, Bytes bytes, link::LineError error) {
    if (port == special::modem_port && modem_.is_in_use()) {
        modem_.receive(bytes, error, now_);
    } else {
        ports_[port - 1].channel().wire.receive(bytes, error, now_);
    }
}

// The ports come first in each round, so that no scan stands between a request and the line.
void Cpu::advance() {
    if (scans_ == 0) {
        if (!state().running) {
            events_.add("cpu", "cpu", "the CPU starts in STOP");
        }
        scan();
    }
    for (unsigned round = 0; round < most_rounds; ++round) {
        Now now{now_};
        const bool progress = poll_ports(now);
        if (progress) {
            round = 0;
        }
        if (is_scan_due(now)) {
            scan();
        } else if (!progress && now.next() > now_) {
            events_.poll(now);
            deadline_ = now.next();
            return;
        }
    }
    Now now{now_};
    events_.poll(now);
    deadline_ = now_ + pause_after_most_rounds;
}

bool Cpu::poll_ports(Now& now) {
    if (modem_.poll(now)) {
        owe_scans(1);
    }
    if (devices_.poll(now)) {
        owe_scans(1);
    }
    if (alarms_.poll(now)) {
        owe_scans(1);
    }
    output_rows_.poll(now);
    bool any = false;
    for (auto& port : ports_) {
        const auto progress = port.poll(now);
        any = any || progress != link::Port::Progress::none;
        if (progress == link::Port::Progress::ended) {
            owe_scans(1);
        } else if (progress == link::Port::Progress::served && memory_.take_written()) {
            const auto& channel = port.channel();
            const auto protocol = link::protocol_names[static_cast<std::size_t>(channel.settings().protocol)];
            const auto acting = events_.act_as(protocol, nullptr, channel.port());
            scan_after_write();
        }
    }
    modem_.follow_port(now);
    return any;
}

bool Cpu::is_scan_due(Now& now) {
    if (memory_.take_written()) {
        instructions_.ask_for_full_scan();
        return true;
    }
    return owed_scans_ != 0 || now.reached(std::min(next_scan_, board_.next_scan(run_.is_paused())));
}

void Cpu::scan_after_write() {
    // The clock belongs to the host: a write to it does not last.
    show_clock_relays(memory_, now_);
    calendar_.show(memory_);
    instructions_.ask_for_full_scan();
    scan();
}

void Cpu::follow_write() {
    if (memory_.take_written()) {
        scan_after_write();
        advance();
    }
}

void Cpu::follow_command() {
    memory_.mark_written();
    follow_write();
}

void Cpu::scan() {
    ++scans_;
    owed_scans_ -= std::min(owed_scans_, 1U);
    if (plant_events_) {
        plant_events_->writes().begin_scan();
    }
    follow_run_and_stop();
    // Only a write can change the forces, or the ready relay of a port without users. A write asks for a full scan.
    const bool may_follow_write = now_ >= instructions_.next_full_scan();
    const bool have_forces_changed = may_follow_write && forces_.follow_memory(now_);
    if (have_forces_changed) {
        devices_.show_readings(); // in the relays that are released
        if (plant_events_) {
            plant_events_->writes().follow_forces(forces_.all());
        }
    }
    devices_.show_ok_relays(now_);
    board_.begin_scan(run_.is_paused());
    follow_terminals(latch_inputs());
    follow_execution();
    for (auto& port : ports_) {
        if (port.has_users() || may_follow_write || has_program()) {
            port.show_ready();
        }
    }
    if (run_.solves()) {
        solve();
    }
    if (!ladder_slot_.is_empty()) {
        calendar_.follow_relays(memory_);
    } else {
        calendar_.forget_setting();
    }
    // Only a full scan reads the settings: after a write, with a program, and when an instruction that rests is due.
    const bool is_full = has_program() || now_ >= instructions_.next_full_scan();
    if (is_full) {
        station_.follow_register(memory_, host_, now_);
        for (auto& port : ports_) {
            port.read_settings(station(), run_.executes(), now_);
        }
        instructions_.begin_full_scan(setup_.rungs);
    }
    if (modem_.scan(state().running, now_)) {
        owe_scans(1);
    }
    if (run_.executes()) {
        owe_scans(instructions_.scan(is_full, now_));
        owe_scans(instructions_.grant_ports(now_));
    }
    devices_.queue_writes(now_);
    const bool has_new_outputs = !lua_slot_.is_empty() && devices_.take_new_uses(learnt_uses_);
    if (has_new_outputs) {
        rewire_devices();
    }
    devices_.end_scan(now_);
    alarms_.end_scan();
    high_speed_io_.follow_relays();
    image_.commit(run_.executes(), now_);
    output_rows_.follow_outputs(image_.are_live());
    if (plant_events_) {
        plant_events_->end_scan();
    }
    keep_state(have_forces_changed || has_new_outputs);
    follow_power();
    plan_next_scan();
    if (on_scan_) {
        on_scan_();
    }
}

// A computed tag can read the latched inputs, and be an input itself.
process::Readiness Cpu::latch_inputs() {
    const auto readiness = image_.latch(now_);
    return devices_.compute(now_) ? image_.latch(now_) : readiness;
}

void Cpu::solve() {
    if (lua_slot_.awaits_first_scan() && has_program()) {
        devices_.prepare_first_scan(now_);
    }
    devices_.set_awaiting_first_scan(false);
    memory_.drive(special::scan_toggle, memory_.relay(special::scan_toggle) ? 0 : 1);
    // The last slot leaves M1924 as the file's contacts see it, and they must also see it go off.
    if (lua_slot_.awaits_first_scan()) {
        owe_scans(1);
    }
    if (!ladder_slot_.is_empty()) {
        run(ladder_slot_, ScanPart::ladder);
    }
    if (state().running && lua_slot_.is_empty()) {
        lua_slot_.begin_scan(memory_);
    } else if (state().running) {
        run(lua_slot_, ScanPart::lua);
    }
    follow_run_and_stop();
    if (!state().running) {
        follow_execution();
    }
}

void Cpu::run(LogicSlot& slot, ScanPart part) {
    const bool is_first = slot.begin_scan(memory_);
    station_.follow_register(memory_, host_, now_); // so that the logic finds R4055 showing it
    if (plant_events_) {
        plant_events_->follow(ScanPart::other);
    }
    if (auto failure = slot.scan(is_first, memory_, devices_, now_)) {
        run_.fail_program(slot.name(), std::move(*failure));
    }
    if (plant_events_) {
        plant_events_->follow(part);
    }
    follow_emergency_stop();
}

// After the logic, so that what it stores for the failure is saved too.
void Cpu::follow_power() {
    const bool is_failing = setup_.power_fail && memory_.relay(*setup_.power_fail);
    if (!std::exchange(is_power_failing_, is_failing) && is_failing) {
        high_speed_io_.copy_counts_to_registers();
        on_power_failure_();
    }
}

void Cpu::plan_next_scan() {
    Now next{now_};
    next.wake_at(image_.next_scan());
    next.wake_at(devices_.next_scan());
    next.wake_at(first_pass_until_);
    if (run_.next_change() > now_) {
        next.wake_at(run_.next_change());
    }
    if (run_.executes()) {
        next.wake_at(instructions_.next_scan());
        next.wake_at(contact_tick_.next(now_));
        if (run_.solves()) {
            next.wake_at(ladder_slot_.next_scan());
            next.wake_at(lua_slot_.next_scan());
        }
    }
    next_scan_ = next.next();
}

void Cpu::route_request(PortNumber port, link::RoutedRequest routed) {
    routed_requests_[port - 1].take(std::move(routed), now_);
    ports_[port - 1].ask_in_background(routed_requests_[port - 1]);
    advance();
}

} // namespace fbsgw
