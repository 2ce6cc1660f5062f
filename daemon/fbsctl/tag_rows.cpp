#include "fbsctl/tag_rows.hpp"

#include "base/text.hpp"
#include "control/socket.hpp"
#include "fbsctl/status_text.hpp"
#include "fbsctl/terminal_text.hpp"
#include "io/descriptor.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::ctl {
namespace {

using control::Json;

// A tree would round a long number to a double, and search all earlier names for each new one.
class TagRowReader final : public nlohmann::json_sax<Json> {
public:
    std::vector<TagRow> rows;

    bool start_object(std::size_t /*size*/) override { return ++depth_ <= 2; }
    bool end_object() override { return --depth_ >= 0; }
    bool key(string_t& name) override {
        if (depth_ == 1) {
            rows.push_back({name});
        }
        key_ = name;
        return true;
    }

    bool null() override { return true; }
    bool boolean(bool /*value*/) override { return true; }
    bool number_integer(number_integer_t value) override { return number(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return number(std::to_string(value)); }
    bool number_float(number_float_t /*value*/, const string_t& digits) override { return number(digits); }
    bool string(string_t& text) override {
        if (depth_ != 2) {
            return false;
        }
        auto& row = rows.back();
        if (key_ == "value") {
            row.json = Json(text).dump();
            row.text = text.empty() ? row.json : without_controls(text);
        } else if (key_ == "unit") {
            row.unit = without_controls(text);
        } else if (key_ == "quality") {
            row.quality = text;
        } else if (key_ == "problem") {
            row.problem = without_controls(text);
        }
        return true;
    }

    bool binary(binary_t& /*value*/) override { return false; }
    bool start_array(std::size_t /*size*/) override { return false; }
    bool end_array() override { return false; }
    bool parse_error(std::size_t /*place*/, const std::string& /*token*/, const Json::exception& /*cause*/) override {
        return false;
    }

private:
    bool number(const std::string& digits) {
        if (depth_ == 2 && key_ == "value") {
            rows.back().json = rows.back().text = digits;
        } else if (depth_ == 2 && key_ == "age_s") {
            rows.back().age = std::strtod(digits.c_str(), nullptr);
        }
        return depth_ == 2;
    }

    int depth_ = 0;
    std::string key_;
};

} // namespace

std::string TagRow::reading() const {
    if (is_good()) {
        return unit.empty() ? text : text + ' ' + unit;
    }
    if (problem.empty()) {
        return fmt::format("? ({})", quality);
    }
    return fmt::format("? ({}: {})", quality, problem);
}

bool TagRow::has_value(const std::string& typed) const {
    const auto word = lower_case(typed);
    if (json.starts_with('"')) {
        return lower_case(text) == word;
    }
    const auto number = std::strtold(text.c_str(), nullptr);
    if (word == "on" || word == "off") {
        return (number != 0) == (word == "on");
    }
    char* end = nullptr;
    const auto wanted = std::strtold(word.c_str(), &end);
    if (word.empty() || *end != '\0') {
        throw BadInput{"{} is not a number; write it as 21.5, with a point and without a unit", in_quotes(typed)};
    }
    return number == wanted;
}

std::vector<TagRow> parse_tag_rows(const std::string& reply) {
    TagRowReader reader;
    if (!Json::sax_parse(reply, &reader)) {
        throw io::Problem{"what answers on that socket is not fbsgwd"};
    }
    return std::move(reader.rows);
}

std::string tag_table(std::span<const TagRow> rows) {
    constexpr std::size_t widest_value = 24; // a longer text moves only its own line
    std::size_t name_width = 3;
    std::size_t value_width = 5;
    std::size_t unit_width = 4;
    for (const auto& row : rows) {
        name_width = std::max(name_width, row.name.size());
        value_width = std::max(value_width, std::min(columns_of(row.text), widest_value));
        unit_width = std::max(unit_width, columns_of(row.unit));
    }
    const auto line = [&](const TagRow& row, std::string_view age) {
        const auto value = row.text.empty() ? "-" : row.text;
        auto columns = fmt::format("{:<{}}  {:>{}} {:<{}}  {:<7}  {:>9}", row.name, name_width, value, value_width,
                                   row.unit, unit_width, row.quality, age);
        if (!row.problem.empty()) {
            columns += "  " + row.problem;
        }
        return columns + '\n';
    };
    auto table = line({.name = "tag", .text = "value", .unit = "unit", .quality = "quality"}, "age");
    for (const auto& row : rows) {
        table += line(row, row.age ? span_of(*row.age) : "-");
    }
    return table;
}

} // namespace fbsgw::ctl
