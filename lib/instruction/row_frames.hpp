// The messages that a table row becomes, which is all that M-BUS and MD0 do differently on the line.
#pragma once

#include "instruction/table.hpp"
#include "line/protocol.hpp"
#include "master/replies.hpp"

namespace fbsgw::link {

// Every row here has passed check_row(). Values travel one to a word, relays as 0 or 1.

// The Modbus function or FATEK command, for WR+1.
std::uint8_t command_code(Protocol protocol, const Row& row);

// As much of `row` as one request can carry.
Row first_part(Protocol protocol, const Row& row);

void encode_request(Protocol protocol, const Row& row, ConstWords values, Buffer& message);
// `message` is valid, and from the row's station. A read that succeeds fills `values`.
Fault read_answer(Protocol protocol, const Row& row, Bytes message, Words values);

} // namespace fbsgw::link
