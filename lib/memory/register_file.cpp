#include "memory/register_file.hpp"

#include "memory/special.hpp"

namespace fbsgw {

RegisterFile::RegisterFile() {
    for (const auto& port : special::ports) {
        word(port.parameters) = special::default_parameters;
        word(port.timing) = special::default_timing;
        set_relay(port.ready, true);
    }
    word(special::high_speed_parameters) = special::default_high_speed_parameters;
    word(special::message_gap) = special::default_message_gap;
    word(special::station) = 1;
}

std::uint32_t RegisterFile::read(Element element) const {
    const auto index = index_of(element);
    if (!holds_relays(element.area)) {
        const std::uint32_t high = element.width == Width::dword ? words_[index + 1] : 0;
        return high << 16 | words_[index];
    }
    std::uint32_t value = 0;
    for (unsigned i = 0; i < element.stride(); ++i) {
        value |= static_cast<std::uint32_t>(relays_[index + i]) << i;
    }
    return value;
}

void RegisterFile::write(Element element, std::uint32_t value) {
    const auto index = index_of(element);
    if (holds_relays(element.area)) {
        for (unsigned i = 0; i < element.stride(); ++i) {
            relays_[index + i] = bit(value, i);
        }
        return;
    }
    words_[index] = static_cast<std::uint16_t>(value);
    if (element.width == Width::dword) {
        words_[index + 1] = static_cast<std::uint16_t>(value >> 16);
    }
}

void RegisterFile::drive(Element element, std::uint32_t value) {
    if (!holds_relays(element.area)) {
        write(element, value);
        return;
    }
    const auto index = index_of(element);
    for (unsigned i = 0; i < element.stride(); ++i) {
        if (!disabled_[index + i]) {
            relays_[index + i] = bit(value, i);
        }
    }
}

bool RegisterFile::is_read_only(Range range) const {
    return std::ranges::any_of(read_only_, [&](Range fixed) { return fixed.overlaps(range); });
}

} // namespace fbsgw
