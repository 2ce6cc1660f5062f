// Stations that answer after the time-out, and what it costs a line to be sure of their replies.
#include "support/caller.hpp"
#include "support/protocols.hpp"
#include "support/slow_station.hpp"

#include <doctest/doctest.h>

#include <random>

namespace fbsgw::test {
namespace {

using Busy = SlowStation::Busy;
constexpr std::array kinds_of_busy{Busy::overlaps, Busy::queues, Busy::ignores};

// R0 may only ever get 42, and R1 99.
struct TwoRows {
    TwoRows(const TestedProtocol& tested, const std::string& keys, const std::string& port_keys = "timeout: 200ms")
        : master{tested.master(tested.read_row(1, 0, "into: R0, ok: M200") +
                                   tested.read_row(1, 100, "into: R1, ok: M201"),
                               port_keys, keys)},
          station{master, 2, tested.slave(1)} {}

    void advance(Duration length) {
        station.advance(length, [this] { wrong += master.get("R0") == 99 || master.get("R1") == 42 ? 1U : 0U; });
    }

    [[nodiscard]] std::string last_fault() const {
        return describe(master.cpu().port(2).channel().stations[1].last_fault);
    }

    Bench master;
    SlowStation station;
    unsigned wrong = 0;
};

} // namespace

FOR_EACH_PROTOCOL("late: a station up to five time-outs late fills no other row, and works again once it is quick") {
    for (const auto* const keys : {"", "every: 450ms", "en: M1962", "en: M1922"}) {
        for (const auto busy : kinds_of_busy) {
            for (Duration delay = 230ms; delay <= 1200ms; delay += 97ms) {
                INFO(std::string{keys}, " ", static_cast<int>(busy), " ", delay / 1ms);
                TwoRows plant{tested, keys};
                plant.station.delay = delay;
                plant.station.busy = busy;
                plant.advance(20s);
                plant.station.delay = 150ms;
                plant.advance(busy == Busy::queues ? 45s : 15s);
                CHECK(plant.wrong == 0);
                CHECK(plant.master.get("DR0") == 0x0063002A);
                CHECK(plant.master.get("WM200") == 3);
            }
        }
    }
}

FOR_EACH_PROTOCOL("late: replies of any delay, with lost requests and retries among them, fill no other row") {
    for (const auto busy : kinds_of_busy) {
        std::mt19937 dice{7};
        TwoRows plant{tested, "en: M1962", "timeout: 200ms, retries: 1"};
        plant.station.busy = busy;
        plant.station.hears = [&](const Frame& /*request*/) {
            plant.station.delay = dice() % 4 == 0 ? 200ms + static_cast<int>(dice() % 1000) * 1ms : 40ms;
            return dice() % 10 != 0;
        };
        plant.advance(5min);
        CHECK(plant.wrong == 0);
        CHECK(plant.master.cpu().port(2).channel().stations[1].successes > 200);
    }
}

FOR_EACH_PROTOCOL("late: the status and the log give the delay and the cure") {
    for (const auto busy : kinds_of_busy) {
        for (const auto* const keys : {"", "every: 5s", "en: M1962"}) {
            TwoRows plant{tested, keys};
            plant.station.delay = 370ms;
            plant.station.busy = busy;
            plant.advance(1min);
            CHECK(plant.last_fault() == "station 1 answers after about 370 ms; raise timeout");
            CHECK(plant.master.count_logged("port 2: station 1 answers after about 370 ms; raise timeout") == 1);
            CHECK(plant.master.count_logged("check wiring") == 0);

            plant.station.hears = [](const Frame& /*request*/) { return false; };
            plant.advance(1min);
            CHECK(plant.last_fault() == "no reply within the time-out");
        }
    }
}

FOR_EACH_PROTOCOL("late: a healthy line carries no check request, and a lost frame costs one") {
    TwoRows plant{tested, ""};
    const auto checks = [&] {
        return std::ranges::count_if(plant.station.requests, [&](const Frame& request) {
            return request != tested.read(1, 0) && request != tested.read(1, 100);
        });
    };
    plant.advance(10s);
    CHECK(checks() == 0);
    bool is_lost = true;
    plant.station.hears = [&](const Frame& /*request*/) { return !std::exchange(is_lost, false); };
    plant.advance(10s);
    CHECK(checks() == 1);
    CHECK(plant.master.cpu().instructions().front().results().failures() == 1);
}

FOR_EACH_PROTOCOL("late: a device that answers nothing but its rows recovers too") {
    for (const auto* const keys : {"", "en: M1962"}) {
        TwoRows plant{tested, keys};
        plant.station.hears = [](const Frame& /*request*/) { return false; };
        plant.advance(5s);
        plant.station.hears = [&](const Frame& request) {
            return request == tested.read(1, 0) || request == tested.read(1, 100);
        };
        plant.advance(15s);
        plant.station.requests.clear();
        plant.advance(1s);
        CHECK(plant.master.get("WM200") == 3);
        CHECK(std::ranges::all_of(plant.station.requests, plant.station.hears));
        CHECK(plant.station.requests.size() > 20);
    }
}

FOR_EACH_PROTOCOL("late: without check requests, each lost frame costs its own row and no more") {
    TwoRows plant{tested, "en: M1962", "timeout: 200ms, check_requests: false"};
    const auto is_row = [&](const Frame& request) {
        return request == tested.read(1, 0) || request == tested.read(1, 100);
    };
    unsigned heard = 0;
    plant.station.hears = [&](const Frame& request) { return is_row(request) && (++heard > 250 || heard % 5 != 0); };
    plant.advance(1min);
    CHECK(heard > 250);
    CHECK(std::ranges::all_of(plant.station.requests, is_row));
    CHECK(plant.master.cpu().instructions().front().results().failures() == 50);
    CHECK(plant.wrong == 0);
}

FOR_EACH_PROTOCOL("late: without check requests, the write after a lost one is sent and confirmed") {
    Bench master{tested.master(tested.write_row(1), "check_requests: false", "en: M1")};
    master.pulse("M1");
    CHECK(master.sent(2) == tested.write(1));
    master.advance(700ms);
    CHECK(master.result("D100") == 0xA);
    master.pulse("M1");
    CHECK(master.await(2) == tested.write(1));
    master.receive(2, tested.written());
    CHECK(master.result("D100") == 0);
}

FOR_EACH_PROTOCOL("late: without check requests, a late reply of another size is still put down to its own row") {
    Bench master{tested.master(tested.read_row(1, 0, "into: R0") + tested.read_row(1, 100, "into: R1, count: 3"),
                               "check_requests: false")};
    master.sent(2);
    CHECK(master.await(2) == tested.read(1, 100, 3));
    master.receive(2, tested.value(1, 42));
    master.receive(2, tested.value(1, 99, 3));
    CHECK(master.get("R1") == 99);
    CHECK(master.count_logged("raise timeout") == 1);
}

FOR_EACH_PROTOCOL("late: without check requests, a slow station that answers a retry is still named") {
    TwoRows plant{tested, "every: 2s", "timeout: 200ms, retries: 1, check_requests: false"};
    plant.station.delay = 350ms;
    plant.advance(15s);
    CHECK(plant.master.count_logged("raise timeout") == 1);
}

TEST_CASE("late: without check requests, a routed client loses only the read whose reply was lost") {
    for (const bool is_refused : {false, true}) {
        Bench gateway{"ports: {2: {device: a, line: 9600 8N1, check_requests: false}}\nroutes: [{unit: 5, port: 2}]"};
        Caller scada{gateway, link::Protocol::modbus_tcp};
        scada.ask(mbap(1, "05 03 0000 0001") + mbap(2, "05 03 0064 0001"));
        gateway.sent(2);
        CHECK(gateway.await(2) == rtu("05 03 0064 0001"));
        const std::string answer = is_refused ? "05 83 02" : "05 03 02 0063";
        gateway.receive(2, rtu(answer));
        CHECK(scada.received() == mbap(1, "05 83 0B") + mbap(2, answer));
    }
}

FOR_EACH_PROTOCOL("late: a row that the device ignores does not keep its twin out") {
    TwoRows plant{tested, "en: M1962"};
    plant.station.hears = [&](const Frame& request) { return request != tested.read(1, 0); };
    plant.advance(10s);
    const auto rows = plant.master.cpu().instructions().front().results().rows();
    CHECK(rows[1].transactions > 20);
    CHECK(rows[1].failures == 0);
}

FOR_EACH_PROTOCOL("late: an exception is not put down to a row of another size") {
    Bench master{tested.master(tested.read_row(1, 0, "into: R0") + tested.read_row(1, 100, "into: R1, count: 3"))};
    master.sent(2);
    CHECK(master.await(2) == tested.read(1, 100, 3));
    master.receive(2, tested.refusal());
    master.receive(2, tested.value(1, 99, 3));
    CHECK(master.get("R2") == 99);
    CHECK(master.cpu().instructions().front().results().rows()[1].failures == 0);
}

FOR_EACH_PROTOCOL("late: a write is not confirmed by the reply to an earlier one") {
    Bench master{tested.master(tested.write_row(1), "", "en: M1")};
    master.pulse("M1");
    CHECK(master.sent(2) == tested.write(1));
    master.advance(700ms);
    master.set("D0", 6);
    master.pulse("M1");
    master.receive(2, tested.written());
    master.advance(2s);
    CHECK(master.result("D100") == 0xA);
}

FOR_EACH_PROTOCOL("late: no reply reaches another routed client") {
    const auto protocol = tested.is_fatek() ? link::Protocol::fatek : link::Protocol::modbus_tcp;
    const auto read = [&](unsigned address) {
        return tested.is_fatek() ? tested.read(1, address) : mbap(1, fmt::format("01 03 {:04X} 0001", address));
    };
    const auto value = [&](unsigned number) {
        return tested.is_fatek() ? tested.value(1, number) : mbap(1, fmt::format("01 03 02 {:04X}", number));
    };
    for (const auto busy : kinds_of_busy) {
        for (Duration delay = 230ms; delay <= 1200ms; delay += 97ms) {
            Bench gateway{"station: 9\nports: {2: {device: a, line: 9600 8N1, timeout: 200ms}}\n"
                          "routes: [{unit: 1, port: 2, protocol: " +
                          tested.protocol + "}]"};
            SlowStation station{gateway, 2, tested.slave(1)};
            station.delay = delay;
            station.busy = busy;
            Caller first{gateway, protocol};
            Caller second{gateway, protocol};
            for (int round = 0; round < 40; ++round) {
                station.delay = round < 10 ? delay : 50ms;
                first.ask(read(0));
                second.ask(read(100));
                station.advance(700ms);
                const auto got_first = first.received();
                const auto got_second = second.received();
                CHECK(as_text(got_first).find(as_text(value(99))) == std::string_view::npos);
                CHECK(as_text(got_second).find(as_text(value(42))) == std::string_view::npos);
                CHECK((round != 39 || got_first + got_second == value(42) + value(99)));
            }
        }
    }
}

TEST_CASE("late: a longer reply is passed on only if it can be nobody else's") {
    Bench gateway{"routes: [{unit: 5, port: 2}]"};
    Caller scada{gateway, link::Protocol::modbus_tcp};
    scada.ask(mbap(1, "05 03 0000 0002") + mbap(2, "05 03 0064 0001"));
    gateway.sent(2);
    CHECK(gateway.await(2) == rtu("05 03 0064 0001"));
    gateway.receive(2, rtu("05 03 04 002A 002A"));
    gateway.receive(2, rtu("05 03 04 0063 0063"));
    CHECK(scada.received() == mbap(1, "05 83 0B") + mbap(2, "05 03 04 0063 0063"));
}

TEST_CASE("late: the port's slave still answers while a reply is overdue") {
    const auto tested = tested_protocols().front();
    Bench master{tested.master(tested.read_row(2, 0, "into: R0"), "", "en: M1")};
    master.pulse("M1");
    master.advance(1s);
    master.sent(2);
    master.receive(2, fatek_frame("634EHI"));
    CHECK(master.await(2, 10ms) == fatek_frame("634EHI"));
}

FOR_EACH_PROTOCOL("late: nor does an ignored row keep its twin out on a device that ignores check requests") {
    for (const bool answers_status : {true, false}) {
        for (const auto* const keys : {"", "en: M1962", "en: M1922"}) {
            TwoRows plant{tested, keys};
            plant.station.hears = [&](const Frame& request) {
                return request == tested.read(1, 100) || (answers_status && request.size() < tested.read(1, 0).size());
            };
            plant.advance(2min);
            const auto good_row = plant.master.cpu().instructions().front().results().rows()[1];
            CHECK(good_row.transactions - good_row.failures >= (answers_status ? 50 : 5));
            CHECK(plant.wrong == 0);
        }
    }
}

TEST_CASE("late: a reply that is longer than was asked for fills no row of that length") {
    const auto tested = tested_protocols().front();
    Bench master{tested.master(tested.read_row(1, 0, "into: R0") + tested.read_row(1, 100, "into: R1, count: 2"))};
    master.sent(2);
    CHECK_FALSE(master.await(2).empty());
    master.receive(2, tested.value(1, 42, 2));
    CHECK(master.get("R1") == 0);
}

} // namespace fbsgw::test
