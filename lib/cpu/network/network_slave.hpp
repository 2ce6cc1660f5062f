// Takes the requests of one listener's clients, and has each served by the CPU or passed on to a port.
#pragma once

#include "cpu/cpu.hpp"
#include "cpu/network/request_framer.hpp"

namespace fbsgw {

// What is not part of the protocol.
struct NetworkSlaveOptions {
    Transport transport = Transport::stream;
    // Whether a Modbus TCP client is told that its routed broadcast has gone out.
    bool replies_to_broadcast = true;
};

class NetworkSlave {
public:
    // `protocol` is FATEK, Modbus TCP or Modbus RTU.
    NetworkSlave(Cpu& cpu, link::Protocol protocol, fatek::Checksum checksum, const Access& access,
                 NetworkSlaveOptions options = {})
        : cpu_{cpu}, protocol_{protocol}, checksum_{checksum}, options_{options}, guard_{access} {}
    NetworkSlave(const NetworkSlave&) = delete;
    NetworkSlave& operator=(const NetworkSlave&) = delete;

    // An RequestHandler. The CPU has been told the time.
    std::optional<std::size_t> answer(Bytes input, Client& client);

    [[nodiscard]] AccessControl& guard() { return guard_; }
    [[nodiscard]] const AccessControl& guard() const { return guard_; }
    [[nodiscard]] ClientFaults& faults() { return faults_; }
    [[nodiscard]] const ClientFaults& faults() const { return faults_; }

private:
    std::optional<std::size_t> answer_one(Bytes input, Client& client);
    std::optional<std::size_t> frame_and_answer(Bytes input, Client& client);
    [[nodiscard]] const UnitRoute* route_for(std::uint8_t unit) const;
    [[nodiscard]] bool is_own_unit(std::uint8_t unit) const;

    void answer_modbus_tcp(Bytes frame, Client& client);
    void answer_modbus_rtu(Bytes frame, Client& client);
    void serve_modbus(Bytes request);
    // For a unit that is not ours. True if it has put an exception in the reply.
    bool route_or_refuse(Bytes message, std::uint16_t transaction, Client& client);
    modbus::Exception judge_routed(Bytes message);
    void pass_on_modbus(Bytes request, std::uint16_t transaction, const UnitRoute& route, Client& client);

    void answer_fatek(Bytes frame, Client& client);
    void pass_on_fatek(const fatek::Frame& request, const UnitRoute& route, Client& client);
    void send_reply(Client& client);

    Cpu& cpu_;
    link::Protocol protocol_;
    fatek::Checksum checksum_;
    NetworkSlaveOptions options_;
    AccessControl guard_;
    ClientFaults faults_;
    RequestFramer framer_{protocol_, options_.transport, faults_};
    // Shared with the routed requests, which may outlast a reload that ends this listener.
    std::shared_ptr<modbus::Counters> counters_ = std::make_shared<modbus::Counters>();
    Buffer reply_;
};

} // namespace fbsgw
