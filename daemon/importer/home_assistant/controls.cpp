#include "base/text.hpp"
#include "importer/columns/names.hpp"
#include "importer/home_assistant/platforms.hpp"
#include "importer/home_assistant/structures.hpp"
#include "importer/tag_list.hpp"
#include "importer/words.hpp"

#include <algorithm>

namespace fbsgw::importer {
namespace {

using NamedValues = std::vector<device::NamedValue>;

const NamedValues& off_and_on() {
    static const NamedValues states{{0, "off"}, {1, "on"}};
    return states;
}

// Of several names for one value, the first counts. To a relay, anything but 0 is 1.
device::TagSetup tag_with_states(std::string name, device::ModbusAddress address, NamedValues states) {
    if (states.size() > most_states) {
        throw BadInput{"it has more than {} states", most_states};
    }
    device::TagSetup tag{.name = std::move(name), .address = address};
    const bool is_relay = modbus::holds_bits(address.table);
    for (auto& state : states) {
        if (is_relay && state.value != 0) {
            state.value = 1;
        }
        if (std::ranges::find(tag.states, state.value, &device::NamedValue::value) == tag.states.end()) {
            tag.states.push_back(std::move(state));
        }
    }
    std::ranges::sort(tag.states, {}, &device::NamedValue::value);
    if (tag.states == NamedValues{{0, "on"}, {1, "off"}}) {
        tag.active_low = true;
        tag.states = off_and_on();
    }
    if (is_relay || tag.states == off_and_on()) {
        tag.type = device::Type::boolean;
    }
    if (tag.states == off_and_on()) {
        tag.states.clear();
    }
    return tag;
}

// No number outside its states can be written.
device::TagSetup setting_with_states(std::string name, device::ModbusAddress address, NamedValues states) {
    auto tag = tag_with_states(std::move(name), address, std::move(states));
    tag.writable = true;
    if (!tag.is_switch() && !tag.states.empty()) {
        tag.min = device::Decimal::of_signed(tag.states.front().value);
        tag.max = device::Decimal::of_signed(tag.states.back().value);
    }
    return tag;
}

device::ModbusAddress holding_at(unsigned number) {
    return {modbus::Table::holding_registers, number};
}

void name_values(NamedValues& states, const std::vector<unsigned>& values, const std::string& name) {
    for (const auto value : values) {
        states.push_back({value, name});
    }
}

// What Home Assistant reads to see whether the switch is on.
device::TagSetup feedback_of(EntityKeys& verify, device::ModbusAddress written, const NamedValues& commands) {
    auto address = written;
    address.number = verify.whole("address").value_or(written.number);
    if (verify.has("input_type")) {
        address.table = table_under(verify, "input_type", "holding input coil discrete_input holdings coils");
    }
    NamedValues states;
    for (const auto& command : commands) {
        const auto values = verify.wholes("state_" + command.name);
        name_values(states, values.empty() ? std::vector{static_cast<unsigned>(command.value)} : values, command.name);
    }
    return tag_with_states("state", address, modbus::holds_bits(address.table) ? off_and_on() : states);
}

void add_verification(EntityKeys& keys, const NamedValues& commands, EntityTags& made) {
    constexpr auto longest_settle = 60s;
    auto verify = keys.inner("verify");
    auto& command = made.tags.front();
    auto feedback = feedback_of(verify, std::get<device::ModbusAddress>(command.address), commands);
    const std::chrono::seconds delay{verify.whole("delay").value_or(0)};
    verify.remark_on_unread();
    if (feedback.states != command.states || feedback.type != command.type ||
        feedback.active_low != command.active_low) {
        command.readable = false;
        keys.remark("it shows other values than are written, so its state is a tag of its own");
        made.tags.push_back(std::move(feedback));
        return;
    }
    command.settle = std::min<Duration>(command.settle + delay, longest_settle);
    if (feedback.address != command.address) {
        command.layout = device::Layout{.write_address = command.address};
        command.address = feedback.address;
    }
}

void add_light_registers(EntityKeys& keys, EntityTags& made) {
    for (const std::string name : {"brightness", "color_temp"}) {
        if (const auto address = keys.whole(name + "_address")) {
            made.tags.push_back({.name = name, .address = holding_at(*address), .writable = true});
            keys.remark(fmt::format("its {} is the register's own number, without a scale or limits", name));
        }
    }
}

void add_temperatures(EntityKeys& keys, EntityTags& made) {
    const bool is_old = keys.has("current_temp_register");
    const auto table = table_under(keys, is_old ? "current_temp_register_type" : "input_type", "holding input");
    const auto address = keys.required_whole(is_old ? "current_temp_register" : "address");
    const auto structure = structure_of(keys);
    if (structure.values.size() != 1) {
        throw BadInput{"its structure has several values, but a temperature is one"};
    }
    const auto temperature = [&](const std::string& name, device::ModbusAddress first) {
        auto tag = structure.values.front().second;
        tag.name = name;
        tag.address = device::ModbusAddress{first.table, first.number + structure.values.front().first};
        tag.scale = keys.number(name + "_temp_scale").value_or(keys.number("scale").value_or(tag.scale));
        tag.offset = keys.number(name + "_temp_offset").value_or(keys.number("offset").value_or(tag.offset));
        tag.unit = keys.word("temperature_unit", "c") == "f" ? "°F" : "°C";
        return tag;
    };
    made.tags.push_back(temperature("current", {table, address}));
    // A list has one register for each mode.
    const auto listed = keys.wholes("target_temp_register");
    const std::set targets(listed.begin(), listed.end());
    if (targets.size() > 1) {
        keys.remark("its target has a register for each mode, and each becomes a tag");
    }
    for (const auto target : targets) {
        auto& tag = made.tags.emplace_back(temperature("target", holding_at(target)));
        if (targets.size() > 1) {
            tag.name += fmt::format(" {}", target);
        }
        tag.writable = true;
        tag.min = keys.number("min_temp").value_or(device::Decimal::of_signed(5));
        tag.max = keys.number("max_temp").value_or(device::Decimal::of_signed(35));
    }
    made.writes_multiple |= keys.is_on("target_temp_write_registers");
}

void add_power_switch(EntityKeys& keys, EntityTags& made) {
    if (const auto coil = keys.whole("hvac_onoff_coil")) {
        made.tags.push_back(setting_with_states("on", {modbus::Table::coils, *coil}, off_and_on()));
    }
    const NamedValues states{{keys.whole("hvac_on_value").value_or(1), "on"},
                             {keys.whole("hvac_off_value").value_or(0), "off"}};
    if (const auto address = keys.whole("hvac_onoff_register")) {
        made.tags.push_back(setting_with_states("on", holding_at(*address), states));
    }
    made.writes_multiple |= keys.is_on("write_registers");
}

// `prefix` begins the key of each of its values.
void add_mode(EntityKeys& keys, const std::string& name, std::string_view prefix, EntityTags& made) {
    auto mode = keys.inner(name + "_register");
    if (mode.entries().empty()) {
        return;
    }
    // An address in brackets asks for function 16.
    const auto addresses = mode.wholes("address");
    if (addresses.size() != 1) {
        throw BadInput{"its {}_register needs one address", name};
    }
    auto values = mode.inner("values");
    NamedValues states;
    for (const auto& [key, item] : values.entries()) {
        std::string_view state = key;
        take_prefix(state, prefix);
        if (const auto valid = valid_name(one_line(state)).text; !valid.empty()) {
            name_values(states, values.wholes(key), valid);
        }
    }
    if (name == "hvac_action") {
        const auto table = table_under(mode, "input_type", "holding input");
        made.tags.push_back(tag_with_states(name, {table, addresses.front()}, states));
    } else {
        made.tags.push_back(setting_with_states(name, holding_at(addresses.front()), states));
        made.writes_multiple |= mode.is_on("write_registers") || mode.is_list("address");
    }
    mode.remark_on_unread();
}

} // namespace

EntityTags tags_of_switch(EntityKeys& keys, Notes& notes) {
    const std::string_view type_key = keys.has("input_type") && !keys.has("write_type") ? "input_type" : "write_type";
    const device::ModbusAddress address{table_under(keys, type_key, "holding coil holdings coils"),
                                        keys.required_whole("address")};
    const NamedValues commands{{keys.whole("command_on").value_or(1), "on"},
                               {keys.whole("command_off").value_or(0), "off"}};
    EntityTags made{{setting_with_states("", address, commands)}, keys.word(type_key, "").ends_with('s')};
    if (commands.back().value != 0 && !made.tags.front().active_low) {
        keys.remark(
            fmt::format("it is off at {0}, not at 0. That is its safe value, and a program must write {0} to its "
                        "'into' to switch it off",
                        made.tags.front().is_switch() ? 1 : commands.back().value));
    }
    if (keys.has("verify")) {
        add_verification(keys, commands, made);
    } else {
        made.tags.front().readable = false;
        notes.remark("Home Assistant never reads a switch without 'verify', so such a tag has 'readable: false'. "
                     "Remove that if the device lets it be read");
    }
    add_light_registers(keys, made);
    return made;
}

EntityTags tags_of_cover(EntityKeys& keys) {
    const device::ModbusAddress address{table_under(keys, "input_type", "holding coil"),
                                        keys.required_whole("address")};
    const NamedValues states{{keys.whole("state_closed").value_or(0), "closed"},
                             {keys.whole("state_open").value_or(1), "open"},
                             {keys.whole("state_opening").value_or(2), "opening"},
                             {keys.whole("state_closing").value_or(3), "closing"}};
    const auto status_table = table_under(keys, "status_register_type", "holding input");
    const auto status = keys.whole("status_register");
    if (!status && address.table == modbus::Table::coils) {
        return {{setting_with_states("", address, {{0, "closed"}, {1, "open"}})}};
    }
    auto commands = states;
    if (status) {
        commands.resize(2);
    }
    auto command = setting_with_states("", address, commands);
    if (states.front().value != 0) {
        command.output = false;
        keys.remark(
            "it is not closed at 0, so it has 'output: false', and STOP leaves it as it is. To close it in STOP, "
            "give it 'output: true' and 'safe: closed'");
    }
    if (!status) {
        return {{command}};
    }
    command.readable = false;
    return {{command, tag_with_states("state", {status_table, *status}, states)}};
}

EntityTags tags_of_climate(EntityKeys& keys) {
    EntityTags made;
    add_temperatures(keys, made);
    add_power_switch(keys, made);
    add_mode(keys, "hvac_mode", "state_", made);
    add_mode(keys, "hvac_action", "action_", made);
    add_mode(keys, "fan_mode", "state_fan_", made);
    add_mode(keys, "swing_mode", "swing_mode_state_", made);
    return made;
}

} // namespace fbsgw::importer
