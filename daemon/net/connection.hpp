// One client of a stream server.
#pragma once

#include "io/asio.hpp"
#include "net/server.hpp"
#include "net/tls/session.hpp"

#include <boost/asio/basic_stream_socket.hpp>
#include <boost/asio/generic/stream_protocol.hpp>

#include <list>
#include <set>

namespace fbsgw::io {

using StreamSocket = asio::basic_stream_socket<asio::generic::stream_protocol, Executor>;

class Connection;

// What a server shares with its connections, which may outlive it by a turn of the loop.
struct ServerState {
    RequestHandler handler;
    ServerOptions options;
    Slices& slices;
    std::set<Connection*> connections{};
    // Whose turn was last, and when.
    const void* last_client = nullptr;
    Time last_active{};
};

// Reads, answers and writes by turns, so that a client which does not read is no longer read from.
class Connection final : public Client, public EventStream, public std::enable_shared_from_this<Connection> {
public:
    // `tls` has finished its handshake, or is null.
    Connection(StreamSocket socket, const Ip& ip, std::unique_ptr<TlsSession> tls, std::shared_ptr<ServerState> server);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    ~Connection() override { close(); }

    void start() { await_request(); }
    void close();

    // Since its last whole request, or since it last took some of its replies. Never, while it waits for us.
    [[nodiscard]] Time idle_since() const {
        return is_writing_ || (gaps_.empty() && !is_event_stream_) ? last_active_ : never;
    }
    [[nodiscard]] bool is_stalled_since(Time since);
    [[nodiscard]] std::size_t reply_memory() const {
        return (output_.empty() ? 0 : output_.capacity()) + long_reply_.size();
    }
    [[nodiscard]] bool has_made_request() const { return has_made_request_; }
    // Its request is not even taken yet, as while its password is checked.
    [[nodiscard]] bool is_put_off() const { return is_put_off_ && !gaps_.empty(); }
    [[nodiscard]] bool is_event_stream() const { return is_event_stream_; }
    [[nodiscard]] const TlsSession* tls() const { return tls_.get(); }
    [[nodiscard]] std::string ip_address() const override { return ip_address_; }
    [[nodiscard]] std::optional<std::uint32_t> user_id() override;

    std::shared_ptr<Reply> defer() override;
    [[nodiscard]] bool takes_more() const override {
        return has_room() && gaps_.size() < server_->options.most_deferred;
    }
    std::weak_ptr<EventStream> open_event_stream() override;
    [[nodiscard]] bool has_room() const override;
    void push(Bytes bytes) override;

private:
    class LateReply;
    // For each reply that is put off, its place in the output.
    using Gaps = std::list<std::size_t>;

    void take_turn();
    void ask_for_slice();
    void use_slice();
    void serve_and_flush();
    bool serve();
    bool flush();
    void await_request();
    void look_for_request();
    void read();
    void take_input(ErrorCode error, std::size_t size);
    std::size_t decrypt(std::size_t size);
    void await_room();
    void fill(Gaps::iterator gap, Bytes bytes);

    StreamSocket socket_;
    std::string ip_address_; // as a text, which each event of a write needs
    std::unique_ptr<TlsSession> tls_;
    std::shared_ptr<ServerState> server_;
    std::vector<std::uint8_t> input_;
    std::size_t filled_ = 0;
    Gaps gaps_;
    LongText long_reply_; // what is still to go into the only gap
    Time last_active_ = Time::clock::now();
    bool has_made_request_ = false;
    bool is_put_off_ = false;
    bool is_event_stream_ = false;
    bool awaits_slice_ = false;
    bool is_reading_ = false;
    bool is_writing_ = false;
    bool has_ended_ = false; // no more requests will be read
};

} // namespace fbsgw::io
