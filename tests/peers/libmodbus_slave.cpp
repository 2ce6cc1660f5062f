// A Modbus RTU slave that is all libmodbus. usage: libmodbus_slave DEVICE STATION
//
// At address n, the holding register starts as 1000 + n, the input register is 2000 + n, the coil starts off, and the
// discrete input is on if n divides by 3.
#include <modbus.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv) {
    constexpr int size = 300;
    auto* const line = argc == 3 ? modbus_new_rtu(argv[1], 115200, 'N', 8, 1) : nullptr;
    if (line == nullptr || modbus_set_slave(line, static_cast<int>(std::strtol(argv[2], nullptr, 10))) != 0 ||
        modbus_connect(line) != 0) {
        std::perror("libmodbus_slave");
        return EXIT_FAILURE;
    }
    auto* const memory = modbus_mapping_new(size, size, size, size);
    for (int n = 0; n < size; ++n) {
        memory->tab_registers[n] = static_cast<std::uint16_t>(1000 + n);
        memory->tab_input_registers[n] = static_cast<std::uint16_t>(2000 + n);
        memory->tab_input_bits[n] = n % 3 == 0 ? 1 : 0;
    }
    std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
    while (true) {
        const int length = modbus_receive(line, request.data());
        if (length > 0) {
            modbus_reply(line, request.data(), length, memory);
        } else if (length < 0 && errno < MODBUS_ENOBASE && errno != ETIMEDOUT) {
            return EXIT_SUCCESS; // the line has gone
        }
    }
}
