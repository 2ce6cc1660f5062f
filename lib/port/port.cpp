#include "port/port.hpp"

#include "master/replies.hpp"

namespace fbsgw::link {

void Port::use(const Edition& edition, const PortOptions& options) {
    channel_.edition = options.adapt(edition);
    channel_.options = options;
    channel_.guard.use(options.access);
    channel_.wire.echo.set_enabled(options.echo);
    auto& wire = channel_.wire;
    if (const auto& remote = options.remote) {
        wire.timing.set_medium(Medium::network);
        wire.log.set_name("remote " + remote->name);
        channel_.settings = {
            .line = {}, .protocol = remote->protocol, .timeout = remote->timeout, .tx_delay = remote->tx_delay};
    } else {
        wire.timing.set_medium(options.is_distant ? Medium::distant_line : Medium::local_line);
        wire.log.set_name("port " + std::to_string(channel_.port));
    }
}

void Port::attach(PortUser& user, Grant grant) {
    (grant == Grant::in_scan ? scan_users_ : background_users_).push_back(&user);
    waiting_.reserve(scan_users_.size());
}

void Port::detach(const PortUser& user) {
    for (auto* const users : {&scan_users_, &waiting_, &background_users_}) {
        std::erase(*users, &user);
    }
    holder_ = holder_ == &user ? nullptr : holder_;
}

Line Port::common_line() const {
    const bool needs_8_bits = std::ranges::any_of(scan_users_, &PortUser::needs_8_bits);
    return line_for(needs_8_bits ? Protocol::modbus_rtu : channel_.settings.protocol, channel_.settings.line);
}

void Port::show_ready() {
    if (holder_ != nullptr && !holder_->holds_port()) {
        holder_ = nullptr;
    }
    if (const auto* const elements = channel_.elements()) {
        channel_.memory.drive(elements->ready, holder() == nullptr ? 1 : 0);
    }
}

void Port::read_settings(std::uint8_t station, bool running, Time now) {
    if (channel_.options.remote || (!channel_.options.fitted && scan_users_.empty())) {
        return; // it has none, or nothing would use them
    }
    auto& settings = channel_.settings;
    settings.station = station;
    is_high_speed_slave_ =
        running && channel_.port == special::high_speed_port && channel_.memory.relay(special::high_speed_slave);
    const auto invalid =
        link::read_settings(channel_.memory, channel_.edition, channel_.port, channel_.options, settings);
    const auto news = invalid & ~std::exchange(invalid_, invalid);
    for (const auto one : {bad_line, bad_high_speed_line, bad_timeout, bad_message_gap}) {
        if ((news & one) != 0 && channel_.options.fitted && invalid_logged_.admits(now)) {
            channel_.wire.log.report(Severity::warning, describe(one, channel_.memory, channel_.port, settings));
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
    if (next == waiting_.end() || (!is_scans_turn_ && next_background_user() != background_users_.end())) {
        return nullptr;
    }
    auto* const chosen = holder_ = *next;
    holder_grant_ = Grant::in_scan;
    is_scans_turn_ = false;
    waiting_.erase(next);
    chosen->take_port(now);
    show_ready();
    return chosen;
}

Port::Progress Port::poll(Now& now) {
    channel_.wire.give_up_on_echo(now);
    // A reply that the slave owes goes out before a user may have the line.
    if (!slave_.flush(now)) {
        return Progress::none;
    }
    if (!channel_.overdue.empty() && is_between_transactions() && receive_late_replies(channel_, now)) {
        return Progress::none;
    }
    const auto next = next_background_user();
    if (next != background_users_.end()) {
        if (is_high_speed_slave_ || (holder_ != nullptr && holder_->keeps_port())) {
            (*next)->refuse_port(now.time());
            return Progress::ended;
        }
        if (holder_ == nullptr) {
            holder_ = *next;
            holder_grant_ = Grant::in_background;
            std::rotate(next, next + 1, background_users_.end());
            holder_->take_port(now.time());
        }
    }
    return holder_ != nullptr ? poll_holder(now) : poll_slave(now);
}

bool Port::is_between_transactions() const {
    return !channel_.awaits_reply &&
           (holder_ != nullptr ? holder_->use() == PortUser::Use::transaction : !is_high_speed_slave_);
}

std::vector<PortUser*>::iterator Port::next_background_user() {
    auto user = background_users_.begin();
    while (user != background_users_.end() && !(*user)->wants_port()) {
        ++user;
    }
    return user;
}

// The scan that follows each transaction lets a waiting instruction in.
Port::Progress Port::poll_holder(Now& now) {
    const bool has_ended = holder_->holds_port() && holder_->poll(now);
    if (holder_grant_ == Grant::in_background && !holder_->holds_port()) {
        holder_ = nullptr;
        is_scans_turn_ = true;
        return Progress::ended;
    }
    return has_ended ? Progress::ended : Progress::none;
}

Port::Progress Port::poll_slave(Now& now) {
    if (!channel_.options.fitted || channel_.options.remote) {
        channel_.wire.discard_input();
        return Progress::none;
    }
    const bool served = is_high_speed_slave_ ? slave_.serve_high_speed(now) : slave_.serve(now);
    if (const auto warning = channel_.guard.take_warning(now.time())) {
        channel_.wire.log.report(Severity::warning, *warning);
    }
    return served ? Progress::served : Progress::none;
}

} // namespace fbsgw::link
