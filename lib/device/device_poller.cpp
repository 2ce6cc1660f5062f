#include "device/device_poller.hpp"

namespace fbsgw::device {
namespace {

// Writes go first. Once they have had the line for this long, they take turns with the polls.
constexpr Duration longest_run_of_writes = 1s;
// A write is not sent to a station in back-off, but has it asked this often whether it is back.
constexpr Duration probe_period_for_write = 3s;
// While a device ignores its quick reads, its slow ones may be far off.
constexpr Duration longest_unnoticed_silence = 10s;
// For what others may end at any time: a station's back-off, and an instruction's hold on the port.
constexpr Duration look_again_after = 1s;

// A write that has left is finished first, and then the one that has waited longest.
std::pair<bool, Time> rank_of(const WriteQueue& writes) {
    return {!writes.is_reading_back(), writes.next_turn()};
}

} // namespace

void DevicePoller::set_devices(std::vector<PolledDevice*> devices) {
    devices_ = std::move(devices);
    next_choice_ = next_expiry_ = {};
    has_backlog_ = false;
}

void DevicePoller::release(const PolledDevice& device, Time now) {
    if (in_hand_.device != &device) {
        return;
    }
    channel_.timing.cancel();
    transaction_.abort(now);
    if (in_hand_.is_write) {
        in_hand_.device->writes.cancel(transaction_.has_sent());
    } else {
        in_hand_.device->reads.cancel();
    }
    give_up_port(now);
    next_expiry_ = now;
}

void DevicePoller::follow_writes(PolledDevice& device, Time now) {
    device.follow_up(channel_.wire.log, now);
    next_expiry_ = std::min(next_expiry_, device.writes.next_expiry());
    next_choice_ = now;
}

bool DevicePoller::follow_time(Now& now) {
    if (next_expiry_ <= now.time()) {
        next_expiry_ = never;
        for (auto* const device : devices_) {
            device->writes.expire(now.time());
            follow_writes(*device, now.time());
        }
    }
    now.wake_at(next_expiry_);
    if (is_due_ || holds_port_ || !now.reached(next_choice_)) {
        return false;
    }
    is_due_ = std::exchange(has_backlog_, false) || choose(now.time()).device != nullptr;
    if (is_due_) {
        port_.ask_in_background(*this);
    } else {
        now.wake_at(next_choice_);
    }
    return std::exchange(has_set_offline_, false);
}

LineCost DevicePoller::usual_cost(const PolledDevice& device) const {
    return {device.device.setup(), channel_.settings, channel_.options.remote.has_value()};
}

Load DevicePoller::load() const {
    Load load;
    for (const auto* const device : devices_) {
        device->reads.add_to(load, device->turn_round.measured(usual_cost(*device)));
    }
    return load;
}

bool DevicePoller::needs_8_bits() const {
    return std::ranges::any_of(
        devices_, [](const PolledDevice* one) { return one->device.setup().protocol == link::Protocol::modbus_rtu; });
}

// Also notes when to choose again, should nothing be due.
DevicePoller::Choice DevicePoller::choose(Time now) {
    PolledDevice* reader = nullptr;
    PolledDevice* writer = nullptr;
    auto deadline = never;
    unsigned reads_due = 0;
    next_choice_ = never;
    for (auto* const device : devices_) {
        if (device->reads.needs_plan(now)) {
            device->reads.update_plan(device->turn_round.for_planning(usual_cost(*device)), now);
        }
        const auto held = held_until(*device, now);
        const bool may_write = held == Time{} || device->writes.is_reading_back();
        const auto write_at = may_write ? device->writes.next_turn() : never;
        if (write_at <= now && (writer == nullptr || rank_of(device->writes) < rank_of(writer->writes))) {
            writer = device;
        }
        const auto turn = device->reads.next_turn(now);
        const bool is_read_due = std::max(turn.due, held) <= now;
        reads_due += is_read_due ? 1U : 0U;
        if (is_read_due && turn.deadline < deadline) {
            reader = device;
            deadline = turn.deadline;
        }
        next_choice_ = std::min({next_choice_, write_at, std::max(turn.due, std::min(held, now + look_again_after))});
    }
    has_backlog_ = reads_due > 1;
    if (writer == nullptr) {
        writing_since_ = never;
        return {reader, false};
    }
    writing_since_ = std::min(writing_since_, now);
    const bool gives_way = reader != nullptr && last_was_write_ && now - writing_since_ >= longest_run_of_writes;
    return gives_way ? Choice{reader, false} : Choice{writer, true};
}

// By its station's back-off, which it shares with the tables' rows. They take turns at being the probe.
Time DevicePoller::held_until(PolledDevice& device, Time now) {
    const auto& setup = device.device.setup();
    auto& back_off = channel_.back_off(setup.station, setup.protocol, setup.line);
    if (!back_off.is_on()) {
        return {};
    }
    if (device.device.health().state != Health::State::offline) {
        device.set_offline(channel_.stations[setup.station].last_fault, now);
        has_set_offline_ = true;
    }
    back_off.note_left_out(device.asked_at);
    const auto probe =
        back_off.next_probe() + (back_off.longest_unasked() < device.asked_at ? look_again_after : Duration{});
    return device.writes.next_turn() == never ? probe : std::min(probe, device.asked_at + probe_period_for_write);
}

void DevicePoller::refuse_port(Time now) {
    for (auto* const device : devices_) {
        device->set_offline({link::Fault::Kind::port_kept}, now);
        if (device->writes.is_reading_back()) {
            device->writes.fail_all(describe(link::Fault{link::Fault::Kind::port_kept}));
            device->follow_up(channel_.wire.log, now);
        }
    }
    is_due_ = has_backlog_ = false;
    next_choice_ = now + look_again_after;
}

bool DevicePoller::poll(Now& now) {
    if (in_hand_.device == nullptr && !begin_next(now.time())) {
        give_up_port(now.time());
        return true;
    }
    if (in_hand_.is_write && transaction_.is_waiting_to_send() && in_hand_.device->writes.has_first_expired(now)) {
        release(*in_hand_.device, now.time());
        return true;
    }
    const auto ended = transaction_.poll(now, [this](Bytes reply) { return request_.take_reply(reply); });
    if (!ended) {
        return false;
    }
    end(*ended, now.time());
    if (holds_port_) {
        now.wake_at(now.time());
    }
    return !holds_port_;
}

bool DevicePoller::begin_next(Time now) {
    auto choice = choose(now);
    // The line's settings and the turn-round are looked at only here, as a plan matters only once it is used.
    while (choice.device != nullptr && !choice.is_write &&
           choice.device->reads.update_plan(choice.device->turn_round.for_planning(usual_cost(*choice.device)), now)) {
        choice = choose(now);
    }
    in_hand_ = choice;
    if (choice.device != nullptr) {
        last_was_write_ = choice.is_write;
        begin(now);
    }
    return choice.device != nullptr;
}

void DevicePoller::begin(Time now) {
    auto& device = *in_hand_.device;
    if (in_hand_.is_write) {
        device.writes.begin(request_);
        device.writes_sent += request_.is_write() ? 1U : 0U;
    } else {
        read_ = device.reads.begin(now);
        request_.set_read(device.device.setup(), read_);
    }
    retries_.reset();
    send();
}

// A poll may take the late reply to its last try, unless a write has come between. A write's reads must be fresh.
void DevicePoller::send() {
    const auto& setup = in_hand_.device->device.setup();
    transaction_.begin({.protocol = setup.protocol,
                        .line = setup.line,
                        .timeout = setup.timeout,
                        .tx_delay = setup.tx_delay,
                        .owner = in_hand_.is_write ? nullptr : in_hand_.device,
                        .row = in_hand_.device->writes_sent,
                        .may_repeat = !request_.is_write(),
                        .may_resend = !request_.is_write()},
                       request_.message());
}

void DevicePoller::end(link::Fault fault, Time now) {
    auto& device = *in_hand_.device;
    const auto& setup = device.device.setup();
    if (!in_hand_.is_write &&
        retries_.is_due(transaction_, fault, setup.retries.value_or(channel_.options.retries), now)) {
        send();
        return;
    }
    channel_.stations.record(setup.station, fault, transaction_.timeout(), now);
    const bool was_to_be_expected = fault.is_timeout() && !in_hand_.is_write &&
                                    device.reads.is_ignored_read_in_hand() &&
                                    device.device.health().state == Health::State::online;
    if (!was_to_be_expected) {
        transaction_.back_off().record(fault, now);
        device.record(fault, channel_.wire.state.present_outage() != link::Outage::none, now);
    } else if (now >= device.asked_at + longest_unnoticed_silence) {
        device.reads.read_one_now(now);
    }
    if (!in_hand_.is_write) {
        end_read(fault, now);
    } else if (device.writes.end(request_, fault, transaction_.has_sent(), now)) {
        begin(now);
        return;
    }
    follow_writes(device, now);
    give_up_port(now);
}

void DevicePoller::end_read(link::Fault fault, Time now) {
    auto& device = *in_hand_.device;
    auto& health = device.device.health();
    if (fault) {
        ++health.failed_reads;
        health.last_fault = fault;
        health.last_fault_at = now;
    } else {
        ++health.reads;
        device.turn_round.add(now - channel_.wire.timing.sent_at() - usual_cost(device).of_frames(read_));
    }
    device.reads.end(fault, request_.cells(), now);
}

// follow_time() asks for it anew, before the CPU sleeps.
void DevicePoller::give_up_port(Time now) {
    in_hand_ = {};
    holds_port_ = is_due_ = false;
    next_choice_ = now;
}

} // namespace fbsgw::device
