// fbsgwd: reads the configuration, then runs the gateway until it is told to stop.
#include "control/status/status.hpp"
#include "fbsgwd/gateway.hpp"
#include "fbsgwd/safe_outputs.hpp"
#include "fbsgwd/service.hpp"
#include "io/log.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <malloc.h>
#include <sysexits.h>

#include <csignal>
#include <cstdlib>
#include <cstring>

namespace fbsgw {
namespace {

using Occasion = config::Diagnostics::Occasion;

LoadedFiles load_and_report(const std::string& file, Occasion occasion) {
    auto loaded = load_files(file, occasion);
    if (occasion == Occasion::start) {
        take_unfinished_work(loaded, file, {});
    }
    for (const auto& error : loaded.errors) {
        print_plainly(Severity::error, error);
    }
    for (const auto& note : loaded.notes) {
        print_plainly(Severity::warning, note);
    }
    return loaded;
}

LoadedFiles load_last_good_files(const std::string& file) {
    const auto copy = project::find_last_good_files(file);
    if (!copy) {
        return {};
    }
    auto loaded = load_files(file, Occasion::start, &*copy);
    if (loaded.config) {
        print_plainly(Severity::error, file + " has errors, so the daemon starts from its copy of the last good files");
    }
    return loaded;
}

void serve(const std::string& file, LoadedFiles loaded, const std::string& start_error) {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN); // a file size limit is one more way for a disk to be full
    // The helper threads are too idle to need heaps of their own. But a real-time loop must not wait for their lock.
    if (!loaded.config->is_realtime) {
        mallopt(M_ARENA_MAX, 1);
    }
    const LogWriter log_writer;
    log(Severity::info, "fbsgwd " FBSGW_VERSION " is starting");
    io::Loop loop;
    const auto gateway = std::make_unique<Gateway>(loop, file, loaded, start_error);
    loaded = {};
    malloc_trim(0); // a large file's tree
    Service service{loop, [&] { return summary_of(*gateway); }};
    loop.run([&](int signal) {
        if (signal == SIGHUP) {
            Service::report_reloading();
            gateway->reload([&](const Gateway::Reloaded& /*outcome*/) { service.report_ready(); });
        } else {
            log(Severity::info, "fbsgwd is stopping");
            service.report_stopping();
            gateway->shut_down();
        }
    });
    gateway->close();
}

// glibc follows a change of /etc/localtime only while TZ is not set. For the time before any thread has started.
void forget_default_time_zone() {
    const char* const zone = std::getenv("TZ");
    if (zone != nullptr && (std::strcmp(zone, "/etc/localtime") == 0 || std::strcmp(zone, ":/etc/localtime") == 0)) {
        unsetenv("TZ");
    }
}

int run(int argc, char** argv) {
    CLI::App app{"A serial gateway that stands in for the CPU of a FATEK FBs PLC.", "fbsgwd"};
    std::string file;
    bool check = false;
    bool safe_outputs = false;
    app.add_option("CONFIG,-c,--config", file, "The configuration")->type_name("FILE")->required();
    app.add_flag("--check", check, "Check the configuration and the files that it names, then exit");
    app.add_flag("--safe-outputs", safe_outputs, "Set the outputs of a daemon that has died safe, then exit")
        ->excludes("--check");
    app.set_version_flag("--version", "fbsgwd " FBSGW_VERSION);
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& outcome) {
        return app.exit(outcome) == 0 ? EX_OK : EX_USAGE;
    }
    if (safe_outputs) {
        return make_outputs_safe(file);
    }
    auto loaded = load_and_report(file, check ? Occasion::check : Occasion::start);
    const auto first_error = loaded.errors.empty() ? "" : loaded.errors.front();
    if (!loaded.config && !check) {
        loaded = load_last_good_files(file);
    }
    if (!loaded.config) {
        return EX_CONFIG;
    }
    if (check) {
        const auto& config = *loaded.config;
        fmt::print("{}{}{}: OK\n", config::describe_loads(config.setup), config::describe_outputs(config), file);
    } else {
        serve(file, std::move(loaded), first_error);
    }
    return EX_OK;
}

} // namespace
} // namespace fbsgw

int main(int argc, char** argv) {
    fbsgw::forget_default_time_zone();
    try {
        return fbsgw::run(argc, argv);
    } catch (const std::exception& failure) {
        fbsgw::print_plainly(fbsgw::Severity::error, std::string{"fbsgwd: "} + failure.what());
        return dynamic_cast<const fbsgw::store::InUse*>(&failure) != nullptr ? EX_UNAVAILABLE : EX_SOFTWARE;
    }
}
