#include "ports/network_port.hpp"

#include "net/sockets.hpp"

namespace fbsgw {
namespace {

constexpr Duration connect_timeout = 3s;
// A server whose port is taken accepts the connection, and closes it again within this time.
constexpr Duration time_to_settle = 1s;

} // namespace

NetworkPort::NetworkPort(io::Loop& loop, CpuRunner& runner, PortNumber number, const io::Endpoint& endpoint,
                         const io::OptionalTls& tls)
    : PortDevice{loop, runner, number, {.path = {}, .endpoint = endpoint, .tls = tls}}, endpoint_{endpoint} {
    if (endpoint.is_rfc2217) {
        com_port_.emplace();
    }
    runner_.set_online(number_, true);
    delay_requests();
    attempt([this] { find_addresses(); });
}

// The kernel would go on sending them after the close.
NetworkPort::~NetworkPort() {
    io::drop_unacknowledged_bytes(socket_.get());
}

void NetworkPort::wake() {
    const auto now = Time::clock::now();
    if (reader_ && is_negotiating()) {
        if (now >= began_ + connect_timeout) {
            throw io::Problem{"{}", telnet::no_rfc2217};
        }
        timer_.wake_by(began_ + connect_timeout);
    } else if (reader_) {
        now < began_ + time_to_settle ? timer_.wake_by(began_ + time_to_settle) : settle();
    } else if (connecting_ && now >= began_ + connect_timeout) {
        throw io::Problem{"cannot connect: there is no answer from that address"};
    } else if (connecting_) {
        timer_.wake_by(began_ + connect_timeout);
    } else if (!look_up_ && !handshake_) {
        find_addresses();
    }
}

void NetworkPort::close() {
    look_up_.reset();
    connecting_.reset();
    stop_reading();
    io::drop_unacknowledged_bytes(socket_.get());
    socket_ = {};
    held_.clear();
    ++failures_;
}

// Again after each failure, since a name may have moved.
void NetworkPort::find_addresses() {
    addresses_ = io::addresses_in_digits(endpoint_);
    if (!addresses_.empty()) {
        connect();
        return;
    }
    look_up_.emplace(loop_, endpoint_, [this](const std::vector<io::SocketAddress>& found, const std::string& problem) {
        attempt([&] {
            if (found.empty()) {
                throw io::Problem{"{}", problem};
            }
            addresses_ = found;
            connect();
        });
    });
}

// The old socket goes first, as many devices take only one connection. With UDP it goes last, so that the new one
// cannot get its port, and with that its late replies.
void NetworkPort::connect() {
    stop_reading();
    if (!endpoint_.is_udp) {
        io::drop_unacknowledged_bytes(socket_.get()); // an old write must not arrive behind a new one
        socket_ = {};
    }
    socket_ = io::begin_connecting(addresses_[failures_ % addresses_.size()], endpoint_.is_udp);
    if (problem().empty()) {
        delay_requests(); // or else they fail at once, as they should
    }
    began_ = Time::clock::now();
    timer_.wake_by(began_ + connect_timeout);
    connecting_.emplace(loop_, socket_.get(), io::Watch::Until::writable,
                        [this] { attempt([this] { finish_connecting(); }); });
    connecting_->arm();
}

void NetworkPort::finish_connecting() {
    connecting_.reset();
    io::finish_connecting(socket_.get());
    spec_.tls ? begin_handshake() : begin_reading();
}

void NetworkPort::begin_handshake() {
    const auto then = [this](io::TlsSocket* secured, const std::string& problem) {
        attempt([&] {
            handshake_.reset();
            if (secured == nullptr) {
                throw io::Problem{"the TLS handshake has failed: {}", problem};
            }
            socket_ = std::move(secured->socket);
            tls_ = std::make_shared<io::TlsSession>(std::move(secured->session));
            begin_reading();
        });
    };
    handshake_.emplace(loop_, spec_.tls.context, std::move(socket_), endpoint_.host, then);
}

void NetworkPort::renew(const io::OptionalTls& tls) {
    spec_.tls = tls;
    if (handshake_ || (tls_ && !tls_->is_trusted_by(*tls.context))) {
        if (tls_) {
            held_.clear(); // it has been sent
        }
        attempt([this] { connect(); });
    }
}

void NetworkPort::begin_reading() {
    const auto on_data = [this](Bytes bytes) { tls_ ? decrypt(bytes) : receive(bytes); };
    reader_.emplace(loop_, socket_.get(), on_data, [this](int error) { attempt([&] { end_reading(error); }); });
    began_ = Time::clock::now();
    has_sent_ = has_answered_ = false;
    if (com_port_) {
        com_port_->begin();
        send_telnet();
        timer_.wake_by(began_ + connect_timeout);
    } else {
        begin_sending();
    }
}

void NetworkPort::begin_sending() {
    was_closed_at_once_ ? timer_.wake_by(began_ + time_to_settle) : settle();
    if (!delay_requests() && !held_.empty() && Time::clock::now() < held_until_) {
        send_held();
    }
}

// The CPU may end the connection over what it gets.
void NetworkPort::decrypt(Bytes bytes) {
    const auto session = tls_;
    std::array<std::uint8_t, 1024> content{};
    session->receive(bytes);
    while (const auto size = session == tls_ ? session->read(content) : 0) {
        receive(Bytes{content}.first(size));
    }
    if (session != tls_ || !session->has_ended()) {
        return;
    }
    attempt([&] {
        // In TLS 1.3 a server judges our certificate after the handshake, as we see it.
        if (!session->failure().empty()) {
            was_closed_at_once_ = true;
            throw io::Problem{"TLS has failed: {}", session->failure()};
        }
        end_reading(0);
    });
}

void NetworkPort::receive(Bytes bytes) {
    const auto pass_on = [this](Bytes data, link::LineError error) {
        has_answered_ = has_sent_;
        held_.clear();
        runner_.cpu().receive(number_, data, error);
    };
    runner_.handle([&](Cpu& cpu) {
        if (com_port_) {
            const bool was_negotiating = is_negotiating();
            com_port_->receive(bytes, pass_on);
            attempt([&] { follow_server(was_negotiating); });
        } else {
            pass_on(bytes, link::LineError::none);
        }
        cpu.advance();
    });
}

bool NetworkPort::is_negotiating() const {
    return com_port_ && com_port_->agreement() == telnet::ComPort::Agreement::awaited;
}

void NetworkPort::follow_server(bool was_negotiating) {
    if (!com_port_ || com_port_->agreement() == telnet::ComPort::Agreement::refused) {
        throw io::Problem{"{}", telnet::no_rfc2217};
    }
    if (const auto remark = com_port_->take_remark(); !remark.empty() && remarks_logged_.admits(Time::clock::now())) {
        health_.warn(remark);
    }
    send_telnet();
    if (was_negotiating && !is_negotiating()) {
        begin_sending();
    } else if (is_held_back_ && !held_.empty() && Time::clock::now() < held_until_) {
        send_held();
    }
}

// False if the remote has no `connect_delay`.
bool NetworkPort::delay_requests() {
    const auto& remote = runner_.cpu().port(number_).channel().options.remote;
    if (!remote || remote->connect_delay == Duration{}) {
        return false;
    }
    runner_.cpu().pause_port(number_, remote->connect_delay, Time::clock::now());
    return true;
}

void NetworkPort::settle() {
    was_closed_at_once_ = false;
    runner_.set_online(number_, true);
    if (!std::exchange(has_connected_, true) || !problem().empty()) {
        health_.recover("connected", Time::clock::now());
    }
}

void NetworkPort::stop_reading() {
    handshake_.reset();
    if (tls_) {
        std::exchange(tls_, {})->shut_down();
    }
    reader_.reset();
    deadlines_.clear();
    plain_bytes_sent_ = 0;
    if (com_port_) {
        com_port_->end();
    }
}

void NetworkPort::end_reading(int error) {
    if (endpoint_.is_udp && reader_) {
        reader_->resume(); // nobody listens there, which the time-outs will tell
    } else if (Time::clock::now() >= began_ + time_to_settle || (has_answered_ && number_ > port_count)) {
        // A remote device that has answered before may have closed just as this request left, and then never saw it.
        // A tag's write goes out again only if the close has come before it, so that it cannot have been read.
        const bool may_resend = runner_.cpu().port(number_).channel().may_resend ||
                                (error != ECONNRESET && !spec_.tls && io::unacknowledged_bytes(socket_.get()) != 0);
        if (!has_answered_ || number_ <= port_count || !may_resend) {
            held_.clear();
        }
        connect();
    } else {
        was_closed_at_once_ = true;
        throw io::Problem{"the far end {} the connection at once; it may be serving another client",
                          error == 0 ? "closes" : "resets"};
    }
}

void NetworkPort::transmit(Bytes frame) {
    held_.assign(frame);
    held_deadline_ = never;
    held_until_ = Time::clock::now() + runner_.cpu().port(number_).channel().settings.timeout / 2;
    if (reader_) {
        attempt([this] { send_held(); });
    }
}

// Like a serial write, it never waits, and what does not fit is lost.
void NetworkPort::send_held() {
    is_held_back_ = com_port_ && !com_port_->takes_data();
    if (is_held_back_) {
        return;
    }
    has_sent_ = true;
    if (com_port_) {
        com_port_->send(held_.bytes());
        send_telnet();
    } else if (tls_) {
        // Half of a record would spoil all that follows.
        if (tls_->write(held_.bytes()) < 0 && errno == EAGAIN) {
            throw io::Problem{"the device has stopped reading"};
        }
    } else {
        send_plain(held_.bytes());
    }
    set_deadline();
}

ssize_t NetworkPort::send_plain(Bytes bytes) {
    const auto sent = send(socket_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent > 0) {
        plain_bytes_sent_ += static_cast<std::uint64_t>(sent);
    }
    return sent;
}

// Half of a Telnet command would spoil all that follows, so here what does not fit ends the connection.
void NetworkPort::send_telnet() {
    if (!com_port_ || com_port_->output().empty()) {
        return;
    }
    auto& output = com_port_->output();
    const auto sent = send_plain(output);
    if (sent < 0 ? errno == EAGAIN : std::cmp_less(sent, output.size())) {
        throw io::Problem{"the server has stopped reading"};
    }
    output.clear();
}

// The server may have passed the frame on already, and does not say.
bool NetworkPort::discard_output() {
    held_.clear();
    tell_server([](telnet::ComPort& port) { port.discard_output(); });
    return false;
}

void NetworkPort::configure(const Line& line) {
    tell_server([&](telnet::ComPort& port) { port.set_line(line); });
}

void NetworkPort::set_dtr(bool on) {
    tell_server([&](telnet::ComPort& port) { port.set_dtr(on); });
}

std::optional<bool> NetworkPort::carrier() const {
    return com_port_ ? std::optional{com_port_->carrier()} : std::nullopt;
}

void NetworkPort::tell_server(const std::function<void(telnet::ComPort&)>& request) {
    if (com_port_) {
        request(*com_port_);
        attempt([this] { send_telnet(); });
    }
}

void NetworkPort::reconnect() {
    held_.clear();
    if (reader_ && has_sent_) {
        attempt([this] { connect(); });
    }
}

// TCP would go on trying to deliver it, and only the end of the connection stops that.
void NetworkPort::withdraw_frame(Duration grace) {
    if (grace != Duration{}) {
        held_deadline_ = Time::clock::now() + grace;
        set_deadline();
        return;
    }
    held_.clear();
    if (!endpoint_.is_udp && reader_ && io::unacknowledged_bytes(socket_.get()) != 0) {
        reconnect();
    }
}

// For all that has been sent so far. A frame that still waits for the connection gets its deadline when it leaves.
void NetworkPort::set_deadline() {
    if (held_deadline_ != never && !endpoint_.is_udp && reader_) {
        deadlines_.push_back({bytes_sent(), held_deadline_});
        deadline_timer_.wake_by(held_deadline_);
    }
}

void NetworkPort::check_deadlines() {
    const auto now = Time::clock::now();
    const auto unacknowledged = io::unacknowledged_bytes(socket_.get());
    std::erase_if(deadlines_, [&](const Deadline& one) { return one.bytes + unacknowledged <= bytes_sent(); });
    if (deadlines_.empty()) {
        return;
    }
    if (const auto first = std::ranges::min(deadlines_, {}, &Deadline::time).time; now < first) {
        deadline_timer_.wake_by(first);
        return;
    }
    if (remarks_logged_.admits(now)) {
        health_.warn("a broadcast has not reached the far end in time, and is dropped; check the network");
    }
    reconnect();
}

} // namespace fbsgw
