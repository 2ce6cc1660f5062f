// The free protocol of MD1 and MD2: its SR table, and how its messages are found and stored.
#pragma once

#include "master/channel.hpp"

#include <vector>

namespace fbsgw::link {

inline constexpr std::size_t longest_message = 511;

// A code of 0 is no code.
struct Codes {
    std::uint8_t start = 0;
    std::uint8_t end = 0;
};

// SR+0.
struct MessageMode {
    static constexpr std::uint8_t both_ways = 0x01;
    static constexpr std::uint8_t keeps_damaged = 0x80;

    std::uint8_t bits = 0;

    [[nodiscard]] bool has(std::uint8_t flag) const { return (bits & flag) != 0; }
    [[nodiscard]] bool suits_md2() const { return (bits & ~(both_ways | keeps_damaged)) == 0; }
    [[nodiscard]] bool suits_md1() const { return suits_md2() && bits != keeps_damaged; }
};

// The table at the start of `words`, which reach to the end of the area that it lies in.
class MessageTable {
public:
    static constexpr std::size_t header_size = 3;

    explicit MessageTable(ConstWords words) : words_{words} {}

    [[nodiscard]] MessageMode mode() const { return {low_byte(words_[0])}; }
    [[nodiscard]] Codes codes() const { return {high_byte(words_[1]), low_byte(words_[1])}; }
    [[nodiscard]] std::size_t length() const { return words_[2]; }

    // False if the length is 0, above 511 or past the end of the area.
    bool read_message(Buffer& message) const;

private:
    ConstWords words_;
};

std::vector<std::uint16_t> encode_message_table(MessageMode mode, Codes codes, Bytes message);

// `idle` says that the line has been silent for the message gap. A frame longer than 511 bytes may be unfinished.
FrameBounds find_message(Codes codes, Bytes input, bool idle);

// Takes messages off the wire and puts them at WR+8. Where the head of a message has been dropped, it drops the tail.
class MessageReader {
public:
    // `store` is WR+8 and the room behind it.
    MessageReader(Channel& channel, Words store) : channel_{channel}, store_{store} {}

    void use(Codes codes);
    [[nodiscard]] bool has_end_code() const { return codes_.end != 0; }

    // The next message, once it is complete. `stored` tells whether it is now at WR+8.
    struct Taken {
        Fault fault;
        bool stored;
    };
    std::optional<Taken> poll(MessageMode mode, Now& now);

    // MD1, at its time-out. If the input ends inside a message, the rest is dropped when it comes.
    void drop_input(Time now);
    // MD2, before each poll(). True if it has dropped a message whose end never came.
    bool drop_abandoned(Now& now);
    // MD1, before its request: drops what has come. False while it is better to wait for the end of that.
    bool prepare_for_reply(Time latest, Now& now);

private:
    [[nodiscard]] bool ends_inside_message(const DroppedInput& dropped, Time now) const;
    void note_dropped_input(Time now);
    bool skip_tail(Now& now);

    Channel& channel_;
    Words store_;
    Codes codes_;
    bool has_skipped_tail_ = false; // since use()
    Time last_message_at_{};
    std::string last_trailer_; // what came behind the last reply
    bool device_is_talking_ = false;
    std::size_t pause_at_ = 0; // where the unfinished message has had a long pause
};

} // namespace fbsgw::link
