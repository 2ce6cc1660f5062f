#include "link/sender.hpp"

namespace fbsgw::link {

std::optional<Outcome> Sender::start() {
    mode_ = table_.mode();
    if (!mode_.suits_md1()) {
        return Outcome{{Result::bad_command}, Outcome::Scope::unusable};
    }
    if (!table_.read_message(message_)) {
        return Outcome{{Result::bad_length}, Outcome::Scope::unusable};
    }
    reader_.begin(table_.codes());
    phase_ = Phase::sending;
    return std::nullopt;
}

std::optional<Outcome> Sender::poll(Now& now) {
    const auto result = step(now);
    if (!result) {
        return std::nullopt;
    }
    if (*result != Result::ok) {
        channel_.pacer.pause_after_failure(now.time());
    }
    phase_ = Phase::idle;
    return Outcome{{*result}, Outcome::Scope::table};
}

std::optional<Result> Sender::step(Now& now) {
    if (phase_ == Phase::sending) {
        switch (channel_.pacer.send(message_.bytes(), channel_.settings.line, {}, now)) {
        case Pacer::Turn::wait: return std::nullopt;
        case Pacer::Turn::jammed: return Result::bad_response;
        case Pacer::Turn::sent: phase_ = Phase::sent;
        }
    }
    if (mode_.has(MessageMode::both_ways)) {
        return await_reply(now);
    }
    if (!now.reached(channel_.wire.sent_until())) {
        return std::nullopt;
    }
    return channel_.wire.is_online() ? Result::ok : Result::no_response;
}

std::optional<Result> Sender::await_reply(Now& now) {
    if (const auto taken = reader_.poll(mode_, now)) {
        return taken->result;
    }
    auto& wire = channel_.wire;
    const auto& settings = channel_.settings;
    if (!channel_.pacer.timed_out(settings.timeout, std::max({settings.timeout, settings.message_gap, wire.patience()}),
                                  now)) {
        return std::nullopt;
    }
    wire.discard_input();
    return fault_at_timeout(wire, false).result();
}

void Sender::abort(Time now) {
    if (phase_ == Phase::sending) {
        channel_.pacer.cancel();
    } else if (phase_ == Phase::sent && mode_.has(MessageMode::both_ways)) {
        channel_.pacer.pause_after_abort(channel_.settings.timeout, now);
    }
    phase_ = Phase::idle;
}

} // namespace fbsgw::link
