#include "ladder/program.hpp"
#include "support/bench.hpp"
#include "support/table_file.hpp"
#include "support/temporary_file.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::ladder_keys {
namespace {

// In `yaml` and in the result, @ is the listing's file.
std::string said_about(std::string_view listing, std::string yaml = "ladder: @") {
    const TemporaryFile file{listing};
    yaml.replace(yaml.find('@'), 1, file.path());
    auto said = diagnostics_of(yaml + "\nports: {1: {device: a}}");
    for (auto at = said.find(file.path()); at != std::string::npos; at = said.find(file.path())) {
        said.replace(at, file.path().size(), "@");
    }
    return said;
}

std::string link_with(std::string_view operands) {
    return fmt::format("ORG M1 / LD OPEN / LD OPEN / FUN {}\n", operands);
}

constexpr const char* one_table =
    "ladder: @\ntables: [{sr: R5000, type: m-bus, table: [{station: 5, read: 400001, into: R100, count: 10}]}]";

} // namespace

TEST_CASE("ladder key: each file is known by its content, in any order") {
    const TemporaryFile listing{link_with("151P Pt: 1 MD: 0 SR: R5000 WR: D0")};
    const TemporaryFile tables{table_file(table_record("R5000", {1, 2, 1, 1, 12, 100, 12, 7}))};
    const TemporaryFile comments{"REF\tCOMMENT\tDESCRIPTION\r\nM1\tZaw\xF3r wej\x9C\x63iowy\tprzep\xB3yw\r\n"};
    const auto files = fmt::format("[{}, {}, {}]", comments.path(), tables.path(), listing.path());
    const auto config = config_of("ladder: " + files);
    CHECK(config->setup.ladder.program->listing.comments.at(M(1)).name == "Zawór wejściowy");
    const auto as_1252 = config_of("ladder: {code_page: 1252, files: " + files + "}");
    CHECK(as_1252->setup.ladder.program->listing.comments.at(M(1)).description == "przep³yw");
    Bench bench{config->setup};
    bench.set("M1", 1);
    CHECK(bench.await(1) == fatek_frame("024601R00007"));
}

TEST_CASE("ladder key: mistakes in the keys") {
    const auto error = [](const char* yaml) { return said_about("ORG X0 / OUT Y0", yaml); };
    CHECK(error("ladder: [@, none.txt]").ends_with("cannot read /plant/none.txt: No such file or directory\n"));
    CHECK(error("ladder: [&a @, *a]").find("is named twice") != std::string::npos);
    CHECK(error("ladder: {files: @, time_bases: {10ms: T0-T9, 1s: T20-T255}}").find("must begin at T10") !=
          std::string::npos);
    CHECK(error("ladder: {files: @, time_bases: {10ms: T0-T9}}").find("T10 has no time base") != std::string::npos);
    CHECK(error("ladder: {files: @, time_bases: {100ms: T0-T255}}\nscan_time: 1s") == "");
    CHECK(said_about("REF\tCOMMENT\tDESCRIPTION\n").starts_with("plant.yaml:1:9: none of these files is a listing"));
    CHECK(
        said_about("Fatek WinProladder, File Format 1").starts_with("plant.yaml:1:9: this is a WinProladder project"));
    CHECK(said_about(table_file(table_record("R4146", {1}))).starts_with("plant.yaml:1:9: R4146 cannot be used here"));
}

TEST_CASE("ladder key: the readers' and the checker's errors come together, with file and line") {
    const auto said = said_about("ORG X0\nOUT X1\nORG X2\nUOT Y0");
    CHECK(said.starts_with("@:2:1: "));
    CHECK(said.find("\n@:4:1: 'UOT Y0' is not an instruction") != std::string::npos);
    constexpr const char* pulses = "ORG X0\nFUN 142 Ps: 0";
    CHECK(said_about(pulses).starts_with("@:2:1: FUN 142 PSOFF needs the PLC's hardware; remove it"));
    CHECK(said_about(pulses, "ladder: {files: @, hardware_functions: skip}").starts_with("@:2:1: note: "));
}

