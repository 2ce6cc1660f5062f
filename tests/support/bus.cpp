#include "support/bus.hpp"

namespace fbsgw::test {

Bench& Bus::add(const std::string& yaml, Bench::Scan ladder) {
    auto& station = stations_.emplace_back(Station{std::make_unique<Bench>(yaml, std::move(ladder))});
    station.bench->on_transmit = [this, &station](PortNumber /*port*/, Bytes frame) { launch(station, Frame{frame}); };
    if (const auto early = station.bench->sent(port_); !early.empty()) {
        launch(station, early);
    }
    return *station.bench;
}

void Bus::set_plugged(const Bench& station, bool plugged) {
    std::ranges::find(stations_, &station, [](const Station& one) { return one.bench.get(); })->plugged = plugged;
}

void Bus::launch(const Station& sender, const Frame& frame) {
    if (!sender.plugged) {
        return;
    }
    const auto& wire = sender.bench->cpu().port(port_).channel().wire;
    flights_.push_back({&sender, frame, sender.bench->now() + wire.timing.time_for(frame.size())});
    if (flights_.size() > 1) {
        ++collisions_;
        for (auto& flight : flights_) {
            std::ranges::fill(flight.frame.bytes, 0x55);
        }
    }
}

// A station that listens at another speed or framing hears only errors.
void Bus::land(const Flight& flight) {
    for (auto& station : stations_) {
        if (&station != flight.sender && station.plugged) {
            const bool in_step = station.bench->line(port_) == flight.sender->bench->line(port_);
            auto heard = flight.frame;
            std::ranges::transform(heard.bytes, heard.bytes.begin(),
                                   [&](std::uint8_t byte) { return in_step ? byte : low_byte(byte * 2U); });
            station.bench->receive(port_, heard, in_step ? link::LineError::none : link::LineError::framing);
        }
    }
}

void Bus::advance(Duration length) {
    for (const auto end = now_ + length; now_ < end;) {
        auto next = end;
        for (const auto& station : stations_) {
            next = std::min(next, station.bench->cpu().deadline());
        }
        const auto first = std::ranges::min_element(flights_, {}, &Flight::ends);
        std::list<Flight> landed;
        if (first != flights_.end() && first->ends <= next) {
            next = first->ends;
            landed.splice(landed.end(), flights_, first);
        }
        now_ = next;
        for (auto& station : stations_) {
            station.bench->advance_to(now_);
        }
        for (const auto& flight : landed) {
            land(flight);
        }
    }
}

} // namespace fbsgw::test
