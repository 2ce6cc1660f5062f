// Sockets that answer requests: TCP, UDP and Unix. What the bytes mean is for the caller to say.
#pragma once

#include "io/address.hpp"
#include "io/loop.hpp"

#include <filesystem>
#include <optional>
#include <vector>

namespace fbsgw::io {

// Whoever has sent a request.
struct Client {
    std::vector<std::uint8_t> output;

    // On a stream: puts the reply off until the function returned is called, once. Later requests wait for that.
    using Reply = std::function<void(std::string)>;
    std::function<Reply()> defer;
    bool waits = false;
};

// Answers requests at the front of `input` by appending to the client's output, and returns how many bytes it is done
// with. It is called again while it makes headway. Nothing means that the stream makes no sense, and closes it behind
// the output.
using Service = std::function<std::optional<std::size_t>(Bytes input, Client& client)>;

class Server {
public:
    virtual ~Server() = default;

    // With the port that was in fact given.
    [[nodiscard]] virtual std::string address() const = 0;
    [[nodiscard]] virtual std::size_t connections() const = 0;
};

inline constexpr std::size_t most_connections = 64;

struct StreamOptions {
    std::size_t longest_request = 4096;
    std::function<void(std::string_view)> warn;
};

// These throw Problem.
std::unique_ptr<Server> serve_tcp(Loop& loop, const Address& address, Service service, StreamOptions options);
std::unique_ptr<Server> serve_unix(Loop& loop, const std::filesystem::path& path, Service service,
                                   StreamOptions options);
std::unique_ptr<Server> serve_udp(Loop& loop, const Address& address, Service service);

} // namespace fbsgw::io
