#include "modbus/reference.hpp"

#include "base/text.hpp"

namespace fbsgw::modbus {

Reference parse_reference(std::string_view text) {
    const auto digits = trimmed(text);
    if (!to_number(digits) || digits.size() < 5 || digits.size() > 6 ||
        std::string_view{"0134"}.find(digits[0]) == std::string_view::npos) {
        throw BadInput{"{} is not a Modbus reference; write five or six digits, counted from 000001 (coils), "
                       "100001 (inputs), 300001 (input registers) or 400001 (holding registers)",
                       in_quotes(text)};
    }
    const Reference reference{static_cast<Table>(digits[0] - '0'), to_number(digits.substr(1)).value_or(0)};
    if (reference.number == 0) {
        throw BadInput{"{} does not exist: references count from 1, so wire address 0 is {}", digits,
                       to_string({reference.table, 1})};
    }
    if (reference.number > last_reference) {
        throw BadInput{"{} is past {}, the last reference", digits, to_string({reference.table, last_reference})};
    }
    return reference;
}

std::string to_string(Reference reference) {
    return fmt::format("{}{:05}", static_cast<unsigned>(reference.table), reference.number);
}

} // namespace fbsgw::modbus
