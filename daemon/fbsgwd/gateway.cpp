#include "fbsgwd/gateway.hpp"

#include "control/commands/socket_handler.hpp"
#include "control/socket.hpp"
#include "fbsgwd/descriptors.hpp"
#include "io/log.hpp"
#include "project/unfinished.hpp"

namespace fbsgw {
namespace {

// Without a state_dir, the control socket's folder is the one place that the daemon is sure to be able to write.
std::filesystem::path pin_file_in(const std::filesystem::path& state_dir, const std::filesystem::path& control_socket) {
    return state_dir.empty() ? std::filesystem::path{control_socket.string() + ".sim-pins"} : state_dir / "sim-pins";
}

} // namespace

Gateway::Gateway(io::Loop& loop, std::string file, LoadedFiles& loaded, std::string start_error)
    : loop_{loop}, file_{std::move(file)}, control_socket_{loaded.config->control_socket},
      state_dir_{loaded.config->store.directory}, start_error_{std::move(start_error)},
      retentive_memory_{loop, loaded.config->store, loaded.config->setup},
      // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): it loses track of the unique_ptr member
      pin_file_{loop, pin_file_in(retentive_memory_.directory(), control_socket_)},
      program_{make_program(*loaded.config)},
      runner_{loop, with_drivers(loaded.config->setup), retentive_memory_.memory(), ports_, program_.get()} {
    const auto& config = *loaded.config;
    ports_.on_traffic = [this](const link::Traffic& traffic, Bytes bytes) { tracer_.record(traffic, bytes); };
    runner_.cpu().watch_writes([this](Range written) { retentive_memory_.follow_write(written); });
    runner_.cpu().watch_power([this] {
        retentive_memory_.save_for_power_failure();
        if (recorder_) {
            recorder_->save_soon();
        }
    });
    mqtt::Publisher::Unsent unsent; // the first events wait here for the publisher
    if (config.mqtt) {
        unsent.events =
            std::make_unique<mqtt::EventMessages>(mqtt::Topics{config.mqtt->prefix}, runner_.cpu().events());
    }
    start_recorder();
    const auto* const after = run_record_.has_found_crash() ? ", after a crash" : "";
    note_event("daemon", fmt::format("fbsgwd {} has started{}", FBSGW_VERSION, after));
    if (run_record_.has_found_crash()) {
        note_event("daemon", "all outputs begin again from their safe values");
    }
    auto kept = run_record_.found();
    // Whoever starts the daemon on a broken file is there to decide. After a crash nobody is.
    kept.has_started_in_stop = kept.has_started_in_stop || (!start_error_.empty() && !run_record_.has_found_crash());
    kept.is_stopped = kept.is_stopped || loaded.waiting_memory != nullptr;
    const auto keep = [this](const KeptState& state) {
        run_record_.keep(state);
        output_guard_.follow(cpu());
    };
    runner_.cpu().alarms().resume(alarm_record_.found(), mqtt::unix_ms_of,
                                  std::bind_front(&store::AlarmRecord::keep, &alarm_record_));
    output_guard_.expect(project::to_text(config.files));
    runner_.handle([&](Cpu& cpu) { cpu.resume(kept, keep); });
    if (kept.is_stopped) {
        log(Severity::warning, "the CPU is in STOP, as it was when the daemon ended; 'fbsctl run' starts it");
    }
    last_good_files_.keep(config.files);
    if (loaded.waiting_memory) {
        finish_restore(*loaded.waiting_memory);
    }
    plan_descriptors(config);
    ports_.open(loop, runner_, config.port_specs);
    replace_listeners(config);
    replace_mqtt(config, std::move(unsent));
    configure_recorder(config);
    realtime_.use(config.is_realtime);
    runner_.advance();
    // Last, so that whoever finds the control socket finds everything else in place.
    const io::ServerOptions options{
        .limits = {.allow = {}, .idle_timeout = {}}, .longest_request = control::longest_request, .yields = true};
    control_.emplace(loop, "control socket", control_socket_.string(), options, [this](io::ServerOptions given) {
        return io::serve_unix(loop_, control_socket_, command_handler(*this), std::move(given));
    });
}

std::unique_ptr<program::LuaProgram> Gateway::make_program(const config::Config& config) {
    return config.program ? std::make_unique<program::LuaProgram>(*config.program, ports_) : nullptr;
}

Setup& Gateway::with_drivers(Setup& setup) {
    setup.modem.pin_store = &pin_file_;
    setup.board.driver = &board_;
    return setup;
}

void Gateway::reload(const std::function<void(const Reloaded&)>& then) {
    const auto read = [this, then, state_dir = retentive_memory_.directory()] {
        return [this, then, loaded = load_for_reload(file_, state_dir)] {
            if (loaded.config) {
                prepare_reload(loaded.config);
            }
            in_turn([this, then, loaded] {
                Reloaded outcome{loaded.errors, loaded.notes};
                end_reload(loaded, outcome);
                if (loaded.config) {
                    free_aside(*loaded.config);
                }
                ports_.when_started([then, outcome] { then(outcome); });
                return true;
            });
        };
    };
    try {
        reader_.run(read);
    } catch (const std::exception& failure) {
        loop_.post([this, then, cause = config::describe_failure(failure)] {
            Reloaded outcome{{fmt::format("{}: no thread can be started to read it: {}", file_, cause)}, {}};
            end_reload({}, outcome);
            then(outcome);
        });
    }
}

// A large one takes long to free.
void Gateway::free_aside(config::Config& config) {
    reader_.run([used = std::make_shared<config::Config>(std::move(config))] { return [] {}; });
}

void Gateway::note_what_needs_restart(const config::Config& config, Reloaded& outcome) const {
    if (config.control_socket != control_socket_ || config.store.directory != state_dir_) {
        outcome.notes.push_back(file_ + ": note: a change of control_socket or state_dir waits for a restart");
    }
}

void Gateway::end_reload(const LoadedFiles& loaded, Reloaded& outcome) {
    auto* const config = loaded.config.get();
    reload_error_ = outcome.errors.empty() ? "" : outcome.errors.front();
    for (const auto& error : outcome.errors) {
        log(Severity::error, error);
    }
    if (config == nullptr) {
        log(Severity::error, file_ + " has errors, so the configuration stays as it was");
        note_event("reload", "the reload has failed, so nothing has changed: " + reload_error_);
        return;
    }
    note_what_needs_restart(*config, outcome);
    for (const auto& note : outcome.notes) {
        log(Severity::warning, note);
    }
    try {
        if (loaded.waiting_memory) {
            runner_.handle([](Cpu& cpu) { cpu.set_running(false); });
        }
        apply(*config);
        start_error_.clear();
        last_good_files_.keep(std::move(config->files));
        log(Severity::info, file_ + " is reloaded");
        note_event("reload", "the files are reloaded");
        if (loaded.waiting_memory) {
            finish_restore(*loaded.waiting_memory);
            outcome.notes.push_back(fmt::format("{}: note: {}", file_, project::restored_note));
        }
    } catch (const std::exception& failure) {
        reload_error_ = fmt::format("{}: only a part of it is in use, so reload it again: {}", file_,
                                    config::describe_failure(failure));
        outcome.errors = {reload_error_};
        log(Severity::error, reload_error_);
        note_event("reload", reload_error_);
    }
}

void Gateway::apply(config::Config& config) {
    ++reloads_;
    config::keep_remotes_in_place(config, cpu().setup().ports);
    if (config.program != (program_ ? std::optional{program_->source()} : std::nullopt)) {
        auto replaced = std::exchange(program_, make_program(config));
        if (!old_program_) { // or else the last reload failed, and the CPU never had `replaced`
            old_program_ = std::move(replaced);
        }
    }
    plan_descriptors(config);
    ports_.close_all_but(runner_, config.port_specs);
    runner_.handle([&](Cpu& cpu) {
        output_guard_.expect(config.files_as_text);
        cpu.reload(with_drivers(config.setup), program_.get());
        old_program_.reset();
        ports_.open(loop_, runner_, config.port_specs);
        cpu.advance();
    });
    replace_listeners(config);
    replace_mqtt(config, {});
    configure_recorder(config);
    runner_.advance(); // a first reader of the changes may need the calendar watched
    retentive_memory_.use(config.store);
    realtime_.use(config.is_realtime);
}

bool Gateway::is_closed_by(const config::Config& config, const SlaveListener& listener) {
    return std::ranges::find(config.listeners, listener.settings()) == config.listeners.end();
}

// All that go are closed first, since an address may pass from one to another.
void Gateway::replace_listeners(const config::Config& config) {
    if (web_ && !(config.web && web_->renew(*config.web))) {
        web_.reset();
    }
    auto old = std::exchange(listeners_, {});
    old.remove_if([&](const SlaveListener& listener) { return is_closed_by(config, listener); });
    for (const auto& settings : config.listeners) {
        if (const auto same = std::ranges::find(old, settings, &SlaveListener::settings); same != old.end()) {
            same->renew(settings.tls);
            listeners_.splice(listeners_.end(), old, same);
        } else {
            listeners_.emplace_back(loop_, runner_, settings);
        }
    }
    if (config.web && !web_) {
        web_.emplace(loop_, hasher_, *this, *config.web);
    }
}

void Gateway::replace_mqtt(const config::Config& config, mqtt::Publisher::Unsent unsent) {
    if (!config.mqtt) {
        mqtt_.reset();
    } else if (mqtt_ && !mqtt_->renew(*config.mqtt)) {
        unsent = mqtt_->hand_over(*config.mqtt);
        mqtt_.reset();
    }
    history_.use(config.mqtt ? config.mqtt->history_size : 0, config.store.save_interval);
    if (config.mqtt && !mqtt_) {
        mqtt_.emplace(loop_, *config.mqtt, runner_, history_, std::move(unsent));
    }
}

void Gateway::start_recorder() {
    if (retentive_memory_.directory().empty()) {
        return;
    }
    recorder_ = std::make_unique<recorder::Recorder>(loop_, retentive_memory_.directory(), runner_.cpu().devices());
    recorded_events_ = runner_.cpu().events().subscribe([this](const Event& event) { recorder_->add(event); });
    runner_.handle([this](Cpu& cpu) { held_events_.emplace(loop_, retentive_memory_.directory(), cpu.events()); });
}

void Gateway::configure_recorder(const config::Config& config) {
    if (recorder_) {
        runner_.handle([&](Cpu& /*cpu*/) { recorder_->use(config.recorder, config.store.save_interval); });
    }
}

void Gateway::note_event(std::string kind, std::string text) {
    runner_.handle([&](Cpu& cpu) { cpu.events().add(std::move(kind), "daemon", std::move(text)); });
}

void Gateway::flush_events() {
    runner_.handle([](Cpu& cpu) { cpu.events().flush(); });
    if (held_events_) {
        held_events_->copy();
    }
}

void Gateway::close() {
    output_guard_.close();
    mqtt_.reset();
    retentive_memory_.close();
    run_record_.close();
    alarm_record_.close();
    last_good_files_.close();
    history_.close();
    if (recorder_) {
        flush_events();
        recorder_->close();
    }
}

} // namespace fbsgw
