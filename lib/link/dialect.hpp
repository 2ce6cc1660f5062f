// The frames that a table row becomes, which is all that M-BUS and MD0 do differently on the line.
#pragma once

#include "link/protocol.hpp"
#include "link/stations.hpp"
#include "link/table.hpp"

namespace fbsgw::link {

// Every row here has passed check_row(). Values travel one to a word, relays as 0 or 1.

// The Modbus function or FATEK command, for WR+1.
std::uint8_t command_code(Protocol protocol, const Row& row);

// As much of `row` as one request can carry.
Row first_part(Protocol protocol, const Row& row);

void encode_request(Protocol protocol, const Row& row, ConstWords values, Buffer& frame);

// Nothing if `frame` belongs to another station. A read that succeeds fills `values`.
std::optional<Fault> read_answer(Protocol protocol, const Row& row, Bytes frame, fatek::Checksum checksum,
                                 Words values);

} // namespace fbsgw::link
