// A tag as one of Home Assistant's entities.
#pragma once

#include "config/mqtt.hpp"
#include "device/tag.hpp"
#include "mqtt/topics.hpp"

namespace fbsgw::mqtt {

// Stands for this gateway in the topics and ids of discovery, which take only letters, digits, _ and -.
std::string node_id(const config::Mqtt& settings);

// "boiler.flow" for the last but one level of a configuration's topic. Empty if it is not of our making.
std::string tag_named_by(std::string_view object_id);

std::string entity_topic(const device::Tag& tag, const config::Mqtt& settings);

struct Entity {
    Message configuration;
    bool lacks_its_class; // the tag has a `device_class` that had to be left out
};
Entity entity_for(const device::Tag& tag, const config::Mqtt& settings);

} // namespace fbsgw::mqtt
