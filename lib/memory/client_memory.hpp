// The memory as a client reads and writes it. Parts of it stand for values in devices or on the board, and have an
// owner.
#pragma once

#include "memory/register_file.hpp"

#include <functional>
#include <memory>

namespace fbsgw {

struct WriteRefusal {
    enum class Cause : std::uint8_t { read_only, value, stopping };

    Cause cause = Cause::read_only;
    std::string reason;
};

class MemoryOwner {
public:
    virtual ~MemoryOwner() = default;

    [[nodiscard]] virtual bool owns_any(Range range) const = 0;
    // Whether a part of it holds only the last value of a device that is lost.
    [[nodiscard]] virtual bool is_lost(Range range) const = 0;
    // The memory has the client's values in these ranges. Returns why they must be taken back, or else accepts them.
    virtual std::optional<WriteRefusal> judge_write(std::span<const Range> ranges) = 0;
};

class WriteObserver {
public:
    virtual ~WriteObserver() = default;

    // A write is accepted. `before` has what these ranges held.
    virtual void on_write(std::span<const Range> ranges, const RegisterFile& before) = 0;
};

class ClientMemory {
public:
    explicit ClientMemory(RegisterFile& memory) : memory_{memory} {}

    // They judge a write in this order, so only the last may act on one that it accepts.
    void set_owners(std::vector<MemoryOwner*> owners) { owners_ = std::move(owners); }

    // Null for none.
    void observe(WriteObserver* observer) { observer_ = observer; }

    [[nodiscard]] RegisterFile& file() const { return memory_; }
    [[nodiscard]] bool is_lost(Range range) const {
        return !owners_.empty() &&
               std::ranges::any_of(owners_, [range](const MemoryOwner* owner) { return owner->is_lost(range); });
    }

    // `change` writes these ranges. If an owner refuses that, the memory is as before.
    template <typename Change>
    std::optional<WriteRefusal> write(std::span<const Range> ranges, Change change) {
        const bool is_owned = !owners_.empty() && has_owner(ranges);
        if (is_owned || observer_ != nullptr) {
            keep(ranges);
        }
        change();
        auto refusal = is_owned ? judge_write(ranges) : std::nullopt;
        if (refusal) {
            take_back(ranges);
            return refusal;
        }
        memory_.mark_written();
        if (observer_ != nullptr) {
            observer_->on_write(ranges, *before_);
        }
        std::ranges::for_each(ranges, std::cref(on_write));
        return std::nullopt;
    }

    // Is told of each write that is accepted, before its scan.
    std::function<void(Range)> on_write = [](Range /*written*/) {};

private:
    [[nodiscard]] bool has_owner(std::span<const Range> ranges) const;
    void keep(std::span<const Range> ranges);
    std::optional<WriteRefusal> judge_write(std::span<const Range> ranges);
    void take_back(std::span<const Range> ranges);

    RegisterFile& memory_;
    std::vector<MemoryOwner*> owners_;
    WriteObserver* observer_ = nullptr;
    std::unique_ptr<RegisterFile> before_; // null until it is needed
};

} // namespace fbsgw
