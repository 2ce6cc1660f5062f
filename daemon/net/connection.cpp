#include "net/connection.hpp"

#include "io/slices.hpp"

#include <boost/asio/post.hpp>
#include <poll.h>

namespace fbsgw::io {
namespace {

// More than this is not prepared for a client until it has taken what there is.
constexpr std::size_t output_batch = 16384;
// An output buffer that has grown beyond this is freed when its reply has left.
constexpr std::size_t largest_kept_output = 4 * output_batch;
// The input buffer starts at this size, and grows to what the server allows.
constexpr std::size_t usual_request = 1024;
// Replies to different clients that follow each other this closely.
constexpr Duration crowded_interval = 200us;

} // namespace

class Connection::LateReply final : public Reply {
public:
    LateReply(std::shared_ptr<Connection> connection, Gaps::iterator gap)
        : connection_{std::move(connection)}, gap_{gap} {}

    LateReply(const LateReply&) = delete;
    LateReply& operator=(const LateReply&) = delete;
    ~LateReply() override { LateReply::give({}); }

    [[nodiscard]] bool is_wanted() const override { return connection_ && connection_->socket_.is_open(); }

    // The end of the stream may lie behind requests that we have not read yet.
    [[nodiscard]] bool may_be_unwanted() const override {
        if (!is_wanted() || connection_->has_ended_) {
            return true;
        }
        pollfd socket{connection_->socket_.native_handle(), POLLRDHUP, 0};
        return poll(&socket, 1, 0) > 0;
    }

    // By way of the loop, as this may be called while the connection serves, or from inside the CPU.
    void give(Bytes bytes) override {
        if (LateReply::is_wanted()) {
            auto executor = connection_->socket_.get_executor();
            asio::post(executor, [self = std::move(connection_), gap = gap_,
                                  reply = std::vector(bytes.begin(), bytes.end())] { self->fill(gap, reply); });
        }
    }

