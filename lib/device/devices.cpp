#include "device/devices.hpp"

#include "base/text.hpp"
#include "memory/special.hpp"

namespace fbsgw::device {
namespace {

Raw raw_in_into(const RegisterFile& memory, const TagSetup& tag) {
    Raw raw(raw_size(tag));
    read_cells(memory, tag.into.value_or(Element{}), raw);
    return raw;
}

} // namespace

const Device* Devices::find_device(std::string_view name) const {
    const auto found = devices_.find(name);
    return found != devices_.end() ? &found->second.device : nullptr;
}

const Tag* Devices::find(std::string_view name) const {
    const auto dot = name.find('.');
    const auto* const device = dot != std::string_view::npos ? find_device(name.substr(0, dot)) : nullptr;
    return device != nullptr ? device->find(name.substr(dot + 1)) : nullptr;
}

const Tag& Devices::at(std::string_view name) const {
    if (const auto* const tag = find(name)) {
        return *tag;
    }
    throw BadInput{"there is no tag {}; {}", in_quotes(name), advice_on(name)};
}

std::string Devices::advice_on(std::string_view name) const {
    constexpr std::size_t most_listed = 12;
    // Anybody can send wrong names, and suggest() is too slow for a large plant. So it gets only the likeliest tags.
    constexpr std::size_t most_compared = 16;
    if (listed_.empty()) {
        return "the configuration has no devices or tags";
    }
    // The letters between the common start and the common end.
    const auto difference = [](std::string_view a, std::string_view b) {
        const auto [shorter, longer] = std::minmax({a.size(), b.size()});
        std::size_t same = 0;
        while (same < shorter && a[same] == b[same]) {
            ++same;
        }
        for (std::size_t back = 1; same < shorter && a[a.size() - back] == b[b.size() - back]; ++back) {
            ++same;
        }
        return longer - same;
    };
    const auto dot = std::min(name.find('.'), name.size());
    const auto* const device = find_device(name.substr(0, dot));
    const auto device_part = lower_case(name.substr(0, dot));
    const auto tag_part = lower_case(name.substr(std::min(dot + 1, name.size())));
    std::multimap<std::size_t, const Tag*> likeliest;
    auto too_different = SIZE_MAX;
    for (const auto* const one : device != nullptr ? std::span{&device, 1} : all()) {
        if (const auto* const tag = one->find(name)) {
            return fmt::format("did you mean '{}'?", tag->full_name());
        }
        const auto of_device = difference(device_part, one->name());
        for (const auto& tag : one->tags()) {
            if (const auto sum = of_device + difference(tag_part, tag.setup().name); sum < too_different) {
                likeliest.emplace(sum, &tag);
            }
            if (likeliest.size() > most_compared) {
                too_different = likeliest.extract(std::prev(likeliest.end())).key();
            }
        }
    }
    std::vector<std::string> names;
    std::ranges::transform(likeliest, std::back_inserter(names),
                           [](const auto& one) { return one.second->full_name(); });
    std::ranges::sort(names);
    auto advice = suggest(name, std::vector<std::string_view>{names.begin(), names.end()});
    if (advice.ends_with('?') || (!names.empty() && names.size() <= most_listed)) {
        return advice;
    }
    return "'fbsctl tags' lists them";
}

Load Devices::load(PortNumber port) const {
    const auto found = pollers_.find(port);
    return found != pollers_.end() ? found->second.load() : Load{};
}

void Devices::write(const Tag& tag, std::string_view text, Time now, WriteDone done) {
    auto raw = parse_write(tag.setup(), text);
    auto& device = device_of(tag);
    if (!device.device.setup().is_own_memory()) {
        device.writes.add_command(tag, std::move(raw), std::move(done), now);
        poller_of(device).follow_writes(device, now);
        return;
    }
    write_own(tag, raw);
    ++device.device.health().writes;
    if (done) {
        done(std::nullopt);
    }
}

void Devices::write_own(const Tag& tag, ConstWords raw) {
    auto& memory = outputs_.memory;
    const auto range = place_of(tag.setup()).elements();
    if (memory.is_read_only(range)) {
        throw BadInput{"{} touches a read-only (ror) range; change it in the configuration file", to_string(range)};
    }
    for (auto number = range.first.number; holds_relays(range.first.area) && number < range.end(); ++number) {
        if (const Element relay{range.first.area, Width::bit, number}; memory.is_disabled(relay)) {
            throw BadInput{"{} is disabled; enable it first", to_string(relay)};
        }
    }
    Raw cells(tag.setup().registers());
    read_cells(memory, range.first, cells);
    insert(tag.setup(), raw, cells);
    drive_cells(memory, range.first, cells);
}

void Devices::watch(std::function<void()> notify) {
    outputs_.feed.watch(std::move(notify));
    watch_own_tags();
    name_all();
}

// They are read straight from the memory. Only the feed needs to notice their changes.
void Devices::watch_own_tags() {
    std::vector<MemoryWatch::Watched> watched;
    watches_clock_ = false;
    for (auto& [name, one] : devices_) {
        if (!one.device.setup().is_own_memory() || !outputs_.feed.is_watched()) {
            continue;
        }
        for (const auto& tag : one.device.tags()) {
            const auto range = place_of(tag.setup()).elements();
            watched.push_back({range, &tag});
            watches_clock_ = watches_clock_ || is_among(special::areas, range.first);
            one.device.refresh(tag);
        }
    }
    own_tags_.watch(std::move(watched));
}

void Devices::name_all() {
    for (const auto* const device : listed_) {
        outputs_.feed.add(*device);
        for (const auto& tag : device->tags()) {
            outputs_.feed.add(tag);
        }
    }
}

bool Devices::poll(Now& now) {
    bool calls_for_scan = false;
    for (auto& [port, poller] : pollers_) {
        calls_for_scan = poller.follow_time(now) || calls_for_scan;
    }
    // The calendar and the clock relays change without a scan.
    if (watches_clock_ && now.reached(next_look_at_clock_)) {
        next_look_at_clock_ = next_multiple(now.time(), 500ms);
        calls_for_scan = true;
    }
    return calls_for_scan;
}

void Devices::scan(Time now) {
    outputs_.writable_intos.take_changes([&](const Tag& tag) {
        auto& device = device_of(tag);
        device.writes.add_change(tag, raw_in_into(outputs_.memory, tag.setup()), now);
        poller_of(device).follow_writes(device, now);
    });
    own_tags_.take_changes([&](const Tag& tag) { device_of(tag).device.refresh(tag); });
}

void Devices::disregard_changes() {
    outputs_.writable_intos.take_changes([](const Tag& /*tag*/) {});
    for (auto& [name, one] : devices_) {
        for (const auto& tag : one.device.tags()) {
            one.device.show(tag);
        }
    }
}

void Devices::drop_writes(PortNumber port, Time now) {
    if (const auto found = pollers_.find(port); found != pollers_.end()) {
        for (auto* const device : found->second.devices()) {
            found->second.release(*device, now);
            device->writes.fail_all("a reload has changed the device's connection");
            device->reads.read_all_now(now);
            found->second.follow_writes(*device, now);
        }
    }
}

} // namespace fbsgw::device
