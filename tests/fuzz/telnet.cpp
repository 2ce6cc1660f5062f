// What a device server may send over RFC 2217.
#include "fuzz/targets.hpp"
#include "telnet/com_port.hpp"

namespace fbsgw::fuzz {
namespace {

struct TelnetOutcome {
    telnet::Output data;
    std::vector<link::LineError> errors;
    telnet::Output sent;

    bool operator==(const TelnetOutcome&) const = default;
};

TelnetOutcome hear_from_server(Bytes stream, std::size_t piece_size) {
    TelnetOutcome outcome;
    const auto sink = [&](Bytes bytes, link::LineError error) {
        outcome.data.insert(outcome.data.end(), bytes.begin(), bytes.end());
        outcome.errors.insert(outcome.errors.end(), bytes.size(), error);
    };
    telnet::ComPort port;
    port.set_line({});
    port.begin();
    port.receive(as_bytes("\xFF\xFD\x2C"), sink); // DO COM-PORT-OPTION
    port.output().clear();
    for (Input rest{stream}; !rest.empty();) {
        port.receive(rest.take(piece_size), sink);
    }
    outcome.sent = port.output();
    return outcome;
}

} // namespace

void rfc2217(Input input) {
    const auto piece_size = 1 + input.byte() % 16;
    const auto stream = as_bytes(input.text());
    const auto whole = hear_from_server(stream, stream.size());
    require(whole == hear_from_server(stream, piece_size), "it does not matter where the stream is split");
    require(whole.sent.size() <= stream.size(), "a server gets no more than it sends");
    telnet::Output escaped;
    telnet::put_data(escaped, stream);
    require(same_bytes(hear_from_server(escaped, piece_size).data, stream), "any data passes unchanged");
}

} // namespace fbsgw::fuzz
