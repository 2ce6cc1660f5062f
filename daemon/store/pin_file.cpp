#include "store/pin_file.hpp"

#include "base/text.hpp"
#include "disk/durable.hpp"
#include "disk/text_file.hpp"
#include "io/descriptor.hpp"

#include <map>
#include <sstream>

namespace fbsgw::store {
namespace {

using modem::PinRecord;
using PinRecords = std::map<modem::PinChecksum, PinRecord>;

constexpr std::string_view pin_file_heading = "fbsgw-sim-pins: 1";

// A PIN is so short that its checksum gives it away to whoever tries them all.
constexpr auto owner_only = std::filesystem::perms::owner_read | std::filesystem::perms::owner_write;

// What cannot be understood may have named any PIN, so it throws.
PinRecords read_records(const std::filesystem::path& file) {
    PinRecords records;
    if (!std::filesystem::exists(file)) {
        return records;
    }
    const auto damaged = [&] {
        return io::Problem{"{} is damaged or of a later format; make sure of the PIN, and delete that file",
                           file.string()};
    };
    std::istringstream lines{disk::read_text(file)};
    std::string line;
    if (!std::getline(lines, line) || line != pin_file_heading) {
        throw damaged();
    }
    while (std::getline(lines, line) && line != "end") {
        const auto colon = std::min(line.find(':'), line.size());
        const auto pin = to_number(line.substr(0, colon), 16);
        const auto rest = line.substr(colon);
        if (!pin || (rest != ": sent" && rest != ": refused")) {
            throw damaged();
        }
        records[*pin] = rest == ": sent" ? PinRecord::sent : PinRecord::refused;
    }
    if (line != "end") {
        throw damaged();
    }
    return records;
}

void write_records(const std::filesystem::path& file, const PinRecords& records) {
    auto text = fmt::format("{}\n", pin_file_heading);
    for (const auto& [pin, record] : records) {
        if (record != PinRecord::none) {
            text += fmt::format("{:08X}: {}\n", pin, record == PinRecord::sent ? "sent" : "refused");
        }
    }
    disk::replace(file, text + "end\n", {}, owner_only);
}

} // namespace

void PinFile::change(modem::PinChecksum pin, PinRecord from, PinRecord to) {
    begin(Change{pin, from, to});
}

void PinFile::undo() {
    begin(std::nullopt);
}

std::optional<PinFile::Outcome> PinFile::outcome() const {
    return under_way_ == 0 ? std::optional{outcome_} : std::nullopt;
}

void PinFile::begin(std::optional<Change> change) {
    try {
        worker_.run([this, change] {
            return [this, outcome = carry_out(change)] {
                --under_way_;
                outcome_ = outcome;
            };
        });
        ++under_way_;
    } catch (const std::system_error& no_thread) {
        outcome_ = {.problem = no_thread.what()};
    }
}

PinFile::Outcome PinFile::carry_out(std::optional<Change> change) {
    const auto inverse = std::exchange(inverse_, std::nullopt);
    change = change ? change : inverse;
    if (!change) {
        return {};
    }
    const auto [pin, from, to] = *change;
    try {
        auto records = read_records(file_);
        const auto before = std::exchange(records[pin], to);
        if (before == from) {
            inverse_ = Change{pin, to, from}; // a write that fails may still have replaced the file
            write_records(file_, records);
        }
        return {.before = before};
    } catch (const std::exception& problem) {
        return {.problem = problem.what()};
    }
}

} // namespace fbsgw::store
