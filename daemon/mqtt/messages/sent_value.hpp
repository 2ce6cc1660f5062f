// A tag's value as subscribers have last been told it, which decides whether a change is news to them.
#pragma once

#include "device/changes/change_stream.hpp"

namespace fbsgw::mqtt {

inline constexpr std::string_view no_value = "null";

class SentValue {
public:
    // Empty before the tag's first good read.
    [[nodiscard]] const std::string& json() const { return json_; }

    // Whether it differs by less than the tag's `deadband`.
    [[nodiscard]] bool hides(const device::TagChange& change) const;
    // False if that leaves the text as it was.
    bool take(const device::TagChange& change);
    void take_no_value() { json_ = no_value; }

private:
    std::string json_;
    std::optional<double> unscaled_;
};

} // namespace fbsgw::mqtt
