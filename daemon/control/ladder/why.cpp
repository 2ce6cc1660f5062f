#include "control/ladder/why.hpp"

#include "base/text.hpp"
#include "control/ladder/element_search.hpp"
#include "cpu/cpu.hpp"
#include "ladder/why/why.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::control {
namespace {

const ladder::Listing& listing_of(const Cpu& cpu) {
    static const ladder::Listing none;
    const auto* const interpreter = cpu.ladder().interpreter();
    return interpreter == nullptr ? none : interpreter->program().listing;
}

std::optional<Element> element_of_tag(const Cpu& cpu, std::string_view name) {
    const auto* const tag = cpu.devices().find(name);
    if (tag == nullptr) {
        return std::nullopt;
    }
    if (const auto into = tag->setup().into_range()) {
        return into->first;
    }
    if (!tag->device().setup().is_own_memory() || tag->setup().is_computed()) {
        throw BadInput{"{} has no 'into', so the ladder cannot write it; see its quality with 'fbsctl tags'", name};
    }
    return device::place_of(tag->setup()).elements().first;
}

std::string state_in_words(const Cpu& cpu, Element element) {
    const auto value = cpu.memory().read(element);
    if (!element.is_bit()) {
        return std::to_string(value);
    }
    return value != 0 ? "on" : "off";
}

template <typename Terminals>
auto terminal_among(const Terminals& terminals, Element element) {
    const auto found = std::ranges::find_if(terminals, [&](const process::Terminal* terminal) {
        const auto& elements = terminal->setup().elements;
        return elements && elements->overlaps({element});
    });
    return found == terminals.end() ? nullptr : *found;
}

// What stands between the ladder and the terminal.
std::vector<std::string> remarks_on(const Cpu& cpu, Element element) {
    std::vector<std::string> remarks;
    if (element.is_bit() && cpu.memory().is_disabled(element)) {
        remarks.emplace_back("it is forced, so the program cannot change it");
    }
    if (!cpu.state().running) {
        remarks.emplace_back("the CPU is in STOP, so any reasons are those of its last scan");
    } else if (const auto cause = cpu.waiting_cause(); !cause.empty()) {
        remarks.push_back("the program waits: " + cause);
    }
    const auto& [inputs, outputs] = cpu.image().terminals();
    if (const auto* const input = terminal_among(inputs, element)) {
        remarks.push_back(fmt::format("it is an input, from {} {}", input->setup().device, input->setup().address));
        if (input->is_failing()) {
            remarks.push_back("it cannot be read: " + input->fault());
        }
    }
    if (const auto* const output = terminal_among(outputs, element)) {
        if (!cpu.image().are_live()) {
            remarks.emplace_back(cpu.memory().relay(special::outputs_off)
                                     ? "its terminal has the safe value, as M1913 is on"
                                     : "its terminal has the safe value");
        }
        if (output->is_failing()) {
            remarks.push_back("its terminal cannot be reached: " + output->fault());
        } else if (!output->difference().empty()) {
            remarks.push_back("its terminal differs: " + output->difference());
        }
    }
    return remarks;
}

// NOLINTNEXTLINE(misc-no-recursion): reasons are a tree
Json reasons_json(const ladder::Program& program, std::span<const ladder::Reason> reasons) {
    auto list = Json::array();
    for (const auto& reason : reasons) {
        list.push_back({{"text", words_of(program, reason)},
                        {"network", reason.position.network},
                        {"statement", reason.position.statement},
                        {"is_writer", reason.kind != ladder::Reason::Kind::state},
                        {"reasons", reasons_json(program, reason.reasons)}});
    }
    return list;
}

Json why_json(const Cpu& cpu, Element element) {
    auto reasons = Json::array();
    if (const auto* const interpreter = cpu.ladder().interpreter()) {
        reasons = reasons_json(interpreter->program(), ladder::why_now(*interpreter, element, cpu.memory()));
    }
    auto remarks = remarks_on(cpu, element);
    if (reasons.empty() && terminal_among(cpu.image().terminals().inputs, element) == nullptr) {
        remarks.emplace_back("no network writes it");
    }
    if (cpu.setup().uses.lua_writes.overlaps({element})) {
        remarks.emplace_back("the Lua program may write it, after the ladder");
    }
    return {{"element", to_string(element)},
            {"value", cpu.memory().read(element)},
            {"text", fmt::format("{} is {}", named(listing_of(cpu), element), state_in_words(cpu, element))},
            {"remarks", remarks},
            {"reasons", std::move(reasons)}};
}

} // namespace

Resumable make_why(Json& reply, const Cpu& cpu, std::string typed) {
    std::vector<Element> elements;
    if (const auto element = element_of_tag(cpu, typed)) {
        elements.push_back(*element);
    } else {
        co_yield find_elements(elements, trimmed(typed), listing_of(cpu), cpu.memory());
    }
    reply = why_json(cpu, elements.front());
}

} // namespace fbsgw::control
