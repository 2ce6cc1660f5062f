#include "soak/plant.hpp"

#include "base/text.hpp"
#include "soak/gateway_files.hpp"
#include "support/temporary_file.hpp"

namespace fbsgw::soak {
namespace {

using test::Bench;

constexpr Duration reply_timeout = 100ms;
// R4160's automatic value at 38400 baud.
constexpr Duration link_timeout = 70ms;
// Five time-outs late, less what a slow station and its adapter may add.
constexpr Duration longest_delay = link::timeouts_until_lost * reply_timeout - 10ms;
// A copy that stands still for longer, with its station plugged in, is stuck and not just unlucky.
constexpr Duration longest_standstill = 2min;

constexpr PortNumber link_port = 2;
constexpr PortNumber message_port = 4;

// The far end of MD1 answers <Qnumber> with <Anumber>.
void answer_message(RegisterFile& memory) {
    const auto message = memory.words(D(108), 12);
    std::ranges::copy(message, memory.words(D(2), message.size()).begin());
    memory.word(D(2)) = std::min<std::uint16_t>(message[0], 11);
    memory.word(D(4)) = 'A';
}

test::Frame message_of(char kind, std::uint32_t number) {
    return test::text(fmt::format("<{}{:08X}>", kind, number));
}

} // namespace

Plant::Plant(std::uint32_t seed) : dice_{seed}, has_ladder_{seed % 3 != 0} {
    // Two lines echo, and which two changes with the seed.
    echoes_ = {seed % 2 == 0, seed % 2 == 1, seed % 4 < 2, seed % 4 >= 2};
    const test::TemporaryFile ladder{gateway_ladder()};
    const auto config = test::config_of(gateway_yaml(echoes_, has_ladder_ ? ladder.path() : ""));
    config->setup.ladder.clock = nullptr; // no real clock has a part in the run
    auto& gateway = benches_.emplace_back(config->setup);
    for (PortNumber port = 1; port <= port_count; ++port) {
        lines_.emplace_back(port, port == link_port ? link_timeout : reply_timeout, dice_, figures_.faults)
            .connect(gateway, echoes_[port - 1]);
    }
    gateway.on_transmit = [this, &gateway](PortNumber port, Bytes frame) {
        for (auto& writer : writers_) {
            writer.look_at_request(frame);
        }
        for (auto& client : clients_) {
            client.look_at_request(frame);
        }
        lines_[port - 1].transmit(gateway, frame);
    };
    for (const auto number : {5U, 6U, 7U}) {
        add_slave(1, number, "modbus-rtu");
    }
    add_link();
    if (has_ladder_) {
        add_module();
    }
    add_slave(3, 8, "fatek");
    add_slave(3, 9, "fatek");
    add_slave(3, 10, "modbus-ascii");
    add_slave(3, 11, "modbus-ascii");
    add_station(
        message_port, 12, "line: 19200 8N1",
        R"(instructions: [{type: clink-md2, port: 4, sr: D0, wr: D100, text: "<A00000000>", start_code: "<", end_code: ">"}])",
        answer_message);
    for (auto& watched : copies_) {
        held_by_[&watched.copy.bench()].copies.push_back(&watched);
    }
    computed_ = std::make_unique<ComputedWatch>(gateway, figures_.computed);
    gateway.cpu().watch_scans([this] { look_at_scan(); });
    // While the CPU waits for the module's inputs, it would miss the pulse that sends the message.
    while (has_ladder_ && !steps_->has_begun()) {
        step();
    }
    send_message();
}

Plant::Station& Plant::add_station(PortNumber port, unsigned number, const std::string& keys, const std::string& rest,
                                   Bench::Scan ladder) {
    const bool echoes = number % 3 == 0 && port != message_port;
    auto& bench =
        benches_.emplace_back(fmt::format("station: {}\nports: {{{}: {{device: a, timeout: 100ms, echo: {}, {}}}}}\n{}",
                                          number, port, echoes, keys, rest),
                              std::move(ladder));
    auto& line = lines_[port - 1];
    bench.on_transmit = [&line, &bench](PortNumber /*port*/, Bytes frame) { line.transmit(bench, frame); };
    return stations_.emplace_back(Station{number, line, line.connect(bench, echoes), now_ + dice_.between(1s, 200s)});
}

Source& Plant::add_source(Bench& bench, Element first) {
    auto& source = sources_.emplace_back(bench, first, static_cast<unsigned>(sources_.size()));
    held_by_[&bench].sources.push_back(&source);
    return source;
}

void Plant::add_slave(PortNumber port, unsigned number, const std::string& protocol) {
    auto& station = add_station(
        port, number, "line: 115200 8N1, writable: [R20-R23, R50-R53, R70-R73, R90-R93], protocol: " + protocol);
    auto& gateway = benches_.front();
    auto& slave = station.tap.bench;
    const auto carry = [&](Bench& from, Element first, const Bench& to, Element target) {
        copies_.push_back({{add_source(from, first), to, target}, station, protocol});
    };
    const auto base = 100 * number;
    carry(slave, R(0), gateway, R(base / 8 * 8));
    carry(slave, R(10), gateway, R(base + 10));
    carry(slave, WM(0), gateway, WM(base / 8 * 8));
    carry(gateway, R(base + 20), slave, R(20));
    for (const auto address : {30U, 40U}) {
        copies_.push_back({{add_source(slave, R(address)), gateway, R(base + address)}, station, "tags read"});
    }
    const auto& writer =
        writers_.emplace_back(gateway, fmt::format("s{}.r50", number), slave, station.line, figures_.writes);
    copies_.push_back({{writer.source(), slave, R(50)}, station, "tags written"});
    if (has_ladder_) {
        copies_.push_back({{add_source(slave, R(60)), gateway, ladder_block(number, 60)}, station, "ladder read"});
        copies_.push_back({{add_source(gateway, ladder_block(number, 70)), slave, R(70)}, station, "ladder written"});
    }
    // A client's answered request ends a back-off, so the last station of each protocol has to return without one.
    if (number != 7 && number != 9 && number != 11) {
        add_client(station, protocol == "fatek" ? link::Protocol::fatek : link::Protocol::modbus_tcp);
    }
}

void Plant::add_client(const Station& station, link::Protocol protocol) {
    auto& gateway = benches_.front();
    auto& slave = station.tap.bench;
    const auto& source = add_source(slave, RoutedClient::block_read);
    const auto into = R(100 * station.number + 80);
    const auto& client = clients_.emplace_back(gateway, protocol, source, into, station.line, figures_.routed);
    copies_.push_back({{source, gateway, into}, station, "routed reads"});
    copies_.push_back({{client.writes(), slave, RoutedClient::block_written}, station, "routed writes"});
}

void Plant::add_link() {
    auto& gateway = benches_.front();
    const auto& gateways_block = add_source(gateway, shared_block(1));
    for (unsigned number = 2; number <= stations_on_link; ++number) {
        auto& station = add_station(link_port, number, "protocol: high-speed, high_speed_line: 38400 8N1");
        const auto& block = add_source(station.tap.bench, shared_block(number));
        copies_.push_back({{block, gateway, shared_block(number)}, station, "high-speed"});
        copies_.push_back({{gateways_block, station.tap.bench, shared_block(1)}, station, "high-speed"});
    }
}

void Plant::add_module() {
    auto& gateway = benches_.front();
    auto& line = lines_.emplace_back(module_port, reply_timeout, dice_, figures_.faults);
    line.connect(gateway, false);
    module_ = std::make_unique<Module>(line, benches_.emplace_back(Module::yaml(1, "fatek")), 1);
    steps_ = std::make_unique<StepWatch>(gateway, *module_, figures_.steps);
}

void Plant::step() {
    auto& line = *std::ranges::min_element(lines_, {}, &BadLine::next_event);
    auto& bench = *std::ranges::min_element(benches_, {}, [](const Bench& one) { return one.cpu().deadline(); });
    now_ = std::min({line.next_event(), bench.cpu().deadline(), next_review_});
    if (now_ == bench.cpu().deadline()) {
        bench.advance_to(now_);
        look_at(bench);
    } else if (now_ == next_review_) {
        next_review_ += 20ms;
        review();
    } else if (auto* const receiver = line.take_event()) {
        look_at(*receiver);
    }
}

void Plant::review() {
    come_and_go();
    write_tags();
    ask_through_routes();
    look_at_turns();
    look_at_computed_tags();
    if (has_ladder_) {
        module_->disturb(dice_, now_, figures_.faults);
        steps_->change_inputs(dice_, now_);
        steps_->look_at_terminals(now_);
    }
}

void Plant::look_at_scan() {
    if (has_ladder_) {
        steps_->look_at_scan();
    }
    look_at_computed_tags();
}

// Until a ladder's first scan, a tag that reads the memory is unknown.
void Plant::look_at_computed_tags() {
    if (!has_ladder_ || steps_->has_begun()) {
        computed_->look();
    }
}

void Plant::look_at(Bench& bench) {
    if (has_ladder_ && &bench == &module_->bench()) {
        steps_->look_at_terminals(now_);
        return;
    }
    if (&bench == &benches_.front()) {
        look_at_clients();
    }
    const auto& blocks = held_by_[&bench];
    for (auto* const watched : blocks.copies) {
        auto& [copy, station, mode, renewed_at] = *watched;
        const auto state = copy.look();
        if (state == Copy::State::renewed) {
            renewed_at = now_;
            ++figures_.stored[mode];
        } else if (state == Copy::State::wrong &&
                   station.line.has_forged_frame(now_ < station.slow_until + longest_delay ? now_ - 2 * longest_delay
                                                                                           : never)) {
            ++figures_.unseen_corruption[mode];
        } else if (state == Copy::State::wrong) {
            fail(station.line, fmt::format("{} of station {} holds a wrong value from {}", to_string(copy.first()),
                                           bench.cpu().station(), mode));
        }
    }
    look_at_messages(bench);
    for (auto* const source : blocks.sources) {
        if (dice_.one_in(16)) {
            source->publish();
        }
    }
}

// A free protocol has no checksum, so whatever the line has damaged is unseen. Anything else must be exact.
void Plant::look_at_messages(const Bench& bench) {
    auto& gateway = benches_.front();
    const bool is_gateway = &bench == &gateway;
    if (!is_gateway && &bench != &benches_.back()) {
        return;
    }
    const auto& instruction =
        *std::ranges::find(bench.cpu().instructions(), message_port, [](const auto& one) { return one.setup().port; });
    const auto& report = instruction.results().last_report();
    if (std::exchange(is_gateway ? exchanges_ : messages_received_, instruction.results().transactions()) ==
            instruction.results().transactions() ||
        !report) {
        return;
    }
    const auto& line = lines_[message_port - 1];
    // Noise can make two messages of one, which puts the answers out of step until one is right or missing.
    auto in_step_at = now_;
    if (report->result == link::Result::ok) {
        const auto message = bench.message_at("D108");
        const auto is_question = [](const test::Frame& frame) { return frame.size() > 1 && frame.bytes[1] == 'Q'; };
        const bool is_right =
            is_gateway ? message == message_of('A', message_number_)
                       : is_question(message) && std::ranges::find(line.sent(), message) != line.sent().end();
        if (is_right) {
            ++figures_.stored["free protocol"];
            in_step_at = exchange_began_;
        } else if (line.last_damage() >= (is_gateway ? in_step_at_ : last_good_message_)) {
            ++figures_.unseen_corruption["free protocol"];
            in_step_at = in_step_at_;
        } else {
            fail(line,
                 fmt::format("station {} holds the message {}", bench.cpu().station(), in_quotes(as_text(message))));
        }
        last_good_message_ = !is_gateway && is_right ? now_ : last_good_message_;
    }
    if (is_gateway) {
        in_step_at_ = in_step_at;
        send_message();
    }
}

void Plant::send_message() {
    auto& gateway = benches_.front();
    const auto question = message_of('Q', ++message_number_);
    gateway.cpu().write(D(3), std::vector<std::uint32_t>(question.bytes.begin(), question.bytes.end()));
    gateway.pulse("M1900");
    exchange_began_ = now_;
}

void Plant::write_tags() {
    for (auto& writer : writers_) {
        if (dice_.one_in(50)) {
            benches_.front().advance_to(now_);
            writer.write(dice_.one_in(2));
        }
        if (const auto problem = writer.problem(now_); !problem.empty()) {
            fail(writer.line(), problem);
        }
    }
}

void Plant::ask_through_routes() {
    for (auto& client : clients_) {
        if (client.is_waiting() || !dice_.one_in(10)) {
            continue;
        }
        benches_.front().advance_to(now_);
        if (dice_.one_in(3)) {
            client.write();
        } else {
            client.read();
        }
    }
}

void Plant::look_at_clients() {
    for (auto& client : clients_) {
        client.look_at_reply();
        if (!client.problem().empty()) {
            fail(client.line(), "a routed client: " + client.problem());
        }
    }
}

void Plant::look_at_turns() {
    if (const auto starved = turns_.look_at(benches_.front().cpu(), now_)) {
        fail(lines_[starved->port - 1], starved->problem);
    }
}

void Plant::come_and_go() {
    for (auto& station : stations_) {
        const auto& gateway = benches_.front().cpu();
        const auto& counts = gateway.port(station.line.port()).channel().stations[station.number];
        const auto asked =
            station.line.port() == message_port ? exchanges_ : counts.successes + counts.timeouts + counts.errors;
        if (std::exchange(station.times_asked, asked) != asked && station.returned_at != never) {
            figures_.slowest_return =
                std::max(figures_.slowest_return, now_ - std::exchange(station.returned_at, never));
        }
        if (station.returned_at < now_ - longest_return) {
            fail(station.line, fmt::format("station {} is back, and has not been asked for {}", station.number,
                                           to_string(longest_return)));
        }
        if (now_ >= station.next_change) {
            auto& is_plugged = station.tap.is_plugged;
            is_plugged = !is_plugged;
            figures_.faults["stations unplugged"] += is_plugged ? 0 : 1;
            station.returned_at = is_plugged ? now_ : never;
            station.next_change = now_ + (is_plugged ? dice_.between(15s, 300s) : dice_.between(50ms, 40s));
        }
        change_pace(station);
    }
    for (auto& watched : copies_) {
        watched.renewed_at =
            watched.station.tap.is_plugged && now_ >= watched.station.slow_until ? watched.renewed_at : now_;
        if (watched.renewed_at < now_ - longest_standstill) {
            fail(watched.station.line, fmt::format("{} of station {} stands still", to_string(watched.copy.first()),
                                                   watched.copy.bench().cpu().station()));
        }
    }
}

// MD1 has no way to tell a late reply, and an adapter's echo is never late.
void Plant::change_pace(Station& station) {
    auto& tap = station.tap;
    if (now_ >= station.slow_until) {
        tap.delay = {};
    }
    if (tap.delay == Duration{} && !tap.echoes && station.line.port() != message_port && dice_.one_in(5000)) {
        ++figures_.faults["stations that turned slow"];
        tap.delay = dice_.between(station.line.timeout(), longest_delay);
        tap.queues_requests = dice_.one_in(2);
        station.slow_until = now_ + dice_.between(100ms, 20s);
    }
}

void Plant::fail(const BadLine& line, const std::string& what) const {
    constexpr std::ptrdiff_t frames_shown = 12;
    auto text = fmt::format("after {}, {}", to_string(elapsed()), what);
    for (const auto& tap : line.taps()) {
        text += fmt::format("\n  station {} last heard", tap.bench.cpu().station());
        for (auto one = tap.history.end() - std::min(std::ssize(tap.history), frames_shown); one != tap.history.end();
             ++one) {
            text += fmt::format("\n    {} ago: {}", to_string(now_ - one->first), to_hex_bytes(one->second->heard));
        }
    }
    throw std::runtime_error{text};
}

std::uint64_t Plant::transactions() const {
    std::uint64_t sum = 0;
    for (const auto& instruction : benches_.front().cpu().instructions()) {
        sum += instruction.results().transactions();
    }
    for (const auto* const device : benches_.front().cpu().devices().all()) {
        sum += device->health().reads + device->health().failed_reads;
    }
    for (const auto& client : clients_) {
        sum += client.transactions();
    }
    return sum;
}

Figures Plant::figures() const {
    auto figures = figures_;
    if (has_ladder_) {
        figures.longest_difference = steps_->longest_difference();
    }
    figures.longest_wait = turns_.longest_wait();
    figures.longest_wait_of_device = turns_.longest_wait_of_device();
    for (const auto& instruction : benches_.front().cpu().instructions()) {
        figures.transactions[instruction.setup().name] = instruction.results().transactions();
    }
    for (const auto* const device : benches_.front().cpu().devices().all()) {
        figures.transactions["polls of devices"] += device->health().reads + device->health().failed_reads;
    }
    for (const auto& client : clients_) {
        figures.transactions["routed requests"] += client.transactions();
    }
    for (const auto& watched : copies_) {
        figures.stored.try_emplace(watched.mode);
    }
    figures.stored.try_emplace("free protocol");
    return figures;
}

} // namespace fbsgw::soak
