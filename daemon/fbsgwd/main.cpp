// fbsgwd: reads the configuration, then runs the gateway until it is told to stop.
#include "fbsgwd/gateway.hpp"
#include "fbsgwd/log.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <malloc.h>
#include <sysexits.h>

#include <csignal>

namespace fbsgw {
namespace {

std::unique_ptr<config::Config> load_and_report(const std::string& file) {
    config::Findings findings{file};
    auto config = config::load(file, findings);
    for (const auto& finding : findings.sorted()) {
        // Notes would only hide the errors.
        if (finding.is_error || config) {
            fmt::print(stderr, "{}\n", finding.message());
        }
    }
    return config;
}

void serve(std::unique_ptr<config::Config> config) {
    std::signal(SIGPIPE, SIG_IGN);
    const LogWriter log_writer;
    log(Severity::info, "fbsgwd " FBSGW_VERSION " is starting; memory is not kept across restarts");
    io::Loop loop;
    const auto gateway = std::make_unique<Gateway>(loop, *config);
    config.reset();
    malloc_trim(0); // a large file's tree
    loop.run([&](int signal) {
        if (signal == SIGHUP) {
            log(Severity::warning, "SIGHUP is ignored; restart the daemon to apply a new configuration");
        } else {
            log(Severity::info, "fbsgwd is stopping");
            gateway->shut_down();
        }
    });
}

int run(int argc, char** argv) {
    CLI::App app{"The communication half of a FATEK FBs PLC.", "fbsgwd"};
    std::string file;
    bool check = false;
    app.add_option("-c,--config", file, "The configuration")->type_name("FILE")->required();
    app.add_flag("--check", check, "Check the configuration and its program, then exit");
    app.set_version_flag("--version", "fbsgwd " FBSGW_VERSION);
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& outcome) {
        return app.exit(outcome) == 0 ? EX_OK : EX_USAGE;
    }
    auto config = load_and_report(file);
    if (!config) {
        return EX_CONFIG;
    }
    if (check) {
        fmt::print("{}: OK\n", file);
    } else {
        serve(std::move(config));
    }
    return EX_OK;
}

} // namespace
} // namespace fbsgw

int main(int argc, char** argv) {
    try {
        return fbsgw::run(argc, argv);
    } catch (const std::exception& failure) {
        std::fprintf(stderr, "fbsgwd: %s\n", failure.what());
        return EX_SOFTWARE;
    }
}
