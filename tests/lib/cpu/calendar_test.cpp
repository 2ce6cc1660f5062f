#include "support/bench.hpp"
#include "support/temporary_file.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::setting_the_calendar {
namespace {

std::vector<std::uint32_t> calendar_of(const Bench& bench) {
    std::vector<std::uint32_t> values;
    for (const auto* const name : {"R4128", "R4129", "R4130", "R4131", "R4132", "R4133", "R4134"}) {
        values.push_back(bench.get(name));
    }
    return values;
}

TEST_CASE("with a ladder, M1952 sets the calendar and M1953 rounds it") {
    const TemporaryFile ladder{"ORG X0\nOUT M1952\n"};
    Bench bench{"ladder: " + ladder.path()};
    const auto set_to = [&](std::initializer_list<std::uint32_t> values) {
        bench.set("X0", 1);
        bench.set("R4128", values);
        bench.advance(2s);
        bench.set("X0", 0);
    };
    set_to({28, 59, 23, 29, 2, 28});
    bench.advance(2s);
    CHECK(calendar_of(bench) == std::vector<std::uint32_t>{30, 59, 23, 29, 2, 28, 2});
    CHECK(!bench.on("M1955"));

    bench.set("M1953", 1);
    CHECK(calendar_of(bench) == std::vector<std::uint32_t>{0, 0, 0, 1, 3, 28, 3});

    set_to({0, 0, 0, 29, 2, 27});
    CHECK(bench.on("M1955"));
    CHECK(calendar_of(bench) == std::vector<std::uint32_t>{2, 0, 0, 1, 3, 28, 3});
}

TEST_CASE("without a ladder, M1952 does nothing") {
    Bench bench;
    bench.set("M1952", 1);
    bench.set("R4133", 28);
    bench.set("M1952", 0);
    CHECK(bench.get("R4133") == 24);
}

} // namespace
} // namespace fbsgw::test::setting_the_calendar
