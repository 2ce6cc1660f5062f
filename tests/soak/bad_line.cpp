#include "soak/bad_line.hpp"

namespace fbsgw::soak {
namespace {

constexpr std::size_t frames_remembered = 64;
constexpr std::size_t bytes_searched = 256;
constexpr Duration time_remembered = 2s;

} // namespace

BadLine::Tap& BadLine::connect(test::Bench& bench, bool echoes, PortNumber port) {
    return taps_.emplace_back(Tap{bench, port, echoes});
}

void BadLine::transmit(const test::Bench& sender, Bytes frame) {
    auto& tap = *std::ranges::find(taps_, &sender, [](const Tap& one) { return &one.bench; });
    if (!tap.is_plugged || sender.now() < tap.busy_until) {
        return;
    }
    sent_.emplace_back(frame);
    if (sent_.size() > frames_remembered) {
        sent_.pop_front();
    }
    const bool is_request = &tap == &taps_.front();
    const auto length = sender.cpu().port(tap.port).channel().wire.timing.time_for(frame.size());
    auto starts = sender.now();
    if (is_request) {
        last_request_ends_ = starts + length;
    } else if (tap.delay != Duration{}) {
        ++faults_["replies of slow stations"];
        starts += tap.delay;
        tap.busy_until = tap.queues_requests ? Time{} : starts;
    } else if (!tap.echoes && dice_.one_in(100)) {
        ++faults_["late replies"];
        starts = std::max(starts, last_request_ends_ + timeout_ + dice_.between({}, 50ms));
        tap.busy_until = starts;
    }
    if (!is_request) {
        starts = std::max(starts, tap.last_frame_ends); // a station answers in order
        tap.last_frame_ends = starts + length;
    }
    Flight flight{&tap, test::Frame{frame}, test::Frame{frame}, starts, starts + length};
    for (auto& other : flights_) {
        if (other.starts < flight.ends && flight.starts < other.ends) {
            ++faults_["collisions"];
            last_damage_ = std::max(flight.ends, other.ends);
            std::ranges::generate(other.frame.bytes, [&] { return dice_.byte(); });
            std::ranges::generate(flight.frame.bytes, [&] { return dice_.byte(); });
        }
    }
    flights_.push_back(std::move(flight));
    find_next_event();
}

void BadLine::damage(test::Frame& frame, Time now) {
    auto& bytes = frame.bytes;
    const auto anywhere = [&] { return bytes.begin() + static_cast<std::ptrdiff_t>(dice_.below(bytes.size())); };
    last_damage_ = std::max(last_damage_, now);
    switch (dice_.below(5)) {
    case 0:
        ++faults_["frames with flipped bits"];
        for (auto flips = 1 + dice_.below(4); flips != 0; --flips) {
            const auto place = anywhere();
            *place ^= low_byte(1U << dice_.below(8));
        }
        break;
    case 1:
        ++faults_["lost bytes"];
        bytes.erase(anywhere());
        break;
    case 2: {
        ++faults_["doubled bytes"];
        const auto place = anywhere();
        bytes.insert(place, std::uint8_t{*place});
        break;
    }
    case 3:
        ++faults_["bursts of noise"];
        for (auto place = anywhere(); place != bytes.end() && !dice_.one_in(6); ++place) {
            *place = dice_.byte();
        }
        break;
    default:
        ++faults_["glitches round a frame"];
        bytes.insert(bytes.begin(), dice_.one_in(2) ? 0x00 : 0xFF);
        bytes.push_back(dice_.one_in(2) ? 0x00 : 0xFF);
    }
}

void BadLine::land(Flight flight) {
    if (dice_.one_in(20)) {
        damage(flight.frame, flight.ends);
    }
    const auto transmission =
        std::make_shared<const test::Transmission>(test::Transmission{flight.meant, flight.frame});
    for (auto& tap : taps_) {
        if (!tap.is_plugged || (&tap == flight.sender && !tap.echoes)) {
            continue;
        }
        tap.history.emplace_back(flight.ends, transmission);
        if (tap.history.size() > frames_remembered && tap.history.front().first < flight.ends - time_remembered) {
            tap.history.pop_front();
        }
        faults_["echoes"] += &tap == flight.sender ? 1U : 0U;
        // An adapter that holds bytes back keeps their order.
        auto moment = std::max(flight.ends, tap.arriving.empty() ? Time{} : tap.arriving.back().first);
        auto rest = flight.frame;
        if (moment == flight.ends && dice_.one_in(100)) {
            ++faults_["frames delivered in two bursts"];
            const auto cut = 1 + dice_.below(rest.size() - 1);
            tap.arriving.emplace_back(moment, rest.first(cut));
            rest = rest.from(cut);
            moment += dice_.between(16ms, 35ms);
        }
        tap.arriving.emplace_back(moment, std::move(rest));
    }
}

bool BadLine::has_heard(bool (*has_forgery)(std::span<const test::Transmission>), Time time) const {
    return std::ranges::any_of(taps_, [&](const Tap& tap) {
        auto first = tap.history.end();
        for (std::size_t bytes = 0;
             first != tap.history.begin() && (bytes < bytes_searched || first[-1].first >= time);) {
            bytes += (--first)->second->heard.size();
        }
        std::vector<test::Transmission> recent;
        std::transform(first, tap.history.end(), std::back_inserter(recent),
                       [](const auto& one) { return *one.second; });
        return has_forgery(recent);
    });
}

void BadLine::find_next_event() {
    auto next = never;
    for (const auto& flight : flights_) {
        next = std::min(next, flight.ends);
    }
    for (const auto& tap : taps_) {
        next = std::min(next, tap.arriving.empty() ? never : tap.arriving.front().first);
    }
    next_event_ = next;
}

test::Bench* BadLine::take_event() {
    const auto now = next_event();
    for (auto& tap : taps_) {
        if (!tap.arriving.empty() && tap.arriving.front().first == now) {
            const auto bytes = std::move(tap.arriving.front().second);
            tap.arriving.pop_front();
            find_next_event();
            tap.bench.advance_to(now);
            tap.bench.receive(tap.port, bytes);
            return &tap.bench;
        }
    }
    const auto flight = std::ranges::find(flights_, now, &Flight::ends);
    land(std::move(*flight));
    flights_.erase(flight);
    find_next_event();
    return nullptr;
}

} // namespace fbsgw::soak
