// An open file descriptor, and the error that a failed system call becomes.
#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace fbsgw::io {

// Something outside the daemon is not as it should be. The text is for the log and the status.
class Problem : public std::runtime_error {
public:
    template <typename... Args>
    explicit Problem(fmt::format_string<Args...> format, Args&&... args)
        : runtime_error{fmt::format(format, std::forward<Args>(args)...)} {}
};

// Passes a system call's result on, unless it is negative.
inline int checked(int result, std::string_view attempt) {
    if (result < 0) {
        throw Problem{"cannot {}: {}", attempt, std::strerror(errno)};
    }
    return result;
}

class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int number) : number_{number} {}
    Descriptor(Descriptor&& other) noexcept : number_{std::exchange(other.number_, -1)} {}

    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }

    ~Descriptor() {
        if (is_open()) {
            ::close(number_);
        }
    }

    [[nodiscard]] int get() const { return number_; }
    // The caller must close it.
    [[nodiscard]] int release() { return std::exchange(number_, -1); }
    [[nodiscard]] bool is_open() const { return number_ >= 0; }

private:
    int number_ = -1;
};

} // namespace fbsgw::io
