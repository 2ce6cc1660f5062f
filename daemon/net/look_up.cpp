#include "net/look_up.hpp"

#include <mutex>
#include <thread>

namespace fbsgw::io {

struct LookUp::Shared {
    Loop* loop; // null once nobody waits; only the loop's thread changes it
    Then then;
    std::mutex mutex{};
};

LookUp::LookUp(Loop& loop, const Endpoint& endpoint, Then then) : shared_{new Shared{&loop, std::move(then)}} {
    const auto work = [shared = shared_, endpoint] {
        std::vector<SocketAddress> addresses;
        std::string problem;
        try {
            addresses = look_up(endpoint);
        } catch (const Problem& failure) {
            problem = failure.what();
        }
        const std::lock_guard lock{shared->mutex};
        if (shared->loop != nullptr) {
            shared->loop->post([shared, addresses, problem] {
                if (shared->loop != nullptr) {
                    shared->then(addresses, problem);
                }
            });
        }
    };
    try {
        std::thread{work}.detach();
    } catch (const std::system_error& failure) {
        throw Problem{"cannot look its name up: {}", failure.what()};
    }
}

LookUp::~LookUp() {
    const std::lock_guard lock{shared_->mutex};
    shared_->loop = nullptr;
}

} // namespace fbsgw::io
