#include "device/computed/input_watch.hpp"

#include "device/computed/element_owners.hpp"
#include "device/devices.hpp"
#include "memory/special.hpp"

namespace fbsgw::device {

InputWatch::InputWatch(const ComputedPlan& plan, Devices& devices, const RegisterFile& memory,
                       const process::Terminals& terminals)
    : memory_{memory} {
    ElementOwners<const process::Terminal*> filling;
    for (const auto* const terminal : terminals.inputs) {
        if (const auto& setup = terminal->setup();
            setup.kind == process::TerminalSetup::Kind::input && setup.elements) {
            filling.add(*setup.elements, terminal);
        }
    }
    inputs_.reserve(plan.inputs.size());
    for (const auto& name : plan.inputs) {
        const auto* const tag_name = std::get_if<std::string>(&name);
        inputs_.push_back({{name, tag_name != nullptr ? devices.find(*tag_name) : nullptr}});
    }
    std::vector<bool> is_from_plan(inputs_.size());
    for (std::size_t place = 0; place < plan.formulas.size(); ++place) {
        for (const auto input : plan.formulas[place].reads) {
            inputs_[input].readers.push_back(place);
        }
        for (const auto input : plan.formulas[place].changes) {
            is_from_plan[input] = !inputs_[input].memory();
        }
    }
    std::vector<MemoryWatch<Input>::Watched> watched;
    for (std::size_t place = 0; place < inputs_.size(); ++place) {
        auto& input = inputs_[place];
        if (is_from_plan[place]) {
            continue;
        }
        if (const auto& range = input.memory()) {
            watched.push_back({*range, &input});
            input.set_terminals(filling.within(*range));
            input.find_rows(devices.table_rows());
            reads_special_memory_ = reads_special_memory_ || is_among(special::areas, range->first);
        }
        notice(input);
        if (input.tag() != nullptr) {
            by_tag_.emplace(input.tag(), &input);
        }
    }
    memory_.watch(std::move(watched));
    changes_ = devices.read_changes({[] {},
                                     [this](const TagChange& change) {
                                         if (const auto found = by_tag_.find(change.tag); found != by_tag_.end()) {
                                             notice(*found->second);
                                         }
                                     }});
    changes_->skip_snapshot(); // every input is noticed already
}

bool InputWatch::is_left_out(const ComputedPlan::Formula& formula, std::size_t use) const {
    const auto is_absent = [this](std::size_t place) { return inputs_[place].state().is_absent; };
    if (!is_absent(formula.reads[use])) {
        return false;
    }
    const auto [first, count] = formula.expression.pattern_around(use);
    return !std::ranges::all_of(std::span{formula.reads}.subspan(first, count), is_absent);
}

void InputWatch::notice(Input& input) {
    if (!std::exchange(input.is_noticed, true)) {
        noticed_.push_back(&input);
    }
}

} // namespace fbsgw::device
