// A port, and who holds it: the instructions in the order that they asked, by turns with the routed requests, and
// otherwise the slave.
#pragma once

#include "base/log_rate_limit.hpp"
#include "instruction/instruction.hpp"
#include "port/port_slave.hpp"
#include "port/routed_requests.hpp"

namespace fbsgw::link {

class Port {
public:
    Port(RegisterFile& memory, Host& host, PortNumber number, Slaves& slaves)
        : channel_{memory, host, number}, slave_{channel_, slaves} {}

    [[nodiscard]] Channel& channel() { return channel_; }
    [[nodiscard]] const Channel& channel() const { return channel_; }
    [[nodiscard]] const Instruction* holder() const { return holder_; }
    [[nodiscard]] bool is_high_speed_slave() const { return is_high_speed_slave_; }
    [[nodiscard]] bool owes_reply() const { return slave_.owes_reply(); }
    [[nodiscard]] RoutedRequests& routed_requests() { return routed_requests_; }
    [[nodiscard]] const RoutedRequests& routed_requests() const { return routed_requests_; }

    // The one line that suits the slave and every instruction, for a modem, which cannot change it in a call.
    [[nodiscard]] Line common_line() const;

    void use(const Edition& edition, const PortOptions& options);
    void attach(Instruction& instruction);
    void detach(const Instruction& instruction);

    // The port's parts of a scan, in this order, with the program before read_settings() and the instructions after it.
    void show_ready();
    void read_settings(std::uint8_t station, bool running, Time now);
    // When an instruction has begun or ceased to wait.
    void update_queue(Instruction& instruction);
    // Returns the instruction that has got the port, if one has.
    Instruction* grant(Time now);

    // Works the line. `ended` is a transaction, and `served` a frame that came to the slave.
    enum class Progress : std::uint8_t { none, served, ended };
    Progress poll(Now& now);

private:
    [[nodiscard]] bool is_between_transactions() const;
    Progress poll_courier(Now& now);

    Channel channel_;
    PortSlave slave_;
    RoutedRequests routed_requests_{channel_};
    bool is_couriers_turn_ = true;
    InvalidSettings invalid_ = 0;
    LogRateLimit invalid_logged_;
    bool is_high_speed_slave_ = false;

    std::vector<Instruction*> instructions_;
    std::vector<Instruction*> queue_;
    Instruction* holder_ = nullptr;
};

} // namespace fbsgw::link
