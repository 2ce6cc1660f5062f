#include "support/bench.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

// The reply's error digit and data.
std::string reply_data(Bench& bench, const std::string& request) {
    const auto reply = bench.ask(1, fatek_frame("01" + request));
    REQUIRE(reply.size() > 8);
    std::string data{as_text(reply).substr(5, reply.size() - 8)};
    CHECK(reply == fatek_frame("01" + request.substr(0, 2) + data));
    return data;
}

} // namespace

// The frames in this test are those of the appendix "FATEK Communication Protocol", sums included.
TEST_CASE("FATEK: the published examples") {
    Bench bench{"memory: {X51: on, X53: [on, on], R12: [10A5H, 7FC4H, 1], R1: 5C34H, Y9: on, DWM0: 3547BAH}"};
    const auto ask = [&](std::string_view request) { return bench.ask(1, marked(request)); };

    // The published PLC also has a memory pack and an ID, and so answers 29.
    CHECK(ask("0140C7") == fatek_frame("01400010000"));
    CHECK(ask("01411F9") == marked("01410F8"));
    CHECK(ask("01421X001619") == marked("01420F9"));
    CHECK(bench.cpu().memory().is_disabled(X(16)));
    for (const auto* disable : {"421Y0010", "421Y0012", "421Y0016"}) {
        CHECK(reply_data(bench, disable) == "0");
    }
    CHECK(ask("014307Y00104B") == marked("0143010100014D"));
    CHECK(ask("014406X00504E") == marked("014400101101E"));
    CHECK(ask("014504Y000010010B") == marked("01450FC"));
    CHECK(bench.get("WY0") == 0x0209);
    CHECK(ask("014603R0001275") == marked("0146010A57FC4000189"));
    CHECK(ask("014803R00001Y0009DWM00003F") == marked("014805C341003547BAC5"));
    CHECK(ask("014702WY0008AAAA555580") == marked("01470FE"));
    CHECK(bench.get("DWY8") == 0x5555AAAA);
    CHECK(ask("014904Y00001Y00010WM00085555DR00002000000FF3C") == marked("0149000"));
    CHECK(bench.get("WM8") == 0x5555);
    CHECK(bench.get("DR2") == 0xFF);
    CHECK(ask("014EABCDEFGB8") == marked("014EABCDEFGB8"));
}

TEST_CASE("FATEK: every element name can be written and read") {
    Bench bench;
    for (const std::string name : {"X", "Y", "M", "S", "T", "C"}) {
        CHECK(reply_data(bench, "4502" + name + "001001") == "0");
        CHECK(reply_data(bench, "4403" + name + "0010") == "0010");
        CHECK(reply_data(bench, "4601W" + name + "0008") == "00008");
        CHECK(reply_data(bench, "4701DW" + name + "003212345678") == "0");
        CHECK(reply_data(bench, "4602W" + name + "0032") == "056781234");
    }
    for (const std::string name : {"RT0010", "RC0010", "R00010", "D00010", "F00010"}) {
        CHECK(reply_data(bench, "4702" + name + "BEEF0001") == "0");
        CHECK(reply_data(bench, "4601D" + name) == "00001BEEF");
    }
    CHECK(reply_data(bench, "4702DRC02000000000100000002") == "0");
    CHECK(bench.get("DRC201") == 2);
}

TEST_CASE("FATEK: counts reach their limits and no further") {
    Bench bench;
    CHECK(reply_data(bench, "4400M0000").size() == 1 + 256);
    CHECK(reply_data(bench, "4640R00000").size() == 1 + 256);
    CHECK(reply_data(bench, "4641R00000") == "2");
    CHECK(reply_data(bench, "4600R00000") == "2");
    CHECK(reply_data(bench, "4620DR00000").size() == 1 + 256);
    CHECK(reply_data(bench, "4621DR00000") == "2");
    CHECK(reply_data(bench, "4840" + repeated("R00000", 64)).size() == 1 + 256);
    CHECK(reply_data(bench, "4821" + repeated("DR00000", 33)) == "2");
    CHECK(reply_data(bench, "4940" + repeated("R000070009", 64)) == "0");
}

TEST_CASE("FATEK: a failed command gives its error digit and changes nothing") {
    Bench bench{"ror: R5000-R5009"};
    CHECK(reply_data(bench, "4602R04167") == "A");
    CHECK(reply_data(bench, "4601RC0200") == "A");
    CHECK(reply_data(bench, "4601WM0004") == "A");
    CHECK(reply_data(bench, "4601Q00000") == "4");
    CHECK(reply_data(bench, "4601M0000") == "4");
    CHECK(reply_data(bench, "4601R0000") == "4");
    CHECK(reply_data(bench, "7F") == "4");
    CHECK(reply_data(bench, "425M0000") == "2");
    CHECK(reply_data(bench, "4702R000000001") == "4");
    CHECK(reply_data(bench, "4902R000000001R050090001") == "4");
    CHECK(reply_data(bench, "4902R000000001R090000001") == "A");
    CHECK(bench.get("R0") == 0);
    CHECK(bench.get("R5009") == 0);
    CHECK(reply_data(bench, "4701R050100001") == "0");
}

TEST_CASE("FATEK: commands 40, 41 and 53 show and change the run state") {
    Bench bench;
    CHECK(reply_data(bench, "410") == "0");
    CHECK(reply_data(bench, "40") == "0000000");
    CHECK(reply_data(bench, "411") == "0");
    const auto status = reply_data(bench, "53");
    CHECK(status.size() == 1 + 128);
    CHECK(status.substr(1, 8) == "01010240");
    CHECK(status.substr(29, 20) == "07D203E800001F881000");
}

TEST_CASE("FATEK: a disabled relay takes remote writes, but not an instruction's") {
    Bench bench{
        "instructions: [{type: clink-md0, port: 2, en: M1, table: [{station: 2, read: M0, into: Y0, count: 2}]}]"};
    CHECK(reply_data(bench, "421Y0000") == "0");
    bench.pulse("M1");
    bench.receive(2, fatek_frame("0244011"));
    CHECK(bench.get("WY0") == 2);
    CHECK(reply_data(bench, "423Y0000") == "0");
    CHECK(reply_data(bench, "424Y0001") == "0");
    CHECK(bench.get("WY0") == 1);
    CHECK(reply_data(bench, "422Y0000") == "0");
    CHECK(reply_data(bench, "4301Y0000") == "00");
}

TEST_CASE("FATEK: broadcasts, other stations and wrong sums get no reply") {
    Bench bench{"ports: {1: {device: a}, 2: {device: b, checksum: ignore}}"};
    CHECK(bench.ask(1, fatek_frame("004701R000000007")).empty());
    CHECK(bench.get("R0") == 7);
    CHECK(bench.ask(1, fatek_frame("024601R00000")).empty());
    CHECK(bench.ask(1, marked("014601R0000000")).empty());
    CHECK(bench.ask(2, marked("014601R0000000")) == fatek_frame("014600007"));
}

} // namespace fbsgw::test
