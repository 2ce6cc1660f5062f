// Turns a checked program into Code.
#include "ladder/run/code.hpp"
#include "ladder/run/gate_builder.hpp"

namespace fbsgw::ladder {
namespace {

std::uint32_t constant_of(const Operand& operand, const Parameter& parameter) {
    if (operand.kind == Operand::Kind::real) {
        return std::bit_cast<std::uint32_t>(operand.real);
    }
    if (parameter.type == Parameter::Type::real) {
        return std::bit_cast<std::uint32_t>(static_cast<float>(operand.integer));
    }
    return static_cast<std::uint32_t>(operand.integer);
}

} // namespace

class Compiler {
public:
    Compiler(const Program& program, ScanContext& context, Code& code)
        : program_{program}, context_{context}, code_{code}, gates_{code.gates, code.cells} {}

    void run() {
        reserve();
        for (const auto& process : program_.processes) {
            for (const auto& transition : process.transitions) {
                code_.transitions.push_back(&transition);
            }
        }
        add_area(false);
        add_area(true);
        std::size_t begin = 0;
        for (std::size_t i = 0; i < code_.operations.size(); ++i) {
            code_.operations[i].gates = std::span{code_.gates}.subspan(begin, gate_ends_[i] - begin);
            begin = gate_ends_[i];
        }
        set_targets();
    }

private:
    using Kind = Function::Kind;

    // The code points into these, which therefore must never grow.
    void reserve() {
        std::size_t operations = 2;
        std::size_t operands = 0;
        std::size_t indexed = 0;
        std::uint32_t statements = 0;
        for (const auto& process : program_.processes) {
            operations += process.stpend + 1 - process.steps.front().network + process.transitions.size();
        }
        for (const auto& network : program_.listing.networks) {
            code_.first_probes.push_back(statements);
            statements += static_cast<std::uint32_t>(network.statements.size());
            for (const auto& statement : network.statements) {
                if (statement.function != nullptr) {
                    ++operations;
                    operands += statement.operands.size();
                } else if (is_coil_with_edges(statement)) {
                    ++operations;
                }
                indexed += static_cast<std::size_t>(
                    std::ranges::count_if(statement.operands, [](const Operand& o) { return o.index.has_value(); }));
            }
        }
        code_.operations.reserve(operations);
        code_.details.reserve(operations);
        code_.operands.reserve(operands);
        code_.constants.reserve(2 * operands);
        code_.indexed.reserve(indexed);
        code_.probes.resize(statements);
        code_.interrupts.fill(Code::none);
    }

    void add_area(bool subroutines) {
        const auto& networks = program_.listing.networks;
        StatementIndex last;
        for (std::uint32_t n = 0; n < networks.size(); ++n) {
            if (networks[n].in_subroutine_area != subroutines) {
                continue;
            }
            if (is_in_a_process(n)) {
                add_operation(Operation::Kind::network, {n, 0});
                code_.details.back().target = static_cast<std::uint32_t>(code_.process_networks.size());
                code_.process_networks.push_back(next_operation() - 1);
            }
            for (std::uint32_t s = 0; s < networks[n].statements.size(); ++s) {
                last = {n, s};
                add(last);
            }
            gates_.end_network();
        }
        // The main area ends as with an END. The machine knows the end of the other by its place.
        add_operation(Operation::Kind::built_in, last).call.inputs_[0] = &always_on;
        code_.details.back().function = Kind::end;
    }

    Probe& probe_of(StatementIndex position) {
        return code_.probes[code_.first_probes[position.network] + position.statement];
    }
    [[nodiscard]] std::uint32_t next_operation() const { return static_cast<std::uint32_t>(code_.operations.size()); }
    [[nodiscard]] RegisterFile& memory() const { return *context_.memory; }
    [[nodiscard]] const Network& network_of(StatementIndex position) const {
        return program_.listing.networks[position.network];
    }
    [[nodiscard]] bool ends_network(StatementIndex position) const {
        return position.statement + 1 == network_of(position).statements.size();
    }

    [[nodiscard]] bool is_in_a_process(std::uint32_t network) const {
        return std::ranges::any_of(program_.processes, [&](const Process& process) {
            return network >= process.steps.front().network && network <= process.stpend;
        });
    }

    [[nodiscard]] bool is_coil_with_edges(const Statement& statement) const {
        return statement.is_coil() && !code_.relay_edges.within({statement.operands[0].element}).empty();
    }

    // From the first to the last of the relays with edges that the statement may write.
    [[nodiscard]] std::span<RelayEdge> edges_written_at(StatementIndex position) const {
        std::span<RelayEdge> all;
        for (const auto& use : std::ranges::equal_range(program_.uses, position, {}, &Use::position)) {
            auto range = as_contacts(use.range);
            if (use.varying_operand) {
                range.count = UINT16_MAX;
            }
            const auto edges = code_.relay_edges.within(range);
            if (!use.writes || edges.empty()) {
                continue;
            }
            if (all.empty()) {
                all = edges;
            }
            all = {std::min(all.data(), edges.data()), std::max(&all.back(), &edges.back()) + 1};
        }
        return all;
    }

