#include "soak/write_log.hpp"

namespace fbsgw::soak {
namespace {

// The last four registers of a frame in RTU, ASCII or FATEK.
std::optional<Source::Values> last_block_in(Bytes frame) {
    const bool is_fatek = frame.front() == 0x02;
    if (!is_fatek && frame.front() != ':') {
        return frame.size() < block_bytes + 2 ? std::nullopt : std::optional{block_in(frame.last(block_bytes + 2))};
    }
    const std::size_t tail = 2 * block_bytes + (is_fatek ? 3 : 4);
    return frame.size() < tail ? std::nullopt : block_in_hex(as_text(frame.last(tail)));
}

} // namespace

Source::Values WriteLog::add(Time expires_at) {
    const auto values = source_.renew();
    writes_.resize(source_.version());
    writes_.push_back({expires_at});
    return values;
}

bool WriteLog::look_at_request(Bytes frame) {
    const auto values = last_block_in(frame);
    if (!values || version_in(*values) >= writes_.size() || *values != source_.values_of(version_in(*values))) {
        return false;
    }
    auto& write = writes_[version_in(*values)];
    if (std::exchange(write.has_left, true)) {
        problem_ = "a write has been sent twice";
    } else if (source_.bench().now() > write.expires_at) {
        problem_ = "a write has been sent after it had expired";
    }
    return true;
}

} // namespace fbsgw::soak
