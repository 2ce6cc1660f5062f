// What differs between two YAML documents, by key.
#pragma once

#include "config/document.hpp"
#include "fbsctl/versions/changes/changes.hpp"

namespace fbsgw::ctl {

std::optional<config::Node> parse_yaml_if_valid(const std::string& bytes);

// An entry of a list goes by its `name`. Those without one are found by their content.
std::vector<FileChange> yaml_changes(const std::string& file, const config::Node& before, const config::Node& after);

} // namespace fbsgw::ctl
