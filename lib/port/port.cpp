#include "port/port.hpp"

#include "master/replies.hpp"

namespace fbsgw::link {

void Port::use(const Edition& edition, const PortOptions& options) {
    channel_.use(edition, options);
    slave_.use(options.access);
}

void Port::attach(PortUser& user) {
    users_.push_back(&user);
    waiting_.reserve(users_.size());
}

void Port::detach(const PortUser& user) {
    for (auto* const users : {&users_, &waiting_, &waiting_in_background_}) {
        std::erase(*users, &user);
    }
    if (holder_ == &user) {
        holder_ = nullptr;
    }
}

void Port::ask_in_background(PortUser& user) {
    if (holder_ != &user && std::ranges::find(waiting_in_background_, &user) == waiting_in_background_.end()) {
        waiting_in_background_.push_back(&user);
    }
}

Line Port::common_line() const {
    const bool needs_8_bits = std::ranges::any_of(users_, &PortUser::needs_8_bits);
    return line_for(needs_8_bits ? Protocol::modbus_rtu : channel_.settings().protocol, channel_.settings().line);
}

void Port::show_ready() {
    if (holder() != nullptr && !holder_->holds_port()) {
        holder_ = nullptr;
    }
    if (const auto* const elements = channel_.elements()) {
        channel_.memory.drive(elements->ready, holder() == nullptr ? 1 : 0);
    }
}

void Port::read_settings(std::uint8_t station, bool running, Time now) {
    if (channel_.options().remote || (!channel_.options().fitted && users_.empty())) {
        return; // it has none, or nothing would use them
    }
    is_high_speed_slave_ =
        running && channel_.port() == special::high_speed_port && channel_.memory.relay(special::high_speed_slave);
    const auto invalid = channel_.read_settings(station);
    const auto news = invalid & ~std::exchange(invalid_, invalid);
    for (const auto one : {bad_line, bad_high_speed_line, bad_timeout, bad_message_gap}) {
        if ((news & one) != 0 && channel_.options().fitted && invalid_logged_.admits(now)) {
            channel_.wire.log.report(Severity::warning,
                                     describe(one, channel_.memory, channel_.port(), channel_.settings()));
        }
    }
}

void Port::set_waiting(PortUser& user, bool is_waiting) {
    if (is_waiting) {
        waiting_.push_back(&user);
    } else {
        std::erase(waiting_, &user);
    }
}

// A port that was given up during this scan stays free through the next, so that contacts see its ready relay rise.
PortUser* Port::grant(Time now) {
    if (holder_ != nullptr) {
        return nullptr;
    }
    const auto next = std::ranges::find_if(waiting_, &PortUser::wants_port);
    if (next == waiting_.end() || (!is_scans_turn_ && !waiting_in_background_.empty())) {
        return nullptr;
    }
    auto* const chosen = holder_ = *next;
    is_held_in_background_ = is_scans_turn_ = false;
    waiting_.erase(next);
    chosen->take_port(now);
    show_ready();
    return chosen;
}

Port::Progress Port::poll_line(Now& now) {
    channel_.wire.give_up_on_echo(now);
    // A reply that the slave owes goes out before a user may have the line.
    if (!slave_.flush(now)) {
        return Progress::none;
    }
    if (!channel_.overdue.empty() && is_between_transactions() && receive_late_replies(channel_, now)) {
        return Progress::none;
    }
    if (!waiting_in_background_.empty() && !grant_in_background(now.time())) {
        return Progress::ended;
    }
    return holder_ != nullptr ? poll_holder(now) : poll_slave(now);
}

bool Port::is_between_transactions() const {
    if (channel_.reply_wait.is_under_way()) {
        return false;
    }
    if (holder_ != nullptr) {
        return holder_->use() == PortUser::Use::transaction;
    }
    return !is_high_speed_slave_;
}

// False if the next user has been refused, or has lost its work meanwhile.
bool Port::grant_in_background(Time now) {
    const bool is_kept = is_high_speed_slave_ || (holder_ != nullptr && holder_->keeps_port());
    if (holder_ != nullptr && !is_kept) {
        return true;
    }
    auto* const user = waiting_in_background_.front();
    waiting_in_background_.erase(waiting_in_background_.begin());
    if (is_kept || !user->wants_port()) {
        user->refuse_port(now);
        return false;
    }
    holder_ = user;
    is_held_in_background_ = true;
    user->take_port(now);
    return true;
}

// The scan that follows each transaction lets a waiting instruction in.
Port::Progress Port::poll_holder(Now& now) {
    const bool has_ended = holder_->holds_port() && holder_->poll(now);
    if (is_held_in_background_ && !holder_->holds_port()) {
        if (auto* const user = std::exchange(holder_, nullptr); user->wants_port()) {
            waiting_in_background_.push_back(user);
        }
        is_scans_turn_ = true;
        return Progress::ended;
    }
    return has_ended ? Progress::ended : Progress::none;
}

Port::Progress Port::poll_slave(Now& now) {
    if (!channel_.options().fitted || channel_.options().remote) {
        channel_.wire.discard_input();
        return Progress::none;
    }
    const bool served = is_high_speed_slave_ ? slave_.serve_high_speed(now) : slave_.serve(now);
    if (const auto warning = slave_.take_warning(now.time())) {
        channel_.wire.log.report(Severity::warning, *warning);
    }
    return served ? Progress::served : Progress::none;
}

} // namespace fbsgw::link
