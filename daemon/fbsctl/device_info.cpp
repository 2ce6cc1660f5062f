#include "fbsctl/device_info.hpp"

#include "base/text.hpp"

#include <nlohmann/json.hpp>
#include <unistd.h>

#include <fstream>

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

} // namespace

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
    const auto is_device = [&](const fs::path& descriptor) {
        std::error_code ignored;
        return fs::read_symlink(descriptor, ignored) == wanted;
    };
    std::vector<Holder> holders;
    for (const auto& folder : entries_of("/proc")) {
        const auto process = to_number(folder.filename().native());
        if (process && std::cmp_not_equal(*process, getpid()) &&
            std::ranges::any_of(entries_of(folder / "fd"), is_device)) {
            std::string name;
            std::getline(std::ifstream{folder / "comm"}, name);
            holders.push_back({*process, printable(name)});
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
