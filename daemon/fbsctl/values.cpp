// The commands that show and change elements and tags: get, set, watch, wait and tags.
#include "base/text.hpp"
#include "fbsctl/actions.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/status_text.hpp"
#include "fbsctl/tag_rows.hpp"
#include "fbsctl/terminal_text.hpp"

#include <nlohmann/json.hpp>
#include <unistd.h>

#include <map>
#include <set>
#include <thread>
#include <variant>

namespace fbsgw::ctl {
namespace {

using control::Json;

// Elements, or the name or pattern of tags.
using Wanted = std::variant<Range, std::string>;

struct ShownValue {
    std::string name;
    std::string shown; // as JSON or as text, whichever was asked for
};

// Every element has a number, so such a word is more likely half of a tag's name.
void refuse_bare_name(const std::string& word) {
    if (word.find_first_of(decimal_digits) == std::string::npos) {
        throw BadInput{"{} is not a relay or register such as M5 or R100, nor a tag such as boiler.flow",
                       in_quotes(word)};
    }
}

// "R100 10 M5 D0-D3 boiler.flow": a number is the count of the element before it.
std::vector<Wanted> parse_wanted(const Invocation& invocation) {
    std::vector<Wanted> wanted;
    bool takes_count = false;
    for (const auto& word : invocation.words) {
        if (names_tag(word)) {
            wanted.emplace_back(word);
            takes_count = false;
            continue;
        }
        const bool is_count = word.find_first_not_of("+-0123456789") == std::string::npos;
        if (is_count && takes_count) {
            std::get<Range>(wanted.back()).count = static_cast<unsigned>(parse_integer(word, 1, UINT16_MAX));
        } else {
            refuse_bare_name(word);
            const auto named = parse_range(word);
            wanted.emplace_back(from_to(invocation.view.element_for(named.first), named.last()));
        }
        require_exists(std::get<Range>(wanted.back()));
        takes_count = !is_count && word.find_first_of("-~") == std::string::npos;
    }
    return wanted;
}

void append_elements(std::vector<ShownValue>& values, Element element, const Json& reply,
                     const Invocation& invocation) {
    const auto& view = invocation.view;
    for (const auto& item : reply.at("values")) {
        const auto bits = item.get<std::uint32_t>();
        values.push_back({to_string(element),
                          invocation.json ? Json::parse(view.json(element, bits)).dump() : view.text(element, bits)});
        element = element + 1;
    }
}

void append_tags(std::vector<ShownValue>& values, const std::string& reply, const Invocation& invocation) {
    for (const auto& row : parse_tag_rows(reply)) {
        if (invocation.json) {
            values.push_back({row.name, row.is_good() ? row.json : "null"});
        } else {
            values.push_back({row.name, row.reading()});
        }
    }
}

std::vector<ShownValue> read_values(ControlClient& client, const std::vector<Wanted>& wanted,
                                    const Invocation& invocation) {
    std::vector<ShownValue> values;
    for (const auto& one : wanted) {
        if (const auto* const range = std::get_if<Range>(&one)) {
            const Json request{{"command", "get"}, {"element", to_string(range->first)}, {"count", range->count}};
            append_elements(values, range->first, client.ask(request), invocation);
        } else {
            append_tags(values, client.ask_for_line({{"command", "get"}, {"tag", std::get<std::string>(one)}}),
                        invocation);
        }
    }
    return values;
}

// `time` is for watch. No name needs an escape in JSON.
void print_values(const std::vector<ShownValue>& values, const Invocation& invocation, const std::string& time = {}) {
    auto members = time.empty() ? "" : fmt::format(R"("time":"{}")", time);
    std::set<std::string_view> names;
    for (const auto& [name, shown] : values) {
        if (!invocation.json) {
            print_text("{}{}{} = {}\n", time, time.empty() ? "" : "  ", name, shown);
        } else if (names.insert(name).second) {
            members += fmt::format(R"({}"{}":{})", members.empty() ? "" : ",", name, shown);
        }
    }
    if (invocation.json) {
        print_text("{{{}}}\n", members);
    }
    std::fflush(stdout);
}

void set_tag(const Invocation& invocation) {
    // The daemon ends every write by itself. This is longer than the longest time-outs and retries of a device.
    constexpr std::chrono::hours longest_write{1};
    const auto& words = invocation.words;
    if (words.size() != 2) {
        throw BadInput{"a tag takes one value, as in: set boiler.set_point 65; put a text with spaces in quotes"};
    }
    ControlClient client{invocation.socket, longest_write};
    std::vector<ShownValue> values;
    append_tags(values, client.ask_for_line({{"command", "set"}, {"tag", words[0]}, {"value", words[1]}}), invocation);
    print_values(values, invocation);
}

// Asks the daemon once. Gives what is not yet as the words of `wait` want it, or else prints the values.
std::optional<std::string> look_once(const Invocation& invocation) {
    const auto& words = invocation.words;
    std::vector<ShownValue> values;
    if (words.empty()) {
        ControlClient{invocation.socket}.ask({{"command", "status"}});
    } else if (names_tag(words[0])) {
        const auto reply = ControlClient{invocation.socket}.ask_for_line({{"command", "get"}, {"tag", words[0]}});
        for (const auto& row : parse_tag_rows(reply)) {
            if (!row.is_good() || (words.size() == 2 && !row.has_value(words[1]))) {
                return fmt::format("{} = {}", row.name, row.reading());
            }
        }
        append_tags(values, reply, invocation);
    } else {
        refuse_bare_name(words[0]);
        const auto element = invocation.view.element_for(parse_element(words[0]));
        if (words.size() != 2) {
            throw BadInput{"give the value to wait for, as in: wait {} 1", to_string(element)};
        }
        const auto wanted = invocation.view.parse(element, words[1]);
        const auto reply = ControlClient{invocation.socket}.ask({{"command", "get"}, {"element", to_string(element)}});
        const auto found = reply.at("values").at(0).get<std::uint32_t>();
        if (found != wanted) {
            return fmt::format("{} = {}", to_string(element), invocation.view.text(element, found));
        }
        append_elements(values, element, reply, invocation);
    }
    print_values(values, invocation);
    return std::nullopt;
}

// A daemon that cannot be reached may be starting. But no wait brings the permission for its socket.
std::optional<std::string> look_if_running(const Invocation& invocation) {
    try {
        return look_once(invocation);
    } catch (const io::Problem& problem) {
        if (access(invocation.socket.c_str(), W_OK) != 0 && errno == EACCES) {
            throw;
        }
        return problem.what();
    }
}

} // namespace

void get(const Invocation& invocation) {
    const auto wanted = parse_wanted(invocation);
    ControlClient client{invocation.socket};
    print_values(read_values(client, wanted, invocation), invocation);
}

void set(const Invocation& invocation) {
    if (names_tag(invocation.words.front())) {
        set_tag(invocation);
        return;
    }
    refuse_bare_name(invocation.words.front());
    const auto first = invocation.view.element_for(parse_element(invocation.words.front()));
    auto numbers = Json::array();
    for (const auto& word : std::span{invocation.words}.subspan(1)) {
        numbers.push_back(invocation.view.parse(first, word));
    }
    const Json request{{"command", "set"}, {"element", to_string(first)}, {"values", numbers}};
    std::vector<ShownValue> values;
    append_elements(values, first, ControlClient{invocation.socket}.ask(request), invocation);
    print_values(values, invocation);
}

void watch(const Invocation& invocation) {
    const auto wanted = parse_wanted(invocation);
    const auto interval = std::max<Duration>(parse_duration(invocation.interval), 1ms);
    ControlClient client{invocation.socket};
    for (std::map<std::string, std::string> last;; std::this_thread::sleep_for(interval)) {
        std::vector<ShownValue> changed;
        for (const auto& value : read_values(client, wanted, invocation)) {
            if (std::exchange(last[value.name], value.shown) != value.shown) {
                changed.push_back(value);
            }
        }
        if (!changed.empty()) {
            print_values(changed, invocation, time_of_day(std::chrono::system_clock::now(), invocation.json));
        }
    }
}

void wait_for_value(const Invocation& invocation) {
    constexpr Duration look_period = 20ms;
    const auto limit = parse_duration(invocation.longest_wait);
    const auto start = std::chrono::steady_clock::now();
    while (const auto obstacle = look_if_running(invocation)) {
        if (std::chrono::steady_clock::now() - start >= limit) {
            throw io::Problem{"gave up after {}: {}", fbsgw::to_string(limit), *obstacle};
        }
        std::this_thread::sleep_for(look_period);
    }
}

void show_tags(const Invocation& invocation) {
    Json request{{"command", "tags"}};
    if (!invocation.words.empty()) {
        request["pattern"] = invocation.words.front();
    }
    const auto reply = ControlClient{invocation.socket}.ask_for_line(request);
    const auto rows = parse_tag_rows(reply);
    if (invocation.json) {
        print_text("{}", reply);
    } else if (!rows.empty()) {
        print_text("{}", tag_table(rows));
    } else if (invocation.words.empty()) {
        print_text("there are no tags; add 'devices' or 'tags' to the configuration\n");
    } else {
        print_text("no tag matches {}\n", in_quotes(invocation.words.front()));
    }
}

} // namespace fbsgw::ctl
