// The far ends of serial lines. They send canned frames, so that they cost the same whoever is measured.
#include "bench/peers.hpp"
#include "support/frames.hpp"

#include <fcntl.h>
#include <modbus.h>
#include <poll.h>
#include <sys/prctl.h>

#include <thread>

namespace fbsgw::bench {
namespace {

using test::Frame;

constexpr unsigned bits_per_character = 10;

// One kind of transaction, and the silence that its protocol needs before each frame.
struct Exchange {
    std::size_t request_size;
    std::vector<Frame> replies; // by station for M-BUS, and otherwise station 2's alone
    Duration gap;
};

Frame rtu_reply(unsigned station) {
    return test::rtu(fmt::format("{:02X} 03 FA", station) + test::repeated("0000", registers));
}

Duration character_at(int baud) {
    return baud == 0 ? Duration{} : Duration{1s} * bits_per_character / baud;
}

// Modbus over Serial Line 2.5.1.1, whose character has 11 bits.
Duration rtu_gap(Duration character) {
    return character == Duration{} ? Duration{} : std::max<Duration>(character * 77 / 20, 1750us);
}

// MD0 and MD3 read as much as one of their rows can.
Exchange exchange_for(const std::string& mode, Duration character) {
    if (mode == "clink-md0") {
        return {
            test::fatek_frame("024640R00000").size(), {test::fatek_frame("02460" + test::repeated("0000", 64))}, {}};
    }
    if (mode == "clink-md3") {
        return {7, {test::rtu("B2 02 1F 0000" + test::repeated("0000", 32))}, 2 * character};
    }
    Exchange exchange{8, {}, rtu_gap(character)};
    for (unsigned station = 0; station <= UINT8_MAX; ++station) {
        exchange.replies.push_back(rtu_reply(station));
    }
    return exchange;
}

void put(int line, const Frame& frame) {
    io::checked(static_cast<int>(write(line, frame.bytes.data(), frame.size())), "write");
}

void fill(int line, Frame& frame) {
    for (std::size_t filled = 0; filled < frame.size();) {
        filled += static_cast<std::size_t>(
            io::checked(static_cast<int>(read(line, &frame.bytes[filled], frame.size() - filled)), "read"));
    }
}

// A pty takes no time. So a reply is handed over at the moment when its last byte would have arrived.
class SlaveLine {
public:
    SlaveLine(int descriptor, const Exchange& exchange, Duration character)
        : descriptor_{descriptor}, exchange_{exchange},
          until_reply_ends_{character * static_cast<int>(exchange.request_size + exchange.replies[0].size()) +
                            exchange.gap} {}

    [[nodiscard]] Time due() const { return due_; }

    void take_request() {
        const auto size = read(descriptor_, &request_[filled_], request_.size() - filled_);
        const auto now = Time::clock::now();
        filled_ += static_cast<std::size_t>(io::checked(static_cast<int>(size), "read"));
        if (filled_ < exchange_.request_size) {
            return;
        }
        filled_ = 0;
        due_ = now + until_reply_ends_;
        if (replied_at_ != never) {
            gaps_.push_back(now - replied_at_);
            busy_ += until_reply_ends_ + gaps_.back();
        }
    }

    void reply() {
        replied_at_ = Time::clock::now();
        due_ = never;
        put(descriptor_, exchange_.replies[exchange_.replies.size() == 1 ? 0 : request_[0]]);
    }

