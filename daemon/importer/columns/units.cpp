#include "base/text.hpp"
#include "importer/columns/scales.hpp"
#include "importer/words.hpp"

namespace fbsgw::importer {
namespace {

// In lower case. Units that a prefix's case would change, such as mW and MW, are not here.
constexpr std::array<std::pair<std::string_view, std::string_view>, 24> spellings{{
    {"V", "v volt volts"},
    {"A", "amp amps ampere amperes"},
    {"W", "w watt watts"},
    {"kW", "kw"},
    {"VA", "va"},
    {"kVA", "kva"},
    {"var", "var"},
    {"kvar", "kvar"},
    {"Wh", "wh"},
    {"kWh", "kwh"},
    {"varh", "varh"},
    {"kvarh", "kvarh"},
    {"kVAh", "kvah"},
    {"Hz", "hz hertz"},
    {"°C", "c °c ºc ℃ degc celsius"},
    {"°F", "°f ºf ℉ degf fahrenheit"},
    {"°", "deg degree degrees"},
    {"%", "percent"},
    {"ppm", "ppm"},
    {"s", "sec secs second seconds"},
    {"ms", "msec millisec millisecs milliseconds"},
    {"min", "minute minutes"},
    {"h", "hour hours"},
    {"", "none nounits enumeration enum ascii"},
}};

} // namespace

std::string_view usual_spelling(std::string_view unit) {
    const auto word = lower_case(unit);
    for (const auto& [usual, others] : spellings) {
        if (is_in(others, word)) {
            return usual;
        }
    }
    return unit;
}

} // namespace fbsgw::importer
