// Requests that pass from the network to a line, and tables that poll across the network.
#include "support/bus.hpp"
#include "support/caller.hpp"
#include "support/protocols.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

using link::Protocol;

constexpr const char* routed = "routes: [{unit: 5-9, port: 2}, {unit: 10, port: 3, protocol: modbus-ascii}]\n";

struct RouteBench {
    Bench bench{routed};
    Caller scada{bench, Protocol::modbus_tcp};
};

} // namespace

TEST_CASE_FIXTURE(RouteBench, "routes: any function passes, and its reply or exception returns") {
    for (const auto& [request, reply] : {std::pair{"05 03 0000 0001", "05 03 02 002A"},
                                         {"09 06 0001 0005", "09 06 0001 0005"},
                                         {"05 03 FFFF 0001", "05 83 02"},
                                         {"05 03 1B59 0001", "05 03 04 4366 8000"},
                                         {"05 04 0000 0001", "05 04 06 0001 0002 0003"},
                                         {"05 01 0000 0001", "05 01 02 01 00"},
                                         {"05 11", "05 11 02 07 FF"},
                                         {"05 41 010203", "05 41 0405"},
                                         {"05 2B 0E 01 00", "05 2B 0E 01 01 00 00 01 00 01 41"}}) {
        CHECK(scada.ask(mbap(0x1234, request)).empty());
        CHECK(bench.await(2) == rtu(request));
        bench.receive(2, rtu(reply));
        bench.advance(100ms);
        CHECK(scada.received() == mbap(0x1234, reply));
    }
    scada.ask(mbap(1, "0A 03 0000 0001"));
    CHECK(bench.await(3) == ascii("0A 03 0000 0001"));
}

TEST_CASE_FIXTURE(RouteBench, "routes: a write is an event with its outcome and its client, and a read is none") {
    std::string events;
    const auto subscription = bench.cpu().events().subscribe(
        [&](const Event& event) { events += fmt::format("{} | {} | {}\n", event.kind, event.subject, event.text); });
    const auto pass = [&](Caller& client, const Frame& request, const Frame& reply) {
        {
            const auto acting = bench.cpu().events().act_as("scada");
            client.ask(request);
        }
        bench.await(2);
        bench.receive(2, reply);
        bench.advance(100ms);
        return std::exchange(events, {});
    };
    CHECK(pass(scada, mbap(1, "05 03 0000 0001"), rtu("05 03 02 002A")).empty());
    CHECK(pass(scada, mbap(2, "05 06 0064 002A"), rtu("05 06 0064 002A")) ==
          "write | port 2 station 5: write 400101 | port 2 station 5: write 400101 = 42, by scada\n");
    CHECK(pass(scada, mbap(3, "05 06 0064 002B"), rtu("05 86 02"))
              .ends_with("400101 = 43 has failed (exception 02, illegal address), by scada\n"));
    Caller panel{bench, Protocol::fatek};
    CHECK(pass(panel, fatek_frame("054701R000100007"), fatek_frame("05470"))
              .ends_with("| port 2 station 5: write R10 x1, by scada\n"));
}

TEST_CASE_FIXTURE(RouteBench, "routes: a reply of unknown length keeps its last byte when its CRC ends in 00") {
    std::string reply;
    for (unsigned value = 0; reply.empty() || rtu(reply).bytes.back() != 0; ++value) {
        reply = fmt::format("05 41 {:04X}", value);
    }
    scada.ask(mbap(1, "05 41"));
    bench.receive(2, rtu(reply));
    bench.advance(100ms);
    CHECK(scada.received() == mbap(1, reply));
}

