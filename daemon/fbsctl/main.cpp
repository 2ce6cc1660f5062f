// fbsctl: the operator's command line.
#include "base/text.hpp"
#include "fbsctl/actions.hpp"
#include "fbsctl/alarms.hpp"
#include "fbsctl/terminal_text.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <sysexits.h>

#include <cstdio>

namespace fbsgw::ctl {
namespace {

void add_view_flags(CLI::App& app, ValueFormat& view) {
    constexpr const char* group = "Views, for get, set, watch, wait and probe";
    auto* const is_signed = app.add_flag("--signed", view.is_signed, "With a sign")->group(group);
    auto* const hex = app.add_flag("--hex", view.hex, "In hex")->excludes(is_signed)->group(group);
    app.add_flag("--float", view.is_float, "As floats, two registers each")->excludes(is_signed, hex)->group(group);
    app.add_flag("--32bit", view.wide, "Two registers each; the same as naming DR100 for R100")->group(group);
    app.add_flag("--high-first", view.high_first, "Two registers each, the high word in the lower one")->group(group);
}

void add_line_options(CLI::App& command, Invocation& invocation) {
    command.add_option("--line", invocation.lines, "As in \"9600 8N1\"")->type_name("LINE")->allow_extra_args(false);
    command.add_option("--protocol", invocation.protocols, "modbus-rtu, modbus-ascii, modbus-tcp or fatek")
        ->type_name("NAME")
        ->allow_extra_args(false);
    command.add_option("--timeout", invocation.timeout, "How long a station may take")->type_name("TIME");
    command.add_flag("--echo", invocation.echo, "The adapter receives its own bytes");
    command.add_flag("--rs485", invocation.rs485, "The kernel switches the direction");
    command.add_option("--ca-file", invocation.ca_file, "For tls://, the device's CA")->type_name("FILE");
    auto* const certificate =
        command.add_option("--cert-file", invocation.cert_file, "For tls://, our certificate")->type_name("FILE");
    certificate->needs(
        command.add_option("--key-file", invocation.key_file, "Its key")->type_name("FILE")->needs(certificate));
}

void add_period_options(CLI::App& command, Invocation& invocation) {
    command.add_option("--since", invocation.since, "As in 03:00, 2026-12-31, \"2026-12-31 03:00\" or 2h")
        ->type_name("TIME");
    command.add_option("--until", invocation.until, "Likewise")->type_name("TIME");
}

void add_export_options(CLI::App& command, Invocation& invocation) {
    command.add_option("PATTERN", invocation.words, "Recorded tags: names, parts of names, or patterns with * and ?")
        ->required();
    add_period_options(command, invocation);
    command.add_option("--every", invocation.every, "A row for each interval, as in 15min, and not for each change")
        ->type_name("TIME");
    command.add_option("--decimal", invocation.decimal, "With comma, semicolons separate the cells")
        ->type_name("point|comma");
    command.add_flag("--utc", invocation.is_utc, "Write the times in UTC");
}

void add_import_options(CLI::App& command, Invocation& invocation) {
    auto& flags = invocation.import_flags;
    const auto option = [&](const char* name, auto& value, const char* type, const char* help) {
        command.add_option(name, value, help)->type_name(type)->allow_extra_args(false);
    };
    command.add_option("FILE", invocation.words, "The map, or - for standard input")->required()->expected(1);
    option("--table", flags.table, "holding|input|coil|discrete", "Where the map names none");
    option("--first-address", flags.first_address, "0|1", "What the map calls address 0 on the wire");
    option("--factor", flags.factor, "multiply|divide", "What a factor does to the raw value");
    option("--order", flags.order, "ABCD|CDAB|BADC|DCBA", "Of values in several registers, where the map gives none");
    option("--column", flags.columns, "KEY=HEADING", "A column by its heading or number, as in address=Register");
    option("--type", flags.types, "NAME=TYPE", "What a type's name means, as in INT=int32");
    option("--decimal", flags.decimal, "point|comma", "The decimal mark");
    option("--length", flags.length, "registers|bytes", "What a length counts");
    option("--halves", flags.halves, "join|keep", "Whether rows such as Power H and Power L are one value");
    option("--code-page", flags.code_page, "NAME", "Of a file that is not Unicode, as in 1250 or BIG5");
    option("--device", flags.device, "NAME", "One of several devices in the map");
}

// For a missing or unknown command, CLI11 says only that one is required.
std::string usage_error(const CLI::App* app, const CLI::Error& error) {
    if (!app->get_subcommands().empty() || dynamic_cast<const CLI::RequiredError*>(&error) == nullptr) {
        return CLI::FailureMessage::simple(app, error);
    }
    const auto words = app->remaining();
    if (words.empty()) {
        return app->help();
    }
    std::vector<std::string_view> names;
    for (const auto* const command : app->get_subcommands({})) {
        names.emplace_back(command->get_name());
    }
    return fmt::format("fbsctl: '{}' is not a command; {}\n", printable(words.front()), suggest(words.front(), names));
}

int carry_out(int argc, char** argv) {
    Invocation invocation;
    CLI::App app{"Shows and controls a running fbsgwd, finds and reads devices, and tests programs.", "fbsctl"};
    app.require_subcommand(1)->fallthrough()->failure_message(usage_error);
    app.add_option("-s,--socket", invocation.socket, "The daemon's control socket")
        ->type_name("PATH")
        ->envname("FBSGW_SOCKET")
        ->capture_default_str();
    app.add_flag("--json", invocation.json, "Print JSON");
    app.set_version_flag("--version", "fbsctl " FBSGW_VERSION);
    add_view_flags(app, invocation.view);

    const auto command = [&](const char* name, const char* summary, void (*action)(const Invocation&)) {
        return app.add_subcommand(name, summary)->callback([&invocation, action] { action(invocation); });
    };
    constexpr const char* elements = "R100, R100 10, R100-R109 or boiler.flow, and as many more as you like";
    command("status", "Show the state of the CPU, and of each port, device and connection", show_status);
    command("tags", "List the tags, with their values and qualities: tags boiler", show_tags)
        ->add_option("PATTERN", invocation.words, "A device, a part of a name, or a pattern with * and ?")
        ->expected(0, 1);
    command("get", "Show relays, registers or tags: get R100 10 boiler.flow", get)
        ->add_option("ELEMENT", invocation.words, elements)
        ->required();
    command("set", "Change relays, registers or a tag: set R100 1 2 3", set)
        ->add_option("ELEMENT", invocation.words,
                     "A tag and its value; or an element, and values for it and those that follow")
        ->required();
    auto* const watching = command("watch", "Like get, and then show each change: watch R100 10 M5", watch);
    watching->add_option("ELEMENT", invocation.words, elements)->required();
    watching->add_option("--interval", invocation.interval, "How often to look")
        ->type_name("TIME")
        ->capture_default_str();
    auto* const waiting = command("wait", "Wait for the daemon, a good tag or a value: wait Y0 1", wait_for_value);
    waiting->add_option("ELEMENT", invocation.words, "An element and its value; or a tag, and perhaps its value")
        ->expected(0, 2);
    waiting->add_option("--timeout", invocation.longest_wait, "Fail after this time")
        ->type_name("TIME")
        ->capture_default_str();
    command("io", "List the inputs and outputs, and whether their devices have confirmed them", show_io);
    command("force", "Hold a relay on or off, or list those that are forced: force X3 1", force)
        ->add_option("RELAY", invocation.words, "The relay and its value")
        ->expected(0, 2);
    auto* const releasing = command("release", "End a force: release X3", release);
    releasing->add_flag("--all", invocation.releases_all, "Every force")
        ->excludes(releasing->add_option("RELAY", invocation.words, "The relay")->expected(0, 1));
    command("alarms", "List the alarms, and whether they are active and acknowledged", show_alarms)
        ->add_option("NAME", invocation.words, "An alarm, or a pattern with * and ?")
        ->expected(0, 1);
    auto* const acknowledging = command("ack", "Acknowledge an alarm: ack dry-run", acknowledge);
    acknowledging->add_flag("--all", invocation.acknowledges_all, "Every alarm")
        ->excludes(
            acknowledging->add_option("NAME", invocation.words, "An alarm, or a pattern with * and ?")->expected(0, 1));
    auto* const drawing = command("ladder", "Draw the ladder, with live values: ladder --network 12", show_ladder);
    auto* const one_network =
        drawing->add_option("--network", invocation.network, "Only this one, from 0")->type_name("N");
    auto* const charts = drawing->add_flag("--charts", invocation.only_charts, "Only the charts of the step ladder");
    drawing->add_option("--uses", invocation.uses, "List where it is read and written")
        ->type_name("ELEMENT")
        ->excludes(one_network, charts->excludes(one_network));
    command("why", "Show what holds an output on, or keeps it off: why Y1", show_why)
        ->add_option("ELEMENT", invocation.words, "An element, some words of its comment, or a tag")
        ->required()
        ->expected(1);
    auto* const listing = command("events", "List what has happened: events Y1 --since 03:00", show_events);
    listing->add_option("PATTERN", invocation.words, "An element, a tag, a device, a kind, or a pattern with * and ?")
        ->expected(0, 1);
    add_period_options(*listing, invocation);
    add_export_options(*command("export", "Print recorded tags as CSV: export 'meter-*.power' --since 7d", export_csv),
                       invocation);
    auto* const tracing = command("trace", "Show each frame as it passes, with its meaning: trace 2", trace);
    tracing->add_option("PORT", invocation.words, "A port's number, a remote's name, or network")->expected(0, 1);
    tracing->add_option("--pcap", invocation.pcap, "Also write a capture for Wireshark")->type_name("FILE");
    command("ports", "List this machine's serial devices, and who holds them", list_ports);
    command("lines", "List this board's GPIO lines and IIO channels, and who holds them", list_lines);
    auto* const probing = command("probe", "Read or write one device: probe /dev/ttyUSB0 5 400001 10", probe);
    probing->add_option("DEVICE", invocation.words, "The device, the station, the first item, and perhaps a count")
        ->required()
        ->expected(3, 4);
    probing->add_option("--write", invocation.values, "Values for that item and those that follow")->type_name("VALUE");
    add_line_options(*probing, invocation);
    auto* const scanning = command("scan", "Search a line for stations, by reading only: scan /dev/ttyUSB0", scan);
    scanning
        ->add_option("DEVICE", invocation.words,
                     "A path, a port of the daemon, or tcp://HOST:PORT; also udp://, tls:// and rfc2217://")
        ->required()
        ->expected(1);
    scanning->add_option("--stations", invocation.stations, "As in 1-32; by default all")->type_name("RANGE");
    scanning->add_flag("--all-lines", invocation.all_lines,
                       "Try the common speeds and framings, until one has stations");
    scanning->add_flag("--devices", invocation.as_devices, "Print a 'devices' section in place of 'instructions'");
    add_line_options(*scanning, invocation);
    add_import_options(
        *command("import", "Turn a register map into a profile: import meter.csv > meter.yaml", import_map),
        invocation);
    auto* const testing = command("test", "Try a program in a simulated plant: test pump.test.yaml", test_program);
    testing->add_option("FILE", invocation.words, "The tests")->required()->expected(1);
    testing->add_option("--junit", invocation.junit, "Also write the results as JUnit XML")->type_name("FILE");
    command("run", "Put the CPU in RUN", run);
    command("stop", "Put the CPU in STOP; the slaves still answer", stop);
    auto* const dialling = command("dial", "Have the modem dial the stored number, or NUMBER this once", dial);
    dialling->add_option("NUMBER", invocation.words, "Digits, # and *, with a comma for each pause");
    dialling->add_flag("--wait", invocation.waits, "Wait for the outcome, and fail unless the call is connected");
    command("hangup", "End the modem's call, or its dialling", hang_up);
    command("reload", "Apply the configuration file as it is now, or print its errors", reload);
    auto* const versions = command("versions", "List the versions of the files", list_versions);
    auto* const comparing = command("diff", "Show what a reload would change and disturb", show_difference);
    comparing->add_option("N", invocation.words, "A version, for what 'rollback N' would")->expected(0, 1);
    auto* const rolling_back = command("rollback", "Take the last change of the files back, and reload", roll_back);
    rolling_back->add_option("N", invocation.words, "The version to go back to")->expected(0, 1);
    rolling_back->add_flag("--force", invocation.takes_errors, "Put the files back even if they have errors");
    command("save", "Write the retentive memory, the events and the trends to the disk now", save);
    auto* const backing_up = command("backup", "Write the retentive memory to a text file", backup);
    backing_up->add_option("FILE", invocation.words, "Without it, the text is printed")->expected(0, 1);
    backing_up->add_flag("--all", invocation.backs_up_all, "A tar.gz with the files, the memory and the versions");
    auto* const restoring = command("restore", "Load a backup: the memory, or all of the gateway", restore);
    restoring->add_option("FILE", invocation.words, "The backup, or - for standard input")->required()->expected(1);
    for (auto* const one : {versions, comparing, rolling_back, restoring}) {
        one->add_option("--config", invocation.config, "The configuration, unless it is the service's")
            ->type_name("FILE");
    }
    for (auto* const one : {rolling_back, restoring}) {
        one->add_option("--allow", invocation.allowed_folders, "Also write in this folder, outside the configuration's")
            ->type_name("FOLDER")
            ->allow_extra_args(false);
    }
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& outcome) {
        return app.exit(outcome) == 0 ? EX_OK : EX_USAGE;
    }
    return EX_OK;
}

} // namespace
} // namespace fbsgw::ctl

int main(int argc, char** argv) {
    try {
        return fbsgw::ctl::carry_out(argc, argv);
    } catch (const std::exception& failure) {
        std::fprintf(stderr, "fbsctl: %s\n", fbsgw::ctl::lines_without_controls(failure.what()).c_str());
        return EXIT_FAILURE;
    }
}
