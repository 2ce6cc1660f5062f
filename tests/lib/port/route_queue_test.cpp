// How routed clients share a line with a dead unit, and what becomes of the requests of those that leave.
#include "support/caller.hpp"
#include "support/protocols.hpp"
#include "support/slow_station.hpp"

#include <doctest/doctest.h>

#include <list>

namespace fbsgw::test {
namespace {

// Unit 1 answers, and 2 and 3 are dead. The time-out is 500 ms.
struct DeadUnit {
    Bench gateway{"station: 9\nroutes: [{unit: 1-3, port: 2}]"};
    SlowStation live{gateway, 2, tested_protocols().front().slave(1)};
    std::list<Caller> clients;

    Caller& connect() { return clients.emplace_back(gateway, link::Protocol::modbus_tcp); }

    [[nodiscard]] auto times_sent(std::string_view request) const {
        return std::ranges::count(live.requests, rtu(request));
    }

    // `meanwhile` runs every 10 ms.
    Duration time_to_read_unit_1(Caller& client, const std::function<void()>& meanwhile = {}) {
        const auto start = gateway.now();
        auto replies = client.ask(mbap(7, "01 03 0000 0001"));
        while (!as_text(replies).ends_with(as_text(mbap(7, "01 03 02 002A"))) && gateway.now() < start + 20s) {
            live.advance(10ms);
            replies = replies + client.received();
            if (meanwhile) {
                meanwhile();
            }
        }
        return gateway.now() - start;
    }
};

// A time-out, the pause behind it, and the transaction itself.
constexpr Duration about_one_timeout = 750ms;

} // namespace

TEST_CASE_FIXTURE(DeadUnit, "queue: the reads of clients that have left are not sent") {
    for (int client = 0; client < 8; ++client) {
        connect().ask(mbap(1, "02 03 0000 0001"));
        clients.back().stop_sending();
    }
    CHECK(time_to_read_unit_1(connect()) < about_one_timeout);
    live.advance(10s);
    CHECK(live.requests.size() == 2);
}

TEST_CASE_FIXTURE(DeadUnit, "queue: a healthy unit waits for one time-out, however the dead ones are asked") {
    for (const auto* const request : {"03 0000 0001", "06 0000 0001"}) {
        const auto keep_asking = [&] {
            for (unsigned unit = 2; gateway.cpu().routed_requests(2).waiting() < link::RoutedRequests::longest_queue;
                 unit ^= 1U) {
                connect().ask(mbap(1, fmt::format("{:02X} {}", unit, request)));
            }
        };
        keep_asking();
        live.advance(2s);
        auto& client = connect();
        for (int round = 0; round < 20; ++round) {
            keep_asking();
            CHECK(time_to_read_unit_1(client, keep_asking) < about_one_timeout);
        }
    }
    CHECK(gateway.cpu().port(2).channel().stations[2].timeouts > 10);
}

TEST_CASE_FIXTURE(DeadUnit, "queue: a client's reads of a unit known to be dead share one time-out") {
    auto& client = connect();
    for (const auto limit : {4 * about_one_timeout, about_one_timeout}) {
        for (unsigned address = 0; address < 10; ++address) {
            client.ask(mbap(1, fmt::format("02 03 {:04X} 0001", address)));
        }
        CHECK(time_to_read_unit_1(client) < limit);
    }
}

TEST_CASE_FIXTURE(DeadUnit, "queue: the write of a client that has closed is sent soon, or never") {
    connect().ask(mbap(1, "01 03 0000 0001"));
    connect().ask(mbap(1, "01 06 0000 0001"));
    clients.back().stop_sending();
    live.advance(1s);
    CHECK(times_sent("01 06 0000 0001") == 1);

    connect().ask(mbap(1, "02 03 0000 0001") + mbap(2, "03 03 0000 0001"));
    connect().ask(mbap(1, "01 06 0000 0002"));
    clients.back().stop_sending();
    live.advance(10s);
    CHECK(times_sent("01 06 0000 0002") == 0);
    CHECK(clients.back().received() == mbap(1, "01 86 06"));
}

TEST_CASE_FIXTURE(DeadUnit, "queue: a request that has waited for 10 s is refused") {
    auto& client = connect();
    for (unsigned number = 0; number < link::RoutedRequests::longest_queue; ++number) {
        client.ask(mbap(number, "02 06 0000 0001"));
    }
    live.advance(1min);
    CHECK(as_text(client.received()).ends_with(as_text(mbap(31, "02 86 06"))));
}

} // namespace fbsgw::test
