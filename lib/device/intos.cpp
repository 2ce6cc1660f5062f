#include "device/intos.hpp"

#include "device/device.hpp"
#include "device/values/factor.hpp"

#include <fmt/core.h>

namespace fbsgw::device {
namespace {

// Some clients write a 32-bit value with two requests of function 06.
constexpr Duration longest_wait_for_rest = 1s;

bool is_whole(const std::vector<bool>& written) {
    return std::ranges::find(written, false) == written.end();
}

std::string why_read_only(Range into, const Tag& tag) {
    switch (tag.setup().role) {
    case Role::input: return fmt::format("{} is an input from {}", to_string(into), tag.device().name());
    case Role::covered: return fmt::format("{} shows {}, which an output drives", to_string(into), tag.full_name());
    case Role::plain:
    case Role::output: break;
    }
    return fmt::format("{} shows {}, which is not writable", to_string(into), tag.full_name());
}

} // namespace

Raw raw_in_into(const RegisterFile& memory, const TagSetup& tag) {
    return read_into(memory, tag.into.value_or(Element{}), tag);
}

void Intos::use(std::span<const Device* const> devices) {
    index_.clear();
    std::vector<MemoryWatch<const Tag>::Watched> settings;
    for (const auto* const device : devices) {
        for (const auto tags : {device->tags(), device->values_of_terminals()}) {
            for (const auto& tag : tags) {
                const auto into = tag.setup().into_range();
                if (into) {
                    index_.emplace_back(*into, &tag);
                }
                if (into && tag.setup().is_setting()) {
                    settings.push_back({*into, &tag});
                }
            }
        }
    }
    std::ranges::sort(index_, {},
                      [](const auto& one) { return std::pair{one.first.first.area, one.first.first.number}; });
    settings_.watch(std::move(settings));
    std::erase_if(parts_, [this](const auto& part) {
        const auto found = within({part.first});
        return found.empty() || found[0].first != Range{part.first, static_cast<unsigned>(part.second.written.size())};
    });
}

std::span<const std::pair<Range, const Tag*>> Intos::within(Range range) const {
    const auto first = std::ranges::partition_point(index_, [&](const auto& one) {
        return std::pair{one.first.first.area, one.first.end()} <= std::pair{range.first.area, range.first.number};
    });
    return {first, std::find_if(first, index_.end(), [&](const auto& one) { return !one.first.overlaps(range); })};
}

// A fallback or an `ok` relay shows that the plant's engineer has provided for the loss.
bool Intos::is_lost(Range range) const {
    return std::ranges::any_of(within(range), [this](const auto& one) {
        const auto& [into, tag] = one;
        const auto& setup = tag->setup();
        const bool has_ok_relay = setup.is_computed() ? setup.ok.has_value() : tag->device().has_ok_relay();
        return tag->is_lost(now_) && setup.readable && setup.role != Role::output && !setup.fallback && !has_ok_relay &&
               !is_forced(into);
    });
}

Intos::Part Intos::part_after(Range into, std::span<const Range> ranges) const {
    const auto earlier = parts_.find(into.first);
    auto part =
        earlier != parts_.end() ? earlier->second : Part{std::vector<bool>(into.count), now_ + longest_wait_for_rest};
    part.is_refused = false;
    for (unsigned i = 0; i < into.count; ++i) {
        part.written[i] = part.written[i] || holds_relays(into.first.area) || is_among(ranges, into.first + i);
    }
    return part;
}

std::optional<WriteRefusal> Intos::objection_to_write(Range into, const Tag& tag, std::span<const Range> ranges) {
    const auto& setup = tag.setup();
    if (!setup.is_setting() && setup.role != Role::output) {
        if (is_forced(into)) {
            return std::nullopt;
        }
        return WriteRefusal{WriteRefusal::Cause::read_only, why_read_only(into, tag)};
    }
    if (is_closed_) {
        return WriteRefusal{WriteRefusal::Cause::stopping, "the gateway is stopping"};
    }
    auto objection =
        is_whole(part_after(into, ranges).written) ? objection_to(setup, raw_in_into(memory_, setup)) : std::nullopt;
    if (!objection) {
        return std::nullopt;
    }
    if (const auto part = parts_.find(into.first); part != parts_.end()) {
        part->second.is_refused = true;
    }
    return WriteRefusal{WriteRefusal::Cause::value, std::move(*objection)};
}

std::optional<WriteRefusal> Intos::judge_write(std::span<const Range> ranges) {
    std::map<Range, const Tag*> touched;
    for (const auto range : ranges) {
        const auto found = within(range);
        touched.insert(found.begin(), found.end());
    }
    for (const auto& [into, tag] : touched) {
        if (auto refusal = objection_to_write(into, *tag, ranges)) {
            return refusal;
        }
    }
    for (const auto& [into, tag] : touched) {
        auto part = part_after(into, ranges);
        if (!is_whole(part.written)) {
            parts_.insert_or_assign(into.first, std::move(part));
            continue;
        }
        parts_.erase(into.first);
        if (tag->setup().is_setting()) {
            written_.push_back(into);
        }
    }
    return std::nullopt;
}

void Intos::note_program_write(const Tag& setting) {
    const auto into = setting.setup().into_range();
    if (into && written_by_program_.insert(into->first).second) {
        written_.push_back(*into);
    }
}

void Intos::take_writes(const std::function<void(const Tag&)>& visit) {
    std::erase_if(parts_, [this](const auto& one) {
        const auto& [element, part] = one;
        if (now_ < part.until && !is_closed_) {
            return false;
        }
        if (const auto& [into, tag] = within({element})[0]; tag->setup().is_setting() && !part.is_refused) {
            written_.push_back(into);
        }
        return true;
    });
    for (const auto into : written_) {
        settings_.touch(into);
    }
    written_.clear();
    settings_.take_changes([&](const Tag& tag) {
        if (!parts_.contains(tag.setup().into_range().value_or(Range{}).first)) {
            visit(tag);
        }
    });
}

void Intos::forget_writes() {
    written_.clear();
    settings_.take_changes([](const Tag& /*tag*/) {});
}

Time Intos::awaits_rest_until(Element into) const {
    const auto part = parts_.find(into);
    return part != parts_.end() ? part->second.until : Time{};
}

} // namespace fbsgw::device