TEST_CASE_FIXTURE(RouteBench, "routes: no route or no device gives 0A, silence 0B, and a full queue 06") {
    CHECK(scada.ask(mbap(1, "0B 03 0000 0001")) == mbap(1, "0B 83 0A"));
    for (unsigned number = 0; number < link::RoutedRequests::longest_queue; ++number) {
        CHECK(scada.ask(mbap(number, "05 03 0000 0001")).empty());
    }
    CHECK(scada.ask(mbap(99, "05 03 0000 0001")) == mbap(99, "05 83 06"));
    bench.receive(2, rtu("05 03 01 2A"));
    bench.advance(550ms);
    CHECK(scada.received() == mbap(0, "05 83 0B"));
    bench.advance(1min);
    CHECK(as_text(scada.received()).ends_with(as_text(mbap(31, "05 83 0B"))));
    bench.cpu().set_online(2, false);
    CHECK(scada.ask(mbap(2, "05 03 0000 0001")) == mbap(2, "05 83 0A"));
}

TEST_CASE_FIXTURE(RouteBench,
                  "routes: the answer to a client that has left goes to nobody, and its queue is not sent") {
    Caller other{bench, Protocol::modbus_tcp};
    scada.ask(mbap(1, "05 03 0000 0001") + mbap(2, "05 06 0000 0001"));
    other.ask(mbap(1, "05 03 0064 0001"));
    scada.leave();
    CHECK(bench.await(2, 400ms) == rtu("05 03 0000 0001"));
    CHECK(bench.await(2, 400ms).empty());
    bench.receive(2, rtu("05 03 02 002A"));
    CHECK(bench.await(2) == rtu("05 03 0064 0001"));
    bench.receive(2, rtu("05 03 02 0063"));
    CHECK(other.received() == mbap(1, "05 03 02 0063"));
}

TEST_CASE_FIXTURE(RouteBench, "routes: a late reply and an echo are not given to the next request") {
    scada.ask(mbap(1, "05 03 0000 0001") + mbap(2, "05 03 0064 0001"));
    bench.receive(2, bench.sent(2));
    bench.advance(559ms);
    bench.receive(2, rtu("05 03 02 002A"));
    CHECK(bench.await(2) == rtu("05 03 0064 0001"));
    bench.receive(2, rtu("06 03 02 0007") + rtu("05 03 02 0063"));
    CHECK(scada.received() == mbap(1, "05 83 0B") + mbap(2, "05 03 02 0063"));
}

TEST_CASE("routes: clients and tables take turns, and tx_delay holds between them") {
    const auto tested = tested_protocols().front();
    Bench bench{tested.master(tested.read_row(1, 0, "into: R0"), "tx_delay: 50ms") + "routes: [{unit: 5, port: 2}]"};
    Caller scada{bench, Protocol::modbus_tcp};
    for (unsigned number = 0; number < 10; ++number) {
        scada.ask(mbap(number, "05 03 0000 0001"));
    }
    for (unsigned turn = 0; turn < 20; ++turn) {
        const auto station = turn % 2 == 0 ? 1U : 5U;
        const auto last = bench.now();
        CHECK(bench.await(2) == tested.read(station, 0));
        CHECK((turn == 0 || bench.now() - last >= 50ms));
        bench.receive(2, tested.value(station, 42));
    }
    CHECK(scada.received().size() == 10 * mbap(0, "05 03 02 002A").size());
}

TEST_CASE("routes: they work in STOP, and say so at once while MD2 keeps the port") {
    Bench bench{std::string{routed} + "instructions: [{type: clink-md2, port: 2, wr: D0}]"};
    Caller scada{bench, Protocol::modbus_tcp};
    CHECK(scada.ask(mbap(1, "05 03 0000 0001")) == mbap(1, "05 83 0A"));
    bench.cpu().set_running(false);
    scada.ask(mbap(2, "05 03 0000 0001"));
    CHECK(bench.await(2) == rtu("05 03 0000 0001"));
}

TEST_CASE("routes: our own station is routed only by a route for it alone") {
    Bench within{"routes: [{unit: 1-9, port: 2}]"};
    CHECK(Caller{within, Protocol::modbus_tcp}.ask(mbap(1, "01 03 0000 0001")) == mbap(1, "01 03 02 0000"));
    Bench alone{"routes: [{unit: 1, port: 2}]"};
    Caller scada{alone, Protocol::modbus_tcp};
    CHECK(scada.ask(mbap(1, "01 03 0000 0001") + mbap(2, "FF 03 0000 0001")) == mbap(2, "FF 03 02 0000"));
    CHECK(alone.sent(2) == rtu("01 03 0000 0001"));
}

