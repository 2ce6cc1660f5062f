// The CPU: memory, slaves, ports and instructions, tied together by the scan.
#pragma once

#include "base/events/event_log.hpp"
#include "cpu/clock.hpp"
#include "cpu/high_speed_io.hpp"
#include "cpu/instruction_list.hpp"
#include "cpu/ladder/ladder_runner.hpp"
#include "cpu/modem_port.hpp"
#include "cpu/run_control.hpp"
#include "cpu/station_number.hpp"
#include "device/alarms/alarms.hpp"
#include "device/devices.hpp"
#include "instruction/output_rows.hpp"
#include "memory/clock_relays.hpp"
#include "memory/image.hpp"
#include "port/routed_requests.hpp"
#include "process/board/board.hpp"

namespace fbsgw {

class PlantEvents;
enum class ScanPart : std::uint8_t;

// Its driver sets the time, hands over what has happened, calls advance(), and sleeps until deadline().
class Cpu {
public:
    // `memory` holds the values to start from. `program` is the Lua program, or null.
    Cpu(const Setup& setup, RegisterFile& memory, Host& host, Logic* program);
    Cpu(const Cpu&) = delete;
    Cpu& operator=(const Cpu&) = delete;
    ~Cpu();

    // Before the first advance(). `keep` gets each change from then on, and must not call back into the CPU.
    void resume(const KeptState& kept, std::function<void(const KeptState&)> keep);

    void set_time(Time now, WallTime wall_time);
    void advance();
    [[nodiscard]] Time now() const { return now_; }
    [[nodiscard]] Time deadline() const { return deadline_; }

    void set_opening(PortNumber port, bool opening) { ports_[port - 1].channel().wire.state.set_opening(opening); }
    void set_online(PortNumber port, bool online) { ports_[port - 1].channel().wire.set_open(online); }
    // No request leaves on this port before then.
    void pause_port(PortNumber port, Duration length, Time now) {
        ports_[port - 1].channel().timing.pause(length, now);
    }
    void receive(PortNumber port, Bytes bytes, link::LineError error = link::LineError::none);

    // For requests from the network. follow_write() comes after each one that a slave has served.
    [[nodiscard]] link::Slaves& slaves() { return slaves_; }
    [[nodiscard]] Host& host() { return host_; }
    [[nodiscard]] EventLog& events() { return events_; }

    void follow_write();
    void route_request(PortNumber port, link::RoutedRequest routed);
    // Before a port gets another device, for which they were not meant.
    void drop_routed_requests(PortNumber port) {
        routed_requests_[port - 1].refuse_all({link::Fault::Kind::offline}, now_);
        devices_.drop_writes(port, now_);
    }

    // The operator's commands, each followed by its scan. One that throws BadInput has changed nothing.
    void write(Element first, std::span<const std::uint32_t> values);
    void write_tag(const device::Tag& tag, std::string_view text, device::WriteDone done);
    void set_running(bool running);
    void force(process::Force force);
    // Without a relay, all.
    void release(std::optional<Element> relay);
    void dial(std::optional<modem::Number> number);
    void hang_up();

    // `notify` is told of the elements that a client or an operator has just written, before their scan.
    void watch_writes(std::function<void(Range)> notify) { devices_.client_memory().on_write = std::move(notify); }

    // `notify` is called at the end of the scan that first finds the `power_fail` relay on.
    void watch_power(std::function<void()> notify) { on_power_failure_ = std::move(notify); }

    // `notify` is called at the end of each scan. It must change nothing.
    void watch_scans(std::function<void()> notify) { on_scan_ = std::move(notify); }

    // Writes all of the image but read-only ranges, the setup's tables and live outputs. Returns what it has left out.
    std::vector<Range> restore(const Image& image);

    // Changes over to another setup, and disturbs nothing that the two have in common. Another `program` starts
    // afresh. Nothing is sent before the next advance().
    void reload(const Setup& setup, Logic* program);

    // Before a reload closes this port: its outputs take their safe values. That takes until image() has no unsafe
    // ones.
    void release_outputs(PortNumber port);
    // The program stops for good, and clients can no longer write to devices.
    void shut_down();

    // Before port 1's device is closed: ends the modem's call, which takes until modem().has_parted(). The modem then
    // rests until a reload.
    void release_modem();

