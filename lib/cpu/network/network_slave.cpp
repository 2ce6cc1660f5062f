#include "cpu/network/network_slave.hpp"

#include "base/checksum.hpp"
#include "modbus/broadcast.hpp"
#include "trace/decoder.hpp"

#include <fmt/core.h>

namespace fbsgw {
namespace {

using link::Fault;
using link::Protocol;
using link::Traffic;
using modbus::Exception;

void trace_network(Cpu& cpu, Protocol protocol, Traffic::Kind kind, Bytes bytes) {
    if (cpu.host().is_tracing && !bytes.empty()) {
        cpu.host().trace({link::network_port, kind, trace_protocol_of(protocol), link::LineRole::slave, cpu.now()},
                         bytes);
    }
}

Exception exception_for(Fault fault) {
    if (fault.kind == Fault::Kind::busy) {
        return Exception::device_busy;
    }
    return fault.is_outage() || fault.kind == Fault::Kind::port_kept ? Exception::no_gateway_path
                                                                     : Exception::no_target_response;
}

// `words` are the trace's. Without the values they are the subject, so a register that chatters hides no other.
void add_event_at_end(link::RoutedRequest& write, EventLog& log, PortNumber port, std::string_view words) {
    write.conclude = [&log, text = fmt::format("port {} {}", port, words), by = log.actor(),
                      conclude = std::move(write.conclude)](Reply& reply, Fault fault, Bytes answer) {
        const auto failure = fault ? fmt::format(" has failed ({})", describe(fault)) : "";
        log.add("write", text.substr(0, text.find(" =")), text + failure, by);
        conclude(reply, fault, answer);
    };
}

} // namespace

// Many at one call, since the clocks are read for each call.
std::optional<std::size_t> NetworkSlave::answer(Bytes input, Client& client) {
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

// A whole frame from a known Modbus TCP client needs none of the framer's diagnosis, and this is the busiest path.
std::optional<std::size_t> NetworkSlave::answer_one(Bytes input, Client& client) {
    const bool is_known = protocol_ == Protocol::modbus_tcp && client.framing().is_screened;
    const auto length = is_known ? modbus::tcp::find_frame(input).frame : 0;
    if (length == 0) {
        return frame_and_answer(input, client);
    }
    trace_network(cpu_, protocol_, Traffic::Kind::received, input.first(length));
    answer_modbus_tcp(input.first(length), client);
    return length;
}

std::optional<std::size_t> NetworkSlave::frame_and_answer(Bytes input, Client& client) {
    const auto bounds = framer_.find_frame(input, client.framing());
    if (!bounds || bounds->noise != 0) {
        trace_network(cpu_, protocol_, Traffic::Kind::noise, bounds ? input.first(bounds->noise) : input);
        ++counters_->bus_errors;
    }
    if (!bounds) {
        return std::nullopt;
    }
    if (bounds->frame != 0) {
        const auto frame = input.subspan(bounds->noise, bounds->frame);
        trace_network(cpu_, protocol_, Traffic::Kind::received, frame);
        switch (protocol_) {
        case Protocol::modbus_tcp: answer_modbus_tcp(frame, client); break;
        case Protocol::modbus_rtu: answer_modbus_rtu(frame, client); break;
        default: answer_fatek(frame, client);
        }
    }
    return bounds->noise + bounds->frame;
}

// Our own station stays ours within a range of units, and is given away only by a route for it alone.
const UnitRoute* NetworkSlave::route_for(std::uint8_t unit) const {
    for (const auto& route : cpu_.setup().routes) {
        if (route.first <= unit && unit <= route.last && route.carries(protocol_ == Protocol::fatek)) {
            return unit != cpu_.station() || route.first == route.last ? &route : nullptr;
        }
    }
    return nullptr;
}

bool NetworkSlave::is_own_unit(std::uint8_t unit) const {
    return (unit == cpu_.station() || modbus::tcp::is_direct_unit(unit)) && route_for(unit) == nullptr;
}

void NetworkSlave::answer_modbus_tcp(Bytes frame, Client& client) {
    const auto message = modbus::tcp::message_of(frame);
    ++counters_->bus_messages;
    // Two slaves that answered each other's exceptions would never stop, and a forged datagram can start that.
    if (message[1] >= modbus::exception_flag && options_.transport == Transport::datagram) {
        faults_.exception_reply();
        return;
    }
    modbus::tcp::begin_reply(reply_, frame);
    if (is_own_unit(message[0])) {
        serve_modbus(message.subspan(1));
    } else if (!route_or_refuse(message, modbus::tcp::transaction_of(frame), client)) {
        return;
    }
    modbus::tcp::end_reply(reply_);
    send_reply(client);
}

// As on a line, an exception and a broadcast get no reply.
void NetworkSlave::answer_modbus_rtu(Bytes frame, Client& client) {
    const auto message = modbus::rtu::message_of(frame);
    const bool is_broadcast = message[0] == broadcast_station;
    ++counters_->bus_messages;
    if (message[1] >= modbus::exception_flag) {
        faults_.exception_reply();
        return;
    }
    reply_.assign(message.first(1));
    if (is_own_unit(message[0])) {
        if (is_broadcast && modbus::judge_broadcast(message) != Exception::none) {
            faults_.unanswered_broadcast(cpu_.station());
        }
        serve_modbus(message.subspan(1));
    } else if (!route_or_refuse(message, 0, client)) {
        return;
    }
    append_crc16(reply_);
    if (is_broadcast) {
        ++counters_->unanswered;
        reply_.clear();
    }
    send_reply(client);
}

void NetworkSlave::serve_modbus(Bytes request) {
    const auto exception = cpu_.slaves().modbus.serve(request, guard_, *counters_, reply_);
    if (exception == Exception::illegal_address &&
        static_cast<modbus::FunctionCode>(request[0]) <= modbus::FunctionCode::read_input_registers) {
        faults_.unmapped_read(request);
    }
}

bool NetworkSlave::route_or_refuse(Bytes message, std::uint16_t transaction, Client& client) {
    const auto* const route = route_for(message[0]);
    const auto refusal = route != nullptr ? judge_routed(message) : Exception::no_gateway_path;
    if (route == nullptr) {
        faults_.absent_station(message[0], cpu_.station());
    } else if (refusal == Exception::none) {
        pass_on_modbus(message, transaction, *route, client);
        return false;
    }
    ++counters_->exceptions;
    push_exception(reply_, message[1], refusal);
    return true;
}

// No station will say what is wrong with a broadcast, so that is done here.
Exception NetworkSlave::judge_routed(Bytes message) {
    const auto flaw = message[0] == broadcast_station ? modbus::judge_broadcast(message) : Exception::none;
    if (flaw == Exception::illegal_function) {
        faults_.broadcast_read();
    }
    if (flaw != Exception::none) {
        return flaw;
    }
    const auto pdu = message.subspan(1);
    const bool passes =
        pdu[0] != 0 && pdu[0] < modbus::exception_flag && (modbus::only_reads(pdu) || guard_.admits_routed_write());
    return passes ? Exception::none : Exception::illegal_function;
}

void NetworkSlave::pass_on_modbus(Bytes request, std::uint16_t transaction, const UnitRoute& route, Client& client) {
    const bool is_ascii = cpu_.port(route.port).channel().settings().protocol == Protocol::modbus_ascii;
    const bool is_broadcast = request[0] == broadcast_station;
    const bool is_silent = is_broadcast && (protocol_ == Protocol::modbus_rtu || !options_.replies_to_broadcast);
    const auto if_sent = is_broadcast ? modbus::reply_to_broadcast(request) : Bytes{};
    link::RoutedRequest routed;
    routed.terms.protocol = route.protocol.value_or(is_ascii ? Protocol::modbus_ascii : Protocol::modbus_rtu);
    routed.message.assign(request);
    routed.reply = client.defer();
    routed.conclude = [&cpu = cpu_, counters = counters_, protocol = protocol_, is_silent, transaction,
                       confirmation = std::vector(if_sent.begin(), if_sent.end()), unit = request[0],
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
            protocol == Protocol::modbus_tcp ? modbus::tcp::encode(transaction, answer, response)
                                             : modbus::rtu::encode(answer, response);
        }
        trace_network(cpu, protocol, Traffic::Kind::sent, response.bytes());
        reply.give(response.bytes());
    };
    if (cpu_.events().is_wanted() && !modbus::only_reads(request.subspan(1))) {
        add_event_at_end(routed, cpu_.events(), route.port, trace::read_modbus(request, true).words);
    }
    cpu_.route_request(route.port, std::move(routed));
}

// FATEK has no way to say that a station cannot be reached, so that is silence, as it is on a line.
void NetworkSlave::answer_fatek(Bytes frame, Client& client) {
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
    } else if (is_broadcast && fatek::is_read(request->command)) {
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
void NetworkSlave::pass_on_fatek(const fatek::Frame& request, const UnitRoute& route, Client& client) {
    link::RoutedRequest routed;
    fatek::begin_frame(routed.message, request.station, request.command);
    routed.message.append(as_bytes(request.data));
    fatek::end_frame(routed.message);
    routed.reply = client.defer();
    routed.conclude = [&cpu = cpu_](Reply& reply, Fault /*fault*/, Bytes answer) {
        trace_network(cpu, Protocol::fatek, Traffic::Kind::sent, answer);
        reply.give(answer);
    };
    if (cpu_.events().is_wanted() && !fatek::is_read(request.command)) {
        add_event_at_end(routed, cpu_.events(), route.port, trace::read_fatek(request, true).words);
    }
    cpu_.route_request(route.port, std::move(routed));
}

void NetworkSlave::send_reply(Client& client) {
    trace_network(cpu_, protocol_, Traffic::Kind::sent, reply_.bytes());
    client.send(reply_.bytes());
    cpu_.follow_write();
}

} // namespace fbsgw