    [[nodiscard]] Range relays_pulsed_at(StatementIndex position) const {
        const auto& function = *program_.at(position).function;
        for (const auto& use : std::ranges::equal_range(program_.uses, position, {}, &Use::position)) {
            if (use.writes && use.range.first.is_bit() && pulses_relays(function)) {
                return use.range;
            }
        }
        return {{}, 0};
    }

    void add(StatementIndex position) {
        const auto& statement = program_.at(position);
        auto& probe = probe_of(position);
        probe.operation = next_operation();
        switch (statement.op) {
        case Op::org:
        case Op::ld:
        case Op::series:
        case Op::parallel: add_contact(statement, position, probe); break;
        case Op::andld:
        case Op::orld: gates_.join(statement.op); break;
        case Op::out_tr: branch_points_[statement.number] = gates_.store_top(); break;
        case Op::ld_tr: gates_.push_power(branch_points_[statement.number]); break;
        case Op::fo: gates_.add_contact(statement, outputs_[statement.number], probe.seen); break;
        case Op::invert: gates_.invert(); break;
        case Op::rising:
        case Op::falling: add_power_edge(statement.op == Op::rising, probe); break;
        default:
            // These leave the top of the stack as it is, but may use it up.
            gates_.watch_top(probe.power);
            add_action(statement, position);
            return;
        }
        gates_.watch_top(probe.power);
    }

    void add_action(const Statement& statement, StatementIndex position) {
        if (statement.op == Op::function) {
            add_function(statement, position);
        } else if (statement.op == Op::to && network_of(position).is_transition()) {
            add_transition(position);
        } else if (statement.is_coil()) {
            add_coil(statement, position);
        }
    }

    void add_power_edge(bool is_rising, Probe& probe) {
        auto* const is_armed = &code_.cells.emplace_back();
        code_.power_edges.push_back({is_armed, next_operation(), is_rising});
        gates_.add_edge(is_armed, is_rising, probe.seen);
    }

    const bool* state_of_contact(const Statement& statement, StatementIndex position) {
        switch (statement.contact) {
        case Contact::open: return &always_off;
        case Contact::stp: // an idle step does not run
        case Contact::shorted: return &always_on;
        case Contact::compare: return add_call(statement, position).call.outputs_.data();
        default: break;
        }
        const auto relay = statement.operands[0].element;
        if (statement.contact == Contact::from) {
            return &code_.sequencer.may_leave(relay);
        }
        if (!statement.is_edge_contact()) {
            return &memory().relay_cell(relay);
        }
        if (is_among(special::read_only_relays, relay)) {
            return &always_off;
        }
        const auto& edge = code_.relay_edges.within({relay}).front();
        return statement.contact == Contact::rising ? &edge.has_risen : &edge.has_fallen;
    }

    void add_contact(const Statement& statement, StatementIndex position, Probe& probe) {
        const auto* const state = state_of_contact(statement, position);
        gates_.add_contact(statement, state, probe.seen);
        probe.is_negated = statement.contact == Contact::negated;
        if (statement.is_step_contact()) {
            probe.relay = &memory().relay_cell(statement.operands[0].element);
        } else if (!statement.is_edge_contact()) {
            probe.relay = state;
        }
    }

    void add_coil(const Statement& statement, StatementIndex position) {
        const auto relay = statement.operands[0].element;
        const auto op = statement.op == Op::to ? Op::out_set : statement.op; // after ORG, TO leaves no step
        gates_.add_coil(op, &memory().relay_cell(relay), ends_network(position));
        code_.coils.push_back(
            {static_cast<std::uint32_t>(code_.gates.size() - 1), next_operation(), relay, statement.is_out_coil()});
        if (is_coil_with_edges(statement)) {
            add_operation(Operation::Kind::coil, position);
            auto& details = code_.details.back();
            details.written = code_.relay_edges.within({relay});
            // OUTS, OUTR and the coils of a step do not write in every scan, so their edges end as those of SET do.
            details.edge_lasts_until_coil = statement.is_out_coil() && !network_of(position).is_step();
        }
    }

    // Adjacent TOs are one operation.
    void add_transition(StatementIndex position) {
        if (position != code_.transitions[next_transition_]->position) {
            return;
        }
        connect_inputs(add_operation(Operation::Kind::transition, position), 1, position);
        code_.details.back().target = next_transition_++;
    }

    Operation& add_operation(Operation::Kind kind, StatementIndex position) {
        auto& operation = code_.operations.emplace_back();
        operation.kind = kind;
        operation.call.context_ = &context_;
        operation.call.own_ = &code_.details.emplace_back(OperationDetails{position}).own;
        operation.call.inputs_.fill(&always_off);
        gate_ends_.push_back(code_.gates.size());
        return operation;
    }

