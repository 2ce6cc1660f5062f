#include "mqtt/publisher.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::string_view subscription_refused_text =
    "the broker refuses a subscription, so commands or Home Assistant do not work; check its access rules";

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
    : loop_{loop}, settings_{std::move(settings)}, runner_{runner}, history_{history},
      values_{settings_, runner.cpu().devices(),
              [this](const device::Tag& tag, std::string_view json) {
                  history_.add(tag.device().name(), tag.setup().name, json);
              }},
      commands_{unsent.commands ? std::move(unsent.commands) : std::make_unique<Commands>(topics_, runner)} {
    values_.withdraw(std::move(unsent.withdrawn));
    commands_->watch([this] { take_turn_soon(); });
    if (!settings_.discovery_prefix.empty()) {
        discovery_.emplace(settings_, runner.cpu().devices());
    }
    history_.watch([this] { take_turn_soon(); });
    runner_.handle([this](Cpu& cpu) { cpu.devices().watch([this] { take_turn_soon(); }); });
}

Publisher::~Publisher() {
    runner_.cpu().devices().watch({});
    history_.watch({});
}

bool Publisher::renew(const config::Mqtt& settings) {
    if (settings != settings_ || (settings.tls && !keeps_every_ca(*settings_.tls.context, *settings.tls.context))) {
        return false;
    }
    settings_.tls = settings.tls;
    connection_.retry_now();
    take_turn_soon();
    return true;
}

Publisher::Unsent Publisher::hand_over(const config::Mqtt& next) {
    return next.prefix == settings_.prefix ? Unsent{std::move(commands_), values_.take_withdrawn()} : Unsent{};
}

std::string Publisher::problem() const {
    if (const auto& failure = connection_.failure()) {
        return failure->text;
    }
    return std::string{is_subscription_refused_ ? subscription_refused_text : ""};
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
    timer_.wake_by(values_.update(Time::clock::now()));
    replay_.allow(history_.commit());
    connection_.send();
}

void Publisher::on_connected() {
    has_greeted_ = is_subscription_refused_ = false;
    values_.send_all_again(Time::clock::now());
    replay_.start_again();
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
    if ((settings_.takes_commands && commands_->take(message)) || !discovery_) {
        return;
    }
    if (discovery_->is_birth(message)) {
        discovery_->announce_all();
        values_.send_all_again(Time::clock::now());
    } else {
        discovery_->review(message);
    }
}

// Whoever sees "online" can send a command, as the subscriptions go first.
bool Publisher::publish_next(Client& client) {
    const bool is_first = !std::exchange(has_greeted_, true);
    if (discovery_ && (is_first || discovery_->is_outdated())) {
        client.subscribe(discovery_->birth_filter());
        client.subscribe(discovery_->configurations_filter());
        discovery_->announce_all();
    }
    if (is_first) {
        if (settings_.takes_commands) {
            client.subscribe(commands_->filter());
        }
        client.publish(topics_.status(), online, true);
        return true;
    }
    if (const auto topic = values_.next_in_doubt()) {
        client.fetch_retained(*topic);
        return true;
    }
    const auto send = [&](const auto& message) {
        if (message) {
            client.publish(message->topic, message->payload, message->is_retained);
        }
        return static_cast<bool>(message);
    };
    if (send(commands_->next_result()) || (discovery_ && send(discovery_->next()))) {
        return true;
    }
    // The history's window bounds its share of the line, and values that never pause must not starve it.
    const bool has_replayed = replay_.publish_next(client, timer_);
    return send(values_.next()) || has_replayed;
}

} // namespace fbsgw::mqtt
