#include "cpu/reception.hpp"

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
    const bool is_fatek = protocol_ == Protocol::fatek;
    const auto cut = is_fatek ? fatek::cut(input) : modbus::tcp::cut(input);
    trace_network(cpu_, protocol_, Traffic::Kind::noise, input.first(cut.noise));
    if (!is_fatek && cut.noise != 0) {
        ++counters_->bus_errors;
        return std::nullopt;
    }
    if (cut.frame != 0) {
        const auto frame = input.subspan(cut.noise, cut.frame);
        trace_network(cpu_, protocol_, Traffic::Kind::received, frame);
        is_fatek ? answer_fatek(frame, client) : answer_modbus(frame, client);
    }
    return cut.noise + cut.frame;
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
    const auto unit = modbus::tcp::message_of(frame)[0];
    const auto pdu = modbus::tcp::message_of(frame).subspan(1);
    const auto* const route = route_for(unit);
    ++counters_->bus_messages;
    if (route != nullptr && pdu[0] != 0 && pdu[0] < modbus::exception_flag &&
        (modbus::only_reads(pdu) || guard_.admits_routed_write())) {
        pass_on_modbus(frame, *route, client);
        return;
    }
    modbus::tcp::begin_reply(reply_, frame);
    if (route == nullptr && (unit == cpu_.station() || modbus::tcp::is_direct_unit(unit))) {
        cpu_.slaves().modbus.serve(pdu, guard_, *counters_, reply_);
    } else {
        ++counters_->exceptions;
        push_exception(reply_, pdu[0], route != nullptr ? Exception::illegal_function : Exception::no_gateway_path);
    }
    modbus::tcp::end_reply(reply_);
    send_reply(client);
}

void Reception::pass_on_modbus(Bytes frame, const UnitRoute& route, Client& client) {
    const bool is_ascii = cpu_.port(route.port).channel().settings.protocol == Protocol::modbus_ascii;
    const auto request = modbus::tcp::message_of(frame);
    link::Errand errand;
    errand.terms.protocol = route.protocol.value_or(is_ascii ? Protocol::modbus_ascii : Protocol::modbus_rtu);
    errand.message.assign(request);
    errand.reply = client.defer();
    errand.conclude = [&cpu = cpu_, counters = counters_, number = modbus::tcp::transaction_of(frame),
                       unit = request[0], function = request[1]](Reply& reply, Fault fault, Bytes answer) {
        const std::array refusal{unit, low_byte(function | modbus::exception_flag),
                                 static_cast<std::uint8_t>(exception_for(fault))};
        if (fault.kind == Fault::Kind::busy) {
            ++counters->busy_answers;
        }
        Buffer response;
        modbus::tcp::encode(number, answer.empty() ? refusal : answer, response);
        trace_network(cpu, Protocol::modbus_tcp, Traffic::Kind::sent, response.bytes());
        reply.give(response.bytes());
    };
    cpu_.send_errand(route.port, std::move(errand));
}

// FATEK has no way to say that a station cannot be reached, so that is silence, as it is on a line.
void Reception::answer_fatek(Bytes frame, Client& client) {
    const auto request = fatek::decode(frame, checksum_);
    if (!request) {
        return;
    }
    reply_.clear();
    if (const auto* const route = route_for(request->station)) {
        if (request->data.size() <= fatek::longest_data && fatek::may_pass_on(*request, guard_)) {
            pass_on_fatek(*request, *route, client);
            return;
        }
        fatek::encode_refusal(*request, fatek::Error::refused, reply_);
    } else if (request->station == cpu_.station() || request->station == broadcast_station) {
        cpu_.slaves().fatek.serve(*request, guard_, reply_);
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
