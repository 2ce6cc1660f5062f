// What the status, the page and the control commands see of the running gateway.
#pragma once

#include "control/tracer.hpp"
#include "ports/port_device.hpp"
#include "ports/slave_listener.hpp"
#include "store/retentive_memory.hpp"

#include <list>

namespace fbsgw {

namespace control {
class ReplyQueue;
}
namespace io {
class Realtime;
}
namespace mqtt {
class Publisher;
}
namespace recorder {
class Recorder;
}

// For those who only look. Nothing here changes the plant.
class GatewayView {
public:
    virtual ~GatewayView() = default;

    // Brings the CPU's clock up to date, before a look at it.
    virtual void refresh() = 0;
    [[nodiscard]] virtual Tracer& tracer() = 0;

    [[nodiscard]] virtual const Cpu& cpu() const = 0;
    [[nodiscard]] virtual const RetentiveMemory& retentive_memory() const = 0;
    [[nodiscard]] virtual const std::list<SlaveListener>& listeners() const = 0;
    [[nodiscard]] virtual Time started() const = 0;
    [[nodiscard]] virtual const io::Realtime& realtime() const = 0;
    [[nodiscard]] virtual std::uint64_t reloads() const = 0;

    // The most that a user of the page may do.
    [[nodiscard]] virtual Access::Level web_access() const = 0;

    // Each is null or empty if there is none.
    [[nodiscard]] virtual const PortDevice* port(PortNumber number) const = 0;
    [[nodiscard]] virtual const Listener* web() const = 0;
    [[nodiscard]] virtual const mqtt::Publisher* mqtt() const = 0;
    [[nodiscard]] virtual recorder::Recorder* recorder() const = 0;
    [[nodiscard]] virtual std::string program_file() const = 0;
    [[nodiscard]] virtual const std::string& reload_error() const = 0; // the first of the last reload
    [[nodiscard]] virtual const std::string& start_error() const = 0;  // for which it runs on the last good files
    [[nodiscard]] virtual const std::string& run_record_problem() const = 0;

    // How people name a port: by its number, a remote by its name, and the listeners as "network".
    [[nodiscard]] std::string label_of(PortNumber number) const;
    // Throws BadInput.
    [[nodiscard]] PortNumber port_labelled(std::string_view label) const;
};

// For the table of commands, some of which also act.
class GatewayControl : public GatewayView {
public:
    using GatewayView::cpu;
    using GatewayView::retentive_memory;

    [[nodiscard]] virtual CpuRunner& runner() = 0;
    [[nodiscard]] Cpu& cpu() { return runner().cpu(); }
    [[nodiscard]] virtual RetentiveMemory& retentive_memory() = 0;
    [[nodiscard]] virtual control::ReplyQueue& reply_queue() = 0;
    // For long work that needs nothing of the plant. A Reply must move on into what `job` returns for the loop.
    virtual void run_aside(io::Worker::Job job) = 0;

    // Reads the file again, away from the loop. With `errors` nothing has changed, unless they say so.
    struct Reloaded {
        std::vector<std::string> errors;
        std::vector<std::string> notes;
    };
    virtual void reload(const std::function<void(const Reloaded&)>& then) = 0;

    // What a reload would do, with the files on the disk or with those of a version. It changes nothing.
    struct ReloadPreview {
        Reloaded outcome;
        std::vector<std::string> closed_ports{}; // by their labels
        std::vector<std::string> closed_listeners{};
        bool closes_web = false;
        bool closes_mqtt = false;
    };
    virtual void preview_reload(std::optional<std::uint64_t> version,
                                std::function<void(const ReloadPreview&)> then) = 0;

    // `then` is called once the files that run have become a version, or have failed to.
    struct FilesInUse {
        std::filesystem::path configuration;
        std::filesystem::path default_state_dir; // for a configuration that names none
        std::uint32_t checksum = 0;
        std::string problem;
    };
    virtual void describe_files(std::function<void(const FilesInUse&)> then) = 0;
};

} // namespace fbsgw
