#include "fbsctl/versions/changes/ladder_changes.hpp"

#include "base/text.hpp"
#include "fbsctl/versions/changes/alignment.hpp"
#include "ladder/diagram/captions.hpp"

#include <fmt/ranges.h>

#include <set>

namespace fbsgw::ctl {
namespace {

const ladder::Listing& or_empty(const ladder::Listing* listing) {
    static const ladder::Listing empty;
    return listing != nullptr ? *listing : empty;
}

// A diagram has no caption for the first six.
std::string text_of_statement(const ladder::Statement& statement) {
    switch (statement.op) {
    case ladder::Op::out_tr: return fmt::format("OUT TR{}", statement.number);
    case ladder::Op::ld_tr: return fmt::format("LD TR{}", statement.number);
    case ladder::Op::fo: return fmt::format("FO {}", statement.number);
    case ladder::Op::invert: return "NOT";
    case ladder::Op::rising: return "TU";
    case ladder::Op::falling: return "TD";
    default: return ladder::diagram::mnemonic_of(statement);
    }
}

std::vector<std::string> lines_of_network(const ladder::Network& network) {
    auto lines = lines_of(network.comment);
    for (auto& line : lines) {
        line.insert(0, "; ");
    }
    std::ranges::transform(network.statements, std::back_inserter(lines), text_of_statement);
    return lines;
}

// A network that is changed mostly keeps its coil.
AlignedList networks_of(const ladder::Listing& listing) {
    AlignedList list;
    for (const auto& network : listing.networks) {
        auto& code = list.items.emplace_back(network.in_subroutine_area ? "subroutine\n" : "");
        auto& last = list.hints.emplace_back();
        for (const auto& statement : network.statements) {
            last = text_of_statement(statement);
            code += last + '\n';
        }
    }
    return list;
}

std::vector<std::string> marked_lines(const ladder::Network& before, const ladder::Network& after) {
    const auto old_lines = lines_of_network(before);
    const auto new_lines = lines_of_network(after);
    std::vector<std::string> lines;
    for (const auto& pair : align(old_lines, new_lines)) {
        if (pair.after) {
            lines.push_back((pair.before ? "  " : "+ ") + new_lines[*pair.after]);
        } else if (pair.before) {
            lines.push_back("- " + old_lines[*pair.before]);
        }
    }
    return lines;
}

// Finds the added networks that are removed elsewhere, and empties those removals. Returns each one's old place.
std::map<std::size_t, std::size_t> take_moves(std::vector<AlignedPair>& pairs, std::span<const std::string> before,
                                              std::span<const std::string> after) {
    std::multimap<std::string_view, AlignedPair*> removals;
    for (auto& pair : pairs) {
        if (pair.before && !pair.after) {
            removals.emplace(before[*pair.before], &pair);
        }
    }
    std::map<std::size_t, std::size_t> moved_from;
    for (const auto& pair : pairs) {
        if (pair.before || !pair.after) {
            continue;
        }
        if (const auto removal = removals.extract(after[*pair.after])) {
            moved_from[*pair.after] = std::exchange(removal.mapped()->before, std::nullopt).value_or(0);
        }
    }
    return moved_from;
}

class LadderComparison {
public:
    LadderComparison(const ladder::Listing& before, const ladder::Listing& after, std::filesystem::path configuration)
        : before_{before}, after_{after}, configuration_{std::move(configuration)} {}

    std::vector<FileChange> changes;

    void compare_networks() {
        const auto old_code = networks_of(before_);
        const auto new_code = networks_of(after_);
        auto pairs = align_with_changes(old_code, new_code);
        const auto moved_from = take_moves(pairs, old_code.items, new_code.items);
        for (const auto& [old_place, new_place] : pairs) {
            if (old_place && new_place) {
                compare_network(*old_place, *new_place, old_code.items[*old_place] == new_code.items[*new_place]);
            } else if (new_place && moved_from.contains(*new_place)) {
                const auto from = moved_from.at(*new_place);
                add(after_, *new_place, "moved here from " + ladder::network_name(static_cast<std::uint32_t>(from)),
                    marked_lines(before_.networks[from], after_.networks[*new_place]));
            } else if (new_place) {
                add(after_, *new_place, "added", marked_lines({}, after_.networks[*new_place]));
            } else if (old_place) {
                add(before_, *old_place, "removed", marked_lines(before_.networks[*old_place], {}));
            }
        }
    }

