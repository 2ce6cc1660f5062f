// What the clients of one port or listener may change.
#pragma once

#include "base/time.hpp"
#include "memory/element.hpp"

#include <vector>

namespace fbsgw {

struct Access {
    enum class Level : std::uint8_t {
        read_only,
        read_write, // all but the special relays and registers, RUN and STOP
        full,
    };
    static constexpr std::array<std::string_view, 3> level_names{"read-only", "read-write", "full"};

    Level level = Level::full;
    std::optional<std::vector<Range>> writable; // if given, exactly these, special or not

    bool operator==(const Access&) const = default;

    [[nodiscard]] std::string_view name() const { return level_names[static_cast<std::size_t>(level)]; }
    [[nodiscard]] bool allows(Range range) const;
};

// Applies the rules, and remembers what it has refused, for the status and the log.
class AccessControl {
public:
    AccessControl() = default;
    explicit AccessControl(Access access) : access_{std::move(access)} {}

    void use(const Access& access) { access_ = access; }
    [[nodiscard]] const Access& access() const { return access_; }

    bool admits_write(Range range);
    bool admits_run_or_stop();
    // For a request that passes on to another device. `writable` names our memory, and so lets no such write through.
    bool admits_routed_write();
    // One whose effect we cannot tell.
    bool admits_unknown_command();
    // For a refusal that has another cause than the rules. Returns false.
    bool refuse(std::string_view attempt, std::string_view reason);

    [[nodiscard]] std::uint64_t refusals() const { return refusals_; }
    // A line for the log after a refusal, but only one an hour, since a client may well try for ever.
    std::optional<std::string> take_warning(Time now) {
        return complaint_.empty() ? std::nullopt : release_complaint(now);
    }

private:
    std::optional<std::string> release_complaint(Time now);

    Access access_;
    std::uint64_t refusals_ = 0;
    std::string complaint_;
    Time next_complaint_{};
};

} // namespace fbsgw
