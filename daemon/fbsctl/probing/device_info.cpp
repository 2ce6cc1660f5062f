#include "fbsctl/probing/device_info.hpp"

#include "base/text.hpp"

#include <nlohmann/json.hpp>
#include <unistd.h>

#include <cstdio>

namespace fbsgw::ctl {
namespace {

namespace fs = std::filesystem;

// Empty if it cannot be read. A process may end in the midst of this.
std::vector<fs::path> entries_of(const fs::path& folder) {
    std::vector<fs::path> entries;
    std::error_code error;
    for (fs::directory_iterator entry{folder, error}; !error && entry != fs::directory_iterator{};
         entry.increment(error)) {
        entries.push_back(entry->path());
    }
    std::ranges::sort(entries);
    return entries;
}

// The first line of a file in /sys or /proc.
std::optional<std::string> read_attribute(const fs::path& path) {
    auto* const file = std::fopen(path.c_str(), "re");
    if (file == nullptr) {
        return std::nullopt;
    }
    std::string text(256, '\0');
    text.resize(std::fread(text.data(), 1, text.size(), file));
    std::fclose(file);
    return text.substr(0, text.find('\n'));
}

// That of the nearest USB device above it.
std::optional<UsbIdentity> usb_identity(fs::path folder) {
    for (; folder.has_relative_path(); folder = folder.parent_path()) {
        if (const auto vendor = read_attribute(folder / "idVendor")) {
            return UsbIdentity{*vendor + ':' + read_attribute(folder / "idProduct").value_or(""),
                               read_attribute(folder / "manufacturer"), read_attribute(folder / "product"),
                               read_attribute(folder / "serial")};
        }
    }
    return std::nullopt;
}

} // namespace

// Consoles and ptys are virtual, and a UART of type 0 is a place that the driver keeps for one.
std::map<std::string, std::optional<UsbIdentity>> serial_devices() {
    std::map<std::string, std::optional<UsbIdentity>> devices;
    for (const auto& link : entries_of("/sys/class/tty")) {
        std::error_code ignored;
        const auto folder = (link.parent_path() / fs::read_symlink(link, ignored)).lexically_normal();
        if (!folder.native().starts_with("/sys/devices/virtual/") && read_attribute(folder / "type") != "0") {
            devices["/dev/" + link.filename().string()] = usb_identity(folder);
        }
    }
    return devices;
}

fs::path real_path(const fs::path& path) {
    std::error_code error;
    const auto real = fs::weakly_canonical(path, error);
    return error ? path : real;
}

std::vector<std::string> stable_names(const fs::path& device) {
    std::vector<std::string> names;
    for (const auto* const folder : {"/dev/serial/by-id", "/dev/serial/by-path"}) {
        for (const auto& link : entries_of(folder)) {
            std::error_code ignored;
            if (real_path(link.parent_path() / fs::read_symlink(link, ignored)) == real_path(device)) {
                names.push_back(link);
            }
        }
    }
    return names;
}

std::vector<Holder> holders_of(const fs::path& device) {
    const auto wanted = real_path(device);
    const auto makers_lock = real_path(device.native() + ".lock");
    const auto has_open = [](const fs::path& process, const fs::path& file) {
        return std::ranges::any_of(entries_of(process / "fd"), [&](const fs::path& descriptor) {
            std::error_code ignored;
            return fs::read_symlink(descriptor, ignored) == file;
        });
    };
    std::vector<Holder> holders;
    for (const auto& folder : entries_of("/proc")) {
        const auto process = to_number(folder.filename().native());
        if (process && std::cmp_not_equal(*process, getpid()) && has_open(folder, wanted) &&
            !has_open(folder, makers_lock)) {
            holders.push_back({*process, printable(read_attribute(folder / "comm").value_or(""))});
        }
    }
    return holders;
}

std::string to_string(const std::vector<Holder>& holders) {
    std::string text;
    for (const auto& [process, name] : holders) {
        text += fmt::format("{}{} (process {})", text.empty() ? "" : ", ", name, process);
    }
    return text;
}

const control::Json* port_with_device(const control::Json& status, const std::string& name) {
    if (status.is_null()) {
        return nullptr;
    }
    for (const auto* const list : {"ports", "remotes"}) {
        for (const auto& port : status.at(list)) {
            const auto device = port.at("device").get<std::string>();
            if (label_of(port) == name || device == name ||
                (device.starts_with('/') && real_path(device) == real_path(name))) {
                return &port;
            }
        }
    }
    return nullptr;
}

std::string label_of(const control::Json& port) {
    return port.contains("name") ? port.at("name").get<std::string>() : port.at("port").dump();
}

} // namespace fbsgw::ctl
