// Puts a profile's text before the daemon's own parser, without a file.
#pragma once

#include <string>

namespace fbsgw::test {

// A configuration with one device, whose keys are the profile's.
inline std::string configuration_with(std::string_view profile) {
    std::string yaml = "ports: {1: {device: a}}\ndevices:\n- name: a\n  port: 1\n  ";
    for (const char c : profile) {
        yaml.append(1, c).append(c == '\n' ? "  " : "");
    }
    return yaml;
}

} // namespace fbsgw::test
