#include "fbsgwd/keeper.hpp"

#include "fbsgwd/log.hpp"

#include <cstdlib>

namespace fbsgw {
namespace {

store::Settings with_default_directory(store::Settings settings) {
    if (const char* const from_systemd = std::getenv("STATE_DIRECTORY");
        from_systemd != nullptr && settings.directory.empty()) {
        settings.directory = from_systemd;
    }
    return settings;
}

// What was stored and is still to be retained.
std::vector<Range> common_to(std::span<const Range> stored, std::span<const Range> retained) {
    std::vector<Range> common;
    for (const auto& one : stored) {
        for (const auto& other : retained) {
            if (one.overlaps(other)) {
                const auto first = std::max(one.first.number, other.first.number);
                common.push_back({other.first.at(first), std::min(one.end(), other.end()) - first});
            }
        }
    }
    return common;
}

} // namespace

Keeper::Keeper(io::Loop& loop, store::Settings settings, const Setup& setup)
    : settings_{with_default_directory(std::move(settings))}, snapshots_{directory()}, timer_{loop, [this] { tick(); }},
      worker_{loop} {
    if (directory().empty()) {
        log(Severity::info, "memory is not kept across restarts, as there is no state_dir");
        live_.start_from(setup.memory, 0);
    } else {
        load(setup);
        tick();
    }
}

void Keeper::load(const Setup& setup) {
    auto [image, damage] = snapshots_.load();
    try {
        live_.map(directory());
    } catch (const store::InUse&) {
        throw;
    } catch (const io::Problem& problem) {
        live_problem_ = fmt::format("{}; a crash would lose what is not yet saved", problem.what());
        log(Severity::error, "retentive memory: " + live_problem_);
    }
    std::string source = "there are no values to start from";
    // A sound store that the last run did not write has been replaced or cleared on purpose.
    const bool is_sound = snapshots_.is_locked() && damage.empty();
    if (live_.is_left_over() && (!is_sound || live_.follows(snapshots_.newest()))) {
        source = "the values are those that the last run left in RAM";
        live_.start_from(*setup.memory_with(live_.memory(), settings_.retained), snapshots_.newest());
    } else if (image) {
        source = "the values are those saved at " + image->saved;
        live_.start_from(*setup.memory_with(image->memory, common_to(image->ranges, settings_.retained)),
                         snapshots_.newest());
    } else {
        live_.start_from(setup.memory, 0);
    }
    health_.recover(fmt::format("kept in {}; {}", directory().string(), source), Time::clock::now());
    if (damage.empty()) {
        on_disk_ = std::move(image);
    } else {
        damage_ = damage + source;
        log(Severity::error, "retentive memory: " + damage_);
    }
}

void Keeper::use(const store::Settings& settings) {
    settings_.retained = settings.retained;
    settings_.save_interval = settings.save_interval;
    if (!directory().empty()) {
        timer_.wake_by(Time::clock::now() + settings_.save_interval);
    }
}

void Keeper::tick() {
    timer_.wake_by(Time::clock::now() + settings_.save_interval);
    if (waiting_.empty()) {
        save();
    }
}

std::shared_ptr<Image> Keeper::image() {
    return std::make_shared<Image>(Image{settings_.retained, memory(), store::time_stamp()});
}

bool Keeper::has_changed() {
    return !on_disk_ || on_disk_->ranges != settings_.retained ||
           !std::ranges::all_of(settings_.retained,
                                [&](Range range) { return memory().equals(on_disk_->memory, range); });
}

void Keeper::save(Saved then) {
    waiting_.push_back(then ? std::move(then) : [](const std::string& /*problem*/) {});
    if (!is_saving_) {
        begin_save();
    }
}

void Keeper::begin_save() {
    const auto tell = [waiting = std::exchange(waiting_, {})](const std::string& problem) {
        for (const auto& then : waiting) {
            then(problem);
        }
    };
    if (!has_changed()) {
        tell({});
        return;
    }
    is_saving_ = true;
    worker_.run([this, tell, image = image()] {
        return [this, tell, image, problem = write(*image)] {
            end_save(image, problem);
            tell(problem);
            if (!waiting_.empty() && !is_saving_) {
                begin_save();
            }
        };
    });
}

std::string Keeper::write(const Image& image) {
    try {
        const auto text = to_text(image, Seal::checksum);
        live_.expect_on_disk(snapshots_.newest(), store::fingerprint_of(text));
        snapshots_.save(text);
        live_.expect_on_disk(snapshots_.newest(), snapshots_.newest());
        return {};
    } catch (const std::exception& problem) {
        return problem.what();
    }
}

void Keeper::end_save(std::shared_ptr<const Image> image, const std::string& problem) {
    const auto now = Time::clock::now();
    is_saving_ = false;
    if (!problem.empty()) {
        on_disk_.reset();
        health_.fail(problem, now);
        return;
    }
    on_disk_ = std::move(image);
    last_save_ = now;
    ++saves_;
    if (!health_.problem().empty()) {
        health_.recover("it is saved again", now);
    }
}

void Keeper::close() {
    if (directory().empty()) {
        return;
    }
    worker_.finish();
    if (const auto problem = is_saving_ || has_changed() ? write(*image()) : ""; !problem.empty()) {
        log(Severity::error, fmt::format("retentive memory: {}; it stays in RAM until the machine restarts", problem));
    } else {
        live_.discard();
    }
}

} // namespace fbsgw
