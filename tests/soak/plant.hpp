// A gateway with four bad lines and their stations, and the watch on everything that any of them stores.
//
//   port 1   M-BUS over RTU, with a retry        port 3   MD0, and M-BUS over ASCII
//   port 2   MD3                                 port 4   MD1, answered by MD2
//
// The stations of ports 1 and 3 are also devices, whose tags are read and written between the tables' rows.
// A ladder's FUN150 and FUN151, and routed clients, use the same stations. Computed tags read three of them.
// The ladder's steps drive an I/O module, on a remote with a fifth bad line.
// With a ladder every scan is full, so a seed that divides by 3 runs without the ladder and its module.
#pragma once

#include "soak/computed_watch.hpp"
#include "soak/routed_client.hpp"
#include "soak/step_watch.hpp"
#include "soak/tag_writer.hpp"
#include "soak/turn_watch.hpp"

namespace fbsgw::soak {

struct Figures {
    Tally transactions;
    Tally faults;
    Tally stored;
    Tally writes;
    Tally routed;
    Tally steps;
    Tally computed;
    Tally unseen_corruption;
    Duration slowest_return{};
    Duration longest_wait{}; // of a port's user
    Duration longest_wait_of_device{};
    Duration longest_difference{}; // of a terminal
};

class Plant {
public:
    explicit Plant(std::uint32_t seed);

    // Throws std::runtime_error at the first wrong value, and at a station or a user of a port that is left waiting.
    void step();
    [[nodiscard]] std::uint64_t transactions() const;
    [[nodiscard]] Duration elapsed() const { return now_ - test::bench_epoch; }
    [[nodiscard]] Figures figures() const;

private:
    struct Station {
        unsigned number;
        BadLine& line;
        BadLine::Tap& tap;
        Time next_change;
        Time returned_at = never; // while it has not been asked since
        std::uint64_t times_asked = 0;
        Time slow_until{};
    };

    struct Watched {
        Copy copy;
        const Station& station;
        std::string mode;
        Time renewed_at = test::bench_epoch;
    };

    struct Blocks {
        std::vector<Source*> sources;
        std::vector<Watched*> copies;
    };

    Station& add_station(PortNumber port, unsigned number, const std::string& keys, const std::string& rest = {},
                         test::Bench::Scan ladder = {});
    void add_slave(PortNumber port, unsigned number, const std::string& protocol);
    void add_client(const Station& station, link::Protocol protocol);
    void add_link();
    void add_module();
    Source& add_source(test::Bench& bench, Element first);

    void look_at(test::Bench& bench);
    void look_at_messages(const test::Bench& bench);
    void send_message();
    void write_tags();
    void ask_through_routes();
    void look_at_clients();
    void look_at_turns();
    void look_at_scan();
    void look_at_computed_tags();
    void review();
    void come_and_go();
    void change_pace(Station& station);
    [[noreturn]] void fail(const BadLine& line, const std::string& what) const;

    Dice dice_;
    bool has_ladder_;
    Figures figures_;
    Time now_ = test::bench_epoch;
    Time next_review_ = now_;
    std::array<bool, port_count> echoes_{};
    std::list<test::Bench> benches_; // the gateway first
    std::deque<BadLine> lines_;
    std::list<Station> stations_;
    std::list<Source> sources_;
    std::list<TagWriter> writers_;
    std::list<RoutedClient> clients_;
    std::list<Watched> copies_;
    std::map<const test::Bench*, Blocks> held_by_;
    TurnWatch turns_;
    std::unique_ptr<ComputedWatch> computed_;
    std::unique_ptr<Module> module_; // both null without the ladder
    std::unique_ptr<StepWatch> steps_;
    std::uint32_t message_number_ = 0;
    std::uint64_t exchanges_ = 0;
    std::uint64_t messages_received_ = 0;
    Time exchange_began_{};
    Time in_step_at_{};
    Time last_good_message_{};
};

} // namespace fbsgw::soak
