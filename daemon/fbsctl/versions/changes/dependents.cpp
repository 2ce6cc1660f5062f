#include "fbsctl/versions/changes/dependents.hpp"

#include "ladder/check/statements.hpp"

namespace fbsgw::ctl {
namespace {

class DependentSearch {
public:
    DependentSearch(const ladder::Program& program, ElementSet& elements)
        : program_{program}, elements_{elements}, is_reached_(program.listing.networks.size()) {}

    void reach(std::size_t network) {
        if (is_reached_[network]) {
            return;
        }
        is_reached_[network] = true;
        has_grown_ = true;
        const auto network_of = [](const ladder::Use& use) -> std::size_t { return use.position.network; };
        for (const auto& use : std::ranges::equal_range(program_.uses, network, {}, network_of)) {
            if (use.writes) {
                elements_.add(ladder::as_contacts(use.range));
            }
        }
    }

    void run() {
        while (std::exchange(has_grown_, false)) {
            follow_reads();
            follow_zones_and_jumps();
            follow_calls_and_ends();
        }
    }

private:
    using Kind = ladder::Function::Kind;

    void follow_reads() {
        for (const auto& use : program_.uses) {
            if (use.reads && elements_.overlaps(ladder::as_contacts(use.range))) {
                reach(use.position.network);
            }
        }
    }

    // Either end decides whether the networks between them run.
    void follow_zones_and_jumps() {
        for (const auto& [from, to] : program_.targets) {
            if (is_of_kind(program_.at(from), Kind::call) || (!is_reached_[from.network] && !is_reached_[to.network])) {
                continue;
            }
            const auto [first, last] = std::minmax(from.network, to.network);
            for (auto network = first; network <= last; ++network) {
                reach(network);
            }
        }
    }

    // A call counts for all subroutines.
    void follow_calls_and_ends() {
        const auto& networks = program_.listing.networks;
        bool has_call = false;
        bool is_behind_end = false;
        for (std::size_t n = 0; n < networks.size(); ++n) {
            if (is_behind_end && !networks[n].in_subroutine_area) {
                reach(n);
            }
            is_behind_end = is_behind_end || has_reached(n, Kind::end);
            has_call = has_call || has_reached(n, Kind::call) || has_reached(n, Kind::enable_interrupt) ||
                       has_reached(n, Kind::disable_interrupt);
        }
        for (std::size_t n = 0; has_call && n < networks.size(); ++n) {
            if (networks[n].in_subroutine_area) {
                reach(n);
            }
        }
    }

    [[nodiscard]] bool has_reached(std::size_t network, Kind kind) const {
        const auto is_it = [kind](const ladder::Statement& statement) { return is_of_kind(statement, kind); };
        return is_reached_[network] && std::ranges::any_of(program_.listing.networks[network].statements, is_it);
    }

    const ladder::Program& program_;
    ElementSet& elements_;
    std::vector<bool> is_reached_;
    bool has_grown_ = true;
};

} // namespace

void add_dependents(const ladder::Program& program, std::span<const std::size_t> networks, ElementSet& elements) {
    DependentSearch search{program, elements};
    for (const auto network : networks) {
        search.reach(network);
    }
    search.run();
}

} // namespace fbsgw::ctl
