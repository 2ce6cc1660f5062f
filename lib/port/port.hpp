// A port, and whose turn it is on its line. While it is nobody's, the port's slave answers.
#pragma once

#include "base/rate_limit.hpp"
#include "port/port_slave.hpp"
#include "port/port_user.hpp"

namespace fbsgw::link {

// Users get the port in one of two ways, and the two kinds take turns:
// - in the scan, in the order that they asked. The ready relay is off meanwhile, as FUN150 and FUN151 need;
// - in the background, whenever the port is free, also in STOP. The program does not see it.
class Port {
public:
    Port(RegisterFile& memory, Host& host, PortNumber number, Slaves& slaves)
        : host_{host}, channel_{memory, host, number}, slave_{channel_, slaves} {}

    [[nodiscard]] Channel& channel() { return channel_; }
    [[nodiscard]] const Channel& channel() const { return channel_; }
    // The one that keeps the ready relay off, or null.
    [[nodiscard]] const PortUser* holder() const { return is_held_in_background_ ? nullptr : holder_; }
    [[nodiscard]] bool has_users() const { return holder_ != nullptr || !users_.empty(); }
    [[nodiscard]] bool has_waiting_user() const { return !waiting_.empty(); }
    [[nodiscard]] bool is_high_speed_slave() const { return is_high_speed_slave_; }
    [[nodiscard]] bool owes_reply() const { return slave_.owes_reply(); }
    // It asks the device. One that has no CTS line is always clear.
    [[nodiscard]] bool is_clear_to_send() const { return host_.clear_to_send(channel_.port()).value_or(true); }
    // How many requests its slave has answered.
    [[nodiscard]] std::uint64_t replies() const { return slave_.replies(); }
    // What its slave lets a master write, and what it has refused.
    [[nodiscard]] const AccessControl& guard() const { return slave_.guard(); }

    // The one line that suits the slave and every user, for a modem, which cannot change it in a call.
    [[nodiscard]] Line common_line() const;

    void use(const Edition& edition, const PortOptions& options);
    // A user that the setup gives this port.
    void attach(PortUser& user);
    void detach(const PortUser& user);
    // A background user has work. It gets turns for as long as it wants the port.
    void ask_in_background(PortUser& user);

    // The port's parts of a scan, in this order, with the program before read_settings() and the instructions after it.
    void show_ready();
    void read_settings(std::uint8_t station, bool running, Time now);
    void set_waiting(PortUser& user, bool is_waiting);
    // Returns the user that has got the port, if one has.
    PortUser* grant(Time now);

    // Works the line. `ended` is a transaction, and `served` a frame that came to the slave.
    enum class Progress : std::uint8_t { none, served, ended };
    Progress poll(Now& now) {
        if (is_unused()) {
            return Progress::none;
        }
        return poll_line(now);
    }

private:
    // It has no device, nobody wants it, and nothing is left over from when it had one.
    [[nodiscard]] bool is_unused() const {
        return !channel_.options().fitted && holder_ == nullptr && waiting_in_background_.empty() && !owes_reply() &&
               channel_.overdue.empty() && !channel_.wire.echo.is_due() && channel_.wire.input().empty();
    }
    Progress poll_line(Now& now);
    [[nodiscard]] bool is_between_transactions() const;
    bool grant_in_background(Time now);
    Progress poll_holder(Now& now);
    Progress poll_slave(Now& now);

    Host& host_;
    Channel channel_;
    PortSlave slave_;
    InvalidSettings invalid_ = 0;
    LogRateLimit invalid_logged_;
    bool is_high_speed_slave_ = false;

    std::vector<PortUser*> users_;
    std::vector<PortUser*> waiting_; // for the scan, in the order that they asked
    std::vector<PortUser*> waiting_in_background_;
    PortUser* holder_ = nullptr;
    bool is_held_in_background_ = false;
    bool is_scans_turn_ = false;
};

} // namespace fbsgw::link