    void compare_comments() {
        const auto line = [](std::string_view sign, const ladder::Comment& comment) {
            return fmt::format("{} {}{}{}", sign, comment.name, comment.description.empty() ? "" : ": ",
                               comment.description);
        };
        for (const auto& [element, comment] : before_.comments) {
            if (!after_.comments.contains(element)) {
                add_comment(before_, element, "removed", {line("-", comment)});
            }
        }
        for (const auto& [element, comment] : after_.comments) {
            const auto old = before_.comments.find(element);
            if (old == before_.comments.end()) {
                add_comment(after_, element, "added", {line("+", comment)});
            } else if (old->second != comment) {
                add_comment(after_, element, "changed", {line("-", old->second), line("+", comment)});
            }
        }
    }

private:
    void compare_network(std::size_t old_place, std::size_t new_place, bool has_same_code) {
        const auto& old_network = before_.networks[old_place];
        const auto& new_network = after_.networks[new_place];
        if (has_same_code && old_network.comment == new_network.comment) {
            return;
        }
        add(after_, new_place, has_same_code ? "has another comment" : "changed",
            marked_lines(old_network, new_network));
    }

    void add(const ladder::Listing& listing, std::size_t place, std::string change, std::vector<std::string> lines) {
        const auto& statements = listing.networks[place].statements;
        const auto& file = listing.files.at(statements.empty() ? 0 : statements.front().place.file);
        changes.push_back({name_of_file(file, configuration_), ladder::network_name(static_cast<std::uint32_t>(place)),
                           std::move(change), std::move(lines)});
    }

    void add_comment(const ladder::Listing& listing, Element element, std::string change,
                     std::vector<std::string> lines) {
        auto& file = &listing == &before_ ? old_comments_file_ : new_comments_file_;
        if (file.empty()) {
            file = name_of_file(file_of_comments(listing), configuration_);
        }
        changes.push_back({file, "the comment of " + to_string(element), std::move(change), std::move(lines)});
    }

    // A comment does not know its file. It is the first that has no network.
    static std::string file_of_comments(const ladder::Listing& listing) {
        std::set<std::size_t> with_networks;
        for (const auto& network : listing.networks) {
            for (const auto& statement : network.statements) {
                with_networks.insert(statement.place.file);
            }
        }
        std::size_t file = 0;
        while (with_networks.contains(file) && file + 1 < listing.files.size()) {
            ++file;
        }
        return listing.files.at(file);
    }

    const ladder::Listing& before_;
    const ladder::Listing& after_;
    std::filesystem::path configuration_;
    std::string old_comments_file_;
    std::string new_comments_file_;
};

} // namespace

std::vector<FileChange> ladder_changes(const ladder::Listing* before, const ladder::Listing* after,
                                       const std::filesystem::path& configuration) {
    LadderComparison comparison{or_empty(before), or_empty(after), configuration};
    comparison.compare_networks();
    comparison.compare_comments();
    return std::move(comparison.changes);
}

ChangedNetworks changed_networks(const ladder::Program* before, const ladder::Program* after) {
    const auto code_of_program = [](const ladder::Program* program) {
        return program != nullptr ? networks_of(program->listing).items : std::vector<std::string>{};
    };
    ChangedNetworks changed;
    for (const auto& [old_place, new_place] : align(code_of_program(before), code_of_program(after))) {
        if (old_place && !new_place) {
            changed.before.push_back(*old_place);
        } else if (new_place && !old_place) {
            changed.after.push_back(*new_place);
        }
    }
    return changed;
}

} // namespace fbsgw::ctl
