// Follows the stack of a network that begins with FROM, to find which steps reach each TO, and on what condition.
#include "base/text.hpp"
#include "ladder/steps/check.hpp"

namespace fbsgw::ladder {
namespace {

using Condition = std::vector<Term>;

constexpr std::size_t most_terms = 60; // a longer condition is easier to read in its network

Condition joined_by(std::string_view word, Condition left, const Condition& right) {
    if (left.size() + right.size() >= most_terms) {
        return {{"…"}};
    }
    left.push_back({word});
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

Condition in_brackets(Condition condition) {
    condition.insert(condition.begin(), {"("});
    condition.push_back({")"});
    return condition;
}

Condition as_factor(const Condition& condition) {
    int depth = 0;
    for (const auto& term : condition) {
        depth += static_cast<int>(term.word == "(") - static_cast<int>(term.word == ")");
        if (depth == 0 && term.word == "OR") {
            return in_brackets(condition);
        }
    }
    return condition;
}

Condition both_of(const Condition& left, const Condition& right) {
    if (left.empty() || right.empty()) {
        return left.empty() ? right : left;
    }
    return joined_by("AND", as_factor(left), as_factor(right));
}

Condition either_of(const Condition& left, const Condition& right) {
    if (left.empty() || right.empty()) {
        return {};
    }
    return joined_by("OR", left, right);
}

// An entry of the stack. Without a FROM in it, it has one route with no step.
struct StackEntry {
    std::vector<Route> routes;
    std::uint32_t end = 0; // its last statement

    [[nodiscard]] bool has_steps() const { return !routes.front().from.empty(); }
};

StackEntry in_series(const StackEntry& first, const StackEntry& second) {
    StackEntry result;
    for (const auto& left : first.routes) {
        for (const auto& right : second.routes) {
            auto& route = result.routes.emplace_back(left);
            route.from.insert(right.from.begin(), right.from.end());
            route.branch_ends.insert(right.branch_ends.begin(), right.branch_ends.end());
            route.edges.insert(right.edges.begin(), right.edges.end());
            route.condition = both_of(left.condition, right.condition);
        }
    }
    return result;
}

void add_alternative(Route& route, const Route& other) {
    route.edges.insert(other.edges.begin(), other.edges.end());
    route.condition = either_of(route.condition, other.condition);
}

StackEntry in_parallel(StackEntry first, StackEntry second) {
    if (!first.has_steps()) {
        std::swap(first, second);
        if (!first.has_steps()) {
            add_alternative(second.routes[0], first.routes[0]);
            return second;
        }
    }
    // Contacts beside a FROM are a further condition for its steps. They cannot stand in for a step.
    if (!second.has_steps()) {
        for (auto& route : first.routes) {
            route.branch_ends.clear();
            add_alternative(route, second.routes[0]);
        }
        return first;
    }
    // Two branches from one TR.
    if (std::ranges::equal(first.routes, second.routes, {}, &Route::from, &Route::from)) {
        for (std::size_t i = 0; i < first.routes.size(); ++i) {
            add_alternative(first.routes[i], second.routes[i]);
        }
        return first;
    }
    StackEntry result;
    for (auto* const branch : {&first, &second}) {
        for (auto& route : branch->routes) {
            route.branch_ends.insert(branch->end);
            result.routes.push_back(std::move(route));
        }
    }
    return result;
}

// Everything here throws BadInput.
class TransitionFinder {
public:
    void take(const Statement& statement, StatementIndex position) {
        switch (statement.op) {
        case Op::org:
        case Op::ld: stack_.push_back(entry_of(statement, position)); break;
        case Op::series: stack_.back() = in_series(stack_.back(), entry_of(statement, position)); break;
        case Op::parallel: stack_.back() = in_parallel(stack_.back(), entry_of(statement, position)); break;
        case Op::andld:
        case Op::orld: join(statement.op); break;
        case Op::out_tr: branch_points_[statement.number] = stack_.back(); break;
        case Op::ld_tr: stack_.push_back(branch_points_[statement.number]); break;
        case Op::invert: apply("NOT"); break;
        case Op::rising: apply("TU"); break;
        case Op::falling: apply("TD"); break;
        case Op::to: take_to(statement.operands[0].element, position); break;
        default: throw BadInput{"a transition has only contacts between FROM and TO; move this above FROM"};
        }
        stack_.back().end = position.statement;
        const auto& routes = stack_.back().routes;
        require_few(routes.size(), "branches converge here");
        for (const auto& route : routes) {
            require_few(route.from.size(), "steps converge here");
        }
    }

    [[nodiscard]] bool leads_to_a_step(Element source) const {
        return std::ranges::any_of(transitions, [&](const Transition& transition) {
            return std::ranges::any_of(transition.routes,
                                       [&](const Route& route) { return route.from.contains(source); });
        });
    }

    std::vector<Transition> transitions;

private:
    static void require_few(std::size_t count, std::string_view what) {
        if (count > most_branches_in_a_line) {
            throw BadInput{"more than {} {}; add a step between, and do it in two stages", most_branches_in_a_line,
                           what};
        }
    }

    static StackEntry entry_of(const Statement& contact, StatementIndex position) {
        Route route;
        if (contact.contact == Contact::from) {
            route.from = {contact.operands[0].element};
        } else if (contact.contact != Contact::shorted) {
            route.condition = {{.statement = position.statement}};
        }
        if (contact.is_edge_contact()) {
            route.edges = {contact.operands[0].element};
        }
        return {{std::move(route)}, position.statement};
    }

    void join(Op op) {
        const auto second = std::move(stack_.back());
        stack_.pop_back();
        auto& first = stack_.back();
        first = op == Op::andld ? in_series(first, second) : in_parallel(first, second);
    }

    void apply(std::string_view word) {
        for (auto& route : stack_.back().routes) {
            route.branch_ends.clear();
            route.condition = joined_by(word, {}, in_brackets(route.condition));
        }
    }

    void take_to(Element step, StatementIndex position) {
        if (!stack_.back().has_steps()) {
            throw BadInput{"this TO is not connected to FROM; join its condition with ANDLD, or begin it with LD TR"};
        }
        if (transitions.empty() || transitions.back().position.statement + 1 != position.statement) {
            transitions.push_back({position, stack_.back().routes, {}});
        }
        auto& transition = transitions.back();
        if (std::ranges::count(transition.to, step) != 0) {
            throw BadInput{"TO {} is there twice; remove one", to_string(step)};
        }
        transition.position = position;
        transition.to.push_back(step);
        require_few(std::max(transitions.size(), transition.to.size()), "branches diverge here");
    }

    std::vector<StackEntry> stack_;
    std::array<StackEntry, branch_points> branch_points_;
};

} // namespace

std::vector<Transition> transitions_in(const Listing& listing, std::uint32_t network, Findings& diagnostics) {
    const auto& statements = listing.networks[network].statements;
    TransitionFinder finder;
    for (std::uint32_t s = 0; s < statements.size(); ++s) {
        try {
            finder.take(statements[s], {network, s});
        } catch (const BadInput& mistake) {
            diagnostics.error(statements[s].place, mistake.what());
            return {};
        }
    }
    for (const auto& statement : statements) {
        if (statement.contact == Contact::from && !finder.leads_to_a_step(statement.operands[0].element)) {
            diagnostics.error(statement.place,
                              fmt::format("FROM {} leads to no TO; add its TO, or join it to the next FROM's branch "
                                          "with ORLD",
                                          statement.operands[0].text));
            return {};
        }
    }
    return std::move(finder.transitions);
}

} // namespace fbsgw::ladder
