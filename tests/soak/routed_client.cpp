#include "soak/routed_client.hpp"

#include <fmt/format.h>

namespace fbsgw::soak {
namespace {

// A Modbus client always gets a reply, behind at most a few time-outs of the port's other users.
constexpr Duration longest_wait_for_reply = 8s;
// FATEK has no reply for a failure, so its client gives up and connects again.
constexpr Duration fatek_timeout = 1s;
constexpr Duration age_of_forgery = 1s;

// Places in a reply.
constexpr std::size_t modbus_function = 7;
constexpr std::size_t modbus_values = 9;
constexpr std::size_t fatek_error = 5;
constexpr std::size_t fatek_values = 6;

} // namespace

RoutedClient::RoutedClient(test::Bench& gateway, link::Protocol protocol, const Source& source, Element into,
                           const BadLine& line, Tally& tally)
    : gateway_{gateway}, protocol_{protocol}, source_{source}, into_{into}, line_{line}, tally_{tally},
      connection_{std::make_unique<test::Caller>(gateway, protocol)},
      writes_{gateway, into + block_size, 2000U + source.bench().cpu().station()} {}

void RoutedClient::read() {
    version_when_asked_ = source_.version();
    ask(fmt::format("46{:02X}R{:05}", block_size, block_read.number),
        fmt::format("03 {:04X} {:04X}", block_read.number, block_size));
}

void RoutedClient::write() {
    const auto values = fmt::format("{:04X}", fmt::join(being_written_.emplace(writes_.add(never)), ""));
    ask(fmt::format("47{:02X}R{:05}{}", block_size, block_written.number, values),
        fmt::format("10 {:04X} {:04X} {:02X} {}", block_written.number, block_size, block_bytes, values));
}

void RoutedClient::ask(const std::string& fatek, const std::string& modbus) {
    const auto station = fmt::format("{:02X}", source_.bench().cpu().station());
    asked_at_ = gateway_.now();
    take_reply(connection_->ask(protocol_ == link::Protocol::fatek ? test::fatek_frame(station + fatek)
                                                                   : test::mbap(1, station + modbus)));
}

void RoutedClient::look_at_request(Bytes frame) {
    if (writes_.look_at_request(frame)) {
        ++tally_["writes sent"];
    }
}

void RoutedClient::look_at_reply() {
    take_reply(connection_->received());
    if (protocol_ == link::Protocol::fatek && asked_at_ < gateway_.now() - fatek_timeout) {
        connection_ = std::make_unique<test::Caller>(gateway_, protocol_);
        end_request("given up");
    } else if (asked_at_ < gateway_.now() - longest_wait_for_reply) {
        problem_ = "a request has had no reply";
    }
}

void RoutedClient::take_reply(const test::Frame& reply) {
    if (reply.empty()) {
        return;
    }
    if (!is_waiting()) {
        problem_ = "a request has had two replies";
        return;
    }
    const bool is_fatek = protocol_ == link::Protocol::fatek;
    if (is_fatek ? reply.bytes.at(fatek_error) != '0' : bit(reply.bytes.at(modbus_function), 7)) {
        if (is_fatek && line_.has_resized_frame(gateway_.now() - age_of_forgery)) {
            ++tally_["refusals of a request with a lost or doubled byte and a right sum"];
        } else if (is_fatek || reply.bytes.back() != 0x0B) {
            blame_gateway(fmt::format("a request was refused with {:02X}", fmt::join(reply.bytes, " ")));
        }
        end_request("failed");
    } else if (being_written_) {
        confirm_write(*being_written_);
        end_request("writes done");
    } else {
        take_values(is_fatek ? block_in_hex(as_text(reply).substr(fatek_values)).value_or(Source::Values{})
                             : block_in(reply.from(modbus_values)));
        end_request("reads done");
    }
}

void RoutedClient::take_values(const Source::Values& values) {
    if (values != source_.values_of(version_in(values))) {
        blame_gateway("a read has returned a wrong value");
    } else if (version_in(values) < version_when_asked_) {
        blame_gateway("a read has returned a value from before the request");
    } else {
        gateway_.cpu().write(into_, values);
    }
}

void RoutedClient::confirm_write(const Source::Values& values) {
    if (block_at(source_.bench(), block_written) != values) {
        blame_gateway("a write is called done, but the station holds another value");
    }
}

void RoutedClient::blame_gateway(std::string_view problem) {
    if (line_.has_forged_frame(gateway_.now() - age_of_forgery)) {
        ++tally_["replies with damage that the checksum cannot see"];
    } else {
        problem_ = problem;
    }
}

void RoutedClient::end_request(std::string_view outcome) {
    ++tally_[std::string{outcome}];
    ++transactions_;
    asked_at_ = never;
    if (std::exchange(being_written_, std::nullopt)) {
        writes_.expire_last();
    }
}

} // namespace fbsgw::soak
