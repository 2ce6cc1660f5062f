#include "fbsgwd/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

namespace fbsgw {
namespace {

// Beyond this the oldest are dropped.
constexpr std::size_t queued_lines = 512;

} // namespace

LogWriter::LogWriter() {
    spdlog::init_thread_pool(queued_lines, 1);
    spdlog::set_default_logger(spdlog::create_async_nb<spdlog::sinks::stderr_sink_mt>("fbsgwd"));
    spdlog::set_pattern("%Y-%m-%d %H:%M:%S.%e %l: %v");
}

LogWriter::~LogWriter() {
    spdlog::shutdown();
}

void log(Severity severity, std::string_view text) {
    constexpr std::array levels{spdlog::level::info, spdlog::level::warn, spdlog::level::err};
    spdlog::default_logger_raw()->log(levels[static_cast<std::size_t>(severity)], text);
}

} // namespace fbsgw
