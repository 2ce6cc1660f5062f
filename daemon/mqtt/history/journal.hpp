// The history's newest records and its progress, in a file in RAM. It outlasts the daemon's death, and wears no flash.
#pragma once

#include "io/descriptor.hpp"
#include "mqtt/history/record.hpp"

#include <filesystem>
#include <optional>

namespace fbsgw::mqtt {

class Journal {
public:
    explicit Journal(std::filesystem::path path) : path_{std::move(path)} {}

    // What an earlier daemon has left here.
    struct LeftOver {
        std::uint64_t done;
        std::deque<Record> records;
    };
    [[nodiscard]] std::optional<LeftOver> read() const;

    // These three throw io::Problem, and the journal is then closed until it is written afresh.
    void write_afresh(std::uint64_t done, const std::deque<Record>& records);
    void append(const Record& record);
    void note_done(std::uint64_t done);

    [[nodiscard]] bool is_open() const { return file_.is_open(); }
    [[nodiscard]] std::size_t size() const { return size_; }
    // Once the disk has everything.
    void discard();

private:
    void write_at(std::size_t place, std::string_view text);
    [[noreturn]] void give_up();

    std::filesystem::path path_;
    io::Descriptor file_;
    std::size_t size_ = 0;
};

} // namespace fbsgw::mqtt
