#include "control/ladder/live_network.hpp"

#include "ladder/diagram/captions.hpp"
#include "ladder/diagram/diagram.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <bit>

namespace fbsgw::control {
namespace {

using ladder::Statement;
namespace diagram = ladder::diagram;

Json number_of(std::uint32_t bits, Element element, bool is_real, bool is_unsigned) {
    if (is_real) {
        // By way of its shortest text, or 0.1 would show as 0.10000000149011612. NaN becomes null.
        return std::strtod(fmt::format("{}", std::bit_cast<float>(bits)).c_str(), nullptr);
    }
    if (is_unsigned || element.is_bit()) {
        return bits;
    }
    return element.width == Width::dword ? static_cast<std::int32_t>(bits) : static_cast<std::int16_t>(bits);
}

// It copies what the last scan has left, since others follow while it is at work.
class LiveDiagram {
public:
    LiveDiagram(const ladder::Interpreter& interpreter, const RegisterFile& memory, std::uint32_t network,
                const diagram::Diagram& drawn, bool is_running)
        : program_{interpreter.program()}, memory_{memory}, network_{network}, diagram_{drawn}, is_running_{is_running},
          power_{power_of(drawn.circuit, interpreter, network)} {
        for (std::uint32_t i = 0; i < program_.listing.networks[network].statements.size(); ++i) {
            live_.push_back(interpreter.live({network, i}));
        }
    }

    Resumable add_to(Json& json) const {
        json["has_run"] = is_on(diagram::rail);
        json["rows"] = diagram_.rows;
        json["columns"] = diagram_.columns;
        // An object copies its members when it grows, so they all come before any is filled.
        json["cells"] = Json::array();
        json["boxes"] = Json::array();
        json["wires"] = Json::array();
        json["verticals"] = Json::array();
        json["labels"] = Json::array();
        co_yield fill(json["cells"], diagram_.cells);
        co_yield fill(json["boxes"], diagram_.boxes);
        co_yield fill(json["wires"], diagram_.wires);
        co_yield fill(json["verticals"], diagram_.verticals);
        co_yield fill(json["labels"], diagram_.labels);
    }

private:
    template <typename Item>
    Resumable fill(Json& list, const std::vector<Item>& items) const {
        for (const auto& item : items) {
            list.push_back(json_of(item));
            co_yield end_of_step;
        }
    }

    [[nodiscard]] bool is_on(diagram::PartId part) const { return is_running_ && power_[part]; }

    static Json json_of(diagram::Point point) { return {{"row", point.row}, {"column", point.column}}; }

    [[nodiscard]] Json json_of(const diagram::DrawnLine& line) const {
        auto json = json_of(line.from);
        json["length"] = line.to.row - line.from.row + line.to.column - line.from.column;
        json["on"] = is_on(line.power);
        return json;
    }

    [[nodiscard]] Json json_of(const diagram::Cell& cell) const {
        auto json = json_of(cell.point);
        json["in"] = is_on(cell.in);
        json["out"] = is_on(cell.out);
        if (cell.label != 0) {
            json.update({{"kind", "contact"}, {"sign", ""}, {"on", is_on(cell.out)}, {"label", cell.label}});
            json["operands"] = Json::array();
            return json;
        }
        const auto& statement = program_.at({network_, cell.statement});
        json["statement"] = cell.statement;
        json["sign"] = diagram::sign_of(statement);
        if (statement.is_coil()) {
            json.update({{"kind", "coil"}, {"on", memory_.relay(statement.operands[0].element)}});
        } else if (statement.has_contact() && statement.contact != ladder::Contact::open) {
            const bool is_over = statement.is_edge_contact() && !is_running_;
            json.update({{"kind", "contact"}, {"on", live_[cell.statement].conducts && !is_over}});
        } else {
            json.update({{"kind", "line"}, {"on", is_on(cell.out)}});
        }
        json["operands"] = operands_of(statement, false);
        return json;
    }

