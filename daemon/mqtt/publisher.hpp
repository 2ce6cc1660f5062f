// The `mqtt` section at work: what goes to the broker and in which order, and what comes from it.
#pragma once

#include "mqtt/broker/connection.hpp"
#include "mqtt/commands.hpp"
#include "mqtt/history/record_maker.hpp"
#include "mqtt/history/replay.hpp"
#include "mqtt/home_assistant/discovery.hpp"
#include "mqtt/messages/alarm_messages.hpp"
#include "mqtt/messages/device_messages.hpp"
#include "mqtt/messages/event_messages.hpp"
#include "mqtt/messages/values.hpp"

namespace fbsgw::mqtt {

class Publisher final : private BrokerConnection::User {
public:
    // What one publisher leaves unfinished for the next.
    struct Unsent {
        std::unique_ptr<Commands> commands;
        std::deque<std::string> withdrawn;
        std::unique_ptr<EventMessages> events;
    };

    Publisher(io::Loop& loop, config::Mqtt settings, CpuRunner& runner, History& history, Unsent unsent);
    ~Publisher();
    Publisher(const Publisher&) = delete;
    Publisher& operator=(const Publisher&) = delete;

    // After a reload. False if the settings have changed, so that a new one is needed.
    bool renew(const config::Mqtt& settings);
    [[nodiscard]] bool can_renew(const config::Mqtt& settings) const;
    // Just before this one is destroyed. Nothing, if the next has another prefix.
    Unsent hand_over(const config::Mqtt& next);

    [[nodiscard]] const config::Mqtt& settings() const { return settings_; }
    [[nodiscard]] const BrokerConnection& connection() const { return connection_; }
    [[nodiscard]] const Commands& commands() const { return *commands_; }
    [[nodiscard]] const History& history() const { return history_; }
    [[nodiscard]] bool is_sending_events() const { return connection_.is_up() && !events_->empty(); }
    // Empty if there is none.
    [[nodiscard]] std::string problem() const;

private:
    void on_connected() override;
    void on_input(const Inbox& inbox) override;
    bool publish_next(MosquittoSession& client) override;
    Time next_probe() override;
    void on_confirmed() override;

    void send_all_again();
    void send_states_again();
    void send_values_again();
    void retry_history();
    void subscribe(MosquittoSession& client);
    bool publish_value_or_record(MosquittoSession& client);
    void take_turn();
    void take_turn_soon();
    void take(const Message& message);

    io::Loop& loop_;
    config::Mqtt settings_;
    Topics topics_{settings_.prefix};
    History& history_;
    bool is_turn_posted_ = false;
    io::CallbackGuard guard_;
    Values values_;
    AlarmMessages alarms_;
    std::optional<DeviceMessages> device_messages_; // with `format: json`
    std::optional<RecordMaker> record_maker_;
    std::unique_ptr<Commands> commands_;
    std::unique_ptr<EventMessages> events_;
    std::optional<Discovery> discovery_;
    Replay replay_{history_, topics_};
    bool has_subscribed_ = false;
    bool has_said_online_ = false;
    bool is_turn_of_history_ = true;
    bool is_turn_of_alarms_ = false;
    bool is_subscription_refused_ = false;
    io::Timer timer_{loop_, [this] { take_turn(); }};
    BrokerConnection connection_{loop_, settings_, *this};
};

} // namespace fbsgw::mqtt
