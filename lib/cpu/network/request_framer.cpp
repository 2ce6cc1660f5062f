#include "cpu/network/request_framer.hpp"

#include "modbus/pdu.hpp"
#include "modbus/rtu_stream.hpp"

namespace fbsgw {
namespace {

using link::Protocol;

// Fewer stray bytes than this are a line end or a glitch, and no attempt at a frame.
constexpr std::size_t shortest_attempt = 4;

bool is_browser(BrowserProtocol protocol) {
    return protocol != BrowserProtocol::none && protocol != BrowserProtocol::undecided;
}

// A read of station 22 opens as a TLS record does. The CRC alone does not tell them apart, since a page can pad its
// ClientHello to a length that passes for one. But then the number of registers is impossible.
BrowserProtocol tell_tls_from_rtu(Bytes opening) {
    constexpr std::size_t count_at = 4;
    if (opening.size() < modbus::rtu::request_length(opening).usual) {
        return BrowserProtocol::undecided;
    }
    const bool is_read =
        modbus::rtu::standard_request_at(opening) != 0 && word_at(opening, count_at) <= modbus::most_registers_read;
    return is_read ? BrowserProtocol::none : BrowserProtocol::tls;
}

// A page's server chooses up to 20 bytes near the start of a QUIC packet, and can name the address that it goes to: RFC
// 9000 section 21.5. Ciphertext then fills the datagram to 1200 bytes or more, where a client has requests or padding.
bool is_quic(Protocol protocol, Bytes datagram) {
    constexpr std::size_t shortest_first_datagram = 1200; // sections 8.2.1 and 14.1
    if (datagram.size() < shortest_first_datagram) {
        return false;
    }
    const auto next_cut = [&] { return link::find_frame(protocol, datagram, {}, false); };
    for (auto bounds = next_cut(); bounds.noise == 0 && bounds.frame != 0; bounds = next_cut()) {
        datagram = datagram.subspan(bounds.frame);
    }
    return std::ranges::any_of(datagram, [](std::uint8_t byte) { return byte > '~' && byte != 0xFF; });
}

} // namespace

std::optional<FrameBounds> RequestFramer::find_frame(Bytes input, Client::Framing& framing) {
    if (is_datagram_ && !framing.is_screened && is_quic(protocol_, input)) {
        faults_.browser(BrowserProtocol::quic);
        return std::nullopt;
    }
    if (protocol_ == Protocol::modbus_tcp) {
        return cut_modbus_tcp(input, framing);
    }
    if (!framing.is_screened) {
        const auto seen = screen(input);
        if (is_browser(seen)) {
            faults_.browser(seen);
            return std::nullopt;
        }
        if (seen == BrowserProtocol::undecided && !is_datagram_) {
            return FrameBounds{};
        }
        framing.is_screened = true;
    }
    return protocol_ == Protocol::fatek ? cut_fatek(input) : cut_modbus_rtu(input, framing);
}

BrowserProtocol RequestFramer::screen(Bytes opening) const {
    const auto seen = browser_protocol_of(opening);
    if (protocol_ != Protocol::modbus_rtu) {
        return seen;
    }
    if (seen == BrowserProtocol::tls) {
        return tell_tls_from_rtu(opening);
    }
    // A short request can be whole while it is still undecided, and its client then waits for the reply.
    const bool is_request = seen == BrowserProtocol::undecided && modbus::rtu::request_at(opening) == opening.size();
    return is_request ? BrowserProtocol::none : seen;
}

// Nothing that a browser opens with is a valid header, and the first bad header is the end. So this framer needs no
// screen, which would mistake some transaction numbers for TLS.
std::optional<FrameBounds> RequestFramer::cut_modbus_tcp(Bytes input, Client::Framing& framing) {
    const auto found = modbus::tcp::find_frame(input);
    if (found.noise != 0 || (is_datagram_ && found.frame == 0)) {
        if (count_foreign_request(input) == 0) {
            const auto seen = browser_protocol_of(input);
            is_browser(seen) ? faults_.browser(seen) : faults_.malformed(protocol_);
        }
        return std::nullopt;
    }
    // An RTU read from address 0 does make a valid header. One alone may still be the start of a true frame, but the
    // client's next try must not become that frame's data.
    if (const auto first = framing.is_screened ? 0 : modbus::rtu::standard_request_at(input); first != 0) {
        const bool is_repeated = modbus::rtu::standard_request_at(input.subspan(first)) != 0;
        if (is_repeated || first == input.size()) {
            faults_.foreign_request(Protocol::modbus_rtu, is_datagram_);
        }
        if (is_repeated) {
            return std::nullopt;
        }
    }
    framing.is_screened = framing.is_screened || found.frame != 0;
    return found;
}

FrameBounds RequestFramer::cut_modbus_rtu(Bytes input, Client::Framing& framing) {
    auto found = modbus::rtu::cut_stream(input, framing.unfinished);
    // The start of a long write can pass for a whole Modbus TCP frame.
    const bool is_under_way =
        found == FrameBounds{} && input.size() >= 2 && modbus::rtu::request_length(input).is_fixed;
    if ((found.noise != 0 || found.frame == 0) && !is_under_way) {
        if (const auto foreign = count_foreign_request(input); foreign != 0) {
            found = {foreign, 0};
        } else if (found.noise >= shortest_attempt) {
            faults_.malformed(protocol_);
        }
    }
    framing.unfinished = found == FrameBounds{} ? input.size() : 0;
    return found;
}

// A Modbus frame may well hold the bytes of STX and ETX.
FrameBounds RequestFramer::cut_fatek(Bytes input) {
    const auto found = fatek::find_frame(input);
    const bool has_frame =
        found.frame != 0 && fatek::decode(input.subspan(found.noise, found.frame), fatek::Checksum::ignore);
    if (has_frame) {
        return found;
    }
    if (const auto foreign = count_foreign_request(input); foreign != 0) {
        return {foreign, 0};
    }
    if (found.frame != 0 || found.noise >= shortest_attempt || (is_datagram_ && found == FrameBounds{})) {
        faults_.malformed(protocol_);
    }
    return found;
}

std::size_t RequestFramer::count_foreign_request(Bytes input) {
    const auto request = foreign_request_at(input, protocol_);
    if (!request) {
        return 0;
    }
    faults_.foreign_request(request->protocol, is_datagram_);
    return request->length;
}

} // namespace fbsgw
