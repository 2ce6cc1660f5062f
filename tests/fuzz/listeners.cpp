// The listeners at the mercy of their clients. Units 0 and 2 are routed to a line that answers with the input too.
#include "fuzz/targets.hpp"
#include "support/network_client.hpp"

namespace fbsgw::fuzz {
namespace {

using link::Protocol;
using test::Frame;

const Setup& routing_gateway() {
    static const auto setup =
        test::config_of("ror: R5000-R5009\nmemory: {R5000: 42}\nroutes: [{unit: 0, port: 1}, {unit: 2, port: 1}]")
            ->setup;
    return setup;
}

// Short of full access, so that no client can change the station.
Access limited_access(Input& input) {
    return {input.byte() % 2 == 0 ? Access::Level::read_only : Access::Level::read_write, {}};
}

// Raw bytes, or a message in the framing that takes it past the framer.
Frame next_bytes(Protocol protocol, Input& input) {
    const bool is_raw = input.byte() % 2 == 0;
    const auto bytes = input.take(input.byte());
    if (is_raw || protocol == Protocol::fatek) {
        return is_raw ? Frame{bytes} : test::fatek_frame(as_text(bytes));
    }
    Buffer frame;
    protocol == Protocol::modbus_rtu ? modbus::rtu::encode(bytes, frame) : modbus::tcp::encode(1, bytes, frame);
    return Frame{frame.bytes()};
}

void answer_on_line(test::Bench& bench, Input& input) {
    if (!bench.sent(1).empty()) {
        bench.receive(1, next_bytes(Protocol::modbus_rtu, input));
        bench.advance(1s);
    }
}

} // namespace

void rtu_over_tcp(Input input) {
    test::Bench bench{routing_gateway()};
    NetworkSlave reception{bench.cpu(), Protocol::modbus_rtu, {}, limited_access(input)};
    test::NetworkClient client{reception};
    const auto read = test::rtu("01 03 1388 0001");
    const auto value = test::rtu("01 03 02 002A");
    require(client.send(read) == value, "a request is served");
    while (!input.empty()) {
        client.send(next_bytes(Protocol::modbus_rtu, input));
        require(client.unread() < modbus::rtu::longest_frame, "less than a frame is held back");
        answer_on_line(bench, input);
    }
    // The first try may complete what is held back.
    const auto replies = client.send(read) + client.send(read) + client.send(read);
    require(as_text(replies).find(as_text(value)) != std::string_view::npos, "the framer finds its place again");
}

void modbus_udp(Input input) {
    test::Bench bench{routing_gateway()};
    NetworkSlave reception{bench.cpu(), Protocol::modbus_tcp, {}, limited_access(input), {Transport::datagram}};
    test::NetworkClient client{reception};
    while (!input.empty()) {
        auto replies = client.send_datagram(next_bytes(Protocol::modbus_tcp, input));
        answer_on_line(bench, input);
        for (replies = replies + client.received(); !replies.empty();) {
            const auto size = modbus::tcp::find_frame(replies).frame;
            require(size != 0, "replies are whole frames");
            replies = replies.from(size);
        }
    }
    require(client.send_datagram(test::mbap(1, "01 03 1388 0001")) == test::mbap(1, "01 03 02 002A"),
            "no datagram disturbs the next");
}

// A page chooses all that follows these.
void browser(Input input) {
    static const std::array openings{test::text("GET /"),
                                     test::text("HEAD /"),
                                     test::text("POST /"),
                                     test::text("OPTIONS /"),
                                     test::hex("16 0301 0200 01 0001FC 0303"),
                                     test::hex("0003 0040 2112A442"),
                                     test::hex("0054 0001 0040 2112A442")};
    constexpr std::array protocols{Protocol::fatek, Protocol::modbus_tcp, Protocol::modbus_rtu};
    test::Bench bench{routing_gateway()};
    const auto protocol = protocols[input.byte() % protocols.size()];
    NetworkSlave reception{bench.cpu(), protocol, {}, {}};
    const auto& opening = openings[input.byte() % openings.size()];
    const auto piece = 1 + input.byte();
    Frame rest;
    while (!input.empty()) {
        rest = rest + next_bytes(protocol, input);
    }
    test::NetworkClient page{reception};
    require(page.send_in_pieces(opening + rest + test::text("\r\n"), piece).empty() && page.is_closed(),
            "a browser is closed unserved");
    test::NetworkClient{reception}.send_in_pieces(rest, piece);
}

} // namespace fbsgw::fuzz
