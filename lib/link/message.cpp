#include "link/message.hpp"

namespace fbsgw::link {
namespace {

// The offset of `code` at or after `from`, or the size of `input`.
std::size_t find(Bytes input, std::uint8_t code, std::size_t from) {
    return std::min(as_text(input).find(static_cast<char>(code), from), input.size());
}

} // namespace

bool MessageTable::read_message(Buffer& message) const {
    if (length() == 0 || length() > longest_message || header_size + length() > words_.size()) {
        return false;
    }
    message.clear();
    for (const auto word : words_.subspan(header_size, length())) {
        message.push(low_byte(word));
    }
    return true;
}

std::vector<std::uint16_t> encode_message_table(MessageMode mode, Codes codes, Bytes message) {
    std::vector<std::uint16_t> words(MessageTable::header_size + message.size());
    words[0] = mode.bits;
    words[1] = make_word(codes.start, codes.end);
    words[2] = static_cast<std::uint16_t>(message.size());
    std::ranges::copy(message, words.begin() + MessageTable::header_size);
    return words;
}

// The data may be binary, so a start code inside a message is only data.
Cut cut_message(Codes codes, Bytes input, bool idle) {
    const auto noise = codes.start != 0 ? find(input, codes.start, 0) : 0;
    const auto rest = input.subspan(noise);
    if (codes.end != 0) {
        if (const auto end = find(rest, codes.end, codes.start != 0 ? 1 : 0); end < rest.size()) {
            return {noise, end + 1};
        }
    }
    return {noise, rest.size() > longest_message || (idle && codes.end == 0) ? rest.size() : 0};
}

void MessageReader::begin(Codes codes) {
    codes_ = codes;
    inside_overlong_ = false;
}

std::optional<MessageReader::Taken> MessageReader::poll(MessageMode mode, Now& now) {
    auto& wire = channel_.wire;
    if (inside_overlong_ && !skip_rest(now)) {
        return std::nullopt;
    }
    const bool idle = codes_.end == 0 && wire.is_silent_for(channel_.settings.message_gap, now);
    const auto received = wire.take(cut_message(codes_, wire.input(), idle));
    if (!received) {
        return std::nullopt;
    }
    // There is no checksum to tell it from the other side's message.
    if (wire.is_damaged_echo()) {
        wire.count_bad_frame();
        now.wake_at(now.time());
        return std::nullopt;
    }
    const auto message = received->frame;
    if (message.size() > longest_message || message.size() >= store_.size()) {
        inside_overlong_ = codes_.end != 0 ? message.back() != codes_.end : !idle;
        wire.count_bad_frame();
        return Taken{{Fault::Kind::too_long}, false};
    }
    const bool stored = !received->damaged || mode.has(MessageMode::keeps_damaged);
    if (stored) {
        std::ranges::copy(message, store_.begin() + 1);
        store_[0] = static_cast<std::uint16_t>(message.size());
        channel_.memory.mark_written();
    }
    if (received->damaged) {
        wire.count_bad_frame();
        return Taken{{Fault::Kind::line_error, static_cast<std::uint8_t>(wire.heard().error)}, stored};
    }
    wire.count_good_frame();
    return Taken{{}, stored};
}

// Drops the tail of a message that was too long, so that it is not taken for the next one. True at its end.
bool MessageReader::skip_rest(Now& now) {
    auto& wire = channel_.wire;
    const auto input = wire.input();
    const auto end = codes_.end != 0 ? find(input, codes_.end, 0) : input.size();
    wire.take({std::min(end + 1, input.size()), 0});
    const auto silence = codes_.end != 0 ? channel_.settings.timeout : channel_.settings.message_gap;
    inside_overlong_ = end == input.size() && !now.reached(wire.last_heard() + silence);
    return !inside_overlong_;
}

} // namespace fbsgw::link
