// What a modem says in command mode, in whichever way its maker has worded it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace fbsgw::modem {

struct Response {
    enum class Kind : std::uint8_t {
        ok,
        error,
        ring,
        connect,
        no_call, // NO CARRIER, BUSY and the like
        text,    // an echo, a value asked for, or chatter
        silence, // never read: it stands for a response that did not come
    };

    Kind kind = Kind::silence;
    std::string text{}; // printable ASCII, in upper case
};

class ResponseReader {
public:
    // A response ends with this byte, or none does.
    std::optional<Response> feed(std::uint8_t byte);

private:
    std::string line_;
};

constexpr bool is_line_end(std::uint8_t byte) {
    return byte == '\r' || byte == '\n';
}

} // namespace fbsgw::modem
