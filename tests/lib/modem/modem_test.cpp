// The manual's rules for the modem.
#include "base/text.hpp"
#include "support/link_by_modem.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {

TEST_CASE_FIXTURE(LinkByModem, "modem: M1964 dials, MD0 runs over the call, and its fall hangs up") {
    start_both();
    call();
    CHECK(near.modem.dialled.back().command == "DT0228082192");
    CHECK(far->on("M1965"));
    CHECK(send(77) == 0);
    CHECK(far->get("R0") == 77);
    near->set("M1964", 0);
    CHECK_FALSE(near->on("M1965"));
    await_idle();
    CHECK_FALSE(near->on("M1966"));
    CHECK_FALSE(far->on("M1965"));
    CHECK_FALSE(far->on("M1966")); // a caller that hangs up is no failure
    call();
    CHECK(send(78) == 0);
}

TEST_CASE_FIXTURE(LinkByModem, "modem: the number comes from the registers, and M1959 chooses pulses") {
    start_both();
    near->set("R4140", {0x2A20, 0x2808, 0xA291, 0xAAAA, 0x001A, 0x000E});
    near->set("M1959", 1);
    call();
    CHECK(near.modem.dialled.back().command == "DP02,28082192,,,,,,100");
}

TEST_CASE_FIXTURE(LinkByModem, "modem: a bad number sets M1966 and dials nothing") {
    start_both();
    near->set("R4142", 0x0029);
    near->set("M1964", 1);
    CHECK(near->on("M1966"));
    advance(1min);
    CHECK(near.modem.dialled.empty());
    CHECK(near->count_logged("nothing is dialled: R4140-R4145 hold a number without its end mark E") == 1);
    near->set("M1964", 0);
    CHECK_FALSE(near->on("M1966"));
}

TEST_CASE_FIXTURE(LinkByModem, "modem: three tries of a minute each, at least 10 s apart, answering in between") {
    near.modem.quirks.never_gives_up = true;
    start_near();
    near->set("M1964", 1);
    for (std::size_t tries = 1; tries <= 3; ++tries) {
        REQUIRE(await([&] { return near.modem.dialled.size() == tries; }));
        advance(59900ms);
        CHECK(near.modem.state() == Hayes::State::calling);
        CHECK_FALSE(near->on("M1966"));
        advance(200ms);
        CHECK(near.modem.state() == Hayes::State::on_hook);
        CHECK(near->on("M1966") == (tries == 3));
        advance(9900ms);
        CHECK(near.modem.dialled.size() == tries);
        CHECK(near.modem.setting("S0") == 1);
    }
    advance(2min);
    CHECK(near.modem.dialled.size() == 3);
    CHECK(near.last_result() == "no connection within 60 s");
}

TEST_CASE_FIXTURE(LinkByModem, "modem: R4163 gives the X level, the profile and the rings") {
    near.modem.stored.values["M"] = 2;
    start_both();
    const auto settings_after = [&](unsigned word) {
        near->set("R4163", word);
        advance(3s);
        return std::array{near.modem.setting("X"), near.modem.setting("M"), near.modem.setting("S0")};
    };
    CHECK(settings_after(0x0001) == std::array{1U, 1U, 1U});
    CHECK(settings_after(0x0513) == std::array{3U, 2U, 5U});
    CHECK(settings_after(0x0209) == std::array{4U, 1U, 2U});
    call_in();
}

TEST_CASE_FIXTURE(LinkByModem, "modem: init strings follow the profile, and a refused one is logged once") {
    start_both("init: [at+cgauth=1234, M0]");
    call();
    CHECK(near.modem.setting("M") == 0);
    CHECK(near->count_logged("1234") == 0);
    CHECK(near->count_logged("it refuses AT+cgauth; going on") == 1);
}

TEST_CASE_FIXTURE(LinkByModem, "modem: AAH dials at start-up, and waits for calls after three failures") {
    SUBCASE("it connects") {
        start(far, "true", "station: 2");
        start_near("dial_at_start: true");
        REQUIRE(await([&] { return near->on("M1965"); }));
        CHECK(send(1) == 0);
    }
    SUBCASE("it fails") {
        near.modem.quirks.dial_results = {"BUSY", "BUSY", "BUSY"};
        start(far, "true");
        start_near("dial_at_start: true");
        REQUIRE(await([&] { return near->on("M1966"); }, 1min));
        await_idle();
        call_in();
        CHECK(near->on("M1965"));
        CHECK(near.modem.dialled.size() == 3);
    }
    SUBCASE("there is no number") {
        start(near, "true", "memory: {R4149: AA00H}");
        await_idle();
        CHECK_FALSE(near->on("M1966"));
        CHECK(near.modem.dialled.empty());
    }
}

