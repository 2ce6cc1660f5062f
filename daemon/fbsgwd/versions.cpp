// The daemon's part in `fbsctl versions`, `diff`, `rollback` and `restore`.
#include "fbsgwd/gateway.hpp"

#include "io/log.hpp"
#include "project/unfinished.hpp"

namespace fbsgw {

void Gateway::describe_files(std::function<void(const FilesInUse&)> then) {
    last_good_files_.when_kept([this, then = std::move(then)] {
        then({std::filesystem::absolute(file_).lexically_normal(), project::default_state_directory(),
              last_good_files_.checksum(), last_good_files_.version_problem()});
    });
}

void Gateway::preview_reload(std::optional<std::uint64_t> version, std::function<void(const ReloadPreview&)> then) {
    reader_.run_anyhow([this, version, state_dir = retentive_memory_.directory(), then = std::move(then)]() mutable {
        auto loaded = version ? load_version(file_, state_dir, *version) : load_for_reload(file_, state_dir);
        return [this, loaded = std::move(loaded), then = std::move(then)] {
            then(preview_of(loaded));
            if (loaded.config && reader_.has_thread()) {
                free_aside(*loaded.config);
            }
        };
    });
}

// It asks what prepare_reload() and apply() ask.
Gateway::ReloadPreview Gateway::preview_of(const LoadedFiles& loaded) const {
    ReloadPreview preview{{loaded.errors, loaded.notes}};
    if (!loaded.config) {
        return preview;
    }
    const auto& config = *loaded.config;
    note_what_needs_restart(config, preview.outcome);
    if (loaded.waiting_memory) {
        preview.outcome.notes.push_back(file_ + ": note: a restore waits, so the reload would put the CPU in STOP, "
                                                "and load the backup's memory");
    }
    for (const auto port : ports_closed_by(config)) {
        preview.closed_ports.push_back(label_of(port));
    }
    for (const auto& listener : listeners_) {
        if (is_closed_by(config, listener)) {
            const auto& settings = listener.settings();
            preview.closed_listeners.push_back(
                fmt::format("{} {}", settings.protocol_name(), to_string(settings.address)));
        }
    }
    preview.closes_web = web_ && !(config.web && web_->can_renew(*config.web));
    preview.closes_mqtt = mqtt_ && !(config.mqtt && mqtt_->can_renew(*config.mqtt));
    return preview;
}

// Only now are the retained ranges and the tables those that the backup was made with.
void Gateway::finish_restore(const Image& memory) {
    runner_.handle([&](Cpu& cpu) {
        // As at a start, a retained register has its value also if `ror` has made it read-only.
        const auto whole = cpu.setup().memory_with(memory.memory, memory.ranges);
        retentive_memory_.memory().copy_from(*whole, ror_area);
        cpu.restore(memory);
    });
    log(Severity::warning, fmt::format("{}; 'fbsctl run' starts it", project::restored_note));
    retentive_memory_.save([this](const std::string& problem) {
        if (problem.empty()) {
            last_good_files_.remove_waiting_memory();
        }
    });
}

} // namespace fbsgw
