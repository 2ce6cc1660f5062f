// The faults of real lines, in each protocol and role that they can reach. What only RTU has is in slave_test.cpp.
#include "support/bus.hpp"
#include "support/protocols.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

std::string two_reads(const TestedProtocol& tested, const std::string& port_keys = {}) {
    return tested.master(tested.read_row(1, 0, "into: R0, ok: M200") + tested.read_row(1, 100, "into: R1, ok: M201"),
                         port_keys);
}

const link::WireCounters& counters_of(const Bench& bench) {
    return bench.cpu().port(2).channel().wire.counters;
}

void receive_in_bursts(Bench& bench, const Frame& frame, std::size_t cut) {
    bench.receive(2, frame.first(cut));
    bench.advance(35ms);
    bench.receive(2, frame.from(cut));
}

} // namespace

FOR_EACH_PROTOCOL("faults: a frame may be cut anywhere by a pause of 35 ms") {
    Bench slave{tested.slave(1)};
    for (std::size_t cut = 1; cut < tested.read(1, 0).size(); ++cut) {
        receive_in_bursts(slave, tested.read(1, 0), cut);
        CHECK(slave.await(2) == tested.value(1, 42));
        slave.advance(50ms);
    }
    for (std::size_t cut = 1; cut < tested.value(1, 42).size(); ++cut) {
        Bench master{two_reads(tested)};
        receive_in_bursts(master, tested.value(1, 42), cut);
        CHECK(master.get("R0") == 42);
    }
}

TEST_CASE("faults: a reply whose CRC ends in 00 does not end a byte early") {
    const auto tested = tested_protocols().front();
    unsigned value = 1;
    while (tested.value(1, value).bytes.back() != 0) {
        ++value;
    }
    Bench master{two_reads(tested)};
    master.receive(2, tested.value(1, value).first(6));
    master.advance(30ms);
    CHECK_FALSE(master.on("M200"));
    master.receive(2, hex("00"));
    CHECK(master.get("R0") == value);
}

FOR_EACH_PROTOCOL("faults: noise as the line turns round is counted, and the frame found") {
    for (const auto& noise : {hex("00"), hex("FF")}) {
        Bench slave{tested.slave(1)};
        CHECK(slave.ask(2, noise + tested.read(1, 0) + noise) == tested.value(1, 42));
        CHECK(counters_of(slave).noise_bytes == 2);

        Bench master{two_reads(tested)};
        master.receive(2, noise + tested.value(1, 42) + noise);
        master.advance(100ms);
        CHECK(master.get("R0") == 42);
        CHECK(counters_of(master).noise_bytes == 2);
    }
}

FOR_EACH_PROTOCOL("faults: a torn or corrupt frame does not cost the next one") {
    const auto request = tested.read(1, 0);
    Bench slave{tested.slave(1)};
    for (std::size_t place = 1; place < request.size(); ++place) {
        auto corrupt = request;
        corrupt.bytes[place] ^= 0x10U;
        for (const auto& junk : {request.first(place), corrupt}) {
            slave.receive(2, junk);
            slave.advance(20ms);
            CHECK(slave.ask(2, tested.read(1, 100)) == tested.value(1, 99));
        }
    }
    Bench master{two_reads(tested)};
    master.receive(2, tested.value(1, 7).first(4));
    master.advance(20ms);
    master.receive(2, tested.value(1, 42));
    master.advance(100ms);
    CHECK(master.get("R0") == 42);
}

FOR_EACH_PROTOCOL("faults: an echo is neither a reply nor a request") {
    Bench reader{two_reads(tested, "echo: true")};
    reader.receive(2, reader.sent(2) + tested.value(1, 42));
    CHECK(reader.get("R0") == 42);

    Bench writer{tested.master(tested.write_row(1), "echo: true")};
    writer.receive(2, writer.sent(2));
    writer.advance(550ms);
    CHECK(writer.result("D100") == 0xA);

    Bench slave{tested.slave(1, "echo: true")};
    for (int round = 0; round < 2; ++round) {
        slave.receive(2, tested.write(1));
        CHECK(slave.await(2) == tested.written());
        receive_in_bursts(slave, tested.written(), 3);
        CHECK(slave.await(2).empty());
    }
}

FOR_EACH_PROTOCOL("faults: a plain echo without the key gets a hint, once") {
    Bench master{two_reads(tested)};
    master.receive(2, master.sent(2) + tested.value(1, 42));
    master.receive(2, master.await(2) + tested.value(1, 99));
    CHECK(master.get("DR0") == 0x0063002A);
    CHECK(master.count_logged("echo: true") == 1);

    Bench slave{tested.slave(1)};
    CHECK(slave.ask(2, slave.ask(2, tested.read(1, 0))).empty());
    CHECK(slave.count_logged("echo: true") == 1);
}

