// What each of fbsctl's commands does.
#pragma once

#include "config/default_paths.hpp"
#include "control/socket.hpp"
#include "importer/import.hpp"
#include "memory/value_format.hpp"

#include <vector>

namespace fbsgw::ctl {

struct Invocation {
    std::string socket = config::default_control_socket;
    bool json = false;
    ValueFormat view;
    std::vector<std::string> words; // what follows the command
    std::string interval = "100ms";
    std::string longest_wait = "30s";
    bool waits = false;
    bool releases_all = false;
    bool only_charts = false;
    bool acknowledges_all = false;
    std::string pcap;
    std::string junit;
    std::optional<std::string> network;
    std::optional<std::string> uses;
    std::optional<std::string> since;
    std::optional<std::string> until;
    std::optional<std::string> every;
    std::string decimal = "point";
    bool is_utc = false;
    importer::Flags import_flags;

    // For versions, diff, rollback, backup and restore.
    std::string config;
    std::vector<std::string> allowed_folders;
    bool takes_errors = false;
    bool backs_up_all = false;

    // For probe and scan.
    std::vector<std::string> lines;
    std::vector<std::string> protocols;
    std::vector<std::string> values;
    std::string stations;
    std::string timeout;
    bool all_lines = false;
    bool as_devices = false;
    bool echo = false;
    bool rs485 = false;
    // For tls://.
    std::string ca_file;
    std::string cert_file;
    std::string key_file;
};

// These print their result, and throw BadInput or io::Problem.
void show_status(const Invocation& invocation);
void run(const Invocation& invocation);
void stop(const Invocation& invocation);
void dial(const Invocation& invocation);
void hang_up(const Invocation& invocation);

// In values.cpp.
void get(const Invocation& invocation);
void set(const Invocation& invocation);
void watch(const Invocation& invocation);
void wait_for_value(const Invocation& invocation);
void show_tags(const Invocation& invocation);

// In terminals.cpp.
void show_io(const Invocation& invocation);
void force(const Invocation& invocation);
void release(const Invocation& invocation);

// In store_commands.cpp.
void reload(const Invocation& invocation);
void save(const Invocation& invocation);
void backup(const Invocation& invocation);
void restore(const Invocation& invocation);

// In versions/.
void list_versions(const Invocation& invocation);
void show_difference(const Invocation& invocation);
void roll_back(const Invocation& invocation);

// Each in a file of its name.
void show_ladder(const Invocation& invocation);
void show_why(const Invocation& invocation);
void show_events(const Invocation& invocation);
void export_csv(const Invocation& invocation);
void trace(const Invocation& invocation);
void list_ports(const Invocation& invocation);
void list_lines(const Invocation& invocation);
void import_map(const Invocation& invocation);
void test_program(const Invocation& invocation);
void probe(const Invocation& invocation);
void scan(const Invocation& invocation);

} // namespace fbsgw::ctl
