// Finds the cause of a change by trying: it undoes the contacts that have changed, and keeps only those that matter.
#include "ladder/why/guards.hpp"
#include "ladder/why/power_flow.hpp"
#include "ladder/why/why.hpp"

#include <ranges>

namespace fbsgw::ladder {
namespace {

// So that an answer is short, and never holds up the loop.
constexpr unsigned most_relays_to_follow = 12;
constexpr std::size_t most_statements_to_try = 4000;

constexpr StatementIndex end_of_scan{UINT32_MAX, 0};

struct Moment {
    std::uint64_t scan = 0;
    StatementIndex position;
};

// All contacts of one relay are undone together. Any other statement with a state of its own stands alone.
struct Variable {
    bool is_pulse_end = false; // which is the last thing to blame
    std::optional<Element> relay{};
    StatementIndex position{};

    auto operator<=>(const Variable&) const = default;
};

using Undone = std::map<Variable, Moment>; // with where each was seen

struct WriterRun {
    Writer writer;
    std::uint64_t scan = 0;
};

// NOLINTBEGIN(misc-no-recursion): a cause has causes
class ChangeSearch {
public:
    explicit ChangeSearch(const Interpreter& interpreter)
        : interpreter_{interpreter}, program_{interpreter.program()} {}

    // The element has got this value in the one pass of the program that ends at `found`.
    std::vector<Reason> explain(Element element, bool is_on, Moment found) {
        if (relays_left_ == 0) {
            return {};
        }
        --relays_left_;
        if (auto reasons = by_transition(element, is_on, found.scan); !reasons.empty()) {
            return reasons;
        }
        const auto runs = runs_before(element, found);
        for (const auto find : {&ChangeSearch::by_step_left, &ChangeSearch::by_zone_off}) {
            if (auto reasons = is_on ? std::vector<Reason>{} : (this->*find)(element, found); !reasons.empty()) {
                return reasons;
            }
        }
        const auto* const last = last_to_write(runs);
        if (last == nullptr || value_of(*last, {}) != is_on) {
            return by_function(runs, is_on);
        }
        if (auto reasons = by_step_entered(*last); !reasons.empty()) {
            return reasons;
        }
        // First, since the contacts of a network that has been passed by may have changed long ago.
        if (auto reasons = by_guard(last->writer.position, last->scan, true); !reasons.empty()) {
            return reasons;
        }
        if (auto reasons = by_contacts(runs, is_on); !reasons.empty()) {
            return reasons;
        }
        return {{Reason::Kind::writer, last->writer.position, true}};
    }

private:
    [[nodiscard]] const Network& network_of(StatementIndex position) const {
        return program_.listing.networks[position.network];
    }
    [[nodiscard]] static std::uint64_t last_pass_of(StatementIndex position, Moment found) {
        return position < found.position ? found.scan : found.scan - 1;
    }

    // In the order in which they ran.
    [[nodiscard]] std::vector<WriterRun> runs_before(Element element, Moment found) const {
        std::vector<WriterRun> runs;
        for (const auto& writer : program_.writers.of(element)) {
            if (const auto scan = last_pass_of(writer.position, found); has_run(writer.position, scan)) {
                runs.push_back({writer, scan});
            }
        }
        std::ranges::stable_sort(runs, {}, &WriterRun::scan);
        return runs;
    }

    [[nodiscard]] bool has_run(StatementIndex position, std::uint64_t scan) const {
        const auto& network = network_of(position);
        if (network.is_step() && scan < interpreter_.history_of(network.statements[0].operands[0].element)->first_run) {
            return false;
        }
        return interpreter_.seen(position, scan).has_value();
    }

    [[nodiscard]] SeenState seen_at(Moment moment) const {
        return interpreter_.seen(moment.position, moment.scan).value_or(SeenState{});
    }

    [[nodiscard]] Variable variable_at(Moment moment) const {
        const auto& statement = program_.at(moment.position);
        const bool is_on_the_line = statement.op == Op::rising || statement.op == Op::falling;
        if (is_on_the_line || (statement.is_edge_contact() && !seen_at(moment).now)) {
            return {.is_pulse_end = true, .position = moment.position};
        }
        if (statement.is_relay_contact()) {
            return {.relay = statement.operands[0].element};
        }
        return {.position = moment.position};
    }

    PowerFlow flow_to(Moment end, const Undone& undone) {
        statements_left_ -= std::min<std::size_t>(statements_left_, end.position.statement);
        return power_reaching(network_of(end.position), end.position.statement,
                              [&](std::uint32_t statement) {
                                  const Moment moment{end.scan, {end.position.network, statement}};
                                  const auto seen = seen_at(moment);
                                  return seen.now != seen.before && undone.contains(variable_at(moment)) ? seen.before
                                                                                                         : seen.now;
                              })
            .back();
    }

