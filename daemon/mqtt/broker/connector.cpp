#include "mqtt/broker/connector.hpp"

#include "net/ip_range.hpp"
#include "net/tls/borrowed.hpp"

#include <poll.h>
#include <sys/eventfd.h>

namespace fbsgw::mqtt {
namespace {

using Cause = BrokerFailure::Cause;

// For each of a name's addresses.
constexpr Duration time_to_connect = 5s;
constexpr Duration time_to_log_in = 10s;
constexpr std::size_t most_addresses = 4;

// MQTT 3.1.1 section 3.2.2.3. It has no code for a keep-alive that is too long, and mosquitto uses 2.
BrokerFailure failure_of_connack(int code, const config::Mqtt& settings) {
    switch (code) {
    case 1: return {Cause::protocol, "the broker does not take MQTT 3.1.1"};
    case 2:
        return {Cause::client_id, fmt::format("the broker refuses our client id, or a keep-alive as long as {} s; set "
                                              "another 'client_id', or a shorter 'keep_alive'",
                                              settings.keep_alive / 1s)};
    case 3: return {Cause::refused, "the broker says that it is unavailable"};
    case 4:
    case 5:
        return {Cause::not_authorized,
                "not authorized: the user name or the password is wrong; check 'username' and 'password_file'"};
    default: return {Cause::protocol, fmt::format("the broker refuses the connection with code {}", code)};
    }
}

// MQTT 3.1.1 has no code for a will or a size that the broker does not take.
BrokerFailure failure_of_early_close(const config::Mqtt& settings) {
    std::string text = "the connection is closed before the log-in; ";
    if (settings.retains) {
        text += "set 'retain: false' if the broker has no retained messages, or else ";
    }
    text += "check the port, mqtt:// or mqtts://, the broker's limit on a packet's size, and whether it needs our "
            "certificate";
    return {Cause::protocol, text};
}

BrokerFailure failure_of_tls(const io::BorrowedTls& tls) {
    using enum io::BorrowedTls::Flaw;
    const auto cause = tls.flaw() == wrong_name ? Cause::wrong_name : Cause::tls;
    return {tls.flaw() == not_yet_valid ? Cause::clock : cause, "TLS with the broker has failed: " + tls.failure()};
}

// A refusal on loopback comes at once, and the library's TLS has then taken it from the socket, and lost it.
BrokerFailure failure_to_connect(int socket) {
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size);
    if (error == 0 || error == ECONNREFUSED) {
        return {Cause::refused, "the connection is refused; check the port, and that the broker runs"};
    }
    return {Cause::unreachable, fmt::format("cannot connect: {}", std::strerror(error))};
}

} // namespace

Connector::Connector(io::Loop& loop, config::Mqtt settings, Then then)
    : loop_{loop}, settings_{std::move(settings)}, then_{std::move(then)},
      cancel_{io::checked(eventfd(0, EFD_CLOEXEC), "connect")} {
    look_up_.emplace(loop, settings_.broker,
                     [this](const std::vector<io::SocketAddress>& addresses, const std::string& problem) {
                         addresses.empty() ? finish(BrokerFailure{Cause::look_up, problem}) : start(addresses);
                     });
}

Connector::~Connector() {
    eventfd_write(cancel_.get(), 1);
}

// The library would try only the first address.
void Connector::start(const std::vector<io::SocketAddress>& addresses) {
    const auto try_each = [this, addresses] {
        std::optional<Outcome> best;
        for (const auto& address : std::span{addresses}.first(std::min(addresses.size(), most_addresses))) {
            auto outcome = connect_to(to_string(io::ip_of(reinterpret_cast<const sockaddr&>(address.bytes))));
            const auto* const failure = std::get_if<BrokerFailure>(&outcome);
            if (failure == nullptr || (failure->cause != Cause::refused && failure->cause != Cause::unreachable)) {
                best = std::move(outcome);
                break;
            }
            best = best.value_or(outcome);
        }
        finish(std::move(best).value_or(BrokerFailure{}));
    };
    try {
        thread_ = std::jthread{try_each};
    } catch (const std::system_error& failure) {
        finish(
            BrokerFailure{Cause::unreachable, fmt::format("no thread can be started to connect: {}", failure.what())});
    }
}

void Connector::finish(Outcome outcome) {
    loop_.post(guard_.wrap([then = then_, outcome = std::move(outcome)] { then(outcome); }));
}

Connector::Outcome Connector::connect_to(const std::string& address) const try {
    std::optional<io::BorrowedTls> tls;
    if (settings_.tls) {
        tls.emplace(*settings_.tls.context, settings_.broker.host);
    }
    const auto client = std::make_shared<MosquittoSession>(settings_);
    client->begin_connecting(address, settings_);
    const auto failure = await_connack(*client);
    if (tls && !tls->failure().empty()) {
        return failure_of_tls(*tls);
    }
    return failure ? Outcome{*failure} : Outcome{client};
} catch (const std::exception& failure) {
    return BrokerFailure{Cause::protocol, failure.what()};
}

std::optional<BrokerFailure> Connector::await_connack(MosquittoSession& client) const {
    if (const auto& failure = client.failure()) {
        return failure->cause == Cause::unreachable
                   ? BrokerFailure{Cause::unreachable, "cannot connect: " + failure->text}
                   : failure_to_connect(-1);
    }
    auto events = await(client.socket(), POLLOUT, Time::clock::now() + time_to_connect);
    if (events == 0) {
        return BrokerFailure{Cause::unreachable, "cannot connect: there is no answer from that address"};
    }
    if ((events & (POLLERR | POLLHUP)) != 0 && (events & POLLIN) == 0) {
        return failure_to_connect(client.socket());
    }
    for (const auto deadline = Time::clock::now() + time_to_log_in; events != 0;) {
        client.read();
        if (const auto code = client.inbox().connack) {
            return *code == 0 ? std::nullopt : std::optional{failure_of_connack(*code, settings_)};
        }
        client.write();
        // In TLS the library takes a closed socket for one that needs more time.
        if (client.failure() || (events & (POLLERR | POLLHUP | POLLRDHUP)) != 0) {
            return failure_of_early_close(settings_);
        }
        events = await(client.socket(), POLLIN | POLLRDHUP, deadline);
    }
    return BrokerFailure{Cause::no_answer, "the broker takes the connection, but does not answer"};
}

// No events at the deadline, or when cancelled.
short Connector::await(int socket, short events, Time deadline) const {
    std::array watched{pollfd{socket, events, 0}, pollfd{cancel_.get(), POLLIN, 0}};
    for (auto now = Time::clock::now(); now < deadline; now = Time::clock::now()) {
        if (poll(watched.data(), watched.size(), static_cast<int>((deadline - now) / 1ms) + 1) > 0) {
            return watched[1].revents != 0 ? short{0} : watched[0].revents;
        }
    }
    return 0;
}

} // namespace fbsgw::mqtt
