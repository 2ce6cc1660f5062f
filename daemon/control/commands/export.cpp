// The command `export`.
#include "recorder/export/export.hpp"

#include "base/long_duration.hpp"
#include "base/pattern.hpp"
#include "base/text.hpp"
#include "control/commands/handlers.hpp"
#include "control/commands/recorded.hpp"
#include "mqtt/home_assistant/entity_classes.hpp"

namespace fbsgw::control::commands {
namespace {

std::vector<std::string> export_names_in(std::string_view list) {
    std::vector<std::string> names;
    for (std::size_t start = 0; start <= list.size();) {
        if (names.size() == recorder::most_export_columns) {
            throw BadInput{"an export has at most {} tags", recorder::most_export_columns};
        }
        const auto end = std::min(list.find(',', start), list.size());
        const auto name = trimmed(list.substr(start, end - start));
        if (name.empty()) {
            throw BadInput{"a tag's name is empty; for all recorded tags, give '*'"};
        }
        check_pattern(name);
        names.emplace_back(name);
        start = end + 1;
    }
    return names;
}

recorder::ExportQuery read_export_query(const CommandRequest& request) {
    constexpr std::array<std::string_view, 2> marks{"point", "comma"};
    recorder::ExportQuery query;
    query.since = seconds_argument(request, "since").value_or(query.since);
    query.until = seconds_argument(request, "until").value_or(query.until);
    query.style.has_decimal_comma = parse_choice(request.text("decimal").value_or("point"), marks) == 1;
    query.style.is_utc = switch_argument(request, "utc");
    if (const auto every = request.text("every")) {
        query.every = parse_long_duration(*every) / 1ms;
        if (query.every == 0 || query.every > 366 * 24h / 1ms) {
            throw BadInput{"'every' must be from 1ms to 366d"};
        }
    }
    return query;
}

// The keys that tell a measured value from a counter. The loop only copies them.
struct MeasurementKeys {
    std::string unit{};
    std::string device_class{};
    std::string state_class{};
};

MeasurementKeys measurement_keys_of(const device::Tag* tag) {
    if (tag == nullptr || tag->setup().is_switch() || !tag->setup().states.empty() ||
        tag->setup().type == device::Type::string) {
        return {};
    }
    return {tag->setup().unit, tag->setup().device_class, tag->setup().state_class};
}

// A bare number may be a code or a count, of which a mean would be nonsense.
bool is_measured_value(const MeasurementKeys& keys) {
    if (keys.unit.empty() && keys.device_class.empty() && keys.state_class.empty()) {
        return false;
    }
    device::TagSetup tag;
    tag.unit = keys.unit;
    tag.device_class = keys.device_class;
    tag.state_class = keys.state_class;
    return mqtt::classes_of_number(tag).state_class == "measurement";
}

} // namespace

CommandAnswer export_csv(const CommandRequest& request, GatewayView& gateway) {
    auto query = read_export_query(request);
    const auto columns = request.text("columns");
    if (!columns) {
        return answer_from_recorder(gateway,
                                    [query, patterns = export_names_in(request.required_text("tags"))](auto& history) {
                                        return recorder::begin_export(history, patterns, query);
                                    });
    }
    query.after = after_argument(request);
    if (!request.has("since") || !request.has("until") || query.after > recorder::end_of_time) {
        throw BadInput{"send the arguments that the reply before has given as 'next'"};
    }
    std::vector<MeasurementKeys> keys;
    for (auto& name : export_names_in(*columns)) {
        if (query.every != 0) {
            keys.push_back(measurement_keys_of(gateway.cpu().devices().find(name)));
        }
        query.columns.push_back({std::move(name)});
    }
    return answer_from_recorder(gateway, [query = std::move(query), keys = std::move(keys)](auto& history) mutable {
        for (std::size_t i = 0; i < keys.size(); ++i) {
            query.columns[i].is_mean = is_measured_value(keys[i]);
        }
        return recorder::continue_export(history, query);
    });
}

} // namespace fbsgw::control::commands
