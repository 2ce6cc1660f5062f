#include "net/tls/borrowed.hpp"

#include "net/tls/openssl.hpp"

namespace fbsgw::io {
namespace {

thread_local BorrowedTls* borrower = nullptr;

} // namespace

BorrowedTls::BorrowedTls(const TlsContext& context, std::string host) : host_{std::move(host)} {
    SSL_CTX_set_info_callback(context.get(), observe);
    borrower = this;
}

BorrowedTls::~BorrowedTls() {
    borrower = nullptr;
}

void BorrowedTls::observe(const SSL* ssl, int event, int detail) {
    if (borrower == nullptr || !borrower->failure_.empty()) {
        return;
    }
    if (event != SSL_CB_HANDSHAKE_START) {
        borrower->note_failure(ssl, event, detail);
    } else if (auto* const ours = const_cast<SSL*>(ssl); !expect_host(ours, borrower->host_)) {
        SSL_set_verify(ours, SSL_VERIFY_PEER, [](int /*is_good*/, X509_STORE_CTX* /*chain*/) { return 0; });
        borrower->failure_ = "its name cannot be checked";
    }
}

void BorrowedTls::note_failure(const SSL* ssl, int event, int detail) {
    if (const auto result = SSL_get_verify_result(ssl); result != X509_V_OK) {
        failure_ = describe_bad_certificate(result, host_);
        if (result == X509_V_ERR_HOSTNAME_MISMATCH || result == X509_V_ERR_IP_ADDRESS_MISMATCH) {
            flaw_ = Flaw::wrong_name;
        } else if (result == X509_V_ERR_CERT_NOT_YET_VALID) {
            flaw_ = Flaw::not_yet_valid;
        }
    } else if (event == SSL_CB_READ_ALERT && detail >> 8 == SSL3_AL_FATAL) {
        failure_ = describe_tls_error(SSL_AD_REASON_OFFSET + (detail & 0xFF));
    } else if (const auto error = ERR_peek_error(); event == SSL_CB_CONNECT_EXIT && ERR_GET_LIB(error) == ERR_LIB_SSL) {
        failure_ = describe_tls_error(ERR_GET_REASON(error));
    }
}

} // namespace fbsgw::io
