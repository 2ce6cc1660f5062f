// fbsctl ports.
#include "base/text.hpp"
#include "fbsctl/actions.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/probing/device_info.hpp"
#include "fbsctl/terminal_text.hpp"
#include "io/json.hpp"

namespace fbsgw::ctl {
namespace {

using control::Json;

Json usb_json(const std::optional<UsbIdentity>& usb) {
    if (!usb) {
        return {};
    }
    // These strings come from the adapter.
    const auto text = [](const std::optional<std::string>& words) { return words ? Json(printable(*words)) : Json(); };
    return {
        {"id", usb->id},
        {"manufacturer", text(usb->manufacturer)},
        {"product", text(usb->product)},
        {"serial", text(usb->serial)},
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

} // namespace

void list_ports(const Invocation& invocation) {
    const auto status = status_if_running(invocation.socket);
    auto list = Json::array();
    std::string text;
    for (const auto& [device, identity] : serial_devices()) {
        const auto usb = usb_json(identity);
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
    print_text("{}", invocation.json ? io::json_text(list, 2) + '\n' : text);
}

} // namespace fbsgw::ctl
