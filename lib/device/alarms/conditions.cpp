#include "device/alarms/conditions.hpp"

#include "device/computed/element_owners.hpp"
#include "device/devices.hpp"

namespace fbsgw::device {

AlarmConditions::AlarmConditions(const ComputedPlan& plan, Devices& devices, const RegisterFile& memory,
                                 const process::Terminals& terminals, const ElementSet& by_program)
    : plan_{plan}, memory_{memory}, inputs_{plan, devices, memory, terminals}, results_(plan.formulas.size()) {
    add_waits(devices, by_program);
}

void AlarmConditions::add_waits(const Devices& devices, const ElementSet& by_program) {
    ElementOwners<Wait> ok_relays;
    for (const auto* const device : devices.all()) {
        if (const auto ok = device->setup().ok) {
            ok_relays.add({*ok}, {0, device->name() + " has not been tried yet",
                                  [device] { return device->health().state != DeviceHealth::State::unknown; }});
        }
        for (const auto& tag : device->tags()) {
            if (const auto ok = tag.setup().ok) {
                ok_relays.add({*ok},
                              {0, tag.full_name() + " has not been tried yet", [&tag] { return tag.was_tried(); }});
            }
        }
    }
    for (const auto& row : devices.table_rows()) {
        if (row.ok) {
            ok_relays.add({*row.ok}, {0, row.name + " has not been tried yet",
                                      [&row] { return row.state() != TableRow::State::untried; }});
        }
    }
    for (std::size_t input = 0; input < plan_.inputs.size(); ++input) {
        const auto& range = inputs_[input].memory();
        if (!range) {
            continue;
        }
        for (auto& wait : ok_relays.within(*range)) {
            wait.input = input;
            waits_.push_back(std::move(wait));
        }
        if (by_program.overlaps(*range)) {
            waits_.push_back(
                {input, "the program has not run yet", [&devices] { return !devices.awaits_first_scan(); }});
        }
    }
}

std::span<const std::size_t> AlarmConditions::update(Time now) {
    due_.clear();
    std::erase_if(waits_, [this](const Wait& wait) {
        const bool is_over = wait.is_over();
        if (is_over) {
            make_readers_due(inputs_[wait.input]);
        }
        return is_over;
    });
    inputs_.take_changes([&](InputWatch::Input& input) {
        if (input.sample(memory_, {}, now) || is_first_update_) {
            input.decode();
            make_readers_due(input);
        }
    });
    is_first_update_ = false;
    std::ranges::sort(due_);
    due_.erase(std::ranges::unique(due_).begin(), due_.end());
    for (const auto place : due_) {
        results_[place] = work_out(plan_.formulas[place]);
    }
    return due_;
}

void AlarmConditions::make_readers_due(const InputWatch::Input& input) {
    due_.insert(due_.end(), input.readers.begin(), input.readers.end());
}

AlarmConditions::Result AlarmConditions::work_out(const ComputedPlan::Formula& formula) {
    values_.clear();
    for (std::size_t use = 0; use < formula.reads.size(); ++use) {
        const auto place = formula.reads[use];
        const auto& input = inputs_[place];
        const bool is_left_out = input.state().is_absent && inputs_.is_left_out(formula, use);
        if (input.state().quality != Quality::good && !is_left_out) {
            return {{}, input.problem()};
        }
        if (const auto wait = std::ranges::lower_bound(waits_, place, {}, &Wait::input);
            wait != waits_.end() && wait->input == place) {
            return {{}, wait->cause};
        }
        values_.push_back(&input.value());
    }
    const auto result = formula.expression.evaluate(values_);
    if (const auto* const is_met = std::get_if<bool>(&result)) {
        return {*is_met};
    }
    return {{}, "the condition gives neither true nor false, as after a division by zero"};
}

} // namespace fbsgw::device