    void give_long(LongText text) override {
        if (!text.has_parts()) {
            give({});
        } else if (is_wanted()) {
            connection_->long_reply_ = std::move(text);
            auto executor = connection_->socket_.get_executor();
            asio::post(executor, [self = std::move(connection_)] { self->take_turn(); });
        }
    }

private:
    std::shared_ptr<Connection> connection_;
    Gaps::iterator gap_;
};

Connection::Connection(StreamSocket socket, const Ip& ip, std::unique_ptr<TlsSession> tls,
                       std::shared_ptr<ServerState> server)
    : socket_{std::move(socket)}, ip_address_{to_string(ip)}, tls_{std::move(tls)}, server_{std::move(server)},
      input_(usual_request) {
    server_->connections.insert(this);
}

void Connection::close() {
    if (tls_) {
        std::exchange(tls_, {})->shut_down();
    }
    ErrorCode ignored;
    socket_.close(ignored);
    server_->connections.erase(this);
}

// The socket may have had room for a while, if the loop has been busy.
bool Connection::is_stalled_since(Time since) {
    pollfd socket{socket_.native_handle(), POLLOUT, 0};
    return is_writing_ && last_active_ <= since && poll(&socket, 1, 0) == 0;
}

std::optional<std::uint32_t> Connection::user_id() {
    ucred peer{};
    socklen_t size = sizeof peer;
    if (getsockopt(socket_.native_handle(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
        return std::nullopt;
    }
    return peer.uid;
}

std::shared_ptr<Reply> Connection::defer() {
    return std::make_shared<LateReply>(shared_from_this(), gaps_.insert(gaps_.end(), output_.size()));
}

std::weak_ptr<EventStream> Connection::open_event_stream() {
    is_event_stream_ = true;
    return weak_from_this();
}

bool Connection::has_room() const {
    return output_.size() < output_batch;
}

void Connection::push(Bytes bytes) {
    send(bytes);
    take_turn();
}

void Connection::fill(Gaps::iterator gap, Bytes bytes) {
    output_.insert(output_.begin() + static_cast<std::ptrdiff_t>(*gap), bytes.begin(), bytes.end());
    std::for_each(gaps_.erase(gap), gaps_.end(), [&](std::size_t& later) { later += bytes.size(); });
    take_turn();
}

// NOLINTBEGIN(misc-no-recursion): each step comes back through the loop
void Connection::take_turn() {
    if (server_->options.yields) {
        ask_for_slice();
    } else {
        serve_and_flush();
    }
}

// Inlined, it would cost each Modbus request some instructions.
[[gnu::noinline]] void Connection::ask_for_slice() {
    if (!std::exchange(awaits_slice_, true)) {
        server_->slices.run([self = shared_from_this()] { self->use_slice(); });
    }
}

void Connection::use_slice() {
    awaits_slice_ = false;
    if (long_reply_.has_parts() && output_.empty()) {
        send(as_bytes(long_reply_.take_first_part()));
        gaps_.front() = output_.size();
        if (!long_reply_.has_parts()) {
            gaps_.pop_front();
        }
    }
    serve_and_flush();
    if (long_reply_.has_parts() && socket_.is_open() && !is_writing_) {
        ask_for_slice();
    }
}

void Connection::serve_and_flush() {
    if (!socket_.is_open() || is_writing_) {
        return;
    }
    while (true) {
        const bool wants_input = is_reading_ || serve();
        const auto before = output_.size();
        if (!flush()) {
            return;
        }
        if (has_ended_ && gaps_.empty()) {
            close();
            return;
        }
        if (wants_input) {
            await_request();
        } else if (server_->options.yields && gaps_.empty()) {
            asio::post(socket_.get_executor(), pooled([self = shared_from_this()] { self->take_turn(); }));
        }
        if (wants_input || server_->options.yields || output_.size() == before) {
            return;
        }
    }
}

// True if it has answered every whole request.
bool Connection::serve() {
    auto rest = Bytes{input_}.first(filled_);
    bool wants_input = rest.empty();
    while (!wants_input && !has_ended_ && takes_more()) {
        const auto deferred = gaps_.size();
        const auto used = is_event_stream_ ? rest.size() : server_->handler(rest, *this);
        is_put_off_ = used == 0U && gaps_.size() > deferred;
        if (is_put_off_) {
            break; // the request comes again
        }
        rest = rest.subspan(used.value_or(0));
        wants_input = used == 0U || rest.empty();
        has_ended_ = !used || (*used == 0 && rest.size() >= server_->options.longest_request);
        if (server_->options.yields) {
            break;
        }
    }
    if (rest.size() != filled_) {
        std::memmove(input_.data(), rest.data(), rest.size());
        filled_ = rest.size();
        has_made_request_ = true;
        if (output_.empty()) { // or else flush() reads the clock
            last_active_ = Time::clock::now();
        }
    }
    return wants_input && !has_ended_;
}

// True if all has left that can. The usual case needs no trip through the loop: it fits into the socket at once.
bool Connection::flush() {
    const auto ready = gaps_.empty() ? output_.size() : gaps_.front();
    if (ready == 0) {
        return true;
    }
    const auto result = tls_ ? tls_->write(Bytes{output_}.first(ready))
                             : ::send(socket_.native_handle(), output_.data(), ready, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (result < 0 && errno != EAGAIN) {
        close();
        return false;
    }
    if (result > 0) {
        output_.erase(output_.begin(), output_.begin() + result);
        std::ranges::for_each(gaps_, [&](std::size_t& gap) { gap -= static_cast<std::size_t>(result); });
        last_active_ = Time::clock::now();
    }
    if (output_.empty() && output_.capacity() > largest_kept_output) {
        output_.shrink_to_fit();
    }
    if (std::cmp_less(result, ready)) {
        await_room();
    }
    return !is_writing_;
}

// Asio tries to read at once, and waits only if that fails. Just after a reply it always does. Where clients crowd
// each other, the next request is there once the others have had their turns, and so that is when to look.
void Connection::await_request() {
    if (has_ended_ || std::exchange(is_reading_, true)) {
        return;
    }
    if (filled_ == input_.size()) {
        input_.resize(std::min(2 * filled_, server_->options.longest_request));
    }
    if (tls_ && (tls_->has_input() || tls_->has_ended())) {
        asio::post(socket_.get_executor(), pooled([self = shared_from_this()] { self->take_input({}, 0); }));
        return;
    }
    const auto* const last_client = std::exchange(server_->last_client, this);
    const auto last_time = std::exchange(server_->last_active, last_active_);
    if (last_client == this || last_active_ > last_time + crowded_interval) {
        read();
        return;
    }
    asio::post(socket_.get_executor(), pooled([self = shared_from_this()] { self->look_for_request(); }));
}

void Connection::look_for_request() {
    const auto size = recv(socket_.native_handle(), &input_[filled_], input_.size() - filled_, MSG_DONTWAIT);
    if (size > 0) {
        take_input({}, static_cast<std::size_t>(size));
    } else {
        read();
    }
}

void Connection::read() {
    socket_.async_read_some(
        asio::buffer(input_) + filled_,
        pooled([self = shared_from_this()](ErrorCode error, std::size_t size) { self->take_input(error, size); }));
}

// A client that has only closed its sending side still gets its replies.
void Connection::take_input(ErrorCode error, std::size_t size) {
    is_reading_ = false;
    const auto content = tls_ ? decrypt(size) : size;
    filled_ += content;
    has_ended_ = error.failed() || (tls_ && content == 0 && tls_->has_ended());
    if (error && error != asio::error::eof) {
        close();
    }
    take_turn();
}

// The content takes the place of the bytes that have just been read. What does not fit stays in the session.
std::size_t Connection::decrypt(std::size_t size) {
    const auto room = std::span{input_}.subspan(filled_);
    tls_->receive(room.first(size));
    return tls_->read(room);
}

void Connection::await_room() {
    is_writing_ = true;
    socket_.async_wait(StreamSocket::wait_write, pooled([self = shared_from_this()](ErrorCode /*error*/) {
                           self->is_writing_ = false;
                           self->take_turn();
                       }));
}
// NOLINTEND(misc-no-recursion)

} // namespace fbsgw::io
