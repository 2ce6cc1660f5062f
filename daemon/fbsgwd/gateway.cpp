#include "fbsgwd/gateway.hpp"

#include "base/text.hpp"
#include "control/socket.hpp"
#include "fbsgwd/commands.hpp"
#include "fbsgwd/log.hpp"
#include "fbsgwd/site.hpp"
#include "web/http.hpp"

namespace fbsgw {

Gateway::Gateway(io::Loop& loop, std::string file, const config::Config& config)
    : loop_{loop}, file_{std::move(file)}, control_socket_{config.control_socket}, state_dir_{config.store.directory},
      keeper_{loop, config.store, config.setup}, program_{make_program(config)},
      runner_{loop, config.setup, keeper_.memory(), ports_, program_.get()} {
    ports_.on_traffic = [this](const link::Traffic& traffic, Bytes bytes) { tracer_.record(traffic, bytes); };
    ports_.open(loop, runner_, config.devices);
    replace_listeners(config);
    runner_.advance();
    // Last, so that whoever finds the control socket finds everything else in place.
    const io::ServerOptions options{
        .admission = {.allow = {}, .idle_timeout = {}}, .longest_request = control::longest_request, .yields = true};
    control_.emplace(loop, "control socket", control_socket_.string(), options, [this](io::ServerOptions given) {
        return io::serve_unix(loop_, control_socket_, command_answerer(*this), std::move(given));
    });
}

std::unique_ptr<program::Program> Gateway::make_program(const config::Config& config) {
    return config.program ? std::make_unique<program::Program>(*config.program, ports_) : nullptr;
}

void Gateway::reload(std::function<void(const Reloaded&)> then) {
    reader_.run([this, then = std::move(then)] {
        config::Findings findings{file_};
        const std::shared_ptr config = config::load(file_, findings);
        Reloaded outcome;
        (config ? outcome.notes : outcome.errors) = findings.messages();
        return [this, then, config, outcome] {
            const auto* const modem = ports_[special::modem_port];
            const bool loses_modem =
                config && modem != nullptr && modem->spec() != config->devices[special::modem_port - 1];
            in_turn(loses_modem, [this, then, config, outcome = outcome]() mutable {
                end_reload(config.get(), outcome);
                then(outcome);
            });
        };
    });
}

void Gateway::end_reload(config::Config* config, Reloaded& outcome) {
    reload_error_ = outcome.errors.empty() ? "" : outcome.errors.front();
    for (const auto& error : outcome.errors) {
        log(Severity::error, error);
    }
    if (config == nullptr) {
        log(Severity::error, file_ + " has errors, so the configuration stays as it was");
        return;
    }
    if (config->control_socket != control_socket_ || config->store.directory != state_dir_) {
        outcome.notes.push_back(file_ + ": note: a change of control_socket or state_dir waits for a restart");
    }
    for (const auto& note : outcome.notes) {
        log(Severity::warning, note);
    }
    apply(*config);
    log(Severity::info, file_ + " is reloaded");
}

void Gateway::apply(config::Config& config) {
    config::keep_remotes_in_place(config, cpu().setup().ports);
    // The old program stays until the CPU has let go of it.
    std::unique_ptr<program::Program> old_program;
    if (config.program != (program_ ? std::optional{program_->source()} : std::nullopt)) {
        old_program = std::exchange(program_, make_program(config));
    }
    ports_.close_all_but(runner_, config.devices);
    runner_.handle([&](Cpu& cpu) {
        cpu.reload(config.setup, program_.get());
        ports_.open(loop_, runner_, config.devices);
        cpu.advance();
    });
    replace_listeners(config);
    keeper_.use(config.store);
}

// All that go are closed first, since an address may pass from one to another.
void Gateway::replace_listeners(const config::Config& config) {
    if (std::exchange(web_settings_, config.web) != config.web) {
        web_.reset();
    }
    const auto& wanted = config.listeners;
    auto old = std::exchange(listeners_, {});
    old.remove_if(
        [&](const NetworkSlave& listener) { return std::ranges::find(wanted, listener.settings()) == wanted.end(); });
    for (const auto& settings : wanted) {
        if (const auto same = std::ranges::find(old, settings, &NetworkSlave::settings); same != old.end()) {
            listeners_.splice(listeners_.end(), old, same);
        } else {
            listeners_.emplace_back(loop_, runner_, settings);
        }
    }
    if (config.web && !web_) {
        const auto address = config.web->address;
        web_.emplace(loop_, "web", to_string(address),
                     io::ServerOptions{
                         .admission = config.web->admission, .longest_request = web::longest_request, .yields = true},
                     [this, address](io::ServerOptions options) {
                         return io::serve_tcp(loop_, address, site_answerer(*this), std::move(options));
                     });
    }
}

std::string Gateway::label_of(PortNumber number) const {
    if (number == link::network_port) {
        return "network";
    }
    const auto& remote = cpu().port(number).channel().options.remote;
    return remote ? remote->name : std::to_string(number);
}

PortNumber Gateway::port_labelled(std::string_view label) const {
    std::vector<std::string> labels;
    for (PortNumber number = link::network_port; number <= cpu().last_port(); ++number) {
        if ((number == link::network_port || port(number) != nullptr) &&
            labels.emplace_back(label_of(number)) == label) {
            return number;
        }
    }
    throw BadInput{"there is no port {}; this gateway has {}", in_quotes(label),
                   one_of(std::vector<std::string_view>(labels.begin(), labels.end()))};
}

void Gateway::shut_down() {
    in_turn(true, [this] {
        turns_.clear();
        loop_.stop();
    });
}

void Gateway::in_turn(bool ends_call, std::function<void()> action) {
    turns_.push_back({ends_call, std::move(action)});
    take_turns();
}

void Gateway::take_turns() {
    constexpr Duration look_period = 10ms;
    while (!turns_.empty()) {
        if (turns_.front().ends_call) {
            runner_.handle([](Cpu& cpu) { cpu.part_from_modem(); });
            if (!cpu().modem().has_parted()) {
                turn_timer_.wake_by(Time::clock::now() + look_period);
                return;
            }
        }
        const auto action = std::move(turns_.front().action);
        turns_.pop_front();
        action();
    }
}

} // namespace fbsgw
