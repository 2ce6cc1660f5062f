// What the modem's code asks of whoever remembers, across restarts, the PINs that must not be sent again.
#pragma once

#include "modem/pin.hpp"

namespace fbsgw::modem {

enum class PinRecord : std::uint8_t {
    none,
    sent, // and no answer is known
    refused,
};

// Changes take place in order, and none of these blocks.
class PinStore {
public:
    virtual ~PinStore() = default;

    // Does nothing unless the record is `from`.
    virtual void change(PinChecksum pin, PinRecord from, PinRecord to) = 0;

    // Takes back the latest change, if it did anything.
    virtual void undo() = 0;

    // Of the latest change, once a power cut can no longer lose it.
    struct Outcome {
        PinRecord before = PinRecord::none;
        std::string problem{};
    };
    [[nodiscard]] virtual std::optional<Outcome> outcome() const = 0;

    // For messages.
    [[nodiscard]] virtual std::string name() const = 0;
};

} // namespace fbsgw::modem
