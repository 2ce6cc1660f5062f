#include "net/tls/openssl.hpp"

#include <fmt/core.h>

namespace fbsgw::io {

std::string describe_bad_certificate(long result, const std::string& host) {
    switch (result) {
    case X509_V_ERR_HOSTNAME_MISMATCH:
        return fmt::format(
            "its certificate is not for the name {0}; use a name that the certificate lists, or issue it "
            "with subjectAltName=DNS:{0}",
            host);
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
        return fmt::format(
            "its certificate is not for the name {0}; use a name that the certificate lists, or issue it "
            "with subjectAltName=IP:{0}, as an address in the CN does not count",
            host);
    case X509_V_ERR_CERT_HAS_EXPIRED: return "its certificate has expired; renew it, or set this machine's clock";
    case X509_V_ERR_CERT_NOT_YET_VALID: return "its certificate is not valid yet; set this machine's clock";
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN: return "its certificate is not from a trusted CA; check the CA file";
    default: return fmt::format("its certificate is refused: {}", X509_verify_cert_error_string(result));
    }
}

std::string describe_tls_error(int reason) {
    switch (reason) {
    case SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE: return "it has shown no certificate";
    case SSL_R_UNSUPPORTED_PROTOCOL: return "it does not speak TLS 1.2 or later";
    case SSL_R_WRONG_VERSION_NUMBER: return "it does not speak TLS";
    case SSL_R_UNEXPECTED_EOF_WHILE_READING: return "it has closed the connection";
    case SSL_R_TLSV13_ALERT_CERTIFICATE_REQUIRED: return "it asks for our certificate, and none is set";
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA: return "it does not trust the CA of our certificate";
    case SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED: return "it says that our certificate has expired";
    case SSL_R_SSLV3_ALERT_BAD_CERTIFICATE:
    case SSL_R_SSLV3_ALERT_CERTIFICATE_UNKNOWN: return "it refuses our certificate";
    default:
        const char* const words = ERR_reason_error_string(ERR_PACK(ERR_LIB_SSL, 0, reason));
        return words != nullptr ? words : fmt::format("OpenSSL's error {}", reason);
    }
}

// RFC 6066 section 3 allows no address as the server's name.
bool expect_host(SSL* ssl, std::string host) {
    const auto ask_for = [&](char* name) {
        return SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name) == 1;
    };
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host.c_str()) == 1) {
        return ask_for(nullptr);
    }
    if (host.ends_with('.')) {
        host.pop_back();
    }
    SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return !host.empty() && SSL_set1_host(ssl, host.c_str()) == 1 && ask_for(host.data());
}

} // namespace fbsgw::io
