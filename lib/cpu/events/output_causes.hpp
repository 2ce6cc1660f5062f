// Says what has changed an output in this scan, and nothing where that is not known.
#pragma once

#include "cpu/events/output_watch.hpp"
#include "cpu/events/write_events.hpp"
#include "ladder/why/why.hpp"

namespace fbsgw {

class Cpu;

class OutputCauses {
public:
    struct Cause {
        std::string words;
        bool is_by_actor = false;
    };

    OutputCauses(const Cpu& cpu, const WriteEvents& writes, const OutputWatch& watch);

    void note_start() { has_started_ = true; }
    void note_fallback(Element input) { fallbacks_.push_back(input); }
    void end_scan();

    // These are for the end of a scan. The second is for a relay that has no terminal.
    [[nodiscard]] Cause of(const process::TerminalSetup& output, bool is_released, bool is_on);
    [[nodiscard]] Cause of(Range elements, bool is_on);

private:
    [[nodiscard]] std::string why_safe() const;
    [[nodiscard]] std::string in_ladder(Element element, bool is_on);
    void add_remarks(std::string& line, std::span<const ladder::Reason> reasons) const;
    [[nodiscard]] bool has_time_to_explain();

    const Cpu& cpu_;
    const WriteEvents& writes_;
    const OutputWatch& watch_;

    // As the scan before has left them.
    bool were_live_;
    std::uint64_t interrupts_;

    // In this scan.
    bool has_started_ = false;
    std::vector<Element> fallbacks_; // the inputs that have taken theirs
    unsigned explained_ = 0;
    Time explaining_since_{};
};

} // namespace fbsgw
