#include "store/run_record.hpp"

#include "base/text.hpp"
#include "disk/durable.hpp"
#include "disk/text_file.hpp"
#include "io/log.hpp"
#include "store/live_memory.hpp"

#include <sstream>

namespace fbsgw::store {
namespace {

constexpr std::string_view run_record_header = "fbsgw-run-state: 1";
constexpr std::array<std::pair<std::string_view, bool KeptState::*>, 5> kept_flags{{
    {"stop", &KeptState::is_stopped},
    {"started-in-stop", &KeptState::has_started_in_stop},
    {"emergency-stop", &KeptState::has_emergency_stop},
    {"outputs-off", &KeptState::has_outputs_off},
    {"waiting", &KeptState::is_waiting},
}};
constexpr Duration run_record_retry = 10s;

// A record that cannot be read may have said STOP.
KeptState read_run_record(const std::filesystem::path& file) {
    try {
        return parse_kept_state(disk::read_bytes(file));
    } catch (const BadInput& mistake) {
        log(Severity::error, fmt::format("{}: {}; the CPU starts in STOP", file.string(), mistake.what()));
        return {.is_stopped = true};
    }
}

KeptState part_for_disk(const KeptState& state) {
    return {.is_stopped = state.is_stopped, .learnt = state.learnt};
}

bool is_there(const std::filesystem::path& file) {
    std::error_code unreachable;
    return exists(file, unreachable);
}

} // namespace

std::string to_text(const KeptState& state) {
    auto text = fmt::format("{}\n", run_record_header);
    for (const auto& [name, flag] : kept_flags) {
        if (state.*flag) {
            text += fmt::format("{}\n", name);
        }
    }
    for (const auto [relay, is_on] : state.forces) {
        text += fmt::format("force {} {}\n", to_string(relay), is_on ? "on" : "off");
    }
    for (const auto range : state.learnt.writes) {
        text += fmt::format("writes {}\n", to_string(range));
    }
    for (const auto& tag : state.learnt.assigned_tags) {
        text += fmt::format("assigns {}\n", tag);
    }
    return text;
}

KeptState parse_kept_state(std::string_view text) {
    if (!text.starts_with(fmt::format("{}\n", run_record_header))) {
        throw BadInput{"it is damaged, or in the format of a later fbsgw"};
    }
    KeptState state;
    std::istringstream words{std::string{text.substr(run_record_header.size())}};
    for (std::string word; words >> word;) {
        const auto* const flag = std::ranges::find(kept_flags, word, [](const auto& one) { return one.first; });
        std::string relay;
        std::string value;
        if (flag != kept_flags.end()) {
            state.*flag->second = true;
        } else if (word == "force" && words >> relay >> value) {
            state.forces.push_back({parse_relay(relay), parse_switch(value)});
        } else if (word == "writes" && words >> value) {
            state.learnt.writes.push_back(parse_range(value));
        } else if (word == "assigns" && words >> value) {
            state.learnt.assigned_tags.push_back(value);
        } else {
            throw BadInput{"{} does not belong in it", in_quotes(word)};
        }
    }
    return state;
}

RunRecord::RunRecord(io::Loop& loop, const std::filesystem::path& state_directory)
    : retry_timer_{loop, [this] { save(); }}, worker_{loop} {
    if (state_directory.empty()) {
        return;
    }
    on_disk_ = state_directory / "run-state";
    in_ram_ = live_path_for(state_directory, "run");
    has_found_crash_ = is_our_file(in_ram_);
    if (has_found_crash_) {
        found_ = read_run_record(in_ram_);
    } else if (is_there(on_disk_)) {
        found_ = for_disk_ = part_for_disk(read_run_record(on_disk_));
    }
    keep(found_);
    if (has_found_crash_) {
        save(); // it may have come before the last one
    }
}

void RunRecord::keep(const KeptState& state) {
    if (on_disk_.empty()) {
        return;
    }
    write_to_ram(state);
    if (const auto part = part_for_disk(state); std::exchange(for_disk_, part) != part) {
        save();
    }
}

// The live memory reports a RAM folder that cannot be written.
void RunRecord::write_to_ram(const KeptState& state) const {
    try {
        disk::replace_without_waiting(in_ram_, to_text(state));
    } catch (const io::Problem&) {
        std::error_code ignored;
        remove(in_ram_, ignored); // an older one would mislead
    }
}

void RunRecord::save() {
    if (std::exchange(is_saving_, true)) {
        return;
    }
    worker_.run([this, state = for_disk_] {
        return [this, state, problem = write_to_disk(state)] {
            is_saving_ = false;
            if (std::exchange(problem_, problem) != problem && !problem.empty()) {
                log(Severity::error, "a reboot would not find the present STOP or RUN: " + problem);
            }
            if (state != for_disk_) {
                save();
            } else if (!problem.empty()) {
                retry_timer_.wake_by(Time::clock::now() + run_record_retry);
            }
        };
    });
}

// RUN is the absence of the file, which also a full disk can record.
std::string RunRecord::write_to_disk(const KeptState& state) const {
    try {
        if (state != KeptState{}) {
            disk::replace(on_disk_, to_text(state));
        } else if (is_there(on_disk_) && remove(on_disk_)) {
            disk::sync_directory(on_disk_.parent_path());
        }
        return {};
    } catch (const std::exception& failure) {
        return failure.what();
    }
}

void RunRecord::close() {
    if (on_disk_.empty()) {
        return;
    }
    worker_.finish();
    const KeptState last{.is_stopped = for_disk_.is_stopped};
    const bool is_saved = last == for_disk_ && !is_saving_ && problem_.empty();
    if (!is_saved && !write_to_disk(last).empty() && last.is_stopped) {
        write_to_ram(last);
    } else {
        std::error_code ignored;
        remove(in_ram_, ignored);
    }
}

} // namespace fbsgw::store
