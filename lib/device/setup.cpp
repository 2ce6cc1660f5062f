#include "device/setup.hpp"

#include "base/text.hpp"
#include "device/values/factor.hpp"
#include "memory/special.hpp"

namespace fbsgw::device {
namespace {

constexpr unsigned most_fatek_registers = 64; // in one frame of commands 46 to 49
constexpr unsigned most_relays_written = 256; // in one frame of command 45, and fewer than Modbus allows

} // namespace

bool is_integer(Type type) {
    using enum Type;
    constexpr std::array integers{uint16, int16, uint32, int32, uint48, int48, uint64, int64};
    return std::ranges::find(integers, type) != integers.end();
}

bool is_float(Type type) {
    return type == Type::float32 || type == Type::float64 || type == Type::float16;
}

unsigned size_of(Type type) {
    static constexpr std::array<unsigned, type_names.size()> sizes{1, 1, 2, 2, 4, 4, 2, 4, 1, 2, 0, 1, 1, 3, 3};
    return sizes[static_cast<std::size_t>(type)];
}

std::string to_string(const Address& address) {
    if (const auto* const modbus = std::get_if<ModbusAddress>(&address)) {
        return fmt::format("{}{:05}", static_cast<unsigned>(modbus->table), modbus->number + 1);
    }
    return to_string(std::get<Element>(address));
}

bool is_relay(const Address& address) {
    const auto* const modbus = std::get_if<ModbusAddress>(&address);
    return modbus != nullptr ? modbus::holds_bits(modbus->table) : std::get<Element>(address).is_bit();
}

Range range_of_cells(Element first, unsigned cells) {
    if (first.is_long_counter()) {
        return {{first.area, Width::dword, first.number}, (cells + 1) / 2};
    }
    return {{first.area, first.is_bit() ? Width::bit : Width::word, first.number}, cells};
}

void require_free(Range range) {
    if (std::ranges::any_of(special::areas, [&](Range area) { return area.overlaps(range); })) {
        throw BadInput{"{} is among the special relays and registers; choose a free one", to_string(range)};
    }
}

bool TagSetup::has_layout_of(const TagSetup& other) const {
    const auto keys = [](const TagSetup& tag) {
        const auto& rare = *tag.layout;
        return std::tie(tag.address, tag.type, tag.chars, tag.active_low, tag.length, tag.order, tag.bits, rare.words,
                        rare.write_address, rare.mantissa, rare.factor);
    };
    return keys(*this) == keys(other);
}

unsigned TagSetup::registers() const {
    if (has_mantissa()) {
        return size_of(layout->mantissa->type);
    }
    return type == Type::string ? length : size_of(type);
}

std::optional<Range> TagSetup::into_range() const {
    return into ? std::optional{range_of_cells(*into, into_size(*this))} : std::nullopt;
}

unsigned DeviceSetup::most_registers() const {
    const auto limit = protocol == link::Protocol::fatek ? most_fatek_registers : modbus::most_registers_read;
    return std::min(max_registers.value_or(limit), limit);
}

unsigned DeviceSetup::most_written(const Address& address) const {
    return is_relay(address) ? most_relays_written : std::min(most_registers(), modbus::most_registers_written);
}

} // namespace fbsgw::device
