// For the few files that use OpenSSL.
#pragma once

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <memory>
#include <string>

namespace fbsgw::io {

template <auto Free>
struct FreeWith {
    void operator()(auto* object) const { Free(object); }
};

using Bio = std::unique_ptr<BIO, FreeWith<BIO_free>>;

// Without this, OpenSSL would ask on the terminal.
inline int no_pass_phrase(char* /*room*/, int /*size*/, int /*is_for_writing*/, void* /*data*/) {
    return -1;
}

// The first of this thread's errors, which is the cause of the others. It clears them all.
inline std::string take_openssl_error() {
    const char* const reason = ERR_reason_error_string(ERR_peek_error());
    ERR_clear_error();
    return reason != nullptr ? reason : "an unknown error";
}

// What the peer has done wrong, from an X509_V_ERR and from an SSL_R code.
std::string describe_bad_certificate(long result, const std::string& host);
std::string describe_tls_error(int reason);

// Makes a client ask for `host`, and accept only its certificate.
[[nodiscard]] bool expect_host(SSL* ssl, std::string host);

} // namespace fbsgw::io
