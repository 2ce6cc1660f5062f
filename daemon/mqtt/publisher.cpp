#include "mqtt/publisher.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::string_view subscription_refused_text =
    "the broker refuses a subscription, so commands or Home Assistant do not work; check its access rules";
constexpr std::string_view history_ignored_text =
    "the broker does not acknowledge the history's records; check its access rules and its limits";

std::string quota_text(unsigned rate) {
    return fmt::format("the broker has dropped messages, so they go again at {} a second; if it has a quota, set "
                       "'max_rate' below that",
                       rate);
}

// `message` is a pointer or an optional.
bool publish_if_any(MosquittoSession& client, const auto& message) {
    if (message) {
        client.publish(message->topic, message->payload, message->is_retained);
    }
    return static_cast<bool>(message);
}

// The library does not say which of them has signed the broker's certificate.
bool keeps_every_ca(const io::TlsContext& earlier, const io::TlsContext& renewed) {
    const auto& file = earlier.authorities();
    if (!file) {
        return !renewed.authorities();
    }
    return std::ranges::all_of(file->certificates,
                               [&](const io::Certificate& one) { return renewed.still_trusts({&one, 1}, earlier); });
}

} // namespace

Publisher::Publisher(io::Loop& loop, config::Mqtt settings, CpuRunner& runner, History& history, Unsent unsent)
    : loop_{loop}, settings_{std::move(settings)}, history_{history},
      values_{settings_, runner.cpu().devices(), [this] { take_turn_soon(); }},
      alarms_{topics_, runner.cpu().alarms(), [this] { take_turn_soon(); }},
      commands_{unsent.commands ? std::move(unsent.commands) : std::make_unique<Commands>(topics_, runner)},
      events_{unsent.events ? std::move(unsent.events)
                            : std::make_unique<EventMessages>(topics_, runner.cpu().events())} {
    values_.withdraw(std::move(unsent.withdrawn));
    commands_->watch([this] { take_turn_soon(); });
    events_->watch([this] { take_turn_soon(); });
    if (!settings_.discovery_prefix.empty()) {
        discovery_.emplace(settings_, runner.cpu().devices());
    }
    if (settings_.format == config::Mqtt::Format::json) {
        device_messages_.emplace(settings_, runner.cpu().devices(), history_, [this] { take_turn_soon(); });
    } else if (history_.is_on()) {
        record_maker_.emplace(
            runner.cpu().devices(), [this] { take_turn_soon(); }, std::bind_front(&History::add, &history_));
    }
    history_.watch([this] { take_turn_soon(); });
}

Publisher::~Publisher() {
    if (record_maker_) {
        record_maker_->read();
    }
    if (device_messages_) {
        device_messages_->read();
    }
    history_.watch({});
}

bool Publisher::can_renew(const config::Mqtt& settings) const {
    return settings == settings_ && (!settings.tls || keeps_every_ca(*settings_.tls.context, *settings.tls.context));
}

bool Publisher::renew(const config::Mqtt& settings) {
    if (!can_renew(settings)) {
        return false;
    }
    settings_.tls = settings.tls;
    connection_.retry_now();
    take_turn_soon();
    return true;
}

Publisher::Unsent Publisher::hand_over(const config::Mqtt& next) {
    if (next.prefix != settings_.prefix) {
        return {};
    }
    return {std::move(commands_), values_.take_withdrawn(), std::move(events_)};
}

std::string Publisher::problem() const {
    if (const auto& failure = connection_.failure()) {
        return failure->text;
    }
    if (is_subscription_refused_) {
        return std::string{subscription_refused_text};
    }
    if (replay_.state() == Replay::State::ignored) {
        return std::string{history_ignored_text};
    }
    if (const auto rate = connection_.pace().reduced_rate()) {
        return quota_text(*rate);
    }
    return {};
}

// By way of the loop, as this is called from within the CPU.
void Publisher::take_turn_soon() {
    if (!std::exchange(is_turn_posted_, true)) {
        loop_.post(guard_.wrap([this] {
            is_turn_posted_ = false;
            take_turn();
        }));
    }
}

void Publisher::take_turn() {
    const auto now = Time::clock::now();
    timer_.wake_by(values_.update(now));
    if (connection_.is_up()) {
        if (now >= replay_.deadline()) {
            retry_history();
        }
        timer_.wake_by(replay_.deadline());
    }
    if (discovery_) {
        if (now >= discovery_->next_repeat()) {
            discovery_->note_repeat();
            send_states_again();
        }
        timer_.wake_by(discovery_->next_repeat());
    }
    if (record_maker_ && record_maker_->read_some()) {
        timer_.wake_by(now);
    }
    if (device_messages_) {
        timer_.wake_by(device_messages_->update(now));
    }
    replay_.allow(history_.commit());
    connection_.send();
}

