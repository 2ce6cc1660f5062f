// How the computed tags take on a plan: they find its names among the devices as those are now.
#include "device/computed/computed_tags.hpp"
#include "device/devices.hpp"

namespace fbsgw::device {

ComputedTags::ComputedTags(std::shared_ptr<const ComputedPlan> plan, Devices& devices, Device& own,
                           const process::Terminals& terminals)
    : plan_{std::move(plan)}, own_{own}, inputs_{*plan_, devices, own.memory(), terminals} {
    add_computed(devices);
    find_those_that_rest();
}

void ComputedTags::add_computed(const Devices& devices) {
    is_due_.resize(plan_->formulas.size());
    computed_.reserve(plan_->formulas.size());
    for (const auto& formula : plan_->formulas) {
        const auto& tag = devices.at(formula.tag);
        auto& computed = computed_.emplace_back(Computed{&formula, &tag, ResultEncoder{tag.setup()}});
        computed_by_tag_.emplace(&tag, &computed);
        lost_after_ = tag.setup().lost_after;
    }
    for (const auto& value : own_.values_of_terminals()) {
        computed_by_tag_.at(own_.find(value.setup().name))->terminal_value = &value;
    }
}

// Before its first scan, the program has yet to fill the memory. A total of that memory would dip, and so rests. But
// what the program reads is worked out, from the same memory that its rungs will see.
void ComputedTags::find_those_that_rest() {
    for (auto i = computed_.size(); i-- != 0;) {
        computed_[i].feeds_program = computed_[i].terminal_value != nullptr ||
                                     std::ranges::any_of(computed_[i].formula->changes, [&](std::size_t input) {
                                         return std::ranges::any_of(inputs_[input].readers, [&](std::size_t reader) {
                                             return computed_[reader].feeds_program;
                                         });
                                     });
    }
    std::vector<bool> is_from_memory(plan_->inputs.size());
    for (auto& computed : computed_) {
        const auto& formula = *computed.formula;
        const bool reads_memory = std::ranges::any_of(
            formula.reads, [&](std::size_t input) { return is_from_memory[input] || inputs_[input].memory(); });
        for (const auto input : formula.changes) {
            is_from_memory[input] = reads_memory;
        }
        computed.rests_before_first_scan = reads_memory && !computed.feeds_program;
    }
}

} // namespace fbsgw::device
