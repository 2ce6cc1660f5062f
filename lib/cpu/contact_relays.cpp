#include "cpu/contact_relays.hpp"

#include <map>

namespace fbsgw {

ContactRelays::ContactRelays(const std::vector<Rung>& rungs, RegisterFile& memory) {
    std::map<Element, std::vector<Reader>> readers_of;
    for (std::size_t i = 0; i < rungs.size(); ++i) {
        const auto& rung = rungs[i];
        // EN comes last, so that it adds a reader only where no other contact has.
        for (const auto* const contact : {&rung.pau, &rung.abt, &rung.ascii, &rung.en}) {
            for (const auto element : contact->relays()) {
                auto& readers = readers_of[element];
                if (readers.empty() || readers.back().rung != i) {
                    readers.push_back({i, contact == &rung.en});
                }
            }
        }
    }
    for (auto& [element, readers] : readers_of) {
        relays_.push_back({&memory.relay_cell(element), false, element, std::move(readers)});
    }
}

} // namespace fbsgw
