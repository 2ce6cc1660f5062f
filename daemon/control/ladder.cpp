#include "control/ladder.hpp"

#include "base/text.hpp"
#include "control/live_network.hpp"
#include "cpu/cpu.hpp"
#include "ladder/diagram/captions.hpp"
#include "ladder/listing/operand.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::control {
namespace {

constexpr std::size_t most_networks_in_reply = 50;
constexpr std::size_t enough_statements_in_reply = 500;
constexpr std::size_t most_uses_in_reply = 1000;

Element element_named(const ladder::Listing& listing, std::string_view typed) {
    try {
        return parse_element(typed);
    } catch (const BadInput&) {
        const auto wanted = upper_case(typed);
        for (const auto& [element, comment] : listing.comments) {
            if (!wanted.empty() && upper_case(comment.name) == wanted) {
                return element;
            }
        }
        if (wanted == "V" || wanted == "Z" || (wanted.size() == 2 && wanted[0] == 'P' && to_number(wanted.substr(1)))) {
            return ladder::reading::parse_operand(wanted).element;
        }
        throw;
    }
}

Json uses_json(const ladder::Program& program, std::string_view typed) {
    const auto element = element_named(program.listing, trimmed(typed));
    const auto uses = program.uses_of({element});
    auto listed = Json::array();
    for (const auto& use : std::span{uses}.first(std::min(uses.size(), most_uses_in_reply))) {
        const auto& statement = program.at(use.position);
        listed.push_back({{"network", use.position.network},
                          {"statement", use.position.statement},
                          {"place", to_string(program.listing, statement.place)},
                          {"instruction", ladder::diagram::mnemonic_of(statement)},
                          {"range", to_string(use.range)},
                          {"reads", use.reads},
                          {"writes", use.writes}});
    }
    const auto* const comment = ladder::diagram::comment_on(program.listing, element);
    return {{"element", to_string(element)},
            {"comment", comment != nullptr ? Json(comment->name) : Json()},
            {"total", uses.size()},
            {"uses", std::move(listed)}};
}

} // namespace

Json ladder_of(const Cpu& cpu, const Arguments& argument) {
    const auto* const interpreter = cpu.ladder().interpreter();
    if (interpreter == nullptr) {
        throw BadInput{"there is no ladder program; name its files under 'ladder' in the configuration"};
    }
    if (const auto element = argument("uses")) {
        return uses_json(interpreter->program(), *element);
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
        listed.push_back(live_network(*interpreter, cpu.memory(), cpu.state().running, n));
        statements += networks[n].statements.size();
    }
    return {{"version", cpu.ladder().version()},
            {"state", cpu.state().running ? "run" : "stop"},
            {"total", networks.size()},
            {"networks", std::move(listed)}};
}

} // namespace fbsgw::control
