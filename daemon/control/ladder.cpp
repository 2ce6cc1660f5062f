#include "control/ladder.hpp"

#include "base/text.hpp"
#include "control/cross_reference.hpp"
#include "control/element_search.hpp"
#include "control/live_network.hpp"
#include "cpu/cpu.hpp"
#include "ladder/diagram/captions.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::control {
namespace {

constexpr std::size_t most_networks_in_reply = 50;
constexpr std::size_t enough_statements_in_reply = 500;
constexpr std::size_t most_uses_in_reply = 1000;
constexpr std::size_t most_others_in_reply = 100;
constexpr std::size_t most_matches_in_reply = 100;

// Of too many, the writers get at least half of the places, and so do the others.
std::vector<ladder::Use> uses_to_list(const std::vector<ladder::Use>& uses) {
    const auto all_writers = static_cast<std::size_t>(std::ranges::count(uses, true, &ladder::Use::writes));
    const auto least_readers = std::min(uses.size() - all_writers, most_uses_in_reply / 2);
    auto writers = std::min(all_writers, most_uses_in_reply - least_readers);
    auto readers = most_uses_in_reply - writers;
    std::vector<ladder::Use> listed;
    for (const auto& use : uses) {
        if (auto& places = use.writes ? writers : readers; places != 0) {
            --places;
            listed.push_back(use);
        }
    }
    return listed;
}

Json commented_element(const ladder::Listing& listing, Element element) {
    const auto* const comment = ladder::diagram::comment_on(listing, element);
    return {{"element", to_string(element)}, {"comment", comment != nullptr ? Json(comment->name) : Json()}};
}

Json uses_json(const ladder::Program& program, std::string_view typed, const Cpu& cpu) {
    const auto elements = find_elements(trimmed(typed), program.listing, cpu.memory());
    const auto found = cross_reference(elements.front(), program, cpu);
    auto uses = Json::array();
    for (const auto& use : uses_to_list(found.in_ladder)) {
        const auto& statement = program.at(use.position);
        uses.push_back({{"network", use.position.network},
                        {"statement", use.position.statement},
                        {"place", to_string(program.listing, statement.place)},
                        {"instruction", ladder::diagram::mnemonic_of(statement)},
                        {"range", to_string(use.range)},
                        {"reads", use.reads},
                        {"writes", use.writes}});
    }
    auto others = Json::array();
    for (const auto& use : std::span{found.others}.first(std::min(found.others.size(), most_others_in_reply))) {
        others.push_back(
            {{"user", use.user}, {"range", to_string(use.range)}, {"reads", use.reads}, {"writes", use.writes}});
    }
    auto matches = Json::array();
    for (const auto element : std::span{elements}.subspan(1, std::min(elements.size() - 1, most_matches_in_reply))) {
        matches.push_back(commented_element(program.listing, element));
    }
    auto reply = commented_element(program.listing, elements.front());
    reply["total"] = found.in_ladder.size() + found.others.size();
    reply["uses"] = std::move(uses);
    reply["other_uses"] = std::move(others);
    reply["other_matches"] = std::move(matches);
    return reply;
}

} // namespace

Json ladder_of(const Cpu& cpu, const Arguments& argument) {
    const auto* const interpreter = cpu.ladder().interpreter();
    if (interpreter == nullptr) {
        throw BadInput{"there is no ladder program; name its files under 'ladder' in the configuration"};
    }
    if (const auto element = argument("uses")) {
        return uses_json(interpreter->program(), *element, cpu);
    }
    const auto& networks = interpreter->program().listing.networks;
    const auto typed = upper_case(argument("first").value_or("0"));
    const auto first = to_number(std::string_view{typed}.substr(typed.starts_with('N') ? 1 : 0));
    if (!first || *first >= std::max<std::size_t>(networks.size(), 1)) {
        throw BadInput{"there is no network {}; the program has {}, counted from 0", in_quotes(typed), networks.size()};
    }
    const auto count = argument("count");
    const auto most = std::min(static_cast<std::size_t>(count ? parse_integer(*count, 1, INT32_MAX) : INT32_MAX),
                               most_networks_in_reply);
    auto listed = Json::array();
    std::size_t statements = 0;
    for (auto n = *first; n < networks.size() && listed.size() < most && statements < enough_statements_in_reply; ++n) {
        listed.push_back(live_network(*interpreter, cpu.memory(), cpu.state().is_executing(), n));
        statements += networks[n].statements.size();
    }
    return {{"version", cpu.ladder().version()},
            {"state", cpu.state().is_executing() ? "run" : "stop"},
            {"total", networks.size()},
            {"networks", std::move(listed)}};
}

} // namespace fbsgw::control
