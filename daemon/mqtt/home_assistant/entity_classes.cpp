#include "mqtt/home_assistant/entity_classes.hpp"

#include "base/text.hpp"

#include <algorithm>
#include <map>

namespace fbsgw::mqtt {
namespace {

// Words, each between two bars.
class WordList {
public:
    constexpr WordList(const char* text) : text_{text} {}

    [[nodiscard]] std::string_view first() const { return text_.substr(1, text_.find('|', 1) - 1); }
    [[nodiscard]] bool has(std::string_view word) const {
        return word.find('|') == std::string_view::npos &&
               text_.find(fmt::format("|{}|", word)) != std::string_view::npos;
    }
    void for_each(const auto& visit) const {
        for (auto rest = *this; rest.text_.size() > 1; rest.text_.remove_prefix(rest.first().size() + 1)) {
            visit(rest.first());
        }
    }

private:
    std::string_view text_;
};

// The first of each is the default. A volume may also be a level, so it is not taken for a meter's count.
constexpr WordList measured{"|measurement|"};
constexpr WordList metered{"|total_increasing|total|"};
constexpr WordList summed{"|total|total_increasing|"};
constexpr WordList measured_or_summed{"|measurement|total|total_increasing|"};

constexpr WordList energy_units{"|mWh|Wh|kWh|MWh|GWh|TWh|J|kJ|MJ|GJ|cal|kcal|Mcal|Gcal|"};
constexpr WordList pressure_units{"|mPa|Pa|hPa|kPa|mbar|cbar|bar|mmHg|inHg|inH₂O|psi|"};
constexpr WordList volume_units{"|mL|L|m³|ft³|CCF|MCF|gal|fl. oz.|"};

enum class Chosen : std::uint8_t { by_name, also_by_unit };

struct DeviceClass {
    std::string_view name;
    std::optional<WordList> units; // nothing if it takes any
    WordList state_classes = measured;
    Chosen chosen = Chosen::by_name;
};

// After DEVICE_CLASS_UNITS and DEVICE_CLASS_STATE_CLASSES in Home Assistant's components/sensor/const.py. Home
// Assistant has moved from the micro sign to the Greek mu, and translates the sign where it once had it. So each unit
// has the letter that old and new versions take.
// clang-format off
constexpr auto device_classes = std::to_array<DeviceClass>({
    {"voltage",                 "|µV|mV|V|kV|MV|",         measured,           Chosen::also_by_unit},
    {"current",                 "|μA|mA|A|",               measured,           Chosen::also_by_unit},
    {"power",                   "|mW|W|kW|MW|GW|TW|",      measured,           Chosen::also_by_unit},
    {"apparent_power",          "|mVA|VA|kVA|",            measured,           Chosen::also_by_unit},
    {"reactive_power",          "|mvar|var|kvar|",         measured,           Chosen::also_by_unit},
    {"frequency",               "|mHz|Hz|kHz|MHz|GHz|",    measured,           Chosen::also_by_unit},
    {"energy",                  energy_units,              metered,            Chosen::also_by_unit},
    {"energy_storage",          energy_units,              measured,           Chosen::also_by_unit},
    {"reactive_energy",         "|varh|kvarh|",            metered,            Chosen::also_by_unit},
    {"temperature",             "|°C|°F|K|",               measured,           Chosen::also_by_unit},
    {"pressure",                pressure_units,            measured,           Chosen::also_by_unit},
    {"illuminance",             "|lx|",                    measured,           Chosen::also_by_unit},
    {"duration",                "|d|h|min|s|ms|μs|",       measured_or_summed, Chosen::also_by_unit},
    {"volume_flow_rate",        "|m³/h|m³/min|m³/s|L/h|L/min|L/s|mL/s|ft³/min|gal/min|gal/h|gal/d|",
                                                           measured,           Chosen::also_by_unit},
    {"gas",                     "|L|m³|ft³|CCF|MCF|",      metered},
    {"water",                   "|L|m³|ft³|CCF|MCF|gal|",  metered},
    {"volume",                  volume_units,              summed},
    {"monetary",                std::nullopt,              "|total|"},
    {"wind_direction",          "|°|",                     "|measurement_angle|"},
    {"precipitation",           "|mm|cm|in|",              measured_or_summed},
    {"weight",                  "|µg|mg|g|kg|oz|lb|st|",   measured_or_summed},
    {"distance",                "|mm|cm|m|km|in|ft|yd|mi|nmi|",              measured_or_summed},
    {"area",                    "|mm²|cm²|m²|km²|in²|ft²|yd²|mi²|ac|ha|",    measured_or_summed},
    {"data_size",               "|bit|kbit|Mbit|Gbit|B|kB|MB|GB|TB|PB|EB|ZB|YB|KiB|MiB|GiB|TiB|PiB|EiB|ZiB|YiB|",
                                                           measured_or_summed},
    {"absolute_humidity",       "|g/m³|mg/m³|"},
    {"aqi",                     "||"},
    {"atmospheric_pressure",    pressure_units},
    {"battery",                 "|%|"},
    {"blood_glucose_concentration", "|mg/dL|mmol/L|"},
    {"carbon_dioxide",          "|ppm|"},
    {"carbon_monoxide",         "|ppm|ppb|mg/m³|µg/m³|"},
    {"conductivity",            "|S/cm|mS/cm|µS/cm|"},
    {"data_rate",               "|bit/s|kbit/s|Mbit/s|Gbit/s|B/s|kB/s|MB/s|GB/s|KiB/s|MiB/s|GiB/s|"},
    {"energy_distance",         "|kWh/100km|Wh/km|mi/kWh|km/kWh|"},
    {"humidity",                "|%|"},
    {"irradiance",              "|W/m²|BTU/(h⋅ft²)|"},
    {"moisture",                "|%|"},
    {"nitrogen_dioxide",        "|ppm|ppb|µg/m³|"},
    {"nitrogen_monoxide",       "|ppb|µg/m³|"},
    {"nitrous_oxide",           "|µg/m³|"},
    {"ozone",                   "|ppm|ppb|µg/m³|"},
    {"ph",                      "||"},
    {"pm1",                     "|µg/m³|"},
    {"pm10",                    "|µg/m³|"},
    {"pm25",                    "|µg/m³|"},
    {"pm4",                     "|µg/m³|"},
    {"power_factor",            "||%|"},
    {"precipitation_intensity", "|mm/h|mm/d|in/h|in/d|"},
    {"signal_strength",         "|dB|dBm|"},
    {"sound_pressure",          "|dB|dBA|"},
    {"speed",                   "|mm/s|m/s|m/min|km/h|in/s|ft/s|mph|kn|Beaufort|mm/h|mm/d|in/h|in/d|"},
    {"sulphur_dioxide",         "|ppb|µg/m³|"},
    {"temperature_delta",       "|°C|°F|K|"},
    {"volatile_organic_compounds",       "|µg/m³|mg/m³|"},
    {"volatile_organic_compounds_parts", "|ppm|ppb|"},
    {"volume_storage",          volume_units},
    {"wind_speed",              "|mm/s|m/s|m/min|km/h|in/s|ft/s|mph|kn|Beaufort|"},
});
// clang-format on

constexpr WordList binary_sensor_classes{
    "|battery|battery_charging|carbon_monoxide|cold|connectivity|door|garage_door|gas|heat|light|lock|moisture|motion|"
    "moving|occupancy|opening|plug|power|presence|problem|running|safety|smoke|sound|tamper|update|vibration|window|"};

// Only where another case cannot mean another unit, as it does in MPa and mPa, mS and ms, or pA and Pa.
constexpr WordList units_in_any_case{
    "|V|kV|W|kW|GW|VA|kVA|var|kvar|Hz|kHz|Wh|kWh|GWh|kJ|GJ|kcal|Gcal|varh|kvarh|°C|°F|hPa|kPa|mbar|bar|mmHg|psi|lx|min|"
    "L|L/h|L/min|L/s|m³|m³/h|m³/min|m³/s|kg|m/s|km/h|ppm|ppb|dB|dBm|dBA|W/m²|"};

using Spelling = std::pair<std::string_view, std::string_view>;
// clang-format off
// The words count in any case.
constexpr auto unit_words = std::to_array<Spelling>({
    {"volt", "V"}, {"volts", "V"}, {"amp", "A"}, {"amps", "A"}, {"ampere", "A"}, {"watt", "W"}, {"watts", "W"},
    {"hertz", "Hz"}, {"lux", "lx"}, {"sec", "s"}, {"%rh", "%"}, {"rh%", "%"}});
constexpr Spelling megawatt_hours{"MWH", "MWh"};
constexpr auto unit_signs = std::to_array<Spelling>({
    {" ", ""}, {"·", ""}, {"⋅", ""}, {"^", ""}, {"²", "2"}, {"₂", "2"}, {"³", "3"}, {"µ", "u"}, {"μ", "u"},
    {"º", "°"}, {"deg", "°"}, {"Deg", "°"}, {"DEG", "°"}, {"℃", "°C"}, {"℉", "°F"}});
// clang-format on

std::string with_plain_signs(std::string_view unit) {
    std::string plain{unit};
    for (const auto& [sign, replacement] : unit_signs) {
        for (auto place = plain.find(sign); place != std::string::npos; place = plain.find(sign)) {
            plain.replace(place, sign.size(), replacement);
        }
    }
    return plain;
}

class UnitSpellings {
public:
    UnitSpellings() {
        for (const auto& one : device_classes) {
            one.units.value_or("|").for_each(
                [&](std::string_view unit) { exact_.emplace(with_plain_signs(unit), unit); });
        }
        exact_.emplace(megawatt_hours);
        units_in_any_case.for_each(
            [&](std::string_view unit) { lower_.emplace(lower_case(with_plain_signs(unit)), unit); });
        for (const auto& word : unit_words) {
            lower_.emplace(word);
        }
    }