    std::optional<bool> value_of(const WriterRun& run, const Undone& undone) {
        return run.writer.value_with(flow_to({run.scan, run.writer.position}, undone).power);
    }

    // Null if none has, or if a function behind it may have.
    const WriterRun* last_to_write(std::span<const WriterRun> runs, const Undone& undone = {}) {
        for (const auto& run : runs | std::views::reverse) {
            if (value_of(run, undone)) {
                return &run;
            }
            if (run.writer.effect == Writer::Effect::unknown &&
                flow_to({run.scan, run.writer.position}, undone).power) {
                return nullptr;
            }
        }
        return nullptr;
    }

    [[nodiscard]] Reason reason_at(Reason::Kind kind, Moment moment) const {
        const bool is_negated = program_.at(moment.position).contact == Contact::negated;
        return {kind, moment.position, seen_at(moment).now != is_negated};
    }

    // The fewest changes without which these writers would have left the old value.
    std::vector<Reason> by_contacts(std::span<const WriterRun> runs, bool is_on) {
        Undone undone;
        for (const auto& [writer, scan] : runs) {
            for (Moment moment{scan, {writer.position.network, 0}}; moment.position < writer.position;
                 ++moment.position.statement) {
                const auto& statement = program_.at(moment.position);
                if (const auto seen = seen_at(moment); has_own_state(statement) && seen.now != seen.before) {
                    undone.emplace(variable_at(moment), moment);
                }
            }
        }
        const auto prevents_it = [&] {
            const auto* const last = last_to_write(runs, undone);
            return last == nullptr || value_of(*last, undone) != is_on;
        };
        if (!prevents_it()) {
            return {};
        }
        for (const auto& [variable, moment] : Undone{undone} | std::views::reverse) {
            undone.erase(variable);
            if (statements_left_ == 0 || !prevents_it()) {
                undone.emplace(variable, moment);
            }
        }
        std::vector<Reason> reasons;
        for (const auto& [variable, moment] : undone) {
            auto& reason = reasons.emplace_back(reason_at(Reason::Kind::change, moment));
            if (variable.relay) {
                const auto contact = program_.at(moment.position).contact;
                reason.reasons = explain(*variable.relay, reason.is_on && contact != Contact::falling, moment);
            }
        }
        std::ranges::sort(reasons, {}, &Reason::position);
        return reasons;
    }

    // The contacts that have just changed its power, or else those that give it that power.
    std::vector<Reason> behind(Moment end, bool has_power) {
        const WriterRun run{{end.position, Writer::Effect::copies}, end.scan};
        if (!interpreter_.seen(end.position, end.scan)) {
            return {};
        }
        auto reasons = by_contacts({&run, 1}, has_power);
        return reasons.empty() ? states_behind(end) : reasons;
    }

    std::vector<Reason> states_behind(Moment end) {
        std::vector<Reason> reasons;
        for (const auto statement : flow_to(end, {}).deciding) {
            const Moment moment{end.scan, {end.position.network, statement}};
            if (!program_.at(moment.position).is_step_contact()) {
                reasons.push_back(reason_at(Reason::Kind::state, moment));
            }
        }
        return reasons;
    }

    // Only what is known: a timer has run out on these contacts, or this function was at work. One that has just been
    // given power comes before one that has had it.
    std::vector<Reason> by_function(std::span<const WriterRun> runs, bool is_on) {
        std::vector<Reason> at_work;
        for (const auto& [writer, scan] : runs | std::views::reverse) {
            if (writer.effect == Writer::Effect::times && is_on) {
                return states_behind({scan, writer.position});
            }
            if (writer.effect != Writer::Effect::unknown || !may_have_acted({scan, writer.position})) {
                continue;
            }
            const WriterRun input{{writer.position, Writer::Effect::copies}, scan};
            if (program_.at(writer.position).function->inputs.size() == 1 && value_of(input, {}) == true) {
                if (auto reasons = by_contacts({&input, 1}, true); !reasons.empty()) {
                    return {{Reason::Kind::writer, writer.position, true, std::move(reasons)}};
                }
            }
            if (at_work.empty()) {
                at_work.push_back({Reason::Kind::writer, writer.position, true});
            }
        }
        return at_work;
    }

