// soak [TRANSACTIONS [SEED]]: runs the plants of output_plant.hpp and plant.hpp, and prints what has happened in them.
#include "base/text.hpp"
#include "soak/output_plant.hpp"
#include "soak/plant.hpp"

#include <cstdio>

namespace fbsgw::soak {
namespace {

void print(std::string_view title, const Tally& tally) {
    fmt::print("{}\n", title);
    for (const auto& [name, count] : tally) {
        fmt::print("  {:>10}  {}\n", count, name);
    }
}

// Adding the transactions up costs as much as a step.
void run_until(auto& plant, std::uint64_t transactions) {
    constexpr int steps_between_counts = 100;
    while (plant.transactions() < transactions) {
        for (int step = 0; step < steps_between_counts; ++step) {
            plant.step();
        }
    }
}

void run_outputs(std::uint64_t transactions, std::uint32_t seed) {
    OutputPlant plant{seed};
    run_until(plant, transactions);
    const auto& events = plant.events();
    print("the plant with outputs", events);
    if (!events.contains("values that reached a terminal")) {
        throw std::runtime_error{"no value at all has reached a terminal"};
    }
    fmt::print("no other wrong terminal in {} transactions; the longest that one differed was {}\n\n",
               plant.transactions(), to_string(plant.longest_difference()));
}

void run(std::uint64_t transactions, std::uint32_t seed) {
    Plant plant{seed};
    run_until(plant, transactions);
    const auto figures = plant.figures();
    print("transactions", figures.transactions);
    print("faults", figures.faults);
    print("right values stored", figures.stored);
    print("writes of tags", figures.writes);
    print("routed requests", figures.routed);
    print("the step ladder", figures.steps);
    print("computed tags", figures.computed);
    print("corruption that the protocol's checksum cannot see", figures.unseen_corruption);
    for (const auto* const tally : {&figures.stored, &figures.steps, &figures.computed}) {
        for (const auto& [kind, count] : *tally) {
            if (count == 0) {
                throw std::runtime_error{"there is nothing at all under: " + kind};
            }
        }
    }
    if (!figures.steps.empty()) {
        fmt::print("no other wrong terminal behind the steps; the longest that one differed was {}\n",
                   to_string(figures.longest_difference));
    }
    fmt::print("seed {}: no other wrong value in {} transactions and {} of plant time; the slowest return to polling "
               "took {}, the longest wait for a port {}, and that of one device {}\n",
               seed, plant.transactions(), to_string(std::chrono::floor<std::chrono::seconds>(plant.elapsed())),
               to_string(figures.slowest_return), to_string(figures.longest_wait),
               to_string(figures.longest_wait_of_device));
}

} // namespace
} // namespace fbsgw::soak

int main(int argc, char** argv) {
    std::uint32_t seed = 0;
    try {
        const auto argument = [&](int place, std::uint32_t usual) {
            return place < argc ? static_cast<std::uint32_t>(fbsgw::parse_integer(argv[place], 0, UINT32_MAX)) : usual;
        };
        seed = argument(2, std::random_device{}());
        const auto transactions = argument(1, 5'000'000);
        fbsgw::soak::run_outputs(transactions / 5, seed);
        fbsgw::soak::run(transactions, seed);
        return EXIT_SUCCESS;
    } catch (const std::exception& failure) {
        std::fprintf(stderr, "soak: FAILED with seed %u: %s\n", seed, failure.what());
        return EXIT_FAILURE;
    }
}