    [[nodiscard]] Json json_of(const diagram::Box& box) const {
        const auto& part = diagram_.circuit.parts[box.part];
        const auto& statement = program_.at({network_, part.statement});
        const auto& function = *statement.function;
        const auto& live = live_[part.statement];
        auto inputs = Json::array();
        bool is_unsigned = false;
        for (std::size_t i = 0; i < function.inputs.size(); ++i) {
            inputs.push_back({{"row", box.input_rows[i]}, {"name", function.inputs[i]}, {"on", is_on(part.inputs[i])}});
            is_unsigned = is_unsigned || (function.inputs[i] == "U/S" && power_[part.inputs[i]]);
        }
        auto outputs = Json::array();
        for (std::size_t i = 0; i < box.output_rows.size(); ++i) {
            outputs.push_back(
                {{"row", box.output_rows[i]},
                 {"name", i < function.outputs.size() ? std::string{function.outputs[i]} : fmt::format("FO{}", i)},
                 {"on", is_running_ && live.has_run && live.outputs[i]}});
        }
        auto json = json_of(box.point);
        json.update({{"rows", box.rows},
                     {"statement", part.statement},
                     {"title", diagram::title_of_box(statement, program_.options.time_bases)},
                     {"purpose", function.purpose},
                     {"on", is_on(part.inputs[0])}});
        json["inputs"] = std::move(inputs);
        json["outputs"] = std::move(outputs);
        json["operands"] = operands_of(statement, is_unsigned);
        return json;
    }

    [[nodiscard]] Json operands_of(const Statement& statement, bool is_unsigned) const {
        auto operands = Json::array();
        for (std::size_t i = 0; i < statement.operands.size(); ++i) {
            const auto* const function = statement.function;
            const auto* const parameter =
                function != nullptr && i < function->operands.size() ? &function->operands[i] : nullptr;
            auto& json = operands.emplace_back(Json{{"name", statement.operands[i].text}});
            if (parameter != nullptr) {
                json["prompt"] = parameter->label;
            }
            // The checker has not seen the operands of a function that needs hardware.
            if (statement.operands[i].kind == ladder::Operand::Kind::element &&
                (function == nullptr || parameter != nullptr)) {
                add_element(json, statement, i, is_unsigned);
            }
        }
        return operands;
    }

    void add_element(Json& json, const Statement& statement, std::size_t index, bool is_unsigned) const {
        const auto element = diagram::element_now(statement, index, memory_);
        if (statement.operands[index].index) {
            json["indexed"] = true;
        }
        if (!element) {
            json["value"] = nullptr;
            return;
        }
        const bool is_real =
            statement.function != nullptr && statement.function->operands[index].type == ladder::Parameter::Type::real;
        json["element"] = to_string(*element);
        json["value"] = number_of(memory_.read(*element), *element, is_real, is_unsigned);
        if (is_real) {
            json["float"] = true;
        }
        if (element->is_bit() && memory_.is_disabled(*element)) {
            json["disabled"] = true;
        }
        if (const auto* const comment = diagram::comment_on(program_.listing, *element)) {
            json["comment"] = comment->name;
            json["description"] = comment->description;
        }
    }

    const ladder::Program& program_;
    RegisterFile memory_;
    std::uint32_t network_;
    const diagram::Diagram& diagram_;
    bool is_running_;
    std::vector<bool> power_;
    std::vector<ladder::LiveStatement> live_;
};

Resumable add_live_diagram(Json& json, const ladder::Interpreter& interpreter, const RegisterFile& memory,
                           std::uint32_t network, const diagram::Diagram& drawn, bool is_running) {
    const LiveDiagram live{interpreter, memory, network, drawn, is_running};
    co_yield live.add_to(json);
}

Json network_heading(const ladder::Listing& listing, std::uint32_t number) {
    const auto& network = listing.networks[number];
    return {{"number", number},
            {"place", to_string(listing, network.statements.front().place)},
            {"comment", network.comment},
            {"subroutine", network.in_subroutine_area}};
}

} // namespace

Resumable make_live_network(Json& json, const ladder::Interpreter& interpreter, const RegisterFile& memory,
                            const RunState& state, std::uint32_t number) {
    const auto& listing = interpreter.program().listing;
    const auto& network = listing.networks[number];
    json = network_heading(listing, number);
    std::optional<diagram::Diagram> drawn;
    co_yield diagram::lay_out(network, drawn);
    if (drawn) {
        co_yield add_live_diagram(json, interpreter, memory, number, *drawn, state.is_executing());
    } else {
        json["problem"] = fmt::format("it has {} instructions, and only {} can be drawn; divide it",
                                      network.statements.size(), diagram::most_drawn_statements);
    }
}

} // namespace fbsgw::control
