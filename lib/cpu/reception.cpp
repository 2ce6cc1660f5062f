#include "cpu/reception.hpp"

#include "base/checksum.hpp"

namespace fbsgw {
namespace {

using link::Fault;
using link::Protocol;
using link::Traffic;
using modbus::Exception;

void trace_network(Cpu& cpu, Protocol protocol, Traffic::Kind kind, Bytes bytes) {
    if (cpu.host().is_tracing && !bytes.empty()) {
        cpu.host().trace({link::network_port, kind, speech_of(protocol), link::Role::slave, cpu.now()}, bytes);
    }
}

Exception exception_for(Fault fault) {
    if (fault.kind == Fault::Kind::busy) {
        return Exception::device_busy;
    }
    return fault.is_outage() || fault.kind == Fault::Kind::port_kept ? Exception::no_gateway_path
                                                                     : Exception::no_target_response;
}

Bytes message_in(Protocol protocol, Bytes frame) {
    return protocol == Protocol::modbus_tcp ? modbus::tcp::message_of(frame) : modbus::rtu::message_of(frame);
}

// Only a write can be a broadcast: Modbus over Serial Line 2.1. This is the reply that one station would give to it, or
// nothing for any other request.
Bytes reply_to_write(Bytes message) {
    constexpr std::size_t station_function_address_count = 6;
    constexpr auto write_file_record = static_cast<modbus::Function>(0x15);
    switch (const auto function = static_cast<modbus::Function>(message[1])) {
    case modbus::Function::write_coil:
    case modbus::Function::write_register:
    case modbus::Function::mask_write_register: return message;
    case modbus::Function::write_coils:
    case modbus::Function::write_registers:
        return message.first(std::min(message.size(), station_function_address_count));
    default: return function == write_file_record ? message : Bytes{};
    }
}

bool only_reads(fatek::Command command) {
    using enum fatek::Command;
    constexpr std::array reads{read_status,    read_full_status, read_disabled, read_relays,
                               read_registers, read_mixed,       loop_back};
    return std::ranges::find(reads, command) != reads.end();
}

} // namespace

// Many at one call, since the clocks are read for each call.
std::optional<std::size_t> Reception::answer(Bytes input, Client& client) {
    for (std::size_t done = 0;;) {
        const auto used = answer_one(input.subspan(done), client);
        if (!used) {
            return std::nullopt;
        }
        done += *used;
        if (*used == 0 || done == input.size() || !client.takes_more()) {
            return done;
        }
    }
}

std::optional<std::size_t> Reception::answer_one(Bytes input, Client& client) {
    const auto cut = framer_.cut(input, client.framing());
    if (!cut || cut->noise != 0) {
        trace_network(cpu_, protocol_, Traffic::Kind::noise, cut ? input.first(cut->noise) : input);
        ++counters_->bus_errors;
    }
    if (!cut) {
        return std::nullopt;
    }
    if (cut->frame != 0) {
        const auto frame = input.subspan(cut->noise, cut->frame);
        trace_network(cpu_, protocol_, Traffic::Kind::received, frame);
        protocol_ == Protocol::fatek ? answer_fatek(frame, client) : answer_modbus(frame, client);
    }
    return cut->noise + cut->frame;
}

// Our own station stays ours within a range of units, and is given away only by a route for it alone.
const UnitRoute* Reception::route_for(std::uint8_t unit) const {
    for (const auto& route : cpu_.setup().routes) {
        if (route.first <= unit && unit <= route.last && route.carries(protocol_ == Protocol::fatek)) {
            return unit != cpu_.station() || route.first == route.last ? &route : nullptr;
        }
    }
    return nullptr;
}

void Reception::answer_modbus(Bytes frame, Client& client) {
    const bool is_rtu = protocol_ == Protocol::modbus_rtu;
    const auto message = message_in(protocol_, frame);
    const auto unit = message[0];
    const auto pdu = message.subspan(1);
    ++counters_->bus_messages;
    // Two slaves that answered each other's exceptions would never stop.
    if (pdu[0] >= modbus::exception_flag && (is_rtu || options_.transport == Transport::datagram)) {
        faults_.exception_reply();
        return;
    }
    auto refusal = Exception::none;
    if (const auto* const route = route_for(unit)) {
        refusal = judge_routed(message);
        if (refusal == Exception::none) {
            pass_on_modbus(frame, *route, client);
            return;
        }
    } else if (unit != cpu_.station() && !modbus::tcp::is_direct_unit(unit)) {
        refusal = Exception::no_gateway_path;
        faults_.absent_station(unit, cpu_.station());
    } else if (is_rtu && unit == broadcast_station && reply_to_write(message).empty()) {
        faults_.unanswered_broadcast(cpu_.station());
    }
    is_rtu ? reply_.assign(frame.first(1)) : modbus::tcp::begin_reply(reply_, frame);
    if (refusal == Exception::none) {
        cpu_.slaves().modbus.serve(pdu, guard_, *counters_, reply_);
    } else {
        ++counters_->exceptions;
        push_exception(reply_, pdu[0], refusal);
    }
    is_rtu ? append_crc16(reply_) : modbus::tcp::end_reply(reply_);
    if (is_rtu && unit == broadcast_station) {
        ++counters_->unanswered;
        reply_.clear();
    }
    send_reply(client);
}

// No station will say what is wrong with a broadcast, so that is done here.
Exception Reception::judge_routed(Bytes message) {
    const auto pdu = message.subspan(1);
    if (message[0] == broadcast_station) {
        if (reply_to_write(message).empty()) {
            faults_.broadcast_read();
            return Exception::illegal_function;
        }
        if (modbus::rtu::request_length(message).usual != message.size() + crc16_size) {
            return Exception::illegal_value;
        }
    }
    const bool passes =
        pdu[0] != 0 && pdu[0] < modbus::exception_flag && (modbus::only_reads(pdu) || guard_.admits_routed_write());
    return passes ? Exception::none : Exception::illegal_function;
}

void Reception::pass_on_modbus(Bytes frame, const UnitRoute& route, Client& client) {
    const bool is_ascii = cpu_.port(route.port).channel().settings.protocol == Protocol::modbus_ascii;
    const auto request = message_in(protocol_, frame);
    const bool is_broadcast = request[0] == broadcast_station;
    link::Errand errand;
    errand.terms.protocol = route.protocol.value_or(is_ascii ? Protocol::modbus_ascii : Protocol::modbus_rtu);
    errand.message.assign(request);
    errand.reply = client.defer();
    const auto confirmation = is_broadcast ? reply_to_write(request) : Bytes{};
    errand.conclude = [&cpu = cpu_, counters = counters_, protocol = protocol_,
                       is_silent =
                           is_broadcast && (protocol_ == Protocol::modbus_rtu || !options_.replies_to_broadcast),
                       confirmation = std::vector(confirmation.begin(), confirmation.end()),
                       number = modbus::tcp::transaction_of(frame), unit = request[0],
                       function = request[1]](Reply& reply, Fault fault, Bytes answer) {
        const std::array refusal{unit, low_byte(function | modbus::exception_flag),
                                 static_cast<std::uint8_t>(exception_for(fault))};
        if (answer.empty()) {
            answer = fault ? Bytes{refusal} : Bytes{confirmation};
        }
        if (fault.kind == Fault::Kind::busy) {
            ++counters->busy_answers;
        }
        Buffer response;
        if (!is_silent) {
            protocol == Protocol::modbus_tcp ? modbus::tcp::encode(number, answer, response)
                                             : modbus::rtu::encode(answer, response);
        }
        trace_network(cpu, protocol, Traffic::Kind::sent, response.bytes());
        reply.give(response.bytes());
    };
    cpu_.send_errand(route.port, std::move(errand));
}

// FATEK has no way to say that a station cannot be reached, so that is silence, as it is on a line.
void Reception::answer_fatek(Bytes frame, Client& client) {
    const auto request = fatek::decode(frame, checksum_);
    if (!request) {
        // The framer has counted a malformed one.
        if (fatek::decode(frame, fatek::Checksum::ignore)) {
            faults_.wrong_sum();
        }
        return;
    }
    const bool is_broadcast = request->station == broadcast_station;
    const auto* const route = route_for(request->station);
    reply_.clear();
    if (route == nullptr && request->station != cpu_.station() && !is_broadcast) {
        faults_.absent_station(request->station, cpu_.station());
    } else if (route == nullptr) {
        if (is_broadcast) {
            faults_.unanswered_broadcast(cpu_.station());
        }
        cpu_.slaves().fatek.serve(*request, guard_, reply_);
    } else if (is_broadcast && only_reads(request->command)) {
        faults_.broadcast_read();
    } else if (request->data.size() <= fatek::longest_data && fatek::may_pass_on(*request, guard_)) {
        pass_on_fatek(*request, *route, client);
        return;
    } else if (!is_broadcast) {
        fatek::encode_refusal(*request, fatek::Error::refused, reply_);
    }
    send_reply(client);
}

// The frame is made anew, so that it has a right sum even if the client's had not.
void Reception::pass_on_fatek(const fatek::Frame& request, const UnitRoute& route, Client& client) {
    link::Errand errand;
    fatek::begin_frame(errand.message, request.station, request.command);
    errand.message.append(as_bytes(request.data));
    fatek::end_frame(errand.message);
    errand.reply = client.defer();
    errand.conclude = [&cpu = cpu_](Reply& reply, Fault /*fault*/, Bytes answer) {
        trace_network(cpu, Protocol::fatek, Traffic::Kind::sent, answer);
        reply.give(answer);
    };
    cpu_.send_errand(route.port, std::move(errand));
}

void Reception::send_reply(Client& client) {
    trace_network(cpu_, protocol_, Traffic::Kind::sent, reply_.bytes());
    client.send(reply_.bytes());
    cpu_.follow_write();
}

} // namespace fbsgw
