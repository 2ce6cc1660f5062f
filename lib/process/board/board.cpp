#include "process/board/board.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

namespace fbsgw::process {

Board::Board(ProcessImage& image, Host& host, const Time& now) : image_{image}, host_{host}, now_{now} {
    image.add_source(*this);
}

void Board::replace(const BoardSetup& setup) {
    driver_ = setup.driver;
    auto old = std::exchange(terminals_, {});
    std::vector<BoardTerminal*> added;
    for (const auto& wanted : setup.terminals) {
        const auto same = std::ranges::find_if(old, [&](const auto& one) { return wanted.is_opened_like(one.setup_); });
        if (same == old.end()) {
            added.push_back(&terminals_.emplace_back(wanted));
        } else {
            same->setup_ = wanted;
            terminals_.splice(terminals_.end(), old, same);
        }
    }
    keep_until_safe(old, setup);
    for (auto& one : old) {
        close(one);
    }
    if (driver_ != nullptr) {
        std::ranges::for_each(added, [this](BoardTerminal* one) { driver_->open(*one); });
    }
    collect_terminals();
}

// One that cannot be reached gives way to a new use of its line, which then sets a value of its own.
void Board::keep_until_safe(std::list<BoardTerminal>& old, const BoardSetup& setup) {
    for (auto next = old.begin(); next != old.end();) {
        const auto one = next++;
        auto& terminal = one->setup_.terminal;
        const auto has_its_line = [&](const auto& other) { return other.terminal.address == terminal.address; };
        const bool gives_way = one->terminal_->is_failing() && std::ranges::any_of(setup.terminals, has_its_line);
        if (one->output_ != nullptr && one->output_->may_be_unsafe() && !gives_way) {
            terminal.elements.reset();
            terminal.is_removed = true;
            terminals_.splice(terminals_.end(), old, one);
        }
    }
}

// The removed ones are the last.
void Board::forget_safe_outputs() {
    if (!outputs_.back()->setup_.terminal.is_removed) {
        return;
    }
    const auto before = terminals_.size();
    for (auto* const one : outputs_) {
        if (one->setup_.terminal.is_removed && !one->output_->may_be_unsafe()) {
            close(*one);
            terminals_.remove_if([one](const BoardTerminal& other) { return &other == one; });
        }
    }
    if (terminals_.size() != before) {
        collect_terminals();
    }
}

void Board::close(BoardTerminal& terminal) {
    edges_.forget(terminal);
    high_speed_edges_.forget(terminal);
    if (driver_ != nullptr) {
        driver_->close(terminal);
    }
}

void Board::collect_terminals() {
    outputs_.clear();
    inputs_.clear();
    for (auto& one : terminals_) {
        if (one.output_ != nullptr) {
            outputs_.push_back(&one);
        } else {
            inputs_.push_back(&one);
        }
    }
    image_.collect_terminals();
}

void Board::add_terminals(Terminals& terminals) {
    for (auto& one : terminals_) {
        if (one.output_ != nullptr) {
            terminals.outputs.push_back(one.output_);
        } else {
            terminals.inputs.push_back(one.terminal_.get());
        }
    }
}

const BoardTerminal* Board::input_at(Element relay) const {
    const auto found =
        std::ranges::find(inputs_, Range{relay}, [](const auto* one) { return one->setup_.terminal.elements; });
    return found != inputs_.end() ? *found : nullptr;
}

void Board::listen(const ElementSet& inputs, EdgeListener& listener) {
    listener_ = &listener;
    for (auto* const input : inputs_) {
        const auto& elements = input->setup_.terminal.elements;
        const bool is_high_speed = elements && inputs.overlaps(*elements);
        if (std::exchange(input->is_high_speed_, is_high_speed) != is_high_speed) {
            (is_high_speed ? edges_ : high_speed_edges_).forget(*input);
            warn_if_polled(*input);
        }
    }
}

void Board::report_polled(BoardTerminal& input, bool is_polled) {
    if (!std::exchange(input.is_polled_, is_polled)) {
        warn_if_polled(input);
    }
}

void Board::warn_if_polled(const BoardTerminal& input) {
    if (input.is_polled_ && input.is_high_speed_ && polled_inputs_logged_.admits(now_)) {
        const auto& setup = input.setup_.terminal;
        host_.report(Severity::warning,
                     fmt::format("{} on {} is read only every {}, as its chip has no interrupt; its counter, FUN 83 or "
                                 "interrupt misses shorter pulses without notice. Use a line of the processor",
                                 setup.name, setup.address, to_string(default_board_period)));
    }
}

void Board::report(BoardTerminal& terminal, std::optional<std::uint16_t> value) {
    auto& known = *terminal.terminal_;
    if (terminal.has_level() && value) {
        if (terminal.level() != (*value != 0)) {
            add_edge(terminal); // while it was closed
        }
        value = known.reading()[0];
    }
    const auto words = value ? ConstWords{&*value, 1} : ConstWords{};
    if (!std::exchange(terminal.is_reachable_, true) || !std::ranges::equal(words, known.reading())) {
        call_for_scan();
    }
    if (terminal.output_ != nullptr) {
        terminal.output_->set_device_answers(true);
    }
    known.report(words, now_);
}

void Board::report_failure(BoardTerminal& terminal, std::string cause, Time since) {
    if (!terminal.terminal_->is_failing()) {
        call_for_scan();
    }
    terminal.is_reachable_ = false;
    terminal.terminal_->report_failure(std::move(cause), LossWatch::Failure::final, since);
    if (terminal.output_ != nullptr) {
        terminal.output_->set_device_answers(false);
    }
}

// Also of an input whose last check has failed: the program still runs on it.
void Board::report_edge(BoardTerminal& input, InputEdge edge) {
    if (!input.has_level() || input.level() == edge.level) {
        return;
    }
    add_edge(input);
    if (const auto& elements = input.setup_.terminal.elements; elements && input.is_high_speed_) {
        listener_->take_edge(elements->first, edge);
    }
}

void Board::add_edge(BoardTerminal& input) {
    if (input.is_high_speed_) {
        high_speed_edges_.add(input);
    } else if (!edges_.add(input)) {
        report_lost_edges(input, 2);
    }
}

void Board::report_lost_edges(BoardTerminal& input, std::uint64_t count) {
    const bool is_first = input.lost_edges_ == 0;
    input.lost_edges_ += count;
    lost_edges_ += count;
    if (is_first && lost_edges_logged_.admits(now_)) {
        const auto& setup = input.setup_.terminal;
        host_.report(Severity::warning,
                     fmt::format("{} on {} has lost edges, as it changes too fast; 'fbsctl io' counts "
                                 "them. If it is a contact, give it a 'filter'",
                                 setup.name, setup.address));
    }
}

void Board::follow_commit(Time /*now*/) {
    if (!outputs_.empty()) {
        send_changes();
        forget_safe_outputs();
    }
}

void Board::send_at_once(Range relays) {
    const auto scan = image_.begin_early_commit(now_);
    if (!scan) {
        return;
    }
    for (auto* const one : outputs_) {
        if (const auto& elements = one->setup_.terminal.elements; elements && relays.overlaps(*elements)) {
            image_.commit_early(*one->output_, *scan);
        }
    }
    send_changes();
}

// A chip that takes its writes at once gets all that wait. A scan for each would bring an output that changes in every
// scan as many new ones.
void Board::send_changes() {
    while (send_next_changes()) {
    }
}

// The offs go first. An on also waits for the offs that devices have yet to acknowledge.
bool Board::send_next_changes() {
    const auto is_on_next = [](const Output& output) {
        return output.next_change() != nullptr && output.is_on(*output.next_change());
    };
    bool has_ons = false;
    bool has_more = false;
    for (auto* const one : outputs_) {
        if (is_on_next(*one->output_)) {
            has_ons = true;
        } else {
            has_more = send(*one) || has_more;
        }
    }
    if (has_ons) {
        const auto waiting_off = image_.oldest_waiting_off([](const Output& /*output*/) { return false; });
        for (auto* const one : outputs_) {
            if (is_on_next(*one->output_) && one->output_->next_change()->scan.number < waiting_off) {
                has_more = send(*one) || has_more;
            }
        }
    }
    return has_more;
}

// True if that is done, and another change waits.
bool Board::send(BoardTerminal& terminal) {
    const auto& output = *terminal.output_;
    if (terminal.being_written_) {
        withdraw_if_outdated(terminal);
        return false;
    }
    if (output.next_change() == nullptr || !terminal.is_reachable_) {
        return false;
    }
    if (now_ < output.not_before()) {
        next_scan_ = std::min(next_scan_, output.not_before());
        return false;
    }
    const auto value = output.next_change()->value.at(0);
    terminal.being_written_ = value;
    if (const auto outcome = driver_->write(terminal, value)) {
        take_outcome(terminal, value, *outcome);
        return output.next_change() != nullptr;
    }
    return false;
}

// A write may wait behind a bus that hangs, and must not switch an output on after a STOP. A number that follows the
// program is left to leave, or one that changes in every scan would never get there.
void Board::withdraw_if_outdated(BoardTerminal& terminal) {
    const auto& output = *terminal.output_;
    const auto* const change = output.next_change();
    const bool is_outdated = change == nullptr || change->value.at(0) != terminal.being_written_;
    if (is_outdated && (output.setup().is_switch || !image_.are_live() || output.is_released())) {
        driver_->withdraw_write(terminal);
    }
}

// The scan sends what has waited for it, here and on the devices.
void Board::end_write(BoardTerminal& output, std::uint16_t value, const WriteOutcome& outcome) {
    take_outcome(output, value, outcome);
    call_for_scan();
}

void Board::take_outcome(BoardTerminal& output, std::uint16_t value, const WriteOutcome& outcome) {
    output.being_written_.reset();
    switch (outcome.kind) {
    case WriteOutcome::Kind::done:
        output.output_->acknowledge({&value, 1}, now_);
        output.output_->report({&value, 1}, now_);
        break;
    case WriteOutcome::Kind::refused: output.output_->refuse(outcome.cause, now_); break;
    case WriteOutcome::Kind::withdrawn: break;
    case WriteOutcome::Kind::failed:
        output.is_reachable_ = false; // until the driver's next report
        output.output_->set_device_answers(false);
        output.output_->miss(outcome.cause, now_);
        break;
    }
}

// A forced input is the operator's.
const BoardTerminal* Board::find_input(Range range, const std::function<bool(const Terminal&)>& is_wanted) const {
    for (const auto* const input : inputs_) {
        const auto& terminal = input->terminal();
        const auto& elements = terminal.setup().elements;
        if (elements && range.overlaps(*elements) && !image_.is_forced(terminal) && is_wanted(terminal)) {
            return input;
        }
    }
    return nullptr;
}

bool Board::owns_any(Range range) const {
    return !inputs_.empty() && find_input(range, [](const Terminal& /*input*/) { return true; }) != nullptr;
}

bool Board::is_lost(Range range) const {
    const auto is_lost_for_good = [](const Terminal& input) { return input.is_lost() && !input.setup().fallback; };
    return !inputs_.empty() && find_input(range, is_lost_for_good) != nullptr;
}

std::optional<WriteRefusal> Board::judge_write(std::span<const Range> ranges) {
    for (const auto range : ranges) {
        if (const auto* const input = find_input(range, [](const Terminal& /*input*/) { return true; })) {
            const auto& setup = input->setup_.terminal;
            return WriteRefusal{WriteRefusal::Cause::read_only,
                                fmt::format("{} is an input from {}", setup.name, setup.address)};
        }
    }
    return std::nullopt;
}

} // namespace fbsgw::process
