#include "base/checksum.hpp"
#include "base/text.hpp"
#include "support/bench.hpp"

#include <doctest/doctest.h>

#include <random>

namespace fbsgw::test {
namespace {

std::string names_of(const std::vector<Range>& ranges) {
    std::string names;
    for (const auto& range : ranges) {
        names += to_string(range) + ' ';
    }
    return names;
}

std::string flaw_in(const std::string& text, ImageChecksum required = ImageChecksum::none) {
    try {
        parse_image(text, required);
        return "";
    } catch (const BadInput& flaw) {
        return flaw.what();
    }
}

std::unique_ptr<Image> random_image(std::mt19937& random, unsigned one_in) {
    auto image = std::make_unique<Image>();
    image->ranges.assign(memory_areas.begin(), memory_areas.end());
    for (const auto& area : memory_areas) {
        for (unsigned i = 0; i < area.count; ++i) {
            image->memory.write(area.first + i, random() % one_in == 0 ? static_cast<std::uint32_t>(random()) : 0);
        }
    }
    return image;
}

} // namespace

TEST_CASE("retention: the default ranges, and what `retain` makes of others") {
    CHECK(names_of(config_of("")->store.retained) ==
          "M800-M1399 S500-S999 C0-C139 RC0-RC139 C200-C239 DRC200-DRC239 R0-R2999 R5000-R8071 D0-D3999 F0-F8191 ");
    CHECK(names_of(config_of("retain: [wm8, DR10-DR12, C199-C200, R4140-R4145]")->store.retained) ==
          "M8-M23 R10-R13 C199-C200 RC199 DRC200 R4140-R4145 ");
    CHECK(config_of("retain: []")->store.retained.empty());
    CHECK(diagnostics_of("retain: [R0-R9, D0-D4095]").starts_with("plant.yaml:1:17: D4000-D4095 are special"));
}

TEST_CASE("retention: `memory` and tables win over retained values, and all else starts afresh") {
    const auto config = config_of(R"(
        memory: {R1: 0, M800: off}
        instructions: [{type: m-bus, port: 1, sr: R5000, table: [{station: 5, read: 400001, into: R100}]}]
    )");
    RegisterFile kept;
    for (const auto element : {R(0), R(1), R(3000), R(4146), R(5000), R(5100), M(0), M(800), M(801)}) {
        kept.write(element, 1);
    }
    const auto memory = config->setup.memory_with(kept, config->store.retained);
    for (const auto element : {R(0), R(5100), M(801)}) {
        CHECK(memory->read(element) == 1);
    }
    for (const auto element : {R(1), R(3000), M(0), M(800)}) {
        CHECK(memory->read(element) == 0);
    }
    CHECK(memory->read(R(4146)) == 0x5641);
    CHECK(memory->read(R(5000)) == 0xA550);
}

TEST_CASE("retention: a retained `ok` relay does not vouch for old values") {
    const Bench bench{R"(
        memory: {M800: on}
        instructions: [{type: m-bus, port: 1, table: [{station: 5, read: 400001, into: R100, ok: M800}]}]
    )"};
    CHECK_FALSE(bench.on("M800"));
}

TEST_CASE("image: CRC-32 has its catalogue's check value") {
    CHECK(crc32(as_bytes("123456789")) == 0xCBF43926);
}

TEST_CASE("image: any memory comes back as it was") {
    std::mt19937 random{1};
    for (const unsigned one_in : {1U, 7U, 500U}) {
        const auto image = random_image(random, one_in);
        const auto back = parse_image(to_text(*image, ImageChecksum::checksum), ImageChecksum::checksum);
        CHECK(back->ranges == image->ranges);
        for (const auto& area : memory_areas) {
            for (unsigned i = 0; i < area.count; ++i) {
                if (back->memory.read(area.first + i) != image->memory.read(area.first + i)) {
                    FAIL(to_string(area.first + i));
                }
            }
        }
    }
}

TEST_CASE("image: no flipped bit and no cut gives other values") {
    Image image{{from_to(R(0), R(9))}, {}, "now"};
    image.memory.write(R(3), 1234);
    const auto text = to_text(image, ImageChecksum::checksum);
    for (std::size_t place = 0; place + 1 < text.size(); ++place) {
        CAPTURE(place);
        CHECK(flaw_in(text.substr(0, place), ImageChecksum::checksum) != "");
        for (unsigned flipped = 0; flipped < 8 && place < text.rfind("end:"); ++flipped) {
            auto damaged = text;
            damaged[place] = static_cast<char>(damaged[place] ^ 1 << flipped);
            CHECK(flaw_in(damaged, ImageChecksum::checksum) != "");
        }
    }
}

TEST_CASE("image: a backup can be edited, and its mistakes are named") {
    const std::string head = "fbsgw-memory: 1\nholds: [R0-R9, M0-M9]\n";
    const auto image = parse_image(head + "\nr1: [0203H, -1]  # mine\nM2: on\nend: unchecked", ImageChecksum::none);
    CHECK(image->memory.read(R(1)) == 0x0203);
    CHECK(image->memory.read(R(2)) == 0xFFFF);
    CHECK(image->memory.relay(M(2)));
    CHECK(flaw_in(head + "end: unchecked\n", ImageChecksum::checksum) == "line 3: the checksum is wrong");
    CHECK(flaw_in(head + "R9: [1, 2]\nend: unchecked\n") == "line 3: R10 is not in a range under 'holds'");
    CHECK(flaw_in(head + "R0: [65536]\nend: unchecked\n").starts_with("line 3: "));
    CHECK(flaw_in(head + "R0: [1]\n") == "line 3: the file is cut short: its line 'end' is missing");
    CHECK(flaw_in(head + "end: unchecked\nR0: 1\n") == "line 4: nothing may follow the line 'end'");
    CHECK(flaw_in("fbsgw-memory: 2\n") == "line 1: format '2' needs a later fbsgw; this one reads format 1");
    CHECK(flaw_in("station: 1\n").starts_with("line 1: this is no memory file"));
}

} // namespace fbsgw::test
