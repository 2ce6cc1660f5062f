// What the listeners make of browsers, of clients that are set up wrongly, of RTU in a stream, and of broadcasts.
#include "base/text.hpp"
#include "support/bench.hpp"
#include "support/network_client.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

using link::Protocol;

struct Listening {
    explicit Listening(Protocol protocol, const std::string& yaml = {}, NetworkSlaveOptions options = {},
                       const Access& access = {})
        : bench{yaml}, reception{bench.cpu(), protocol, fatek::Checksum::check, access, options} {}

    // Bad frames, wrong protocol, wrong station.
    [[nodiscard]] std::string counts() const {
        const auto& counts = reception.faults().counts();
        return fmt::format("{} {} {}", counts.bad_frames, counts.wrong_protocol, counts.wrong_station);
    }
    [[nodiscard]] bool says(std::string_view words) const {
        return reception.faults().last().find(words) != std::string::npos;
    }

    Bench bench;
    NetworkSlave reception;
    NetworkClient client{reception};
};

constexpr NetworkSlaveOptions over_udp{Transport::datagram};

// Each protocol's way to write 7 to R0.
Frame writes_of_r0() {
    return fatek_frame("014701R000000007") + rtu("01 06 0000 0007") + mbap(1, "01 06 0000 0007");
}

std::vector<Frame> browser_openings() {
    return {text("POST / HTTP/1.1\r\nHost: a\r\n\r\n"),
            text("GET /" + repeated("a", 300)),
            text("\r\nPUT http://a/"),
            text("OPTIONS * HTTP/1.1\r\n"),
            text("CONNECT a:500 HTTP/1.1\r\n"),
            text("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"),
            text("m-Search.2 /"),
            hex("16 0301 0200 01 0001FC 0303"),
            hex("16 0303 4000 01 004E20 0303"),
            hex("16 0301 29CB 01 0029C7 0303"),                            // its first eight bytes have a right CRC
            hex("0003 0040 2112A442 000102030405060708090A0B"),            // TURN
            hex("0054 0001 0040 2112A442 000102030405060708090A0B 0006")}; // ICE
}

} // namespace

TEST_CASE("listeners: a read outside the Modbus map is counted, with its cure") {
    Listening gateway{Protocol::modbus_tcp};
    CHECK(gateway.client.send(mbap(1, "01 04 0064 0002")) == mbap(1, "01 84 02"));
    CHECK((gateway.says("2 from address 100 with function 04") && gateway.says("window")));
    CHECK(gateway.client.send(mbap(1, "01 03 24B8 0001")) == mbap(1, "01 83 02"));
    CHECK((gateway.says("address 9400 with function 03") && !gateway.says("window")));
    CHECK(gateway.client.send(mbap(1, "01 03 0000 0001")) == mbap(1, "01 03 02 0000"));
    CHECK(gateway.reception.faults().counts().wrong_address == 2);
}

TEST_CASE("listeners: what a browser opens with is closed unserved, however it is split") {
    CHECK(rtu("16 03 0129 CB01") == hex("16 0301 29CB 01 0029"));
    for (const auto protocol : {Protocol::fatek, Protocol::modbus_tcp, Protocol::modbus_rtu}) {
        Listening gateway{protocol};
        for (const auto& opening : browser_openings()) {
            for (const std::size_t piece : {1U, 2U, 3U, 4U, 5U, 6U, 7U, 8U, 9U, 1000U}) {
                CAPTURE(opening);
                CAPTURE(piece);
                NetworkClient page{gateway.reception};
                CHECK(page.send_in_pieces(opening + writes_of_r0(), piece).empty());
                CHECK(page.is_closed());
            }
        }
        CHECK(gateway.bench.get("R0") == 0);
    }
}

