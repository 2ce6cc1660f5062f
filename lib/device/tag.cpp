#include "device/tag.hpp"

#include "device/device.hpp"

namespace fbsgw::device {
namespace {

// A tag of the gateway's own memory is never out of date.
Raw raw_in_memory(const Tag& tag) {
    Raw cells(tag.setup().registers());
    read_cells(tag.device().memory(), std::get<Element>(tag.setup().address), cells);
    Raw raw(raw_size(tag.setup()));
    extract(tag.setup(), cells, raw);
    return raw;
}

} // namespace

std::string Tag::full_name() const {
    return device_->name() + '.' + setup_->name;
}

Quality Tag::own_quality(ConstWords raw) const {
    if (device_->awaits_first_scan() && !was_set_) {
        return Quality::unknown;
    }
    return !is_withheld_ && is_valid(*setup_, raw) ? Quality::good : Quality::invalid;
}

Quality Tag::quality() const {
    return device_->setup().is_own_memory() ? own_quality(raw_in_memory(*this)) : quality_;
}

Reading Tag::reading(Time now) const {
    if (device_->setup().is_own_memory()) {
        const auto raw = raw_in_memory(*this);
        if (const auto quality = own_quality(raw); quality != Quality::good) {
            return {quality, {}, {}, {}};
        }
        return {Quality::good, decode(*setup_, raw), Duration{}, {}};
    }
    if (read_at_ == never) {
        return {quality_, {}, {}, fault_};
    }
    return {quality_, decode(*setup_, raw_), std::max(now - read_at_, Duration{}), fault_};
}

} // namespace fbsgw::device
