// Two modems and their exchange in real time, for the end-to-end tests.
//
//     modem_pair FD FD      the near ends of two ptys
//
// Each line on standard input is answered with the state of both modems, after doing what it says: "cut" breaks the
// line, "busy" makes the first modem's next call meet a busy tone, and "dtr 0" and "dtr 1" set its DTR.
#include "peers/exchange.hpp"

#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <utility>

namespace {

using namespace fbsgw;

void obey(const std::string& order, test::Exchange& exchange) {
    if (order == "cut") {
        exchange.cut_line();
    } else if (order == "busy") {
        exchange.modems[0].quirks.dial_results.emplace_back("BUSY");
    } else if (order.starts_with("dtr ")) {
        exchange.modems[0].set_dtr(order.ends_with('1'));
    }
    constexpr std::array states{"unpowered", "on-hook", "calling", "answering", "online", "online-command"};
    for (const auto& modem : exchange.modems) {
        std::cout << states[static_cast<std::size_t>(modem.state())] << ' ' << modem.stray.size() << ' '
                  << (modem.dialled.empty() ? "-" : modem.dialled.back().command) << ' ';
    }
    std::cout << '\n' << std::flush;
}

void tend(const pollfd& modem_line, test::Hayes& modem, Time now) {
    std::array<char, 1024> bytes{};
    if (const auto size = (modem_line.revents & POLLIN) != 0 ? read(modem_line.fd, bytes.data(), bytes.size()) : 0;
        size > 0) {
        modem.receive({bytes.data(), static_cast<std::size_t>(size)}, now);
    }
    if (const auto size = write(modem_line.fd, modem.to_computer.data(), modem.to_computer.size()); size > 0) {
        modem.to_computer.erase(0, static_cast<std::size_t>(size));
    }
}

} // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        return 2;
    }
    test::Exchange exchange;
    exchange.dial_time = exchange.handshake_time = 200ms;
    exchange.ring_period = 500ms;
    std::array<pollfd, 3> watched{{{std::atoi(argv[1]), POLLIN, 0}, {std::atoi(argv[2]), POLLIN, 0}, {0, POLLIN, 0}}};
    while (poll(watched.data(), watched.size(), 2) >= 0) {
        const auto now = Time::clock::now();
        exchange.poll(now);
        tend(watched[0], exchange.modems[0], now);
        tend(watched[1], exchange.modems[1], now);
        if (std::string order; watched[2].revents != 0) {
            if (!std::getline(std::cin, order)) {
                return 0;
            }
            obey(order, exchange);
        }
    }
    return 1;
}
