// The running daemon: a CPU, with its retentive memory, its devices, listeners and control socket.
#pragma once

#include "board/drivers.hpp"
#include "control/commands/reply_queue.hpp"
#include "control/gateway_view.hpp"
#include "fbsgwd/loading.hpp"
#include "fbsgwd/output_guard.hpp"
#include "io/realtime.hpp"
#include "mqtt/publisher.hpp"
#include "ports/ports.hpp"
#include "program/program.hpp"
#include "project/last_good_files.hpp"
#include "recorder/held_events.hpp"
#include "recorder/recorder.hpp"
#include "store/alarm_record.hpp"
#include "store/pin_file.hpp"
#include "store/run_record.hpp"
#include "web/server.hpp"

namespace fbsgw {

class Gateway final : public GatewayControl {
public:
    // With a `start_error`, `loaded` is from the last good files. Throws store::InUse.
    Gateway(io::Loop& loop, std::string file, LoadedFiles& loaded, std::string start_error = {});

    // Makes the outputs safe, finishes the writes, ends the modem's call, and then stops the loop.
    void shut_down();
    // The last saves, after the loop has stopped.
    void close();

    void reload(const std::function<void(const Reloaded&)>& then) override;
    void preview_reload(std::optional<std::uint64_t> version, std::function<void(const ReloadPreview&)> then) override;
    void describe_files(std::function<void(const FilesInUse&)> then) override;
    void refresh() override {
        runner_.handle([](Cpu& /*cpu*/) {});
    }
    [[nodiscard]] CpuRunner& runner() override { return runner_; }
    void run_aside(io::Worker::Job job) override { aside_.run_anyhow(std::move(job)); }
    [[nodiscard]] control::ReplyQueue& reply_queue() override { return reply_queue_; }
    [[nodiscard]] std::uint64_t reloads() const override { return reloads_; }
    [[nodiscard]] Tracer& tracer() override { return tracer_; }
    [[nodiscard]] const Cpu& cpu() const override { return runner_.cpu(); }
    [[nodiscard]] RetentiveMemory& retentive_memory() override { return retentive_memory_; }
    [[nodiscard]] const RetentiveMemory& retentive_memory() const override { return retentive_memory_; }
    [[nodiscard]] const std::list<SlaveListener>& listeners() const override { return listeners_; }
    [[nodiscard]] Time started() const override { return started_; }
    [[nodiscard]] const PortDevice* port(PortNumber number) const override { return ports_[number]; }
    [[nodiscard]] const Listener* web() const override { return web_ ? &web_->listener() : nullptr; }
    [[nodiscard]] Access::Level web_access() const override { return web_ ? web_->access() : Access::Level::read_only; }
    [[nodiscard]] const mqtt::Publisher* mqtt() const override { return mqtt_ ? &*mqtt_ : nullptr; }
    [[nodiscard]] recorder::Recorder* recorder() const override { return recorder_.get(); }
    [[nodiscard]] std::string program_file() const override { return program_ ? program_->source().file : ""; }
    [[nodiscard]] const std::string& reload_error() const override { return reload_error_; }
    [[nodiscard]] const std::string& start_error() const override { return start_error_; }
    [[nodiscard]] const std::string& run_record_problem() const override { return run_record_.problem(); }
    [[nodiscard]] const io::Realtime& realtime() const override { return realtime_; }

private:
    [[nodiscard]] std::unique_ptr<program::LuaProgram> make_program(const config::Config& config);
    Setup& with_drivers(Setup& setup);
    void end_reload(const LoadedFiles& loaded, Reloaded& outcome);
    void note_what_needs_restart(const config::Config& config, Reloaded& outcome) const;
    void apply(config::Config& config);
    void finish_restore(const Image& memory);
    void free_aside(config::Config& config);
    [[nodiscard]] static bool is_closed_by(const config::Config& config, const SlaveListener& listener);
    [[nodiscard]] ReloadPreview preview_of(const LoadedFiles& loaded) const;
    void replace_listeners(const config::Config& config);
    void replace_mqtt(const config::Config& config, mqtt::Publisher::Unsent unsent);
    void start_recorder();
    void configure_recorder(const config::Config& config);
    void note_event(std::string kind, std::string text);

    // The steps of reloads and of the shutdown take place in order. Each is called until it returns true.
    using Turn = std::function<bool()>;
    void in_turn(Turn turn);
    void take_turns();
    void prepare_reload(const std::shared_ptr<const config::Config>& config);
    [[nodiscard]] std::vector<PortNumber> ports_closed_by(const config::Config& config) const;
    bool await_safe_outputs(Time until) const;
    bool await_writes(Time until);
    bool await_end_of_call();
    void flush_events();
    [[nodiscard]] bool await_published_events(Time until) const;

    io::Loop& loop_;
    std::string file_;
    std::filesystem::path control_socket_;
    std::filesystem::path state_dir_;
    std::string reload_error_;
    std::string start_error_;
    std::uint64_t reloads_ = 0;
    bool is_shutting_down_ = false;
    Time started_ = Time::clock::now();

    OutputGuard output_guard_{loop_, file_, state_dir_};
    RetentiveMemory retentive_memory_;
    store::RunRecord run_record_{loop_, retentive_memory_.directory()};
    store::AlarmRecord alarm_record_{loop_, retentive_memory_.directory()};
    project::LastGoodFiles last_good_files_{loop_, file_, retentive_memory_.directory()};
    store::PinFile pin_file_;
    Ports ports_;
    Tracer tracer_{loop_, ports_, [this](PortNumber number) { return label_of(number); }};
    std::unique_ptr<program::LuaProgram> program_;
    std::unique_ptr<program::LuaProgram> old_program_; // until the CPU has let go of it
    board::Drivers board_{loop_, std::bind_front(&CpuRunner::report_from_board, &runner_)};
    CpuRunner runner_;
    std::unique_ptr<recorder::Recorder> recorder_; // with a state_dir
    EventLog::Subscription recorded_events_;
    std::optional<recorder::HeldEvents> held_events_;
    std::list<SlaveListener> listeners_;
    io::Worker hasher_{loop_};
    std::optional<WebServer> web_;
    mqtt::History history_{loop_, retentive_memory_.directory()};
    std::optional<mqtt::Publisher> mqtt_;
    std::optional<Listener> control_;
    control::ReplyQueue reply_queue_{loop_};
    std::deque<Turn> turns_;
    io::Timer turn_timer_{loop_, [this] { take_turns(); }};
    io::Worker reader_{loop_};
    io::Worker aside_{loop_};
    io::Realtime realtime_{loop_};
};

} // namespace fbsgw
