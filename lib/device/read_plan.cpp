#include "device/read_plan.hpp"

#include <map>

namespace fbsgw::device {
namespace {

constexpr unsigned most_fatek_relays = 256; // command 44

// How far a read may go, by where it begins.
class Reach {
public:
    Reach(std::span<const Point> points, const ReadLimits& limits) : limits_{limits} {
        for (const auto& [place, every] : points) {
            if (stretches_.empty() || stretches_.back().origin != place.origin ||
                place.first - std::min(place.first, stretches_.back().end()) > limits.gap) {
                stretches_.push_back(place);
            } else if (place.end() > stretches_.back().end()) {
                stretches_.back() = stretches_.back().through(place);
            }
        }
    }

    // The cell behind the last one that a read from this point may take.
    [[nodiscard]] unsigned from(const Place& point) const {
        const auto stretch = std::ranges::upper_bound(stretches_, Place{point.origin, point.first + 1, 0}) - 1;
        auto end = std::min(stretch->end(), point.first + (point.has_relays() ? limits_.relays : limits_.registers));
        for (auto refused = std::ranges::lower_bound(limits_.refused, Place{point.origin, point.first, 0});
             refused != limits_.refused.end() && refused->origin == point.origin && refused->first < end; ++refused) {
            end = std::min(end, refused->end() - 1);
        }
        return std::max(end, point.end());
    }

private:
    const ReadLimits& limits_;
    std::vector<Place> stretches_; // that have no gap too wide
};

// A shortest path through values of one period. Each step covers the next few values, by a read of their own or as a
// part of a mixed read. Mixed reads are filled in the order of the addresses.
class Planner {
public:
    Planner(std::span<const Place> values, const Reach& reach, const ReadLimits& limits, const LineCost& cost)
        : values_{values}, cost_{cost}, mixed_room_{limits.may_mix ? limits.registers : 0}, best_(mixed_room_ + 1) {
        for (const auto& value : values) {
            reach_.push_back(reach.from(value));
        }
        paths_.push_back({.time = {}});
        first_path_ = {0, 1};
        for (std::size_t last = 0; last < values.size(); ++last) {
            cover_through(last);
        }
    }

    [[nodiscard]] std::vector<Read> reads() const {
        std::vector<Read> reads;
        Read mixed;
        for (const auto* path = &paths_.back(); path != paths_.data(); path = &paths_[path->before]) {
            const auto run = values_[paths_[path->before].covered].through(values_[path->covered - 1]);
            if (path->step == Step::own_read) {
                reads.push_back({run});
            } else {
                mixed.insert(mixed.begin(), run);
            }
            if (path->step == Step::new_mixed_read) {
                reads.push_back(std::exchange(mixed, {}));
            }
        }
        std::ranges::sort(reads);
        return reads;
    }

private:
    enum class Step : std::uint8_t { own_read, new_mixed_read, same_mixed_read };

    struct Path {
        Duration time = Duration::max();
        std::size_t covered = 0; // values
        std::size_t before = 0;  // the path that the last step extends
        unsigned room = 0;       // in the last mixed read
        Step step = Step::own_read;
    };

    void cover_through(std::size_t last) {
        std::ranges::fill(best_, Path{});
        bool may_mix = mixed_room_ != 0;
        for (auto first = last + 1; first-- != 0 && may_join(first, last);) {
            const auto run = values_[first].through(values_[last]);
            const auto alone = cost_.of({&run, 1});
            const auto as_part = may_mix ? cost_.of_mixed_part(run) : Duration{};
            may_mix = may_mix && run.count <= mixed_room_ && as_part < alone; // nor will a longer run gain
            for (auto before = first_path_[first]; before < first_path_[first + 1]; ++before) {
                const auto time = paths_[before].time;
                const auto room = paths_[before].room;
                offer({time + alone, last + 1, before, room, Step::own_read});
                if (may_mix && run.count <= room) {
                    offer({time + as_part, last + 1, before, room - run.count, Step::same_mixed_read});
                } else if (may_mix) {
                    offer({time + cost_.of_empty_mixed_read() + as_part, last + 1, before, mixed_room_ - run.count,
                           Step::new_mixed_read});
                }
            }
        }
        keep_best();
    }

    [[nodiscard]] bool may_join(std::size_t first, std::size_t last) const {
        return values_[first].origin == values_[last].origin && values_[last].end() <= reach_[first];
    }

    void offer(const Path& path) {
        if (path.time < best_[path.room].time) {
            best_[path.room] = path;
        }
    }

    // A slower path is worth keeping only for its room, and that is worth less than a new mixed read. The quickest is
    // kept last.
    void keep_best() {
        auto bound = std::ranges::min(best_, {}, &Path::time).time + cost_.of_empty_mixed_read();
        for (auto path = best_.rbegin(); path != best_.rend(); ++path) {
            if (path->time < bound) {
                bound = paths_.emplace_back(*path).time;
            }
        }
        first_path_.push_back(paths_.size());
    }

    std::span<const Place> values_;
    const LineCost& cost_;
    unsigned mixed_room_;
    std::vector<unsigned> reach_;         // for each value
    std::vector<Path> best_;              // for each room, of those that end with the value in hand
    std::vector<Path> paths_;             // by how many values they cover
    std::vector<std::size_t> first_path_; // for each such number
};

} // namespace

std::vector<Point> points_of(const DeviceSetup& device) {
    std::vector<Point> points;
    points.reserve(device.tags.size());
    for (const auto& tag : device.tags) {
        points.push_back({place_of(tag), tag.every});
    }
    std::ranges::sort(points, {}, [](const Point& point) { return std::tie(point.place, point.every); });
    points.erase(std::ranges::unique(points, {}, &Point::place).begin(), points.end());
    return points;
}

ReadLimits::ReadLimits(const DeviceSetup& device)
    : registers{device.most_registers()},
      relays{std::min(16 * registers,
                      device.protocol == link::Protocol::fatek ? most_fatek_relays : modbus::most_bits_read)},
      gap{device.max_gap}, may_mix{device.protocol == link::Protocol::fatek} {}

std::vector<PlannedRead> plan_reads(std::span<const Point> points, const ReadLimits& limits, const LineCost& cost) {
    const auto index_of = [&](const Point& point) { return static_cast<std::size_t>(&point - points.data()); };
    std::map<Duration, std::vector<const Point*>> by_period;
    for (const auto& point : points) {
        by_period[point.every].push_back(&point);
    }
    const Reach reach{points, limits};
    std::vector<bool> is_covered(points.size());
    std::vector<PlannedRead> plan;
    for (const auto& [every, members] : by_period) {
        std::vector<Place> values;
        for (const auto* const point : members) {
            if (!is_covered[index_of(*point)]) {
                values.push_back(point->place);
            }
        }
        drop_contained(values);
        for (auto& read : Planner{values, reach, limits, cost}.reads()) {
            for (const auto& part : read) {
                for_each_within(points, part, [&](const Point& point) { is_covered[index_of(point)] = true; });
            }
            plan.push_back({std::move(read), every});
        }
    }
    return plan;
}

} // namespace fbsgw::device
