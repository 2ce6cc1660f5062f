// Makes events of what the scans do with inputs, outputs and devices. It exists only while events are wanted.
#pragma once

#include "cpu/events/output_causes.hpp"

namespace fbsgw {

class PlantEvents final : private process::TerminalObserver {
public:
    PlantEvents(Cpu& cpu, process::ProcessImage& image);
    PlantEvents(const PlantEvents&) = delete;
    PlantEvents& operator=(const PlantEvents&) = delete;
    ~PlantEvents() override;

    [[nodiscard]] WriteEvents& writes() { return writes_; }

    // Whenever the CPU may have others.
    void follow_terminals();
    void note_start() { causes_.note_start(); }
    void follow(ScanPart part) { watch_.look(part); }
    // After the commit.
    void end_scan();

private:
    // A terminal may be replaced before the end of the scan, so this stands for it.
    struct Known {
        process::TerminalSetup setup;
        process::Value value;        // of its last event. Empty at first
        std::size_t last_commit = 0; // its place in `commits_`
        bool has_fallback = false;   // in place of another reading
    };

    struct Commit {
        Known* output;
        process::Value value;
        bool is_released;
    };

    void on_input(const process::Terminal& input) override;
    void on_output(const process::Output& output) override;
    void on_loss(const std::string& device, const std::string& text) override;
    void on_device(const device::Device& device);

    Known& known(const process::TerminalSetup& terminal);
    void report_fallbacks();
    void report_commits();
    void report_relays_without_terminal();
    void report_output(std::string subject, std::string text, const OutputCauses::Cause& cause);
    [[nodiscard]] std::string name_of(const process::TerminalSetup& terminal) const;
    [[nodiscard]] std::string words_of(const process::TerminalSetup& output, const process::Value& value) const;

    Cpu& cpu_;
    EventLog& log_;
    process::ProcessImage& image_;
    WriteEvents writes_;
    OutputWatch watch_;
    OutputCauses causes_;

    std::map<std::string, Known, std::less<>> terminals_;
    std::vector<Commit> commits_;                                            // since the last scan
    ElementSet relays_without_terminal_;                                     // the Y that a program drives
    std::vector<std::pair<const process::Terminal*, Known*>> with_fallback_; // the inputs that are switches
    std::set<std::string, std::less<>> lost_devices_;
    bool are_outputs_off_ = false; // by M1913
};

} // namespace fbsgw
