#include "program/program_tags.hpp"

#include "base/text.hpp"

namespace fbsgw::program {
namespace {

// For a value that is assigned in every scan, and that the device does not take or does not keep.
constexpr Duration repeat_period = 10s;

bool has_value(const device::Tag& tag, std::string_view text, Time now) {
    try {
        const auto reading = tag.reading(now);
        return reading.quality == device::Quality::good &&
               reading.value == decode(tag.setup(), parse_write(tag.setup(), text));
    } catch (const BadInput&) {
        return false;
    }
}

// The truth of these is in the gateway, so no device is waited for.
bool is_set_at_once(const device::Tag& tag) {
    return tag.device().setup().is_own_memory() || becomes_driven_output(tag.setup(), device::ProgramWrite::to_tag);
}

} // namespace

const device::TagSetup& ProgramTags::setup_of(std::string_view name) const {
    if (devices_ != nullptr) {
        return devices_->at(name).setup();
    }
    const auto dot = name.find('.');
    const auto device = std::ranges::find(setups_, name.substr(0, dot), &device::DeviceSetup::name);
    if (device != setups_.end()) {
        const auto tag = std::ranges::find(device->tags, name.substr(dot + 1), &device::TagSetup::name);
        if (dot != std::string_view::npos && tag != device->tags.end()) {
            return *tag;
        }
    }
    throw BadInput{"there is no tag {}", in_quotes(name)};
}

device::Reading ProgramTags::read(std::string_view name) const {
    if (devices_ == nullptr) {
        static_cast<void>(setup_of(name));
        return {};
    }
    return devices_->reading_for_program(devices_->at(name), now_);
}

void ProgramTags::assign(std::string_view name, std::string_view text) {
    if (!setup_of(name).writable) {
        throw BadInput{"{} is not writable; give it 'writable: true'", name};
    }
    if (devices_ == nullptr) {
        trial_uses_->assigned_tags.emplace(name);
        return;
    }
    const auto& tag = devices_->at(name);
    const auto [place, is_new] = assignments_.try_emplace(std::string{name});
    auto& assignment = place->second;
    if (is_new || assignment.text != text || !is_needless_repeat(tag, assignment)) {
        assignment.text = text;
        assignment.is_due = true;
    }
    assignment.scan = scans_;
    if (assignment.is_due && is_set_at_once(tag)) {
        send(place->first, assignment);
    }
}

void ProgramTags::withhold(std::string_view name) {
    if (!setup_of(name).writable || name.substr(0, name.find('.')) != device::own_name) {
        throw BadInput{"the tag {} cannot hold nil", name};
    }
    if (devices_ != nullptr) {
        devices_->withhold(devices_->at(name));
    }
}

void ProgramTags::assign_inexact(std::string_view name, std::string_view text) {
    const auto& setup = setup_of(name);
    if (devices_ == nullptr || !setup.writable ||
        (setup.type != device::Type::uint64 && setup.type != device::Type::int64)) {
        assign(name, text);
        return;
    }
    log_(fmt::format(
        "{} was not set: a float as large as {} may have lost digits; give an integer, or the digits as text", name,
        text));
}

void ProgramTags::note_write(Element element) const {
    if (devices_ != nullptr) {
        devices_->note_program_write({element});
    } else if (trial_uses_ != nullptr) {
        trial_uses_->writes.add({element});
    }
}

bool ProgramTags::is_needless_repeat(const device::Tag& tag, const Assignment& last) const {
    if (is_set_at_once(tag)) {
        return false;
    }
    const bool is_held = last.scan + 1 >= scans_;
    return is_held && (last.outcome || now_ - last.sent_at < repeat_period || has_value(tag, last.text, now_));
}

void ProgramTags::begin_scan(Time now) {
    now_ = now;
    ++scans_;
}

void ProgramTags::end_scan() {
    ended_scans_ = scans_;
    for (auto& [name, assignment] : assignments_) {
        if (assignment.outcome && assignment.outcome->is_known) {
            if (const auto error = std::exchange(assignment.outcome, nullptr)->error) {
                log_(fmt::format("{} was not set: {}", name, *error));
            }
        }
        if (assignment.is_due && !assignment.outcome) {
            send(name, assignment);
        }
    }
}

void ProgramTags::finish(Time now) {
    now_ = now;
    for (auto& [name, assignment] : assignments_) {
        if (assignment.is_due && assignment.scan <= ended_scans_) {
            send(name, assignment);
        }
    }
    assignments_.clear();
}

// A value out of range comes from the plant as often as from a slip in the program, so it does not stop the CPU.
void ProgramTags::send(const std::string& name, Assignment& assignment) {
    assignment.is_due = false;
    assignment.sent_at = now_;
    const auto outcome = assignment.outcome = std::make_shared<Outcome>();
    try {
        devices_->assign(devices_->at(name), assignment.text, now_,
                         [outcome](const std::optional<std::string>& error) { *outcome = {true, error}; });
    } catch (const BadInput& refusal) {
        *outcome = {true, refusal.what()};
    }
}

} // namespace fbsgw::program
