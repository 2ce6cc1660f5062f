// The commands that deal with files: reload, save, backup and restore.
#include "base/text.hpp"
#include "disk/durable.hpp"
#include "disk/encoding.hpp"
#include "disk/text_file.hpp"
#include "fbsctl/actions.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/terminal_text.hpp"
#include "fbsctl/versions/backup/commands.hpp"
#include "fbsctl/versions/backup/tar.hpp"
#include "memory/image.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::ctl {
namespace {

using control::Json;

void print_outcome(const Invocation& invocation, const Json& reply, std::string_view words) {
    print_text("{}\n", invocation.json ? reply.dump() : words);
}

} // namespace

void reload(const Invocation& invocation) {
    const auto reply = ask_patiently(invocation.socket, {{"command", "reload"}});
    std::string words;
    for (const auto& note : reply.at("notes")) {
        words += note.get<std::string>() + '\n';
    }
    print_outcome(invocation, reply, words + "the configuration is reloaded");
}

void save(const Invocation& invocation) {
    const auto reply = ask_patiently(invocation.socket, {{"command", "save"}});
    auto words = "the memory is saved in " + reply.at("saved").get<std::string>();
    if (reply.contains("recorder_problem")) {
        words += "\nthe events and the recorded tags are NOT saved: " + reply.at("recorder_problem").get<std::string>();
    }
    print_outcome(invocation, reply, words);
}

void backup(const Invocation& invocation) {
    if (invocation.backs_up_all) {
        back_up_all(invocation);
        return;
    }
    const auto reply = ControlClient{invocation.socket}.ask({{"command", "backup"}});
    const auto text = reply.at("text").get<std::string>();
    if (invocation.words.empty() || invocation.words.front() == "-") {
        print_text("{}", invocation.json ? reply.dump() + '\n' : text);
        if (std::fflush(stdout) != 0) {
            io::checked(-1, "write the backup");
        }
        return;
    }
    const auto& name = invocation.words.front();
    write_backup_file(name, text, disk::usual_permissions);
    print_outcome(invocation, {{"file", name}}, "the retentive memory is backed up in " + name);
}

void restore(const Invocation& invocation) {
    const auto& name = invocation.words.front();
    const auto bytes = disk::read_bytes_or_input(name);
    if (looks_like_archive(bytes)) {
        restore_all(invocation, bytes);
        return;
    }
    const auto text = disk::decode_unicode(bytes, name);
    std::unique_ptr<Image> image;
    try {
        image = parse_image(text, ImageChecksum::none);
    } catch (const BadInput& mistake) {
        throw BadInput{"{}, {}; nothing is restored", name, mistake.what()};
    }
    const auto reply =
        ask_patiently(invocation.socket, {{"command", "restore"}, {"text", to_text(*image, ImageChecksum::none)}});
    std::string words = "the memory is restored from " + name;
    for (const auto& range : reply.at("left_out")) {
        words += fmt::format("\n{} stays as it is: it is read-only, or a table of the configuration",
                             range.get<std::string>());
    }
    print_outcome(invocation, reply, words);
}

} // namespace fbsgw::ctl
