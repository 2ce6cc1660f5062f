// What each of fbsctl's commands does.
#pragma once

#include "fbsctl/view.hpp"

#include <vector>

namespace fbsgw::ctl {

struct Invocation {
    std::string socket = control::default_socket;
    bool json = false;
    View view;
    std::vector<std::string> words; // elements and counts, or an element and its values
    std::string interval = "100ms";
};

// These print their result, and throw BadInput or io::Problem.
void show_status(const Invocation& invocation);
void get(const Invocation& invocation);
void set(const Invocation& invocation);
void watch(const Invocation& invocation);
void run(const Invocation& invocation);
void stop(const Invocation& invocation);

} // namespace fbsgw::ctl
