// fbsctl ports.
#include "base/text.hpp"
#include "fbsctl/actions.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/device_info.hpp"

#include <libserialport.h>
#include <nlohmann/json.hpp>

namespace fbsgw::ctl {
namespace {

using control::Json;

// These strings are the adapter's own word.
Json usb_identity(const sp_port* port) {
    int vendor = 0;
    int product = 0;
    if (sp_get_port_usb_vid_pid(port, &vendor, &product) != SP_OK) {
        return {};
    }
    const auto said = [](const char* words) { return words != nullptr ? Json(printable(words)) : Json(); };
    return {
        {"id", fmt::format("{:04x}:{:04x}", vendor, product)},
        {"manufacturer", said(sp_get_port_usb_manufacturer(port))},
        {"product", said(sp_get_port_usb_product(port))},
        {"serial", said(sp_get_port_usb_serial(port))},
    };
}

std::string usb_line(const Json& usb) {
    auto line = "  USB " + usb.at("id").get<std::string>();
    for (const auto* const key : {"manufacturer", "product", "serial"}) {
        line += usb.at(key).is_null() ? "" : "  " + usb.at(key).get<std::string>();
    }
    return line + '\n';
}

std::string holder_words(std::vector<Holder> holders, const Json* ours) {
    if (ours != nullptr && ours->at("problem").is_null()) {
        std::erase_if(holders, [](const Holder& holder) { return holder.name == "fbsgwd"; });
        return fmt::format("held by fbsgwd as port {}{}", label_of(*ours),
                           holders.empty() ? "" : ", but also open in " + to_string(holders));
    }
    const auto wanted = ours != nullptr ? fmt::format("; fbsgwd wants it as port {}", label_of(*ours)) : "";
    if (holders.empty()) {
        return (geteuid() == 0 ? "free" : "free, or held by another user's program, which only root can see") + wanted;
    }
    return "held by " + to_string(holders) + wanted;
}

std::map<std::string, Json> serial_devices() {
    sp_port** ports = nullptr;
    if (sp_list_ports(&ports) != SP_OK) {
        throw io::Problem{"cannot list the serial devices: {}", std::strerror(errno)};
    }
    std::map<std::string, Json> devices;
    for (auto* const* port = ports; *port != nullptr; ++port) {
        devices[sp_get_port_name(*port)] = usb_identity(*port);
    }
    sp_free_port_list(ports);
    return devices;
}

} // namespace

void list_ports(const Invocation& invocation) {
    const auto status = status_if_running(invocation.socket);
    auto list = Json::array();
    std::string text;
    for (const auto& [device, usb] : serial_devices()) {
        const auto names = stable_names(device);
        const auto holders = holders_of(device);
        const auto* const ours = port_with_device(status, device);
        auto& entry = list.emplace_back(Json{{"device", device},
                                             {"names", names},
                                             {"usb", usb},
                                             {"holders", Json::array()},
                                             {"port", ours != nullptr ? ours->at("port") : Json()}});
        for (const auto& [process, name] : holders) {
            entry["holders"].push_back({{"process", process}, {"name", name}});
        }
        text += fmt::format("{}  {}\n{}", device, holder_words(holders, ours), usb.is_null() ? "" : usb_line(usb));
        for (const auto& name : names) {
            text += "  " + printable(name) + '\n';
        }
    }
    if (text.empty()) {
        text = "This machine has no serial device. Plug an adapter in, or enable a UART in the board's settings.\n";
    }
    fmt::print("{}", invocation.json ? list.dump(2, ' ', false, Json::error_handler_t::replace) + '\n' : text);
}

} // namespace fbsgw::ctl
