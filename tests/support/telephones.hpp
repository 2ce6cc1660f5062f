// Two CPUs with a modem on port 1 of each, and a telephone exchange between them, on the simulated clock.
#pragma once

#include "peers/exchange.hpp"
#include "support/bench.hpp"

namespace fbsgw::test {

class Telephones {
public:
    // One side: a CPU, its cable and its modem.
    struct Subscriber {
        Hayes& modem;
        std::unique_ptr<Bench> bench{};
        bool has_control_lines = false;
        bool dribbles = false; // the modem's bytes come one at a time
        std::string heard{};   // all that has come while there was no CPU

        Bench* operator->() const { return bench.get(); }
        [[nodiscard]] modem::State state() const { return bench->cpu().modem().driver().state(); }
        [[nodiscard]] std::string last_result() const { return bench->cpu().modem().dialer().last_result().text; }
    };

    // Starts a CPU on that side, in place of any earlier one. `modem` is the value of that key, and `yaml` the rest.
    void start(Subscriber& side, const std::string& modem, const std::string& yaml = {}, Bench::Scan ladder = {});

    // Every moment is checked for the two things that must never be.
    void advance(Duration length);

    // False if `limit` passes first.
    bool await(const std::function<bool()>& condition, Duration limit = 30s);

    // As a terminal would, on a side that has no CPU.
    void type(Subscriber& side, std::string_view text) const { side.modem.receive(text, now_); }

    [[nodiscard]] Time now() const { return now_; }

    Exchange exchange;
    Subscriber near{exchange.modems[0]};
    Subscriber far{exchange.modems[1]};
    bool allows_stray_bytes = false;

private:
    void tend(Subscriber& side) const;

    Time now_ = bench_epoch;
};

} // namespace fbsgw::test
