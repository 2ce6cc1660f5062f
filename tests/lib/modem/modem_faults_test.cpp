// What real modems and telephone lines do.
#include "support/link_by_modem.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {

TEST_CASE_FIXTURE(LinkByModem, "modem faults: every way of wording things is understood") {
    for (auto* const side : {&near, &far}) {
        side->modem.quirks = {.always_echoes = true,
                              .doubles_cr = true,
                              .rings_inside_answers = true,
                              .ignores_s12 = true,
                              .ring = "+CRING: ASYNC",
                              .connect = "CONNECT 9600/ARQ",
                              .unknown_commands = {"&K", "S12", "S7"}};
        side->modem.stored.values["Q"] = 1;
        side->modem.stored.values["V"] = 0;
        side->modem.set_power(true);
    }
    SUBCASE("at once") {}
    SUBCASE("one byte at a time") {
        near.dribbles = far.dribbles = true;
    }
    start_both("profile: stored");
    call();
    CHECK(near.last_result() == "CONNECT 9600/ARQ");
    CHECK(send(9) == 0);
    CHECK(near->cpu().port(1).channel().wire.counters.noise_bytes == 0);
    near->set("M1964", 0);
    await_idle();
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: each failure is tried again, and the last one is kept") {
    start_both();
    for (const std::string result : {"BUSY", "NO DIALTONE", "NO ANSWER", "NO CARRIER", "ERROR"}) {
        CAPTURE(result);
        near.modem.dialled.clear();
        near.modem.quirks.dial_results = {result, result, result};
        near->set("M1964", 1);
        REQUIRE(await([&] { return near->on("M1966"); }, 1min));
        CHECK(near.last_result() == result);
        REQUIRE(near.modem.dialled.size() == 3);
        CHECK(near.modem.dialled[1].time - near.modem.dialled[0].time >= exchange.dial_time + 10s);
        near->set("M1964", 0);
    }
    near.modem.quirks.dial_results = {"BUSY", "BUSY"};
    call();
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a modem that is off is logged once, fails a dial, and is found later") {
    near.modem.set_power(false);
    start_near();
    start(far, "true", "station: 2");
    near->set("M1964", 1);
    REQUIRE(await([&] { return near->on("M1966"); }, 4min));
    CHECK(near.state() == modem::State::absent);
    CHECK(near.last_result() == "the modem does not answer");
    CHECK(near->count_logged("check its power") == 1);
    near->set("M1964", 0);
    near.modem.set_power(true);
    CHECK(await([&] { return near.modem.will_answer(); }, 10s));
    call();
    CHECK(near->count_logged("it answers again") == 1);
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: an idle modem that was switched off and on is set up again") {
    start_both("x_level: 1, check_every: 2min");
    const auto commands = near.modem.commands.size();
    advance(1min);
    CHECK(near.modem.commands.size() == commands);
    near.modem.set_power(true);
    SUBCASE("at the next check") {
        CHECK(await([&] { return near.modem.will_answer(); }, 65s));
    }
    SUBCASE("when a call comes first") {
        call_in();
        CHECK(far.modem.dialled.size() == 1);
    }
    SUBCASE("when a dial comes first") {
        call();
        CHECK(near.modem.dialled.size() == 1);
    }
    CHECK(near.modem.setting("X") == 1);
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a modem that was switched off and on in a call gives itself away") {
    start_both("",
               R"(instructions: [{type: clink-md0, port: 1, wr: D0, en: M1, table: [{station: 2, write: R0, from: R0}]},
        {type: m-bus, port: 1, wr: D10, en: M2, table: [{station: 2, write_single: 400001, from: R0}]}])");
    call();
    near.modem.set_power(true);
    SUBCASE("by its echo") {
        allows_stray_bytes = true; // nothing on three wires could have told us sooner
        CHECK(send(1) == 0xA);
    }
    SUBCASE("by an echo that would pass for the reply, were it not so quick") {
        allows_stray_bytes = true;
        near->dcd = false; // a UART
        near->pulse("M2");
        advance(2s);
        CHECK(near->result("D10") == 0xA);
    }
    SUBCASE("by ringing") {
        advance(5s);
        call_in();
    }
    CHECK(near->on("M1966"));
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a call that a crash left up is ended") {
    start_both();
    call();
    SUBCASE("in data mode") {}
    SUBCASE("between +++ and ATH") {
        near.bench.reset();
        advance(2s);
        type(near, "+++");
        REQUIRE(await([&] { return near.modem.state() == Hayes::State::online_command; }));
    }
    start_near();
    await_idle();
    call();
    CHECK(send(3) == 0);
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a call that drops in mid-frame gives result A and M1966") {
    start(far, "true");
    start_near("",
               "instructions: [{type: clink-md0, port: 1, wr: D0, en: M1, table: [{station: 2, read: R0, into: R0}]}]");
    call();
    near->pulse("M1");
    near.modem.to_computer = as_text(fatek_frame("024601234").first(8));
    near.dribbles = true;
    exchange.cut_line();
    advance(2s);
    CHECK(near->on("M1966"));
    CHECK(near.last_result() == "NO CARRIER");
    CHECK(near->result("D0") == 0xA);
    CHECK(near->get("R0") == 0);
    await_idle();
    CHECK(near.modem.dialled.size() == 1);
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: MD2 takes neither the modem's words nor a torn line for a message") {
    std::string codes;
    SUBCASE("lines") {
        codes = ", end_code: LF";
    }
    SUBCASE("messages that silence ends") {}
    start_both("", "instructions: [{type: clink-md2, port: 1, wr: D0" + codes + "}]");
    call();
    CHECK(near->get("D8") == 0);
    near.dribbles = true;
    far.modem.to_line = "12.5 kg\r\n";
    advance(1s);
    CHECK(near->message_at("D8") == text("12.5 kg\r\n"));
    far.modem.to_line = "13";
    exchange.poll(now());
    exchange.cut_line();
    advance(1s);
    CHECK(near->on("M1966"));
    CHECK(near->message_at("D8") == text("12.5 kg\r\n"));
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: +++ and NO CARRIER inside a frame are data") {
    start_near("", R"(instructions: [{type: m-bus, port: 1, wr: D0, en: M1,
                                      table: [{station: 1, write: 400001, from: R0, count: 9}]}])");
    start(far, "true", "memory: {R4047: 5502H}");
    near->set("R1", {0x2B2B, 0x0D0A, 0x4E4F, 0x2043, 0x4152, 0x5249, 0x4552, 0x0D0A});
    call();
    far.dribbles = true;
    CHECK(send(0x2B2B) == 0);
    CHECK(far->get("R8") == 0x0D0A);
    CHECK(far->on("M1965"));
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a message that is just +++ does not cost the call") {
    SUBCASE("a short guard time") {}
    SUBCASE("a fixed one") {
        near.modem.quirks.ignores_s12 = true;
    }
    start_near("", R"(instructions: [{type: clink-md1, port: 1, en: M1, text: "+++"},
                                     {type: clink-md1, port: 1, en: M2, wr: D0, text: next}])");
    type(far, "AT&D0S0=1\r");
    call();
    for (auto pause = 200ms; pause < 2s; pause += 100ms) {
        advance(2s);
        near->pulse("M1");
        advance(pause);
        near->pulse("M2");
    }
    advance(1s);
    CHECK(far.heard.ends_with("+++next"));
    CHECK(std::ranges::count(near.modem.commands, "ATO") > 0);
    CHECK(near->on("M1965"));
}

