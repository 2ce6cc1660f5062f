// The plant that the modem's tests share: the near station dials the far one, and writes R0 to it at each edge of M1.
#pragma once

#include "support/telephones.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {

struct LinkByModem : Telephones {
    static constexpr const char* report =
        "instructions: [{type: clink-md0, port: 1, wr: D0, en: M1, table: [{station: 2, write: R0, from: R0}]}]\n";

    // `keys` go into the near modem's map.
    void start_near(const std::string& keys = {}, const std::string& yaml = report) {
        start(near, "{number: 02-28082192, " + keys + "}", yaml);
    }

    void start_both(const std::string& keys = {}, const std::string& yaml = report) {
        start_near(keys, yaml);
        start(far, "true", "station: 2");
        await_idle();
    }

    void await_idle() {
        const auto is_idle = [](const Subscriber& side) {
            return !side.bench || (side.state() == modem::State::waiting && side.modem.will_answer());
        };
        REQUIRE(await([&] { return is_idle(near) && is_idle(far); }));
    }

    void call() {
        near->set("M1964", 1);
        REQUIRE(await([&] { return near->on("M1965") && far.modem.state() == Hayes::State::online; }, 1min));
        advance(200ms);
    }

    void call_in() {
        far->cpu().dial(modem::Number::parse(exchange.numbers[0]));
        REQUIRE(await([&] { return far->on("M1965") && near.state() == modem::State::connected; }, 1min));
        advance(200ms);
    }

    // The result of writing `value` to the far station.
    unsigned send(unsigned value) {
        near->set("R0", value);
        near->pulse("M1");
        advance(2s);
        return near->result("D0");
    }
};

} // namespace fbsgw::test
