// What one end of a TLS connection shows, and whom it trusts.
#pragma once

#include "net/tls/certificate.hpp"

#include <optional>
#include <span>

struct ssl_ctx_st;

namespace fbsgw::io {

// It never changes once it is in use, so threads can share it. New files make a new one.
class TlsContext {
public:
    enum class Role : std::uint8_t { server, client };

    // A server takes any client, and a client the servers of this machine's CAs, until trust() says otherwise.
    explicit TlsContext(Role role);

    // These throw BadInput. The key comes after its certificate.
    void use_certificate(const std::filesystem::path& file);
    void use_key(const std::filesystem::path& file);
    void trust(const std::filesystem::path& file);

    [[nodiscard]] ssl_ctx_st* get() const { return context_.get(); }
    [[nodiscard]] const std::optional<CertificateFile>& own() const { return own_; }
    [[nodiscard]] const std::optional<CertificateFile>& authorities() const { return authorities_; }

    // Whether a peer may stay, whose `chain` was checked against the files of `earlier`.
    [[nodiscard]] bool still_trusts(std::span<const Certificate> chain, const TlsContext& earlier) const;

private:
    Role role_;
    std::shared_ptr<ssl_ctx_st> context_;
    std::optional<CertificateFile> own_;
    std::optional<CertificateFile> authorities_;
};

// The `tls` of a listener or a remote. Other files do not make it another listener: a reload renews it in place.
struct OptionalTls {
    std::shared_ptr<const TlsContext> context; // null for none

    explicit operator bool() const { return context != nullptr; }
    bool operator==(const OptionalTls& other) const { return !*this == !other; }
};

} // namespace fbsgw::io
