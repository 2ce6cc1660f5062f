// A tag or an element that expressions read. It keeps its value until it is sampled again.
#pragma once

#include "device/computed/table_row.hpp"
#include "device/device.hpp"
#include "device/expression/expression.hpp"

namespace fbsgw::device {

// How far a value can be trusted.
struct InputState {
    Quality quality = Quality::unknown;
    bool is_failing = false; // it has been tried, and is not good
    Time lost_at = never;
    bool is_absent = false; // see Tag::is_absent()

    bool operator==(const InputState&) const = default;
};

class LiveInput {
public:
    // `tag` is null for an element, and for a tag that its device turns out not to have. `name` must outlast this.
    LiveInput(const InputName& name, const Tag* tag);

    // What it reads of the gateway's memory, if anything.
    [[nodiscard]] const std::optional<Range>& memory() const { return memory_; }
    // The `inputs` of the process image that lie in that memory. It is good only while they are.
    void set_terminals(std::vector<const process::Terminal*> terminals) { terminals_ = std::move(terminals); }
    // Likewise for those of `rows` that fill some of that memory. They must outlast this.
    void find_rows(std::span<const TableRow> rows);
    // Whether its state can change without a change in the stream or in the memory.
    [[nodiscard]] bool must_be_polled() const {
        return !terminals_.empty() || !rows_.empty() || (state_.is_failing && state_.lost_at == never);
    }

    // True if it has changed. `lost_after` is for a failure that has no rule of its own.
    bool sample(const RegisterFile& memory, Duration lost_after, Time now);
    // Makes value() of the sample, which takes much longer than to take one.
    void decode();

    [[nodiscard]] const Tag* tag() const { return tag_; }
    [[nodiscard]] const InputState& state() const { return state_with_rows_; }
    // Rows run only while the program does, so the program must not wait for them.
    [[nodiscard]] const InputState& state_without_rows() const { return state_; }
    [[nodiscard]] const Scalar& value() const { return value_; }
    // "meter-7.power is stale"
    [[nodiscard]] std::string problem() const;

private:
    [[nodiscard]] InputState state_of_memory(const RegisterFile& memory, ConstWords raw, Time lost_at) const;
    [[nodiscard]] InputState with_rows(InputState state, Time lost_at) const;

    const InputName* name_;
    const Tag* tag_;
    std::optional<Range> memory_;
    std::vector<const process::Terminal*> terminals_;
    std::vector<const TableRow*> rows_;
    InputState state_;
    InputState state_with_rows_;
    Raw raw_;
    Scalar value_;
};

} // namespace fbsgw::device
