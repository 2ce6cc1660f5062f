#include "project/last_good_files.hpp"

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "disk/durable.hpp"
#include "disk/text_file.hpp"
#include "io/log.hpp"
#include "project/unfinished.hpp"
#include "project/version_folder.hpp"
#include "store/live_memory.hpp"

#include <cstdlib>
#include <sstream>

namespace fbsgw::project {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view files_header = "fbsgw-files: 1\n";
constexpr const char* copy_name = "last-good-files";

std::string end_line_for(std::string_view text) {
    return fmt::format("end: {:08X}\n", crc32(as_bytes(text)));
}

// In RAM, from the file to its state directory, as a broken file may no longer name that.
fs::path link_for(const fs::path& file) {
    return store::live_path_for(fs::absolute(file), "state");
}

std::vector<fs::path> likely_state_directories(const fs::path& file) {
    std::vector<fs::path> directories;
    if (store::is_our_file(link_for(file))) {
        directories.push_back(link_for(file));
    }
    directories.push_back(state_directory_named_in(file));
    directories.push_back(default_state_directory());
    std::erase(directories, fs::path{});
    return directories;
}

// Blocks. An older copy must not outlive a failure, or a start would run files that have been replaced.
std::string save_copy(const fs::path& copy, const config::Files& files) {
    try {
        const auto text = to_text(files);
        std::error_code missing;
        if (fs::file_size(copy, missing) != text.size() || disk::read_bytes(copy) != text) {
            disk::replace(copy, text);
            static_cast<void>(disk::read_bytes(copy)); // which refuses one that is too large to be of use
        }
        return {};
    } catch (const std::exception& failure) {
        std::error_code ignored;
        fs::remove(copy, ignored);
        return failure.what();
    }
}

// Blocks.
std::string save_version(const fs::path& directory, const Version& version) {
    try {
        VersionFolder{directory}.add(version);
        return {};
    } catch (const std::exception& failure) {
        return failure.what();
    }
}

} // namespace

std::string to_text(const config::Files& files) {
    std::string text{files_header};
    for (const auto& [path, bytes] : files) {
        append(text, {std::to_string(bytes.size()), " ", path.native(), "\n", bytes, "\n"});
    }
    return text + end_line_for(text);
}

config::Files parse_files(std::string_view text) {
    auto rest = text.substr(0, text.size() - std::min(text.size(), end_line_for("").size()));
    if (!rest.starts_with(files_header) || !text.ends_with(end_line_for(rest))) {
        throw BadInput{"it is damaged, or in the format of a later fbsgw"};
    }
    rest.remove_prefix(files_header.size());
    config::Files files;
    while (!rest.empty()) {
        const auto line = rest.substr(0, rest.find('\n'));
        const auto space = line.find(' ');
        const auto size = to_long_number(line.substr(0, space));
        if (!size || space == std::string_view::npos || *size > rest.size() || line.size() + *size + 2 > rest.size()) {
            throw BadInput{"{} is no heading of a file", in_quotes(line)};
        }
        rest.remove_prefix(line.size() + 1);
        const auto bytes = rest.substr(0, static_cast<std::size_t>(*size));
        files[line.substr(space + 1)] = bytes;
        rest.remove_prefix(bytes.size() + 1);
    }
    return files;
}

std::uint32_t checksum_of(const config::Files& files) {
    std::string sums;
    for (const auto& [path, bytes] : files) {
        sums += fmt::format("{} {} {}\n", crc32(as_bytes(bytes)), bytes.size(), path.native());
    }
    return crc32(as_bytes(sums));
}

fs::path default_state_directory() {
    const char* const from_systemd = std::getenv("STATE_DIRECTORY");
    return from_systemd != nullptr ? from_systemd : "";
}

fs::path state_directory_named_in(const fs::path& file) {
    std::istringstream lines;
    try {
        lines.str(disk::read_text(file));
    } catch (const BadInput&) {
        return {};
    }
    for (std::string line; std::getline(lines, line);) {
        config::Diagnostics ignored{""};
        const auto alone = lower_case(line).starts_with("state_dir")
                               ? config::parse(line, fs::absolute(file).parent_path(), ignored)
                               : nullptr;
        if (alone) {
            return alone->store.directory;
        }
    }
    return {};
}

std::optional<config::Files> find_last_good_files(const fs::path& file) {
    for (const auto& directory : likely_state_directories(file)) {
        try {
            if (auto files = parse_files(disk::read_bytes(directory / copy_name));
                files.contains(fs::absolute(file).lexically_normal())) {
                return files;
            }
        } catch (const BadInput&) {
            // There is none here.
        }
    }
    return std::nullopt;
}

LastGoodFiles::LastGoodFiles(io::Loop& loop, const fs::path& file, fs::path state_directory)
    : file_{fs::absolute(file).lexically_normal()}, directory_{std::move(state_directory)}, link_{link_for(file)},
      worker_{loop} {
    std::error_code ignored; // the other ways to find the directory remain
    fs::remove(link_, ignored);
    if (!directory_.empty()) {
        fs::create_directory_symlink(fs::absolute(directory_), link_, ignored);
    }
}

void LastGoodFiles::keep(config::Files files) {
    if (directory_.empty()) {
        return;
    }
    worker_.run([this, version = Version::of(file_, std::move(files), true)] {
        const auto copy_problem = save_copy(directory_ / copy_name, version.files);
        return
            [this, copy_problem, checksum = checksum_of(version.files), problem = save_version(directory_, version)] {
                checksum_ = checksum;
                version_problem_ = problem;
                if (!copy_problem.empty()) {
                    log(Severity::warning, "there is no copy of the last good files: " + copy_problem);
                } else if (!problem.empty()) {
                    log(Severity::warning, "the files have not become a version: " + problem);
                }
            };
    });
}

void LastGoodFiles::when_kept(std::function<void()> then) {
    worker_.run_anyhow([then = std::move(then)]() mutable { return std::move(then); });
}

void LastGoodFiles::remove_waiting_memory() {
    worker_.run_anyhow([this]() -> std::function<void()> {
        try {
            UnfinishedWork{directory_}.remove_memory();
            return [] {};
        } catch (const std::exception& failure) {
            return [problem = std::string{failure.what()}] {
                log(Severity::error, "the next reload or start would restore the memory again: " + problem);
            };
        }
    });
}

void LastGoodFiles::close() {
    worker_.finish();
    std::error_code ignored;
    fs::remove(link_, ignored);
}

} // namespace fbsgw::project
