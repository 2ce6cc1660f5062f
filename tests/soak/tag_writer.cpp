#include "soak/tag_writer.hpp"

#include <fmt/format.h>

namespace fbsgw::soak {
namespace {

// The expiry, and three reads back for each of a line's devices, each of them behind a poll and two rows that time out.
constexpr Duration longest_command = 15s;

// The last four registers in a frame, in hex.
std::string last_block_in(Bytes frame) {
    constexpr std::size_t bytes = std::size_t{2} * block_size;
    const bool is_fatek = frame.front() == 0x02;
    if (!is_fatek && frame.front() != ':') {
        return frame.size() < bytes + 2 ? "" : fmt::format("{:02X}", fmt::join(frame.last(bytes + 2).first(bytes), ""));
    }
    const std::size_t tail = 2 * bytes + (is_fatek ? 3 : 4);
    return frame.size() < tail ? "" : std::string{as_text(frame.last(tail).first(2 * bytes))};
}

} // namespace

TagWriter::TagWriter(test::Bench& gateway, const std::string& tag, const test::Bench& station, const BadLine& line,
                     Tally& tally)
    : gateway_{gateway}, tag_{gateway.cpu().devices().at(tag)}, station_{station}, line_{line}, tally_{tally},
      source_{gateway, tag_.setup().into.value_or(Element{}), 1000U + tag_.device().setup().station} {}

void TagWriter::write(bool is_command) {
    const auto values = source_.renew();
    writes_[fmt::format("{:04X}", fmt::join(values, ""))] = {gateway_.now()};
    ++tally_[is_command ? "given by a command" : "given through `into`"];
    if (!is_command) {
        gateway_.cpu().write(tag_.setup().into.value_or(Element{}), values);
        return;
    }
    open_commands_[values] = gateway_.now();
    gateway_.cpu().write_tag(tag_, fmt::format("0x{:04X}", fmt::join(values.rbegin(), values.rend(), "")),
                             [this, values](const std::optional<std::string>& error) { take_outcome(values, !error); });
}

void TagWriter::take_outcome(const Source::Values& values, bool is_done) {
    ++tally_[is_done ? "commands that were done" : "commands that failed or expired"];
    if (open_commands_.erase(values) == 0) {
        problem_ = "a command has had two outcomes";
    }
    for (unsigned i = 0; is_done && i < block_size; ++i) {
        if (station_.cpu().memory().word(R(50) + i) != values.at(i) && !line_.has_forged_frame(never)) {
            problem_ = "a command is called done, but the device holds another value";
        }
    }
}

void TagWriter::look_at_request(Bytes frame) {
    const auto found = writes_.find(last_block_in(frame));
    if (found == writes_.end()) {
        return;
    }
    ++tally_["sent"];
    if (std::exchange(found->second.has_left, true)) {
        problem_ = "a write has been sent twice";
    } else if (gateway_.now() > found->second.given_at + tag_.device().setup().write_expiry) {
        problem_ = "a write has been sent after it had expired";
    }
}

std::string TagWriter::problem(Time now) const {
    const bool is_overdue =
        std::ranges::any_of(open_commands_, [&](const auto& one) { return one.second < now - longest_command; });
    if (problem_.empty() && !is_overdue) {
        return {};
    }
    return tag_.full_name() + ": " + (is_overdue ? "a command has had no outcome" : problem_);
}

} // namespace fbsgw::soak
