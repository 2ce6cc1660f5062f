// A member for an object whose callbacks may outlive it.
#pragma once

#include <memory>

namespace fbsgw::io {

class CallbackGuard {
public:
    CallbackGuard() = default;
    CallbackGuard(const CallbackGuard&) = delete;
    CallbackGuard& operator=(const CallbackGuard&) = delete;

    // The same callback, which does nothing once this guard has gone. Any thread may hold it, and the loop calls it.
    template <typename Callback>
    [[nodiscard]] auto wrap(Callback callback) const {
        return [token = std::weak_ptr{token_}, callback = std::move(callback)](const auto&... arguments) {
            if (!token.expired()) {
                callback(arguments...);
            }
        };
    }

private:
    std::shared_ptr<char> token_ = std::make_shared<char>();
};

} // namespace fbsgw::io
