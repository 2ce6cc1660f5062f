// Carries out FATEK commands on the CPU's memory.
#pragma once

#include "fatek/frame.hpp"
#include "memory/access.hpp"
#include "memory/register_file.hpp"
#include "memory/run_state.hpp"

#include <functional>

namespace fbsgw::fatek {

class FieldReader;

// Whether a request for another PLC keeps the rules. Its special relays and registers lie where ours do.
bool may_pass_on(const Frame& request, AccessControl& guard);

class Slave {
public:
    Slave(RegisterFile& memory, RunState& state) : memory_{memory}, state_{state} {}

    // Puts the whole frame of the answer in `reply`, or nothing for a broadcast. A failed command changes nothing.
    void serve(const Frame& request, AccessControl& guard, Buffer& reply);

    // Is told of the elements that a request has just written.
    std::function<void(Range)> on_write = [](Range /*written*/) {};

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

    RegisterFile& memory_;
    RunState& state_;
};

} // namespace fbsgw::fatek