TEST_CASE_FIXTURE(LinkByModem, "modem: STOP ends our own call or dialling, and sets the modem to answer") {
    start_both();
    SUBCASE("in a call") {
        call();
    }
    SUBCASE("while it dials") {
        near->set("M1964", 1);
        REQUIRE(await([&] { return near.modem.state() == Hayes::State::calling; }));
    }
    near->cpu().set_running(false);
    await_idle();
    CHECK_FALSE(near->on("M1965"));
    CHECK_THROWS_AS(near->cpu().dial({}), BadInput);
    call_in();
    CHECK(near.modem.dialled.size() == 1);
}

TEST_CASE_FIXTURE(LinkByModem, "modem: a caller can stop the CPU and start it again") {
    start_both();
    call();
    for (const std::string_view state : {"0", "1"}) {
        near.modem.to_line = as_text(fatek_frame("0241" + std::string{state}));
        advance(3s);
        CHECK(far->cpu().state().running == (state == "1"));
        CHECK(far->on("M1965"));
    }
}

TEST_CASE_FIXTURE(LinkByModem, "modem: the Modbus slave answers over a call, even the write that ends it") {
    start(near, "true", "memory: {R4047: 5502H, R4040: C800H, R0: 42}");
    await_idle();
    type(far, "AT&D0DT" + exchange.numbers[0] + "\r");
    REQUIRE(await([&] { return near->on("M1965"); }));
    const auto ask = [&](const Frame& request) {
        far.heard.clear();
        type(far, as_text(request));
        advance(1s);
        return text(far.heard);
    };
    CHECK(ask(hex("01 03 0000 0001 840A")) == hex("01 03 02 002A 399B"));
    CHECK(ask(rtu("01 05 0F7C FF00")) == rtu("01 05 0F7C FF00")); // M1964
    CHECK(ask(rtu("01 05 0F7C 0000")) == rtu("01 05 0F7C 0000"));
    await_idle();
}

TEST_CASE_FIXTURE(LinkByModem, "modem: with no call an instruction gets result A, and the modem no frame") {
    for (const std::string instruction : {
             "type: clink-md0, table: [{station: 2, read: R0, into: R0}]",
             "type: clink-md0, table: [{station: 0, write: R0, from: R0}]",
             "type: m-bus, table: [{station: 2, read: 400001, into: R0}]",
             "type: clink-md1, text: hello",
         }) {
        CAPTURE(instruction);
        start_near("", "instructions: [{port: 1, wr: D0, " + instruction + "}]");
        await_idle();
        CHECK(near->result("D0") == 0xA);
        CHECK(describe(near->cpu().instructions().front().results().last_report().value_or(link::Report{})) ==
              "the modem is not connected");
        CHECK(near->count_logged("station") == 0);
    }
}

TEST_CASE_FIXTURE(LinkByModem, "modem: a dial waits for an incoming call to end, and M1965 is not taken for its own") {
    start_both();
    call_in();
    near->set("M1964", 1);
    CHECK_FALSE(near->on("M1965"));
    advance(20s);
    CHECK(far->on("M1965"));
    far->cpu().hang_up();
    CHECK(await([&] { return near->on("M1965"); }, 1min));
    CHECK(send(5) == 0);
}

TEST_CASE_FIXTURE(LinkByModem, "modem: the operator's number is for one call only") {
    start_both();
    near->cpu().dial(modem::Number::parse("0228082192 ext 7"));
    CHECK_THROWS_AS(near->cpu().dial({}), BadInput);
    REQUIRE(await([&] { return near->on("M1965"); }));
    near->cpu().hang_up();
    CHECK_FALSE(near->on("M1964"));
    await_idle();
    call();
    CHECK(near.modem.dialled.front().command == "DT0228082192,,,,,,7");
    CHECK(near.modem.dialled.back().command == "DT0228082192");
}

TEST_CASE_FIXTURE(LinkByModem, "modem: R4149 turns it off and on while the CPU runs") {
    start_both();
    call();
    near->set("R4149", 0);
    advance(3s);
    CHECK(near.modem.state() == Hayes::State::on_hook);
    CHECK_FALSE(near->cpu().modem().is_in_use());
    CHECK_FALSE(near->on("M1965"));
    near->set("R4149", 0x5500);
    CHECK(await([&] { return near->on("M1965"); }));
}

TEST_CASE_FIXTURE(LinkByModem, "modem: a new line waits for the end of the call") {
    start_both();
    call();
    near->set("R4146", 0x5642);
    CHECK(send(1) == 0);
    CHECK(near->line(1) == "9600 8N1");
    near->set("M1964", 0);
    advance(10s);
    CHECK(near->line(1) == "19200 8N1");
}

} // namespace fbsgw::test
