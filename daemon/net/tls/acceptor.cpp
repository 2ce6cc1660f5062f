#include "net/tls/acceptor.hpp"

#include "base/text.hpp"

#include <sys/socket.h>

namespace fbsgw::io {
namespace {

// RFC 8446 section 5.1: the type of the record that a client starts with.
constexpr std::uint8_t handshake_record = 22;

} // namespace

TlsAcceptor::TlsAcceptor(Loop& loop, const ServerOptions& options, OnSuccess on_success)
    : loop_{loop}, options_{options}, on_success_{std::move(on_success)} {}

void TlsAcceptor::add(Descriptor socket, const Ip& ip) {
    if (size_ == most_handshakes) {
        close_one();
    }
    auto& newcomer = newcomers_[ip].emplace_back(ip, Time::clock::now() + longest_handshake, std::move(socket));
    ++size_;
    timer_.wake_by(newcomer.deadline);
    try {
        const auto on_input = [this, &newcomer] { look_at_first_byte(newcomer); };
        newcomer.silence.emplace(loop_, newcomer.socket.get(), Watch::Until::readable, on_input).arm();
    } catch (const Problem& problem) {
        refuse(newcomer, problem.what());
    }
}

bool TlsAcceptor::close_one() {
    if (newcomers_.empty()) {
        return false;
    }
    const auto fullest = std::ranges::max_element(newcomers_, {}, [](const auto& entry) {
        return std::pair{entry.second.size(), never - entry.second.front().deadline};
    });
    refuse(fullest->second.front(), "too many handshakes are unfinished");
    return true;
}

void TlsAcceptor::look_at_first_byte(Newcomer& newcomer) {
    std::uint8_t first = 0;
    const auto size = recv(newcomer.socket.get(), &first, 1, MSG_PEEK);
    if (size < 0 && errno == EAGAIN && newcomer.silence) {
        newcomer.silence->arm();
    } else if (size <= 0) {
        remove(newcomer); // it only wanted to know that the port is open
    } else if (first != handshake_record) {
        ++refusals_.plain_connections;
        options_.on_refusal(to_string(newcomer.ip) + " is turned away: it sends plain bytes, but this port needs TLS");
        remove(newcomer);
    } else {
        newcomer.silence.reset();
        take_turns();
    }
}

void TlsAcceptor::take_turns() {
    const auto now = Time::clock::now();
    close_overdue(now);
    while (auto* const newcomer = next_in_turn()) {
        if (!handshakes_begun_.admits(now)) {
            timer_.wake_by(handshakes_begun_.next_event());
            return;
        }
        begin_handshake(*newcomer);
    }
}

void TlsAcceptor::close_overdue(Time now) {
    const auto deadline_of = [](const auto& entry) { return entry.second.front().deadline; };
    while (!newcomers_.empty()) {
        const auto& oldest = std::ranges::min_element(newcomers_, {}, deadline_of)->second.front();
        if (oldest.deadline > now) {
            timer_.wake_by(oldest.deadline);
            return;
        }
        refuse(oldest, "it has not finished within " + fbsgw::to_string(longest_handshake));
    }
}

// The address with the fewest newcomers goes first.
TlsAcceptor::Newcomer* TlsAcceptor::next_in_turn() {
    Newcomer* next = nullptr;
    std::pair best{most_handshakes + 1, never};
    for (auto& [ip, list] : newcomers_) {
        const auto waiting = std::ranges::find_if(list, &Newcomer::is_waiting);
        if (waiting != list.end() && std::pair{list.size(), waiting->deadline} < best) {
            best = {list.size(), waiting->deadline};
            next = &*waiting;
        }
    }
    return next;
}

void TlsAcceptor::begin_handshake(Newcomer& newcomer) {
    const auto then = [this, &newcomer](TlsSocket* secured, const std::string& problem) {
        if (secured == nullptr) {
            refuse(newcomer, problem);
        } else if (!secured->session.is_trusted_by(*options_.tls.context)) {
            refuse(newcomer, "the CA file has just changed");
        } else {
            const auto ip = newcomer.ip;
            remove(newcomer);
            on_success_(*secured, ip);
        }
    };
    try {
        newcomer.handshake.emplace(loop_, options_.tls.context, std::move(newcomer.socket), "", then);
    } catch (const Problem& problem) {
        refuse(newcomer, problem.what());
    }
}

void TlsAcceptor::refuse(const Newcomer& newcomer, std::string_view cause) {
    ++refusals_.failed_handshakes;
    options_.on_refusal(fmt::format("the TLS handshake with {} has failed: {}", to_string(newcomer.ip), cause));
    remove(newcomer);
}

void TlsAcceptor::remove(const Newcomer& newcomer) {
    const auto entry = newcomers_.find(newcomer.ip);
    auto& list = entry->second;
    list.erase(std::ranges::find(list, &newcomer, [](const Newcomer& one) { return &one; }));
    --size_;
    if (list.empty()) {
        newcomers_.erase(entry);
    }
}

} // namespace fbsgw::io
