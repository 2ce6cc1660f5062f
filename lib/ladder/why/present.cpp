// What holds a relay on, or keeps it off, as the last scan found it.
#include "ladder/why/guards.hpp"
#include "ladder/why/power_flow.hpp"
#include "ladder/why/why.hpp"

namespace fbsgw::ladder {
namespace {

// So that the answer fits on a screen.
constexpr std::size_t most_writers_shown = 12;
constexpr std::size_t most_relays_shown = 16;

// NOLINTBEGIN(misc-no-recursion): a contact's relay has a coil with contacts
class PresentSearch {
public:
    PresentSearch(const Interpreter& interpreter, const RegisterFile& memory)
        : interpreter_{interpreter}, program_{interpreter.program()}, memory_{memory} {}

    // Each relay is explained once, which also ends the circle of a coil that holds itself.
    std::vector<Reason> explain(Element element) {
        if (explained_.size() == most_relays_shown || !explained_.insert(element).second) {
            return {};
        }
        auto writers = program_.writers.of(element);
        std::ranges::stable_partition(writers,
                                      [this](const Writer& one) { return interpreter_.live(one.position).has_run; });
        writers.resize(std::min(writers.size(), most_writers_shown));
        std::ranges::sort(writers, {}, &Writer::position);
        std::vector<Reason> reasons;
        reasons.reserve(writers.size());
        for (const auto& writer : writers) {
            reasons.push_back(explain_writer(writer.position));
        }
        return reasons;
    }

private:
    Reason explain_writer(StatementIndex position) {
        if (interpreter_.live(position).has_run) {
            return explain_power(position);
        }
        Reason reason{Reason::Kind::not_run, position};
        const auto& network = program_.listing.networks[position.network];
        if (network.is_step() && !memory_.relay(network.statements[0].operands[0].element)) {
            reason.reasons.push_back({Reason::Kind::state, {position.network, 0}, false});
        }
        for (const auto& guard : guards_of(program_, position)) {
            if (const auto live = interpreter_.live(guard.position); !live.has_run) {
                reason.reasons.push_back({Reason::Kind::not_run, guard.position});
            } else if (live.is_enabled != guard.runs_with_power) {
                reason.reasons.push_back(explain_power(guard.position));
            }
        }
        return reason;
    }

    // Of a function, that of its first input, with the contacts of all its inputs.
    Reason explain_power(StatementIndex position) {
        const auto& network = program_.listing.networks[position.network];
        const auto is_closed = [&](std::uint32_t statement) {
            return interpreter_.seen({position.network, statement}, interpreter_.scan_number())
                .value_or(SeenState{})
                .now;
        };
        const auto stack = power_reaching(network, position.statement, is_closed);
        const auto* const function = program_.at(position).function;
        const auto inputs =
            std::span{stack}.last(function == nullptr ? 1 : std::min(function->inputs.size(), stack.size()));
        Reason reason{Reason::Kind::writer, position, inputs.front().power};
        for (const auto& input : inputs) {
            for (const auto index : input.deciding) {
                reason.reasons.push_back(explain_contact({position.network, index}, is_closed(index)));
            }
        }
        return reason;
    }

    Reason explain_contact(StatementIndex position, bool is_closed) {
        const auto& statement = program_.at(position);
        Reason reason{Reason::Kind::state, position, is_closed != (statement.contact == Contact::negated)};
        if (statement.is_relay_contact() && !statement.is_step_contact() &&
            !memory_.is_disabled(statement.operands[0].element)) {
            reason.reasons = explain(statement.operands[0].element);
        }
        return reason;
    }

    const Interpreter& interpreter_;
    const Program& program_;
    const RegisterFile& memory_;
    std::set<Element> explained_;
};
// NOLINTEND(misc-no-recursion)

} // namespace

std::vector<Reason> why_now(const Interpreter& interpreter, Element element, const RegisterFile& memory) {
    return PresentSearch{interpreter, memory}.explain(element);
}

} // namespace fbsgw::ladder
