// libFuzzer's way in. FBSGW_FUZZ names the target, so that one program serves for all.
#include "fuzz/targets.hpp"

#include <map>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    namespace fuzz = fbsgw::fuzz;
    static const auto target = [] {
        const std::map<std::string_view, void (*)(fuzz::Input)> targets{
            {"rtu", fuzz::rtu},
            {"ascii", fuzz::ascii},
            {"tcp", fuzz::tcp},
            {"rtu-tcp", fuzz::rtu_over_tcp},
            {"modbus-udp", fuzz::modbus_udp},
            {"browser", fuzz::browser},
            {"fatek", fuzz::fatek},
            {"high-speed", fuzz::high_speed},
            {"free-protocol", fuzz::free_protocol},
            {"modem", fuzz::modem},
            {"contact", fuzz::contact},
            {"expression", fuzz::expression},
            {"configuration", fuzz::configuration},
            {"stored-memory", fuzz::stored_memory},
            {"control", fuzz::control},
            {"registers", fuzz::registers},
            {"rfc2217", fuzz::rfc2217},
            {"import", fuzz::register_map},
            {"http", fuzz::http},
            {"passwords", fuzz::passwords},
            {"mqtt", fuzz::mqtt_texts},
            {"trace", fuzz::trace_words},
            {"ladder", fuzz::ladder_files},
            {"ladder-scans", fuzz::ladder_scans},
            {"ladder-steps", fuzz::ladder_steps},
            {"ascii-file", fuzz::ascii_file},
            {"run-state", fuzz::run_state},
            {"recorded", fuzz::recorded},
            {"alarm-states", fuzz::alarm_states},
            {"last-good-files", fuzz::last_good_files},
            {"version", fuzz::version},
            {"backup", fuzz::backup},
            {"changes", fuzz::changes},
            {"named-uses", fuzz::named_uses},
            {"program-tests", fuzz::program_tests},
        };
        const char* const name = std::getenv("FBSGW_FUZZ");
        fuzz::require(name != nullptr && targets.contains(name), "FBSGW_FUZZ names a target");
        return targets.at(name);
    }();
    target(fuzz::Input{{data, size}});
    return 0;
}
