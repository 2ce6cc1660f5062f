// One session of libmosquitto, without its thread. Each connect gets a new one, so nothing old is ever sent again.
#pragma once

#include "config/mqtt.hpp"
#include "mqtt/broker/failure.hpp"
#include "mqtt/topics.hpp"

struct mosquitto;

namespace fbsgw::mqtt {

// What the broker has sent. The library's callbacks only fill this in.
struct Inbox {
    std::optional<int> connack;
    std::vector<Message> messages;
    std::vector<int> acknowledged; // the ids of QoS 1 messages
    bool has_refused_subscription = false;
    bool has_answered_probe = false;

    [[nodiscard]] std::size_t size() const { return messages.size() + acknowledged.size(); }
};

class MosquittoSession {
public:
    // Throws io::Problem.
    explicit MosquittoSession(const config::Mqtt& settings);
    MosquittoSession(const MosquittoSession&) = delete;
    MosquittoSession& operator=(const MosquittoSession&) = delete;

    // The address is in digits, so that this does not wait.
    void begin_connecting(const std::string& address, const config::Mqtt& settings);
    // The library may close it in any call, and then there is a failure().
    [[nodiscard]] int socket() const;
    [[nodiscard]] const std::optional<BrokerFailure>& failure() const { return failure_; }

    void read();
    void write();
    void keep_alive();
    [[nodiscard]] Inbox& inbox() { return inbox_; }

    // The library's queue has no limit, so nothing is to be published while this is true.
    [[nodiscard]] bool has_unsent() const;
    void publish(const std::string& topic, std::string_view payload, bool is_retained);
    // With QoS 1. Returns the id that the acknowledgement will have.
    int publish_reliably(const std::string& topic, std::string_view payload, bool is_retained);
    void subscribe(const std::string& filter);
    // The broker may refuse these two. The second asks for the retained messages alone.
    void try_to_subscribe(const std::string& filter);
    void fetch_retained(const std::string& filter);
    // Asks for an answer, and changes nothing. One at a time.
    void probe();
    // Sets the status to offline first, as the will does.
    void disconnect();

    // The topic and the payload of the longest message so far, in bytes.
    [[nodiscard]] std::size_t longest_message() const { return longest_message_; }

private:
    int send(const std::string& topic, std::string_view payload, int qos, bool is_retained);
    void check(int result);

    std::shared_ptr<mosquitto> session_;
    std::string status_topic_;
    bool retains_;
    Inbox inbox_;
    std::vector<int> subscriptions_; // the ids of those that await their SUBACK
    int probe_id_ = 0;
    int unacknowledged_ = 0;
    std::size_t longest_message_ = 0;
    bool is_reading_ = false;
    std::optional<BrokerFailure> failure_;
};

} // namespace fbsgw::mqtt
