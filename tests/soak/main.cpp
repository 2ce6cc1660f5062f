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

void run_outputs(std::uint64_t transactions, std::uint32_t seed) {
    OutputPlant plant{seed};
    while (plant.transactions() < transactions) {
        plant.step();
    }
    const auto& [events, longest] = plant.figures();
    print("the plant with outputs", events);
    if (!events.contains("values that reached a terminal")) {
        throw std::runtime_error{"no value at all has reached a terminal"};
    }
    fmt::print("no other wrong terminal in {} transactions; the longest that one differed was {}\n\n",
               plant.transactions(), to_string(longest));
}

void run(std::uint64_t transactions, std::uint32_t seed) {
    Plant plant{seed};
    while (plant.transactions() < transactions) {
        plant.step();
    }
    const auto figures = plant.figures();
    print("transactions", figures.transactions);
    print("faults", figures.faults);
    print("right values stored", figures.stored);
    print("writes of tags", figures.writes);
    print("routed requests", figures.routed);
    print("corruption that the protocol's checksum cannot see", figures.unseen_corruption);
    for (const auto& [kind, count] : figures.stored) {
        if (count == 0) {
            throw std::runtime_error{"nothing at all was stored by: " + kind};
        }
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
