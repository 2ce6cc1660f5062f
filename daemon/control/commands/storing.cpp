// The commands for the retentive memory and the files. Those that wait for a helper thread put their answer off.
#include "base/text.hpp"
#include "control/commands/handlers.hpp"
#include "recorder/recorder.hpp"

namespace fbsgw::control::commands {
namespace {

void restore_image(const Image& image, std::string_view sender, GatewayControl& gateway,
                   const std::shared_ptr<Reply>& reply) {
    auto left_out = Json::array();
    gateway.runner().handle([&](Cpu& cpu) {
        const auto acting = cpu.events().act_as(sender);
        for (const auto& range : cpu.restore(image)) {
            left_out.push_back(to_string(range));
        }
    });
    const auto restored = answer_with({{"left_out", left_out}});
    if (gateway.retentive_memory().directory().empty()) {
        give(*reply, restored);
        return;
    }
    gateway.retentive_memory().save([restored, reply](const std::string& problem) {
        give(*reply, problem.empty() ? restored : refusal("the values are restored, but not saved: " + problem));
    });
}

// On any thread. It returns what the loop is to do.
std::function<void()> parse_backup(std::string_view text, const std::string& sender, GatewayControl& gateway,
                                   std::shared_ptr<Reply> reply) {
    try {
        const std::shared_ptr image = parse_image(text, ImageChecksum::none);
        return [&gateway, image, sender, reply = std::move(reply)] { restore_image(*image, sender, gateway, reply); };
    } catch (const std::exception& mistake) {
        return [answer = refusal(mistake.what()), reply = std::move(reply)] { give(*reply, answer); };
    }
}

// After the memory, which must not wait for it. A full disk leaves room only for the memory, and that is no failure.
void save_recorder(GatewayControl& gateway, const std::shared_ptr<Reply>& reply) {
    gateway.runner().handle([&](Cpu& /*cpu*/) {
        gateway.recorder()->save([&gateway, reply](const std::string& problem) {
            Json saved{{"saved", gateway.retentive_memory().directory().string()}};
            if (!problem.empty()) {
                saved["recorder_problem"] = problem;
            }
            give(*reply, answer_with(saved));
        });
    });
}

std::optional<std::uint64_t> version_in(const CommandRequest& request, std::string_view name) {
    if (const auto text = request.text(name)) {
        return static_cast<std::uint64_t>(parse_integer(*text, 1, INT64_MAX));
    }
    return std::nullopt;
}

} // namespace

// As for a snapshot, the loop only copies the memory.
CommandAnswer backup(const CommandRequest& request, GatewayControl& gateway) {
    gateway.run_aside([image = gateway.retentive_memory().image(), reply = request.sender.defer()]() mutable {
        auto line = answer_with({{"text", to_text(*image, ImageChecksum::none)}}).json + '\n';
        return [text = LongText{std::move(line)}, reply = std::move(reply)]() mutable {
            reply->give_long(std::move(text));
        };
    });
    return {};
}

CommandAnswer save(const CommandRequest& request, GatewayControl& gateway) {
    auto& memory = gateway.retentive_memory();
    if (memory.directory().empty()) {
        throw BadInput{"nothing is kept, as the configuration has no state_dir"};
    }
    gateway.cpu().events().flush();
    memory.save([&gateway, reply = request.sender.defer()](const std::string& problem) {
        if (problem.empty()) {
            save_recorder(gateway, reply);
        } else {
            give(*reply, refusal(problem));
        }
    });
    return {};
}

CommandAnswer restore(const CommandRequest& request, GatewayControl& gateway) {
    auto text = request.required_text("text");
    const std::string sender{request.sender.name};
    if (text.size() <= longest_text_parsed_on_loop) {
        parse_backup(text, sender, gateway, request.sender.defer())();
    } else {
        gateway.run_aside([&gateway, text = std::move(text), sender, reply = request.sender.defer()]() mutable {
            return parse_backup(text, sender, gateway, std::move(reply));
        });
    }
    return {};
}

CommandAnswer reload(const CommandRequest& request, GatewayControl& gateway) {
    const std::string sender{request.sender.name};
    if (const auto version = version_in(request, "rolled_back_to")) {
        gateway.cpu().events().add("rollback", "daemon",
                                   fmt::format("the files are rolled back to version {}", *version), sender);
    }
    gateway.cpu().events().add("reload", "daemon", "a reload is asked for", sender);
    gateway.reload([reply = request.sender.defer()](const GatewayControl::Reloaded& outcome) {
        if (outcome.errors.empty()) {
            give(*reply, answer_with({{"notes", outcome.notes}}));
            return;
        }
        std::string error = "the file has errors, so nothing has changed:";
        for (const auto& line : outcome.errors) {
            error += '\n' + line;
        }
        give(*reply, answer_with({{"error", error}, {"errors", outcome.errors}}));
    });
    return {};
}

CommandAnswer preview_reload(const CommandRequest& request, GatewayControl& gateway) {
    const auto version = version_in(request, "version");
    gateway.preview_reload(version, [reply = request.sender.defer()](const GatewayControl::ReloadPreview& preview) {
        give(*reply, answer_with({{"errors", preview.outcome.errors},
                                  {"notes", preview.outcome.notes},
                                  {"closed_ports", preview.closed_ports},
                                  {"closed_listeners", preview.closed_listeners},
                                  {"closes_web", preview.closes_web},
                                  {"closes_mqtt", preview.closes_mqtt}}));
    });
    return {};
}

CommandAnswer describe_files(const CommandRequest& request, GatewayControl& gateway) {
    gateway.describe_files([&gateway, reply = request.sender.defer()](const GatewayControl::FilesInUse& files) {
        give(*reply, answer_with({{"configuration", files.configuration.string()},
                                  {"state_dir", gateway.retentive_memory().directory().string()},
                                  {"default_state_dir", files.default_state_dir.string()},
                                  {"checksum", files.checksum},
                                  {"problem", files.problem}}));
    });
    return {};
}

} // namespace fbsgw::control::commands