    std::string figures() {
        const auto rate = static_cast<double>(gaps_.size()) / in_seconds(busy_);
        return fmt::format(R"({{"count": {}, "rate": {}, "share": {}, "least_gap": {}, "gap": {}}})", gaps_.size(),
                           rate, rate * in_seconds(until_reply_ends_ + exchange_.gap), quantile(gaps_, 0),
                           quantile(gaps_, 0.5));
    }

private:
    int descriptor_;
    const Exchange& exchange_;
    Duration until_reply_ends_;
    std::array<std::uint8_t, 256> request_{};
    std::size_t filled_ = 0;
    Time due_ = never;
    Time replied_at_ = never;
    Duration busy_{}; // without any lateness of this program's own replies
    std::vector<Duration> gaps_;
};

} // namespace

void poll_by_libmodbus(const Arguments& arguments) {
    auto* const line = modbus_new_rtu(arguments.words.at(0).c_str(), 115200, 'N', 8, 1);
    modbus_set_slave(line, 2);
    modbus_set_response_timeout(line, 3600, 0);
    io::checked(modbus_connect(line), "open the line");
    std::array<std::uint16_t, registers> values{};
    while (modbus_read_registers(line, 0, registers, values.data()) == registers) {
    }
}

// The floor: it sleeps in read() until the reply is whole, spins through the gap, and looks at nothing.
void poll_barely(const Arguments& arguments) {
    const auto exchange = exchange_for(arguments.words.at(0), character_at(arguments.number(1)));
    const io::Descriptor line{io::checked(open(arguments.words.at(2).c_str(), O_RDWR | O_NOCTTY), "open the line")};
    const auto request = test::text(std::string(exchange.request_size, '\2'));
    for (auto reply = exchange.replies[0];;) {
        put(line.get(), request);
        fill(line.get(), reply);
        for (const auto quiet_until = Time::clock::now() + exchange.gap; Time::clock::now() < quiet_until;) {
        }
    }
}

void play_master(const Arguments& arguments) {
    const int line = arguments.number(0);
    const auto request = test::rtu("02 03 0000 007D");
    const auto expected = rtu_reply(2);
    auto reply = expected;
    std::vector<Duration> trips;
    const auto start = Time::clock::now();
    for (auto now = start, end = start + arguments.time(1); now < end;) {
        put(line, request);
        fill(line, reply);
        if (reply.first(3) != expected.first(3)) {
            throw io::Problem{"a reply is wrong"};
        }
        const auto began = std::exchange(now, Time::clock::now());
        trips.push_back(now - began);
    }
    const auto rate = static_cast<double>(trips.size()) / in_seconds(Time::clock::now() - start);
    fmt::print(R"({{"count": {}, "rate": {}, "trip": {}}})", trips.size(), rate, quantile(trips, 0.5));
}

// With a BAUD of 0 it replies at once. A request that it leaves unanswered is still there for the next run.
void play_slaves(const Arguments& arguments) {
    constexpr Duration too_short_to_sleep = 200us;
    prctl(PR_SET_TIMERSLACK, 1);
    const auto character = character_at(arguments.number(1));
    const auto exchange = exchange_for(arguments.words.at(0), character);
    std::vector<SlaveLine> lines;
    std::vector<pollfd> waits;
    for (std::size_t place = 3; place < arguments.words.size(); ++place) {
        lines.emplace_back(arguments.number(place), exchange, character);
        waits.push_back({arguments.number(place), POLLIN, 0});
    }
    const auto end = Time::clock::now() + arguments.time(2);
    while (true) {
        auto& next = *std::ranges::min_element(lines, {}, &SlaveLine::due);
        const auto now = Time::clock::now();
        if (now >= next.due()) {
            next.reply();
            continue;
        }
        if (now >= end && next.due() == never) {
            break;
        }
        const auto sleep = std::max<Duration>(std::min(next.due() - too_short_to_sleep, now + 100ms) - now, {});
        const timespec limit{0, static_cast<long>(sleep.count())};
        const auto watched = now < end ? waits.size() : 0;
        ppoll(waits.data(), watched, &limit, nullptr);
        for (std::size_t i = 0; i < watched; ++i) {
            if (waits[i].revents != 0) {
                lines[i].take_request();
            }
        }
    }
    std::string list;
    for (auto& line : lines) {
        list += (list.empty() ? "" : ", ") + line.figures();
    }
    fmt::print("[{}]", list);
}

// Answers any RTU read of registers, with values that change each time. It stops when TIME is over and a whole number
// of passes is complete; a pass begins with station 1's address 0.
void play_meters(const Arguments& arguments) {
    prctl(PR_SET_TIMERSLACK, 1);
    const auto character = character_at(arguments.number(0));
    const int line = arguments.number(3);
    const auto end = Time::clock::now() + arguments.time(2);
    auto request = test::rtu("00 00 0000 0000");
    unsigned requests = 0;
    unsigned passes = 0;
    unsigned words = 0;
    Duration needed{};
    Duration taken{}; // without any lateness of this program's own replies
    fill(line, request);
    for (auto asked_at = Time::clock::now();; ++requests) {
        const bool begins_pass = request.bytes[0] == 1 && word_at(request, 2) == 0;
        const unsigned count = word_at(request, 4);
        const auto reply =
            test::rtu(fmt::format("{:02X} {:02X} {:02X}", request.bytes[0], request.bytes[1], 2 * count) +
                      test::repeated(fmt::format("{:04X}", 0x4000 + requests % 251), count));
        const auto length = character * static_cast<int>(request.size() + reply.size()) + arguments.time(1);
        std::this_thread::sleep_until(asked_at + length);
        const auto replied_at = Time::clock::now();
        put(line, reply);
        if (begins_pass && passes != 0 && replied_at >= end) {
            break;
        }
        fill(line, request);
        asked_at = Time::clock::now();
        passes += begins_pass ? 1U : 0U;
        words += count;
        if (passes != 0) {
            needed += length + rtu_gap(character);
            taken += length + (asked_at - replied_at);
        }
    }
    fmt::print(R"({{"pass": {}, "share": {}, "registers": {}}})", in_seconds(taken) / passes,
               in_seconds(needed) / in_seconds(taken), words);
}

} // namespace fbsgw::bench
