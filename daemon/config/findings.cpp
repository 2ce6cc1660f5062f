#include "config/findings.hpp"

#include <algorithm>
#include <tuple>

namespace fbsgw::config {

std::string Finding::message() const {
    return fmt::format("{}:{}:{}: {}{}", file, position.line, position.column, is_error ? "" : "note: ", text);
}

void Findings::add(Finding finding) {
    errors_ += finding.is_error ? 1 : 0;
    findings_.push_back(std::move(finding));
}

std::vector<Finding> Findings::sorted() const {
    auto all = findings_;
    std::ranges::stable_sort(all, {}, [&](const Finding& one) { return std::tuple{one.file != file_, one.position}; });
    return all;
}

} // namespace fbsgw::config
