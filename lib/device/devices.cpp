#include "device/devices.hpp"

#include "base/text.hpp"
#include "device/changes/passes.hpp"
#include "device/computed/computed_tags.hpp"
#include "memory/special.hpp"

namespace fbsgw::device {

Devices::Devices(RegisterFile& memory, std::deque<link::Port>& ports, process::ProcessImage& image, const Time& now)
    : destinations_{memory, listed_, now}, own_tags_{memory}, ports_{ports}, image_{image}, now_{now} {
    image.add_source(*this);
}

Devices::~Devices() = default;

std::vector<const Device*> Devices::with_removed_outputs() const {
    auto devices = listed_;
    for (const auto& one : removed_outputs_) {
        devices.push_back(&one.device);
    }
    return devices;
}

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

std::string Devices::problem_of_computed(const Tag& tag) const {
    return computed_ ? computed_->problem_of(tag) : "";
}

Load Devices::load(PortNumber port) const {
    const auto found = pollers_.find(port);
    return found != pollers_.end() ? found->second.load() : Load{};
}

std::unique_ptr<ChangeReader> Devices::read_changes(ChangeHandlers handlers) {
    if (!destinations_.changes.has_readers()) {
        watch_own_tags();
    }
    if (handlers.on_pass) {
        start_passes();
    }
    return std::make_unique<ChangeReader>(destinations_.changes, std::move(handlers));
}

// They are read straight from the memory. Only the stream needs to notice their changes.
void Devices::watch_own_tags() {
    std::vector<MemoryWatch<const Tag>::Watched> watched;
    watches_clock_ = false;
    if (const auto own = devices_.find(own_name); own != devices_.end()) {
        for (const auto& tag : own->second.device.tags()) {
            if (tag.setup().is_computed()) {
                continue;
            }
            const auto range = place_of(tag.setup()).elements();
            watched.push_back({range, &tag});
            watches_clock_ = watches_clock_ || is_among(special::areas, range.first);
            own->second.device.refresh(tag);
        }
    }
    own_tags_.watch(std::move(watched));
}

// At the end of a scan, so that no reader sees a value that the program has only passed through.
void Devices::refresh_own_tags() {
    const auto refresh = [this](const Tag& tag) { device_of(tag).device.refresh(tag); };
    own_tags_.take_changes(refresh);
    for (const auto* const tag : with_other_quality_) {
        if (tag->is_in_memory()) {
            refresh(*tag);
        }
    }
}

void Devices::set_withheld(const Tag& tag, bool is_withheld) {
    if (device_of(tag).device.set_withheld(tag, is_withheld)) {
        with_other_quality_.push_back(&tag);
    }
}

bool Devices::poll(Now& now) {
    bool calls_for_scan = false;
    for (auto& [port, poller] : pollers_) {
        calls_for_scan = poller.follow_time(now) || calls_for_scan;
    }
    if (computed_ && computed_->poll(now)) {
        calls_for_scan = true;
    }
    if (passes_ && now.reached(passes_->next_look())) {
        follow_passes(now.time());
        if (passes_ && passes_->next_look() > now.time()) {
            now.wake_at(passes_->next_look());
        }
    }
    // The calendar and the clock relays change without a scan.
    if (watches_clock_ && destinations_.changes.has_readers() && now.reached(next_look_at_clock_)) {
        next_look_at_clock_ = next_multiple(now.time(), 500ms);
        calls_for_scan = true;
    }
    return calls_for_scan;
}

bool Devices::update_computed(Time now) {
    return computed_->update(now);
}

void Devices::prepare_first_scan(Time now) {
    if (computed_) {
        computed_->prepare_first_scan(now);
    }
}

void Devices::follow_passes(Time now) {
    if (destinations_.changes.has_reader_of_passes()) {
        passes_->follow(!computed_ || computed_->is_settled(), now);
    } else {
        passes_.reset();
    }
}

void Devices::begin_run() {
    destinations_.intos.begin_run();
    for (auto* const output : image_.terminals().outputs) {
        if (output->setup().kind == process::TerminalSetup::Kind::output) {
            output->assigned.clear();
        }
    }
}

void Devices::follow_intos(Time now) {
    destinations_.intos.take_writes([&](const Tag& tag) {
        if (!is_becoming_output(tag)) {
            auto& device = device_of(tag);
            device.writes.add_change(tag, raw_in_into(destinations_.memory, tag.setup()), now);
            poller_of(device).follow_writes(device, now);
        }
    });
    for (auto* const output : image_.terminals().outputs) {
        if (const auto& elements = output->setup().elements; elements && elements->count > 1) {
            output->rests_until = destinations_.intos.awaits_rest_until(elements->first);
        }
    }
}

void Devices::add_terminals(process::Terminals& terminals) {
    for (const auto* const device : listed_) {
        devices_.at(device->name()).device.add_terminals(terminals);
    }
    for (auto& one : removed_outputs_) {
        one.device.add_terminals(terminals);
    }
}

void Devices::follow_commit(Time now) {
    for (auto* const device : with_outputs_) {
        if (device->outputs.follow_commit(now)) {
            poller_of(*device).follow_outputs(now);
        }
    }
    if (!removed_outputs_.empty()) {
        forget_safe_outputs(now);
    }
}

void Devices::note_quality_of_own_tags() {
    if (const auto* const own = find_device(own_name)) {
        for (const auto& tag : own->tags()) {
            with_other_quality_.push_back(&tag);
        }
    }
}

bool Devices::has_tried_every_tag() const {
    // From the back, as the devices are polled in order.
    return std::all_of(listed_.rbegin(), listed_.rend(), [](const Device* device) {
        const auto tags = device->tags();
        return device->setup().is_own_memory() || std::all_of(tags.rbegin(), tags.rend(), [](const Tag& tag) {
                   return tag.was_tried() || !tag.setup().readable;
               });
    });
}

void Devices::disregard_changes() {
    destinations_.intos.forget_writes();
    show_readings();
}

void Devices::show_readings() {
    for (auto& [name, one] : devices_) {
        for (const auto& tag : one.device.tags()) {
            one.device.show(tag);
        }
    }
}

void Devices::release_outputs(PortNumber port) {
    for (const auto* const device : with_outputs_) {
        for (const auto& placed : device->device.outputs()) {
            placed.output->is_closing = placed.output->is_closing || device->device.setup().port == port;
        }
    }
}

void Devices::close() {
    is_closed_ = true;
    destinations_.intos.close();
}

bool Devices::has_writes_to_finish() const {
    return std::ranges::any_of(devices_, [](const auto& one) {
        return one.second.writes.next_turn() != never &&
               one.second.device.health().state != DeviceHealth::State::offline;
    });
}

std::vector<std::string> Devices::drop_all_writes(Time now) {
    std::vector<std::string> unsent;
    for (auto& [name, device] : devices_) {
        if (device.writes.next_turn() != never) {
            poller_of(device).release(device, now);
            device.writes.add_unsent(unsent);
            device.writes.fail_all("the gateway is stopping");
        }
    }
    return unsent;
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
