#include "link/receiver.hpp"

namespace fbsgw::link {

std::optional<Outcome> Receiver::start() {
    mode_ = table_.mode();
    if (!mode_.suits_md2()) {
        return Outcome{{Result::bad_command}, Outcome::Scope::unusable};
    }
    // The manual: new codes count only after PAU or ABT and a new EN.
    reader_.begin(table_.codes());
    has_end_code_ = table_.codes().end != 0;
    channel_.wire.discard_input();
    phase_ = Phase::listening;
    return std::nullopt;
}

std::optional<Outcome> Receiver::poll(Now& now) {
    const auto result = phase_ == Phase::listening ? listen(now) : reply(now);
    if (!result) {
        return std::nullopt;
    }
    phase_ = Phase::listening;
    return Outcome{{*result}, Outcome::Scope::message};
}

std::optional<Result> Receiver::listen(Now& now) {
    auto& wire = channel_.wire;
    if (!wire.use_line(channel_.settings.line, now)) {
        return std::nullopt;
    }
    if (table_.mode().suits_md2()) {
        mode_ = table_.mode();
    }
    if (const auto taken = reader_.poll(mode_, now)) {
        if (!taken->stored || !mode_.has(MessageMode::both_ways)) {
            return taken->result;
        }
        // Storing the message has called for a scan, which comes before the first look at SR+2.
        received_ = taken->result;
        received_at_ = now.time();
        phase_ = Phase::awaiting_reply;
        return std::nullopt;
    }
    // A message whose end never comes would otherwise spoil the next one too.
    if (has_end_code_ && wire.is_silent_for(std::max(channel_.settings.timeout, wire.patience()), now)) {
        wire.discard_input();
        wire.count_bad_frame();
        return Result::bad_response;
    }
    return std::nullopt;
}

std::optional<Result> Receiver::reply(Now& now) {
    auto& wire = channel_.wire;
    if (phase_ == Phase::awaiting_reply) {
        if (table_.length() == 0) {
            return now.reached(received_at_ + channel_.settings.timeout) ? std::optional{Result::no_response}
                                                                         : std::nullopt;
        }
        if (!now.reached(received_at_ + channel_.settings.reply_delay)) {
            return std::nullopt;
        }
        Buffer message;
        if (!table_.read_message(message)) {
            return Result::bad_length;
        }
        wire.send(message.bytes(), now.time());
        phase_ = Phase::replying;
    }
    // The next message proves that the reply has left.
    if (wire.heard().anything || now.reached(wire.sent_until())) {
        return received_;
    }
    return std::nullopt;
}

} // namespace fbsgw::link
