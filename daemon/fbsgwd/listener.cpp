#include "fbsgwd/listener.hpp"

#include "control/socket.hpp"
#include "io/descriptor.hpp"
#include "modbus/tcp.hpp"

namespace fbsgw {
namespace {

using Protocol = config::Listener::Protocol;

io::Service slave_service(Runner& runner, const config::Listener& settings) {
    const bool modbus = settings.protocol == Protocol::modbus_tcp;
    return [&runner, modbus, checksum = settings.checksum,
            reply = Buffer{}](Bytes input, io::Client& client) mutable -> std::optional<std::size_t> {
        const auto cut = modbus ? modbus::tcp::cut(input) : fatek::cut(input);
        if (modbus && cut.noise != 0) {
            return std::nullopt;
        }
        if (cut.frame != 0) {
            const auto frame = input.subspan(cut.noise, cut.frame);
            runner.handle([&](Cpu& cpu) {
                modbus ? cpu.serve_modbus_tcp(frame, reply) : cpu.serve_fatek(frame, checksum, reply);
            });
            client.output.insert(client.output.end(), reply.bytes().begin(), reply.bytes().end());
        }
        return cut.noise + cut.frame;
    };
}

} // namespace

Listener::Listener(io::Loop& loop, Runner& runner, const config::Listener& settings)
    : Listener{loop, settings.protocol_name(), to_string(settings.address),
               [&loop, settings, service = slave_service(runner, settings)](io::StreamOptions options) {
                   return settings.protocol == Protocol::fatek_udp
                              ? io::serve_udp(loop, settings.address, service)
                              : io::serve_tcp(loop, settings.address, service, std::move(options));
               }} {
    settings_ = settings;
}

Listener::Listener(io::Loop& loop, const std::filesystem::path& path, io::Service service)
    : Listener{loop, "control socket", path.string(),
               [&loop, path, service = std::move(service)](io::StreamOptions options) {
                   options.longest_request = control::longest_request;
                   return io::serve_unix(loop, path, service, std::move(options));
               }} {}

Listener::Listener(io::Loop& loop, std::string_view protocol, std::string address, Opener opener)
    : protocol_{protocol}, address_{std::move(address)}, opener_{std::move(opener)},
      health_{fmt::format("{} {}", protocol_, address_)}, timer_{loop, [this] { open(); }} {
    open();
}

void Listener::open() {
    try {
        server_ = opener_({.warn = [this](std::string_view text) { health_.warn(text); }});
        health_.recover(address() == address_ ? "listening" : "listening on " + address(), Time::clock::now());
    } catch (const io::Problem& problem) {
        timer_.wake_by(health_.fail(problem.what(), Time::clock::now()));
    }
}

} // namespace fbsgw
