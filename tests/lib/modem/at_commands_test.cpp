#include "base/text.hpp"
#include "modem/response.hpp"
#include "support/bench.hpp"

#include <doctest/doctest.h>

#include <random>

namespace fbsgw::test {
namespace {

using NumberWords = std::array<std::uint16_t, 6>;

std::string number_in(const NumberWords& words) {
    RegisterFile memory;
    std::ranges::copy(words, memory.words(R(4140), words.size()).begin());
    try {
        return modem::Number::read(memory).text();
    } catch (const BadInput& mistake) {
        return mistake.what();
    }
}

NumberWords words_for_number(std::string_view spelling) {
    RegisterFile memory;
    modem::Number::parse(spelling).write(memory);
    NumberWords words{};
    std::ranges::copy(memory.words(R(4140), words.size()), words.begin());
    return words;
}

std::vector<modem::Response::Kind> responses_in(std::string_view bytes) {
    modem::ResponseReader reader;
    std::vector<modem::Response::Kind> kinds;
    for (const auto byte : as_bytes(bytes)) {
        if (const auto response = reader.feed(byte)) {
            kinds.push_back(response->kind);
        }
    }
    return kinds;
}

} // namespace

TEST_CASE("number: the manual's two examples, both ways") {
    const NumberWords plain{0x8220, 0x1280, 0x0E29};
    const NumberWords with_extension{0x2A20, 0x2808, 0xA291, 0xAAAA, 0x001A, 0x000E};
    CHECK(number_in(plain) == "0228082192");
    CHECK(number_in(with_extension) == "02,28082192,,,,,,100");
    CHECK(words_for_number("02-28082192") == plain);
    CHECK(words_for_number("(02) 2808.2192") == plain);
    CHECK(words_for_number("02,28082192,,,,,,100") == with_extension);
    CHECK(words_for_number("02,2808 2192 Ext. 100") == with_extension);
    CHECK(words_for_number("02,28082192x100") == with_extension);
    CHECK(number_in({0xB1C9, 0x000E}) == "9*1#");
}

TEST_CASE("number: what cannot be dialled is named") {
    CHECK(number_in({}) == "R4140-R4145 hold no number");
    CHECK(number_in({0x8220, 0x1280, 0x0029}) == "R4140-R4145 hold a number without its end mark E");
    CHECK(number_in({0x00EA}) == "the number in R4140-R4145 has no digit before its end mark E");
    CHECK(number_in({0x8220, 0xE2D0}).starts_with("R4141 = E2D0H has a D, but"));
    CHECK(number_in({0xEF21}).starts_with("R4140 = EF21H has a F, but"));
    CHECK(words_for_number(repeated("1", 23))[5] == 0xE111);
    for (const auto* const spelling : {"", "-", "+48 123", "123;H0", "123\rATZ", "1W2", "111111111111111111111111"}) {
        CAPTURE(spelling);
        CHECK_THROWS_AS(modem::Number::parse(spelling), BadInput);
    }
}

TEST_CASE("number: whatever the registers hold, only dial characters come out") {
    std::mt19937 random{4140};
    unsigned valid = 0;
    for (unsigned round = 0; round < 2000; ++round) {
        NumberWords words{};
        std::ranges::generate(words, [&] { return static_cast<std::uint16_t>(random()); });
        const auto outcome = number_in(words);
        const bool is_number = outcome.find_first_not_of("0123456789,#*") == std::string::npos;
        valid += is_number ? 1 : 0;
        CHECK((is_number || outcome.find("R414") != std::string::npos));
    }
    CHECK(valid > 100);
}

TEST_CASE("responses: V.250's result codes, and the ways that modems word them") {
    using enum modem::Response::Kind;
    using Kinds = std::vector<modem::Response::Kind>;
    CHECK(responses_in("ATH\r\r\nOK\r\n") == Kinds{text, ok});
    CHECK(responses_in("\r\r\nring\r\r\n\r\n+CRING: REL ASYNC\r\n\r\nRINGING\r\n") == Kinds{ring, ring, text});
    CHECK(responses_in("\r\nCARRIER 9600\r\n\r\nCONNECT 9600/ARQ\r\nCONNECT\r") == Kinds{text, connect, connect});
    CHECK(responses_in("NO DIALTONE\rNO DIAL TONE\rBUSY\rNO ANSWER\rNO CARRIER\rDELAYED 00:05\r") == Kinds(6, no_call));
    CHECK(responses_in("\r\nERROR\r\n+CME ERROR: 30\r\n") == Kinds{error, error});
    CHECK(responses_in("\xFF\xCF\x4B\x8D") == Kinds{ok}); // with even parity, after a glitch
    CHECK(responses_in(repeated("x", 100'000) + "\r\nOK\r\n") == Kinds{text, ok});
}

TEST_CASE("YAML: the modem's keys become its special registers") {
    CHECK(Bench{"ports: {1: {device: a, modem: true}}"}.get("R4149") == 0x5500);
    CHECK(Bench{"ports: {1: {device: a, modem: off}}"}.get("R4149") == 0);
    const Bench bench{R"(
        ports:
          1:
            device: a
            modem: {number: 02-28082192, dial_at_start: true, pulse: true, rings: 3, x_level: 1, profile: stored}
    )"};
    CHECK(bench.get("R4149") == 0xAA00);
    CHECK(bench.get("R4140") == 0x8220);
    CHECK(bench.get("R4163") == 0x0311);
    CHECK(bench.on("M1959"));
}

TEST_CASE("YAML: mistakes in the modem's keys") {
    const auto mistake = [](const std::string& keys) {
        return diagnostics_of("ports: {1: {device: a, modem: {" + keys + "}}}");
    };
    CHECK(mistake("number: +48 22 123").starts_with("plant.yaml:1:40: a + cannot be dialled"));
    CHECK(mistake("redial_delay: 5s").find("it must be from 10 s") != std::string::npos);
    CHECK(mistake(R"(init: [ATM0, "ATZ\rATD1"])").starts_with("plant.yaml:1:45: an init string is one line"));
    CHECK(mistake("ring: 2").ends_with("did you mean 'rings'?\n"));
    CHECK(diagnostics_of("ports: {2: {device: a, modem: true}}").ends_with("only port 1 can have a modem\n"));
}

} // namespace fbsgw::test
