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

void RegisterFile::drive_word(Element element, std::uint32_t value) {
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

void RegisterFile::copy_from(const RegisterFile& other, Range range) {
    const auto first = index_of(range.first);
    if (holds_relays(range.first.area)) {
        std::copy_n(&other.relays_[first], cells_in(range), &relays_[first]);
    } else {
        std::copy_n(&other.words_[first], cells_in(range), &words_[first]);
    }
}

bool RegisterFile::equals(const RegisterFile& other, Range range) const {
    const auto same = [&](const auto& ours, const auto& theirs) {
        const auto first = index_of(range.first);
        return std::ranges::equal(std::span{ours}.subspan(first, cells_in(range)),
                                  std::span{theirs}.subspan(first, cells_in(range)));
    };
    return holds_relays(range.first.area) ? same(relays_, other.relays_) : same(words_, other.words_);
}

void RegisterFile::make_read_only(Range range) {
    for (auto number = range.first.number; number < range.end(); ++number) {
        read_only_.set(number - ror_area.first.number);
    }
}

bool RegisterFile::is_read_only(Range range) const {
    if (!range.overlaps(ror_area)) {
        return false;
    }
    for (auto number = std::max(range.first.number, ror_area.first.number);
         number < std::min(range.end(), ror_area.end()); ++number) {
        if (read_only_[number - ror_area.first.number]) {
            return true;
        }
    }
    return false;
}

} // namespace fbsgw