TEST_CASE_FIXTURE(RouteBench, "routes: a listener that may not write, or only to some ranges, passes only reads") {
    for (const auto& access :
         {Access{Access::Level::read_only, {}}, Access{Access::Level::read_write, {{{R(0), 100}}}}}) {
        Caller guest{bench, Protocol::modbus_tcp, access};
        for (const auto* const pdu : {"06 0000 0001", "17 0000 0001 0000 0001 02 0001", "08 0004 0000", "41 00",
                                      "03 0000 0001 858E 05 06 0000 0001", "2B 0D 00"}) {
            CHECK(guest.ask(mbap(1, std::string{"05"} + pdu)).bytes.back() == 0x01);
        }
        Caller fatek_guest{bench, Protocol::fatek, access};
        CHECK(fatek_guest.ask(fatek_frame("054701R000000001")) == fatek_frame("05474"));
        CHECK(fatek_guest.ask(fatek_frame("054E:050600000001F4\r\n")) == fatek_frame("054E4"));
        CHECK(bench.await(2).empty());
        guest.ask(mbap(1, "05 04 0000 0001"));
        CHECK(bench.await(2) == rtu("05 04 0000 0001"));
        bench.receive(2, rtu("05 04 02 002A"));
    }
}

TEST_CASE("routes: FATEK passes to a PLC, within the listener's rules, and silence stays silence") {
    Bus bus{2};
    auto& gateway = bus.add(routed);
    auto& plc = bus.add("station: 5");
    Caller hmi{gateway, Protocol::fatek, {Access::Level::read_write, {}}};
    CHECK(hmi.ask(fatek_frame("05410") + fatek_frame("054701R040555506") + fatek_frame("054901M19641") +
                  fatek_frame("0550")) ==
          fatek_frame("05414") + fatek_frame("05474") + fatek_frame("05494") + fatek_frame("05504"));
    hmi.ask(fatek_frame("054701R00000002A") + fatek_frame("064601R00000") + fatek_frame("054EHI") +
            fatek_frame("054601R09000"));
    bus.advance(2s);
    CHECK(hmi.received() == fatek_frame("05470") + fatek_frame("054EHI") + fatek_frame("0546A"));
    CHECK(plc.get("R0") == 42);
}

TEST_CASE("routes: a FATEK reply that is cut short does not pass, although its sum is right") {
    Bench gateway{routed};
    Caller hmi{gateway, Protocol::fatek};
    hmi.ask(fatek_frame("054602R00000"));
    REQUIRE(gateway.await(2) == fatek_frame("054602R00000"));
    gateway.advance(30ms);
    gateway.receive(2, fatek_frame("054604BF"));
    gateway.advance(30ms);
    gateway.receive(2, fatek_frame("054604BF10002"));
    gateway.advance(30ms);
    CHECK(hmi.received() == fatek_frame("054604BF10002"));
}

TEST_CASE("remotes: replies are paired by their number, in however many pieces they come") {
    constexpr PortNumber boiler = 5;
    Bench bench{R"(
        remotes: {boiler: {protocol: modbus-tcp, address: 127.0.0.1}}
        instructions:
          - type: m-bus
            remote: boiler
            table: [{station: 255, read: 400001, into: R0}, {station: 0, read: 400101, into: R1, ok: M1}]
    )"};
    CHECK(bench.sent(boiler) == mbap(1, "FF 03 0000 0001"));
    const auto next = bench.await(boiler);
    const auto number = word_at(next, 0);
    CHECK(next == mbap(number, "00 03 0064 0001"));
    for (const auto stream = mbap(1, "FF 03 02 002A") + mbap(number, "00 03 02 0063"); const auto byte : stream.bytes) {
        bench.receive(boiler, Frame{Bytes{&byte, 1}});
    }
    CHECK(bench.get("DR0") == 0x00630000);
    CHECK(bench.on("M1"));
    bench.reload("");
    CHECK(bench.cpu().last_port() == port_count);
}

} // namespace fbsgw::test
