#include "fbsctl/versions/changes/yaml_changes.hpp"

#include "base/text.hpp"
#include "fbsctl/versions/changes/alignment.hpp"
#include "project/inline_secrets.hpp"

// NOLINTBEGIN(misc-no-recursion): a document's depth is limited
namespace fbsgw::ctl {
namespace {

using YamlNode = config::Node;

std::string flow_text(const YamlNode& node) {
    if (node.kind != YamlNode::Kind::list && node.kind != YamlNode::Kind::map) {
        return node.text;
    }
    const bool is_map = node.kind == YamlNode::Kind::map;
    std::string text;
    const auto items = node.items();
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (i != 0) {
            text += is_map && i % 2 == 1 ? ": " : ", ";
        }
        text += flow_text(items[i]);
    }
    return is_map ? '{' + text + '}' : '[' + text + ']';
}

// The parts of a map or a list.
struct YamlParts {
    std::vector<std::string> order; // of the names, in lower case
    std::map<std::string, std::pair<std::string, const YamlNode*>> named;
    std::vector<std::pair<std::size_t, const YamlNode*>> unnamed; // each with its place, from 1
    AlignedList contents;                                         // of those

    bool add_named(const std::string& name, const YamlNode& node) {
        const bool is_new = named.try_emplace(lower_case(name), name, &node).second;
        if (is_new) {
            order.push_back(lower_case(name));
        }
        return is_new;
    }

    void add_unnamed(std::size_t place, const YamlNode& node) {
        unnamed.emplace_back(place, &node);
        const auto& text = contents.items.emplace_back(flow_text(node));
        contents.hints.push_back(text.substr(0, text.find(',')));
    }
};

std::string name_of_entry(const YamlNode& entry) {
    const auto items = entry.items();
    for (std::size_t i = 0; entry.kind == YamlNode::Kind::map && i + 1 < items.size(); i += 2) {
        if (lower_case(items[i].text) == "name") {
            return items[i + 1].text;
        }
    }
    return "";
}

YamlParts parts_of(const YamlNode& node) {
    YamlParts parts;
    const auto items = node.items();
    if (node.kind == YamlNode::Kind::map) {
        for (std::size_t i = 0; i + 1 < items.size(); i += 2) {
            if (const auto key = flow_text(items[i]); !parts.add_named(key, items[i + 1])) {
                parts.add_named(key + " (again)", items[i + 1]);
            }
        }
        return parts;
    }
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (const auto name = name_of_entry(items[i]); name.empty() || !parts.add_named(name, items[i])) {
            parts.add_unnamed(i + 1, items[i]);
        }
    }
    return parts;
}

class YamlComparison {
public:
    explicit YamlComparison(std::string file) : file_{std::move(file)} {}

    std::vector<FileChange> changes;

    // Null for what one side lacks.
    void compare(const std::string& place, const YamlNode* before, const YamlNode* after) {
        if (before == nullptr && after == nullptr) {
            return;
        }
        if (before == nullptr) {
            changes.push_back({file_, place, "added", {"+ " + shown(place, *after)}});
        } else if (after == nullptr) {
            changes.push_back({file_, place, "removed", {"- " + shown(place, *before)}});
        } else if (can_go_into(*before, *after) || can_go_into(*after, *before)) {
            const auto old_parts = parts_of(*before);
            const auto new_parts = parts_of(*after);
            compare_named(place, old_parts, new_parts);
            if (after->kind == YamlNode::Kind::list &&
                shared_order(old_parts, new_parts) != shared_order(new_parts, old_parts)) {
                changes.push_back({file_, place, "reordered"});
            }
            compare_unnamed(place, old_parts, new_parts);
        } else if (flow_text(*before) != flow_text(*after)) {
            changes.push_back({file_, place, "changed", {"- " + shown(place, *before), "+ " + shown(place, *after)}});
        }
    }

private:
    static bool can_go_into(const YamlNode& one, const YamlNode& other) {
        return !one.items().empty() && (other.kind == one.kind || other.kind == YamlNode::Kind::empty);
    }

    // A secret may be known only by its key.
    static std::string shown(const std::string& place, const YamlNode& node) {
        const auto key = place.substr(place.rfind('.') + 1) + ": ?";
        if (project::lacks_secrets(project::without_secrets(key, project::Secrets::pins_and_passwords))) {
            return std::string{project::secret_mark};
        }
        return flow_text(node);
    }

    static std::vector<std::string> shared_order(const YamlParts& one, const YamlParts& other) {
        auto order = one.order;
        std::erase_if(order, [&](const std::string& name) { return !other.named.contains(name); });
        return order;
    }

    void compare_named(const std::string& place, const YamlParts& before, const YamlParts& after) {
        const auto prefix = place.empty() ? "" : place + '.';
        for (const auto& key : before.order) {
            if (const auto& [name, node] = before.named.at(key); !after.named.contains(key)) {
                compare(prefix + name, node, nullptr);
            }
        }
        for (const auto& key : after.order) {
            const auto& [name, node] = after.named.at(key);
            const auto old = before.named.find(key);
            compare(prefix + name, old != before.named.end() ? old->second.second : nullptr, node);
        }
    }

    void compare_unnamed(const std::string& place, const YamlParts& before, const YamlParts& after) {
        for (const auto& pair : align_with_changes(before.contents, after.contents)) {
            std::pair<std::size_t, const YamlNode*> old_entry{};
            if (pair.before) {
                old_entry = before.unnamed[*pair.before];
            }
            std::pair<std::size_t, const YamlNode*> new_entry{old_entry.first, nullptr};
            if (pair.after) {
                new_entry = after.unnamed[*pair.after];
            }
            compare(fmt::format("{}[{}]", place, new_entry.first), old_entry.second, new_entry.second);
        }
    }

    std::string file_;
};

} // namespace

std::optional<config::Node> parse_yaml_if_valid(const std::string& bytes) {
    config::Diagnostics diagnostics{""};
    try {
        auto root = config::parse_document(text_of_file(bytes), diagnostics);
        return diagnostics.errors() == 0 ? root : std::nullopt;
    } catch (const config::Diagnostics::TooMany&) {
        return std::nullopt;
    }
}

std::vector<FileChange> yaml_changes(const std::string& file, const config::Node& before, const config::Node& after) {
    YamlComparison comparison{file};
    comparison.compare("", &before, &after);
    return std::move(comparison.changes);
}

} // namespace fbsgw::ctl
// NOLINTEND(misc-no-recursion)
