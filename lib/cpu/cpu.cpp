#include "cpu/cpu.hpp"

#include "base/text.hpp"

namespace fbsgw {
namespace {

// Contacts can be wired to oscillate. After this many rounds with no headway on a line, the daemon gets a turn.
constexpr unsigned most_rounds = 200;
constexpr Duration pause_after_most_rounds = 10ms;

} // namespace

void Cpu::set_time(Time now, WallTime wall_time) {
    now_ = now;
    if (now >= next_pulse_) {
        next_pulse_ = next_multiple(now, pulse_periods[0] / 2);
        show_pulses(memory_, now);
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
        scan();
    }
    for (unsigned round = 0; round < most_rounds; ++round) {
        Now now{now_};
        const bool progress = poll_ports(now);
        round = progress ? 0 : round;
        if (is_scan_due(now)) {
            scan();
        } else if (!progress && now.next() > now_) {
            deadline_ = now.next();
            return;
        }
    }
    deadline_ = now_ + pause_after_most_rounds;
}

bool Cpu::poll_ports(Now& now) {
    if (modem_.poll(now)) {
        owe_scans(1);
    }
    if (devices_.poll(now)) {
        owe_scans(1);
    }
    bool any = false;
    for (auto& port : ports_) {
        const auto progress = port.poll(now);
        any = any || progress != link::Port::Progress::none;
        if (progress == link::Port::Progress::ended) {
            owe_scans(1);
        } else if (progress == link::Port::Progress::served) {
            scan_if_written();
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
    return owed_scans_ != 0 || now.reached(next_scan_);
}

bool Cpu::scan_if_written() {
    if (!memory_.take_written()) {
        return false;
    }
    // The clock belongs to the host: a write to it does not last.
    show_pulses(memory_, now_);
    calendar_.show(memory_);
    instructions_.ask_for_full_scan();
    scan();
    return true;
}

void Cpu::follow_write() {
    if (scan_if_written()) {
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
    follow_run_state();
    for (auto& port : ports_) {
        port.show_ready();
    }
    if (state_.running) {
        memory_.drive(special::scan_toggle, memory_.relay(special::scan_toggle) ? 0 : 1);
        run_ladder();
        memory_.drive(special::first_scan, is_first_scan_ ? 1 : 0);
        run_program();
        follow_run_state();
    }
    if (ladder_.interpreter() != nullptr) {
        calendar_.follow_relays(memory_);
    } else {
        calendar_.forget_setting();
    }
    // Only a full scan reads the settings: after a write, with a program, and when an instruction that rests is due.
    const bool is_full =
        program_ != nullptr || ladder_.interpreter() != nullptr || now_ >= instructions_.next_full_scan();
    if (is_full) {
        station_.follow_register(memory_, host_, now_);
        for (auto& port : ports_) {
            port.read_settings(station(), state_.running, now_);
        }
        instructions_.begin_full_scan(setup_.rungs);
    }
    if (modem_.scan(state_.running, now_)) {
        owe_scans(1);
    }
    if (state_.running) {
        owe_scans(instructions_.scan(is_full, now_));
        owe_scans(instructions_.grant_ports(now_));
    }
    devices_.scan(now_);
    if (std::exchange(is_first_scan_, false)) {
        owe_scans(1);
    }
    plan_next_scan();
}

void Cpu::follow_run_state() {
    memory_.drive(special::running, state_.running ? 1 : 0);
    if (state_.running == std::exchange(was_running_, state_.running)) {
        return;
    }
    is_first_scan_ = state_.running;
    if (state_.running) {
        state_.watchdog = false;
        program_error_.clear();
        if (scans_ > 1) { // at power-up the memory is as it should be
            ladder_.start(setup_.memory);
        }
    } else {
        memory_.drive(special::first_scan, 0);
        instructions_.stop(now_);
        owe_scans(1);
    }
    ladder_.show(state_);
    if (changes_logged_.admits(now_)) {
        host_.report(Severity::info,
                     state_.running ? "the CPU is in RUN" : "the CPU is in STOP; the slaves go on answering");
    }
}

void Cpu::run_ladder() {
    if (ladder_.interpreter() == nullptr) {
        return;
    }
    station_.follow_register(memory_, host_, now_); // so that the ladder finds R4055 showing it
    if (auto halt = ladder_.scan(now_)) {
        program_error_ = std::move(halt->cause);
        state_ = {.running = false, .watchdog = halt->is_fault};
        host_.report(Severity::error, (halt->is_fault ? "the ladder failed: " : "") + program_error_);
    }
    owe_scans(ladder_.needs_another_scan() ? 1 : 0);
}

void Cpu::run_program() {
    if (program_ == nullptr || !state_.running) {
        return;
    }
    station_.follow_register(memory_, host_, now_); // so that the program finds R4055 showing it
    if (is_first_scan_) {
        program_->use_tags(devices_);
    }
    auto failure = is_first_scan_ ? program_->start(memory_, now_) : std::nullopt;
    if (!failure) {
        failure = program_->scan(now_);
    }
    if (failure) {
        program_error_ = std::move(*failure);
        state_ = {.running = false, .watchdog = true};
        host_.report(Severity::error, "the program failed: " + program_error_);
    }
}

void Cpu::plan_next_scan() {
    next_scan_ = never;
    if (!state_.running) {
        return;
    }
    next_scan_ = std::min(instructions_.next_scan(), ladder_.next_scan());
    if (contact_tick_ != Duration{}) {
        next_scan_ = std::min(next_scan_, next_multiple(now_, contact_tick_));
    }
    if (program_ != nullptr) {
        next_scan_ = std::min(next_scan_, program_->next_scan());
    }
}

void Cpu::route_request(PortNumber port, link::RoutedRequest routed) {
    routed_requests_[port - 1].take(std::move(routed), now_);
    ports_[port - 1].ask_in_background(routed_requests_[port - 1]);
    advance();
}

void Cpu::write(Element first, std::span<const std::uint32_t> values) {
    const Range range{first, static_cast<unsigned>(values.size())};
    require_exists(range);
    if (memory_.is_read_only(range)) {
        throw BadInput{"{} touches a read-only (ror) range; change it in the configuration file", to_string(range)};
    }
    for (unsigned i = 0; i < range.count; ++i) {
        memory_.write(first + i, values[i]);
    }
    on_write_(range);
    follow_command();
}

void Cpu::write_tag(const device::Tag& tag, std::string_view text, device::WriteDone done) {
    devices_.write(tag, text, now_, std::move(done));
    if (tag.device().setup().is_own_memory()) {
        on_write_(place_of(tag.setup()).elements());
    }
    follow_command();
}

std::vector<Range> Cpu::restore(const Image& image) {
    std::vector<Range> left_out;
    for (const auto& range : image.ranges) {
        for (unsigned i = 0; i < range.count; ++i) {
            const auto element = range.first + i;
            if (!memory_.is_read_only({element}) && !is_among(setup_.tables, element)) {
                memory_.copy_from(image.memory, {element});
            } else if (!left_out.empty() && left_out.back().last() + 1 == element) {
                ++left_out.back().count;
            } else {
                left_out.push_back({element});
            }
        }
    }
    devices_.disregard_changes();
    follow_command();
    return left_out;
}

void Cpu::set_running(bool running) {
    state_.command(running);
    follow_command();
}

void Cpu::dial(std::optional<modem::Number> number) {
    modem_.dial(std::move(number), now_);
    follow_command();
}

void Cpu::hang_up() {
    modem_.hang_up();
    follow_command();
}

void Cpu::release_modem() {
    if (!modem_.is_releasing()) {
        modem_.set_releasing(true);
        follow_command();
    }
}

} // namespace fbsgw
