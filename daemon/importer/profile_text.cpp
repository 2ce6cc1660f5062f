#include "importer/profile_text.hpp"

#include "base/text.hpp"
#include "importer/columns/addresses.hpp"
#include "importer/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace fbsgw::importer {
namespace {

// Without quotes only where no YAML reader can take it for anything but text. It holds no control character.
std::string yaml_text(std::string_view text) {
    const auto is_plain = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; };
    if (!text.empty() && is_letter(text.front()) && std::ranges::all_of(text, is_plain) &&
        !is_in("y n yes no on off true false null", lower_case(text))) {
        return std::string{text};
    }
    // The daemon takes a typographic quote at the start of a value for a slip, and trims this blank.
    const bool may_start_with_quote = text.starts_with("\xE2\x80") || text.starts_with("«") || text.starts_with("»");
    std::string in_double_quotes = may_start_with_quote ? "\" " : "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') {
            in_double_quotes += '\\';
        }
        in_double_quotes += c;
    }
    return in_double_quotes + '"';
}

std::string as_comment(std::string_view text) {
    constexpr std::size_t width = 116;
    std::string lines = "# Doubt:";
    auto used = lines.size();
    for (const auto word : split(text, " ")) {
        if (used + word.size() >= width) {
            lines += "\n#  ";
            used = 3;
        }
        lines.append(" ").append(word);
        used += word.size() + 1;
    }
    return lines + ".\n";
}

bool has_word_order(const device::TagSetup& tag) {
    return tag.type != device::Type::string && tag.registers() > 1;
}

bool swaps_bytes(device::Order order) {
    return order == device::Order::badc || order == device::Order::dcba;
}

std::string_view order_name(device::Order order) {
    return device::order_names.at(static_cast<std::size_t>(order));
}

// It stands once at the top, where it is easy to change. One that swaps bytes would also act on single registers.
std::optional<device::Order> shared_order(const device::DeviceSetup& device) {
    for (const auto& tag : device.tags) {
        if (has_word_order(tag) && !swaps_bytes(tag.order)) {
            return tag.order;
        }
    }
    return std::nullopt;
}

// That of most tags, which stands once at the top too.
Duration shared_period(const device::DeviceSetup& device) {
    std::map<Duration, std::size_t> counts{{device::default_period, 0}};
    for (const auto& tag : device.tags) {
        ++counts[tag.every];
    }
    return std::ranges::max_element(counts, {}, [](const auto& count) { return count.second; })->first;
}

std::string in_seconds(Duration duration) {
    return fmt::format("{}s", duration / 1s);
}

std::string markers_of(const device::TagSetup& tag) {
    std::string list;
    for (const auto marker : tag.invalid) {
        if (!list.empty()) {
            list += ", ";
        }
        if (tag.type != device::Type::uint64 && static_cast<std::int64_t>(marker) < 0) {
            list += std::to_string(static_cast<std::int64_t>(marker));
        } else {
            list += fmt::format("0x{:X}", marker);
        }
    }
    return tag.invalid.size() > 1 ? "[" + list + "]" : list;
}

std::string address_keys_of(const device::TagSetup& tag) {
    const auto* const modbus = std::get_if<device::ModbusAddress>(&tag.address);
    std::string keys;
    if (modbus == nullptr) {
        keys = ", address: " + to_string(tag.address);
    } else if (tag.layout->words.empty()) {
        keys = fmt::format(", {}: {}", key_of(modbus->table), modbus->number);
    } else {
        keys = fmt::format(", {}: [{}]", key_of(modbus->table), fmt::join(tag.layout->words, ", "));
    }
    // In quotes, a coil's reference keeps its zeros in every reader of YAML.
    if (const auto& written = tag.layout->write_address) {
        const auto text = to_string(*written);
        keys += ", write_address: " + (text.starts_with('0') ? yaml_text(text) : text);
    }
    return keys;
}

std::string format_keys(const device::TagSetup& tag, std::optional<device::Order> shared) {
    auto keys = address_keys_of(tag);
    if (tag.type != device::Type::uint16 && !device::is_relay(tag.address)) {
        keys += fmt::format(", type: {}", name_of(tag.type));
    }
    if (tag.type == device::Type::string) {
        keys += fmt::format(", length: {}", tag.length);
    }
    if (tag.chars == 1) {
        keys += ", chars: 1";
    }
    if (swaps_bytes(tag.order) || (has_word_order(tag) && tag.order != shared)) {
        keys += fmt::format(", order: {}", order_name(tag.order));
    }
    if (const auto bits = tag.bits; bits && bits->count == 1) {
        keys += fmt::format(", bit: {}", bits->first);
    } else if (bits) {
        keys += fmt::format(", bits: {}-{}", bits->first, bits->first + bits->count - 1);
    }
    return keys;
}

std::string value_keys(const device::TagSetup& tag, Duration shared) {
    std::string keys;
    const auto add = [&](bool is_needed, std::string_view key, std::string_view value) {
        if (is_needed) {
            keys += fmt::format(", {}: {}", key, value);
        }
    };
    std::string states;
    for (const auto& state : tag.states) {
        states += fmt::format("{}{}: {}", states.empty() ? "" : ", ", state.value, yaml_text(state.name));
    }
    add(tag.active_low, "active_low", "true");
    add(!tag.scale.is_one(), "scale", tag.scale.to_string());
    add(!tag.layout->scale_from.empty(), "scale_from", yaml_text(tag.layout->scale_from));
    add(!tag.offset.is_zero(), "offset", tag.offset.to_string());
    add(!tag.unit.empty(), "unit", yaml_text(tag.unit));
    add(!states.empty(), "states", "{" + states + "}");
    add(!tag.invalid.empty(), "invalid", markers_of(tag));
    if (const auto& valid = tag.layout->valid) {
        keys += fmt::format(", valid: [{}, {}]", valid->lowest.to_string(), valid->highest.to_string());
    }
    add(tag.every != shared, "every", in_seconds(tag.every));
    add(tag.writable, "writable", "true");
    add(tag.output == false, "output", "false");
    add(!tag.readable, "readable", "false");
    add(tag.settle != process::default_settle, "settle", in_seconds(tag.settle));
    add(tag.min.has_value(), "min", tag.min.value_or(device::Decimal{}).to_string());
    add(tag.max.has_value(), "max", tag.max.value_or(device::Decimal{}).to_string());
    add(!tag.device_class.empty(), "device_class", yaml_text(tag.device_class));
    add(!tag.state_class.empty(), "state_class", tag.state_class);
    add(!tag.description.empty(), "description", yaml_text(tag.description));
    return keys;
}

} // namespace

std::string profile_text(const device::DeviceSetup& device, std::span<const std::string> doubts) {
    std::string yaml = "# Made by fbsctl import. Compare a few values with the device's own display.\n";
    for (const auto& doubt : doubts) {
        yaml += as_comment(doubt);
    }
    if (device.protocol == link::Protocol::fatek) {
        yaml += "protocol: fatek\n";
    }
    const auto order = shared_order(device);
    if (order) {
        yaml += fmt::format("order: {}\n", order_name(*order));
    }
    const auto period = shared_period(device);
    if (period != device::default_period) {
        yaml += fmt::format("every: {}\n", in_seconds(period));
    }
    if (device.writes_multiple_only) {
        yaml += "write_multiple: true\n";
    }
    yaml += "tags:\n";
    for (const auto& tag : device.tags) {
        yaml += fmt::format("  - {{name: {}{}{}}}\n", yaml_text(tag.name), format_keys(tag, order),
                            value_keys(tag, period));
    }
    return yaml;
}

} // namespace fbsgw::importer
