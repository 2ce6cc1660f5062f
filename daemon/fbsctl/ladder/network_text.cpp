#include "fbsctl/ladder/network_text.hpp"

#include "fbsctl/ladder/canvas.hpp"
#include "fbsctl/terminal_text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <numeric>

namespace fbsgw::ctl {
namespace {

using control::Json;

class NetworkDrawing {
public:
    explicit NetworkDrawing(const Json& network) : network_{network} { measure_columns(); }

    std::string draw() && {
        canvas_.down(0, 0, number(network_, "rows") * row_height, network_.at("has_run"));
        for (const auto& wire : network_.at("wires")) {
            canvas_.across(y_of(wire), x_of(wire), x_of(wire, number(wire, "length")), wire.at("on"));
        }
        for (const auto& cell : network_.at("cells")) {
            draw_cell(cell);
        }
        for (const auto& line : network_.at("verticals")) {
            canvas_.down(x_of(line), y_of(line), y_of(line) + number(line, "length") * row_height, line.at("on"));
        }
        for (const auto& box : network_.at("boxes")) {
            draw_box(box);
        }
        std::size_t count = 0;
        for (const auto& label : network_.at("labels")) {
            canvas_.write(x_of(label) - 1, y_of(label) - 1, fmt::format("*{}", ++count));
        }
        return canvas_.text();
    }

private:
    static constexpr std::size_t row_height = 3; // the name, the line and the comment
    static constexpr std::size_t wire_width = 3;
    static constexpr std::size_t longest_comment = 16;

    static std::size_t number(const Json& item, const char* key) { return item.at(key); }
    static std::string words(const Json& item, const char* key) { return without_controls(item.value(key, "")); }
    static std::size_t y_of(const Json& item) { return number(item, "row") * row_height + 1; }
    [[nodiscard]] std::size_t x_of(const Json& item, std::size_t further = 0) const {
        return edges_.at(number(item, "column") + further);
    }

    static std::string with_value(const Json& operand) {
        if (!operand.contains("value")) {
            return words(operand, "name");
        }
        const auto& value = operand["value"];
        auto text = fmt::format("{}={}", words(operand, "name"), value.is_null() ? "?" : value.dump());
        if (operand.contains("disabled")) {
            text += " forced";
        }
        return text;
    }

    static std::string comment_of(const Json& operand) {
        const auto whole = words(operand, "comment");
        std::string cut;
        for (const auto character : characters_of(whole)) {
            if (columns_of(cut) + 1 >= longest_comment && cut.size() + character.size() < whole.size()) {
                return cut + "…";
            }
            cut += character;
        }
        return cut;
    }

    static std::string symbol_of(const Json& kind, const std::string& sign) {
        if (kind == "line") {
            return "[" + sign + "]";
        }
        if (kind == "coil") {
            return "(" + sign + ")";
        }
        return "┤" + sign + "├";
    }

    // Above the line, on it, and below it.
    static std::array<std::string, row_height> texts_of(const Json& cell) {
        const auto sign = words(cell, "sign").empty() ? " " : words(cell, "sign");
        std::string above;
        std::string below;
        if (cell.contains("label")) {
            above = "*" + cell["label"].dump();
        }
        for (const auto& operand : cell.at("operands")) {
            if (!above.empty()) {
                above += " " + sign + " ";
            }
            above += with_value(operand);
            if (below.empty()) {
                below = comment_of(operand);
            }
        }
        return {above, symbol_of(cell.at("kind"), sign), below};
    }

    static std::string line_of_operand(const Json& operand) {
        auto prompt = words(operand, "prompt");
        if (!prompt.empty()) {
            prompt += ':';
        }
        auto line = fmt::format("{:>3} {}", prompt, with_value(operand));
        if (const auto comment = comment_of(operand); !comment.empty()) {
            line += "  " + comment;
        }
        return line;
    }

    static std::string name_of_pin(const Json& pin) { return words(pin, "name"); }

