// Finds the profiles that devices name, and reads each of them once.
#pragma once

#include "config/sections.hpp"

namespace fbsgw::config {

struct Profile {
    std::string name; // a shipped one's, or a path
    bool is_shipped = false;
    std::optional<Node> root{}; // nothing once it has shown errors, which are reported only once
};

class Profiles {
public:
    explicit Profiles(ParseContext& context) : context_{context} {}

    // Throws BadInput if there is no such profile. Mistakes in its YAML go to the context's diagnostics.
    Profile& find(std::string_view text);

    // Runs `read`, whose diagnostics are about the profile's file, and passes them on. `use` is where a device names
    // it.
    void report_from(Profile& profile, Position use, const std::function<void(Diagnostics&)>& read);

private:
    Profile& load(Profile profile, const std::function<std::string()>& read_text);

    ParseContext& context_;
    std::map<std::string, Profile> loaded_;
};

} // namespace fbsgw::config
