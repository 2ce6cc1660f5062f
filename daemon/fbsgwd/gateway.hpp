// The running daemon: a CPU, with its retentive memory, its devices, listeners and control socket.
#pragma once

#include "control/tracer.hpp"
#include "ports/ports.hpp"
#include "ports/slave_listener.hpp"
#include "program/program.hpp"
#include "store/pin_file.hpp"
#include "store/retentive_memory.hpp"

#include <list>

namespace fbsgw {

class Gateway {
public:
    // Throws store::InUse.
    Gateway(io::Loop& loop, std::string file, const config::Config& config);

    // Reads the file again, away from the loop. With `errors` nothing has changed, unless they say so.
    struct Reloaded {
        std::vector<std::string> errors;
        std::vector<std::string> notes;
    };
    void reload(const std::function<void(const Reloaded&)>& then);

    // Ends the modem's call, if there is one, and then stops the loop.
    void shut_down();

    [[nodiscard]] CpuRunner& runner() { return runner_; }
    [[nodiscard]] Cpu& cpu() { return runner_.cpu(); }
    [[nodiscard]] const Cpu& cpu() const { return runner_.cpu(); }
    [[nodiscard]] RetentiveMemory& retentive_memory() { return retentive_memory_; }
    [[nodiscard]] const RetentiveMemory& retentive_memory() const { return retentive_memory_; }
    [[nodiscard]] Time started() const { return started_; }
    [[nodiscard]] const std::list<SlaveListener>& listeners() const { return listeners_; }

    // The first error of the last reload, or empty.
    [[nodiscard]] const std::string& reload_error() const { return reload_error_; }

    // Null if there is none.
    [[nodiscard]] const program::Program* program() const { return program_.get(); }
    [[nodiscard]] const PortDevice* port(PortNumber number) const { return ports_[number]; }
    [[nodiscard]] const Listener* web() const { return web_ ? &*web_ : nullptr; }

    // How people name a port: by its number, a remote by its name, and the listeners as "network".
    [[nodiscard]] std::string label_of(PortNumber number) const;
    // Throws BadInput.
    [[nodiscard]] PortNumber port_labelled(std::string_view label) const;
    [[nodiscard]] Tracer& tracer() { return tracer_; }

private:
    [[nodiscard]] std::unique_ptr<program::Program> make_program(const config::Config& config);
    [[nodiscard]] Setup with_pin_file(Setup setup);
    void end_reload(config::Config* config, Reloaded& outcome);
    void apply(config::Config& config);
    void replace_listeners(const config::Config& config);

    // Reloads and the shutdown take place in order, and one that closes port 1's device ends the modem's call first.
    struct Turn {
        bool ends_call;
        std::function<void()> action;
    };
    void in_turn(bool ends_call, std::function<void()> action);
    void take_turns();

    io::Loop& loop_;
    std::string file_;
    std::filesystem::path control_socket_;
    std::filesystem::path state_dir_;
    std::string reload_error_;
    Time started_ = Time::clock::now();

    RetentiveMemory retentive_memory_;
    store::PinFile pin_file_;
    Ports ports_;
    Tracer tracer_{loop_, ports_, [this](PortNumber number) { return label_of(number); }};
    std::unique_ptr<program::Program> program_;
    std::unique_ptr<program::Program> old_program_; // until the CPU has let go of it
    CpuRunner runner_;
    std::list<SlaveListener> listeners_;
    std::optional<config::Web> web_settings_;
    std::optional<Listener> web_;
    std::optional<Listener> control_;
    std::deque<Turn> turns_;
    io::Timer turn_timer_{loop_, [this] { take_turns(); }};
    io::Worker reader_{loop_};
};

} // namespace fbsgw
