#include "io/descriptor_budget.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <climits>

namespace fbsgw::io {
namespace {

// So many clients of the control socket fit without displacing one from the network.
constexpr std::size_t kept_for_control = 8;

// Read each time, since prlimit(1) can change it.
std::size_t descriptor_limit() {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    return static_cast<std::size_t>(std::min<rlim_t>(limit.rlim_cur, INT_MAX));
}

// The unit's system call filter lets prlimit pass, and kills a process that calls setrlimit.
void raise_descriptor_limit(rlim_t wanted) {
    if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < std::min(wanted, limit.rlim_max)) {
        limit.rlim_cur = std::min(wanted, limit.rlim_max);
        prlimit(0, RLIMIT_NOFILE, &limit, nullptr);
    }
}

std::size_t descriptors_beside(std::size_t kept) {
    return std::max(descriptor_limit(), kept) - kept;
}

} // namespace

DescriptorBudget& DescriptorBudget::of_process() {
    static DescriptorBudget budget;
    return budget;
}

std::size_t DescriptorBudget::plan(std::size_t own, std::size_t clients) {
    own_ = own;
    raise_descriptor_limit(own + kept_for_control + clients);
    close_beyond(descriptors_beside(own));
    return descriptors_beside(own + kept_for_control);
}

// A flood on one listener must not shut the others out, so the fullest gives way until they are even.
bool DescriptorBudget::make_room(Holder& holder) {
    if (!holder.is_on_network()) {
        close_beyond(descriptors_beside(own_ + 1));
        return true;
    }
    if (clients() < descriptors_beside(own_ + kept_for_control)) {
        return true;
    }
    auto* const fullest = fullest_on_network();
    if (fullest != nullptr && fullest->clients() > holder.clients() + 1) {
        fullest->close_any_client();
        return true;
    }
    return holder.close_idle_client() || (fullest != nullptr && fullest->close_idle_client());
}

std::size_t DescriptorBudget::clients() const {
    std::size_t count = 0;
    for (const auto* const holder : holders_) {
        count += holder->clients();
    }
    return count;
}

// Null if none has a client.
DescriptorBudget::Holder* DescriptorBudget::fullest_on_network() const {
    const auto share = [](const Holder* holder) { return holder->is_on_network() ? holder->clients() : 0; };
    const auto fullest = std::ranges::max_element(holders_, {}, share);
    return fullest != holders_.end() && share(*fullest) != 0 ? *fullest : nullptr;
}

void DescriptorBudget::close_beyond(std::size_t most) {
    for (auto* fullest = fullest_on_network(); fullest != nullptr && clients() > most; fullest = fullest_on_network()) {
        fullest->close_any_client();
    }
}

} // namespace fbsgw::io
