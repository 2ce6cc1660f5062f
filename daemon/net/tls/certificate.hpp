// X.509 certificates, and the PEM files that hold them.
#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

struct x509_st;

namespace fbsgw::io {

// In 64 bits even where time_t has 32, as a CA may outlast the year 2038.
using Date = std::chrono::sys_seconds;

Date today();
// "2027-03-01T12:00:00Z"
std::string to_iso_8601(Date date);

class Certificate {
public:
    // Takes a share of `x509`.
    explicit Certificate(x509_st* x509);

    [[nodiscard]] x509_st* get() const { return x509_.get(); }
    // In printable ASCII, as in "CN=scada,O=Plant".
    [[nodiscard]] std::string subject() const;
    [[nodiscard]] Date valid_from() const;
    [[nodiscard]] Date valid_until() const;
    // The same name and the same key, as after a renewal.
    [[nodiscard]] bool has_same_owner(const Certificate& other) const;

private:
    std::shared_ptr<x509_st> x509_;
};

struct CertificateFile {
    // A chain fails with its first certificate that expires, and a list of CAs with its last.
    enum class Content : std::uint8_t { chain, authorities };

    // Throws BadInput.
    static CertificateFile read(const std::filesystem::path& path, Content content);

    [[nodiscard]] const Certificate& deciding() const;
    [[nodiscard]] bool has_expired(Date now) const { return now > deciding().valid_until(); }
    // Empty while it is valid, and stays so for 30 days.
    [[nodiscard]] std::string warning(Date now) const;

    std::filesystem::path path;
    Content content;
    std::vector<Certificate> certificates; // at least one
};

// The text of a certificate's or a key's file. Throws BadInput.
std::string read_pem(const std::filesystem::path& path);

} // namespace fbsgw::io
