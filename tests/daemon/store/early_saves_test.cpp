#include "store/early_saves.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {

TEST_CASE("store: writes cause 100 saves in any hour, and no more") {
    store::EarlySaves saves;
    const Time start{24h};
    const auto admitted_between = [&](Duration from, Duration to) {
        unsigned count = 0;
        for (auto now = start + from; now < start + to; now += 1s) {
            count += saves.admits(now) ? 1U : 0U;
        }
        return count;
    };
    CHECK(admitted_between(0s, 1s) == 1);
    CHECK(admitted_between(50min, 60min) == 99);
    CHECK(admitted_between(60min, 110min) == 1);
    CHECK(admitted_between(110min, 120min) == 99);
}

} // namespace fbsgw::test
