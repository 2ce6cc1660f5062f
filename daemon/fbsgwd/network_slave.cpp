#include "fbsgwd/network_slave.hpp"

#include "modbus/tcp.hpp"

namespace fbsgw {

NetworkSlave::NetworkSlave(io::Loop& loop, Runner& runner, config::Listener settings)
    : runner_{runner}, settings_{std::move(settings)}, guard_{settings_.access},
      listener_{loop,
                settings_.protocol_name(),
                to_string(settings_.address),
                {settings_.admission},
                [this, &loop](io::ServerOptions options) { return open(loop, std::move(options)); }} {}

std::unique_ptr<io::Server> NetworkSlave::open(io::Loop& loop, io::ServerOptions options) {
    const auto open_server =
        settings_.protocol == config::Listener::Protocol::fatek_udp ? io::serve_udp : io::serve_tcp;
    return open_server(
        loop, settings_.address, [this](Bytes input, io::Client& client) { return serve(input, client); },
        std::move(options));
}

std::optional<std::size_t> NetworkSlave::serve(Bytes input, io::Client& client) {
    const bool modbus = settings_.protocol == config::Listener::Protocol::modbus_tcp;
    const auto cut = modbus ? modbus::tcp::cut(input) : fatek::cut(input);
    if (modbus && cut.noise != 0) {
        return std::nullopt;
    }
    if (cut.frame != 0) {
        const auto frame = input.subspan(cut.noise, cut.frame);
        runner_.handle([&](Cpu& cpu) {
            modbus ? cpu.serve_modbus_tcp(frame, guard_, reply_)
                   : cpu.serve_fatek(frame, settings_.checksum, guard_, reply_);
        });
        client.send(reply_.bytes());
        if (const auto complaint = guard_.take_complaint(runner_.cpu().now())) {
            listener_.warn(*complaint);
        }
    }
    return cut.noise + cut.frame;
}

} // namespace fbsgw
