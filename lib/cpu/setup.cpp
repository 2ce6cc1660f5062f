#include "cpu/setup.hpp"

#include "device/read_plan.hpp"

namespace fbsgw {

std::unique_ptr<RegisterFile> Setup::memory_with(const RegisterFile& kept, std::span<const Range> ranges) const {
    auto result = std::make_unique<RegisterFile>(memory);
    for (const auto& range : ranges) {
        result->copy_from(kept, range);
    }
    for (const auto given : {&Setup::tables, &Setup::values}) {
        for (const auto& range : this->*given) {
            result->copy_from(memory, range);
        }
    }
    return result;
}

std::vector<Range> Setup::write_changes(const Setup& before, RegisterFile& live) const {
    // A setting whose key is gone goes back to its default, while a data register keeps what it holds.
    for (const auto& area : special::areas) {
        for (unsigned i = 0; i < area.count; ++i) {
            if (const Range one{area.first + i}; !memory.equals(before.memory, one)) {
                live.copy_from(memory, one);
            }
        }
    }
    std::vector<Range> written;
    for (const auto given : {&Setup::tables, &Setup::values}) {
        auto old = before.*given;
        std::ranges::sort(old);
        for (const auto& range : this->*given) {
            const bool is_new = !std::ranges::binary_search(old, range);
            if (is_new || !memory.equals(before.memory, range)) {
                live.copy_from(memory, written.emplace_back(range));
            }
        }
    }
    live.copy_read_only_from(memory);
    return written;
}

device::Load Setup::planned_load(PortNumber port) const {
    const auto& options = ports[port - 1];
    auto settings = options.remote ? link::settings_of(*options.remote) : link::Settings{};
    if (!options.remote) {
        link::read_settings(memory, options.adapt(edition), port, options, settings);
    }
    device::Load load;
    for (const auto& one : devices) {
        if (one.port == port) {
            const device::LineCost cost{one, settings, options.remote.has_value()};
            ++load.devices;
            for (const auto& read : plan_reads(points_of(one), device::ReadLimits{one}, cost)) {
                load.add_request(cost.of(read.parts), read.every);
            }
        }
    }
    return load;
}

} // namespace fbsgw
