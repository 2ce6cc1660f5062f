// An instruction's input: relays joined by not, and, or and brackets.
#pragma once

#include "memory/register_file.hpp"

namespace fbsgw {

class Contact {
public:
    // Never closed.
    Contact() = default;

    // Throws BadInput.
    explicit Contact(std::string_view text);

    bool operator==(const Contact&) const = default;

    [[nodiscard]] bool is_wired() const { return !steps_.empty(); }
    [[nodiscard]] bool is_closed(const RegisterFile& memory) const {
        return is_wired() && (steps_.size() == 1 ? memory.relay(steps_.front().relay) : evaluate(memory));
    }
    [[nodiscard]] bool reads(Element relay) const;

private:
    class Parser;

    [[nodiscard]] bool evaluate(const RegisterFile& memory) const;

    enum class Operation : std::uint8_t { load, negate, both, either };
    struct Step {
        Operation operation;
        Element relay;

        bool operator==(const Step&) const = default;
    };

    // In postfix order, run on a stack of bits as a PLC runs its ladder.
    std::vector<Step> steps_;
};

} // namespace fbsgw
