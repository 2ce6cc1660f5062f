#include "mqtt/discovery.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::string_view last_level = "/config";
// Any more are found at the next connect.
constexpr std::size_t most_leftovers = 10'000;
constexpr std::size_t longest_leftover = 1024;

} // namespace

std::string Discovery::configurations_filter() const {
    return fmt::format("{}/+/{}/+{}", settings_.discovery_prefix, node_id(settings_), last_level);
}

void Discovery::announce_all() {
    generation_ = devices_.generation();
    next_device_ = next_tag_ = 0;
}

bool Discovery::is_birth(const Message& message) const {
    return message.topic == birth_filter() && message.payload == online && !message.is_retained;
}

void Discovery::review(const Message& message) {
    const auto& topic = message.topic;
    const bool is_ours = topic.starts_with(settings_.discovery_prefix + '/') && topic.ends_with(last_level) &&
                         topic.find('/' + node_id(settings_) + '/') != std::string::npos;
    if (is_ours && message.is_retained && topic.size() <= longest_leftover && leftovers_.size() < most_leftovers &&
        !is_current(topic)) {
        leftovers_.insert(topic);
    }
}

bool Discovery::is_current(const std::string& topic) const {
    const auto levels = std::string_view{topic}.substr(0, topic.size() - last_level.size());
    const auto* const tag = devices_.find(tag_named_by(levels.substr(levels.rfind('/') + 1)));
    return tag != nullptr && entity_topic(*tag, settings_) == topic;
}

std::optional<Message> Discovery::next() {
    while (!leftovers_.empty()) {
        if (auto topic = std::move(leftovers_.extract(leftovers_.begin()).value()); !is_current(topic)) {
            return Message{std::move(topic), "", true};
        }
    }
    for (const auto all = devices_.all(); next_device_ < all.size(); ++next_device_, next_tag_ = 0) {
        if (const auto tags = all[next_device_]->tags(); next_tag_ < tags.size()) {
            return entity_configuration(tags[next_tag_++], settings_);
        }
    }
    return std::nullopt;
}

} // namespace fbsgw::mqtt
