#include "config/default_paths.hpp"
#include "config/sections.hpp"
#include "disk/text_file.hpp"
#include "program/program.hpp"

#include <sys/un.h>

namespace fbsgw::config {
namespace {

constexpr std::array<std::string_view, 22> file_keys{
    "station", "edition", "state_dir", "control_socket", "ports",  "listen",        "memory",  "instructions",
    "ror",     "program", "scan_time", "counter_words",  "retain", "save_interval", "remotes", "routes",
    "web",     "devices", "tags",      "ladder",         "tables", "mqtt",
};

constexpr std::array editions{link::fbs, link::fbs_early, link::fb};
constexpr std::array edition_names{link::fbs.name, link::fbs_early.name, link::fb.name};
constexpr std::array<std::string_view, 2> word_orders{"low-first", "high-first"};

void read_cpu(const Fields& fields, Setup& setup) {
    setup.edition = editions[fields.get("edition", choice<std::size_t>(edition_names)).value_or(0)];
    link::write_timeout(setup.memory, setup.edition, 1, link::default_timeout);
    if (const auto station = fields.get("station", integer(1, last_station))) {
        setup.memory.word(special::station) = make_word(special::key_55, *station);
    }
    setup.counter_words =
        fields.get("counter_words", choice<modbus::WordOrder>(word_orders)).value_or(setup.counter_words);
}

void read_paths(const Fields& fields, ParseContext& context) {
    const auto path = [&](std::string_view text) { return context.parse_path(text); };
    context.config.control_socket = fields.get("control_socket", path).value_or(default_control_socket);
    if (const auto length = context.config.control_socket.native().size(); length >= sizeof sockaddr_un::sun_path) {
        context.diagnostics.error(fields.position("control_socket"),
                                  "a socket's full path has at most {} characters, not {}",
                                  sizeof sockaddr_un::sun_path - 1, length);
    }
    context.config.store.directory = fields.get("state_dir", path).value_or("");
}

void read_program(const Fields& fields, ParseContext& context) {
    const auto scan_time = fields.get("scan_time", duration(1ms, 1min));
    if (!fields.has("program") && !fields.has("ladder")) {
        fields.forbid("scan_time", "there is no 'program' to scan, and no 'ladder'");
    }
    context.config.setup.ladder.scan_time = scan_time.value_or(program::default_scan_time);
    auto source = fields.get("program", [&](std::string_view text) {
        const auto file = context.parse_path(text);
        return program::Source{file.string(), disk::read_text(file), scan_time.value_or(program::default_scan_time)};
    });
    if (!source) {
        return;
    }
    if (const auto flaw = program::check(*source, context.config.setup.memory, context.config.setup.devices)) {
        const bool may_be_ladder = flaw->is_certain && !source->file.ends_with(".lua");
        const auto* const advice = may_be_ladder ? "; 'program' takes Lua, and a listing goes under 'ladder'" : "";
        context.diagnostics.add({source->file, {flaw->line, 1}, flaw->is_certain, flaw->cause + advice});
    }
    context.config.program = std::move(source);
}

std::unique_ptr<Config> read_file(const std::string& text, const std::filesystem::path& directory,
                                  Diagnostics& diagnostics) {
    const auto root = parse_document(text, diagnostics);
    if (!root) {
        return nullptr;
    }
    if (root->kind == Node::Kind::empty) {
        diagnostics.note({}, "the file sets nothing, so there are no ports and no listeners");
    }
    auto config = std::make_unique<Config>();
    ParseContext context{*config, diagnostics, directory, text, {}, {}};
    const Fields fields{*root, diagnostics, "the file", file_keys};
    const auto section = [&](std::string_view key, void (*read)(const Node&, ParseContext&)) {
        if (const auto* const node = fields.find(key)) {
            read(*node, context);
        }
    };
    // Each may build on those before it, and `memory` has the last word.
    read_cpu(fields, config->setup);
    read_paths(fields, context);
    config->store.save_interval =
        fields.get("save_interval", duration(100ms, 24h)).value_or(config->store.save_interval);
    section("retain", read_retained);
    section("ports", read_ports);
    section("remotes", read_remotes);
    section("listen", read_listeners);
    section("web", read_web);
    section("mqtt", read_mqtt);
    section("ror", read_read_only);
    section("instructions", read_instructions);
    read_devices(fields, context);
    section("tables", read_tables);
    section("ladder", read_ladder);
    section("memory", read_memory);
    section("routes", read_routes);
    read_program(fields, context);
    review_instructions(context);
    note_cycling_writes(context);
    note_overloaded_lines(context);
    review_ladder(context);
    return diagnostics.errors() == 0 ? std::move(config) : nullptr;
}

} // namespace

std::filesystem::path ParseContext::parse_path(std::string_view text) const {
    if (trimmed(text).empty() || text.find_first_of(std::string_view{"\0\n", 2}) != std::string_view::npos) {
        throw BadInput{"{} is not a path", in_quotes(text)};
    }
    return (directory / trimmed(text)).lexically_normal();
}

std::filesystem::path ParseContext::parse_secret_path(std::string_view text) const {
    auto path = parse_path(text);
    const char* const credentials = std::getenv("CREDENTIALS_DIRECTORY");
    const auto credential =
        std::filesystem::path{credentials != nullptr ? credentials : service_credentials} / trimmed(text);
    std::error_code ignored;
    return !exists(path, ignored) && exists(credential, ignored) ? credential : path;
}

std::unique_ptr<Config> load(const std::filesystem::path& file, Diagnostics& diagnostics) {
    try {
        return parse(disk::read_text(file), std::filesystem::absolute(file).parent_path(), diagnostics);
    } catch (const std::exception& failure) {
        diagnostics.add_last(describe_failure(failure));
        return nullptr;
    }
}

std::unique_ptr<Config> parse(const std::string& text, const std::filesystem::path& directory,
                              Diagnostics& diagnostics) {
    try {
        return read_file(text, directory, diagnostics);
    } catch (const Diagnostics::TooMany&) {
        return nullptr;
    }
}

} // namespace fbsgw::config
