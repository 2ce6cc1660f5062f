#include "support/forgery.hpp"

#include "base/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace fbsgw::test {
namespace {

bool is_hex(std::string_view digits) {
    return digits.size() % 2 == 0 && digits.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
}

bool is_text(const Frame& frame) {
    return frame.bytes.front() == ':' ||
           (frame.bytes.front() == 0x02 && frame.bytes.back() == 0x03 && frame.bytes[1] == '0');
}

// Whether `heard` is valid in the protocol of `model`.
bool passes_check(const Frame& heard, const Frame& model) {
    const auto characters = as_text(heard);
    if (!is_text(model)) {
        const auto message = heard.first(heard.size() - 2);
        return heard.size() == model.size() && heard.bytes[0] == model.bytes[0] &&
               rtu(fmt::format("{:02X}", fmt::join(message.bytes, ""))) == heard;
    }
    if (model.bytes[0] == ':') {
        const auto digits = characters.substr(1, heard.size() - 5);
        return is_hex(digits) && as_text(ascii(digits)) == upper_case(characters);
    }
    return upper_case(as_text(fatek_frame(characters.substr(1, heard.size() - 4)))) == upper_case(characters);
}

// A letter of a text frame that has only changed its case means what it meant.
bool means_the_same(const Frame& heard, const Frame& sent) {
    return is_text(sent) ? upper_case(as_text(heard)) == upper_case(as_text(sent)) : heard == sent;
}

} // namespace

// A forgery that could do harm has the first byte and the length of some true frame. It may also equal a frame that was
// sent at another time, so each is compared only with the frames that its own bytes came from.
bool has_forged_frame(std::span<const Transmission> transmissions) {
    Frame stream;
    std::vector<const Frame*> sources; // by byte
    for (const auto& [sent, heard] : transmissions) {
        stream = std::move(stream) + heard;
        sources.resize(stream.size(), &sent);
    }
    for (const auto& [model, ignored] : transmissions) {
        for (std::size_t at = 0; at + model.size() <= stream.size(); ++at) {
            if (stream.bytes[at] != model.bytes[0]) {
                continue;
            }
            const Frame heard{Bytes{stream}.subspan(at, model.size())};
            const auto is_source = [&](const Frame* sent) { return means_the_same(heard, *sent); };
            if (passes_check(heard, model) &&
                std::ranges::none_of(std::span{sources}.subspan(at, heard.size()), is_source)) {
                return true;
            }
        }
    }
    return false;
}

bool has_resized_frame(std::span<const Transmission> transmissions) {
    return std::ranges::any_of(transmissions, [](const Transmission& one) {
        return one.heard.size() != one.sent.size() && is_text(one.sent) && passes_check(one.heard, one.sent);
    });
}

} // namespace fbsgw::test
