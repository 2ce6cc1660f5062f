#include "fbsgwd/loading.hpp"

#include "base/text.hpp"
#include "ports/ports.hpp"
#include "project/last_good_files.hpp"
#include "project/unfinished.hpp"
#include "project/version_folder.hpp"

namespace fbsgw {
namespace {

// The CPU cannot go back from half a change, so a spare one first shows that there is memory for the new setup.
void try_out(const Setup& setup) {
    Ports no_devices;
    const auto memory = std::make_unique<RegisterFile>(setup.memory);
    const auto spare = std::make_unique<Cpu>(setup, *memory, no_devices, nullptr);
}

LoadedFiles failed_load(const std::string& file, const std::exception& failure) {
    return {nullptr, {fmt::format("{}: {}", file, config::describe_failure(failure))}, {}, nullptr};
}

} // namespace

LoadedFiles load_files(const std::string& file, config::Diagnostics::Occasion occasion, const config::Files* copy) try {
    config::Diagnostics diagnostics{file, occasion};
    LoadedFiles loaded;
    loaded.config = config::load(file, diagnostics, copy);
    if (loaded.config) {
        loaded.notes = diagnostics.messages();
    } else {
        loaded.errors = diagnostics.messages();
    }
    return loaded;
} catch (const std::exception& failure) {
    return failed_load(file, failure);
}

void take_unfinished_work(LoadedFiles& loaded, const std::string& file, std::filesystem::path state_dir) try {
    if (state_dir.empty() && loaded.config) {
        state_dir = loaded.config->store.directory;
    }
    if (state_dir.empty()) {
        state_dir = project::default_state_directory();
    }
    if (state_dir.empty()) {
        return;
    }
    const project::UnfinishedWork work{state_dir};
    if (work.is_replacing_files()) {
        throw BadInput{"{}", project::half_replaced_message};
    }
    if (loaded.config) {
        loaded.waiting_memory = work.read_memory();
    }
} catch (const std::exception& failure) {
    loaded = failed_load(file, failure);
}

LoadedFiles load_for_reload(const std::string& file, const std::filesystem::path& state_dir) try {
    auto loaded = load_files(file, config::Diagnostics::Occasion::check);
    if (!state_dir.empty()) {
        take_unfinished_work(loaded, file, state_dir);
    }
    if (loaded.config) {
        try_out(loaded.config->setup);
        loaded.config->files_as_text = project::to_text(loaded.config->files);
    }
    return loaded;
} catch (const std::exception& failure) {
    return failed_load(file, failure);
}

LoadedFiles load_version(const std::string& file, const std::filesystem::path& state_dir, std::uint64_t number) try {
    if (state_dir.empty()) {
        throw BadInput{"there are no versions, as it has no state_dir"};
    }
    const auto version = project::VersionFolder{state_dir}.read(number);
    const auto files = version.files_for(std::filesystem::absolute(file).lexically_normal());
    return load_files(file, config::Diagnostics::Occasion::check, &files);
} catch (const std::exception& failure) {
    return failed_load(file, failure);
}

} // namespace fbsgw
