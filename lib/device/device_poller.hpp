// The devices of one port or remote, as one user of it: whose request is next, and that request's transaction.
#pragma once

#include "device/polled_device.hpp"
#include "master/retries.hpp"
#include "master/transaction.hpp"
#include "port/port.hpp"

namespace fbsgw::device {

class DevicePoller final : public link::PortUser {
public:
    DevicePoller(link::Port& port, const process::ProcessImage& image) : port_{port}, image_{image} {}

    [[nodiscard]] std::span<PolledDevice* const> devices() const { return devices_; }
    void set_devices(std::vector<PolledDevice*> devices);
    // Ends the transaction in hand, if it is with this device.
    void release(const PolledDevice& device, Time now);
    // After a device has got or lost a write from outside.
    void follow_writes(PolledDevice& device, Time now);

    // After a scan that has left changes in a device's outputs.
    void follow_outputs(Time now) { next_choice_ = now; }

    // Asks for the port when a request is due, and lets writes expire. True if it calls for a scan.
    bool follow_time(Now& now);
    [[nodiscard]] Load load() const;

    // One request for each turn, but for the read and the write that change a bit.
    [[nodiscard]] bool wants_port() const override { return is_due_ && !holds_port_; }
    void take_port(Time /*now*/) override { holds_port_ = true; }
    bool poll(Now& now) override;
    [[nodiscard]] bool holds_port() const override { return holds_port_; }
    void refuse_port(Time now) override;
    [[nodiscard]] bool needs_8_bits() const override;
    [[nodiscard]] std::string_view name() const override { return "devices"; }

private:
    enum class Job : std::uint8_t { poll, setting, output };
    struct Choice {
        PolledDevice* device = nullptr;
        Job job = Job::poll;
    };
    // For each job, the most urgent of the devices that have one due.
    struct Candidates {
        PolledDevice* reader = nullptr;
        Time read_deadline = never;
        unsigned reads_due = 0;
        PolledDevice* suspect = nullptr; // of those whose read is due, the one with the most failures
        unsigned suspects = 0;
        PolledDevice* writer = nullptr;
        PolledDevice* output = nullptr;
        std::pair<unsigned, Time> output_rank{};
    };

    [[nodiscard]] LineCost usual_cost(const PolledDevice& device) const;
    Choice choose(Time now);
    void consider(PolledDevice& device, Candidates& candidates, Time now);
    Choice choose_setting_or_poll(const Candidates& candidates, Time now);
    Time held_until(PolledDevice& device, Time now);

    bool begin_next(Time now);
    bool begin(Time now);
    bool renew_output(Time now);
    void send();
    void end(link::Fault fault, Time now);
    void end_read(link::Fault fault, Time now);
    bool end_output(link::Fault fault, Time now);
    void give_up_port(Time now);

    link::Port& port_;
    const process::ProcessImage& image_;
    link::Channel& channel_ = port_.channel();
    std::vector<PolledDevice*> devices_;
    bool is_due_ = false;
    bool has_backlog_ = false; // the last choice has passed over a device that was due
    bool holds_port_ = false;
    bool has_set_offline_ = false; // which has changed `ok` relays
    Time next_choice_{};
    Time next_expiry_ = never;
    bool has_terminals_ = false;
    Time settings_since_ = never; // they have been due without a break
    Time outputs_since_ = never;

    Choice in_hand_;
    bool last_was_output_ = false;
    bool last_other_was_setting_ = false;
    std::span<const Place> read_;
    Request request_;
    link::Transaction transaction_{channel_};
    link::Retries retries_{channel_};
};

} // namespace fbsgw::device