FOR_EACH_PROTOCOL("faults: a neighbour's traffic is stepped over") {
    Bench slave{tested.slave(1)};
    CHECK(slave.ask(2, tested.read(2, 0) + tested.value(2, 7) + tested.read(1, 0)) == tested.value(1, 42));
    CHECK(slave.ask(2, tested.read(2, 0) + tested.read(1, 0)) == tested.value(1, 42));
    CHECK(slave.ask(2, tested.read(2, 0)).empty());
    CHECK(slave.ask(2, tested.value(2, 7)).empty());
    CHECK(slave.ask(2, tested.read(1, 0)) == tested.value(1, 42));

    Bench master{two_reads(tested)};
    master.receive(2, tested.value(2, 7));
    master.advance(400ms);
    master.receive(2, tested.value(1, 42));
    CHECK(master.get("R0") == 42);
}

TEST_CASE("faults: our reply inside a neighbour's data is no reply") {
    Bench master{two_reads(tested_protocols().front())};
    master.receive(2, rtu("02 03 08 01 03 02 002A 399B 00"));
    master.advance(550ms);
    CHECK(master.get("R0") == 0);
    CHECK(master.result("D100") == 0xA);
}

TEST_CASE("faults: a reply in text may pause, start again, and use lower case") {
    Bench meter{two_reads(tested_protocols()[1])};
    meter.receive(2, text(":0103:010302"));
    meter.advance(400ms);
    meter.receive(2, text("002ad0\r\n"));
    CHECK(meter.get("R0") == 42);

    Bench plc{two_reads(tested_protocols()[2])};
    const auto reply = fatek_frame("01460002a");
    plc.receive(2, reply.first(4) + reply.first(6));
    plc.advance(400ms);
    plc.receive(2, reply.from(6));
    CHECK(plc.get("R0") == 42);
}

FOR_EACH_PROTOCOL("faults: a late reply is not taken for the next row's") {
    Bench master{two_reads(tested)};
    const auto request = master.sent(2);
    master.advance(request.size() * 1042us + 550ms);
    master.receive(2, tested.value(1, 42));
    CHECK(master.await(2) == tested.read(1, 100));
    master.receive(2, tested.value(1, 99));
    CHECK(master.get("DR0") == 0x00630000);
}

FOR_EACH_PROTOCOL("faults: a long reply on a slow line may outlast the time-out") {
    const unsigned count = tested.is_fatek() ? 64 : 125;
    Bench master{tested.master(tested.read_row(1, 0, fmt::format("into: R0, count: {}", count)))};
    master.advance(400ms);
    for (const auto reply = tested.value(1, 7, count); const auto byte : reply.bytes) {
        master.advance(2300us); // as at 4800 baud
        master.receive(2, Frame{Bytes{&byte, 1}});
    }
    CHECK(master.get("R63") == 7);
}

FOR_EACH_PROTOCOL("faults: a broadcast is sent once, whatever `retries` says, and applied in silence") {
    Bench master{tested.master(tested.write_row(0) + tested.read_row(1, 0, "into: R0"), "retries: 3")};
    CHECK(master.sent(2) == tested.write(0));
    CHECK(master.await(2, 100ms).empty());
    CHECK(master.await(2, 30ms) == tested.read(1, 0));

    Bench slave{tested.slave(1)};
    CHECK(slave.ask(2, tested.write(0)).empty());
    CHECK(slave.get("R1") == 5);
}

FOR_EACH_PROTOCOL("faults: an exception is one bad sample, and is not tried again") {
    Bench master{two_reads(tested, "retries: 2")};
    for (int round = 0; round < 5; ++round) {
        CHECK(master.await(2, 10ms) == tested.read(1, 0));
        master.receive(2, round == 4 ? tested.value(1, 42) : tested.refusal());
        CHECK(master.await(2, 10ms) == tested.read(1, 100));
        master.receive(2, tested.value(1, 99));
        CHECK(master.get("WM200") == (round == 4 ? 3 : 2));
    }
}

FOR_EACH_PROTOCOL("faults: a dead station drops its ok relay, logs one line in a week, and recovers unaided") {
    Bus bus{2};
    auto& master = bus.add(two_reads(tested));
    auto& meter = bus.add(tested.slave(1));
    bus.advance(1s);
    CHECK(master.get("WM200") == 3);
    bus.set_plugged(meter, false);
    bus.advance(7 * 24h);
    CHECK(master.get("WM200") == 0);
    CHECK(master.get("DR0") == 0x0063002A);
    CHECK(master.cpu().instructions().front().results().rows()[0].last_success < bench_epoch + 1100ms);
    CHECK(master.count_logged("port 2: station 1 stopped answering (3 time-outs of 500 ms)") == 1);
    bus.set_plugged(meter, true);
    bus.advance(11s);
    CHECK(master.get("WM200") == 3);
    CHECK(master.count_logged("station 1") == 2);
    CHECK(bus.collisions() == 0);
}

