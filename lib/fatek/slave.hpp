// Carries out FATEK commands on the CPU's memory.
#pragma once

#include "fatek/frame.hpp"
#include "memory/access.hpp"
#include "memory/client_memory.hpp"
#include "memory/run_state.hpp"

namespace fbsgw::fatek {

class FieldReader;

// Whether a request for another PLC keeps the rules. Its special relays and registers lie where ours do.
bool may_pass_on(const Frame& request, AccessControl& guard);

class Slave {
public:
    Slave(ClientMemory& memory, RunState& state) : client_memory_{memory}, state_{state} {}

    // Puts the whole frame of the answer in `reply`, or nothing for a broadcast. A failed command changes nothing.
    void serve(const Frame& request, AccessControl& guard, Buffer& reply);

private:
    Error carry_out(const Frame& request, AccessControl& guard, Buffer& reply);
    Error read_status(FieldReader& fields, Command command, Buffer& reply) const;
    Error run_or_stop(FieldReader& fields, AccessControl& guard);
    Error control_relay(FieldReader& fields, AccessControl& guard);
    Error read_run(FieldReader& fields, Command command, Buffer& reply) const;
    Error write_run(FieldReader& fields, Command command, AccessControl& guard);
    Error read_mixed(FieldReader& fields, Buffer& reply) const;
    Error write_mixed(FieldReader& fields, AccessControl& guard);
    void require_writable(FieldReader& fields, Range range, AccessControl& guard) const;

    ClientMemory& client_memory_;
    RegisterFile& memory_ = client_memory_.file();
    RunState& state_;
};

} // namespace fbsgw::fatek
