#include "port/port.hpp"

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

void Port::attach(Instruction& instruction) {
    instructions_.push_back(&instruction);
    queue_.reserve(instructions_.size());
}

void Port::detach(const Instruction& instruction) {
    std::erase(instructions_, &instruction);
    std::erase(queue_, &instruction);
    holder_ = holder_ == &instruction ? nullptr : holder_;
}

Line Port::common_line() const {
    const bool has_rtu_master = std::ranges::any_of(instructions_, [](const Instruction* instruction) {
        return instruction->setup().mode == Mode::m_bus && !instruction->setup().ascii;
    });
    return line_for(has_rtu_master ? Protocol::modbus_rtu : channel_.settings.protocol, channel_.settings.line);
}

void Port::show_ready() {
    if (holder_ != nullptr && holder_->state() != Instruction::State::active) {
        holder_ = nullptr;
    }
    if (const auto* const elements = channel_.elements()) {
        channel_.memory.drive(elements->ready, holder_ == nullptr ? 1 : 0);
    }
}

void Port::read_settings(std::uint8_t station, bool running, Time now) {
    if (channel_.options.remote || (!channel_.options.fitted && instructions_.empty())) {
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

// A port that was given up during this scan stays free through the next, so that contacts see its ready relay rise.
Instruction* Port::grant(Time now) {
    const auto next = std::ranges::find_if(queue_, &Instruction::wants_port);
    if (holder_ != nullptr || next == queue_.end() || routed_requests_.is_under_way() ||
        (is_couriers_turn_ && routed_requests_.has_requests())) {
        return nullptr;
    }
    is_couriers_turn_ = true;
    auto* const chosen = holder_ = *next;
    queue_.erase(next);
    chosen->take_port(now);
    show_ready();
    return chosen;
}

void Port::update_queue(Instruction& instruction) {
    if (instruction.is_waiting()) {
        queue_.push_back(&instruction);
    } else {
        std::erase(queue_, &instruction);
    }
}

Port::Progress Port::poll(Now& now) {
    channel_.wire.give_up_on_echo(now);
    // A reply that the slave owes goes out before an instruction may use the line.
    if (!slave_.flush(now)) {
        return Progress::none;
    }
    if (!channel_.overdue.empty() && is_between_transactions() && receive_late_replies(channel_, now)) {
        return Progress::none;
    }
    if (routed_requests_.has_requests() && !routed_requests_.is_under_way() &&
        (is_high_speed_slave_ || (holder_ != nullptr && keeps_port(holder_->setup().mode)))) {
        routed_requests_.refuse_all({Fault::Kind::port_kept}, now.time());
        return Progress::ended;
    }
    if (routed_requests_.has_requests() && holder_ == nullptr) {
        return poll_courier(now);
    }
    if (holder_ != nullptr) {
        return holder_->state() == Instruction::State::active && holder_->poll(now) ? Progress::ended : Progress::none;
    }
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

bool Port::is_between_transactions() const {
    if (holder_ == nullptr) {
        return !channel_.awaits_reply && !is_high_speed_slave_;
    }
    return !channel_.awaits_reply && (holder_->setup().mode == Mode::m_bus || holder_->setup().mode == Mode::md0);
}

// The scan that follows each routed request lets a waiting instruction in.
Port::Progress Port::poll_courier(Now& now) {
    if (!routed_requests_.poll(now)) {
        return Progress::none;
    }
    is_couriers_turn_ = false;
    return Progress::ended;
}

} // namespace fbsgw::link
