#include "net/tls/context.hpp"

#include "base/text.hpp"
#include "net/tls/openssl.hpp"

#include <algorithm>

namespace fbsgw::io {
namespace {

// 112 bits: RSA keys of 2048 bits, and no SHA-1 in a certificate.
constexpr int least_security_level = 2;

} // namespace

TlsContext::TlsContext(Role role)
    : role_{role},
      context_{SSL_CTX_new(role == Role::server ? TLS_server_method() : TLS_client_method()), SSL_CTX_free} {
    if (!context_) {
        throw BadInput{"OpenSSL cannot start: {}", take_openssl_error()};
    }
    // The machine's own openssl.cnf may ask for more.
    SSL_CTX_set_min_proto_version(get(), std::max<long>(SSL_CTX_get_min_proto_version(get()), TLS1_2_VERSION));
    SSL_CTX_set_security_level(get(), std::max(SSL_CTX_get_security_level(get()), least_security_level));
    // One full handshake at the start, and no other: each peer is checked against today's files, and none can make
    // the loop work with keys.
    SSL_CTX_set_options(get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_CIPHER_SERVER_PREFERENCE);
    SSL_CTX_set_session_cache_mode(get(), SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(get(), 0);
    SSL_CTX_set_mode(get(),
                     SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER | SSL_MODE_NO_AUTO_CHAIN);
    if (role == Role::client) {
        SSL_CTX_set_default_verify_dir(get());
        SSL_CTX_set_verify(get(), SSL_VERIFY_PEER, nullptr);
    }
}

void TlsContext::use_certificate(const std::filesystem::path& file) {
    auto chain = CertificateFile::read(file, CertificateFile::Content::chain);
    bool is_taken = SSL_CTX_use_certificate(get(), chain.certificates.front().get()) == 1;
    for (const auto& issuer : std::span{chain.certificates}.subspan(1)) {
        is_taken = is_taken && SSL_CTX_add1_chain_cert(get(), issuer.get()) == 1;
    }
    if (!is_taken) {
        throw BadInput{"{} cannot be used: {}; a certificate needs SHA-256, and an EC key or 2048 bits of RSA",
                       file.string(), take_openssl_error()};
    }
    own_ = std::move(chain);
}

void TlsContext::use_key(const std::filesystem::path& file) {
    const auto text = read_pem(file);
    const Bio input{BIO_new_mem_buf(text.data(), static_cast<int>(text.size()))};
    const std::unique_ptr<EVP_PKEY, FreeWith<EVP_PKEY_free>> key{
        PEM_read_bio_PrivateKey(input.get(), nullptr, no_pass_phrase, nullptr)};
    const bool fits = key && own_ && X509_check_private_key(own_->certificates.front().get(), key.get()) == 1 &&
                      SSL_CTX_use_PrivateKey(get(), key.get()) == 1;
    ERR_clear_error();
    if (!key && text.find("ENCRYPTED") != std::string::npos) {
        throw BadInput{"{} has a pass phrase, and nobody is there to type it; remove it with 'openssl pkey'",
                       file.string()};
    }
    if (!key) {
        throw BadInput{"{} has no private key, which starts with -----BEGIN PRIVATE KEY-----", file.string()};
    }
    if (own_ && !fits) {
        throw BadInput{"the key in {} does not match the certificate {}, the first in {}", file.string(),
                       own_->certificates.front().subject(), own_->path.string()};
    }
}

void TlsContext::trust(const std::filesystem::path& file) {
    authorities_ = CertificateFile::read(file, CertificateFile::Content::authorities);
    auto* const store = X509_STORE_new();
    SSL_CTX_set_cert_store(get(), store);
    // A chain may end at any of the file's certificates, be it an intermediate CA's or a device's own.
    X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
    for (const auto& authority : authorities_->certificates) {
        X509_STORE_add_cert(store, authority.get());
        if (role_ == Role::server) {
            SSL_CTX_add_client_CA(get(), authority.get()); // so that a browser offers the right certificate
        }
    }
    SSL_CTX_set_verify(get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
}

bool TlsContext::still_trusts(std::span<const Certificate> chain, const TlsContext& earlier) const {
    if (!authorities_) {
        return role_ == Role::server || !earlier.authorities_;
    }
    return std::ranges::find_first_of(chain, authorities_->certificates, &Certificate::has_same_owner) != chain.end();
}

} // namespace fbsgw::io
