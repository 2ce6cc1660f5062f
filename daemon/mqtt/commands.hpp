// The messages on set/DEVICE/TAG, and their results.
#pragma once

#include "base/rate_limit.hpp"
#include "io/callback_guard.hpp"
#include "mqtt/topics.hpp"
#include "ports/cpu_runner.hpp"

#include <deque>

namespace fbsgw::mqtt {

inline constexpr std::size_t longest_command = 1024;

// The value, as `fbsctl set` would be given it. Throws BadInput.
std::string parse_command(const Message& message);

class Commands {
public:
    Commands(Topics topics, CpuRunner& runner) : topics_{std::move(topics)}, runner_{runner} {}

    // `on_result` may be called from within the CPU.
    void watch(std::function<void()> on_result) { on_result_ = std::move(on_result); }

    [[nodiscard]] std::string filter() const { return topics_.of_tag("set", "+", "+"); }
    // False if it is no command. MQTT 3.1.1 gives a message no time, so it counts as having left the broker at
    // `not_before`.
    bool take(const Message& message, Time not_before);
    // How often `not_before` must move on, so that no fresh command counts as expired.
    Duration probe_interval();
    std::optional<Message> next_result();

    [[nodiscard]] std::uint64_t succeeded() const { return succeeded_; }
    [[nodiscard]] std::uint64_t failed() const { return failed_; }

private:
    void finish(const std::string& result_topic, const std::optional<std::string>& error);

    Topics topics_;
    CpuRunner& runner_;
    std::function<void()> on_result_;
    std::deque<Message> results_;
    std::uint64_t succeeded_ = 0;
    std::uint64_t failed_ = 0;
    std::optional<std::uint64_t> generation_;
    Duration probe_interval_{};
    LogRateLimit failures_logged_;
    io::CallbackGuard guard_; // a write may outlast a reload
};

} // namespace fbsgw::mqtt
