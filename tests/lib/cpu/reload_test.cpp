#include "support/link_by_modem.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

constexpr const char* meter_on_port_2 = "- {type: m-bus, port: 2, wr: D0, en: M1, act: M10, table: "
                                        "[{station: 1, read: 400001, into: R100}]}\n";

std::string with_instructions(const std::string& list, const std::string& rest = {}) {
    return "instructions:\n" + list + rest;
}

} // namespace

TEST_CASE("reload: an unchanged instruction goes on in mid-transaction, whatever comes and goes round it") {
    const std::string other = "- {type: clink-md1, port: 3, text: hello, every: 1h}\n";
    Bench bench{with_instructions(meter_on_port_2)};
    bench.set("M1", 1);
    CHECK(bench.await(2) == hex("01 03 0000 0001 840A"));
    bench.receive(2, hex("01 03 02"));
    bench.reload(with_instructions(other + meter_on_port_2, "station: 9"));
    CHECK(bench.await(3) == text("hello"));
    bench.reload(with_instructions(meter_on_port_2));
    bench.receive(2, hex("002A 399B"));
    CHECK(bench.get("R100") == 42);
    CHECK(bench.cpu().station() == 1);
    CHECK(bench.await(2).empty());
    CHECK(bench.cpu().instructions().front().results().transactions() == 1);
}

TEST_CASE("reload: a changed instruction starts afresh, and the old one's reply lands nowhere") {
    const auto file = [](const std::string& row) {
        return with_instructions("- {type: m-bus, port: 2, sr: R5000, table: [{station: 1, " + row + "}]}\n");
    };
    Bench bench{file("read: 400001, into: R100")};
    CHECK(bench.await(2) == hex("01 03 0000 0001 840A"));
    bench.reload(file("read: 400101, into: R101"));
    bench.advance(20ms);
    bench.receive(2, hex("01 03 02 002A 399B"));
    CHECK(bench.await(2) == hex("01 03 0064 0001 C5D5"));
    bench.receive(2, hex("01 03 02 0063 F86D"));
    CHECK(bench.get("R100") == 0);
    CHECK(bench.get("R101") == 99);
}

TEST_CASE("reload: a removed instruction frees its port for the slave, and drops its outputs") {
    Bench bench{with_instructions(meter_on_port_2)};
    bench.set("M1", 1);
    bench.await(2);
    bench.reload("");
    CHECK_FALSE(bench.on("M10"));
    CHECK(bench.on("M1962"));
    CHECK(bench.ask(2, fatek_frame("014601R00000")) == fatek_frame("014600000"));
}

TEST_CASE("reload: only what the file changes is written") {
    Bench bench{"memory: {R0: 1, R1: 2, R2: 3}\nports: {1: {device: a, line: 19200 8N1}, 2: {device: b}}\nror: R5000"};
    bench.set("R0", {10, 20, 30, 40});
    bench.set("R4158", 0x5643);
    bench.reload("memory: {R0: 1, R1: 5, R3: 0}\nports: {1: {device: a}, 2: {device: b}}\nror: R5001");
    CHECK(std::array{bench.get("R0"), bench.get("R1"), bench.get("R2"), bench.get("R3")} ==
          std::array{10U, 5U, 30U, 0U});
    bench.advance(1s);
    CHECK(bench.line(1) == "9600 7E1");
    CHECK(bench.line(2) == "38400 8N1");
    CHECK_NOTHROW(bench.set("R5000", 1));
    CHECK_THROWS(bench.set("R5001", 1));
}

TEST_CASE_FIXTURE(LinkByModem, "reload: a call goes on, and new modem settings wait for its end") {
    start_both();
    call();
    near->reload("ports: {1: {device: a, line: 9600 8N1, modem: {number: 123, rings: 2, init: M0}}}\n" +
                 std::string{report});
    CHECK(send(1) == 0);
    CHECK(near.modem.setting("M") == 1);
    near->set("M1964", 0);
    await_idle();
    CHECK(near.modem.setting("M") == 0);
    CHECK(near.modem.setting("S0") == 2);
}

} // namespace fbsgw::test
