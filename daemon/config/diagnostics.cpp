#include "config/diagnostics.hpp"

#include <algorithm>
#include <tuple>

namespace fbsgw::config {
namespace {

constexpr std::size_t most_findings = 1000;

} // namespace

std::string Finding::message() const {
    return fmt::format("{}:{}:{}: {}{}", file, position.line, position.column, is_error ? "" : "note: ", text);
}

std::string describe_failure(const std::exception& failure) {
    const bool lacks_memory = dynamic_cast<const std::bad_alloc*>(&failure) != nullptr;
    return lacks_memory ? "there is not enough memory for a file of this size" : failure.what();
}

void Findings::add(Finding finding) {
    errors_ += finding.is_error ? 1 : 0;
    if (errors_ > most_findings) {
        finding.text = fmt::format("there are more than {} errors, so the rest of the file is not read", most_findings);
        findings_.push_back(std::move(finding));
        throw TooMany{};
    }
    if (finding.is_error || findings_.size() < most_findings) {
        findings_.push_back(std::move(finding));
    }
}

void Findings::add_last(std::string text) {
    ++errors_;
    findings_.push_back({file_, {}, true, std::move(text)});
}

std::vector<Finding> Findings::sorted() const {
    auto all = findings_;
    std::ranges::stable_sort(all, {}, [&](const Finding& one) { return std::tuple{one.file != file_, one.position}; });
    return all;
}

std::vector<std::string> Findings::messages() const {
    std::vector<std::string> lines;
    for (const auto& finding : sorted()) {
        if (finding.is_error || errors_ == 0) {
            lines.push_back(finding.message());
        }
    }
    return lines;
}

} // namespace fbsgw::config
