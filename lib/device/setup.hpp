// A device and its tags, as the configuration gives them, with the profile and all defaults already applied.
#pragma once

#include "device/shared.hpp"
#include "device/values/decimal.hpp"
#include "line/settings.hpp"
#include "modbus/pdu.hpp"
#include "process/terminal.hpp"

#include <variant>

namespace fbsgw::device {

// clang-format off
enum class Type : std::uint8_t {
    uint16, int16, uint32, int32, uint64, int64, float32, float64, bcd16, bcd32, string, boolean,
    float16, uint48, int48};
inline constexpr std::array<std::string_view, 15> type_names{
    "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64", "bcd16", "bcd32", "string", "bool",
    "float16", "uint48", "int48"};
// clang-format on

bool is_integer(Type type);
bool is_float(Type type);
// In registers. A string has its own `length`.
unsigned size_of(Type type);

// The bytes as they lie in the registers, where A is the highest. CDAB reverses the words, BADC swaps the bytes in
// each word, and DCBA does both. A string's words always keep their order.
enum class Order : std::uint8_t { abcd, cdab, badc, dcba };
inline constexpr std::array<std::string_view, 4> order_names{"ABCD", "CDAB", "BADC", "DCBA"};

struct ModbusAddress {
    modbus::Table table = modbus::Table::holding_registers;
    unsigned number = 0; // on the wire, 0-65535

    auto operator<=>(const ModbusAddress&) const = default;
};

// An element is of a FATEK device, or of our own memory. DR100 is the same place as R100: the type gives the width.
using Address = std::variant<ModbusAddress, Element>;

// "400011" or "R100".
std::string to_string(const Address& address);
// A coil, a discrete input or a relay.
bool is_relay(const Address& address);

// Bit 0 is the lowest of the whole value, once that is in order.
struct BitField {
    unsigned first = 0;
    unsigned count = 1;

    bool operator==(const BitField&) const = default;
};

struct NamedValue {
    std::int64_t value = 0;
    std::string name;

    bool operator==(const NamedValue&) const = default;
};

struct Limits {
    Decimal lowest;
    Decimal highest;

    bool operator==(const Limits&) const = default;
};

struct TagSetup;

// The keys that few tags have.
struct Layout {
    std::vector<unsigned> words{}; // on the wire, if they are listed one by one. The tag's `address` is the first
    std::optional<Address> write_address{};
    std::optional<Limits> valid{}; // of the scaled value
    std::string scale_from{};
    // How the device holds a tag with `scale_from`, or a measured value of SunSpec. See values/factor.hpp.
    Shared<TagSetup> mantissa{};
    Shared<TagSetup> factor{};

    bool operator==(const Layout& other) const;
};

inline constexpr Duration default_period = 1s;
inline constexpr Duration default_io_period = 20ms;
// An output is read only to find out whether its device still has it. That must not take the inputs' time.
inline constexpr Duration shortest_read_back_period = 100ms;
inline constexpr Duration default_write_expiry = 10s;

// Who has the true value of a tag.
enum class Role : std::uint8_t {
    plain,   // the device. If the tag is writable, it is a setting
    input,   // the device, by way of the process image. Only for the value of an `inputs` entry
    output,  // the gateway
    covered, // the gateway, through an output at the same address. The tag can only be read
};

// What each poll needs comes first, so that it lies in few cache lines.
struct TagSetup {
    std::string name;
    Address address{};
    Type type = Type::uint16; // `boolean` for a relay. In a register without `bits`, anything but 0 is on
    std::uint8_t chars = 2;   // of a string, in each register
    bool active_low = false;  // of a switch: its raw value is 1 while the device has 0
    unsigned length = 0;      // of a string, in registers
    Order order = Order::abcd;
    std::optional<BitField> bits{};       // `bit: 3` is {3, 1}. A field is unsigned, unless the type is signed
    std::vector<std::uint64_t> invalid{}; // markers: the raw bits, or a negative number in two's complement
    Shared<Layout> layout{};
    std::optional<Element> into{};
    std::optional<Element> ok{};
    Role role = Role::plain;
    std::optional<process::ValueOrHold> fallback{}; // for `into`

    Decimal scale = Decimal::of_signed(1);
    Decimal offset{};
    std::vector<NamedValue> states{};
    Duration every = default_period; // 0 is as often as the line allows
    Duration lost_after = process::default_lost_after;

    bool is_sunspec = false;  // its place is found in the device, and `address` means nothing until then
    bool is_optional = false; // it is not listed before it has had a value
    bool readable = true;
    bool writable = false;
    std::optional<bool> output{}; // nothing leaves it to the program's use of the tag
    bool is_driven = false;       // an output that the program writes
    Duration settle = process::default_settle;
    std::optional<process::ValueOrHold> safe{};
    std::optional<Decimal> min{}; // these three are of the scaled value
    std::optional<Decimal> max{};
    Decimal deadband{};

