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
constexpr std::array<std::pair<std::string_view, bool KeptState::*>, 4> kept_flags{{
    {"stop", &KeptState::is_stopped},
    {"started-in-stop", &KeptState::has_started_in_stop},
    {"emergency-stop", &KeptState::has_emergency_stop},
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
        found_.is_stopped = read_run_record(on_disk_).is_stopped;
    }
    is_stopped_ = is_there(on_disk_);
    keep(found_);
}

void RunRecord::keep(const KeptState& state) {
    if (on_disk_.empty()) {
        return;
    }
    write_to_ram(state);
    if (std::exchange(is_stopped_, state.is_stopped) != state.is_stopped) {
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
    worker_.run([this, is_stopped = is_stopped_] {
        return [this, is_stopped, problem = write_to_disk(is_stopped)] {
            is_saving_ = false;
            if (std::exchange(problem_, problem) != problem && !problem.empty()) {
                log(Severity::error, "a reboot would not find the present STOP or RUN: " + problem);
            }
            if (is_stopped != is_stopped_) {
                save();
            } else if (!problem.empty()) {
                retry_timer_.wake_by(Time::clock::now() + run_record_retry);
            }
        };
    });
}

// RUN is the absence of the file, which also a full disk can record.
std::string RunRecord::write_to_disk(bool is_stopped) const {
    try {
        if (is_stopped) {
            disk::replace(on_disk_, to_text({.is_stopped = true}));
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
    const bool is_on_disk = is_there(on_disk_) == is_stopped_ || write_to_disk(is_stopped_).empty();
    if (is_stopped_ && !is_on_disk) {
        write_to_ram({.is_stopped = true});
    } else {
        std::error_code ignored;
        remove(in_ram_, ignored);
    }
}

} // namespace fbsgw::store
