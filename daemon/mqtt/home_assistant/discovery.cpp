#include "mqtt/home_assistant/discovery.hpp"

#include "io/log.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::string_view last_level = "/config";
// Any more are found at the next connect.
constexpr std::size_t most_leftovers = 10'000;
constexpr std::size_t longest_leftover = 1024;

// Home Assistant keeps this whatever its discovery prefix is, unless its user also changes the birth message.
constexpr std::string_view usual_birth_topic = "homeassistant/status";
constexpr std::array<Duration, 2> repeats_after{2s, 30s};

} // namespace

void Discovery::subscribe(MosquittoSession& client) const {
    const auto own_status = Topics{settings_.prefix}.status();
    const auto birth_topic = settings_.discovery_prefix + "/status";
    if (birth_topic != own_status) {
        client.subscribe(birth_topic);
    }
    if (usual_birth_topic != own_status && usual_birth_topic != birth_topic) {
        client.try_to_subscribe(std::string{usual_birth_topic});
    }
    if (settings_.retains) {
        client.subscribe(fmt::format("{}/+/{}/+{}", settings_.discovery_prefix, node_id(settings_), last_level));
    }
}

void Discovery::announce_all() {
    if (std::exchange(generation_, devices_.generation()) != devices_.generation()) {
        leftovers_.swap(announced_); // so that the few are merged into the many
        leftovers_.merge(announced_);
    }
    next_device_ = next_tag_ = 0;
    unlisted_.clear();
    newly_listed_.clear();
}

bool Discovery::is_birth(const Message& message) const {
    return (message.topic == usual_birth_topic || message.topic == settings_.discovery_prefix + "/status") &&
           message.payload == online && !message.is_retained;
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
    for (StepCounter counter; !leftovers_.empty();) {
        if (counter.is_step_full()) {
            return std::nullopt;
        }
        if (auto topic = std::move(leftovers_.extract(leftovers_.begin()).value()); !is_current(topic)) {
            return Message{std::move(topic), "", true};
        }
    }
    if (const auto* const tag = next_listed()) {
        return announce(*tag);
    }
    return std::nullopt;
}

const device::Tag* Discovery::next_listed() {
    for (const auto all = devices_.all(); next_device_ < all.size(); ++next_device_, next_tag_ = 0) {
        for (const auto tags = all[next_device_]->tags(); next_tag_ < tags.size();) {
            const auto& tag = tags[next_tag_++];
            if (tag.is_listed()) {
                return &tag;
            }
            unlisted_.push_back(&tag);
        }
    }
    if (std::exchange(listings_, devices_.listings()) != devices_.listings()) {
        std::ranges::copy_if(unlisted_, std::back_inserter(newly_listed_), &device::Tag::is_listed);
        std::erase_if(unlisted_, [](const device::Tag* tag) { return tag->is_listed(); });
    }
    if (newly_listed_.empty()) {
        return nullptr;
    }
    const auto* const tag = newly_listed_.back();
    newly_listed_.pop_back();
    return tag;
}

Message Discovery::announce(const device::Tag& tag) {
    auto entity = entity_for(tag, settings_);
    const auto now = Time::clock::now();
    if (entity.lacks_its_class && classes_logged_.admits(now)) {
        log(Severity::warning,
            fmt::format("Home Assistant: {} goes without its device_class '{}', which is unknown, or "
                        "does not fit its kind of entity, its unit or its state_class",
                        tag.full_name(), tag.setup().device_class));
    }
    if (!settings_.retains) {
        announced_.insert(entity.configuration.topic);
        announced_at_ = now;
        repeats_ = 0;
    }
    return std::move(entity.configuration);
}

Time Discovery::next_repeat() const {
    if (announced_at_ == never || repeats_ >= repeats_after.size()) {
        return never;
    }
    return announced_at_ + repeats_after[repeats_];
}

} // namespace fbsgw::mqtt
