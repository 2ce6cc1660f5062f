// Works out the computed tags whose inputs have changed.
//
// It does so in rounds. A round samples all changed inputs at one moment, and then takes each tag that they reach once,
// in the plan's order. So no result mixes old and new values. A long round goes on in later turns of the loop, and what
// changes meanwhile waits for the next one.
#pragma once

#include "base/now.hpp"
#include "device/computed/input_watch.hpp"
#include "device/computed/result.hpp"

namespace fbsgw::device {

class ComputedTags {
public:
    // `own` is the device that has them. This lasts until the devices or the terminals are replaced.
    ComputedTags(std::shared_ptr<const ComputedPlan> plan, Devices& devices, Device& own,
                 const process::Terminals& terminals);

    // In a scan. True if it has filled an `into`.
    bool update(Time now);
    // Gives the first scan of a RUN its inputs, from the memory as it has just been cleared.
    void prepare_first_scan(Time now);
    // Between scans. True if it calls for one.
    bool poll(Now& now);

    // False while some are still to be worked out.
    [[nodiscard]] bool is_settled() const { return !is_first_round_ && !is_in_round(); }
    [[nodiscard]] bool reads_special_memory() const { return inputs_.reads_special_memory(); }
    // Why one of them is not good.
    [[nodiscard]] std::string problem_of(const Tag& tag) const;

private:
    using Input = InputWatch::Input;
    struct Computed {
        const ComputedPlan::Formula* formula;
        const Tag* tag;
        ResultEncoder encoder;
        const Tag* terminal_value = nullptr; // if it is an input of the program
        const Input* worst_input = nullptr;  // null while they all are good
        bool feeds_program = false;
        bool rests_before_first_scan = false;
        bool is_resting = false;
    };

    void add_computed(const Devices& devices);
    void find_those_that_rest();

    [[nodiscard]] bool is_in_round() const { return !sampled_.empty() || due_count_ != 0; }
    void begin_round(bool is_before_first_scan, Time now);
    void sample(Input& input, Time now);
    void make_due(std::size_t place);
    std::size_t take_first_due();
    void go_on(Time now);
    void pass_on(Input& input);
    void work_out(Computed& computed, Time now);
    void store(const Computed& computed, Time now);
    void fail(const Computed& computed, InputState state, Time now);

    std::shared_ptr<const ComputedPlan> plan_;
    Device& own_;
    InputWatch inputs_;
    std::vector<Computed> computed_; // as in the plan
    std::unordered_map<const Tag*, Computed*> computed_by_tag_;
    Duration lost_after_{};

    // The round.
    std::vector<Input*> sampled_;      // they have changed, and their readers are not yet due
    std::vector<std::uint8_t> is_due_; // for each of `computed_`
    std::size_t due_count_ = 0;
    std::size_t none_due_before_ = 0;
    bool is_first_round_ = true;
    bool is_before_first_scan_ = false;
    std::vector<std::size_t> resting_; // they are due after that scan
    bool has_filled_into_ = false;

    Time turn_ = never;
    std::int64_t work_left_ = 0; // in that turn
    Time next_scan_{};

    // Only room.
    std::vector<const Scalar*> values_;
    Raw raw_;
};

} // namespace fbsgw::device
