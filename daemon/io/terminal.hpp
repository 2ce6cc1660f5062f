// The terminal controls that libserialport does not offer. All but the plain questions throw Problem.
#pragma once

#include "io/descriptor.hpp"
#include "io/device.hpp"

#include <filesystem>

namespace fbsgw::io {

// Opens and locks it, and changes none of its settings.
Descriptor open_terminal(const std::filesystem::path& path);

bool is_pty(int terminal);

// With marks on, the kernel puts FF 00 before each damaged byte and doubles each true FF.
enum class Marks : std::uint8_t { off, on };

// Lets every byte value pass, whatever the last user left set. Speed and framing stay.
void make_raw(int terminal, Marks marks);
bool is_raw(int terminal);

// A pty cannot do parity or 7 data bits, and the C library fails a request for them unless something else changes with
// it. This clears CLOCAL, which serial clients set and a pty ignores, so that something does.
void prime_for_parity(int pty);

// A driver that cannot do what it was asked for may silently do something else.
Line line_in_use(int terminal);

// Returns the settings that the driver has in fact taken, or nothing if it has no RS-485 mode.
std::optional<Rs485> enable_rs485(int terminal, const Rs485& wanted);

void set_exclusive(int terminal, bool exclusive);
void discard_input(int terminal);
void discard_output(int terminal);

} // namespace fbsgw::io