TEST_CASE("listeners: no length of a ClientHello passes for an RTU request") {
    Listening gateway{Protocol::modbus_rtu};
    unsigned served = 0;
    for (unsigned length = 45; length < 0x10000; ++length) {
        auto hello = hex("16 0301 0000 01 0000");
        const auto record = std::min(length + 4, 0x4000U);
        hello.bytes[3] = high_byte(record);
        hello.bytes[4] = low_byte(record);
        hello.bytes[7] = high_byte(length);
        NetworkClient page{gateway.reception};
        page.send(hello);
        served += page.is_closed() ? 0U : 1U;
        length += length > 0x4000 ? 255 : 0;
    }
    CHECK(served == 0);
}

TEST_CASE("listeners: a browser's datagram is dropped whole") {
    Listening gateway{Protocol::fatek, {}, over_udp};
    for (const auto& opening : browser_openings()) {
        CHECK(gateway.client.send_datagram(opening + writes_of_r0()).empty());
    }
    CHECK(gateway.counts() == fmt::format("0 {} 0", browser_openings().size()));
}

TEST_CASE("listeners: a request in a QUIC packet's connection ID is dropped, and a padded datagram is served") {
    const auto ciphertext = hex(repeated("9C 41 E7 05", 300));
    Listening fatek{Protocol::fatek, {}, over_udp};
    CHECK(fatek.client.send_datagram(hex("43") + fatek_frame("01410") + ciphertext).empty());
    CHECK(fatek.client.send_datagram(fatek_frame("01410") + ciphertext).empty());
    CHECK(fatek.says("QUIC"));
    CHECK(fatek.client.send_datagram(fatek_frame("014EA") + hex(repeated("00", 1400))) == fatek_frame("014EA"));
    Listening modbus{Protocol::modbus_tcp, {}, over_udp};
    CHECK(modbus.client.send_datagram(mbap(0x4300, "01 06 0000 0007") + ciphertext).empty());
    CHECK(modbus.bench.get("R0") == 0);
}

TEST_CASE("listeners: a client whose first bytes only resemble a browser's is served") {
    Listening fatek{Protocol::fatek};
    for (const auto& noise : {text(""), text("\r\n"), text("ID0042"), text("hello world\r\n"), text("GET "), hex("00"),
                              hex("FF FB 01"), hex("16"), hex("00 01 00 00")}) {
        for (const std::size_t piece : {1U, 100U}) {
            CHECK(NetworkClient{fatek.reception}.send_in_pieces(noise + fatek_frame("014EA"), piece) ==
                  fatek_frame("014EA"));
        }
    }
    CHECK(fatek.client.send(fatek_frame("014EA") + text("GET / HTTP/1.1") + fatek_frame("014EB")) ==
          fatek_frame("014EA") + fatek_frame("014EB"));

    Listening tcp{Protocol::modbus_tcp};
    for (const unsigned transaction : {0x1603U, 0x4745U, 0x0001U, 0x0D0AU}) {
        CHECK(NetworkClient{tcp.reception}.send_in_pieces(mbap(transaction, "01 03 0000 0001"), 1) ==
              mbap(transaction, "01 03 02 0000"));
    }

    Listening rtu_22{Protocol::modbus_rtu, "station: 22"};
    CHECK(rtu_22.client.send_in_pieces(rtu("16 03 0100 0001"), 1) == rtu("16 03 02 0000"));
    CHECK(NetworkClient{rtu_22.reception}.send(rtu("16 07")) == rtu("16 87 01"));
}

TEST_CASE("listeners: a Modbus TCP request whose start is also an RTU request is still served") {
    const auto start = rtu("01 03 0000 0006");
    Listening gateway{Protocol::modbus_tcp};
    gateway.client.send(start);
    CHECK(gateway.client.send(hex("0000 0001")).first(4) == start.first(4));
}

