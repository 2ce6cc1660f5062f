#include "support/device_rig.hpp"

#include <fmt/format.h>

namespace fbsgw::test {
namespace {

constexpr PortNumber rig_port = 2;

ModbusRequest request_in(const Frame& frame, Time time) {
    const auto& bytes = frame.bytes;
    ModbusRequest request{time, bytes.at(0), bytes.at(1)};
    if (bytes.size() < 8) {
        return request;
    }
    request.address = word_at(frame, 2);
    request.count = word_at(frame, 4);
    if (request.function == 5 || request.function == 6) {
        request.values = {static_cast<std::uint16_t>(request.function == 5 ? request.count / 0xFF00 : request.count)};
        request.count = 1;
    }
    for (unsigned i = 0; (request.function == 15 || request.function == 16) && i < request.count; ++i) {
        request.values.push_back(request.function == 15 ? static_cast<std::uint16_t>(bytes.at(7 + i / 8) >> i % 8 & 1)
                                                        : word_at(frame, 7 + 2 * i));
    }
    return request;
}

// The PDU in hex.
std::string serve(ModbusStation& station, const ModbusRequest& request, const Frame& frame) {
    if (const auto code = request.count == 0 ? 1 : station.exception(request); code != 0) {
        return fmt::format("{:02X} {:02X}", request.function | 0x80, code);
    }
    if (!request.values.empty()) {
        for (unsigned i = 0; station.keeps_writes && i < request.count; ++i) {
            station.cells[request.address + i] = request.values[i];
        }
        return fmt::format("{:02X}", fmt::join(frame.first(6).from(1).bytes, ""));
    }
    const bool has_bits = request.function <= 2;
    std::vector<unsigned> data(has_bits ? (request.count + 7) / 8 : 2 * request.count);
    for (std::size_t i = 0; i < request.count; ++i) {
        const unsigned value = station.cells[request.address + static_cast<unsigned>(i)];
        if (has_bits) {
            data[i / 8] |= (value & 1) << i % 8;
        } else {
            data[2 * i] = value >> 8;
            data[2 * i + 1] = value & 0xFF;
        }
    }
    return fmt::format("{:02X} {:02X} {:02X}", request.function, data.size(), fmt::join(data, ""));
}

} // namespace

std::string ModbusRequest::to_string() const {
    return values.empty() ? fmt::format("{} {}+{}", function, address, count)
                          : fmt::format("{} {}={}", function, address, fmt::join(values, " "));
}

void DeviceRig::advance(Duration length) {
    for (const auto end = bench.now() + length; bench.now() < end;) {
        step(end);
    }
}

void DeviceRig::await_request() {
    const auto end = bench.now() + 1min;
    for (const auto count = requests.size(); requests.size() == count && bench.now() < end;) {
        step(end);
    }
}

void DeviceRig::step(Time limit) {
    if (const auto frame = bench.sent(rig_port); !frame.empty()) {
        take(frame);
        return;
    }
    bench.advance_to(std::min({limit, bench.cpu().deadline(), replies_.empty() ? never : replies_.front().first}));
    if (!replies_.empty() && replies_.front().first <= bench.now()) {
        bench.receive(rig_port, replies_.front().second);
        replies_.pop_front();
    }
    if (const auto frame = bench.sent(rig_port); !frame.empty()) {
        take(frame);
    }
}

void DeviceRig::take(const Frame& frame) {
    const auto& request = requests.emplace_back(request_in(frame, bench.now()));
    const auto found = stations.find(request.station);
    if (found == stations.end() || !found->second.hears(request)) {
        return;
    }
    auto& station = found->second;
    auto reply = rtu(fmt::format("{:02X} {}", request.station, serve(station, request, frame)));
    if (station.answers(request)) {
        const auto& timing = bench.cpu().port(rig_port).channel().wire.timing;
        const auto time = bench.now() + timing.time_for(frame.size() + reply.size()) + station.turn_round;
        replies_.emplace_back(replies_.empty() ? time : std::max(time, replies_.back().first + 20ms), std::move(reply));
    }
}

std::string DeviceRig::shown(const Bench& bench, std::string_view tag) {
    const auto reading = bench.cpu().devices().at(tag).reading(bench.now());
    return reading.quality == device::Quality::good && reading.value ? reading.value->to_string()
                                                                     : std::string{name_of(reading.quality)};
}

DeviceRig::Outcome DeviceRig::write(Bench& bench, std::string_view tag, std::string_view text) {
    auto outcome = std::make_shared<std::string>();
    bench.cpu().write_tag(bench.cpu().devices().at(tag), text,
                          [outcome](const std::optional<std::string>& error) { *outcome += error.value_or("ok"); });
    return outcome;
}

std::string DeviceRig::take_requests() {
    std::string text;
    for (const auto& request : std::exchange(requests, {})) {
        text += (text.empty() ? "" : ", ") + request.to_string();
    }
    return text;
}

std::string DeviceRig::take_writes() {
    std::erase_if(requests, [](const ModbusRequest& request) { return request.values.empty(); });
    return take_requests();
}

std::size_t DeviceRig::count_covering(unsigned address, unsigned station) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        requests, [&](const ModbusRequest& request) { return request.station == station && request.covers(address); }));
}

std::string meter_with(const std::string& tags, const std::string& keys) {
    return fmt::format("devices: [{{name: meter, port: 2, station: 1, tags: [{}], {}}}]\n", tags, keys);
}

} // namespace fbsgw::test
