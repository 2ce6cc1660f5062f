// Finds the subroutine area where no unit's name tells it: from a routine's label to the end of the unit that has the
// routine's RTS or RTI.
#include "ladder/check/flow.hpp"
#include "ladder/check/statements.hpp"

#include <set>

namespace fbsgw::ladder {
namespace {

std::set<std::string_view> labels_named_by(Function::Kind kind, const Listing& listing) {
    std::set<std::string_view> labels;
    for (const auto& network : listing.networks) {
        for (const auto& statement : network.statements) {
            if (is_of_kind(statement, kind)) {
                labels.insert(label_in(statement));
            }
        }
    }
    return labels;
}

} // namespace

void find_subroutine_area(Listing& listing) {
    using Kind = Function::Kind;
    auto& networks = listing.networks;
    const auto called = labels_named_by(Kind::call, listing);
    const auto jumped_to = labels_named_by(Kind::jump, listing);
    const bool has_sub_unit = std::ranges::any_of(networks, &Network::in_subroutine_area);

    // Where a subroutine would begin that nothing calls: at the label that opens a later unit, or else at the last one.
    auto uncalled = networks.end();
    bool opens_unit = false;
    bool is_inside = false;
    bool awaits_return = false;
    for (auto network = networks.begin(); network != networks.end(); ++network) {
        if (network->begins_unit && (!awaits_return || network->in_main_unit)) {
            uncalled = networks.end();
            opens_unit = is_inside = awaits_return = false;
        }
        if (network->in_main_unit && has_sub_unit) {
            continue;
        }
        if (begins_with(*network, Kind::label)) {
            const auto label = label_in(network->statements[0]);
            awaits_return = awaits_return || called.contains(label) || names_interrupt(label);
            is_inside = is_inside || awaits_return;
            uncalled = opens_unit ? uncalled : network;
            opens_unit = opens_unit || (network->begins_unit && network != networks.begin() && !network->in_main_unit &&
                                        !jumped_to.contains(label));
        } else if (is_return(*network)) {
            awaits_return = false;
            if (uncalled != networks.end() && !std::exchange(is_inside, true)) {
                std::for_each(uncalled, network, [](Network& one) { one.in_subroutine_area = true; });
            }
        }
        network->in_subroutine_area = network->in_subroutine_area || is_inside;
    }
}

} // namespace fbsgw::ladder
