// The note on writes that would wear out a device's EEPROM.
#include "support/bench.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

constexpr const char* ports_and_remotes = R"(
ports: {1: {device: a}, 2: {device: b}}
remotes: {drive: {protocol: modbus-tcp, address: "127.0.0.1:502"}}
)";

constexpr const char* one_write = "table: [{station: 2, write: 400001, from: R0}]";

std::string wear_report(const std::string& instructions, const std::string& rest = {}) {
    const auto report = diagnostics_of("instructions: [" + instructions + "]" + ports_and_remotes + rest);
    REQUIRE_MESSAGE((report.empty() || report.find("note:") != std::string::npos), report);
    return report;
}

bool warns_of_wear(const std::string& instructions, const std::string& rest = {}) {
    return wear_report(instructions, rest).find("EEPROM") != std::string::npos;
}

std::string writer(const std::string& keys) {
    return "{type: m-bus, port: 1, " + keys + ", " + one_write + "}";
}

std::string reader(const std::string& keys) {
    return "{type: m-bus, port: 2, " + keys + ", table: [{station: 2, read: 400001, into: R9}]}";
}

} // namespace

TEST_CASE("cycling writes: the note is at the first row that writes") {
    CHECK(wear_report("{type: m-bus, port: 1, table: [{station: 2, read: 400001, into: R0},\n"
                      "  {station: 2, write: 400001, from: R0}, {station: 3, write: 400001, from: R0}]}") ==
          "plant.yaml:2:3: note: this row writes back to back, as there is no 'every'; that wears out a device that "
          "keeps the value in EEPROM or flash. Give the writes a long 'every', or an 'en' that rises only when a value "
          "changes\n");
}

TEST_CASE("cycling writes: every kind of write counts") {
    CHECK(warns_of_wear("{type: m-bus, port: 1, table: [{station: 2, write_single: 000001, from: M0}]}"));
    CHECK(warns_of_wear("{type: clink-md0, port: 1, table: [{station: 2, write: R0, from: R0}]}"));
    CHECK(warns_of_wear(std::string{"{type: m-bus, remote: drive, "} + one_write + "}"));
    CHECK(warns_of_wear("{type: clink-md0, port: 1, sr: R100}", "memory: {R100: [1, 2, 2, 1, 12, 0, 12, 0]}"));
    CHECK_FALSE(warns_of_wear("{type: clink-md0, port: 1, sr: R100}", "memory: {R100: [1, 2, 1, 1, 12, 0, 12, 0]}"));
}

TEST_CASE("cycling writes: every way of cycling counts") {
    for (const auto* const keys : {"every: 0s", "sr: R100", "en: M1 and M1960", "en: not M1961", "en: M1920",
                                   "en: M1922", "en: M1925", "en: not M5, act: M5", "en: M1 and not M5, dn: M5"}) {
        CAPTURE(keys);
        CHECK(warns_of_wear(writer(keys)));
    }
    CHECK(warns_of_wear(writer("en: M1"), "memory: {D4044: 5602H}"));
    CHECK(warns_of_wear(writer("en: M1963") + "," + reader("name: free")));
    CHECK(warns_of_wear(writer("en: M5, dn: M6") + "," + reader("en: M1924 or M6, dn: M5")));
}

TEST_CASE("cycling writes: those with a period or on demand get no note") {
    CHECK_FALSE(warns_of_wear(writer("every: 1h")));
    CHECK_FALSE(warns_of_wear(writer("en: M1")));
    CHECK_FALSE(warns_of_wear(writer("en: M1"), "memory: {D4044: 5604H}"));
    CHECK_FALSE(warns_of_wear(writer("en: M1964 and M1965 and M1960")));
    CHECK_FALSE(warns_of_wear(writer("en: M5") + "," + reader("every: 1h, dn: M5")));
    CHECK_FALSE(warns_of_wear(writer("en: M5") + "," + reader("en: M1, dn: M5")));
    CHECK_FALSE(warns_of_wear(reader("name: free")));
}

} // namespace fbsgw::test