TEST_CASE("listeners: a FATEK client's mistakes are counted, and each cure is logged once") {
    Listening gateway{Protocol::fatek};
    for (unsigned round = 0; round < 3; ++round) {
        CHECK(gateway.client.send(marked("014000")).empty());
        CHECK(gateway.says("'checksum: ignore'"));
        CHECK(gateway.client.send(fatek_frame("0040")).empty());
        CHECK(gateway.says("for a reply, ask station 1"));
        CHECK(gateway.client.send(fatek_frame(fmt::format("0{}40", 5 + round))).empty());
        CHECK(gateway.says(fmt::format("asks station {}, but this gateway is station 1", 5 + round)));
        CHECK(gateway.client.send(marked("0G40")).empty());
        CHECK(gateway.client.send(text("0140C7\r\n")).empty());
        CHECK(gateway.says("no FATEK frame"));
        CHECK(gateway.client.send(fatek_frame("014EA") + text("\r\n")) == fatek_frame("014EA"));
    }
    CHECK(gateway.counts() == "9 0 6");
    CHECK(gateway.reception.faults().take_news().size() == 4);
}

TEST_CASE("listeners: each names the protocol of another's request") {
    const std::array requests{std::tuple{Protocol::fatek, fatek_frame("0140"), "'protocol: fatek-tcp'"},
                              std::tuple{Protocol::modbus_tcp, mbap(0, "01 03 0000 0001"), "'protocol: modbus-tcp'"},
                              std::tuple{Protocol::modbus_tcp, mbap(2, "01 03 0000 0001"), "'protocol: modbus-tcp'"},
                              std::tuple{Protocol::modbus_rtu, rtu("01 03 0000 0001"), "'protocol: modbus-rtu-tcp'"},
                              std::tuple{Protocol::modbus_rtu, rtu("01 03 0000 000A"), "'protocol: modbus-rtu-tcp'"},
                              std::tuple{Protocol::modbus_rtu, rtu("02 03 0064 0001"), "'protocol: modbus-rtu-tcp'"},
                              std::tuple{Protocol::modbus_rtu, rtu("02 11"), "'protocol: modbus-rtu-tcp'"},
                              std::tuple{Protocol::modbus_ascii, ascii("01 03 0000 0001"), "Modbus ASCII"}};
    for (const auto own : {Protocol::fatek, Protocol::modbus_tcp, Protocol::modbus_rtu}) {
        for (const auto& [protocol, request, cure] : requests) {
            if (protocol != own) {
                INFO(name_of(own), " gets ", Frame{request});
                Listening gateway{own};
                CHECK(gateway.client.send(request).empty());
                CHECK(gateway.counts() == "0 1 0");
                CHECK(gateway.says(cure));
            }
        }
        Listening gateway{own};
        gateway.client.send(text("GET / HTTP/1.1\r\n\r\n"));
        CHECK(gateway.says("opens with HTTP"));
    }
}

TEST_CASE("listeners: an RTU client's second try is not taken for the rest of a Modbus TCP frame") {
    Listening gateway{Protocol::modbus_tcp};
    gateway.client.send(rtu("01 03 0000 000A"));
    CHECK(gateway.client.send(rtu("01 03 0000 000A")).empty());
    CHECK(gateway.client.is_closed());
}

TEST_CASE("listeners: Modbus over UDP counts a short datagram, and never answers an exception") {
    Listening gateway{Protocol::modbus_tcp, {}, over_udp};
    CHECK(gateway.client.send_datagram(mbap(1, "01 03 0000 0001").first(11)).empty());
    CHECK(gateway.client.send_datagram(mbap(2, "01 83 02")).empty());
    CHECK(gateway.client.send_datagram(mbap(3, "09 03 0000 0001")) == mbap(3, "09 83 0A"));
    CHECK(gateway.counts() == "2 0 1");
}

TEST_CASE("listeners: RTU requests are found in a stream, in pieces of any size") {
    const auto inner = rtu("01 06 0005 0063"); // as data, this is no request
    const auto requests = rtu("01 10 0000 0004 08" + to_hex_bytes(inner)) + rtu("FF 03 0005 0001") +
                          rtu("01 08 0000 1234") + rtu("01 41 0102") + rtu("09 03 0000 0001");
    const auto replies =
        rtu("01 10 0000 0004") + rtu("FF 03 02 0000") + rtu("01 08 0000 1234") + rtu("01 C1 01") + rtu("09 83 0A");
    for (std::size_t piece = 1; piece <= requests.size(); ++piece) {
        Listening gateway{Protocol::modbus_rtu};
        CHECK(gateway.client.send_in_pieces(requests, piece) == replies);
        CHECK(gateway.counts() == "0 0 1");
    }
}

