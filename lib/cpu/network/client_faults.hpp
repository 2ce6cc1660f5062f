// What a listener's clients get wrong, counted for the status and put into words for the log.
#pragma once

#include "base/browser.hpp"
#include "line/protocol.hpp"

#include <string>
#include <utility>
#include <vector>

namespace fbsgw {

struct Recognised {
    link::Protocol protocol;
    std::size_t length;
};

// The whole request that `input` opens with, if its protocol is another than `own`.
std::optional<Recognised> foreign_request_at(Bytes input, link::Protocol own);

class ClientFaults {
public:
    struct Counts {
        std::uint64_t bad_frames = 0;
        std::uint64_t wrong_protocol = 0;
        std::uint64_t wrong_station = 0;
        std::uint64_t wrong_address = 0;
    };

    void wrong_sum();
    void malformed(link::Protocol own);
    void exception_reply();
    void foreign_request(link::Protocol seen, bool is_datagram);
    void browser(BrowserProtocol seen);
    void absent_station(std::uint8_t asked, std::uint8_t own);
    // Station 0 without a route, in a protocol in which that is a broadcast.
    void unanswered_broadcast(std::uint8_t own);
    void broadcast_read();
    // The PDU of one of the Modbus functions 01-04.
    void unmapped_read(Bytes request);

    [[nodiscard]] const Counts& counts() const { return counts_; }
    // Empty if there has been none.
    [[nodiscard]] const std::string& last() const { return last_; }

    // Lines for the log. Each cause has one, however often it comes back.
    [[nodiscard]] bool has_news() const { return !news_.empty(); }
    std::vector<std::string> take_news() { return std::exchange(news_, {}); }

private:
    // `cause` is a literal, which tells one cause from another.
    void note(std::uint64_t& count, std::string_view cause, std::string text);

    Counts counts_;
    std::string last_;
    std::vector<std::string_view> causes_seen_;
    std::vector<std::string> news_;
};

} // namespace fbsgw
