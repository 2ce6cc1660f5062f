// Shares the process's file descriptors out, so that clients never take those which the daemon itself needs.
#pragma once

#include <cstddef>
#include <vector>

namespace fbsgw::io {

// The limit is the process's, and so there is one budget. Only the loop's thread uses it.
class DescriptorBudget {
public:
    // A server, each of whose clients holds a descriptor.
    class Holder {
    public:
        [[nodiscard]] virtual std::size_t clients() const = 0;
        // Whether its clients come from the network, and so give way to those of the control socket.
        [[nodiscard]] virtual bool is_on_network() const = 0;
        // These close the client that is missed least. The first fails if none has been idle for a while.
        virtual bool close_idle_client() = 0;
        virtual void close_any_client() = 0;

    protected:
        ~Holder() = default;
    };

    static DescriptorBudget& of_process();

    void add(Holder& holder) { holders_.push_back(&holder); }
    void remove(Holder& holder) { std::erase(holders_, &holder); }

    // Keeps `own` descriptors from the clients, closing some if it must, and raises the soft limit towards what
    // `clients` need. Returns how many clients fit.
    std::size_t plan(std::size_t own, std::size_t clients);

    // For one more client of `holder`, perhaps by closing another. False if the newcomer must be turned away.
    bool make_room(Holder& holder);

private:
    [[nodiscard]] std::size_t clients() const;
    [[nodiscard]] Holder* fullest_on_network() const;
    void close_beyond(std::size_t most);

    std::size_t own_ = 0;
    std::vector<Holder*> holders_;
};

} // namespace fbsgw::io