TEST_CASE("listeners: after a damaged RTU request the next is served, and nothing inside the damaged one is") {
    const auto read = rtu("01 03 0005 0001");
    const auto zero = rtu("01 03 02 0000");
    Listening gateway{Protocol::modbus_rtu};
    const auto holds_write = hex("01 10 0000 0004 08") + rtu("01 06 0005 0063") + hex("0000");
    for (const auto& damaged : {hex("01 03 0005 0001 0000"), holds_write, hex("01 03 00"), hex("00"), hex("FF"),
                                hex("01 41 0102 0000"), rtu("01 83 02"), text(repeated("\xAA", 600))}) {
        CAPTURE(damaged);
        CHECK(gateway.client.send(damaged).empty());
        CHECK(gateway.client.send(read) == zero);
        CHECK(gateway.client.send(damaged + read) == zero);
    }
    CHECK(gateway.client.send(hex("01 10 0000 0064 C8 0001")).empty());
    CHECK(gateway.client.send(read) == zero);
    Listening fresh{Protocol::modbus_rtu};
    fresh.client.send(hex("01 03 0005 0001 0000"));
    CHECK(fresh.counts() == "1 0 0");
}

TEST_CASE("listeners: an RTU client's requests are routed, within the listener's rules") {
    Listening gateway{Protocol::modbus_rtu, "routes: [{unit: 5, port: 2}]", {}, {Access::Level::read_only, {}}};
    CHECK(gateway.client.send(rtu("05 06 0000 0001") + rtu("01 06 0000 0001")) == rtu("05 86 01") + rtu("01 86 01"));
    gateway.client.send(rtu("05 03 0000 0001") + rtu("05 04 0000 0001"));
    CHECK(gateway.bench.await(2) == rtu("05 03 0000 0001"));
    gateway.bench.receive(2, rtu("05 03 02 002A"));
    gateway.bench.advance(2s);
    CHECK(gateway.client.received() == rtu("05 03 02 002A") + rtu("05 84 0B"));
}

TEST_CASE("broadcasts: without a route, units 0 and 255 are the gateway") {
    Listening tcp{Protocol::modbus_tcp, "routes: [{unit: 2-254, port: 2}]"};
    CHECK(tcp.client.send(mbap(1, "00 06 0000 0007") + mbap(2, "FF 03 0000 0001")) ==
          mbap(1, "00 06 0000 0007") + mbap(2, "FF 03 02 0007"));
    Listening serial_framing{Protocol::modbus_rtu};
    CHECK(serial_framing.client.send(rtu("00 06 0000 0007") + rtu("00 03 0000 0001")).empty());
    CHECK(serial_framing.bench.get("R0") == 7);
    CHECK(serial_framing.counts() == "0 0 1");
}

TEST_CASE("broadcasts: a routed write goes out once, and is confirmed after the turnaround delay") {
    Listening gateway{Protocol::modbus_tcp, "routes: [{unit: 0, port: 2}]"};
    for (const auto& [request, reply] : {std::pair{"00 06 0000 0007", "00 06 0000 0007"},
                                         {"00 05 0001 FF00", "00 05 0001 FF00"},
                                         {"00 10 0000 0002 04 0007 0008", "00 10 0000 0002"},
                                         {"00 0F 0013 000A 02 CD01", "00 0F 0013 000A"},
                                         {"00 16 0004 00F2 0025", "00 16 0004 00F2 0025"}}) {
        gateway.client.send(mbap(9, request));
        CHECK(gateway.bench.await(2) == rtu(request));
        gateway.bench.advance(90ms);
        CHECK(gateway.client.received().empty());
        CHECK(gateway.bench.await(2, 100ms).empty());
        CHECK(gateway.client.received() == mbap(9, reply));
    }
    CHECK(gateway.bench.get("R0") == 0);
    gateway.bench.cpu().set_online(2, false);
    CHECK(gateway.client.send(mbap(1, "00 06 0000 0007")) == mbap(1, "00 86 0A"));
}

