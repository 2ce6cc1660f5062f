#include "io/server.hpp"

#include "io/asio.hpp"
#include "io/sockets.hpp"

#include <boost/asio/basic_datagram_socket.hpp>
#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/generic/datagram_protocol.hpp>
#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/post.hpp>

#include <set>

namespace fbsgw::io {
namespace {

using Stream = asio::generic::stream_protocol;
using Datagrams = asio::generic::datagram_protocol;
using Socket = asio::basic_stream_socket<Stream, Executor>;

// More than this is not prepared for a client until it has taken what there is.
constexpr std::size_t output_batch = 16384;

// The input buffer starts at this size, and grows to what the server allows.
constexpr std::size_t usual_request = 4096;

// After accept() fails, as it does at once and for ever while there is no descriptor to spare.
constexpr Duration accept_pause = 250ms;

// False if the stream must close.
bool serve_batch(const Service& service, Bytes& input, Client& client) {
    while (!input.empty() && client.output.size() < output_batch && !client.waits) {
        const auto used = service(input, client);
        if (!used || *used == 0) {
            return used.has_value();
        }
        input = input.subspan(*used);
    }
    return true;
}

class Connection;

// What a server shares with its connections and its handlers.
struct Hub {
    asio::basic_socket_acceptor<Stream, Executor> acceptor;
    Service service;
    StreamOptions options;
    std::set<Connection*> connections;
    bool was_full = false;
};

// Reads, answers and writes by turns, so that a client which does not read is no longer read from.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(Socket socket, std::shared_ptr<Hub> hub)
        : socket_{std::move(socket)}, hub_{std::move(hub)}, input_(usual_request) {
        client_.defer = [this] { return defer(); };
        hub_->connections.insert(this);
    }

    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    ~Connection() { hub_->connections.erase(this); }

    void close() {
        ErrorCode ignored;
        socket_.close(ignored);
    }

    void read() {
        if (filled_ == input_.size()) {
            input_.resize(std::min(2 * filled_, hub_->options.longest_request));
        }
        const auto room = asio::buffer(input_) + filled_;
        socket_.async_read_some(room, pooled([self = shared_from_this()](ErrorCode error, std::size_t size) {
                                    if (!error && self->socket_.is_open()) {
                                        self->filled_ += size;
                                        self->serve();
                                    }
                                }));
    }

private:
    void serve() {
        auto rest = Bytes{input_}.first(filled_);
        client_.output.clear();
        written_ = 0;
        stays_open_ = serve_batch(hub_->service, rest, client_) && rest.size() < hub_->options.longest_request;
        has_more_ = client_.output.size() >= output_batch;
        std::memmove(input_.data(), rest.data(), rest.size());
        filled_ = rest.size();
        if (client_.waits) {
            return;
        }
        // The usual case needs no trip through the loop: the whole answer fits into the socket at once.
        if (!has_more_ && !client_.output.empty()) {
            const auto sent = ::send(socket_.native_handle(), client_.output.data(), client_.output.size(),
                                     MSG_DONTWAIT | MSG_NOSIGNAL);
            written_ = static_cast<std::size_t>(std::max<ssize_t>(sent, 0));
        }
        go_on();
    }

    // The reply goes through the loop, as it may be given while serve() still runs.
    Client::Reply defer() {
        client_.waits = true;
        return [self = shared_from_this()](std::string reply) {
            asio::post(self->socket_.get_executor(), [self, reply = std::move(reply)] {
                self->client_.output.insert(self->client_.output.end(), reply.begin(), reply.end());
                self->client_.waits = false;
                self->has_more_ = true;
                self->write();
            });
        };
    }

    void go_on() {
        if (written_ < client_.output.size()) {
            write();
        } else if (stays_open_) {
            read();
        }
    }

    void write() {
        const auto rest = asio::buffer(client_.output) + written_;
        socket_.async_write_some(rest, pooled([self = shared_from_this()](ErrorCode error, std::size_t size) {
                                     if (error || !self->socket_.is_open()) {
                                         return;
                                     }
                                     self->written_ += size;
                                     if (self->written_ == self->client_.output.size() && self->has_more_ &&
                                         self->stays_open_) {
                                         self->serve();
                                     } else {
                                         self->go_on();
                                     }
                                 }));
    }

