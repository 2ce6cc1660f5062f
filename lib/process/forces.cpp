#include "process/forces.hpp"

#include "base/text.hpp"
#include "memory/special.hpp"
#include "process/process_image.hpp"

namespace fbsgw::process {

void Forces::force(Force force) {
    if (special::relays.overlaps({force.relay})) {
        throw BadInput{"{} is a special relay, and cannot be forced; use 'set'", to_string(force.relay)};
    }
    memory_.set_disabled(force.relay, true);
    memory_.set_relay(force.relay, force.is_on);
}

void Forces::release(Element relay) {
    if (!memory_.is_disabled(relay)) {
        throw BadInput{"{} is not forced", to_string(relay)};
    }
    memory_.set_disabled(relay, false);
}

void Forces::release_all() {
    memory_.enable_all();
}

bool Forces::is_up_to_date() const {
    return memory_.has_disabled(disabled_) &&
           std::ranges::all_of(forces_, [this](Force force) { return memory_.relay(force.relay) == force.is_on; });
}

bool Forces::follow_memory(Time now) {
    if (is_up_to_date()) {
        return false;
    }
    disabled_ = memory_.disabled_relays();
    const auto before = std::exchange(forces_, {});
    for (const auto& area : memory_areas) {
        for (unsigned i = 0; area.first.is_bit() && i < area.count; ++i) {
            if (const auto relay = area.first + i; memory_.is_disabled(relay)) {
                forces_.push_back({relay, memory_.relay(relay)});
            }
        }
    }
    log_changes(before, now);
    return true;
}

void Forces::log_changes(const std::vector<Force>& before, Time now) {
    std::vector<std::string> released;
    for (const auto force : before) {
        if (!memory_.is_disabled(force.relay)) {
            released.push_back(to_string(force.relay));
        }
    }
    if (!released.empty() && logged_.admits(now)) {
        host_.report(Severity::info, "no longer forced: " + list_of(released));
    }
    for (const auto force : forces_) {
        const auto old = std::ranges::lower_bound(before, force.relay, {}, &Force::relay);
        if ((old == before.end() || *old != force) && logged_.admits(now)) {
            host_.report(Severity::warning,
                         fmt::format("{} is forced {}", to_string(force.relay), force.is_on ? "on" : "off"));
        }
    }
}

} // namespace fbsgw::process
