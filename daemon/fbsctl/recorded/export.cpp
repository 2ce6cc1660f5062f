// fbsctl export. The daemon writes the CSV, a part for each request.
#include "fbsctl/actions.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/recorded/typed_time.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cstdio>

namespace fbsgw::ctl {
namespace {

// Other queries may be before it.
constexpr std::chrono::seconds longest_wait_for_part{120};

control::Json first_export_request(const Invocation& invocation) {
    control::Json request{{"tags", fmt::format("{}", fmt::join(invocation.words, ","))},
                          {"decimal", invocation.decimal},
                          {"utc", invocation.is_utc}};
    add_period(request, invocation);
    if (invocation.every) {
        request["every"] = *invocation.every;
    }
    return request;
}

} // namespace

void export_csv(const Invocation& invocation) {
    auto request = first_export_request(invocation);
    while (!request.is_null()) {
        request["command"] = "export";
        // A new connection each time, as the reader of our output may pause for as long as it likes.
        auto part = ControlClient{invocation.socket, longest_wait_for_part}.ask(request);
        const auto& csv = part.at("csv").get_ref<const std::string&>();
        if (std::fwrite(csv.data(), 1, csv.size(), stdout) != csv.size() || std::fflush(stdout) != 0) {
            throw io::Problem{"cannot write the CSV: {}", std::strerror(errno)};
        }
        request = std::move(part.at("next"));
    }
}

} // namespace fbsgw::ctl
