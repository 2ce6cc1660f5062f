// The result codes that an instruction leaves in the high byte of WR+0.
#pragma once

#include <cstdint>
#include <string_view>

namespace fbsgw::link {

enum class Result : std::uint8_t {
    ok = 0x0,
    bad_length = 0x2,
    bad_command = 0x3,
    bad_type = 0x4,
    bad_reference = 0x5,
    mixed_types = 0x6,
    bad_port = 0x7,
    bad_table = 0x8,
    no_response = 0xA,
    bad_response = 0xB,
};

constexpr std::string_view describe(Result result) {
    switch (result) {
    case Result::ok: return "success";
    case Result::bad_length: return "data length error";
    case Result::bad_command: return "command code error";
    case Result::bad_type: return "data type error";
    case Result::bad_reference: return "reference or station number error";
    case Result::mixed_types: return "relays paired with registers";
    case Result::bad_port: return "port error";
    case Result::bad_table: return "invalid communication program";
    case Result::no_response: return "no response";
    case Result::bad_response: return "communication error";
    }
    return "unknown result";
}

} // namespace fbsgw::link
