// MD1 and MD2: a message with a pause in it is one message, and the tail of a dropped one is none.
#include "support/bench.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

Bench md2_with(const std::string& keys) {
    return Bench{"instructions: [{type: clink-md2, port: 1, wr: D0, " + keys + "}]"};
}

Bench md1_with(const std::string& keys) {
    return Bench{"instructions: [{type: clink-md1, port: 1, wr: D0, en: M1, text: W, " + keys + "}]"};
}

void expect_only_the_second(Bench& bench) {
    bench.receive(1, text("34\r"));
    CHECK(bench.get("D8") == 0);
    bench.receive(1, text("56\r"));
    CHECK(bench.message_at("D8") == text("56\r"));
}

} // namespace

TEST_CASE("torn: MD2 has no time-out inside a message") {
    for (const auto* const keys : {"end_code: CR", "end_code: CR, text: A", "start_code: 31H, end_code: CR"}) {
        auto bench = md2_with(keys);
        bench.receive(1, text("12"));
        bench.advance(600ms);
        CHECK(bench.cpu().deadline() == never);
        bench.receive(1, text("34\r"));
        CHECK(bench.message_at("D8") == text("1234\r"));
        CHECK(bench.cpu().instructions().front().results().failures() == 0);
    }
}

TEST_CASE("torn: after a long pause, a start code begins a new message") {
    auto bench = md2_with("start_code: STX, end_code: ETX");
    bench.receive(1, hex("02 31"));
    bench.advance(600ms);
    bench.receive(1, marked("34"));
    CHECK(bench.message_at("D8") == marked("34"));
    CHECK(bench.cpu().instructions().front().results().failures() == 1);
}

TEST_CASE("torn: the tail of a message that is too long is dropped, however late it comes") {
    auto bench = md2_with("end_code: CR");
    bench.receive(1, text(repeated("x", 600)));
    CHECK(bench.result("D0") == 2);
    bench.advance(1min);
    expect_only_the_second(bench);
}

TEST_CASE("torn: MD2 that starts inside a message drops its tail, but not the message behind a whole one") {
    auto late = md2_with("end_code: CR, en: M1");
    late.receive(1, text("12"));
    late.advance(600ms);
    late.set("M1", 1);
    expect_only_the_second(late);

    auto timely = md2_with("end_code: CR, en: M1");
    timely.receive(1, text("12\r\n"));
    timely.set("M1", 1);
    timely.receive(1, text("34\r"));
    CHECK(timely.message_at("D8") == text("34\r"));

    auto without_code = md2_with("en: M1");
    without_code.receive(1, text("12"));
    without_code.set("M1", 1);
    without_code.advance(5ms);
    without_code.receive(1, text("34"));
    without_code.advance(1s);
    CHECK(without_code.get("D8") == 0);
}

TEST_CASE("torn: the bytes on both sides of an unplugged adapter are not joined") {
    auto bench = md2_with("end_code: CR");
    bench.receive(1, text("12"));
    bench.cpu().set_online(1, false);
    bench.advance(1s);
    bench.cpu().set_online(1, true);
    expect_only_the_second(bench);
}

TEST_CASE("torn: the tail of a reply that MD1 has given up is not the next reply") {
    auto bench = md1_with("end_code: CR");
    bench.pulse("M1");
    bench.receive(1, text("12"));
    bench.advance(1s);
    CHECK(bench.result("D0") == 0xB);
    bench.pulse("M1");
    CHECK(bench.sent(1) == text("WW"));
    expect_only_the_second(bench);
}

TEST_CASE("torn: MD1 takes no tail from a device that never stops talking") {
    auto bench = md1_with("end_code: CR");
    bench.receive(1, text("1"));
    bench.pulse("M1");
    for (int burst = 0; burst < 20; ++burst) {
        bench.advance(10ms);
        bench.receive(1, text("2"));
    }
    CHECK(bench.sent(1) == text("W"));
    expect_only_the_second(bench);
}

TEST_CASE("torn: a prompt behind each reply costs MD1 no message") {
    auto bench = md1_with("end_code: CR");
    for (int round = 0; round < 3; ++round) {
        bench.pulse("M1");
        CHECK(bench.await(1, 100ms) == text("W"));
        bench.receive(1, text(std::to_string(round) + "\r> "));
        CHECK(bench.message_at("D8") == text(std::to_string(round) + "\r"));
    }
}

TEST_CASE("torn: a device with a prompt recovers from a reply that was cut short") {
    auto bench = md1_with("end_code: CR");
    for (const auto* const reply : {"1", "2\r>", "3\r>"}) {
        bench.pulse("M1");
        bench.receive(1, text(reply));
        bench.advance(1s);
    }
    CHECK(bench.message_at("D8") == text("3\r"));
}

TEST_CASE("torn: a prompt that comes long after each reply costs one message at most") {
    auto bench = md1_with("end_code: CR");
    for (int round = 0; round < 10; ++round) {
        bench.pulse("M1");
        bench.receive(1, text("1\r"));
        bench.advance(700ms);
        bench.receive(1, text("> "));
        bench.advance(300ms);
    }
    CHECK(bench.cpu().instructions().front().results().failures() <= 1);
}

TEST_CASE("torn: MD1 drops the tail of a message that began between two of its requests") {
    auto bench = md1_with("end_code: CR");
    bench.receive(1, text("12"));
    bench.advance(300ms);
    bench.pulse("M1");
    expect_only_the_second(bench);
}

TEST_CASE("torn: the tail of one MD1's reply is not taken by another") {
    Bench bench{R"(
        instructions:
          - {type: clink-md1, port: 1, wr: R0, en: M1, text: A, end_code: CR}
          - {type: clink-md1, port: 1, wr: D0, en: M2, text: B, end_code: CR}
    )"};
    bench.pulse("M1");
    bench.receive(1, text("12"));
    bench.advance(1s);
    bench.pulse("M2");
    expect_only_the_second(bench);
}

TEST_CASE("torn: a binary message may open with 00 FF and a pause") {
    auto bench = md2_with("end_code: CR");
    bench.receive(1, hex("00 FF"));
    bench.advance(700ms);
    bench.receive(1, text("34\r"));
    CHECK(bench.message_at("D8") == hex("00 FF") + text("34\r"));
}

} // namespace fbsgw::test
