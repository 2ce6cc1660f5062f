// A device whose values all change, and the floor for publishing them.
#include "bench/peers.hpp"

#include <modbus.h>
#include <mosquitto.h>

#include <array>
#include <thread>

namespace fbsgw::bench {

// For one client at a time. Each register counts the reads of it.
void serve_changing(const Arguments& arguments) {
    constexpr unsigned size = 65536;
    auto* const context = modbus_new_tcp("127.0.0.1", arguments.number(0));
    auto* const memory = modbus_mapping_new(0, 0, size, 0);
    int listener = io::checked(modbus_tcp_listen(context, 1), "listen");
    std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
    while (modbus_tcp_accept(context, &listener) >= 0) {
        for (int length = 0; (length = modbus_receive(context, request.data())) > 0;) {
            const unsigned first = make_word(request[8], request[9]);
            for (auto place = first; place < std::min(first + make_word(request[10], request[11]), size); ++place) {
                ++memory->tab_registers[place];
            }
            modbus_reply(context, request.data(), length, memory);
        }
        modbus_close(context);
    }
}

// Every 100 ms, each value on its own topic. It polls nothing.
void publish_only(const Arguments& arguments) {
    mosquitto_lib_init();
    auto* const session = mosquitto_new(nullptr, true, nullptr);
    std::vector<std::string> topics(static_cast<std::size_t>(arguments.number(1)));
    for (std::size_t i = 0; i < topics.size(); ++i) {
        topics[i] = fmt::format("bare/value/meter/v{}", i);
    }
    int result = mosquitto_connect(session, "127.0.0.1", arguments.number(0), 60);
    for (auto [round, due] = std::pair{0U, Time::clock::now()}; result == MOSQ_ERR_SUCCESS; ++round) {
        const auto payload = std::to_string(round);
        for (const auto& topic : topics) {
            mosquitto_publish(session, nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(), 0,
                              true);
        }
        do {
            result = mosquitto_loop(session, 0, 1);
        } while (result == MOSQ_ERR_SUCCESS && mosquitto_want_write(session));
        std::this_thread::sleep_until(due += 100ms);
    }
    throw io::Problem{"the broker has gone"};
}

} // namespace fbsgw::bench
