// The devices of one port or remote, as one user of it: whose request is next, and that request's transaction.
#pragma once

#include "device/polled_device.hpp"
#include "master/retries.hpp"
#include "master/transaction.hpp"
#include "port/port.hpp"

namespace fbsgw::device {

class DevicePoller final : public link::PortUser {
public:
    explicit DevicePoller(link::Port& port) : port_{port} {}

    [[nodiscard]] std::span<PolledDevice* const> devices() const { return devices_; }
    void set_devices(std::vector<PolledDevice*> devices);
    // Ends the transaction in hand, if it is with this device.
    void release(const PolledDevice& device, Time now);
    // After a device has got or lost a write from outside.
    void follow_writes(PolledDevice& device, Time now);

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
    struct Choice {
        PolledDevice* device = nullptr;
        bool is_write = false;
    };

    [[nodiscard]] LineCost usual_cost(const PolledDevice& device) const;
    Choice choose(Time now);
    Time held_until(PolledDevice& device, Time now);

    bool begin_next(Time now);
    void begin(Time now);
    void send();
    void end(link::Fault fault, Time now);
    void end_read(link::Fault fault, Time now);
    void give_up_port(Time now);

    link::Port& port_;
    link::Channel& channel_ = port_.channel();
    std::vector<PolledDevice*> devices_;
    bool is_due_ = false;
    bool has_backlog_ = false; // the last choice has passed over a device that was due
    bool holds_port_ = false;
    bool has_set_offline_ = false; // which has changed `ok` relays
    Time next_choice_{};
    Time next_expiry_ = never;
    Time writing_since_ = never;

    Choice in_hand_;
    bool last_was_write_ = false;
    std::span<const Place> read_;
    Request request_;
    link::Transaction transaction_{channel_};
    link::Retries retries_{channel_};
};

} // namespace fbsgw::device
