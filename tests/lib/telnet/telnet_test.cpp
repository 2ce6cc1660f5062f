// The bytes here are from RFC 854, 855 and 2217.
#include "support/frames.hpp"
#include "telnet/com_port.hpp"

#include <doctest/doctest.h>

#include <utility>

namespace fbsgw::test {
namespace {

using Agreement = telnet::ComPort::Agreement;
using link::LineError;

Frame com_port(const std::string& digits) {
    return hex("FFFA 2C " + digits + " FFF0");
}

struct TelnetClient {
    TelnetClient() {
        port.set_line({9600, 7, Parity::even, 1});
        port.begin();
    }

    Frame sent() { return Frame{std::exchange(port.output(), {})}; }

    Frame hear(Bytes bytes) {
        Frame data;
        port.receive(bytes, [&](Bytes piece, LineError error) {
            data = data + Frame{piece};
            errors.insert(errors.end(), piece.size(), error);
        });
        return data;
    }

    void agree() {
        hear(hex("FFFD2C"));
        sent();
    }

    telnet::ComPort port;
    std::vector<LineError> errors;
};

TEST_CASE("rfc2217: the line is set once the server agrees, and again on the next connection") {
    TelnetClient client;
    for (const auto* const dtr : {"05 08", "05 09"}) {
        CHECK(client.sent() == hex("FFFB00 FFFD00 FFFB03 FFFD03 FFFB2C"));
        CHECK(client.hear(text("banner")).empty());
        CHECK_FALSE(client.port.takes_data());
        client.hear(hex("FFFD2C"));
        CHECK(client.sent() == com_port("01 00002580") + com_port("02 07") + com_port("03 03") + com_port("04 01") +
                                   com_port("05 01") + com_port(dtr) + com_port("0A 1E") + com_port("0B 88") +
                                   com_port("0C 01"));
        CHECK(client.port.takes_data());
        client.port.set_dtr(false);
        CHECK(client.sent() == com_port("05 09"));
        client.port.begin();
    }
}

TEST_CASE("rfc2217: answers to our requests get no answer, and other options are refused") {
    TelnetClient client;
    client.agree();
    client.hear(hex("FFFB00 FFFD00 FFFB03 FFFD03 FFFD2C FFFB00 FFFE01 FFFC18"));
    CHECK(client.sent().empty());
    client.hear(hex("FFFB01 FFFD18 FFFB2C FFFB2C FFFE03 FFFE03"));
    CHECK(client.sent() == hex("FFFE01 FFFC18 FFFD2C FFFC03"));
    client.hear(hex("FFFE2C FFFD2C"));
    CHECK(client.port.agreement() == Agreement::refused);
}

TEST_CASE("rfc2217: FF is doubled in data and in values, and CR NUL is left alone") {
    TelnetClient client;
    client.agree();
    client.port.send(hex("01 FF FF 0D 00 0D"));
    CHECK(client.sent() == hex("01 FFFF FFFF 0D 00 0D"));
    client.port.set_line({65535, 8, Parity::space, 2});
    CHECK(client.sent() == com_port("01 0000 FFFF FFFF") + com_port("02 08") + com_port("03 05") + com_port("04 02"));
    client.port.discard_output();
    CHECK(client.sent() == com_port("0C 02"));
}

TEST_CASE("rfc2217: data comes out whole wherever the stream is split") {
    const auto stream = hex("01 FFFF 0D00 FFF1") + com_port("6B FFFF") + hex("F0 FFFB01") +
                        com_port("64" + repeated("41", 100)) + hex("FFFF FFFA 2C 6B FFF1 02");
    for (std::size_t split = 0; split <= stream.size(); ++split) {
        TelnetClient client;
        client.agree();
        const auto head = client.hear(stream.first(split));
        CHECK(head + client.hear(stream.from(split)) == hex("01 FF 0D00 F0 FF 02"));
        CHECK(client.port.carrier());
    }
}

TEST_CASE("rfc2217: a line error marks the next byte, but not the reply to a later request") {
    TelnetClient client;
    client.agree();
    client.hear(hex("01") + com_port("6A 64") + hex("02 03") + com_port("6A 08") + hex("04") + com_port("6A 02") +
                hex("05") + com_port("6A 60") + hex("06") + com_port("6A 04"));
    client.port.send(hex("00"));
    client.hear(hex("07"));
    CHECK(client.errors == std::vector{LineError::none, LineError::parity, LineError::none, LineError::framing,
                                       LineError::overrun, LineError::none, LineError::none});
}

TEST_CASE("rfc2217: the server can suspend our data, and DCD ends with the connection") {
    TelnetClient client;
    client.agree();
    client.hear(com_port("6C") + com_port("6B 88"));
    CHECK_FALSE(client.port.takes_data());
    client.hear(com_port("6D"));
    CHECK(client.port.takes_data());
    CHECK(client.port.carrier());
    client.port.end();
    CHECK_FALSE(client.port.carrier());
}

TEST_CASE("rfc2217: only the answer to the last setting is checked") {
    TelnetClient client;
    client.agree();
    client.port.set_line({115200, 8, Parity::odd, 1});
    client.hear(com_port("65 00002580") + com_port("67 03") + com_port("65 0001C138"));
    CHECK(client.port.take_remark().empty());
    client.hear(com_port("67 01"));
    CHECK(client.port.take_remark() == "the server has not taken the parity of 115200 8O1");
    CHECK(client.port.take_remark().empty());
}

} // namespace
} // namespace fbsgw::test
