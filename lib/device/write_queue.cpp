#include "device/write_queue.hpp"

#include "base/text.hpp"

namespace fbsgw::device {
namespace {

// Some devices take a moment before they show a new value.
constexpr unsigned most_read_backs = 3;
constexpr Duration pause_between_read_backs = 100ms;

bool means_the_same(const TagSetup& a, const TagSetup& b) {
    const auto meaning = [](const TagSetup& tag) {
        return std::tie(tag.address, tag.type, tag.length, tag.order, tag.bits, tag.scale, tag.offset);
    };
    return meaning(a) == meaning(b);
}

std::optional<std::string> objection_to(const TagSetup& tag, ConstWords raw) {
    try {
        check_write(tag, raw);
        return std::nullopt;
    } catch (const BadInput& error) {
        return error.what();
    }
}

std::string in_words(const TagSetup& tag, ConstWords raw) {
    if (!is_valid(tag, raw)) {
        return "an invalid value";
    }
    const auto text = decode(tag, raw).to_string();
    return tag.type == Type::string ? in_quotes(text) : text;
}

} // namespace

void WriteQueue::add_command(const Tag& tag, Raw raw, WriteDone done, Time now) {
    if (commands_ == most_commands) {
        throw BadInput{"{} writes are already waiting for {}; write less often", most_commands, device_.name()};
    }
    add({.tag = &tag,
         .raw = std::move(raw),
         .expires = now + device_.setup().write_expiry,
         .done = std::move(done),
         .not_before = now});
}

void WriteQueue::add_change(const Tag& tag, Raw raw, Time now) {
    if (const auto objection = objection_to(tag.setup(), raw)) {
        record(tag, objection);
        return;
    }
    // A value that changes faster than the line can follow loses some of its steps, but never its last.
    if (Device::waiting_changes(tag) >= most_changes_of_tag) {
        const auto newest = std::find_if(writes_.rbegin(), writes_.rend(),
                                         [&](const Write& one) { return one.tag == &tag && one.is_change; });
        remove(std::next(newest).base());
    }
    add({.tag = &tag,
         .raw = std::move(raw),
         .expires = now + device_.setup().write_expiry,
         .is_change = true,
         .not_before = now});
}

void WriteQueue::add(Write write) {
    if (write.is_change) {
        device_.begin_change(*write.tag);
    } else {
        ++commands_;
    }
    if (write.step != Step::read_back) {
        start_over(write);
    }
    writes_.push_back(std::move(write));
}

void WriteQueue::remove(Writes::const_iterator write) {
    if (write->is_change) {
        device_.end_change(*write->tag);
    } else {
        --commands_;
    }
    writes_.erase(write);
}

void WriteQueue::start_over(Write& write) {
    write.step = write.tag->setup().bits ? Step::read_other_bits : Step::write;
    write.cells.assign(write.tag->setup().registers(), 0);
}

void WriteQueue::begin(Request& request) {
    auto& write = writes_.front();
    const auto place = place_of(write.tag->setup());
    is_first_in_hand_ = true;
    if (write.step == Step::write) {
        insert(write.tag->setup(), write.raw, write.cells);
        request.set_write(device_.setup(), place, write.cells);
    } else {
        request.set_read(device_.setup(), {&place, 1});
    }
}

bool WriteQueue::end(const Request& request, link::Fault fault, bool was_sent, Time now) {
    is_first_in_hand_ = false;
    auto& write = writes_.front();
    // The devices of a line take turns by these times.
    write.not_before = now;
    if (writes_.size() > 1) {
        std::next(writes_.begin())->not_before = now;
    }
    if (write.step == Step::read_back) {
        end_read_back(write, fault, request.cells(), now);
        return false;
    }
    write.fault = fault;
    if (fault && fault.is_from_station()) {
        finish(writes_.begin(),
               fmt::format("the device refuses {}: {}",
                           write.step == Step::write ? "the write" : "to read the register's other bits",
                           describe(fault)));
    } else if (write.step == Step::write && was_sent) {
        write.step = Step::read_back;
    } else if (fault) {
        start_over(write);
    } else {
        std::ranges::copy(request.cells(), write.cells.begin());
        write.step = Step::write;
        return true;
    }
    return false;
}

void WriteQueue::cancel(bool was_sent) {
    is_first_in_hand_ = false;
    auto& write = writes_.front();
    if (write.step == Step::write && was_sent) {
        write.step = Step::read_back;
        write.fault = {link::Fault::Kind::silence};
    } else if (write.step != Step::read_back) {
        start_over(write);
    }
}

// A write without a confirmation may still have been carried out, which only the value can tell.
void WriteQueue::end_read_back(Write& write, link::Fault fault, ConstWords cells, Time now) {
    const auto& tag = write.tag->setup();
    Raw found(write.raw.size());
    if (!fault) {
        device_.store(place_of(tag), cells, now);
        extract(tag, cells, found);
    }
    const bool is_hopeless = fault && (fault.is_from_station() || device_.health().state == Health::State::offline);
    if (!fault && found == write.raw) {
        finish(writes_.begin(), std::nullopt);
    } else if (++write.read_backs < most_read_backs && !is_hopeless) {
        write.not_before = now + pause_between_read_backs;
    } else if (write.fault) {
        finish(writes_.begin(), fmt::format("the write was not confirmed ({}), and {}", describe(write.fault),
                                            fault ? "may or may not have been carried out"
                                                  : "the device holds " + in_words(tag, found)));
    } else {
        finish(writes_.begin(),
               "the device has confirmed the write, but " +
                   (fault ? "it could not be read back: " + describe(fault) : "holds " + in_words(tag, found)));
    }
}

WriteQueue::Writes::const_iterator WriteQueue::first_waiting() const {
    return std::next(writes_.begin(), is_first_in_hand_ || is_reading_back() ? 1 : 0);
}

Time WriteQueue::next_expiry() const {
    const auto first = first_waiting();
    return first != writes_.end() ? first->expires : never;
}

void WriteQueue::expire(Time now) {
    while (next_expiry() <= now) {
        const auto write = first_waiting();
        const auto& health = device_.health();
        const auto fault = health.state == Health::State::offline && !write->fault ? health.last_fault : write->fault;
        finish(write, fmt::format("the write was not sent within {}, and has expired: {}",
                                  fbsgw::to_string(device_.setup().write_expiry),
                                  fault ? describe(fault) : "the line is too busy"));
    }
}

void WriteQueue::fail_all(const std::string& reason) {
    while (!writes_.empty()) {
        finish(writes_.begin(),
               (is_reading_back() ? "the write was sent, but not read back: " : "the write was not sent: ") + reason);
    }
}

void WriteQueue::adopt(WriteQueue& old) {
    for (auto write = old.writes_.begin(); write != old.writes_.end();) {
        const auto* const tag = device_.find(write->tag->setup().name);
        if (tag != nullptr && means_the_same(tag->setup(), write->tag->setup()) &&
            !objection_to(tag->setup(), write->raw)) {
            write->tag = tag;
            add(std::move(*write));
            write = old.writes_.erase(write);
        } else {
            ++write;
        }
    }
}

void WriteQueue::finish(Writes::const_iterator write, const std::optional<std::string>& error) {
    const auto& tag = *write->tag;
    const auto done = write->done;
    remove(write);
    record(tag, error);
    // After a failure that is left to a poll. A program that insists on its value would otherwise fill the line.
    if (!error) {
        device_.show(tag);
    }
    if (done) {
        done(error);
    }
}

void WriteQueue::record(const Tag& tag, const std::optional<std::string>& error) {
    auto& health = device_.health();
    ++(error ? health.failed_writes : health.writes);
    health.last_write_error = error ? tag.setup().name + ": " + *error : "";
    if (error) {
        failures_.push_back({&tag, *error});
    }
}

} // namespace fbsgw::device
