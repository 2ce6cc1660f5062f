// The checks of each instruction against the rest of the file.
#include "config/sections.hpp"
#include "instruction/md3.hpp"
#include "instruction/message.hpp"

namespace fbsgw::config {
namespace {

using link::Mode;

// A table that the file leaves to `sr` is as long as the start-up memory makes it.
void claim_open_table(const Fields& fields, const link::InstructionSetup& instruction, Reading& reading) {
    if (!instruction.sr || fields.has("table") || gives_message(fields)) {
        return;
    }
    const auto words = reading.config.setup.memory.words(instruction.sr->first, instruction.sr->count);
    const link::Table table{instruction.mode, words};
    auto size = link::MessageTable::header_size;
    if (is_free_protocol(instruction.mode)) {
        size = std::min(size + link::MessageTable{words}.length(), words.size());
    } else if (table.check() == link::Result::ok) {
        size = table.extent();
    }
    claim_table(fields, instruction.name, {instruction.sr->first, static_cast<unsigned>(size)}, Layout::Use::open_table,
                reading);
}

// A received message may be 511 registers long, and must stop short of anything else that the file puts there.
void limit_message_room(const Fields& fields, link::InstructionSetup& instruction, const Reading& reading) {
    if (!instruction.wr || !is_free_protocol(instruction.mode)) {
        return;
    }
    constexpr unsigned header = link::work_registers + 1;
    auto& room = *instruction.wr;
    const auto is_free = [&](Element element) {
        return !reading.layout.is_claimed(element) && !reading.config.setup.memory.is_read_only({element});
    };
    unsigned size = least_work_size(instruction.mode);
    while (size < std::min<unsigned>(room.count, header + link::longest_message) && is_free(room.first + size)) {
        ++size;
    }
    room.count = size;
    if (size < header + link::longest_message) {
        reading.findings.note(fields.position("wr"),
                              "there is room up to {} for {} received bytes; a longer message gives result 2",
                              to_string(room.last()), size - header);
    }
}

void add_notes(const Fields& fields, const link::InstructionSetup& instruction, const Config& config) {
    auto& findings = fields.findings();
    const auto& setup = config.setup;
    const auto position = fields.position("type");
    const auto mode = instruction.mode;
    if (mode == Mode::md3) {
        findings.note(position, "{}", high_speed_warning);
    }
    if (mode == Mode::md3 && !config.program && !link::may_lead_link(setup.memory, station_at_start(setup.memory))) {
        findings.note(position, "{}", describe(link::Fault{link::Fault::Kind::not_master}));
    }
    if (mode == Mode::md2 && !fields.has("wr")) {
        findings.note(position, "without 'wr' nothing can read the messages received");
    }
    const auto shares_port = [&](const Rung& other) {
        return other.instruction.port == instruction.port && &other.instruction != &instruction;
    };
    if (keeps_port(mode) && !fields.has("pau") && !fields.has("abt") && std::ranges::any_of(setup.rungs, shares_port)) {
        findings.note(position,
                      "without 'pau' or 'abt' this never gives port {} up, so its other instructions wait for ever",
                      instruction.port);
    }
    if (mode == Mode::m_bus && fields.has("pau") && setup.edition.name != link::fb.name) {
        findings.note(fields.position("pau"), "PAU works here, though the FBs's own M-BUS has no such input");
    }
}

} // namespace

std::uint8_t station_at_start(const RegisterFile& memory) {
    const auto word = memory.word(special::station);
    return high_byte(word) == special::key_55 ? low_byte(word) : 1;
}

void review_instructions(Reading& reading) {
    auto& rungs = reading.config.setup.rungs;
    for (std::size_t i = 0; i < rungs.size(); ++i) {
        claim_open_table(reading.instructions[i], rungs[i].instruction, reading);
    }
    for (std::size_t i = 0; i < rungs.size(); ++i) {
        limit_message_room(reading.instructions[i], rungs[i].instruction, reading);
        add_notes(reading.instructions[i], rungs[i].instruction, reading.config);
    }
}

} // namespace fbsgw::config
