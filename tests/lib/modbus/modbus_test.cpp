#include "base/text.hpp"
#include "modbus/reference.hpp"
#include "support/caller.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

Frame reply_pdu(Bench& bench, const std::string& request, unsigned unit = 1) {
    const auto frame =
        Caller{bench, link::Protocol::modbus_tcp}.ask(mbap(0x1234, fmt::format("{:02X} {}", unit, request)));
    CHECK(frame.first(7) == hex(fmt::format("1234 0000 {:04X} {:02X}", frame.size() - 6, unit)));
    return frame.from(7);
}

struct Block {
    unsigned first_reference;
    unsigned last_reference;
    const char* first;
    const char* last;
};

} // namespace

// The requests and replies are those of sections 6.1 to 6.12 of the Modbus Application Protocol.
TEST_CASE("Modbus: the standard's examples") {
    Bench bench{"memory: {R107: [022BH, 0, 64H], R8: 10, R3972: [196, 0, 22], R3975: [0, 0, 100], DWM0: 35DBACH}"};
    CHECK(reply_pdu(bench, "0F 0013 0013 03 CD6B05") == hex("0F 0013 0013"));
    CHECK(reply_pdu(bench, "01 0013 0013") == hex("01 03 CD6B05"));
    CHECK(reply_pdu(bench, "02 00C4 0016") == hex("02 03 ACDB35"));
    CHECK(reply_pdu(bench, "03 006B 0003") == hex("03 06 022B 0000 0064"));
    CHECK(reply_pdu(bench, "04 0008 0001") == hex("04 02 000A"));
    CHECK(reply_pdu(bench, "05 00AC FF00") == hex("05 00AC FF00"));
    CHECK(bench.on("Y172"));
    CHECK(reply_pdu(bench, "06 0001 0003") == hex("06 0001 0003"));
    CHECK(bench.get("R1") == 3);
    CHECK(reply_pdu(bench, "10 0001 0002 04 000A 0102") == hex("10 0001 0002"));
    CHECK(bench.get("DR1") == 0x0102000A);
}

TEST_CASE("Modbus: the coils lie where the manual's table puts them") {
    for (const auto& block :
         {Block{1, 256, "Y0", "Y255"}, Block{1001, 1256, "X0", "X255"}, Block{2001, 4002, "M0", "M2001"},
          Block{6001, 7000, "S0", "S999"}, Block{9001, 9256, "T0", "T255"}, Block{9501, 9756, "C0", "C255"}}) {
        Bench bench;
        reply_pdu(bench, fmt::format("05 {:04X} FF00", block.first_reference - 1));
        reply_pdu(bench, fmt::format("05 {:04X} FF00", block.last_reference - 1));
        CHECK(bench.on(block.first));
        CHECK(bench.on(block.last));
        CHECK(reply_pdu(bench, fmt::format("01 {:04X} 0002", block.last_reference - 1)) == hex("81 02"));
    }
}

TEST_CASE("Modbus: the holding registers lie where the manual's table puts them") {
    for (const auto& block : {Block{1, 4168, "R0", "R4167"}, Block{5001, 5999, "R5000", "R5998"},
                              Block{6001, 8999, "D0", "D2998"}, Block{9001, 9256, "RT0", "RT255"}}) {
        Bench bench;
        reply_pdu(bench, fmt::format("06 {:04X} 0007", block.first_reference - 1));
        reply_pdu(bench, fmt::format("06 {:04X} 0009", block.last_reference - 1));
        CHECK(bench.get(block.first) == 7);
        CHECK(bench.get(block.last) == 9);
        CHECK(reply_pdu(bench, fmt::format("03 {:04X} 0002", block.last_reference - 1)) == hex("83 02"));
    }
}

