#include "project/version.hpp"

#include "base/text.hpp"
#include "disk/text_file.hpp"
#include "project/inline_secrets.hpp"
#include "project/last_good_files.hpp"

#include <ctime>

namespace fbsgw::project {
namespace {

constexpr std::string_view version_format = "1";
// The year 2200. The system's clock cannot count much further.
constexpr std::uint64_t latest_version_time = 7'258'118'400;

std::string take_entry(config::Files& entries, const char* name) {
    auto entry = entries.extract(name);
    if (entry.empty()) {
        throw BadInput{"it is no version, as it has no '{}'", name};
    }
    return std::move(entry.mapped());
}

// A file that is named by a relative path moves with the configuration, and any other stays. Only a load can tell.
config::Files moved_to(const std::filesystem::path& file, const Version& version) {
    const auto old_folder = version.configuration.parent_path();
    auto in_both_places = version.files;
    config::Files likely;
    for (const auto& [path, bytes] : version.files) {
        if (path != version.configuration) {
            const auto moved = (file.parent_path() / path.lexically_relative(old_folder)).lexically_normal();
            in_both_places[moved] = bytes;
            likely[is_inside(old_folder, path) ? moved : path] = bytes;
        }
    }
    likely[file] = version.files.at(version.configuration);
    in_both_places[file] = with_stand_ins(likely[file]);
    config::Diagnostics diagnostics{file.string(), config::Diagnostics::Occasion::test};
    const auto config = config::load(file, diagnostics, &in_both_places);
    if (!config) {
        return likely;
    }
    config->files[file] = likely[file];
    return std::move(config->files);
}

} // namespace

Version Version::of(std::filesystem::path configuration, config::Files files, bool has_loaded) {
    return {std::move(configuration), std::move(files), has_loaded, std::max<std::int64_t>(std::time(nullptr), 0)};
}

Version Version::without_secrets() const {
    auto copy = *this;
    auto& text = copy.files.at(configuration);
    text = project::without_secrets(text, has_loaded ? Secrets::pins : Secrets::pins_and_passwords);
    return copy;
}

config::Files Version::files_for(const std::filesystem::path& file) const {
    auto placed = file == configuration ? files : moved_to(file, *this);
    if (auto& text = placed.at(file); lacks_secrets(text)) {
        try {
            text = with_secrets_of(disk::read_text(file), text);
        } catch (const BadInput&) {
            // Then they have to be typed again.
        }
    }
    return placed;
}

bool is_plain_path(const std::filesystem::path& path) {
    return path.is_absolute() && path.has_filename() && path.native() == path.lexically_normal().native() &&
           path.native().find('\0') == std::string::npos;
}

bool is_inside(const std::filesystem::path& folder, const std::filesystem::path& path) {
    const auto relative = path.lexically_relative(folder);
    return !relative.empty() && *relative.begin() != "..";
}

// No full path can be taken for one of the four other entries.
std::string to_text(const Version& version) {
    auto entries = version.files;
    entries["version-format"] = version_format;
    entries["configuration"] = version.configuration;
    entries["loaded"] = version.has_loaded ? "yes" : "no";
    entries["time"] = std::to_string(version.time);
    return to_text(entries);
}

Version parse_version(std::string_view text) {
    auto entries = parse_files(text);
    if (take_entry(entries, "version-format") != version_format) {
        throw BadInput{"it is in the format of a later fbsgw"};
    }
    Version version;
    version.configuration = take_entry(entries, "configuration");
    version.has_loaded = take_entry(entries, "loaded") == "yes";
    const auto time = to_long_number(take_entry(entries, "time"));
    if (!time || *time > latest_version_time) {
        throw BadInput{"its time is damaged"};
    }
    version.time = static_cast<std::int64_t>(*time);
    for (const auto& [path, bytes] : entries) {
        if (!is_plain_path(path)) {
            throw BadInput{"it has a file {}, which is no full and plain path", in_quotes(path.native())};
        }
    }
    if (!is_plain_path(version.configuration) || !entries.contains(version.configuration)) {
        throw BadInput{"it lacks its configuration"};
    }
    version.files = std::move(entries);
    return version;
}

} // namespace fbsgw::project
