// Lets root work with no more rights than the daemon has, so that nothing which the daemon has written can mislead it.
#pragma once

#include <sys/types.h>

#include <vector>

namespace fbsgw::ctl {

struct Account {
    uid_t user = 0;
    gid_t group = 0;
};

// For as long as it lasts. It does nothing for anybody but root. Throws io::Problem.
class AsAccount {
public:
    explicit AsAccount(Account account);
    AsAccount(const AsAccount&) = delete;
    AsAccount& operator=(const AsAccount&) = delete;
    ~AsAccount();

private:
    bool has_changed_;
    gid_t own_group_;
    std::vector<gid_t> own_groups_;
};

} // namespace fbsgw::ctl
