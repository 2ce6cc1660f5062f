// The configuration file, read and checked.
#pragma once

#include "config/diagnostics.hpp"
#include "config/mqtt.hpp"
#include "config/recorder.hpp"
#include "cpu/setup.hpp"
#include "net/address.hpp"
#include "net/admission.hpp"
#include "net/http_target.hpp"
#include "net/passwords.hpp"
#include "program/source.hpp"
#include "serial/device.hpp"
#include "store/settings.hpp"

#include <filesystem>
#include <map>

namespace fbsgw::config {

struct ListenerSettings {
    enum class Protocol : std::uint8_t { modbus_tcp, modbus_udp, modbus_rtu_tcp, fatek_tcp, fatek_udp };
    static constexpr std::array<std::string_view, 5> protocol_names{"modbus-tcp", "modbus-udp", "modbus-rtu-tcp",
                                                                    "fatek-tcp", "fatek-udp"};

    Protocol protocol = Protocol::modbus_tcp;
    io::Address address;
    fatek::Checksum checksum = fatek::Checksum::check;
    Access access{};
    io::ClientLimits limits{};
    bool replies_to_broadcast = true;
    io::OptionalTls tls{};

    bool operator==(const ListenerSettings&) const = default;

    [[nodiscard]] std::string_view protocol_name() const { return protocol_names[static_cast<std::size_t>(protocol)]; }
    [[nodiscard]] bool is_udp() const { return protocol == Protocol::modbus_udp || protocol == Protocol::fatek_udp; }

    [[nodiscard]] link::Protocol framing() const {
        if (protocol == Protocol::fatek_tcp || protocol == Protocol::fatek_udp) {
            return link::Protocol::fatek;
        }
        return protocol == Protocol::modbus_rtu_tcp ? link::Protocol::modbus_rtu : link::Protocol::modbus_tcp;
    }
};

struct Web {
    io::Address address;
    io::ClientLimits limits;
    io::Hosts hosts;
    io::OptionalTls tls;
    std::shared_ptr<const io::Passwords> passwords; // null for none
    std::vector<std::string> operators{};           // users of the password file
    std::vector<std::string> engineers{};
};

// The bytes of a configuration and of the programs and profiles that it names, by their full paths. Never a secret.
using Files = std::map<std::filesystem::path, std::string>;

struct Config {
    Setup setup;
    std::vector<std::optional<io::DeviceSpec>> port_specs{
        port_count}; // the tty or the socket of each of the setup's ports
    std::vector<ListenerSettings> listeners;
    std::optional<Web> web;
    std::optional<Mqtt> mqtt;
    std::filesystem::path control_socket;
    std::optional<program::LuaSource> program;
    store::StoreSettings store;
    RecorderSettings recorder;
    bool is_realtime = false;
    Files files;
    std::string files_as_text; // for a reload, which makes it away from the loop
};

// Null if the file has errors. These touch no device and no socket. A `copy` stands in for the disk.
std::unique_ptr<Config> load(const std::filesystem::path& file, Diagnostics& diagnostics, const Files* copy = nullptr);
std::unique_ptr<Config> parse(const std::string& text, const std::filesystem::path& directory, Diagnostics& diagnostics,
                              const Files* copy = nullptr);

// For --check: one line for each port or remote that has devices.
std::string describe_loads(const Setup& setup);
// Likewise the outputs, in lines that begin with "outputs on", and what can make the program wait.
std::string describe_outputs(const Config& config);

// Numbers the remotes as they are in `running`, so that a reload disturbs none but those that change. The place of one
// that has gone stays empty until the next reload.
void keep_remotes_in_place(Config& config, std::span<const link::PortOptions> running);

} // namespace fbsgw::config