    std::string expression{}; // of a computed tag, whose address means nothing

    // Only shown. Home Assistant's two classes are empty where they are to follow from the unit.
    std::string unit{};
    std::string description{};
    std::string device_class{};
    std::string state_class{};

    bool operator==(const TagSetup&) const = default; // NOLINT(misc-no-recursion): into its mantissa and its factor

    // How many it takes in the device. A relay counts as one.
    [[nodiscard]] unsigned registers() const;
    // Whether it is only ever on or off: a `bool`, or a single bit.
    [[nodiscard]] bool is_switch() const { return type == Type::boolean || (bits && bits->count == 1); }
    [[nodiscard]] bool is_scaled() const { return !scale.is_one() || !offset.is_zero(); }
    [[nodiscard]] bool has_mantissa() const { return layout && layout->mantissa; }
    [[nodiscard]] bool has_factor() const { return layout && layout->factor; }
    [[nodiscard]] const Address& written_address() const {
        if (const auto& given = layout->write_address) {
            return *given;
        }
        return address;
    }
    [[nodiscard]] bool is_computed() const { return !expression.empty(); }
    [[nodiscard]] bool is_setting() const { return writable && role == Role::plain; }
    // Whether the same registers give both tags the same raw value, and take their writes.
    [[nodiscard]] bool has_layout_of(const TagSetup& other) const;
    // All that `into` covers.
    [[nodiscard]] std::optional<Range> into_range() const;
};

// NOLINTNEXTLINE(misc-no-recursion, readability-redundant-inline-specifier): it is not inline without the word
inline bool Layout::operator==(const Layout& other) const = default;

// An input or output of the process image, with its place in the device. It is read like a tag, but is listed as none.
struct WiredTerminal {
    TagSetup value;
    process::TerminalSetup terminal;
    std::string tag{}; // that it stands for. Empty for one of an `io` entry

    bool operator==(const WiredTerminal&) const = default;
};

// The device that stands for the gateway's own memory has this name, and no port.
inline constexpr std::string_view own_name = "cpu";
inline constexpr PortNumber own_memory = 0;

struct DeviceSetup {
    std::string name;
    PortNumber port = own_memory;                         // beyond the fourth for a remote
    link::Protocol protocol = link::Protocol::modbus_rtu; // on a remote, the remote's
    std::uint8_t station = 1;

    // The port's, unless given.
    std::optional<Line> line{};
    std::optional<Duration> timeout{};
    std::optional<unsigned> retries{};
    std::optional<Duration> tx_delay{};

    std::optional<unsigned> max_registers{};      // in one read. As many relays may be read as these have bits
    unsigned max_gap = 0;                         // unlisted registers or relays in a row that a read may cross
    bool writes_multiple_only = false;            // functions 16 and 15, never 6 and 5
    Duration write_expiry = default_write_expiry; // a write that has not left by then fails

    bool has_default_io_period = false; // its `io` entries are read more slowly if the line needs that
    std::optional<Element> ok{};
    std::vector<TagSetup> tags{};
    std::vector<WiredTerminal> terminals{};

    // Only shown.
    std::string profile{};
    std::string description{};
    std::string manufacturer{};
    std::string model{};

    bool operator==(const DeviceSetup&) const = default;

    [[nodiscard]] bool is_own_memory() const { return port == own_memory; }
    // `max_registers`, within the protocol's limit.
    [[nodiscard]] unsigned most_registers() const;
    // The period of a read, as far as the line must keep it. 0 takes the time that is left.
    [[nodiscard]] Duration binding_period(Duration every) const {
        return has_default_io_period && (every == default_io_period || every == shortest_read_back_period) ? Duration{}
                                                                                                           : every;
    }
    // Of the table or area that `address` lies in.
    [[nodiscard]] unsigned most_written(const Address& address) const;
};

// That many relays or words from `first` on.
Range range_of_cells(Element first, unsigned cells);
// Throws BadInput for a special relay or register.
void require_free(Range range);

// Throws BadInput if the tag's keys do not go together, or do not suit the device, whose `tags` it does not look at.
// Every tag must have passed. That names are unique, and that no two `into` or `ok` overlap, is left to the caller.
void check(const TagSetup& tag, const DeviceSetup& device);
// The same for `output`, `safe`, `fallback` and `readable`, whose values can be read only once that has passed.
void check_ownership(const TagSetup& tag, const DeviceSetup& device);

} // namespace fbsgw::device
