// Whether the keys of a tag go together, and suit its device.
#include "base/text.hpp"
#include "device/values/cells.hpp"
#include "device/values/factor.hpp"
#include "device/wiring.hpp"

namespace fbsgw::device {
namespace {

constexpr unsigned modbus_addresses = 65536;

std::string_view type_name(const TagSetup& tag) {
    return type_names[static_cast<std::size_t>(tag.type)];
}

void require_cells(Element first, unsigned cells) {
    require_exists(range_of_cells(first, cells));
    if (first.is_long_counter() && cells != 2) {
        throw BadInput{"{} is a 32-bit counter; give the tag a 32-bit type", to_string(first)};
    }
}

void check_type(const TagSetup& tag) {
    if (is_relay(tag.address) && (tag.type != Type::boolean || tag.bits)) {
        throw BadInput{"{} is a single bit, so its type is bool, without 'bit' or 'bits'", to_string(tag.address)};
    }
    if ((tag.type == Type::string) != (tag.length != 0)) {
        throw BadInput{"'type: string' and 'length', in registers, go together"};
    }
    if (tag.type != Type::string && tag.chars != 2) {
        throw BadInput{"'chars' is for 'type: string'"};
    }
    if (tag.active_low && !tag.is_switch()) {
        throw BadInput{"'active_low' is for a tag that is on or off; give it 'type: bool' or 'bit'"};
    }
    if (tag.bits && !is_integer(tag.type) && (tag.type != Type::boolean || tag.bits->count != 1)) {
        throw BadInput{"a {} has no bit fields; use an integer type", type_name(tag)};
    }
    const auto width = 16 * tag.registers();
    if (tag.bits && (tag.bits->count == 0 || tag.bits->first >= width || tag.bits->count > width - tag.bits->first)) {
        throw BadInput{"a {} has the bits 0 to {}", type_name(tag), width - 1};
    }
}

void check_place(const Address& address, unsigned cells, const TagSetup& tag, const DeviceSetup& device) {
    const auto* const modbus = std::get_if<ModbusAddress>(&address);
    const bool has_elements = device.is_own_memory() || device.protocol == link::Protocol::fatek;
    if (device.is_own_memory() && modbus != nullptr) {
        throw BadInput{"{} is not in the gateway's own memory; write an element such as R100, or give these tags to a "
                       "device, as its 'tags' or its 'profile'",
                       to_string(address)};
    }
    if (has_elements == (modbus != nullptr)) {
        throw BadInput{"{} does not suit this device; write {}", to_string(address),
                       has_elements ? "an element such as R100 or M5" : "a Modbus reference such as 400001"};
    }
    if (modbus == nullptr) {
        require_cells(std::get<Element>(address), cells);
    } else if (modbus->number + cells > modbus_addresses) {
        throw BadInput{"a {} at {} ends past the last address", type_name(tag), to_string(address)};
    }
}

void check_address(const TagSetup& tag, const DeviceSetup& device) {
    check_place(tag.address, tag.layout->words.empty() ? tag.registers() : 1, tag, device);
    const auto* const modbus = std::get_if<ModbusAddress>(&tag.written_address());
    if (modbus == nullptr && tag.registers() > device.most_registers()) {
        throw BadInput{"the value has {} registers and is never split, but a request takes at most {}", tag.registers(),
                       device.most_registers()};
    }
    if (modbus != nullptr && tag.writable && !modbus::is_writable(modbus->table)) {
        throw BadInput{"{} cannot be writable: Modbus writes only coils and holding registers",
                       to_string(tag.written_address())};
    }
    if (!device.is_own_memory() && device.station == 0 && device.protocol != link::Protocol::modbus_tcp) {
        throw BadInput{"station 0 is the broadcast, which nobody answers; give the device's own number"};
    }
}

void check_words(const TagSetup& tag) {
    auto words = tag.layout->words;
    if (!words.empty() && words.size() != tag.registers()) {
        throw BadInput{"{} addresses are listed, but this {} needs {}", words.size(), type_name(tag), tag.registers()};
    }
    std::ranges::sort(words);
    if (const auto twice = std::ranges::adjacent_find(words); twice != words.end()) {
        throw BadInput{"the address {} is listed twice", *twice};
    }
}

void check_write_address(const TagSetup& tag, const DeviceSetup& device) {
    if (!tag.layout->write_address) {
        return;
    }
    const auto& address = tag.written_address();
    if (!tag.writable || !tag.readable || device.is_own_memory()) {
        throw BadInput{"'write_address' is for a device's tag that is read, and has 'writable: true'"};
    }
    if (is_relay(address) && !tag.is_switch()) {
        throw BadInput{"{} is a single bit, and cannot take a {}; give 'write_address' a register", to_string(address),
                       type_name(tag)};
    }
    if (!is_relay(address) && tag.bits) {
        throw BadInput{"the other bits of {} cannot be read, and a write would change them; give the tag the whole "
                       "register",
                       to_string(address)};
    }
    check_place(address, is_relay(address) ? 1 : tag.registers(), tag, device);
}

void check_scale_from(const TagSetup& tag, const DeviceSetup& device) {
    if (tag.layout->scale_from.empty()) {
        return;
    }
    if (device.is_own_memory()) {
        throw BadInput{"a tag of the gateway's own memory takes no 'scale_from'"};
    }
    if (tag.type == Type::string || tag.is_switch() || !tag.states.empty() || !tag.readable) {
        throw BadInput{"'scale_from' is for a number that is read, and has no 'states'"};
    }
}

void check_valid(const TagSetup& tag) {
    const auto& valid = tag.layout->valid;
    if (valid && (tag.type == Type::string || tag.is_switch())) {
        throw BadInput{"'valid' is for a number, not for a string or a single bit"};
    }
    if (valid && valid->lowest > valid->highest) {
        throw BadInput{"'valid' has the lowest value first; write [{}, {}]", valid->highest.to_string(),
                       valid->lowest.to_string()};
    }
}

// A safe value must reach the device in one request, even if the device no longer answers.
void check_output(const TagSetup& tag, const DeviceSetup& device) {
    if (device.is_own_memory() || !becomes_driven_output(tag, ProgramWrite::to_tag)) {
        return;
    }
    const bool is_listed = !tag.layout->words.empty() && !tag.layout->write_address;
    if (tag.has_mantissa() || is_listed || written_place_of(tag).count > device.most_written(tag.written_address())) {
        throw BadInput{"a value with 'scale_from', listed words or more than 'max_registers' cannot be an output; give "
                       "it 'output: false', and no 'safe'"};
    }
}

void check_numbers(const TagSetup& tag) {
    if (tag.scale.is_zero()) {
        throw BadInput{"a scale of 0 would make every value the same"};
    }
    if (tag.type == Type::string && (tag.is_scaled() || tag.min || tag.max || !tag.deadband.is_zero() ||
                                     !tag.invalid.empty() || !tag.states.empty())) {
        throw BadInput{"a string takes no scale, offset, min, max, deadband, invalid or states"};
    }
    if (tag.is_scaled() && (tag.is_switch() || !tag.states.empty())) {
        throw BadInput{"a tag {} takes no scale or offset", tag.is_switch() ? "of one bit" : "with states"};
    }
    if (tag.is_switch() && !tag.invalid.empty()) {
        throw BadInput{"a tag of one bit has no value left for 'invalid'; read the register as uint16, with 'states'"};
    }
    if (tag.min && tag.max && *tag.min > *tag.max) {
        throw BadInput{"min {} is above max {}", tag.min->to_string(), tag.max->to_string()};
    }
    if (tag.deadband.is_negative()) {
        throw BadInput{"a deadband cannot be negative"};
    }
    for (const auto marker : tag.invalid) {
        if (!can_hold_marker(tag, marker)) {
            throw BadInput{"the marker {} has more bits than the value", static_cast<std::int64_t>(marker)};
        }
    }
}

void check_memory(const TagSetup& tag, const DeviceSetup& device) {
    if (device.is_own_memory() && (tag.into || tag.ok)) {
        throw BadInput{"a tag of the gateway's own memory takes no 'into' or 'ok'"};
    }
    if (tag.into && tag.into->is_bit() && !tag.is_switch()) {
        throw BadInput{"the relay {} cannot hold a {}; give 'into' a register", to_string(*tag.into), type_name(tag)};
    }
    if (tag.into) {
        require_cells(*tag.into, into_size(tag));
    }
    if (tag.ok && (!tag.ok->is_bit() || !exists(*tag.ok))) {
        throw BadInput{"'ok' takes a relay, such as M100"};
    }
    for (const auto range : {tag.into_range(), tag.ok ? std::optional{Range{*tag.ok}} : std::nullopt}) {
        if (range) {
            require_free(*range);
        }
    }
}

} // namespace

void check(const TagSetup& tag, const DeviceSetup& device) {
    check_type(tag);
    check_words(tag);
    check_address(tag, device);
    check_write_address(tag, device);
    check_scale_from(tag, device);
    check_numbers(tag);
    check_valid(tag);
    check_memory(tag, device);
}

void check_ownership(const TagSetup& tag, const DeviceSetup& device) {
    if (device.is_own_memory() && (tag.output || tag.safe || tag.fallback || !tag.readable)) {
        throw BadInput{"a tag of the gateway's own memory takes no 'output', 'safe', 'fallback' or 'readable'"};
    }
    if (!tag.writable && (tag.output == true || tag.safe || !tag.readable)) {
        throw BadInput{"'output', 'safe' and 'readable: false' need 'writable: true'"};
    }
    if (tag.output == false && tag.safe) {
        throw BadInput{"only an output has a 'safe' value; remove that key, or 'output: false'"};
    }
    if (!tag.readable && tag.bits) {
        throw BadInput{
            "a bit of a register that cannot be read cannot be written alone; give the tag the whole register"};
    }
    check_output(tag, device);
}

} // namespace fbsgw::device