    // Home Assistant's spelling, or else `unit` itself.
    [[nodiscard]] std::string_view of(std::string_view unit) const {
        const auto plain = with_plain_signs(unit);
        if (const auto found = exact_.find(plain); found != exact_.end()) {
            return found->second;
        }
        if (const auto found = lower_.find(lower_case(plain)); found != lower_.end()) {
            return found->second;
        }
        return unit;
    }

private:
    std::map<std::string, std::string_view> exact_;
    std::map<std::string, std::string_view> lower_;
};

std::string_view state_class_of(const device::TagSetup& tag, const WordList& possible) {
    if (!tag.state_class.empty()) {
        return tag.state_class;
    }
    // A count that can also fall, such as a net energy, is no meter reading.
    if (possible.first() == "total_increasing" && (tag.scale.is_negative() || (tag.min && tag.min->is_negative()))) {
        return "total";
    }
    return possible.first();
}

} // namespace

// Where the tag's own keys contradict each other, the device class goes: another state class could book wrong sums.
Classes classes_of_number(const device::TagSetup& tag) {
    static const UnitSpellings spellings;
    const auto unit = spellings.of(tag.unit);
    Classes without_class{{}, state_class_of(tag, measured), tag.unit};
    for (const auto& one : device_classes) {
        const bool is_named = one.name == tag.device_class;
        if (!is_named && (!tag.device_class.empty() || one.chosen == Chosen::by_name)) {
            continue;
        }
        const auto state_class = state_class_of(tag, one.state_classes);
        if ((!one.units || one.units->has(unit)) && one.state_classes.has(state_class)) {
            return {one.name, state_class, unit};
        }
        if (is_named && one.state_classes.has("total")) {
            without_class.state_class = state_class;
        }
    }
    return without_class;
}

bool is_class_of_binary_sensor(std::string_view name) {
    return binary_sensor_classes.has(name);
}

} // namespace fbsgw::mqtt
