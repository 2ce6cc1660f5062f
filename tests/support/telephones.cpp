#include "support/telephones.hpp"

namespace fbsgw::test {
namespace {

constexpr Duration telephone_tick = 10ms;

} // namespace

void Telephones::start(Subscriber& side, const std::string& modem, const std::string& yaml, Bench::Scan ladder) {
    const auto port = "ports: {1: {device: a, line: 9600 8N1, modem: " + modem + "}}\n";
    side.bench = std::make_unique<Bench>(port + yaml, std::move(ladder), now_);
    type(side, as_text(side->sent(1)));
    side->on_transmit = [&side](PortNumber /*port*/, Bytes bytes) { side.modem.receive(as_text(bytes), side->now()); };
}

void Telephones::tend(Subscriber& side) const {
    auto& waiting = side.modem.to_computer;
    if (!side.bench) {
        side.heard += std::exchange(waiting, {});
        return;
    }
    side->advance_to(now_);
    if (side.has_control_lines) {
        side.modem.set_dtr(side->dtr);
        side->dcd = side.modem.dcd();
    }
    if (!waiting.empty()) {
        const auto bytes = waiting.substr(0, side.dribbles ? 1 : waiting.size());
        waiting.erase(0, bytes.size());
        side->receive(1, text(bytes));
    }
    const auto& memory = side->cpu().memory();
    if (memory.relay(M(1965)) && memory.relay(M(1966))) {
        throw std::logic_error{"M1965 and M1966 are both on"};
    }
    if (!allows_stray_bytes && !side.modem.stray.empty()) {
        throw std::logic_error{"a modem in command mode was sent " + side.modem.stray};
    }
}

void Telephones::advance(Duration length) {
    await([] { return false; }, length);
}

bool Telephones::await(const std::function<bool()>& condition, Duration limit) {
    for (const auto end = now_ + limit; !condition();) {
        if (now_ >= end) {
            return false;
        }
        now_ += telephone_tick;
        exchange.poll(now_);
        tend(near);
        tend(far);
    }
    return true;
}

} // namespace fbsgw::test
