// Finds the requests in what a listener's clients send, and says what is wrong with the rest.
#pragma once

#include "base/client.hpp"
#include "cpu/network/client_faults.hpp"

namespace fbsgw {

enum class Transport : std::uint8_t { stream, datagram };

class RequestFramer {
public:
    // `protocol` is FATEK, Modbus TCP or Modbus RTU.
    RequestFramer(link::Protocol protocol, Transport transport, ClientFaults& faults)
        : protocol_{protocol}, is_datagram_{transport == Transport::datagram}, faults_{faults} {}

    // Nothing if none of the input may be served, and a stream is to be closed.
    std::optional<FrameBounds> find_frame(Bytes input, Client::Framing& framing);

private:
    [[nodiscard]] BrowserProtocol screen(Bytes opening) const;
    std::optional<FrameBounds> cut_modbus_tcp(Bytes input, Client::Framing& framing);
    FrameBounds cut_modbus_rtu(Bytes input, Client::Framing& framing);
    FrameBounds cut_fatek(Bytes input);
    // Returns the request's length, or 0 if there is none.
    std::size_t count_foreign_request(Bytes input);

    link::Protocol protocol_;
    bool is_datagram_;
    ClientFaults& faults_;
};

} // namespace fbsgw