// Leftovers are looked for only once, since a broker may close the connection for a subscription that it forbids.
void Publisher::on_connected() {
    is_subscription_refused_ = false;
    send_all_again();
    if (connection_.connects() == 1) {
        values_.look_for_leftovers();
    }
    replay_.start_again();
}

void Publisher::send_all_again() {
    has_subscribed_ = false;
    send_states_again();
}

void Publisher::send_states_again() {
    has_said_online_ = false;
    send_values_again();
}

void Publisher::send_values_again() {
    values_.send_all_again(Time::clock::now());
    alarms_.send_all_again();
    if (device_messages_) {
        device_messages_->send_all_again();
    }
}

// Messages of QoS 0 were probably dropped with the record. If the retry is dropped too, the rate is not the cause, as
// it goes first after a pause.
void Publisher::retry_history() {
    const auto earlier = replay_.state();
    replay_.retry();
    if (earlier == Replay::State::flowing) {
        connection_.slow_down();
        send_all_again();
        values_.look_for_leftovers();
        connection_.warn(quota_text(connection_.pace().reduced_rate().value_or(0)));
    } else if (earlier == Replay::State::retrying) {
        connection_.warn(history_ignored_text);
    }
}

Time Publisher::next_probe() {
    const auto confirmed_until = connection_.confirmed_until();
    auto due = replay_.next_probe(confirmed_until);
    if (settings_.takes_commands) {
        due = std::min(due, confirmed_until + commands_->probe_interval());
    }
    return due;
}

void Publisher::on_confirmed() {
    replay_.note_confirmed(connection_.confirmed_until(), Time::clock::now());
    timer_.wake_by(replay_.deadline());
}

void Publisher::on_input(const Inbox& inbox) {
    replay_.acknowledge(inbox.acknowledged);
    for (const auto& message : inbox.messages) {
        take(message);
    }
    if (inbox.has_refused_subscription && !std::exchange(is_subscription_refused_, true)) {
        connection_.warn(subscription_refused_text);
    }
}

void Publisher::take(const Message& message) {
    values_.review(message, Time::clock::now());
    alarms_.review(message);
    if ((settings_.takes_commands && commands_->take(message, connection_.confirmed_until())) || !discovery_) {
        return;
    }
    if (discovery_->is_birth(message)) {
        discovery_->announce_all();
        send_values_again();
    } else {
        discovery_->review(message);
    }
}

void Publisher::subscribe(MosquittoSession& client) {
    const bool is_first = !std::exchange(has_subscribed_, true);
    if (discovery_ && (is_first || discovery_->is_outdated())) {
        discovery_->subscribe(client);
        discovery_->announce_all();
    }
    if (is_first && settings_.takes_commands) {
        client.subscribe(commands_->filter());
    }
}

// Whoever sees "online" can send a command, as the subscriptions go first.
bool Publisher::publish_next(MosquittoSession& client) {
    if (replay_.state() != Replay::State::flowing && replay_.publish_next(client, timer_)) {
        return true;
    }
    subscribe(client);
    if (!std::exchange(has_said_online_, true)) {
        client.publish(topics_.status(), online, true);
        return true;
    }
    if (const auto filter = values_.next_in_doubt()) {
        client.fetch_retained(*filter);
        return true;
    }
    if (publish_if_any(client, commands_->next_result()) || publish_if_any(client, events_->next())) {
        return true;
    }
    if (discovery_ && publish_if_any(client, discovery_->next())) {
        timer_.wake_by(discovery_->next_repeat());
        return true;
    }
    if (discovery_ && discovery_->has_leftovers()) {
        take_turn_soon();
        return false;
    }
    return publish_value_or_record(client);
}

// By turns. The history's window bounds its share of the line, and values that never pause must not starve it.
bool Publisher::publish_value_or_record(MosquittoSession& client) {
    if (std::exchange(is_turn_of_history_, false) && replay_.publish_next(client, timer_)) {
        return true;
    }
    is_turn_of_history_ = true;
    is_turn_of_alarms_ = !is_turn_of_alarms_;
    return (is_turn_of_alarms_ && publish_if_any(client, alarms_.next())) || publish_if_any(client, values_.next()) ||
           (device_messages_ && publish_if_any(client, device_messages_->next())) ||
           publish_if_any(client, alarms_.next()) || replay_.publish_next(client, timer_);
}

} // namespace fbsgw::mqtt