    static std::size_t widest(const Json& items, std::string (*text_of)(const Json&)) {
        std::size_t most = 0;
        for (const auto& item : items) {
            most = std::max(most, columns_of(text_of(item)));
        }
        return most;
    }

    void measure_columns() {
        edges_.assign(number(network_, "columns") + 1, wire_width);
        edges_[0] = 0;
        const auto widen = [&](const Json& item, std::size_t width) {
            auto& edge = edges_.at(number(item, "column") + 1);
            edge = std::max(edge, width);
        };
        for (const auto& cell : network_.at("cells")) {
            for (const auto& text : texts_of(cell)) {
                widen(cell, columns_of(text) + 4);
            }
        }
        for (const auto& box : network_.at("boxes")) {
            widen(box, columns_of(words(box, "title")) + 5);
            widen(box, widest(box.at("inputs"), name_of_pin) + widest(box.at("operands"), line_of_operand) +
                           widest(box.at("outputs"), name_of_pin) + 5);
        }
        std::partial_sum(edges_.begin(), edges_.end(), edges_.begin());
    }

    void draw_cell(const Json& cell) {
        const auto middle = (x_of(cell) + x_of(cell, 1) + 1) / 2;
        canvas_.across(y_of(cell), x_of(cell), middle, cell.at("in"));
        if (cell.at("kind") != "coil") {
            canvas_.across(y_of(cell), middle, x_of(cell, 1), cell.at("out"));
        }
        auto y = y_of(cell) - 1;
        for (const auto& text : texts_of(cell)) {
            canvas_.write(middle - columns_of(text) / 2, y++, text);
        }
    }

    void draw_box(const Json& box) {
        const auto left = x_of(box);
        const auto right = x_of(box, 1);
        const auto top = y_of(box) - 1;
        const auto bottom = top + number(box, "rows") * row_height - 1;
        const bool is_on = box.at("on");
        canvas_.across(top, left, right, is_on);
        canvas_.across(bottom, left, right, is_on);
        canvas_.down(left, top, bottom, is_on);
        canvas_.down(right, top, bottom, is_on);
        canvas_.write(left + 2, top, ' ' + words(box, "title") + ' ');
        for (const auto& pin : box.at("inputs")) {
            canvas_.write(left + 1, y_of(pin), name_of_pin(pin));
        }
        for (const auto& pin : box.at("outputs")) {
            canvas_.across(y_of(pin), right, right + 1, pin.at("on"));
            canvas_.write(right - columns_of(name_of_pin(pin)), y_of(pin), name_of_pin(pin));
        }
        auto y = top;
        for (const auto& operand : box.at("operands")) {
            canvas_.write(left + widest(box.at("inputs"), name_of_pin) + 2, ++y, line_of_operand(operand));
        }
    }

    const Json& network_;
    std::vector<std::size_t> edges_; // where each column begins
    Canvas canvas_;
};

} // namespace

std::string name_of_network(const Json& number) {
    return fmt::format("N{:04}", number.get<unsigned>());
}

std::string network_text(const Json& network) {
    auto text =
        fmt::format("{}  {}", name_of_network(network.at("number")), without_controls(network.value("place", "")));
    if (network.at("subroutine") == true) {
        text += ", in the subroutine area";
    }
    if (!network.value("has_run", true)) {
        text += ", not run in the last scan";
    }
    text += '\n';
    const auto comment = network.value("comment", "");
    for (std::size_t begin = 0; begin < comment.size();) {
        const auto end = std::min(comment.find('\n', begin), comment.size());
        text += fmt::format("; {}\n", without_controls(comment.substr(begin, end - begin)));
        begin = end + 1;
    }
    if (network.contains("problem")) {
        return text + fmt::format("not drawn: {}\n", network.value("problem", ""));
    }
    return text + NetworkDrawing{network}.draw();
}

} // namespace fbsgw::ctl
