// Whether a device or a socket works, when to try it again, and what the log says about that.
#pragma once

#include "base/minute_count.hpp"

#include <string>

namespace fbsgw {

class Health {
public:
    // `subject` opens each log line.
    explicit Health(std::string subject) : subject_{std::move(subject)} {}

    // Empty while it works.
    [[nodiscard]] const std::string& problem() const { return problem_; }

    // Returns the time for the next try.
    Time fail(std::string problem, Time now);
    void recover(std::string_view how, Time now);

    void warn(std::string_view text) const;

private:
    std::string subject_;
    std::string problem_;
    std::string logged_problem_;
    Duration pause_{};
    Time worked_since_ = never;
    MinuteCount logged_;
};

} // namespace fbsgw