TEST_CASE("Modbus: C200-C255 take two registers each from 409701") {
    const std::string counters = "memory: {RC0: 1, RC199: 2, DRC200: 12345678H, DRC255: 3}\n";
    Bench bench{counters};
    CHECK(reply_pdu(bench, "03 251C 0001") == hex("03 02 0001"));
    CHECK(reply_pdu(bench, "03 25E3 0003") == hex("03 06 0002 5678 1234"));
    CHECK(reply_pdu(bench, "03 2652 0002") == hex("03 04 0003 0000"));
    CHECK(reply_pdu(bench, "03 2654 0001") == hex("83 02"));
    Bench swapped{counters + "counter_words: high-first"};
    CHECK(reply_pdu(swapped, "03 25E3 0003") == hex("03 06 0002 1234 5678"));
}

TEST_CASE("Modbus: the manual's example of the windows in R3968-R3980") {
    Bench bench{R"(
        memory:
          R3969: [0, 1000, 100,  10, 1100, 50,  50, 1000, 10,  100, 2000, 200]
          M1099: [on, on]
          R1009: 7
          R2199: 9
    )"};
    CHECK(reply_pdu(bench, "02 000A 0001") == hex("02 01 01"));
    CHECK(reply_pdu(bench, "04 003B 0001") == hex("04 02 0007"));
    CHECK(reply_pdu(bench, "03 012B 0001") == hex("03 02 0000"));
    bench.set("R3968", 0xA55A);
    CHECK(reply_pdu(bench, "01 0063 0001") == hex("01 01 01"));
    CHECK(reply_pdu(bench, "03 012B 0001") == hex("03 02 0009"));
    for (const auto* outside :
         {"01 0064 0001", "02 0009 0001", "02 003C 0001", "03 0063 0001", "03 012B 0002", "04 003C 0001"}) {
        CHECK(reply_pdu(bench, outside).from(1) == hex("02"));
    }
    bench.set("R3978", {0, 3839, 65535});
    CHECK(reply_pdu(bench, "03 0000 0002") == hex("83 02"));
}

TEST_CASE("Modbus: exceptions") {
    Bench bench{"ror: R5001"};
    CHECK(reply_pdu(bench, "41") == hex("C1 01"));
    CHECK(reply_pdu(bench, "02 0000 0001") == hex("82 02"));
    CHECK(reply_pdu(bench, "03 FFFF 0002") == hex("83 02"));
    for (const auto* request : {"03 0000 0000", "03 0000 007E", "01 07D0 07D1", "05 0000 0001", "10 0000 0002 02 0001",
                                "0F 0000 0009 01 FF", "03 0000", "06"}) {
        CHECK(reply_pdu(bench, request).from(1) == hex("03"));
    }
    CHECK(reply_pdu(bench, "03 0000 007D").size() == 252);
    CHECK(reply_pdu(bench, "01 07D0 07D0").size() == 252);
    CHECK(reply_pdu(bench, "10 1388 0002 04 0001 0002") == hex("90 02"));
    CHECK(bench.get("R5000") == 0);
}

TEST_CASE("Modbus TCP: the station, 0 and 255 all mean this CPU") {
    Bench bench{"station: 9"};
    for (const unsigned unit : {9U, 0U, 255U}) {
        CHECK(reply_pdu(bench, "03 0000 0001", unit) == hex("03 02 0000"));
    }
    CHECK(reply_pdu(bench, "03 0000 0001", 1) == hex("83 0A"));
}

TEST_CASE("Modbus references are read by their length, and round-trip") {
    using modbus::parse_reference;
    using modbus::Reference;
    using enum modbus::Table;
    CHECK(parse_reference("000017") == Reference{coils, 17});
    CHECK(parse_reference("10001") == Reference{discrete_inputs, 1});
    CHECK(parse_reference("010001") == Reference{coils, 10001});
    CHECK(parse_reference("40001") == parse_reference("400001"));
    for (const auto* wrong : {"17", "40000", "200001", "465536", "4000001", "4x0001"}) {
        CHECK_THROWS_AS(parse_reference(wrong), BadInput);
    }
    for (const auto table : {coils, discrete_inputs, input_registers, holding_registers}) {
        for (unsigned number = 1; number <= 65535; number += 1057) {
            CHECK(parse_reference(to_string(Reference{table, number})) == Reference{table, number});
        }
    }
}

