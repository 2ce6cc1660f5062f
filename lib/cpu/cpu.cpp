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
    if (wall_time != wall_time_) {
        wall_time_ = wall_time;
        show_calendar(memory_, wall_time);
    }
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
        next_full_scan_ = {};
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
    show_calendar(memory_, wall_time_);
    next_full_scan_ = {};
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
        memory_.drive(special::first_scan, is_first_scan_ ? 1 : 0);
        memory_.drive(special::scan_toggle, memory_.relay(special::scan_toggle) ? 0 : 1);
        run_program();
        follow_run_state();
    }
    const bool is_full = program_ != nullptr || now_ >= next_full_scan_;
    if (is_full) {
        read_station();
        for (auto& port : ports_) {
            port.read_settings(station_, state_.running, now_);
        }
        visit_all_instructions();
    }
    if (modem_.scan(state_.running, now_)) {
        owe_scans(1);
    }
    if (state_.running) {
        run_instructions(is_full);
        grant_ports();
    }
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
    } else {
        memory_.drive(special::first_scan, 0);
        for (auto& instruction : instructions_) {
            instruction.stop(now_);
            ports_[instruction.setup().port - 1].set_waiting(instruction, false);
        }
        owe_scans(1);
    }
    if (changes_logged_.admits(now_)) {
        host_.report(Severity::info,
                     state_.running ? "the CPU is in RUN" : "the CPU is in STOP; the slaves go on answering");
    }
}

void Cpu::run_program() {
    if (program_ == nullptr) {
        return;
    }
    read_station(); // so that the program finds R4055 showing it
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

// With 55H in its high byte R4055 defines the station, and otherwise it shows it.
void Cpu::read_station() {
    auto& word = memory_.word(special::station);
    const bool defines = high_byte(word) == special::key_55;
    const bool invalid = defines && (low_byte(word) == broadcast_station || low_byte(word) > last_station);
    if (!defines) {
        word = make_word(high_byte(word), station_);
    } else if (!invalid) {
        station_ = low_byte(word);
    } else if (!station_is_invalid_ && invalid_logged_.admits(now_)) {
        host_.report(Severity::warning,
                     fmt::format("R4055 = {:04X}H names no station from 1 to {}; the station stays {}", word,
                                 last_station, station_));
    }
    station_is_invalid_ = invalid;
}

void Cpu::visit_all_instructions() {
    next_full_scan_ = never;
    visited_.clear();
    auto rung = setup_.rungs.begin();
    for (auto& instruction : instructions_) {
        visited_.push_back({&instruction, rung->has_contacts() ? &*rung : nullptr});
        ++rung;
    }
}

// Every contact is read before any instruction acts, so their order in the file gives none an advantage.
void Cpu::run_instructions(bool is_full) {
    for (auto& [instruction, rung, inputs] : visited_) {
        if (rung != nullptr) {
            inputs = {rung->en.is_closed(memory_), rung->pau.is_closed(memory_), rung->abt.is_closed(memory_),
                      rung->ascii.is_closed(memory_)};
        }
    }
    for (const auto& [instruction, rung, inputs] : visited_) {
        if (!is_full && instruction->only_notes(inputs)) {
            continue;
        }
        const bool was_waiting = instruction->is_waiting();
        if (instruction->scan(inputs, now_)) {
            owe_scans(1);
        }
        if (instruction->is_waiting() != was_waiting) {
            ports_[instruction->setup().port - 1].set_waiting(*instruction, !was_waiting);
        }
    }
    std::erase_if(visited_, [this](const Visited& one) {
        const bool rests = one.rung == nullptr && one.instruction->is_at_rest();
        next_full_scan_ = std::min(next_full_scan_, rests ? one.instruction->next_start() : never);
        return rests;
    });
}

void Cpu::grant_ports() {
    for (auto& port : ports_) {
        if (auto* const holder = static_cast<link::Instruction*>(port.grant(now_))) {
            owe_scans(port.channel().settings.scans_per_transaction - 1);
            if (std::ranges::find(visited_, holder, &Visited::instruction) == visited_.end()) {
                visited_.push_back({holder, nullptr});
            }
        }
    }
}

void Cpu::plan_next_scan() {
    next_scan_ = never;
    if (!state_.running) {
        return;
    }
    next_scan_ = next_full_scan_;
    if (contact_tick_ != Duration{}) {
        next_scan_ = std::min(next_scan_, next_multiple(now_, contact_tick_));
    }
    if (program_ != nullptr) {
        next_scan_ = std::min(next_scan_, program_->next_scan());
    }
    for (const auto& one : visited_) {
        next_scan_ = std::min(next_scan_, one.instruction->next_start());
    }
}

void Cpu::route_request(PortNumber port, link::RoutedRequest routed) {
    routed_requests_[port - 1].take(std::move(routed), now_);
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
    follow_command();
    return left_out;
}

void Cpu::set_running(bool running) {
    state_.running = running;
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
