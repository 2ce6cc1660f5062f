#include "config/devices/profiles.hpp"

#include "config/devices/shipped_profiles.hpp"
#include "config/devices/sunspec_keys.hpp"
#include "device/sunspec/chain.hpp"
#include "disk/encoding.hpp"

namespace fbsgw::config {

Profile& Profiles::find(std::string_view text) {
    const auto name = lower_case(trimmed(text));
    if (name == device::sunspec::profile_name) {
        return load({name, true}, sunspec_profile_text);
    }
    std::vector<std::string_view> names{device::sunspec::profile_name};
    for (const auto& shipped : shipped_profiles) {
        if (names.emplace_back(shipped.name) == name) {
            return load({name, true}, [&] { return std::string{shipped.text}; });
        }
    }
    const auto file = context_.parse_path(text);
    std::error_code failure;
    const bool is_there = context_.copy != nullptr ? context_.copy->contains(file) : exists(file, failure);
    if (name.find_first_of("./") == std::string::npos && !is_there) {
        throw BadInput{"{} is neither a file nor a shipped profile; {}", in_quotes(text), suggest(name, names)};
    }
    if (lower_case(file.extension().string()) == ".csv") {
        throw BadInput{"a register map must first be made into a profile, with 'fbsctl import'"};
    }
    return load({file.string()}, [&] { return disk::decode_text(context_.read_bytes(file), file.string()).text; });
}

Profile& Profiles::load(Profile profile, const std::function<std::string()>& read_text) {
    if (const auto found = loaded_.find(profile.name); found != loaded_.end()) {
        return found->second;
    }
    const auto text = read_text();
    report_from(profile, {}, [&](Diagnostics& diagnostics) { profile.root = parse_document(text, diagnostics); });
    const auto name = profile.name;
    return loaded_.emplace(name, std::move(profile)).first->second;
}

void Profiles::report_from(Profile& profile, Position use, const std::function<void(Diagnostics&)>& read) {
    Diagnostics inner{profile.name};
    try {
        read(inner);
    } catch (const Diagnostics::TooMany&) {
        if (context_.diagnostics.errors() >= inner.errors()) {
            throw; // or else it comes again below
        }
    }
    if (inner.errors() == 0) {
        return;
    }
    // A shipped profile is correct, so the device's own keys are the cause, and the same one for each of its tags.
    if (profile.is_shipped) {
        context_.diagnostics.error(use, "the profile '{}' does not suit this device: {}", profile.name,
                                   inner.sorted().front().text);
        return;
    }
    profile.root.reset();
    for (auto& diagnostic : inner.sorted()) {
        context_.diagnostics.add(std::move(diagnostic));
    }
}

} // namespace fbsgw::config