TEST_CASE("ladder key: notes on double coils, and on writes that polling or ROR undoes") {
    const auto m_bus = link_with("150P Pt: 1 SR: R5000 WR: D0");
    CHECK(said_about(m_bus + "ORG X0 / FUN 8 S: R100 D: R110", one_table) == "");
    CHECK(said_about(m_bus + "ORG X0 / FUN 8D S: 0 D: R99", one_table) ==
          "@:2:1: note: this writes R100, which row 0 of 'N0000 M-BUS' also fills, so each poll undoes it; use another "
          "element\n");
    CHECK(said_about("ORG X0 / RST WM0", "ladder: @\ninstructions: [{name: plc, type: clink-md0, port: 1, table: "
                                         "[{station: 2, read: M0, into: M15}]}]")
              .starts_with("@:1:1: note: this writes M15, which row 0 of 'plc' also fills"));
    CHECK(said_about("ORG X0 / RST R0 / RST R1",
                     "ladder: @\ndevices: [{name: a, port: 1, station: 1, tags: [{name: b, address: 400001, into: R0, "
                     "writable: true}, {name: c, address: 400002, into: R1}]}]") ==
          "@:1:1: note: this writes R1, which the tag a.c also fills, so each poll undoes it; use another element\n");
    CHECK(said_about("ORG X0 / RST R5000", "ladder: @\nror: R5000-R5009")
              .starts_with("@:1:1: note: R5000 touches a read-only"));
    CHECK(said_about("ORG X0 / OUT Y0\nORG X1 / OUT Y0")
              .starts_with("@:2:1: note: double coil: Y0 also has a coil at @:1"));
}

TEST_CASE("ladder key: FUN150 and FUN151 against the rest of the file") {
    const auto said = [](const char* operands) { return said_about(link_with(operands), one_table); };
    CHECK(said("150P Pt: 3 SR: R5000 WR: D0") ==
          "@:1:1: note: port 3 is not under 'ports', so every try gives result 7\n");
    CHECK(said("150P Pt: 1 SR: R5000 WR: R105")
              .starts_with("@:1:1: R105-R112, the WR block of 'N0000 M-BUS', overlaps R100-R109, filled by a row of "
                           "'R5000'; move one of "
                           "them\n"));
    CHECK(said("151P Pt: 1 MD: 0 SR: R5000 WR: D0") ==
          "@:1:1: this is clink-md0, but the table at R5000 has 'type: m-bus'; correct one of them\n");
    CHECK(said("151P Pt: 1 MD: 3 SR: R0 WR: D0").find("@:1:1: only port 2 has the high-speed link") !=
          std::string::npos);
    CHECK(said("150P Pt: 1 SR: R5000 WR: D3995").starts_with("@:1:1: 8 registers are needed from D3995"));
    CHECK(said("150P Pt: 1 SR: R5100 WR: D0") ==
          "plant.yaml:2:15: note: no FUN150 or FUN151 has R5000 as its SR, so nothing carries this table out\n"
          "@:1:1: note: there is no table at R5100 at start-up; give it under 'tables', or add the project's .tab file "
          "to 'files', unless a client writes it\n");
    CHECK(said("151P Pt: 1 MD: 2 SR: D0 WR: R80").find("there is room up to R99 for 11 received bytes") !=
          std::string::npos);
}

TEST_CASE("ladder key: a note on a table that cycles and writes") {
    constexpr const char* yaml =
        "ladder: @\ntables: [{sr: R5000, type: m-bus, table: [{station: 5, write: 400001, from: R0}]}]";
    CHECK(said_about("ORG M1960 / FUN 150P Pt: 1 SR: R5000 WR: D0", yaml).find("note: row 0 writes over and over") !=
          std::string::npos);
    CHECK(said_about(link_with("150P Pt: 1 SR: R5000 WR: D0"), yaml) == "");
}

TEST_CASE("tables key: it fills SR for an instruction of the file too, and tables do not overlap") {
    const std::string table = "{sr: R0, type: clink-md1, text: hello}";
    Bench bench{"tables: [" + table + "]\ninstructions: [{type: clink-md1, port: 1, sr: R0, every: 1h}]"};
    CHECK(bench.await(1) == text("hello"));
    CHECK(diagnostics_of("tables: [" + table + ", {sr: R7, type: clink-md2, mode: 1}]").find("overlaps R0-R7") !=
          std::string::npos);
    CHECK(diagnostics_of("tables: [{sr: R0, type: m-bus}]").find("'table'") != std::string::npos);
}

} // namespace fbsgw::test::ladder_keys