TEST_CASE("modem faults: a ring just as we dial ends in our own call, and only that raises M1965") {
    for (auto lead = 0ms; lead < 9s; lead += 450ms) {
        CAPTURE(lead.count());
        LinkByModem link;
        link.allows_stray_bytes = true; // the rest of a command whose first letter aborts an answer
        link.start_both();
        link.far->cpu().dial(modem::Number::parse(link.exchange.numbers[0]));
        link.advance(lead);
        link.near->set("M1964", 1);
        // The far station gives up after one try, or says its piece and hangs up.
        REQUIRE(link.await([&] { return link.far->on("M1965") || link.far->count_logged("try 1 of 3 failed") == 1; },
                           2min));
        link.far->cpu().hang_up();
        REQUIRE(link.await([&] { return link.near->on("M1965"); }, 3min));
        CHECK(link.near->cpu().modem().driver().has_outgoing_call());
    }
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a connection that comes as we give up is hung up") {
    start_both();
    near->set("M1964", 1);
    REQUIRE(await([&] { return far.modem.state() == Hayes::State::answering; }));
    near.modem.connect();
    far.modem.connect();
    near->set("M1964", 0);
    await_idle();
    CHECK_FALSE(near->on("M1965"));
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: shutting down ends a busy call within 2 s") {
    start_both("", "instructions: [{type: clink-md0, port: 1, table: [{station: 2, write: R0, from: R0}]}]");
    call();
    advance(3s);
    CHECK(far->cpu().port(1).channel().wire.counters.frames_received > 10);
    near->cpu().release_modem();
    CHECK(await([&] { return near->cpu().modem().is_released(); }, 1800ms));
    CHECK(near.modem.commands.back() == "ATH");
    CHECK(near.modem.state() == Hayes::State::on_hook);
}

