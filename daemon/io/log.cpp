#include "io/log.hpp"

#include "base/unicode.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

namespace fbsgw {
namespace {

// Beyond this the oldest are dropped.
constexpr std::size_t queued_lines = 256;

// systemd names the stream that it has given us, which a parent may since have replaced.
bool goes_to_journal() {
    static const bool answer = [] {
        const char* const stream = std::getenv("JOURNAL_STREAM");
        struct stat status{};
        return stream != nullptr && fstat(STDERR_FILENO, &status) == 0 &&
               stream == fmt::format("{}:{}", status.st_dev, status.st_ino);
    }();
    return answer;
}

std::string_view priority_of(Severity severity) {
    constexpr std::array<std::string_view, 3> prefixes{SD_INFO, SD_WARNING, SD_ERR};
    return goes_to_journal() ? prefixes[static_cast<std::size_t>(severity)] : "";
}

} // namespace

LogWriter::LogWriter() {
    spdlog::init_thread_pool(queued_lines, 1);
    spdlog::set_default_logger(spdlog::create_async_nb<spdlog::sinks::stderr_sink_mt>("fbsgwd"));
    spdlog::set_pattern(goes_to_journal() ? "%v" : "%Y-%m-%d %H:%M:%S.%e %l: %v");
}

LogWriter::~LogWriter() {
    // It outlives the thread, since ThreadSanitizer cannot see how the library orders its release.
    const auto logger = spdlog::default_logger();
    spdlog::shutdown();
}

void log(Severity severity, std::string_view text) {
    constexpr std::array levels{spdlog::level::info, spdlog::level::warn, spdlog::level::err};
    spdlog::default_logger_raw()->log(levels[static_cast<std::size_t>(severity)], "{}{}", priority_of(severity),
                                      without_controls(text));
}

void print_plainly(Severity severity, std::string_view text) {
    std::fputs(fmt::format("{}{}\n", priority_of(severity), without_controls(text)).c_str(), stderr);
}

} // namespace fbsgw
