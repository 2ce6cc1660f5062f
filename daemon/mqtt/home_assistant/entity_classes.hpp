// Home Assistant's device classes, with the units and the state classes that it takes for each.
#pragma once

#include "device/setup.hpp"

namespace fbsgw::mqtt {

// These fit each other. They last as long as the tag.
struct Classes {
    std::string_view device_class; // empty for none
    std::string_view state_class;
    std::string_view unit; // with a device class, as Home Assistant spells it
};
Classes classes_of_number(const device::TagSetup& tag);

bool is_class_of_binary_sensor(std::string_view name);

} // namespace fbsgw::mqtt
