// An I/O module on a paced line. It changes an input at random moments, and times the output that follows it.
#include "bench/peers.hpp"
#include "support/frames.hpp"

#include <sys/prctl.h>

#include <random>
#include <thread>

namespace fbsgw::bench {
namespace {

constexpr Duration module_character = 10'000'000'000ns / 115200;
constexpr Duration module_gap = 1750us; // Modbus over Serial Line 2.5.1.1, before a reply as before a request

// Function 02 for 8 inputs, and function 05. A reply counts from its last byte, and a write from its request's.
constexpr Duration input_request = 8 * module_character;
constexpr Duration input_reply = module_gap + 6 * module_character;
constexpr Duration input_cycle = input_request + input_reply + module_gap;
// A master that only polls the inputs sees a change after half a cycle on average, and then writes at once.
constexpr Duration least_reaction = input_cycle / 2 + input_reply + module_gap + 8 * module_character;

test::Frame take_module_request(int line) {
    test::Frame request;
    const auto is_whole = [&] { return request.size() >= 8 && (request.bytes[1] != 15 || request.size() >= 10); };
    while (!is_whole()) {
        std::array<std::uint8_t, 16> bytes{};
        const auto size = io::checked(static_cast<int>(read(line, bytes.data(), bytes.size())), "read");
        request.bytes.insert(request.bytes.end(), bytes.begin(), bytes.begin() + size);
    }
    return request;
}

// The reply. The module has 8 inputs, of which only the first changes, and 8 coils.
test::Frame serve_module_request(const test::Frame& request, unsigned inputs, unsigned& coils) {
    const auto function = request.bytes[1];
    const unsigned first = word_at(request, 2);
    if (function == 1 || function == 2) {
        return test::rtu(fmt::format("01 {:02X} 01 {:02X}", function, function == 1 ? coils : inputs));
    }
    const unsigned mask = function == 5 ? 1U << first : ((1U << word_at(request, 4)) - 1) << first;
    const unsigned values = function == 5 ? request.bytes[4] * mask / 0xFF : unsigned{request.bytes[7]} << first;
    coils = (coils & ~mask) | (values & mask);
    return test::rtu(to_hex_bytes(request.first(6)));
}

} // namespace

void play_module(const Arguments& arguments) {
    constexpr Duration too_short_to_sleep = 200us;
    prctl(PR_SET_TIMERSLACK, 1);
    const int line = arguments.number(1);
    const auto end = Time::clock::now() + arguments.time(0);
    std::mt19937 engine{std::random_device{}()};
    std::uniform_int_distribution<int> pause_in_microseconds{10'000, 40'000};
    unsigned input = 0;
    unsigned coils = 0;
    auto changes_at = Time::clock::now() + 200ms;
    std::vector<Duration> reactions;
    Duration total{};
    while (Time::clock::now() < end) {
        const auto request = take_module_request(line);
        const auto heard_at = Time::clock::now() + static_cast<int>(request.size()) * module_character;
        const auto new_input = heard_at >= changes_at ? input ^ 1U : input;
        const auto reply = serve_module_request(request, new_input, coils);
        if (new_input != input && (coils & 1U) == new_input) {
            total += reactions.emplace_back(heard_at - changes_at);
            input = new_input;
            changes_at = heard_at + pause_in_microseconds(engine) * 1us;
        }
        const auto due = heard_at + module_gap + static_cast<int>(reply.size()) * module_character;
        std::this_thread::sleep_until(due - too_short_to_sleep);
        while (Time::clock::now() < due) {
        }
        io::checked(static_cast<int>(write(line, reply.bytes.data(), reply.size())), "write");
    }
    fmt::print(R"({{"mean": {}, "slow": {}, "least": {}}})",
               1e6 * in_seconds(total) / static_cast<double>(reactions.size()), quantile(reactions, 0.95),
               1e6 * in_seconds(least_reaction));
}

} // namespace fbsgw::bench
