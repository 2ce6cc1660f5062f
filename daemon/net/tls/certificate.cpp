#include "net/tls/certificate.hpp"

#include "base/text.hpp"
#include "disk/encoding.hpp"
#include "disk/text_file.hpp"
#include "net/tls/openssl.hpp"

#include <algorithm>

namespace fbsgw::io {
namespace {

constexpr std::chrono::days notice_of_expiry{30};
// Debian's list of all public CAs has about 150.
constexpr std::size_t most_certificates = 1024;

Date date_of(const ASN1_TIME* time) {
    using namespace std::chrono;
    std::tm parts{};
    ASN1_TIME_to_tm(time, &parts);
    return sys_days{year{parts.tm_year + 1900} / (parts.tm_mon + 1) / parts.tm_mday} + hours{parts.tm_hour} +
           minutes{parts.tm_min} + seconds{parts.tm_sec};
}

std::string day_of(Date date) {
    const std::chrono::year_month_day day{std::chrono::floor<std::chrono::days>(date)};
    return fmt::format("{:04}-{:02}-{:02}", int{day.year()}, unsigned{day.month()}, unsigned{day.day()});
}

} // namespace

Date today() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

std::string to_iso_8601(Date date) {
    const std::chrono::hh_mm_ss time{date - std::chrono::floor<std::chrono::days>(date)};
    return fmt::format("{}T{:02}:{:02}:{:02}Z", day_of(date), time.hours().count(), time.minutes().count(),
                       time.seconds().count());
}

Certificate::Certificate(X509* x509) : x509_{x509, X509_free} {
    X509_up_ref(x509);
}

std::string Certificate::subject() const {
    const Bio output{BIO_new(BIO_s_mem())};
    X509_NAME_print_ex(output.get(), X509_get_subject_name(get()), 0, XN_FLAG_RFC2253);
    std::array<char, 256> text{};
    const int size = BIO_read(output.get(), text.data(), static_cast<int>(text.size()));
    return {text.data(), static_cast<std::size_t>(std::max(size, 0))};
}

Date Certificate::valid_from() const {
    return date_of(X509_get0_notBefore(get()));
}

Date Certificate::valid_until() const {
    return date_of(X509_get0_notAfter(get()));
}

bool Certificate::has_same_owner(const Certificate& other) const {
    return X509_subject_name_cmp(get(), other.get()) == 0 &&
           EVP_PKEY_eq(X509_get0_pubkey(get()), X509_get0_pubkey(other.get())) == 1;
}

CertificateFile CertificateFile::read(const std::filesystem::path& path, Content content) {
    const auto text = read_pem(path);
    const Bio input{BIO_new_mem_buf(text.data(), static_cast<int>(text.size()))};
    CertificateFile file{path, content, {}};
    ERR_clear_error();
    while (const std::unique_ptr<X509, FreeWith<X509_free>> next{
        PEM_read_bio_X509(input.get(), nullptr, no_pass_phrase, nullptr)}) {
        if (file.certificates.size() == most_certificates) {
            throw BadInput{"{} has more than {} certificates", path.string(), most_certificates};
        }
        file.certificates.emplace_back(next.get());
    }
    const bool is_at_end = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
    if (const auto cause = take_openssl_error(); !is_at_end) {
        throw BadInput{"certificate {} of {} is damaged: {}", file.certificates.size() + 1, path.string(), cause};
    }
    if (file.certificates.empty()) {
        throw BadInput{"{} has no certificate, which starts with -----BEGIN CERTIFICATE-----", path.string()};
    }
    return file;
}

const Certificate& CertificateFile::deciding() const {
    const auto [first, last] = std::ranges::minmax_element(certificates, {}, &Certificate::valid_until);
    return content == Content::chain ? *first : *last;
}

std::string CertificateFile::warning(Date now) const {
    const auto& certificate = deciding();
    const auto about = [&](const Certificate& one, const std::string& news) {
        return fmt::format("the certificate {} in {} {}", one.subject(), path.string(), news);
    };
    if (has_expired(now)) {
        return about(certificate,
                     fmt::format("expired on {}; renew it, and reload", day_of(certificate.valid_until())));
    }
    if (now < certificate.valid_from()) {
        return about(certificate, fmt::format("is not valid before {}, and this machine's clock says {}; set the clock",
                                              to_iso_8601(certificate.valid_from()), to_iso_8601(now)));
    }
    // Any of several CAs may have signed a peer's certificate.
    for (const auto& one : certificates) {
        if (const auto until = one.valid_until(); until >= now && until - now <= notice_of_expiry) {
            return about(one, fmt::format("expires on {}; renew it, and reload", day_of(until)));
        }
    }
    return {};
}

std::string read_pem(const std::filesystem::path& path) {
    constexpr char der_sequence = 0x30;
    const auto bytes = disk::read_bytes(path);
    if (bytes.starts_with(der_sequence) && bytes.find("-----BEGIN") == std::string::npos) {
        throw BadInput{"{} is in a binary format such as DER or PKCS #12; convert it to PEM with openssl",
                       path.string()};
    }
    return disk::decode_unicode(bytes, path.string());
}

} // namespace fbsgw::io