    [[nodiscard]] bool may_have_acted(Moment moment) const {
        const bool needs_power = program_.at(moment.position).function->kind == Function::Kind::enabled;
        return !needs_power || moment.scan != interpreter_.scan_number() ||
               interpreter_.live(moment.position).is_enabled;
    }

    std::vector<Reason> by_transition(Element step, bool is_on, std::uint64_t scan) {
        const auto* const history = interpreter_.history_of(step);
        if (history == nullptr) {
            return {};
        }
        const auto& [transition, fired] = is_on ? history->entered_by : history->left_by;
        if (transition == nullptr || fired > scan || fired + 1 < scan) {
            return {};
        }
        auto reasons = behind({fired, transition->position}, true);
        if (reasons.empty()) {
            reasons.push_back({Reason::Kind::writer, transition->position, true});
        }
        return reasons;
    }

    std::vector<Reason> step_change(std::uint32_t network, bool is_on, std::uint64_t scan) {
        const auto step = program_.at({network, 0}).operands[0].element;
        auto reasons = by_transition(step, is_on, scan);
        if (reasons.empty()) {
            reasons = explain(step, is_on, {scan, {network, 0}});
        }
        return {{Reason::Kind::change, {network, 0}, is_on, std::move(reasons)}};
    }

    [[nodiscard]] const StepHistory* step_around(StatementIndex position) const {
        const auto& network = network_of(position);
        return network.is_step() ? interpreter_.history_of(network.statements[0].operands[0].element) : nullptr;
    }

    [[nodiscard]] static bool is_cleared_with_its_network(const Writer& writer) {
        return writer.effect == Writer::Effect::copies || writer.effect == Writer::Effect::inverts ||
               writer.effect == Writer::Effect::times;
    }

    std::vector<Reason> by_step_entered(const WriterRun& run) {
        const auto* const history = step_around(run.writer.position);
        if (history == nullptr || history->first_run != run.scan) {
            return {};
        }
        return step_change(run.writer.position.network, true, run.scan);
    }

    std::vector<Reason> by_step_left(Element element, Moment found) {
        for (const auto& writer : program_.writers.of(element)) {
            const auto* const history = step_around(writer.position);
            if (history != nullptr && is_cleared_with_its_network(writer) &&
                history->switched_off == last_pass_of(writer.position, found) && had_power_in_its_step(writer)) {
                return step_change(writer.position.network, false, history->switched_off);
            }
        }
        return {};
    }

    // A step that has turned its coil off itself is not the cause, even if it is left in that scan.
    bool had_power_in_its_step(const Writer& writer) {
        const auto scan = step_around(writer.position)->switched_off;
        return !has_run(writer.position, scan) || value_of({writer, scan}, {}) != false;
    }

    // The flow function that has just let this statement run, or the MC that has just switched it off.
    std::vector<Reason> by_guard(StatementIndex inside, std::uint64_t scan, bool runs) {
        for (const auto& [position, runs_with_power] : guards_of(program_, inside)) {
            const WriterRun guard{{position, Writer::Effect::copies}, scan};
            const bool has_power = runs == runs_with_power;
            const auto kind = program_.at(position).function->kind;
            if ((!runs && kind != Function::Kind::mc) || !has_run(position, scan) || value_of(guard, {}) != has_power) {
                continue;
            }
            // A CALL may itself have been passed by until now.
            if (kind == Function::Kind::call && relays_left_ != 0) {
                --relays_left_;
                if (auto reasons = by_guard(position, scan, true); !reasons.empty()) {
                    return reasons;
                }
            }
            if (auto reasons = by_contacts({&guard, 1}, has_power); !reasons.empty()) {
                return {{Reason::Kind::flow, position, has_power, std::move(reasons)}};
            }
        }
        return {};
    }

    std::vector<Reason> by_zone_off(Element element, Moment found) {
        for (const auto& writer : program_.writers.of(element)) {
            const auto scan = last_pass_of(writer.position, found);
            if (!is_cleared_with_its_network(writer) || has_run(writer.position, scan)) {
                continue;
            }
            if (auto reasons = by_guard(writer.position, scan, false); !reasons.empty()) {
                return reasons;
            }
        }
        return {};
    }

    const Interpreter& interpreter_;
    const Program& program_;
    unsigned relays_left_ = most_relays_to_follow;
    std::size_t statements_left_ = most_statements_to_try;
};
// NOLINTEND(misc-no-recursion)

} // namespace

std::vector<Reason> why_changed(const Interpreter& interpreter, Element element, bool is_on) {
    return ChangeSearch{interpreter}.explain(element, is_on, {interpreter.scan_number(), end_of_scan});
}

} // namespace fbsgw::ladder
