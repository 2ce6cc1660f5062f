#include "device/computed/computed_tags.hpp"

namespace fbsgw::device {
namespace {

// There is no clock here, so a turn is bounded in the measure of Expression::work(). It aims at a fifth of a
// millisecond.
constexpr std::int64_t work_in_turn = 6000;
constexpr std::int64_t work_to_decode = 30;
constexpr std::int64_t work_to_store = 20;

constexpr Duration until_next_turn = 1us;
// For the contacts to see a new `into`. At once, a value that feeds on itself through a program would never let the CPU
// rest.
constexpr Duration until_scan_after_results = 10ms;

// A computed tag takes the quality of its input with the highest.
int gravity_of(const InputState& state) {
    switch (state.quality) {
    case Quality::good: return 0;
    case Quality::unknown: return state.is_failing ? 2 : 1;
    case Quality::stale:
    case Quality::refused: return 3;
    case Quality::invalid: break;
    }
    return 4;
}

} // namespace

bool ComputedTags::update(Time now) {
    has_filled_into_ = false;
    if (!is_in_round()) {
        begin_round(own_.awaits_first_scan(), now);
    }
    go_on(now);
    next_scan_ = has_filled_into_ ? now + until_scan_after_results : never;
    return has_filled_into_;
}

void ComputedTags::prepare_first_scan(Time now) {
    turn_ = now;
    work_left_ = INT64_MAX;
    go_on(now);
    begin_round(true, now);
    go_on(now);
    work_left_ = work_in_turn;
}

// A round begins only in a scan, where the memory agrees with the terminals.
bool ComputedTags::poll(Now& now) {
    if (is_in_round()) {
        go_on(now.time());
        if (is_in_round()) {
            now.wake_at(now.time() + until_next_turn);
            return false;
        }
        next_scan_ = now.time() + until_scan_after_results;
    }
    return now.reached(next_scan_);
}

void ComputedTags::begin_round(bool is_before_first_scan, Time now) {
    inputs_.take_changes([&](Input& input) { sample(input, now); });
    if (std::exchange(is_first_round_, false)) {
        for (std::size_t place = 0; place < computed_.size(); ++place) {
            make_due(place);
        }
    }
    is_before_first_scan_ = is_before_first_scan;
    if (!is_before_first_scan) {
        for (const auto place : resting_) {
            computed_[place].is_resting = false;
            make_due(place);
        }
        resting_.clear();
    }
}

void ComputedTags::sample(Input& input, Time now) {
    if (input.sample(own_.memory(), lost_after_, now)) {
        sampled_.push_back(&input);
    }
}

void ComputedTags::make_due(std::size_t place) {
    if (std::exchange(is_due_[place], 1) == 0) {
        ++due_count_;
        none_due_before_ = std::min(none_due_before_, place);
    }
}

std::size_t ComputedTags::take_first_due() {
    const auto rest = std::span{is_due_}.subspan(none_due_before_);
    none_due_before_ += static_cast<std::size_t>(std::ranges::find(rest, 1) - rest.begin());
    is_due_[none_due_before_] = 0;
    --due_count_;
    return none_due_before_;
}

void ComputedTags::go_on(Time now) {
    if (std::exchange(turn_, now) != now) {
        work_left_ = work_in_turn;
    }
    while (work_left_ > 0 && is_in_round()) {
        if (!sampled_.empty()) {
            pass_on(*sampled_.back());
            sampled_.pop_back();
            continue;
        }
        const auto place = take_first_due();
        auto& computed = computed_[place];
        if (!is_before_first_scan_ || !computed.rests_before_first_scan) {
            work_out(computed, now);
        } else if (!std::exchange(computed.is_resting, true)) {
            resting_.push_back(place);
        }
    }
}

void ComputedTags::pass_on(Input& input) {
    input.decode();
    for (const auto reader : input.readers) {
        make_due(reader);
    }
    work_left_ -= work_to_decode + std::ssize(input.readers);
}

void ComputedTags::work_out(Computed& computed, Time now) {
    const auto& formula = *computed.formula;
    computed.worst_input = nullptr;
    InputState state{Quality::good};
    int gravity = 0;
    values_.clear();
    for (std::size_t use = 0; use < formula.reads.size(); ++use) {
        const auto& input = inputs_[formula.reads[use]];
        values_.push_back(&input.value());
        if (input.state().is_absent && inputs_.is_left_out(formula, use)) {
            continue;
        }
        const auto& of_input = computed.feeds_program ? input.state_without_rows() : input.state();
        if (gravity_of(of_input) > gravity) {
            gravity = gravity_of(of_input);
            computed.worst_input = &input;
            state.quality = of_input.quality;
        }
        state.is_failing = state.is_failing || of_input.is_failing;
        state.lost_at = std::min(state.lost_at, of_input.lost_at);
    }
    if (state.quality != Quality::good) {
        fail(computed, state, now);
    } else if (computed.encoder.encode(formula.expression.evaluate(values_), raw_)) {
        store(computed, now);
    } else {
        fail(computed, {Quality::invalid, true, now + lost_after_}, now);
    }
    for (const auto place : formula.changes) {
        sample(inputs_.all()[place], now);
    }
    has_filled_into_ = has_filled_into_ || computed.tag->setup().into || computed.tag->setup().ok;
    work_left_ -= work_to_store + formula.expression.work() + computed.encoder.work();
}

void ComputedTags::store(const Computed& computed, Time now) {
    own_.store_written(*computed.tag, raw_, now);
    if (computed.terminal_value != nullptr) {
        own_.store_written(*computed.terminal_value, raw_, now);
    }
}

// It is lost at the same moment as the first of its inputs, and stays so until it is good.
void ComputedTags::fail(const Computed& computed, InputState state, Time now) {
    using Failure = process::LossWatch::Failure;
    process::LossWatch loss;
    if (const auto lost_at = std::min(state.lost_at, computed.tag->lost_at()); lost_at != never) {
        loss.fail(Failure::final, lost_at - lost_after_);
    } else if (state.is_failing) {
        loss.fail(Failure::one_try, now);
    }
    const auto quality = state.quality == Quality::refused ? Quality::stale : state.quality;
    own_.fail_computed(*computed.tag, quality, loss, {}, now);
    if (computed.terminal_value != nullptr) {
        own_.fail_computed(*computed.terminal_value, quality, loss, problem_of(*computed.tag), now);
    }
}

std::string ComputedTags::problem_of(const Tag& tag) const {
    if (const auto* const input = computed_by_tag_.at(&tag)->worst_input) {
        return input->problem();
    }
    if (tag.quality() != Quality::invalid) {
        return {};
    }
    return "the expression has no result, as after a division by zero, or the result does not fit the tag";
}

} // namespace fbsgw::device
