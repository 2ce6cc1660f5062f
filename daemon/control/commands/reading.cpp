// The commands that only look.
#include "base/text.hpp"
#include "control/commands/handlers.hpp"
#include "control/element_values.hpp"
#include "control/json_steps.hpp"
#include "control/ladder/ladder.hpp"
#include "control/ladder/why.hpp"
#include "control/status/status.hpp"
#include "control/tags.hpp"
#include "control/terminals.hpp"

namespace fbsgw::control::commands {
namespace {

CommandAnswer get_elements(const CommandRequest& request, const Cpu& cpu) {
    const auto view = request.text("view");
    const auto format = parse_view(view.value_or(""));
    const Range range{format.element_for(parse_element(request.required_text("element"))),
                      static_cast<unsigned>(parse_integer(request.text("count").value_or("1"), 1, UINT16_MAX))};
    require_exists(range);
    return answer_in_steps(values_writer(range, cpu.memory(), view ? std::optional{format} : std::nullopt));
}

Resumable write_named_tags(LongText& text, const Cpu& cpu, std::string_view name) {
    Tags tags;
    if (has_wildcard(name)) {
        co_yield find_tags(tags, cpu.devices(), name);
    } else {
        tags.push_back(&cpu.devices().at(name));
    }
    if (tags.empty()) {
        throw BadInput{"no tag matches {}", in_quotes(name)};
    }
    co_yield write_tags(text, tags, cpu);
}

Resumable write_page_of_tags(LongText& text, const Cpu& cpu, std::string_view pattern, std::size_t first,
                             std::size_t count) {
    Tags tags;
    co_yield find_tags(tags, cpu.devices(), pattern);
    const auto rest = std::span{tags}.subspan(std::min(first, tags.size()));
    co_yield write_tags(text, rest.first(std::min(count, rest.size())), cpu);
}

using TreeMaker = std::function<Resumable(Json&)>;

Resumable write_tree(LongText& text, const TreeMaker& make) {
    Json tree;
    co_yield make(tree);
    co_yield write_json(text, tree);
}

CommandAnswer answer_with_tree(TreeMaker make) {
    return answer_in_steps([make = std::move(make)](LongText& text) { return write_tree(text, make); });
}

} // namespace

CommandAnswer status(const CommandRequest& /*request*/, GatewayView& gateway) {
    return answer_with_tree([&gateway](Json& tree) { return make_status(tree, gateway); });
}

CommandAnswer get(const CommandRequest& request, GatewayView& gateway) {
    const auto& cpu = gateway.cpu();
    if (const auto tag = request.text("tag")) {
        return answer_in_steps([&cpu, name = *tag](LongText& text) { return write_named_tags(text, cpu, name); });
    }
    return get_elements(request, cpu);
}

// `first` and `count` choose one page of a long list.
CommandAnswer list_tags(const CommandRequest& request, GatewayView& gateway) {
    const auto number_of = [&request](std::string_view name, std::size_t usual) {
        const auto typed = request.text(name);
        return typed ? static_cast<std::size_t>(parse_integer(*typed, 0, INT32_MAX)) : usual;
    };
    const auto pattern = request.text("pattern").value_or("");
    const auto first = number_of("first", 0);
    const auto count = number_of("count", SIZE_MAX);
    return answer_in_steps([&gateway, pattern, first, count](LongText& text) {
        return write_page_of_tags(text, gateway.cpu(), pattern, first, count);
    });
}

CommandAnswer show_ladder(const CommandRequest& request, GatewayView& gateway) {
    const LadderQuery query{request.text("uses"), request.text("first"), request.text("count")};
    return answer_with_tree([&gateway, query](Json& tree) { return make_ladder(tree, gateway.cpu(), query); });
}

CommandAnswer explain(const CommandRequest& request, GatewayView& gateway) {
    const std::string typed{request.required_text("element")};
    return answer_with_tree([&gateway, typed](Json& tree) { return make_why(tree, gateway.cpu(), typed); });
}

CommandAnswer show_io(const CommandRequest& /*request*/, GatewayView& gateway) {
    return answer_with_tree([&gateway](Json& tree) { return make_terminals(tree, gateway.cpu()); });
}

CommandAnswer follow_trace(const CommandRequest& request, GatewayView& gateway) {
    std::optional<PortNumber> port;
    if (const auto label = request.text("port")) {
        port = gateway.port_labelled(*label);
    }
    return {{}, [&gateway, port](Client& client, Tracer::Wrapping wrapping) {
                gateway.tracer().add_reader(client, port, wrapping);
            }};
}

} // namespace fbsgw::control::commands
