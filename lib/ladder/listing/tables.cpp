// WinProladder's binary files. FATEK does not publish their layout; that of a .tab was read off real files.
#include "base/text.hpp"
#include "ladder/listing/reader.hpp"

#include <utility>

namespace fbsgw::ladder {
namespace {

constexpr std::string_view resource_signature = "Fatek Resource File Format";
constexpr std::string_view project_signature = "Fatek WinProladder";
constexpr std::string_view pdf_signature = "%PDF-";

constexpr std::size_t first_record = 0x100;
constexpr std::uint32_t table_record = 0x1015;
constexpr std::uint32_t network_record = 0x1012;
constexpr std::uint32_t end_record = 0xFFFF;
constexpr std::size_t most_stored_tables = 4096;

constexpr std::string_view how_to_print = "in WinProladder, open the project, print the item 'Mnemonic' of every unit "
                                          "to a text file, and name that file here";

// Integers are little-endian.
class RecordFields {
public:
    explicit RecordFields(std::string_view bytes) : rest_{bytes} {}

    std::string_view bytes(std::size_t size) {
        if (size > rest_.size()) {
            throw BadInput{"this table file is cut short or damaged; export it again, and copy it as a binary file"};
        }
        return std::exchange(rest_, rest_.substr(size)).substr(0, size);
    }

    std::uint32_t u16() {
        const auto two = bytes(2);
        return static_cast<std::uint8_t>(two[0]) | std::uint32_t{static_cast<std::uint8_t>(two[1])} << 8;
    }

    std::uint32_t u32() {
        const auto low = u16();
        return u16() << 16 | low;
    }

    // Its length counts a final NUL.
    std::string_view text() {
        const auto with_end = bytes(u16());
        return with_end.substr(0, with_end.find('\0'));
    }

    std::string_view block() {
        RecordFields inside{bytes(u32())};
        return inside.bytes(inside.u32());
    }

private:
    std::string_view rest_;
};

StoredTable read_stored_table(RecordFields fields) {
    const auto name = fields.text();
    fields.text(); // the description
    const auto first = fields.text();
    fields.bytes(10); // the kind of table, and the room left in its area
    const auto block = fields.block();
    if (block != fields.block() || block.size() % 2 != 0) {
        throw BadInput{"the table {} is stored in a way that is not known; give its rows under 'tables' instead",
                       in_quotes(name)};
    }
    StoredTable table{std::string{name}, {}, std::vector<std::uint16_t>(block.size() / 2)};
    try {
        table.first = parse_element(first);
        if (!table.first.same_kind(R(0)) && !table.first.same_kind(D(0))) {
            throw BadInput{"{} is not an R or D register", to_string(table.first)};
        }
        require_exists({table.first, std::max(static_cast<unsigned>(table.words.size()), 1U)});
    } catch (const BadInput& mistake) {
        throw BadInput{"the table {} has no place in the memory: {}", in_quotes(name), mistake.what()};
    }
    RecordFields registers{block};
    std::ranges::generate(table.words, [&] { return static_cast<std::uint16_t>(registers.u16()); });
    return table;
}

} // namespace

bool is_binary_file(std::string_view bytes) {
    return bytes.starts_with(resource_signature) || bytes.starts_with(project_signature) ||
           bytes.starts_with(pdf_signature);
}

std::vector<StoredTable> read_tables(std::string_view bytes) {
    if (bytes.starts_with(pdf_signature)) {
        throw BadInput{"this is a PDF; copy its text into a text file, and name that file here"};
    }
    if (bytes.starts_with(project_signature)) {
        throw BadInput{"this is a WinProladder project (.pdw), whose program is encrypted; {}", how_to_print};
    }
    RecordFields file{bytes};
    file.bytes(first_record);
    std::vector<StoredTable> tables;
    for (auto type = file.u16(); type != end_record; type = file.u16()) {
        if (type == network_record) {
            throw BadInput{"this is a ladder export (.ldr), whose codes are not published; {}", how_to_print};
        }
        if (type != table_record) {
            throw BadInput{"this file has a record of type {:04X}H, which is not a table; export only the tables, "
                           "and for the program print the item 'Mnemonic'",
                           type};
        }
        if (tables.size() == most_stored_tables) {
            throw BadInput{"this file has more than {} tables; export only those that the program uses",
                           most_stored_tables};
        }
        tables.push_back(read_stored_table(RecordFields{file.bytes(file.u16())}));
        file.u16(); // a check, which is 0 in a table's record
    }
    return tables;
}

} // namespace fbsgw::ladder
