#include "base/browser.hpp"

namespace fbsgw {
namespace {

enum class Match : std::uint8_t { no, so_far, yes };

struct ByteRange {
    std::uint8_t lowest;
    std::uint8_t highest = lowest;
};
constexpr ByteRange any_byte{0x00, 0xFF};

// RFC 8446 section 5.1: a handshake record, of any version from SSL 3.0 on.
constexpr std::array<ByteRange, 3> tls_record{{{0x16}, {0x03}, {0x00, 0x04}}};
// RFC 8489 section 5: a Binding or Allocate request, its length, and the magic cookie.
constexpr std::array<ByteRange, 8> stun_request{
    {{0x00}, {0x01, 0x03}, any_byte, any_byte, {0x21}, {0x12}, {0xA4}, {0x42}}};
// RFC 4571 section 2: ICE over TCP puts a length before each message.
constexpr std::size_t ice_length_size = 2;

Match match_bytes(Bytes input, std::span<const ByteRange> pattern) {
    for (std::size_t i = 0; i < std::min(input.size(), pattern.size()); ++i) {
        if (input[i] < pattern[i].lowest || input[i] > pattern[i].highest) {
            return Match::no;
        }
    }
    return input.size() < pattern.size() ? Match::so_far : Match::yes;
}

// RFC 9110 section 5.6.2.
constexpr std::string_view token_characters =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789!#$%&'*+-.^_`|~";

// RFC 9112 sections 2.2 and 3: perhaps empty lines, then a method, a target and the version, with spaces between. A
// target may be longer than any buffer, so one that starts as a path or a URL is proof enough.
Match match_request_line(std::string_view text) {
    constexpr auto none = std::string_view::npos;
    constexpr std::string_view version = " HTTP/";
    const auto method = text.find_first_not_of("\r\n");
    const auto space = text.find_first_not_of(token_characters, method);
    if (space == none) {
        return Match::so_far;
    }
    if (space == method || text[space] != ' ') {
        return Match::no;
    }
    text.remove_prefix(space + 1);
    const std::string_view target{text.begin(), std::ranges::find_if(text, [](char c) { return c <= ' ' || c > '~'; })};
    const auto rest = text.substr(target.size());
    if (target.starts_with('/') || target.find("://") != none || rest.starts_with(version)) {
        return Match::yes;
    }
    return version.starts_with(rest) ? Match::so_far : Match::no;
}

} // namespace

BrowserProtocol browser_protocol_of(Bytes opening) {
    const auto behind_length = opening.subspan(std::min(ice_length_size, opening.size()));
    auto verdict = BrowserProtocol::none;
    for (const auto& [match, protocol] : {std::pair{match_request_line(as_text(opening)), BrowserProtocol::http},
                                          {match_bytes(opening, tls_record), BrowserProtocol::tls},
                                          {match_bytes(opening, stun_request), BrowserProtocol::stun},
                                          {match_bytes(behind_length, stun_request), BrowserProtocol::stun}}) {
        if (match == Match::yes) {
            return protocol;
        }
        verdict = match == Match::so_far ? BrowserProtocol::undecided : verdict;
    }
    return verdict;
}

} // namespace fbsgw
