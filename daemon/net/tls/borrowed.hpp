// For a library that makes its own TLS connection from our context, but knows only the server's address.
#pragma once

#include "net/tls/context.hpp"

struct ssl_st;

namespace fbsgw::io {

// While this lives, this thread's handshakes with `context` ask for `host` and check it, and their failure is kept.
class BorrowedTls {
public:
    BorrowedTls(const TlsContext& context, std::string host);
    ~BorrowedTls();
    BorrowedTls(const BorrowedTls&) = delete;
    BorrowedTls& operator=(const BorrowedTls&) = delete;

    enum class Flaw : std::uint8_t { other, wrong_name, not_yet_valid };

    // Empty unless TLS itself has failed.
    [[nodiscard]] const std::string& failure() const { return failure_; }
    [[nodiscard]] Flaw flaw() const { return flaw_; }

private:
    static void observe(const ssl_st* ssl, int event, int detail);
    void note_failure(const ssl_st* ssl, int event, int detail);

    std::string host_;
    std::string failure_;
    Flaw flaw_ = Flaw::other;
};

} // namespace fbsgw::io
