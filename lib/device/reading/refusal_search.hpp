// Finds out why a device refuses a read, by asking for parts of it.
#pragma once

#include "device/place.hpp"
#include "master/fault.hpp"

#include <map>

namespace fbsgw::device {

// A smallest read that the device has refused twice, or one that it ignores.
struct Refusal {
    enum class Cause : std::uint8_t {
        value,    // it is a single value
        crossing, // two neighbours that can each be read: there is a hole or a border between them
        size,     // every pair of neighbours in it can be read
        mixing,   // two values that can each be read, in a mixed read
        silence,  // it gets no reply, so it is not searched, and is no lesson
    };

    Cause cause = Cause::value;
    Read read;
    link::Fault fault;
};

// The whole read is asked again first, so that one stray exception costs one request.
class RefusalSearch {
public:
    // `values` are those of the refused read, in order, and none lies within another.
    RefusalSearch(std::vector<Place> values, bool is_mixed);

    [[nodiscard]] bool is_done() const { return !next_; }
    // What to ask now, and the device's answer to that.
    [[nodiscard]] Read next() const { return read_of(next_.value_or(Part{})); }
    void record(link::Fault answer);

    // So far.
    [[nodiscard]] std::span<const Refusal> found() const { return found_; }

private:
    struct Part {
        std::size_t begin = 0;
        std::size_t end = 0;

        auto operator<=>(const Part&) const = default;
        [[nodiscard]] std::size_t size() const { return end - begin; }
    };

    [[nodiscard]] Read read_of(Part part) const;
    [[nodiscard]] bool is_refused(Part part) const { return static_cast<bool>(answers_.at(part)); }
    bool knows(Part part);
    void examine(Part part);
    void confirm(Part part);
    [[nodiscard]] Refusal::Cause cause_of(Part part) const;

    std::vector<Place> values_;
    bool is_mixed_;
    std::map<Part, link::Fault> answers_;
    std::vector<Part> suspects_; // the last is in hand
    std::optional<Part> next_;
    bool is_confirming_ = false;
    std::vector<Refusal> found_;
};

} // namespace fbsgw::device
