#include "soak/tag_writer.hpp"

#include <fmt/format.h>

namespace fbsgw::soak {
namespace {

// The expiry, and three reads back for each of a line's devices, each of them behind a poll and two rows that time out.
constexpr Duration longest_command = 15s;

} // namespace

TagWriter::TagWriter(test::Bench& gateway, const std::string& tag, const test::Bench& station, const BadLine& line,
                     Tally& tally)
    : gateway_{gateway}, tag_{gateway.cpu().devices().at(tag)}, station_{station}, line_{line}, tally_{tally},
      writes_{gateway, tag_.setup().into.value_or(Element{}), 1000U + tag_.device().setup().station} {}

void TagWriter::write(bool is_command) {
    const auto values = writes_.add(gateway_.now() + tag_.device().setup().write_expiry);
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
    if (is_done && block_at(station_, R(50)) != values && !line_.has_forged_frame(never)) {
        problem_ = "a command is called done, but the device holds another value";
    }
}

void TagWriter::look_at_request(Bytes frame) {
    if (writes_.look_at_request(frame)) {
        ++tally_["sent"];
        problem_ = problem_.empty() ? writes_.problem() : problem_;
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
