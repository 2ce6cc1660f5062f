// The file that remembers which PINs must not reach the SIM again. docs/modem.md gives its format.
#pragma once

#include "io/worker.hpp"
#include "modem/pin_store.hpp"

#include <filesystem>

namespace fbsgw::store {

// It is read afresh for each change, so a disk that is mounted late still counts.
class PinFile final : public modem::PinStore {
public:
    PinFile(io::Loop& loop, std::filesystem::path file) : file_{std::move(file)}, worker_{loop} {}

    void change(modem::PinChecksum pin, modem::PinRecord from, modem::PinRecord to) override;
    void undo() override;
    [[nodiscard]] std::optional<Outcome> outcome() const override;
    [[nodiscard]] std::string name() const override { return file_.string(); }

private:
    struct Change {
        modem::PinChecksum pin;
        modem::PinRecord from;
        modem::PinRecord to;
    };

    // Without a change, it takes back the last one.
    void begin(std::optional<Change> change);
    // Blocks.
    Outcome carry_out(std::optional<Change> change);

    std::filesystem::path file_;
    unsigned under_way_ = 0;
    Outcome outcome_;
    std::optional<Change> inverse_; // the helper thread's
    io::Worker worker_;
};

} // namespace fbsgw::store
