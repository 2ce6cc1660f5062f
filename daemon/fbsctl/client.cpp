#include "fbsctl/client.hpp"

#include "base/text.hpp"
#include "io/json.hpp"

#include <sys/socket.h>
#include <sys/un.h>

namespace fbsgw::ctl {
namespace {

std::string_view advice_for(int error) {
    return error == EACCES ? "run fbsctl as root, or as a member of the daemon's group"
                           : "check that fbsgwd runs, and give its control_socket with --socket";
}

control::Json object_in(const std::string& line) {
    auto object = control::Json::parse(line, nullptr, false);
    if (!object.is_object()) {
        throw io::Problem{"what answers on that socket is not fbsgwd"};
    }
    return object;
}

} // namespace

ControlClient::ControlClient(const std::string& path, std::chrono::seconds timeout)
    : socket_{io::checked(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), "make a socket")}, timeout_{timeout} {
    sockaddr_un address{AF_UNIX, {}};
    if (path.copy(address.sun_path, sizeof address.sun_path - 1) != path.size()) {
        throw io::Problem{"{} is too long for a socket's path", path};
    }
    const timeval limit{std::chrono::duration<std::time_t>{timeout}.count(), 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    if (connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
        throw io::Problem{"cannot reach the daemon at {}: {}; {}", path, std::strerror(errno), advice_for(errno)};
    }
}

std::string ControlClient::ask_for_line(const control::Json& request) {
    const auto line = io::json_text(request) + '\n';
    if (line.size() > control::longest_request) {
        throw BadInput{"that is too much for one request; set the values in two parts"};
    }
    if (std::cmp_not_equal(send(socket_.get(), line.data(), line.size(), MSG_NOSIGNAL), line.size())) {
        throw io::Problem{"the daemon has closed the connection"};
    }
    auto reply = read_line(false);
    if (reply.starts_with(R"({"error":)")) {
        throw BadInput{"{}", object_in(reply).at("error").get<std::string>()};
    }
    return reply;
}

control::Json ControlClient::ask(const control::Json& request) {
    return object_in(ask_for_line(request));
}

control::Json ControlClient::follow() {
    return control::Json::parse(read_line(true));
}

ucred ControlClient::peer() const {
    ucred credentials{};
    socklen_t size = sizeof credentials;
    io::checked(getsockopt(socket_.get(), SOL_SOCKET, SO_PEERCRED, &credentials, &size), "find the daemon's user");
    return credentials;
}

std::string ControlClient::read_line(bool is_patient) {
    std::array<char, 4096> block{};
    std::size_t searched = 0;
    while (unread_.find('\n', searched) == std::string::npos) {
        searched = unread_.size();
        const auto size = recv(socket_.get(), block.data(), block.size(), 0);
        if (size < 0 && errno == EAGAIN && !is_patient) {
            throw io::Problem{"the daemon did not answer within {} s", timeout_.count()};
        }
        if (size == 0 || (size < 0 && errno != EINTR && errno != EAGAIN)) {
            throw io::Problem{"the daemon has closed the connection"};
        }
        unread_.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
    }
    auto line = unread_.substr(0, unread_.find('\n', searched) + 1);
    unread_.erase(0, line.size());
    return line;
}

control::Json ask_patiently(const std::string& path, const control::Json& request) {
    return ControlClient{path, timeout_with_disk}.ask(request);
}

control::Json status_if_running(const std::string& path) {
    try {
        return ControlClient{path}.ask({{"command", "status"}});
    } catch (const io::Problem&) {
        return {};
    }
}

} // namespace fbsgw::ctl
