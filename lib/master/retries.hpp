// Decides whether a request that has failed is sent again.
#pragma once

#include "master/transaction.hpp"

namespace fbsgw::link {

class Retries {
public:
    explicit Retries(Channel& channel) : channel_{channel} {}

    // For each new request.
    void reset() { count_ = 0; }
    // After each try. If it is true, the caller sends the request again.
    bool is_due(const Transaction& transaction, Fault fault, unsigned most, Time now);

private:
    Channel& channel_;
    unsigned count_ = 0;
    Time first_sent_at_{};
};

} // namespace fbsgw::link