    void connect_inputs(Operation& operation, std::size_t count, StatementIndex position) {
        auto& call = operation.call;
        code_.details.back().follows_edge_contact = gates_.is_pulse(count);
        const GateBuilder::Latch latch{&call.is_on_, next_operation() - 1};
        std::ranges::copy(gates_.take_inputs(count, latch, ends_network(position)), call.inputs_.begin());
        gate_ends_.back() = code_.gates.size();
    }

    Operation& add_call(const Statement& statement, StatementIndex position) {
        const auto& function = *statement.function;
        auto& operation = add_operation(Operation::Kind::built_in, position);
        operation.run = function.run;
        operation.call.is_pulse_ = statement.is_pulse;
        operation.call.is_double_ = statement.is_double;
        operation.call.operands_ = code_.operands.data() + code_.operands.size();
        const auto first_indexed = code_.indexed.size();
        for (std::size_t i = 0; function.kind != Kind::hardware && i < statement.operands.size(); ++i) {
            add_operand(statement, i);
        }
        auto& details = code_.details.back();
        details.function = function.kind;
        details.switch_off = function.switch_off;
        if (network_of(position).is_step()) {
            details.step = network_of(position).statements[0].operands[0].element;
            details.pulsed = relays_pulsed_at(position);
        }
        details.own.statement = &statement;
        details.own.extra_states.resize(function.extra_states);
        details.written = edges_written_at(position);
        details.indexed = std::span{code_.indexed}.subspan(first_indexed);
        if (function.kind == Kind::enabled && !statement.is_pulse && details.written.empty() &&
            details.indexed.empty()) {
            operation.kind = Operation::Kind::plain_function;
        } else if (function.run != nullptr) {
            operation.kind = Operation::Kind::function;
        }
        return operation;
    }

    void add_operand(const Statement& statement, std::size_t index) {
        const auto& operand = statement.operands[index];
        const auto& parameter = statement.function->operands[index];
        auto& bound = code_.operands.emplace_back();
        bound.is_written = parameter.is_written();
        if (operand.kind != Operand::Kind::element) {
            bound.is_constant = true;
            bound.element.width = width_of(statement, index);
            bound.is_wide = bound.element.width == Width::dword;
            bound.words = &*code_.constants.insert(code_.constants.end(), 2, 0);
            store(bound.words, bound.is_wide, constant_of(operand, parameter));
            return;
        }
        bound.bind(memory(), element_of(statement, index));
        if (operand.index) {
            bound.is_indexed = true;
            IndexedOperand indexed{&bound, bound.element, &memory().word(*operand.index)};
            if (operand.second_index) {
                indexed.second_index = &memory().word(*operand.second_index);
            }
            code_.indexed.push_back(indexed);
        }
    }

    void add_function(const Statement& statement, StatementIndex position) {
        const auto& function = *statement.function;
        auto& operation = add_call(statement, position);
        connect_inputs(operation, function.inputs.size(), position);
        for (unsigned i = 0; i < most_outputs; ++i) {
            if (has_output(function, i)) {
                outputs_[i] = &operation.call.outputs_[i];
            }
        }
        if (function.kind == Kind::label) {
            const auto interrupt = interrupt_named(statement.operands[0].text);
            if (interrupt && !std::ranges::binary_search(program_.skipped, position)) {
                code_.interrupts[*interrupt] = next_operation() - 1;
            }
        } else if (function.kind == Kind::enable_interrupt || function.kind == Kind::disable_interrupt) {
            code_.details.back().target = interrupt_named(statement.operands[0].text).value_or(Code::none);
        } else if (function.number == spd_number && function.kind != Kind::hardware) {
            code_.speed_calls.push_back(&operation.call);
        }
    }

    void set_targets() {
        auto& details = code_.details;
        for (const auto& [from, to] : program_.targets) {
            const auto operation = probe_of(from).operation;
            const auto target = details[operation].target = probe_of(to).operation;
            if (details[operation].function == Kind::loop) {
                details[target].target = operation;
            }
        }
        for (std::uint32_t i = 0; i < program_.links.size(); ++i) {
            details[probe_of(program_.links[i].position).operation].target = i;
        }
    }

    const Program& program_;
    ScanContext& context_;
    Code& code_;
    GateBuilder gates_;
    std::vector<std::size_t> gate_ends_; // by operation
    std::uint32_t next_transition_ = 0;
    std::array<GateBuilder::Power, branch_points> branch_points_{};
    std::array<const bool*, most_outputs> outputs_{}; // of the last functions that have them
};

Code::Code(const Program& program, ScanContext& context)
    : relay_edges{program, *context.memory}, sequencer{program, *context.memory} {
    Compiler{program, context, *this}.run();
}

} // namespace fbsgw::ladder
