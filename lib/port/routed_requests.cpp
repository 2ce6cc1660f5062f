#include "port/routed_requests.hpp"

#include "instruction/row_frames.hpp"

namespace fbsgw::link {
namespace {

// By then the client has given up, and a write would come as a surprise.
constexpr Duration longest_wait_in_queue = 10s;
// A client that has stopped sending has most likely gone. But some close after a write, or only their sending side.
constexpr Duration longest_wait_after_close = 1s;

bool only_reads(const Errand& errand) {
    const auto message = errand.message.bytes();
    return errand.terms.protocol == Protocol::fatek ? fatek::is_read(fatek::fields_of(message).command)
                                                    : modbus::only_reads(message.subspan(1));
}

} // namespace

void Courier::take(Errand errand, Time now) {
    const auto station = station_of(errand.terms.protocol, errand.message.bytes());
    if (queue_.size() >= longest_queue) {
        make_room_for(station);
    }
    if (queue_.size() >= longest_queue) {
        errand.conclude(*errand.reply, {Fault::Kind::busy}, {});
        return;
    }
    errand.terms.takes_longer_reply = errand.is_counted;
    errand.terms.owner = errand.is_counted ? nullptr : this; // a search repeats its request at each line setting
    queue_.push_back({std::move(errand), station, now});
}

// At the cost of a client that has gone, or else of a station that has far more than its share of the queue.
void Courier::make_room_for(std::uint8_t station) {
    const auto share_of = [&](std::uint8_t some) { return std::ranges::count(queue_, some, &Queued::station); };
    const auto unsent = std::next(queue_.begin());
    auto victim =
        std::find_if(unsent, queue_.end(), [](const Queued& one) { return one.errand.reply->may_be_unwanted(); });
    auto largest_share = share_of(station) + 1;
    for (auto one = queue_.end(); victim == queue_.end() && --one != queue_.begin();) {
        victim =
            share_of(one->station) > largest_share || (is_silent(one->station) && !is_silent(station)) ? one : victim;
    }
    if (victim != queue_.end()) {
        end_errand(victim, {Fault::Kind::busy});
    }
}

bool Courier::poll(Now& now) {
    if (is_under_way_ && transaction_.is_waiting_to_send() && is_stale(queue_.front(), now.time())) {
        channel_.pacer.cancel();
        transaction_.abort(now.time());
        is_under_way_ = false;
    }
    if (!is_under_way_ && !begin_next(now.time())) {
        return true;
    }
    const auto& errand = queue_.front().errand;
    Bytes answer;
    const auto ended = transaction_.poll(now, [&](Bytes reply) {
        answer = reply;
        return judge_answer(errand.terms.protocol, errand.message.bytes(), reply);
    });
    if (!ended) {
        return false;
    }
    record(*ended, now.time());
    end_errand(queue_.begin(), *ended, ended->is_answer() ? answer : Bytes{});
    is_under_way_ = false;
    if (ended->is_timeout()) {
        refuse_reads_of_dead_station(transaction_.station(), *ended);
    }
    return true;
}

// False if an errand has ended unsent.
bool Courier::begin_next(Time now) {
    if (const auto outage = fault_of(channel_.wire.present_outage())) {
        end_errand(queue_.begin(), outage);
        return false;
    }
    // Whoever has already waited through one time-out goes ahead of the silent stations.
    if (is_silent(queue_.front().station)) {
        const auto held_up = std::ranges::find_if(
            queue_, [&](const Queued& one) { return one.taken_at <= last_timeout_ && !is_silent(one.station); });
        if (held_up != queue_.end()) {
            queue_.splice(queue_.begin(), queue_, held_up);
        }
    }
    if (is_stale(queue_.front(), now)) {
        end_errand(queue_.begin(), {Fault::Kind::busy});
        return false;
    }
    const auto& errand = queue_.front().errand;
    transaction_.begin(errand.terms, errand.message.bytes());
    is_under_way_ = true;
    return true;
}

bool Courier::is_stale(const Queued& one, Time now) const {
    const auto waited = now - one.taken_at;
    const bool is_held_up =
        waited > longest_wait_after_close || (one.taken_at < last_timeout_ && only_reads(one.errand));
    return !one.errand.reply->is_wanted() || waited > std::max(longest_wait_in_queue, 4 * channel_.settings.timeout) ||
           (is_held_up && one.errand.reply->may_be_unwanted());
}

bool Courier::is_silent(std::uint8_t station) const {
    return channel_.stations[station].trouble.failures() != 0;
}

void Courier::record(Fault fault, Time now) {
    const auto& errand = queue_.front().errand;
    last_timeout_ = fault.is_answer() ? last_timeout_ : now;
    if (transaction_.is_broadcast()) {
        return;
    }
    if (errand.is_counted) {
        channel_.stations.record(transaction_.station(), fault, transaction_.timeout(), now);
    }
    // A client's request may be one that the station ignores, so only an answer says anything about the tables' rows.
    if (fault.is_from_station() && !errand.terms.line) {
        channel_.stations.back_off(transaction_.station()).record(fault, now);
    }
}

// A client gets its replies in order, so a time-out for each of these would hold up its other stations too.
void Courier::refuse_reads_of_dead_station(std::uint8_t station, Fault fault) {
    if (!channel_.stations[station].trouble.is_lasting()) {
        return;
    }
    for (auto one = queue_.begin(); one != queue_.end();) {
        const bool shares_fate = one->station == station && one->errand.is_counted && only_reads(one->errand) &&
                                 one->taken_at <= channel_.wire.sent_at();
        one = shares_fate ? end_errand(one, fault) : std::next(one);
    }
}

void Courier::refuse_all(Fault fault, Time now) {
    transaction_.abort(now);
    is_under_way_ = false;
    while (has_errands()) {
        end_errand(queue_.begin(), fault);
    }
}

Courier::Queue::iterator Courier::end_errand(Queue::iterator one, Fault fault, Bytes answer) {
    one->errand.conclude(*one->errand.reply, fault, answer);
    return queue_.erase(one);
}

} // namespace fbsgw::link
