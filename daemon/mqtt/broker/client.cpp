#include "mqtt/broker/client.hpp"

#include "mqtt/commands.hpp"

#include <mosquitto.h>

namespace fbsgw::mqtt {
namespace {

constexpr int subscription_refused = 0x80;
// The library keeps each message of QoS 1 until its acknowledgement, even one that the broker has dropped. Only a new
// session frees those.
constexpr int most_unacknowledged = 1024;

mosquitto* new_session(const std::string& id, MosquittoSession* client) {
    [[maybe_unused]] static const int once = mosquitto_lib_init();
    // A clean session, or commands would be kept for us, and come late.
    auto* const session = mosquitto_new(id.c_str(), true, client);
    if (session == nullptr) {
        throw io::Problem{"libmosquitto cannot start: {}", std::strerror(errno)};
    }
    return session;
}

BrokerFailure failure_of(int result, int error) {
    using enum BrokerFailure::Cause;
    if (result == MOSQ_ERR_KEEPALIVE) {
        return {no_answer, "the broker has stopped answering"};
    }
    if (result == MOSQ_ERR_PROTOCOL || result == MOSQ_ERR_MALFORMED_PACKET) {
        return {protocol, "what comes from there is not MQTT; check the port, and whether it needs mqtts://"};
    }
    const bool is_closed = result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_NO_CONN || result == MOSQ_ERR_TLS ||
                           (result == MOSQ_ERR_ERRNO && (error == EPIPE || error == EPROTO || error == 0));
    if (is_closed) {
        return {lost, "the broker has closed the connection"};
    }
    if (result == MOSQ_ERR_ERRNO) {
        return {error == ECONNREFUSED ? refused : unreachable, std::strerror(error)};
    }
    return {protocol, mosquitto_strerror(result)};
}

} // namespace

MosquittoSession::MosquittoSession(const config::Mqtt& settings)
    : session_{new_session(settings.client_id, this), mosquitto_destroy},
      status_topic_{Topics{settings.prefix}.status()}, retains_{settings.retains} {
    auto* const session = session_.get();
    mosquitto_connect_callback_set(session, [](mosquitto* /*session*/, void* self, int code) {
        static_cast<MosquittoSession*>(self)->inbox_.connack = code;
    });
    // It also reports each message of QoS 0 as it writes it, whose id may have come round to one that is in flight.
    mosquitto_publish_callback_set(session, [](mosquitto* /*session*/, void* self, int id) {
        if (auto& client = *static_cast<MosquittoSession*>(self); client.is_reading_) {
            client.inbox_.acknowledged.push_back(id);
            --client.unacknowledged_;
        }
    });
    mosquitto_unsubscribe_callback_set(session, [](mosquitto* /*session*/, void* self, int id) {
        if (auto& client = *static_cast<MosquittoSession*>(self); id == client.probe_id_) {
            client.probe_id_ = 0;
            client.inbox_.has_answered_probe = true;
        }
    });
    mosquitto_subscribe_callback_set(
        session, [](mosquitto* /*session*/, void* self, int id, int count, const int* granted) {
            auto& client = *static_cast<MosquittoSession*>(self);
            if (std::erase(client.subscriptions_, id) != 0 && count > 0 && *granted == subscription_refused) {
                client.inbox_.has_refused_subscription = true;
            }
        });
    mosquitto_message_callback_set(session, [](mosquitto* /*session*/, void* self, const mosquitto_message* message) {
        const std::string_view payload{static_cast<const char*>(message->payload),
                                       static_cast<std::size_t>(message->payloadlen)};
        static_cast<MosquittoSession*>(self)->inbox_.messages.push_back(
            {message->topic, std::string{payload.substr(0, longest_command + 1)}, message->retain});
    });
    check(mosquitto_int_option(session, MOSQ_OPT_SEND_MAXIMUM, most_unacknowledged));
    check(mosquitto_will_set(session, status_topic_.c_str(), offline.size(), offline.data(), 0, retains_));
    if (!settings.username.empty()) {
        check(mosquitto_username_pw_set(session, settings.username.c_str(),
                                        settings.password ? settings.password->c_str() : nullptr));
    }
    if (settings.tls) {
        check(mosquitto_int_option(session, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0));
        check(mosquitto_void_option(session, MOSQ_OPT_SSL_CTX, settings.tls.context->get()));
    }
    if (failure_) {
        throw io::Problem{"libmosquitto refuses the settings: {}", failure_->text};
    }
}

void MosquittoSession::begin_connecting(const std::string& address, const config::Mqtt& settings) {
    const auto keep_alive = static_cast<int>(settings.keep_alive / 1s);
    check(mosquitto_connect_async(session_.get(), address.c_str(), settings.broker.port, keep_alive));
}

int MosquittoSession::socket() const {
    return mosquitto_socket(session_.get());
}

void MosquittoSession::read() {
    is_reading_ = true;
    check(mosquitto_loop_read(session_.get(), 1));
    is_reading_ = false;
}

void MosquittoSession::write() {
    check(mosquitto_loop_write(session_.get(), 1));
}

void MosquittoSession::keep_alive() {
    check(mosquitto_loop_misc(session_.get()));
}

bool MosquittoSession::has_unsent() const {
    return mosquitto_want_write(session_.get());
}

void MosquittoSession::publish(const std::string& topic, std::string_view payload, bool is_retained) {
    send(topic, payload, 0, is_retained && retains_);
}

int MosquittoSession::publish_reliably(const std::string& topic, std::string_view payload, bool is_retained) {
    if (++unacknowledged_ > most_unacknowledged && !failure_) {
        failure_ = {BrokerFailure::Cause::no_answer, "the broker has left many messages without an acknowledgement"};
    }
    return send(topic, payload, 1, is_retained && retains_);
}

int MosquittoSession::send(const std::string& topic, std::string_view payload, int qos, bool is_retained) {
    int id = 0;
    longest_message_ = std::max(longest_message_, topic.size() + payload.size());
    check(mosquitto_publish(session_.get(), &id, topic.c_str(), static_cast<int>(payload.size()), payload.data(), qos,
                            is_retained));
    return id;
}

// QoS 0, as with 1 a command could come twice.
void MosquittoSession::subscribe(const std::string& filter) {
    check(mosquitto_subscribe(session_.get(), &subscriptions_.emplace_back(), filter.c_str(), 0));
}

void MosquittoSession::try_to_subscribe(const std::string& filter) {
    check(mosquitto_subscribe(session_.get(), nullptr, filter.c_str(), 0));
}

void MosquittoSession::fetch_retained(const std::string& filter) {
    try_to_subscribe(filter);
    check(mosquitto_unsubscribe(session_.get(), nullptr, filter.c_str()));
}

// The library keeps its pings to itself. MQTT 3.1.1 section 3.10.4: an UNSUBSCRIBE is answered even if there is no such
// subscription.
void MosquittoSession::probe() {
    check(mosquitto_unsubscribe(session_.get(), &probe_id_, status_topic_.c_str()));
}

// After DISCONNECT the broker drops the will.
void MosquittoSession::disconnect() {
    publish(status_topic_, offline, true);
    mosquitto_disconnect(session_.get());
}

void MosquittoSession::check(int result) {
    if (result > MOSQ_ERR_SUCCESS && !failure_) {
        failure_ = failure_of(result, errno);
    }
}

} // namespace fbsgw::mqtt
