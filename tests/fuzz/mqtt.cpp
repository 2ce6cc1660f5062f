// What a broker sends, and what the history reads from its files.
#include "disk/encoding.hpp"
#include "fuzz/targets.hpp"
#include "mqtt/commands.hpp"
#include "mqtt/history/record.hpp"
#include "mqtt/home_assistant/entity.hpp"

namespace fbsgw::fuzz {

void mqtt_texts(Input input) {
    const std::string text{input.text()};
    try {
        require(disk::is_utf8(mqtt::parse_command({"", text})), "a command's value is text");
    } catch (const BadInput&) {
    }
    require(mqtt::tag_named_by(text).size() <= text.size(), "a tag's name lies within its object id");

    const mqtt::Record stored{.json = text};
    if (const auto pass = stored.as_pass()) {
        require(pass->second.ends_with("}}"), "a pass is a whole message");
    }

    // The input as damage between two records.
    std::string file;
    mqtt::Record::make(1, 1'000, "boiler", R"("flow": 1)").append_line_to(file);
    file += text + '\n';
    mqtt::Record::make(UINT64_MAX, 2'500, "boiler", R"("flow": 2)").append_line_to(file);
    const auto records = mqtt::parse_records(file);
    require(records.size() >= 2 && records.front().seq == 1 && records.back().seq == UINT64_MAX,
            "damage costs no other line");
}

} // namespace fbsgw::fuzz
