#include "fbsctl/versions/account.hpp"

#include "io/descriptor.hpp"

#include <grp.h>
#include <pwd.h>

#include <cstdlib>

namespace fbsgw::ctl {

AsAccount::AsAccount(Account account) : has_changed_{geteuid() == 0 && account.user != 0}, own_group_{getegid()} {
    if (!has_changed_) {
        return;
    }
    constexpr std::string_view attempt = "work as the daemon's user";
    const auto count = io::checked(getgroups(0, nullptr), attempt);
    own_groups_.resize(static_cast<std::size_t>(count));
    io::checked(getgroups(count, own_groups_.data()), attempt);
    if (const auto* const entry = getpwuid(account.user)) {
        io::checked(initgroups(entry->pw_name, account.group), attempt);
    } else {
        io::checked(setgroups(0, nullptr), attempt);
    }
    io::checked(setegid(account.group), attempt);
    io::checked(seteuid(account.user), attempt);
}

AsAccount::~AsAccount() {
    if (has_changed_ &&
        (seteuid(0) != 0 || setegid(own_group_) != 0 || setgroups(own_groups_.size(), own_groups_.data()) != 0)) {
        std::abort(); // the real user is still root, so this cannot be
    }
}

} // namespace fbsgw::ctl
