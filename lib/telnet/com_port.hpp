// The client's side of RFC 2217, by which a device server's line is set and watched over Telnet.
#pragma once

#include "line/receive_buffer.hpp"
#include "memory/line.hpp"
#include "telnet/codec.hpp"

#include <functional>

namespace fbsgw::telnet {

// For when a server has refused, or has not agreed in time.
inline constexpr std::string_view no_rfc2217 =
    "the server does not speak RFC 2217; turn that on in the server, or use tcp:// if it passes raw bytes";

// Each call may add to output(), which the caller sends and clears.
class ComPort {
public:
    enum class Agreement : std::uint8_t { awaited, given, refused };

    // At each new connection. The line and DTR carry over, and are set once the server agrees.
    void begin();
    // At the end of one.
    void end() { session_ = {}; }

    void receive(Bytes bytes, const std::function<void(Bytes, link::LineError)>& sink);

    [[nodiscard]] bool takes_data() const { return agreement() == Agreement::given && !session_.is_suspended; }
    void send(Bytes frame);
    void discard_output();
    void set_line(const Line& line);
    void set_dtr(bool on);

    [[nodiscard]] Agreement agreement() const { return session_.agreement; }
    [[nodiscard]] bool carrier() const { return session_.carrier; }
    // What the server has done other than it was asked, once. Empty if nothing.
    std::string take_remark();
    [[nodiscard]] Output& output() { return session_.output; }

private:
    enum class Stance : std::uint8_t { off, asked, on };
    using Stances = std::array<Stance, 3>; // of the options that we want

    struct Session {
        Decoder decoder;
        Output output;
        Stances ours{};
        Stances theirs{};
        Agreement agreement = Agreement::awaited;
        bool is_suspended = false;
        bool carrier = false;
        link::LineError error = link::LineError::none; // for the next byte
        std::array<unsigned, 4> unanswered{};          // requests for the speed, data bits, parity and stop bits
        std::string remark;
    };

    void negotiate(Verb verb, std::uint8_t option);
    void agree(bool is_given);
    void take_notice(std::uint8_t command, Bytes value);
    void check_setting(std::uint8_t command, Bytes value);
    void request(std::uint8_t command, unsigned value);

    std::optional<Line> line_;
    bool dtr_ = true;
    Session session_;
};

} // namespace fbsgw::telnet