TEST_CASE("faults: the high-speed link takes bursts, noise, junk, echoes and its neighbours' data") {
    const auto poll = rtu("B1 02 80 0005");
    const auto answer = rtu("B2 02 80 0005 002A");
    const auto neighbour = rtu("B2 03 03 0000 B1 02 80 0005 0000 00"); // whose data opens like the poll
    const std::string echoing = "ports: {2: {device: a, echo: true}}\n";
    for (std::size_t cut = 1; cut < poll.size(); ++cut) {
        Bench slave{echoing + "station: 2\nmemory: {M1958: on, D5: 42}"};
        CHECK(slave.ask(2, neighbour + answer.first(cut)).empty());
        receive_in_bursts(slave, hex("00") + poll + hex("FF"), cut + 1);
        CHECK(slave.await(2) == answer);
        CHECK(slave.ask(2, answer).empty());

        Bench master{echoing + "instructions: [{type: clink-md3, port: 2, table: [{station: 2, share: D5}]}]"};
        master.receive(2, master.sent(2) + neighbour + hex("FF"));
        receive_in_bursts(master, answer + hex("00"), cut);
        CHECK(master.get("D5") == 42);
        CHECK(master.get("R4059") == 0);
    }
}

TEST_CASE("faults: a damaged echo is not taken for a free protocol's reply") {
    Bench sender{R"(
        ports: {2: {device: a, echo: true}}
        instructions: [{type: clink-md1, port: 2, wr: D0, start_code: STX, end_code: ETX, hex: 02 3F 03}]
    )"};
    sender.receive(2, sender.sent(2) + marked("1"));
    CHECK(sender.await(2) == marked("?"));
    sender.receive(2, marked("!"));
    CHECK(sender.message_at("D8") == marked("1"));
    sender.receive(2, marked("2"));
    CHECK(sender.message_at("D8") == marked("2"));
}

TEST_CASE("faults: a late packet of the high-speed link lands nowhere else") {
    Bench master{
        "instructions: [{type: clink-md3, port: 2, table: [{station: 2, share: D5}, {station: 2, share: D6}]}]"};
    master.sent(2);
    CHECK(master.await(2) == rtu("B1 02 80 0006"));
    master.receive(2, rtu("B2 02 80 0005 002A"));
    CHECK(master.get("D6") == 0);
}

TEST_CASE("faults: a free protocol takes bursts, noise and echoes, and drops a late reply") {
    const auto with_echo = [](const char* type) {
        return fmt::format("ports: {{2: {{device: a, echo: true}}}}\ninstructions: [{{type: {}, port: 2, wr: D0, "
                           "start_code: STX, end_code: ETX, hex: 02 3F 03}}]",
                           type);
    };
    const auto message = marked("42");
    for (std::size_t cut = 1; cut < message.size(); ++cut) {
        Bench sender{with_echo("clink-md1")};
        sender.receive(2, sender.sent(2));
        sender.advance(555ms);
        sender.receive(2, marked("late"));
        sender.receive(2, sender.await(2) + hex("00"));
        CHECK(sender.get("D8") == 0);
        receive_in_bursts(sender, message + hex("FF"), cut);
        CHECK(sender.message_at("D8") == message);

        Bench receiver{with_echo("clink-md2")};
        receive_in_bursts(receiver, hex("FF") + message, cut + 1);
        CHECK(receiver.ask(2, receiver.await(2)).empty());
        CHECK(receiver.message_at("D8") == message);
    }
}

FOR_EACH_PROTOCOL("faults: where an adapter flags every byte of a packet, only a CRC-16 vouches for the frame") {
    const bool has_crc = tested.protocol == "modbus-rtu";
    const auto reply = tested.value(1, 42) + hex("00");
    Bench master{two_reads(tested)};
    master.receive(2, reply, link::LineError::framing);
    CHECK(master.get("R0") == (has_crc ? 42 : 0));
    CHECK(counters_of(master).line_errors == reply.size());

    Bench slave{tested.slave(1)};
    slave.receive(2, tested.read(1, 0) + hex("00"), link::LineError::framing);
    CHECK(slave.await(2) == (has_crc ? tested.value(1, 42) : Frame{}));
}

TEST_CASE("faults: the high-speed link's CRC-16 wins over error flags too") {
    const auto answer = rtu("B2 02 80 0005 002A");
    Bench master{"instructions: [{type: clink-md3, port: 2, table: [{station: 2, share: D5}]}]"};
    master.receive(2, answer + hex("00"), link::LineError::framing);
    CHECK(master.get("D5") == 42);

    Bench slave{"station: 2\nmemory: {M1958: on, D5: 42}"};
    slave.receive(2, rtu("B1 02 80 0005") + hex("00"), link::LineError::framing);
    CHECK(slave.await(2) == answer);
}

} // namespace fbsgw::test
