// Reads every change, and puts those that a device has had at one time into one record.
#pragma once

#include "device/changes/per_tag.hpp"
#include "mqtt/messages/sent_value.hpp"

namespace fbsgw::mqtt {

class RecordMaker {
public:
    // `values` is the inside of a JSON object.
    using OnRecord = std::function<void(Time time, std::string_view device, std::string_view values)>;
    // Both may be called from within the CPU.
    RecordMaker(device::Devices& devices, std::function<void()> on_waiting, OnRecord on_record);

    void read();
    // Only one step of a snapshot. True if more remains.
    bool read_some();

private:
    struct Recorded {
        SentValue value;
        std::uint64_t record = 0; // the last one that has it
    };

    void take(const device::TagChange& change);
    void end_record();

    device::PerTag<Recorded> tags_;
    OnRecord on_record_;

    // The record that is being made.
    std::uint64_t record_ = 1;
    Time time_{};
    std::string device_;
    std::string values_;

    std::unique_ptr<device::ChangeReader> changes_;
};

} // namespace fbsgw::mqtt
