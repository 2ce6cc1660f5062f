// The edges that TU and TD contacts show. FBs manual, pages 4-2 and 4-3: an edge belongs to its relay.
#pragma once

#include "ladder/program.hpp"
#include "memory/register_file.hpp"

namespace fbsgw::ladder {

inline constexpr std::size_t deepest_call = 5; // an interrupt counts as one

// How far the main area has come: the operations of the open CALLs, the one at work, and then zeros.
using ScanPoint = std::array<std::uint32_t, deepest_call + 1>;

struct RelayEdge {
    enum class Lasts : std::uint8_t { until_next_coil, this_scan, next_scan, into_next_scan, until_same_point };

    Element relay;
    const bool* state = nullptr;
    bool noted_state = false;
    bool has_risen = false;
    bool has_fallen = false;
    Lasts lasts = Lasts::until_next_coil;
    ScanPoint made_at{};
    std::uint64_t fired_in = 0; // the last scan in which the edge has fired a transition

    [[nodiscard]] bool has_changed() const { return *state != noted_state; }
    // Without a change, this ends the edge.
    void note(Lasts how_long) {
        has_risen = *state && !noted_state;
        has_fallen = !*state && noted_state;
        noted_state = *state;
        lasts = how_long;
    }
    void end() {
        has_risen = false;
        has_fallen = false;
        lasts = Lasts::until_next_coil;
    }
};

// A coil's edge lasts until the next coil write to its relay. The manual promises nothing for other changes, and their
// edges last for one pass of the program.
class RelayEdges {
public:
    RelayEdges(const Program& program, RegisterFile& memory);

    // Only the relays that have a TU or TD contact are here. The result lasts as long as this does.
    [[nodiscard]] std::span<RelayEdge> within(Range relays);

    // With `were_off`, each relay that is on at the next scan has risen.
    void reset(bool were_off);
    // Notes the changes that were made outside the program.
    void begin_scan();

    static void note_coil(RelayEdge& edge);
    static void note_changes(std::span<RelayEdge> edges, const ScanPoint& point);
    static void note_changes_in_interrupt(std::span<RelayEdge> edges, bool is_between_scans);

    // No edge ends at an earlier operation, so a scan seldom has to work out its point.
    [[nodiscard]] std::uint32_t next_ending() const { return next_ending_; }
    void end_those_before(const ScanPoint& point);

private:
    struct Ending {
        ScanPoint point;
        RelayEdge* edge;
    };

    std::vector<RelayEdge> edges_; // in the order of their relays
    std::vector<Ending> endings_;  // in this scan, the latest first
    std::uint32_t next_ending_ = UINT32_MAX;
};

} // namespace fbsgw::ladder
