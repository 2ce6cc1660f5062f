#include "base/text.hpp"
#include "memory/line.hpp"
#include "memory/register_file.hpp"
#include "support/bench.hpp"

#include <doctest/doctest.h>

#include <random>

namespace fbsgw::test {

TEST_CASE("each area ends where the FBs's does") {
    for (const auto* name :
         {"X255",  "Y255",  "M2001", "S999",  "T255",  "C255",   "RT255",   "RC199",  "DRC255", "R4167",
          "R5000", "R8071", "D4095", "F8191", "WX240", "WM1984", "DWM1968", "DR4166", "DD4094", "DF8190"}) {
        CHECK(to_string(parse_element(name)) == name);
    }
    for (const auto* name : {"X256",   "Y256",   "M2002",  "S1000", "T256",  "C256",  "RT256",      "RC200",
                             "DRC199", "DRC256", "R4168",  "R4999", "R8072", "D4096", "F8192",      "WX248",
                             "WM1992", "WM4",    "DR4167", "R",     "Q1",    "R-1",   "R4294967296"}) {
        CAPTURE(name);
        CHECK_THROWS_AS(parse_element(name), BadInput);
    }
}

TEST_CASE("names take any letter case and leading zeros") {
    CHECK(parse_element("r00100") == R(100));
    CHECK(parse_element(" wm0008 ") == WM(8));
    CHECK(parse_element("TR5") == RT(5));
}

TEST_CASE("no two elements share storage") {
    const auto memory = std::make_unique<RegisterFile>();
    std::mt19937 written{1};
    std::mt19937 expected{1};
    const auto for_all = [](auto visit) {
        for (const auto& area : memory_areas) {
            for (unsigned i = 0; i < area.count; ++i) {
                visit(area.first + i, 0xFFFFFFFFU >> (32 - static_cast<unsigned>(area.first.width)));
            }
        }
    };
    for_all([&](Element element, std::uint32_t mask) {
        memory->write(element, static_cast<std::uint32_t>(written()) & mask);
    });
    unsigned wrong = 0;
    for_all([&](Element element, std::uint32_t mask) {
        wrong += memory->read(element) != (expected() & mask) || parse_element(to_string(element)) != element ? 1U : 0U;
    });
    CHECK(wrong == 0);
}

TEST_CASE("wide views keep the lowest relay in bit 0, and the low word in the lower register") {
    Bench bench;
    bench.set("DWM8", 0x80020001);
    CHECK(bench.on("M8"));
    CHECK(bench.on("M25"));
    CHECK(bench.on("M39"));
    CHECK(bench.get("WM16") == 0x0200);
    bench.set("DR2", 0x12345678);
    CHECK(bench.get("R2") == 0x5678);
    CHECK(bench.get("R3") == 0x1234);
}

TEST_CASE("the special registers start at their factory values") {
    const Bench bench{"ports: {}"};
    for (const auto* name : {"R4146", "R4158", "R4043", "R4044"}) {
        CHECK(bench.get(name) == 0x5621);
    }
    for (const auto* name : {"R4147", "R4159", "R4045", "R4048"}) {
        CHECK(bench.get(name) == 50);
    }
    for (const auto* name : {"M1960", "M1962", "M1936", "M1938", "M1926"}) {
        CHECK(bench.on(name));
    }
    CHECK(bench.get("R4161") == 0x5665);
    CHECK(bench.get("R4148") == 0x0C00);
    CHECK(bench.get("R4055") == 1);
}

TEST_CASE("a parameter register holds speed and framing") {
    const std::array<unsigned, 15> speeds{4800, 9600,  19200, 38400, 76800,  153600, 307200, 614400,
                                          7200, 14400, 28800, 57600, 115200, 230400, 921600};
    for (unsigned code = 0; code < speeds.size(); ++code) {
        const Line line{speeds[code], 8, Parity::none, 1};
        CHECK(encode_line(line).parameters == 0x5640 + code);
        CHECK(decode_line(encode_line(line)) == line);
    }
    CHECK(decode_line({0x5621}) == parse_line("9600 7E1"));
    CHECK(decode_line({0x5665}) == parse_line("153600,e,8,1"));
    CHECK(decode_line({0x56F2}) == parse_line("19200 8o2"));
    CHECK(encode_line(parse_line("1200 8N1")) == LineWords{0x564F, 15359});
    CHECK_FALSE(decode_line({0x5521}));
    CHECK_FALSE(decode_line({0x564F, 14}));
    CHECK_FALSE(decode_line({0x564F, 16384}));
}

TEST_CASE("numbers and times are read as people write them") {
    for (const auto* spelling : {"515", "0x0203", "0203H", "0203h", "00515"}) {
        CHECK(parse_value(R(0), spelling) == 515);
    }
    CHECK(parse_value(R(0), "-1") == 0xFFFF);
    CHECK_THROWS_AS(parse_value(R(0), "65536"), BadInput);
    CHECK_THROWS_AS(parse_value(R(0), "-32769"), BadInput);
    CHECK_THROWS_AS(parse_value(R(0), "1.5"), BadInput);
    for (const auto* spelling : {"500ms", "500 ms", "0.5s", "500000us"}) {
        CHECK(parse_duration(spelling).count() == 500'000'000);
    }
    CHECK_THROWS_WITH(parse_duration("500"), "500 has no unit; write 500ms or 500s");
}

} // namespace fbsgw::test
