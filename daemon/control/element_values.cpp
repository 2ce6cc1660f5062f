#include "control/element_values.hpp"

#include "base/text.hpp"
#include "io/json.hpp"

namespace fbsgw::control {
namespace {

Resumable write_values(LongText& text, Element first, std::span<const std::uint32_t> values,
                       std::optional<ValueFormat> format) {
    StepCounter counter;
    text.end() += fmt::format(R"({{"element":"{}","values":[)", to_string(first));
    for (unsigned i = 0; i < values.size(); ++i) {
        text.end().append(i == 0 ? "" : ",").append(std::to_string(values[i]));
        if (counter.is_step_full()) {
            co_yield end_of_step;
        }
    }
    for (unsigned i = 0; format && i < values.size(); ++i) {
        text.end() += i == 0 ? R"(],"shown":[)" : ",";
        text.end() += fmt::format(R"({{"name":"{}","text":{}}})", to_string(first + i),
                                  io::json_string(format->text(first + i, values[i])));
        if (counter.is_step_full()) {
            co_yield end_of_step;
        }
    }
    text.end() += "]}";
}

} // namespace

ValueFormat parse_view(std::string_view flags) {
    constexpr std::array<std::string_view, 5> names{"signed", "hex", "float", "32bit", "high-first"};
    constexpr std::array members{&ValueFormat::is_signed, &ValueFormat::hex, &ValueFormat::is_float, &ValueFormat::wide,
                                 &ValueFormat::high_first};
    ValueFormat format;
    while (!flags.empty()) {
        const auto flag = flags.substr(0, flags.find(','));
        format.*members[parse_choice(flag, names)] = true;
        flags.remove_prefix(std::min(flag.size() + 1, flags.size()));
    }
    return format;
}

ReplyWriter values_writer(Range range, const RegisterFile& memory, std::optional<ValueFormat> format) {
    std::vector<std::uint32_t> values(range.count);
    for (unsigned i = 0; i < range.count; ++i) {
        values[i] = memory.read(range.first + i);
    }
    return [range, format, values = std::move(values)](LongText& text) {
        return write_values(text, range.first, values, format);
    };
}

} // namespace fbsgw::control
