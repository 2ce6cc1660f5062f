#include "mqtt/connection.hpp"

#include "base/text.hpp"

#include <fcntl.h>

namespace fbsgw::mqtt {
namespace {

constexpr Duration first_pause = 250ms;
constexpr Duration longest_pause = 10s;
// MQTT 3.1.1 does not say why a connection ends. A second client with our id ends it whenever that one reconnects.
constexpr Duration settled_connection = 30s;
constexpr unsigned takeovers_before_blame = 3;
// Then the serial ports get their turn.
constexpr unsigned messages_in_a_turn = 32;
// The messages of several turns share a packet, since sending one costs more than many messages do.
constexpr unsigned most_corked = 512;

io::Descriptor copy_of(int socket) {
    return io::Descriptor{io::checked(fcntl(socket, F_DUPFD_CLOEXEC, 0), "watch the connection")};
}

} // namespace

Connection::Link::Link(Connection& owner, std::shared_ptr<Client> connected)
    : client{std::move(connected)}, input_socket{copy_of(client->socket())}, output_socket{copy_of(client->socket())},
      input{owner.loop_, input_socket.get(), io::Watch::Until::readable, [&owner] { owner.read(); }},
      room{owner.loop_, output_socket.get(), io::Watch::Until::writable, [&owner] { owner.write(); }} {
    io::tune_for_broker(input_socket.get());
    input.arm();
}

Connection::Connection(io::Loop& loop, const config::Mqtt& settings, User& user)
    : loop_{loop}, settings_{settings}, user_{user}, health_{"MQTT " + settings.url()} {
    retry_now();
}

// After DISCONNECT the broker drops the will. If this cannot be sent, the will says the same.
Connection::~Connection() {
    if (link_ && !link_->client->has_unsent()) {
        link_->client->publish(Topics{settings_.prefix}.status(), offline, true);
        link_->client->disconnect();
    }
}

void Connection::retry_now() {
    timer_.wake_by(Time::clock::now());
}

void Connection::wake() {
    const auto now = Time::clock::now();
    if (link_) {
        if (takeovers_ != 0 && now >= link_->since + settled_connection) {
            takeovers_ = 0;
            if (std::exchange(failure_, {})) {
                health_.recover("connected", now);
            }
        }
        link_->client->keep_alive();
        send();
        if (link_) {
            timer_.wake_by(now + settings_.keep_alive / 5);
        }
    } else if (!connector_) {
        try {
            connector_.emplace(loop_, settings_, [this](const Connector::Outcome& outcome) { begin(outcome); });
        } catch (const io::Problem& problem) {
            fail({Failure::Cause::unreachable, problem.what()});
        }
    }
}

void Connection::begin(const Connector::Outcome& outcome) {
    connector_.reset();
    if (const auto* const failure = std::get_if<Failure>(&outcome)) {
        takeovers_ = 0;
        fail(*failure);
        return;
    }
    try {
        link_.emplace(*this, std::get<std::shared_ptr<Client>>(outcome));
    } catch (const io::Problem& problem) {
        fail({Failure::Cause::unreachable, problem.what()});
        return;
    }
    ++connects_;
    if (takeovers_ < takeovers_before_blame) {
        failure_.reset();
        pause_ = {};
        health_.recover("connected", Time::clock::now());
    }
    user_.on_connected();
    wake();
}

void Connection::read() {
    if (!link_) {
        return;
    }
    auto& client = *link_->client;
    auto& inbox = client.inbox();
    // Each call reads about one packet.
    for (std::size_t before = SIZE_MAX; inbox.size() != before && inbox.size() < messages_in_a_turn;) {
        before = inbox.size();
        client.read();
    }
    link_->input.arm();
    user_.on_input(std::exchange(inbox, {}));
    send();
}

void Connection::write() {
    if (link_) {
        link_->awaits_room = false;
        link_->client->write();
        send();
    }
}

void Connection::send() {
    if (end_if_failed() || !link_ || link_->awaits_room) {
        return;
    }
    auto& client = *link_->client;
    unsigned count = 0;
    for (; count < messages_in_a_turn && !client.failure() && !client.has_unsent() && user_.publish_next(client);
         ++count) {
        if (!link_->cork) {
            link_->cork.emplace(link_->output_socket.get());
        }
    }
    link_->corked += count;
    if (count < messages_in_a_turn || client.has_unsent() || link_->corked >= most_corked) {
        link_->cork.reset();
        link_->corked = 0;
    }
    published_ += count;
    if (count == messages_in_a_turn || client.has_unsent()) {
        link_->awaits_room = true;
        link_->room.arm();
    }
    end_if_failed();
}

bool Connection::end_if_failed() {
    auto failure = link_ ? link_->client->failure() : std::nullopt;
    if (!failure) {
        return false;
    }
    link_.reset();
    takeovers_ = failure->cause == Failure::Cause::lost ? takeovers_ + 1 : 0;
    if (takeovers_ >= takeovers_before_blame) {
        failure = {Failure::Cause::client_id,
                   fmt::format("the broker keeps closing the connection, so the client id {} is probably in use; give "
                               "each gateway its own 'client_id'",
                               in_quotes(settings_.client_id))};
    }
    fail(*failure);
    return true;
}

void Connection::fail(Failure failure) {
    const auto now = Time::clock::now();
    health_.fail(failure.text, now);
    failure_ = std::move(failure);
    pause_ = std::clamp(2 * pause_, first_pause, longest_pause);
    timer_.wake_by(now + pause_);
}

} // namespace fbsgw::mqtt
