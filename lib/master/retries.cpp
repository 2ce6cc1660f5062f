#include "master/retries.hpp"

namespace fbsgw::link {

bool Retries::is_due(const Transaction& transaction, Fault fault, unsigned most, Time now) {
    if (fault.is_answer()) {
        // This may have been the late reply to an earlier try, and then the reply to the last one is still to come.
        if (count_ != 0) {
            channel_.timing.pause_for_second_reply(channel_.wire.timing.sent_at() - first_sent_at_, now);
        }
        return false;
    }
    const bool is_worth_it =
        (fault.is_miss() || fault.kind == Fault::Kind::wrong_reply) && !transaction.back_off().is_on();
    if (!is_worth_it || count_ >= most) {
        return false;
    }
    if (count_++ == 0) {
        first_sent_at_ = channel_.wire.timing.sent_at();
    }
    channel_.stations.count_retry(transaction.station());
    return true;
}

} // namespace fbsgw::link
