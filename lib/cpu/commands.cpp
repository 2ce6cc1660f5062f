// What an operator and the daemon can ask of the CPU.
#include "cpu/cpu.hpp"
#include "cpu/events/plant_events.hpp"

namespace fbsgw {

void Cpu::write(Element first, std::span<const std::uint32_t> values) {
    const Range range{first, static_cast<unsigned>(values.size())};
    require_exists(range);
    devices_.write(range, [&] {
        for (unsigned i = 0; i < range.count; ++i) {
            memory_.write(first + i, values[i]);
        }
    });
    follow_command();
}

void Cpu::write_tag(const device::Tag& tag, std::string_view text, device::WriteDone done) {
    if (plant_events_) {
        plant_events_->writes().write_tag(devices_, tag, text, now_, std::move(done));
    } else {
        devices_.write(tag, text, now_, std::move(done));
    }
    follow_command();
}

std::vector<Range> Cpu::restore(const Image& image) {
    std::vector<Range> left_out;
    ElementSet outputs;
    for (const auto* const output : image_.terminals().outputs) {
        if (const auto& elements = output->setup().elements; elements && image_.are_live()) {
            outputs.add(*elements);
        }
    }
    for (const auto& range : image.ranges) {
        for (unsigned i = 0; i < range.count; ++i) {
            const auto element = range.first + i;
            if (!memory_.is_read_only({element}) && !is_among(setup_.tables, element) && !outputs.overlaps({element})) {
                memory_.copy_from(image.memory, {element});
            } else if (!left_out.empty() && left_out.back().last() + 1 == element) {
                ++left_out.back().count;
            } else {
                left_out.push_back({element});
            }
        }
    }
    devices_.disregard_changes();
    events_.add("restore", "cpu", "the memory is restored from a backup", events_.actor());
    follow_command();
    return left_out;
}

void Cpu::set_running(bool running) {
    run_.state().command(running);
    follow_command();
}

void Cpu::force(process::Force force) {
    forces_.force(force);
    follow_command();
}

// An output without a rung would keep its forced state, with nothing to show why and nothing to switch it off.
void Cpu::release(std::optional<Element> relay) {
    for (const auto* const output : image_.terminals().outputs) {
        const auto& setup = output->setup();
        if (setup.is_driven || !setup.safe || !setup.elements) {
            continue;
        }
        const auto element = setup.elements->first;
        if (element.is_bit() && memory_.is_disabled(element) && relay.value_or(element) == element) {
            memory_.set_relay(element, setup.safe->front() != 0);
        }
    }
    if (relay) {
        forces_.release(*relay);
    } else {
        forces_.release_all();
    }
    follow_command();
}

void Cpu::release_outputs(PortNumber port) {
    devices_.release_outputs(port);
    output_rows_.release(port);
    follow_command();
}

void Cpu::shut_down() {
    run_.shut_down();
    devices_.close();
    follow_command();
}

void Cpu::dial(std::optional<modem::Number> number) {
    modem_.dial(std::move(number), now_);
    follow_command();
}

void Cpu::hang_up() {
    modem_.hang_up();
    follow_command();
}

void Cpu::release_modem() {
    if (!modem_.is_releasing()) {
        modem_.set_releasing(true);
        follow_command();
    }
}

} // namespace fbsgw
