// The relays that the rungs' contacts read, as the last scan found them.
#pragma once

#include "cpu/setup.hpp"

namespace fbsgw {

class ContactRelays {
public:
    ContactRelays() = default;
    ContactRelays(const std::vector<Rung>& rungs, RegisterFile& memory);

    struct Reader {
        std::size_t rung; // its place in the list
        bool is_only_en;  // the rung's other contacts do not have the relay
    };

    // Reads each relay once, and calls `changed` for every reader of one that has changed.
    void update(const std::invocable<Reader> auto& changed) {
        for (auto& [cell, is_on, element, readers] : relays_) {
            if (*cell != is_on) {
                is_on = !is_on;
                std::ranges::for_each(readers, changed);
            }
        }
    }

    // Only for a relay that a contact has.
    [[nodiscard]] bool relay(Element element) const {
        return std::ranges::lower_bound(relays_, element, {}, &Relay::element)->is_on;
    }

private:
    struct Relay {
        const bool* cell;
        bool is_on;
        Element element;
        std::vector<Reader> readers;
    };

    std::vector<Relay> relays_; // sorted
};

} // namespace fbsgw
