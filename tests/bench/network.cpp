// Two Modbus TCP servers to stand beside the daemon, and the client that loads all three.
#include "bench/peers.hpp"
#include "support/frames.hpp"

#include <modbus.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/ssl.h>
#include <sys/epoll.h>

#include <map>
#include <memory>

namespace fbsgw::bench {
namespace {

using io::checked;

constexpr std::size_t request_size = 12;
constexpr std::size_t reply_size = 9 + 2 * registers;

class Poller {
public:
    void add(int descriptor) {
        epoll_event event{EPOLLIN, {.fd = descriptor}};
        checked(epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event), "watch a socket");
    }

    std::span<const epoll_event> wait(int milliseconds = -1) {
        const int count = epoll_wait(epoll_.get(), events_.data(), static_cast<int>(events_.size()), milliseconds);
        return std::span{events_}.first(static_cast<std::size_t>(std::max(count, 0)));
    }

private:
    io::Descriptor epoll_{checked(epoll_create1(0), "make an epoll")};
    std::array<epoll_event, 64> events_{};
};

// `join` is bind() or connect().
int open_socket(int port, int (*join)(int, const sockaddr*, socklen_t)) {
    const int made = checked(socket(AF_INET, SOCK_STREAM, 0), "make a socket");
    const int on = 1;
    setsockopt(made, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(made, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on); // the benchmark holds a server's port for it
    const sockaddr_in address{AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
    checked(join(made, reinterpret_cast<const sockaddr*>(&address), sizeof address), "reach the port");
    return made;
}

// `answer` returns false when its client has gone.
template <typename Answer>
[[noreturn]] void serve(int port, Answer answer) {
    const int listener = open_socket(port, bind);
    checked(listen(listener, SOMAXCONN), "listen");
    Poller poller;
    poller.add(listener);
    while (true) {
        for (const auto& event : poller.wait()) {
            if (const int ready = event.data.fd; ready == listener) {
                poller.add(checked(accept(listener, nullptr, nullptr), "accept"));
            } else if (!answer(ready)) {
                close(ready);
            }
        }
    }
}

// A client's socket, with TLS if it is given a context.
class Caller {
public:
    Caller(int socket, SSL_CTX* tls) : socket_{socket}, ssl_{tls != nullptr ? SSL_new(tls) : nullptr, SSL_free} {
        if (ssl_ && (SSL_set_fd(ssl_.get(), socket) != 1 || SSL_connect(ssl_.get()) != 1)) {
            throw io::Problem{"the handshake has failed"};
        }
    }

    void write(Bytes bytes) {
        ssl_ ? SSL_write(ssl_.get(), bytes.data(), static_cast<int>(bytes.size()))
             : send(socket_, bytes.data(), bytes.size(), 0);
    }

    Bytes read(std::span<std::uint8_t> room) {
        const auto size = ssl_ ? SSL_read(ssl_.get(), room.data(), static_cast<int>(room.size()))
                               : recv(socket_, room.data(), room.size(), 0);
        return room.first(static_cast<std::size_t>(checked(static_cast<int>(size), "read")));
    }

    std::size_t unfinished = 0; // bytes of a reply

private:
    int socket_;
    std::shared_ptr<SSL> ssl_;
};

test::Frame many(const test::Frame& frame, std::size_t times) {
    return test::text(test::repeated(as_text(frame), times));
}

// Each client sends a request for each reply that it gets, and every byte of every reply is checked.
void load_with(SSL_CTX* tls, const Arguments& arguments) {
    const auto unit = fmt::format("{:02X}", arguments.number(1));
    const auto depth = static_cast<std::size_t>(arguments.number(3));
    const auto enough = arguments.words.size() > 5 ? static_cast<std::size_t>(arguments.number(5)) : SIZE_MAX;
    const auto requests = many(test::mbap(1, unit + "03 0000 007D"), depth);
    const auto replies = many(test::mbap(1, unit + "03 FA" + test::repeated("0000", registers)), depth + 1);
    Poller poller;
    std::map<int, Caller> callers;
    for (int client = 0; client < arguments.number(2); ++client) {
        const int socket = open_socket(arguments.number(0), connect);
        callers.try_emplace(socket, socket, tls);
        poller.add(socket);
    }
    const auto start = Time::clock::now();
    for (auto& [socket, caller] : callers) {
        caller.write(requests);
    }
    std::vector<std::uint8_t> input(depth * reply_size);
    std::size_t answered = 0;
    for (const auto end = start + arguments.time(4); answered < enough && Time::clock::now() < end;) {
        for (const auto& event : poller.wait(100)) {
            auto& caller = callers.at(int{event.data.fd});
            const auto size = caller.read(input).size();
            auto& offset = caller.unfinished;
            if (size == 0 || !same_bytes(Bytes{input}.first(size), Bytes{replies}.subspan(offset, size))) {
                throw io::Problem{"a reply is wrong"};
            }
            const auto whole = (offset + size) / reply_size;
            offset = (offset + size) % reply_size;
            answered += whole;
            if (whole != 0) {
                caller.write(Bytes{requests}.first(whole * request_size));
            }
        }
    }
    fmt::print(R"({{"count": {}, "rate": {}}})", answered,
               static_cast<double>(answered) / in_seconds(Time::clock::now() - start));
}

} // namespace

void serve_by_libmodbus(const Arguments& arguments) {
    auto* const context = modbus_new_tcp(nullptr, 0);
    auto* const memory = modbus_mapping_new(0, 0, registers, 0);
    std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
    serve(arguments.number(0), [&](int client) {
        modbus_set_socket(context, client);
        const int size = modbus_receive(context, request.data());
        return size > 0 && modbus_reply(context, request.data(), size, memory) > 0;
    });
}

// The floor: one read and one write, and no look at the requests.
void serve_canned(const Arguments& arguments) {
    std::array<std::uint8_t, 256 * request_size> input{};
    const auto replies =
        many(test::mbap(1, "01 03 FA" + test::repeated("0000", registers)), input.size() / request_size);
    serve(arguments.number(0), [&](int client) {
        const auto size = recv(client, input.data(), input.size(), 0);
        return size > 0 && send(client, replies.bytes.data(),
                                static_cast<std::size_t>(size) / request_size * reply_size, MSG_NOSIGNAL) > 0;
    });
}

void load(const Arguments& arguments) {
    load_with(nullptr, arguments);
}

void load_over_tls(const Arguments& arguments) {
    const std::shared_ptr<SSL_CTX> tls{SSL_CTX_new(TLS_client_method()), SSL_CTX_free};
    load_with(tls.get(), arguments);
}

} // namespace fbsgw::bench