    Socket socket_;
    std::shared_ptr<Hub> hub_;
    std::vector<std::uint8_t> input_;
    std::size_t filled_ = 0;
    Client client_;
    std::size_t written_ = 0;
    bool has_more_ = false;
    bool stays_open_ = true;
};

class StreamServer final : public Server {
public:
    StreamServer(Loop& loop, BoundSocket bound, Service service, StreamOptions options)
        : bound_{std::move(bound)},
          hub_{new Hub{decltype(Hub::acceptor){loop.context().io}, std::move(service), std::move(options), {}}},
          retry_{loop, [this] { accept(); }} {
        hub_->acceptor.assign(Stream{bound_.family(), 0}, bound_.descriptor());
        accept();
    }

    ~StreamServer() override {
        ErrorCode ignored;
        hub_->acceptor.release(ignored);
        for (auto* const connection : hub_->connections) {
            connection->close();
        }
    }

    [[nodiscard]] std::string address() const override { return bound_.name(); }
    [[nodiscard]] std::size_t connections() const override { return hub_->connections.size(); }

private:
    void accept() {
        hub_->acceptor.async_accept([this, hub = hub_](ErrorCode error, Socket socket) {
            if (!hub->acceptor.is_open()) {
                return;
            }
            if (error) {
                retry_.wake_by(Time::clock::now() + accept_pause);
                return;
            }
            admit(std::move(socket));
            accept();
        });
    }

    void admit(Socket socket) {
        if (connections() < most_connections) {
            hub_->was_full = hub_->was_full && connections() > most_connections / 2;
            std::make_shared<Connection>(std::move(socket), hub_)->read();
        } else if (!std::exchange(hub_->was_full, true)) {
            hub_->options.warn(fmt::format("it has {} connections, and closes any more at once", most_connections));
        }
    }

    BoundSocket bound_;
    std::shared_ptr<Hub> hub_;
    Timer retry_;
};

class DatagramServer final : public Server {
public:
    DatagramServer(Loop& loop, BoundSocket bound, Service service)
        : bound_{std::move(bound)}, state_{new State{decltype(State::socket){loop.context().io}, std::move(service)}} {
        state_->socket.assign(Datagrams{bound_.family(), 0}, bound_.descriptor());
        receive(state_);
    }

    ~DatagramServer() override {
        ErrorCode ignored;
        state_->socket.release(ignored);
    }

    [[nodiscard]] std::string address() const override { return bound_.name(); }
    [[nodiscard]] std::size_t connections() const override { return 0; }

private:
    struct State {
        asio::basic_datagram_socket<Datagrams, Executor> socket;
        Service service;
        Datagrams::endpoint sender{};
        std::array<std::uint8_t, 2048> input{};
        Client client{};
    };

    static void receive(const std::shared_ptr<State>& state) {
        state->socket.async_receive_from(
            asio::buffer(state->input), state->sender, pooled([state](ErrorCode error, std::size_t size) {
                if (!state->socket.is_open()) {
                    return;
                }
                auto input = Bytes{state->input}.first(error ? 0 : size);
                state->client.output.clear();
                serve_batch(state->service, input, state->client);
                if (!state->client.output.empty()) {
                    ::sendto(state->socket.native_handle(), state->client.output.data(), state->client.output.size(),
                             MSG_DONTWAIT, state->sender.data(), static_cast<socklen_t>(state->sender.size()));
                }
                receive(state);
            }));
    }

    BoundSocket bound_;
    std::shared_ptr<State> state_;
};

} // namespace

std::unique_ptr<Server> serve_tcp(Loop& loop, const Address& address, Service service, StreamOptions options) {
    return std::make_unique<StreamServer>(loop, BoundSocket::tcp(address), std::move(service), std::move(options));
}

std::unique_ptr<Server> serve_unix(Loop& loop, const std::filesystem::path& path, Service service,
                                   StreamOptions options) {
    return std::make_unique<StreamServer>(loop, BoundSocket::local(path), std::move(service), std::move(options));
}

std::unique_ptr<Server> serve_udp(Loop& loop, const Address& address, Service service) {
    return std::make_unique<DatagramServer>(loop, BoundSocket::udp(address), std::move(service));
}

} // namespace fbsgw::io
