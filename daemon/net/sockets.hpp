// Opens and binds the sockets that servers listen on.
#pragma once

#include "disk/owned_path.hpp"
#include "net/address.hpp"

#include <optional>

namespace fbsgw::io {

// For a connection of ours, which must soon notice a device that has vanished. Throws Problem.
void tune_for_device(int socket);

// For a connection that has a keep-alive of its own. Throws Problem.
void tune_for_broker(int socket);

// While this lives, what is written to a TCP socket is held back until it fills a packet.
class Cork {
public:
    explicit Cork(int socket) : socket_{socket} { set(1); }
    ~Cork() { set(0); }
    Cork(const Cork&) = delete;
    Cork& operator=(const Cork&) = delete;

private:
    void set(int value) const;

    int socket_;
};

// Of a TCP socket, if it is one. The second takes effect at its close, after which the kernel would go on sending them.
std::size_t unacknowledged_bytes(int socket);
void drop_unacknowledged_bytes(int socket);

class BoundSocket {
public:
    // These throw Problem.
    static BoundSocket tcp(const Address& address);
    static BoundSocket udp(const Address& address);
    static BoundSocket local(const std::filesystem::path& path);

    [[nodiscard]] int descriptor() const { return socket_.get(); }
    [[nodiscard]] int family() const { return family_; }
    [[nodiscard]] const std::string& name() const { return name_; }

private:
    BoundSocket(int family, int type);
    static BoundSocket on_network(const Address& address, int type);

    int family_;
    Descriptor socket_;
    std::string name_;
    std::optional<OwnedPath> path_;
};

} // namespace fbsgw::io
