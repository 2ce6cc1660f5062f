#include "mqtt/broker/connection.hpp"

#include "base/doubling_pause.hpp"
#include "base/text.hpp"

#include <fcntl.h>

namespace fbsgw::mqtt {
namespace {

constexpr DoublingPause between_connects{250ms, 10s};
// MQTT 3.1.1 does not say why a connection ends. A second client with our id ends it whenever that one reconnects,
// and the broker does for a message that it does not take.
constexpr Duration settled_connection = 30s;
// Then the serial ports get their turn.
constexpr unsigned messages_in_a_turn = 32;
// They get it sooner if the messages take long to make, as Home Assistant's configurations do.
constexpr Duration publishing_in_a_turn = 200us;
constexpr unsigned messages_between_clock_reads = 4;
// The messages of several turns share a packet, since sending one costs more than many messages do.
constexpr unsigned most_corked = 512;

io::Descriptor copy_of(int socket) {
    return io::Descriptor{io::checked(fcntl(socket, F_DUPFD_CLOEXEC, 0), "watch the connection")};
}

// A broker that has taken a full round of our messages is unlikely to object to them.
BrokerFailure failure_of_closes(const config::Mqtt& settings, std::size_t longest_message, bool has_taken_all) {
    auto objections = fmt::format("messages of {} bytes", longest_message);
    if (settings.history_size != 0) {
        objections += ", QoS 1 (which 'history' needs)";
    }
    if (settings.retains) {
        objections += ", retained messages (set 'retain: false')";
    }
    objections += " or one of our topics";
    const auto id = in_quotes(settings.client_id);
    if (has_taken_all) {
        return {
            BrokerFailure::Cause::client_id,
            fmt::format("the broker keeps closing the connection, so the client id {} is probably in use; give each "
                        "gateway its own 'client_id', or else see in the broker's log whether it refuses {}",
                        id, objections)};
    }
    return {BrokerFailure::Cause::rejected,
            fmt::format("the broker keeps closing the connection at our first messages; see in its log whether it "
                        "refuses {}, or whether the client id {} is in use",
                        objections, id)};
}

} // namespace

BrokerConnection::Link::Link(BrokerConnection& owner, std::shared_ptr<MosquittoSession> connected)
    : client{std::move(connected)}, input_socket{copy_of(client->socket())}, output_socket{copy_of(client->socket())},
      input{owner.loop_, input_socket.get(), io::Watch::Until::readable, [&owner] { owner.read(); }},
      room{owner.loop_, output_socket.get(), io::Watch::Until::writable, [&owner] { owner.write(); }} {
    io::tune_for_broker(input_socket.get());
    input.arm();
}

BrokerConnection::BrokerConnection(io::Loop& loop, const config::Mqtt& settings, User& user)
    : loop_{loop}, settings_{settings}, user_{user}, health_{"MQTT " + settings.url()} {
    retry_now();
}

// If this cannot be sent, the will says the same.
BrokerConnection::~BrokerConnection() {
    if (link_ && !link_->client->has_unsent()) {
        link_->client->disconnect();
    }
}

void BrokerConnection::retry_now() {
    timer_.wake_by(Time::clock::now());
}

void BrokerConnection::wake() {
    const auto now = Time::clock::now();
    if (link_) {
        if (closes_.has_begun() && now >= link_->since + settled_connection) {
            closes_.reset();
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
            fail({BrokerFailure::Cause::unreachable, problem.what()});
        }
    }
}

void BrokerConnection::begin(const Connector::Outcome& outcome) {
    connector_.reset();
    if (const auto* const failure = std::get_if<BrokerFailure>(&outcome)) {
        closes_.reset();
        fail(*failure);
        return;
    }
    try {
        link_.emplace(*this, std::get<std::shared_ptr<MosquittoSession>>(outcome));
    } catch (const io::Problem& problem) {
        fail({BrokerFailure::Cause::unreachable, problem.what()});
        return;
    }
    ++connects_;
    confirmed_until_ = Time::clock::now(); // the session is clean, and has no subscription yet
    if (!closes_.is_lasting()) {
        failure_.reset();
        failures_.reset();
        health_.recover("connected", Time::clock::now());
    }
    user_.on_connected();
    wake();
}

void BrokerConnection::read() {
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
    const auto input = std::exchange(inbox, {});
    user_.on_input(input);
    // Only now, as these messages may have come ahead of the answer.
    if (input.has_answered_probe) {
        confirmed_until_ = std::exchange(link_->probed_at, never);
        user_.on_confirmed();
    }
    send();
}

void BrokerConnection::write() {
    if (link_) {
        link_->awaits_room = false;
        link_->client->write();
        send();
    }
}

void BrokerConnection::send() {
    if (end_if_failed() || !link_ || link_->awaits_room) {
        return;
    }
    const auto& client = *link_->client;
    const auto [count, has_more] = publish_some(*link_);
    probe_if_due(*link_);
    link_->corked += count;
    if (!has_more || client.has_unsent() || link_->corked >= most_corked) {
        link_->cork.reset();
        link_->corked = 0;
    }
    published_ += count;
    if (has_more || client.has_unsent()) {
        link_->awaits_room = true;
        link_->room.arm();
    }
    end_if_failed();
}

BrokerConnection::PublishedBatch BrokerConnection::publish_some(Link& link) {
    const auto now = Time::clock::now();
    auto& client = *link.client;
    unsigned count = 0;
    while (!client.failure() && !client.has_unsent()) {
        if (const auto turn = pace_.next_turn(now); turn > now) {
            timer_.wake_by(turn);
            break;
        }
        if (!user_.publish_next(client)) {
            link.caught_up_at = std::min(link.caught_up_at, now);
            break;
        }
        pace_.count_message(now);
        if (!link.cork) {
            link.cork.emplace(link.output_socket.get());
        }
        ++count;
        const bool is_late =
            count % messages_between_clock_reads == 0 && Time::clock::now() > now + publishing_in_a_turn;
        if (count == messages_in_a_turn || is_late) {
            return {count, true};
        }
    }
    return {count, false};
}

// One at a time. So the first answer after a stall confirms only the time of the stall's beginning.
void BrokerConnection::probe_if_due(Link& link) {
    if (link.probed_at != never) {
        return;
    }
    auto due = user_.next_probe();
    if (link.caught_up_at > confirmed_until_) {
        due = std::min(due, link.caught_up_at);
    }
    if (const auto now = Time::clock::now(); now >= due) {
        link.probed_at = now;
        link.client->probe();
    } else {
        timer_.wake_by(due);
    }
}

bool BrokerConnection::end_if_failed() {
    if (!link_) {
        return false;
    }
    auto failure = link_->client->failure();
    if (!failure) {
        return false;
    }
    if (failure->cause == BrokerFailure::Cause::lost) {
        closes_.fail();
    } else {
        closes_.reset();
    }
    if (closes_.is_lasting()) {
        failure =
            failure_of_closes(settings_, link_->client->longest_message(), link_->caught_up_at <= confirmed_until_);
    }
    link_.reset();
    fail(*failure);
    return true;
}

void BrokerConnection::fail(BrokerFailure failure) {
    const auto now = Time::clock::now();
    health_.fail(failure.text, now);
    failure_ = std::move(failure);
    timer_.wake_by(now + between_connects.after(failures_.fail()));
}

} // namespace fbsgw::mqtt
