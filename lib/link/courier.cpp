#include "link/courier.hpp"

#include "link/dialect.hpp"

namespace fbsgw::link {
namespace {

// By then the client has given up, and a write would come as a surprise.
constexpr Duration longest_wait_in_queue = 10s;

} // namespace

void Courier::take(Errand errand, Time now) {
    if (queue_.size() >= longest_queue) {
        const auto victim = std::find_if(queue_.begin() + 1, queue_.end(),
                                         [](const Queued& one) { return one.errand.reply->may_be_unwanted(); });
        if (victim != queue_.end()) {
            victim->errand.conclude(*victim->errand.reply, {Fault::Kind::busy}, {});
            queue_.erase(victim);
        }
    }
    if (queue_.size() >= longest_queue) {
        errand.conclude(*errand.reply, {Fault::Kind::busy}, {});
    } else {
        queue_.push_back({std::move(errand), now});
    }
}

bool Courier::poll(Now& now) {
    const auto& errand = queue_.front().errand;
    if (!is_under_way_) {
        if (const auto outage = fault_of(channel_.wire.present_outage())) {
            end_errand(outage);
            return true;
        }
        if (!errand.reply->is_wanted() ||
            now.time() > queue_.front().taken_at + std::max(longest_wait_in_queue, 4 * channel_.settings.timeout)) {
            end_errand({Fault::Kind::busy});
            return true;
        }
        transaction_.begin(errand.terms, errand.message.bytes());
        is_under_way_ = true;
    }
    Bytes answer;
    const auto ended = transaction_.poll(now, [&](Bytes reply) {
        answer = reply;
        return judge_answer(errand.terms.protocol, errand.message.bytes(), reply);
    });
    if (!ended) {
        return false;
    }
    if (errand.is_counted && !transaction_.is_broadcast()) {
        channel_.stations.record(transaction_.station(), *ended, transaction_.timeout(), now.time());
    }
    // A client's request may be one that the station ignores, so only an answer says anything about the tables' rows.
    if (ended->is_answer() && !errand.terms.line) {
        channel_.stations.back_off(transaction_.station()).record(*ended, now.time());
    }
    end_errand(*ended, ended->is_answer() ? answer : Bytes{});
    return true;
}

void Courier::refuse_all(Fault fault, Time now) {
    transaction_.abort(now);
    while (has_errands()) {
        end_errand(fault);
    }
}

void Courier::end_errand(Fault fault, Bytes answer) {
    const auto& errand = queue_.front().errand;
    errand.conclude(*errand.reply, fault, answer);
    queue_.pop_front();
    is_under_way_ = false;
}

} // namespace fbsgw::link
