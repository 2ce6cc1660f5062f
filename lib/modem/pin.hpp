// Finds the commands in an init string that give the SIM a PIN, since each of those may cost one of its three tries.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace fbsgw::modem {

// What starts an extended command: V.250's +, and the makers' own signs.
inline constexpr std::string_view extended_signs = "+^#$*%!@";

// Stands for a PIN wherever it is remembered. Quotes, spaces and letter case do not change it.
using PinChecksum = std::uint32_t;

struct Pin {
    enum class Use : std::uint8_t {
        unlock,  // +CPIN with a PIN
        unblock, // +CPIN with a PUK and a new PIN
        manage,  // +CLCK, +CPWD and the like, which need an unlocked SIM
    };

    Use use;
    PinChecksum checksum;
};

struct CommandLine {
    std::string body; // without its AT
    std::optional<Pin> pin{};
};

// Gives each command with a PIN a line of its own, so that a result code can only be about that command.
std::vector<CommandLine> split_at_pins(std::string_view body);

} // namespace fbsgw::modem
