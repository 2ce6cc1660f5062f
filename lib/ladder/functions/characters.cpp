// FUN 31, 60, 63 and 64, which make and read the bytes of a message.
#include "base/checksum.hpp"
#include "ladder/functions/families.hpp"
#include "ladder/functions/operands.hpp"

namespace fbsgw::ladder::functions {
namespace {

constexpr std::string_view upper_case_digits = "0123456789ABCDEF";

} // namespace

void store_text(Call& call) {
    const auto text = as_bytes(call.text(0));
    const auto words = table_of(call, 1, static_cast<unsigned>(text.size() + 1) / 2);
    for (unsigned i = 0; i < words.size(); ++i) {
        const auto pair = text.subspan(std::size_t{2} * i);
        words.put(i, make_word(pair.size() > 1 ? pair[1] : high_byte(words.get(i)), pair[0]));
    }
}

void ascii_to_hex(Call& call) {
    const auto count = length_of(call, 1, 1, 511);
    const auto source = table_of(call, 0, count);
    const auto number = table_of(call, 2, (count + 3) / 4);
    if (!source || !number) {
        return;
    }
    Snapshot digits{source};
    for (auto& digit : digits.values()) {
        const auto value = upper_case_digits.find(static_cast<char>(low_byte(digit)));
        if (value == std::string_view::npos) {
            call.set_output(0);
            return;
        }
        digit = static_cast<std::uint32_t>(value);
    }
    for (unsigned nibble = 0; nibble < count; ++nibble) {
        const auto place = nibble % 4 * 4;
        number.put(nibble / 4, (number.get(nibble / 4) & ~(0xFU << place)) | digits[count - 1 - nibble] << place);
    }
}

void hex_to_ascii(Call& call) {
    const auto count = length_of(call, 1, 1, 511);
    const auto source = table_of(call, 0, (count + 3) / 4);
    const auto text = table_of(call, 2, count);
    if (!source || !text) {
        return;
    }
    const Snapshot number{source};
    for (unsigned i = 0; i < count; ++i) {
        const auto nibble = count - 1 - i;
        const auto digit = number[nibble / 4] >> nibble % 4 * 4 & 0xF;
        text.put(i, make_word(high_byte(text.get(i)), as_bytes(upper_case_digits)[digit]));
    }
}

void calculate_crc(Call& call) {
    const auto bytes = table_of(call, 1, length_of(call, 2, 1, 256));
    const auto result = call.words(3, 2);
    if (call.get(0) != 0 || !bytes || !result) {
        call.set_output(1);
        return;
    }
    auto crc = crc16_start;
    for (unsigned i = 0; i < bytes.size(); ++i) {
        crc = crc16(std::array{low_byte(bytes.get(i))}, crc);
    }
    // The manual calls D the high byte, but its example appends D and D+1 to a Modbus frame in this order.
    result.put(0, low_byte(crc));
    result.put(1, high_byte(crc));
    call.set_output(0, crc == 0);
}

} // namespace fbsgw::ladder::functions