// The examples are those of the application protocol's sections 6.8, 6.16, 6.17 and 6.21.
TEST_CASE("Modbus: function 22 masks a register") {
    Bench bench{"memory: {R4: 12H}\nror: R5000"};
    CHECK(reply_pdu(bench, "16 0004 00F2 0025") == hex("16 0004 00F2 0025"));
    CHECK(bench.get("R4") == 0x17);
    CHECK(reply_pdu(bench, "16 1388 0000 0001") == hex("96 02"));
    CHECK(reply_pdu(bench, "16 0004 00F2") == hex("96 03"));
}

TEST_CASE("Modbus: function 23 writes and then reads, or does neither") {
    Bench bench{"memory: {R3: [00FEH, 0ACDH, 1, 3, 0DH, 0FFH]}"};
    CHECK(reply_pdu(bench, "17 0003 0006 000E 0003 06 00FF 00FF 00FF") == hex("17 0C 00FE 0ACD 0001 0003 000D 00FF"));
    CHECK(bench.get("R16") == 0xFF);
    CHECK(reply_pdu(bench, "17 0000 0001 0000 0001 02 002A") == hex("17 02 002A"));
    CHECK(reply_pdu(bench, "17 1048 0001 0001 0001 02 002A") == hex("97 02"));
    CHECK(reply_pdu(bench, "17 0000 007E 0001 0001 02 002A") == hex("97 03"));
    CHECK(bench.get("R1") == 0);
}

TEST_CASE("Modbus: function 43/14 names the product") {
    Bench bench;
    CHECK(reply_pdu(bench, "2B 0E 01 00").first(22) ==
          hex("2B 0E 01 81 00 00 03 00 05") + text("fbsgw") + hex("01 06") + text("fbsgwd"));
    CHECK(reply_pdu(bench, "2B 0E 04 01") == hex("2B 0E 04 81 00 00 01 01 06") + text("fbsgwd"));
    CHECK(reply_pdu(bench, "2B 0E 04 05") == hex("AB 02"));
    CHECK(reply_pdu(bench, "2B 0E 05 00") == hex("AB 03"));
    CHECK(reply_pdu(bench, "2B 0D 01 00") == hex("AB 01"));
}

TEST_CASE("Modbus: function 08 echoes, and counts what its own line has carried") {
    Bench bench{"ports: {1: {device: a, protocol: modbus-rtu}}"};
    CHECK(bench.ask(1, rtu("01 08 0000 A537")) == rtu("01 08 0000 A537"));
    CHECK(bench.ask(1, rtu("01 08 0000 0102 0304 0506")) == rtu("01 08 0000 0102 0304 0506"));
    CHECK(bench.ask(1, rtu("01 08 0004 0000")) == rtu("01 88 01"));
    CHECK(bench.ask(1, rtu("01 08 000A 0000")) == rtu("01 08 000A 0000"));
    for (const auto& frame :
         {rtu("02 03 0000 0001"), hex("01 03 0000 0001 0000"), rtu("00 06 0000 0001"), rtu("01 03 FFFF 0001")}) {
        bench.ask(1, frame);
    }
    CHECK(bench.ask(1, rtu("01 08 000B 0000")) == rtu("01 08 000B 0004"));
    CHECK(bench.ask(1, rtu("01 08 000C 0000")) == rtu("01 08 000C 0001"));
    CHECK(bench.ask(1, rtu("01 08 000D 0000")) == rtu("01 08 000D 0001"));
    CHECK(bench.ask(1, rtu("01 08 000E 0000")) == rtu("01 08 000E 0006"));
    CHECK(bench.ask(1, rtu("01 08 000F 0000")) == rtu("01 08 000F 0001"));
    CHECK(reply_pdu(bench, "08 000B 0000") == hex("08 000B 0001"));
}

} // namespace fbsgw::test