TEST_CASE("modem faults: a shutdown at any moment of a hang-up is over within 2 s") {
    for (auto delay = 0ms; delay < 2500ms; delay += 40ms) {
        CAPTURE(delay.count());
        LinkByModem link;
        link.exchange.dial_time = link.exchange.handshake_time = 200ms;
        link.start_both();
        link.call();
        link.near->set("M1964", 0);
        link.advance(delay);
        link.near->cpu().release_modem();
        CHECK(link.await([&] { return link.near->cpu().modem().is_released(); }, 1800ms));
        CHECK(link.near.modem.state() == Hayes::State::on_hook);
    }
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a far end that keeps saying CONNECT cannot put off a hang-up") {
    start_both();
    call();
    near->set("M1964", 0);
    const auto has_hung_up = [&] {
        far.modem.to_line = "\r\nCONNECT\r\n";
        return near.modem.state() == Hayes::State::on_hook;
    };
    CHECK(await(has_hung_up, 2s));
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: NO CARRIER counts without a line end before it") {
    start_both();
    call();
    CHECK(send(1) == 0);
    near.modem.set_power(true);
    near.modem.to_computer = "NO CARRIER\r\n";
    CHECK(await([&] { return near->on("M1966"); }, 200ms));
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a modem with no ring count still dials, and is told to answer") {
    near.modem.quirks.unknown_commands = {"S0"};
    start(far, "true");
    start_near();
    call();
    near->set("M1964", 0);
    advance(10s);
    call_in();
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: DTR hangs up, and DCD tells of a lost call, where they are wired") {
    near.has_control_lines = true;
    start_both("dcd: true, dtr: true");
    call();
    SUBCASE("DTR") {
        near->set("M1964", 0);
        CHECK(await([&] { return near.modem.state() == Hayes::State::on_hook; }, 100ms));
    }
    SUBCASE("DCD") {
        near.modem.set_power(false);
        CHECK(await([&] { return near->on("M1966"); }, 300ms));
        CHECK(near.last_result() == "DCD went off");
        near.modem.set_power(true);
    }
    await_idle();
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: a DCD that is not wired, and a DTR that is ignored, do no harm") {
    near.modem.quirks.unknown_commands = {"&F", "&D"};
    near.modem.stored.values["&D"] = 0;
    near.modem.set_power(true);
    start_both("dcd: true, dtr: true");
    near->dcd = false;
    call();
    CHECK(send(1) == 0);
    near->set("M1964", 0);
    await_idle();
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: idle_timeout ends a call in which nothing comes") {
    start_both("idle_timeout: 1min");
    call();
    advance(50s);
    CHECK(send(1) == 0);
    advance(50s);
    CHECK(near->on("M1965"));
    advance(10s);
    CHECK(near->on("M1966"));
    await_idle();
}

TEST_CASE_FIXTURE(LinkByModem, "modem faults: an unplugged adapter drops the call, which is ended on its return") {
    start_both();
    call();
    near->cpu().set_online(1, false);
    near->cpu().advance();
    CHECK(near->on("M1966"));
    near->cpu().set_online(1, true);
    near->cpu().advance();
    await_idle();
}

} // namespace fbsgw::test
