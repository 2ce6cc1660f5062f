// Whatever brings the process image its inputs and takes its outputs: the devices, or the rows of tables.
#pragma once

#include "process/output.hpp"

namespace fbsgw::process {

struct Terminals {
    std::vector<Terminal*> inputs;
    std::vector<Output*> outputs;
};

class Source {
public:
    virtual ~Source() = default;

    // They stay in place until the source has the image collect them again.
    virtual void add_terminals(Terminals& /*terminals*/) {}
    // At the end of each scan, if the image has any output. The outputs have their new changes.
    virtual void follow_commit(Time /*now*/) {}
    // Names its outputs that have no terminal, and whose safe values are not confirmed.
    virtual void add_unsafe(std::vector<std::string>& /*names*/) const {}
};

} // namespace fbsgw::process
