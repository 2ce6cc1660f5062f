#include "soak/forgery.hpp"

#include "base/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace fbsgw::soak {
namespace {

using test::Frame;

bool is_hex(std::string_view digits) {
    return digits.size() % 2 == 0 && digits.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
}

bool is_text(const Frame& frame) {
    return frame.bytes.front() == ':' ||
           (frame.bytes.front() == 0x02 && frame.bytes.back() == 0x03 && frame.bytes[1] == '0');
}

// Whether `heard` is sound in the protocol of `model`.
bool passes_check(const Frame& heard, const Frame& model) {
    const auto characters = as_text(heard);
    if (!is_text(model)) {
        const auto message = heard.first(heard.size() - 2);
        return heard.size() == model.size() && heard.bytes[0] == model.bytes[0] &&
               test::rtu(fmt::format("{:02X}", fmt::join(message.bytes, ""))) == heard;
    }
    if (model.bytes[0] == ':') {
        const auto digits = characters.substr(1, heard.size() - 5);
        return is_hex(digits) && as_text(test::ascii(digits)) == upper_case(characters);
    }
    return upper_case(as_text(test::fatek_frame(characters.substr(1, heard.size() - 4)))) == upper_case(characters);
}

} // namespace

// A forgery that could do harm has the first byte and the length of some true frame.
bool has_forged_frame(const BadLine& line) {
    for (const auto& tap : line.taps()) {
        Frame stream;
        stream.bytes.assign(tap.heard.begin(), tap.heard.end());
        for (const auto& model : line.sent()) {
            for (std::size_t at = 0; at + model.size() <= stream.size(); ++at) {
                if (stream.bytes[at] != model.bytes[0]) {
                    continue;
                }
                const auto heard = stream.from(at).first(model.size());
                if (std::ranges::find(line.sent(), heard) == line.sent().end() && passes_check(heard, model)) {
                    return true;
                }
            }
        }
    }
    return false;
}

} // namespace fbsgw::soak