    [[nodiscard]] const RegisterFile& memory() const { return memory_; }
    [[nodiscard]] const Setup& setup() const { return setup_; }
    [[nodiscard]] const RunState& state() const { return run_.state(); }
    [[nodiscard]] const std::string& program_error() const { return run_.program_error(); }
    [[nodiscard]] std::string waiting_cause() const { return run_.waiting_cause(); }
    [[nodiscard]] bool has_emergency_stop() const { return has_emergency_stop_; }
    [[nodiscard]] bool is_shutting_down() const { return run_.is_shutting_down(); }
    [[nodiscard]] bool has_outputs() const;
    [[nodiscard]] const process::ProcessImage& image() const { return image_; }
    [[nodiscard]] const link::OutputRows& output_rows() const { return output_rows_; }
    [[nodiscard]] const std::vector<process::Force>& forces() const { return forces_.all(); }
    [[nodiscard]] std::uint8_t station() const { return station_.value(); }
    [[nodiscard]] std::uint64_t scans() const { return scans_; }
    [[nodiscard]] const link::Port& port(PortNumber number) const { return ports_[number - 1]; }
    [[nodiscard]] const link::RoutedRequests& routed_requests(PortNumber port) const {
        return routed_requests_[port - 1];
    }
    // The four ports, and the remote devices.
    [[nodiscard]] PortNumber last_port() const { return static_cast<PortNumber>(ports_.size()); }
    [[nodiscard]] const device::Devices& devices() const { return devices_; }
    [[nodiscard]] device::Devices& devices() { return devices_; }
    [[nodiscard]] const device::Alarms& alarms() const { return alarms_; }
    [[nodiscard]] device::Alarms& alarms() { return alarms_; }
    [[nodiscard]] const process::Board& board() const { return board_; }
    [[nodiscard]] process::Board& board() { return board_; }
    [[nodiscard]] const HighSpeedIo& high_speed_io() const { return high_speed_io_; }
    [[nodiscard]] const LadderRunner& ladder() const { return ladder_; }
    [[nodiscard]] const ModemPort& modem() const { return modem_; }
    [[nodiscard]] const std::list<link::Instruction>& instructions() const { return instructions_.all(); }

private:
    link::Port& add_ports(std::size_t count);
    void install(const Setup& setup, std::span<const Range> rewritten);
    void follow_demand_for_events();
    void install_output_rows();
    void rewire_devices();
    void replace_devices();
    std::vector<MemoryOwner*> owners_of_memory();
    void reset_abandoned_outputs(const std::set<std::string>& driven_before);

    bool poll_ports(Now& now);
    bool is_scan_due(Now& now);
    void scan();
    void scan_after_write();
    void follow_command();
    process::Readiness latch_inputs();
    void solve();
    void run(LogicSlot& slot, ScanPart part);
    void follow_power();
    void plan_next_scan();
    void owe_scans(unsigned count) { owed_scans_ = std::max(owed_scans_, count); }

    // In start_and_stop.cpp.
    [[nodiscard]] bool has_program() const { return !ladder_slot_.is_empty() || !lua_slot_.is_empty(); }
    [[nodiscard]] bool obeys_emergency_stop() const { return has_program() || has_outputs(); }
    void follow_run_and_stop();
    void enter_run();
    void follow_emergency_stop();
    void set_emergency_stop(bool is_on);
    bool awaits_first_pass();
    void follow_terminals(const process::Readiness& readiness);
    void follow_execution();
    void start_programs();
    void clear_for_run();
    void stop_programs();
    void keep_state(bool have_lists_changed);

    Host& host_;
    Setup setup_;
    RegisterFile& memory_;
    Time now_{};
    EventLog events_{now_, [this] { follow_demand_for_events(); }};
    RunControl run_;
    std::deque<link::Port> ports_;
    process::ProcessImage image_{memory_, host_};
    process::Forces forces_{memory_, host_};
    device::Devices devices_{memory_, ports_, image_, now_};
    device::Alarms alarms_{memory_, devices_, events_, now_};
    process::Board board_{image_, host_, now_};
    link::OutputRows output_rows_{ports_};
    link::Slaves slaves_;
    std::deque<link::RoutedRequests> routed_requests_; // one for each port
    ModemPort modem_;
    InstructionList instructions_{memory_, ports_, output_rows_};
    LadderRunner ladder_{memory_, instructions_, devices_, ports_, host_};
    LogicSlot ladder_slot_{"the ladder"};
    LogicSlot lua_slot_{"the program"};
    HighSpeedIo high_speed_io_{memory_, board_, ladder_, ladder_slot_, run_, now_};
    device::LearntUses learnt_uses_; // of the Lua program
    ClockTick contact_tick_;
    std::unique_ptr<PlantEvents> plant_events_; // null unless events are wanted

    Time next_pulse_{};
    Calendar calendar_;
    Time deadline_{};
    Time next_scan_ = never;
    unsigned owed_scans_ = 1;
    std::uint64_t scans_ = 0;
    StationNumber station_;
    bool is_power_failing_ = false;
    std::function<void()> on_power_failure_ = [] {};
    std::function<void()> on_scan_;

    bool has_emergency_stop_ = false; // until the change to RUN, whatever becomes of M1912
    Time first_pass_until_ = never;
    KeptState kept_;
    std::function<void(const KeptState&)> keep_;
};

} // namespace fbsgw