TEST_CASE("broadcasts: a read, a malformed write and a forbidden one are refused, and not sent") {
    Listening gateway{Protocol::modbus_tcp, "routes: [{unit: 0-5, port: 2}]"};
    for (const auto& [request, reply] : {std::pair{"00 03 0000 0001", "00 83 01"},
                                         {"00 17 0000 0001 0000 0001 02 0001", "00 97 01"},
                                         {"00 41", "00 C1 01"},
                                         {"00 06 0000", "00 86 03"},
                                         {"00 10 0000 0002 04 0007", "00 90 03"}}) {
        CHECK(gateway.client.send(mbap(1, request)) == mbap(1, reply));
    }
    CHECK(gateway.counts() == "0 0 3");
    NetworkSlave read_only{gateway.bench.cpu(), Protocol::modbus_tcp, {}, {Access::Level::read_only, {}}};
    CHECK(NetworkClient{read_only}.send(mbap(1, "00 06 0000 0007")) == mbap(1, "00 86 01"));
    NetworkSlave fatek{gateway.bench.cpu(), Protocol::fatek, {}, {Access::Level::read_write, {}}};
    CHECK(NetworkClient{fatek}.send(fatek_frame("004601R00000") + fatek_frame("00410")).empty());
    CHECK(gateway.bench.await(2).empty());
}

TEST_CASE("broadcasts: RTU and FATEK clients get no reply, nor does Modbus TCP if the listener says so") {
    for (const auto& [protocol, request, on_line] :
         {std::tuple{Protocol::modbus_rtu, rtu("00 06 0000 0007"), rtu("00 06 0000 0007")},
          {Protocol::modbus_tcp, mbap(1, "00 06 0000 0007"), rtu("00 06 0000 0007")},
          {Protocol::fatek, fatek_frame("004701R000000007"), fatek_frame("004701R000000007")}}) {
        Listening gateway{
            protocol, "routes: [{unit: 0, port: 2}]", {Transport::stream, protocol != Protocol::modbus_tcp}};
        gateway.client.send(request);
        CHECK(gateway.bench.await(2) == on_line);
        gateway.bench.advance(2s);
        CHECK(gateway.client.received().empty());
    }
}

TEST_CASE("routes: units 248 to 255 can be routed") {
    Listening gateway{Protocol::modbus_tcp, "routes: [{unit: 248-255, port: 2}]"};
    for (const std::string unit : {"F8", "FE", "FF"}) {
        gateway.client.send(mbap(1, unit + "03 0000 0001"));
        CHECK(gateway.bench.await(2) == rtu(unit + "03 0000 0001"));
        gateway.bench.receive(2, rtu(unit + "03 02 002A"));
        gateway.bench.advance(100ms);
        CHECK(gateway.client.received() == mbap(1, unit + "03 02 002A"));
    }
}

TEST_CASE("routes: the check says where the gateway's own memory is left") {
    for (const auto& [routes, words] : {std::pair{"{unit: 1, port: 2}", "only as unit 255"},
                                        {"{unit: 1, port: 2}, {unit: 255, port: 2}", "only as unit 0"},
                                        {"{unit: 1, port: 2}, {unit: 255, port: 2}, {unit: 0, port: 2}", "no longer"},
                                        {"{unit: 255, port: 2, protocol: fatek}", "FATEK stations end at 254"},
                                        {"{unit: 256, port: 2}", "from 0 to 255"}}) {
        CHECK(diagnostics_of(fmt::format("ports: {{2: {{device: a}}}}\nroutes: [{}]", routes)).find(words) !=
              std::string::npos);
    }
}

} // namespace fbsgw::test
