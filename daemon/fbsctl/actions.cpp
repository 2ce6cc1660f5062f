#include "fbsctl/actions.hpp"

#include "base/text.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/status_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <thread>

namespace fbsgw::ctl {
namespace {

using control::Json;

struct Value {
    Element element;
    std::uint32_t bits;
};

// "R100 10 M5 D0-D3": a number is the count of the element before it.
std::vector<Range> parse_ranges(const Invocation& invocation) {
    std::vector<Range> ranges;
    bool takes_count = false;
    for (const auto& word : invocation.words) {
        const bool is_count = word.find_first_not_of("+-0123456789") == std::string::npos;
        if (is_count && takes_count) {
            ranges.back().count = static_cast<unsigned>(parse_integer(word, 1, UINT16_MAX));
        } else {
            const auto named = parse_range(word);
            ranges.push_back(from_to(invocation.view.element_for(named.first), named.last()));
        }
        require_exists(ranges.back());
        takes_count = !is_count && word.find_first_of("-~") == std::string::npos;
    }
    return ranges;
}

void append_values(std::vector<Value>& values, Element element, const Json& reply) {
    for (const auto& bits : reply.at("values")) {
        values.push_back({element, bits.get<std::uint32_t>()});
        element = element + 1;
    }
}

std::vector<Value> read_values(Client& client, const std::vector<Range>& ranges) {
    std::vector<Value> values;
    for (const auto& [first, count] : ranges) {
        append_values(values, first, client.ask({{"command", "get"}, {"element", to_string(first)}, {"count", count}}));
    }
    return values;
}

// `time` is for watch.
void print_values(const std::vector<Value>& values, const Invocation& invocation, const std::string& time = {}) {
    auto object = time.empty() ? Json::object() : Json{{"time", time}};
    for (const auto& [element, bits] : values) {
        if (invocation.json) {
            object[to_string(element)] = invocation.view.json(element, bits);
        } else {
            fmt::print("{}{}{} = {}\n", time, time.empty() ? "" : "  ", to_string(element),
                       invocation.view.text(element, bits));
        }
    }
    if (invocation.json) {
        fmt::print("{}\n", object.dump());
    }
    std::fflush(stdout);
}

void change_state(const Invocation& invocation, std::string_view command) {
    const auto reply = Client{invocation.socket}.ask({{"command", command}});
    fmt::print("{}\n", invocation.json ? reply.dump() : "the CPU is in " + upper_case(command));
}

} // namespace

void show_status(const Invocation& invocation) {
    const auto status = Client{invocation.socket}.ask({{"command", "status"}});
    fmt::print("{}", invocation.json ? status.dump(2) + '\n' : status_text(status));
}

void get(const Invocation& invocation) {
    const auto ranges = parse_ranges(invocation);
    Client client{invocation.socket};
    print_values(read_values(client, ranges), invocation);
}

void set(const Invocation& invocation) {
    const auto first = invocation.view.element_for(parse_element(invocation.words.front()));
    auto numbers = Json::array();
    for (const auto& word : std::span{invocation.words}.subspan(1)) {
        numbers.push_back(invocation.view.parse(first, word));
    }
    Client client{invocation.socket};
    std::vector<Value> values;
    append_values(values, first, client.ask({{"command", "set"}, {"element", to_string(first)}, {"values", numbers}}));
    print_values(values, invocation);
}

void watch(const Invocation& invocation) {
    const auto ranges = parse_ranges(invocation);
    const auto interval = std::max<Duration>(parse_duration(invocation.interval), 1ms);
    Client client{invocation.socket};
    for (std::vector<Value> last;; std::this_thread::sleep_for(interval)) {
        auto values = read_values(client, ranges);
        std::vector<Value> changed;
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (last.empty() || values[i].bits != last[i].bits) {
                changed.push_back(values[i]);
            }
        }
        if (!changed.empty()) {
            print_values(changed, invocation, time_of_day(std::chrono::system_clock::now(), invocation.json));
        }
        last = std::move(values);
    }
}

void run(const Invocation& invocation) {
    change_state(invocation, "run");
}

void stop(const Invocation& invocation) {
    change_state(invocation, "stop");
}

void dial(const Invocation& invocation) {
    constexpr Duration look_period = 100ms;
    Json request{{"command", "dial"}};
    if (!invocation.words.empty()) {
        request["number"] = fmt::format("{}", fmt::join(invocation.words, " "));
    }
    Client client{invocation.socket};
    auto modem = client.ask(request);
    while (invocation.waits && modem.is_object() && !modem.at("try").is_null()) {
        std::this_thread::sleep_for(look_period);
        modem = client.ask({{"command", "status"}}).at("modem");
    }
    fmt::print("{}", invocation.json ? modem.dump() + '\n' : modem_line(modem));
    if (invocation.waits && (!modem.is_object() || modem.at("state") != "connected" || modem.at("incoming") == true)) {
        throw io::Problem{"the call was not connected"};
    }
}

void hang_up(const Invocation& invocation) {
    const auto modem = Client{invocation.socket}.ask({{"command", "hangup"}});
    fmt::print("{}", invocation.json ? modem.dump() + '\n' : modem_line(modem));
}

} // namespace fbsgw::ctl
