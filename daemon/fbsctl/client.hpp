// A connection to the daemon's control socket.
#pragma once

#include "control/socket.hpp"
#include "io/descriptor.hpp"

#include <sys/socket.h>

#include <chrono>
#include <string>

namespace fbsgw::ctl {

// Throws io::Problem if the daemon cannot be reached, and BadInput if it refuses a request.
class ControlClient {
public:
    explicit ControlClient(const std::string& path, std::chrono::seconds timeout = std::chrono::seconds{5});

    control::Json ask(const control::Json& request);
    // The same, but the reply stays a line of text.
    std::string ask_for_line(const control::Json& request);
    // The next line of a reply that has no end. It waits for as long as that takes.
    control::Json follow();
    // The daemon's user and group, as the kernel knows them.
    [[nodiscard]] ucred peer() const;

private:
    std::string read_line(bool is_patient);

    io::Descriptor socket_;
    std::chrono::seconds timeout_;
    std::string unread_;
};

// A worn memory card can take this long over one write.
inline constexpr std::chrono::seconds timeout_with_disk{60};
control::Json ask_patiently(const std::string& path, const control::Json& request);

// Null if no daemon can be reached.
control::Json status_if_running(const std::string& path);

} // namespace fbsgw::ctl
