// The secrets that can stand in a configuration's own text, and so must be cut out before it is shown or leaves the
// board.
#pragma once

#include <cstdint>
#include <string>

namespace fbsgw::project {

// In place of each. It is not ASCII, so an `init` string that has it does not load, and costs the SIM no try.
inline constexpr std::string_view secret_mark = "‹secret›";

// A file that loads can hold only a SIM's PIN. One that does not may also have a key `password`, or an address with
// one.
enum class Secrets : std::uint8_t { pins, pins_and_passwords };

// Without any, the bytes stay as they are. Otherwise the text is UTF-8.
std::string without_secrets(const std::string& bytes, Secrets kinds);

inline bool lacks_secrets(std::string_view text) {
    return text.find(secret_mark) != std::string_view::npos;
}

// Fills each mark with what `source` has in the same place of the same command, if that is only one value.
std::string with_secrets_of(std::string_view source, std::string_view text);

// Only to check the rest of the file.
std::string with_stand_ins(std::string text);

} // namespace fbsgw::project
