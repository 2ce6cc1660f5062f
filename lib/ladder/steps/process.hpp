// A process of the step ladder, as the checker has found it: its steps, and the transitions between them.
#pragma once

#include "ladder/listing.hpp"

#include <set>

namespace fbsgw::ladder {

// FBs manual, 8-2 and 8-11.
inline constexpr unsigned initial_steps = 8; // S0-S7
inline constexpr std::size_t most_branches_in_a_line = 8;
inline constexpr std::size_t most_branches_across = 16;

// A piece of a condition in words.
struct Term {
    std::string_view word{};     // "AND", "OR", "(" and so on; empty for a contact
    std::uint32_t statement = 0; // the contact, in the transition's network
};

// One way into a transition. A selective convergence has several, and that of a simultaneous one has several steps.
struct Route {
    std::set<Element> from{};
    std::set<std::uint32_t> branch_ends{}; // the statements that have power if the transition is reached this way
    std::set<Element> edges{};             // the relays of its TU and TD contacts
    std::vector<Term> condition{};         // empty if it is always true
};

// Adjacent TOs, and what leads to them. A selective divergence is several of these in one network.
struct Transition {
    StatementIndex position; // its last TO
    std::vector<Route> routes;
    std::vector<Element> to;
};

struct Step {
    Element relay;
    std::uint32_t network = 0;
};

// What last happened to a step while the program ran. Scans go by their numbers.
struct StepHistory {
    struct Firing {
        const Transition* transition = nullptr;
        std::uint64_t scan = 0;
    };

    Firing entered_by{};
    Firing left_by{};
    std::uint64_t first_run = 0; // of its last visit
    std::uint64_t switched_off = 0;
};

// A process on a grid, from the top down. Steps have the even rows, and transitions the odd ones.
struct Chart {
    struct Node {
        unsigned row = 0;
        unsigned column = 0;
        std::size_t index = 0;              // of a step, or of a transition
        std::optional<std::size_t> route{}; // only a transition has one, and it has a node for each
        std::vector<Element> jumps{};       // those of its TOs that no link shows
    };

    // A divergence turns just below its first node, and a convergence just above its second.
    struct Link {
        std::size_t from = 0;
        std::size_t to = 0;
        bool converges = false;
    };

    std::vector<Node> nodes; // first the steps, in their order
    std::vector<Link> links;
    std::size_t branches_across = 0;
};

struct Process {
    std::vector<Step> steps;             // in the listing's order, so the initial step is first
    std::vector<Transition> transitions; // likewise
    std::uint32_t stpend = 0;            // its network
    Chart chart{};
};

} // namespace fbsgw::ladder
