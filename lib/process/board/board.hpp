// The board's own terminals, as a source of the process image.
#pragma once

#include "memory/client_memory.hpp"
#include "process/board/input_filter.hpp"
#include "process/board/unseen_edges.hpp"
#include "process/process_image.hpp"

#include <list>

namespace fbsgw::process {

// Gets each edge of its inputs when it is reported, and so between two scans.
class EdgeListener {
public:
    virtual ~EdgeListener() = default;

    virtual void take_edge(Element input, InputEdge edge) = 0;
};

class Board final : public Source, public MemoryOwner {
public:
    // `now` is the CPU's clock.
    Board(ProcessImage& image, Host& host, const Time& now);

    // Also those that a reload has removed, until they have their safe values.
    [[nodiscard]] const std::list<BoardTerminal>& terminals() const { return terminals_; }

    // Null if that relay is not on the board.
    [[nodiscard]] const BoardTerminal* input_at(Element relay) const;

    // Of all inputs that it has had.
    [[nodiscard]] std::uint64_t lost_edges() const { return lost_edges_; }

    // For the driver. Cpu::advance() must follow.

    // The terminal works, and has this value. An output that holds may have none yet.
    void report(BoardTerminal& terminal, std::optional<std::uint16_t> value);
    void report_failure(BoardTerminal& terminal, std::string cause, Time since);
    // Before report().
    void report_polled(BoardTerminal& input, bool is_polled);
    // The edges of all inputs come in the order of their times.
    void report_edge(BoardTerminal& input, InputEdge edge);
    void report_lost_edges(BoardTerminal& input, std::uint64_t count);
    void end_write(BoardTerminal& output, std::uint16_t value, const WriteOutcome& outcome);

    // For the CPU.

    void replace(const BoardSetup& setup);
    // The edges of these inputs go to the listener. The scans see only some of them, and miss the others without loss.
    void listen(const ElementSet& inputs, EdgeListener& listener);
    // Outside the end of a scan, for the outputs among these relays.
    void send_at_once(Range relays);
    void call_for_scan() { next_scan_ = now_; }
    // The edges wait while the program pauses, or it would miss a Stop button.
    [[nodiscard]] Time next_scan(bool is_paused) const {
        if (!passes_edges_on(is_paused)) {
            return next_scan_;
        }
        return std::min(next_scan_, std::min(edges_.next_scan(), high_speed_edges_.next_scan()));
    }
    // Before the image latches.
    void begin_scan(bool is_paused) {
        next_scan_ = never;
        if (passes_edges_on(is_paused)) {
            edges_.pass_on(now_);
            high_speed_edges_.pass_on(now_);
        }
    }

    void add_terminals(Terminals& terminals) override;
    void follow_commit(Time now) override;

    [[nodiscard]] bool owns_any(Range range) const override;
    [[nodiscard]] bool is_lost(Range range) const override;
    std::optional<WriteRefusal> judge_write(std::span<const Range> ranges) override;

private:
    [[nodiscard]] bool passes_edges_on(bool is_paused) const { return !is_paused && !inputs_.empty(); }
    void add_edge(BoardTerminal& input);
    void warn_if_polled(const BoardTerminal& input);
    void keep_until_safe(std::list<BoardTerminal>& old, const BoardSetup& setup);
    void forget_safe_outputs();
    void close(BoardTerminal& terminal);
    void collect_terminals();
    void send_changes();
    bool send_next_changes();
    bool send(BoardTerminal& terminal);
    void withdraw_if_outdated(BoardTerminal& terminal);
    void take_outcome(BoardTerminal& output, std::uint16_t value, const WriteOutcome& outcome);
    [[nodiscard]] const BoardTerminal* find_input(Range range,
                                                  const std::function<bool(const Terminal&)>& is_wanted) const;

    ProcessImage& image_;
    Host& host_;
    const Time& now_;
    BoardDriver* driver_ = nullptr;
    EdgeListener* listener_ = nullptr;

    std::list<BoardTerminal> terminals_;
    std::vector<BoardTerminal*> inputs_;
    std::vector<BoardTerminal*> outputs_;
    UnseenEdges edges_{16, {}};             // each costs a scan
    UnseenEdges high_speed_edges_{2, 10ms}; // one pulse
    Time next_scan_ = never;
    std::uint64_t lost_edges_ = 0;
    LogRateLimit lost_edges_logged_;
    LogRateLimit polled_inputs_logged_;
};

} // namespace fbsgw::process
