#include "net/own_names.hpp"

#include "base/text.hpp"
#include "net/http_target.hpp"

#include <netdb.h>
#include <resolv.h>
#include <sys/utsname.h>

#include <algorithm>

namespace fbsgw::io {
namespace {

std::vector<std::string> search_domains() {
    std::vector<std::string> domains;
    struct __res_state resolver{};
    if (res_ninit(&resolver) == 0) {
        for (auto* const* domain = std::begin(resolver.dnsrch); *domain != nullptr; ++domain) {
            domains.emplace_back(*domain);
        }
        res_nclose(&resolver);
    }
    return domains;
}

std::vector<std::string> aliases_of(const std::string& host) {
    std::vector<std::string> aliases;
    sethostent(0);
    while (const auto* const entry = gethostent()) {
        std::vector names{lower_case(entry->h_name)};
        for (auto* const* alias = entry->h_aliases; *alias != nullptr; ++alias) {
            names.push_back(lower_case(*alias));
        }
        if (std::ranges::find(names, host) != names.end()) {
            aliases.insert(aliases.end(), names.begin(), names.end());
        }
    }
    endhostent();
    return aliases;
}

} // namespace

std::vector<std::string> own_names() {
    utsname machine{};
    uname(&machine);
    const auto host = lower_case(std::begin(machine.nodename));
    const auto label = host.substr(0, host.find('.'));
    auto names = aliases_of(host);
    names.insert(names.end(), {host, label, label + ".local"});
    for (const auto& domain : search_domains()) {
        if (const auto name = host_of(fmt::format("{}.{}", label, domain))) {
            names.push_back(*name);
        }
    }
    return names;
}

} // namespace fbsgw::io
