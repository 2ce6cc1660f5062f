// fbsctl events, and the recorder's lines of the status.
#include "fbsctl/actions.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/recorded/typed_time.hpp"
#include "fbsctl/status_text.hpp"
#include "fbsctl/terminal_text.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace fbsgw::ctl {
namespace {

// A search through all events may have to wait for other queries.
constexpr std::chrono::seconds longest_wait_for_events{60};

// Each day gets a heading.
void print_event(const control::Json& event, std::string& day) {
    const std::chrono::milliseconds unix_time{std::llround(event.at("time").get<double>() * 1000)};
    const auto moment = time_of_day(std::chrono::system_clock::time_point{unix_time}, true);
    const auto end_of_date = moment.find('T');
    if (const auto date = moment.substr(0, end_of_date); date != day) {
        print_text("{}{}\n", day.empty() ? "" : "\n", date);
        day = date;
    }
    print_text("{}  {}\n", moment.substr(end_of_date + 1), without_controls(event.at("text").get<std::string>()));
}

} // namespace

void show_events(const Invocation& invocation) {
    control::Json request{{"command", "events"}};
    if (!invocation.words.empty()) {
        request["pattern"] = invocation.words.front();
    }
    add_period(request, invocation);
    ControlClient client{invocation.socket, longest_wait_for_events};
    std::string day;
    do {
        const auto page = client.ask(request);
        for (const auto& event : page.at("events")) {
            if (invocation.json) {
                print_text("{}\n", event.dump());
            } else {
                print_event(event, day);
            }
        }
        request["after"] = page.at("next");
    } while (!request.at("after").is_null());
    if (!invocation.json && day.empty()) {
        print_text(stderr, "There are no such events.\n");
    }
}

std::string recorder_lines(const control::Json& recorder) {
    if (recorder.is_null()) {
        return "";
    }
    const auto megabytes = [&](const char* key) { return recorder.at(key).get<double>() / 1e6; };
    auto lines = fmt::format("recorder  events and {} tags  {:.1f} of {:.0f} MB", recorder.at("tags").dump(),
                             megabytes("bytes"), megabytes("size"));
    if (recorder.at("dropped") != 0) {
        lines += fmt::format("  {} DROPPED", recorder.at("dropped").dump());
    }
    if (const auto& problem = recorder.at("problem"); !problem.is_null()) {
        lines += "  FAILING: " + problem.get<std::string>();
    }
    if (const auto& damage = recorder.at("damage"); !damage.is_null()) {
        lines += "\n  NOTE: " + damage.get<std::string>();
    }
    return lines + '\n';
}

} // namespace fbsgw::ctl
