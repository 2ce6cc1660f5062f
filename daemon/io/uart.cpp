#include "io/uart.hpp"

#include "io/terminal.hpp"

#include <libserialport.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

namespace fbsgw::io {
namespace {

constexpr std::uint8_t mark = 0xFF;

// The two ends of a line may be about 4% apart, and this one may take most of that.
constexpr unsigned speed_tolerance_percent = 3;

void require(sp_return result, std::string_view attempt) {
    if (result < SP_OK) {
        throw Problem{"cannot {}: {}", attempt,
                      result == SP_ERR_FAIL ? std::strerror(errno) : "the device does not support it"};
    }
}

void close_port(sp_port* port) {
    sp_close(port);
    sp_free_port(port);
}

sp_parity parity_of(const Line& line) {
    if (line.parity == Parity::none) {
        return SP_PARITY_NONE;
    }
    return line.parity == Parity::even ? SP_PARITY_EVEN : SP_PARITY_ODD;
}

bool is_near(Line got, const Line& wanted) {
    const auto difference = std::max(got.baud, wanted.baud) - std::min(got.baud, wanted.baud);
    got.baud = wanted.baud;
    return got == wanted && difference <= wanted.baud * speed_tolerance_percent / 100;
}

// The kernel drops in silence what a driver cannot do.
std::string shortfall_of(const std::optional<Rs485>& got, const Rs485& wanted) {
    if (!got) {
        return "its driver has no RS-485 mode, so the adapter must switch direction by itself";
    }
    if (wanted.rts_on_send && wanted.rts_on_send != got->rts_on_send) {
        return "its driver has only the other RTS polarity";
    }
    const bool has_delays = (!wanted.delay_before || wanted.delay_before == got->delay_before) &&
                            (!wanted.delay_after || wanted.delay_after == got->delay_after);
    return has_delays ? "" : "its driver cannot keep the RS-485 delays";
}

} // namespace

Uart::Uart(const DeviceSpec& spec, Descriptor lock) : lock_{std::move(lock)}, port_{nullptr, close_port} {
    // libserialport looks the name up in sysfs, and so needs the real one and not a by-id link.
    std::error_code ignored;
    sp_port* found = nullptr;
    require(sp_get_port_by_name(std::filesystem::canonical(spec.path, ignored).c_str(), &found),
            "use it as a serial device");
    port_.reset(found);
    require(sp_open(found, SP_MODE_READ_WRITE), "open it");
    require(sp_get_port_handle(found, &descriptor_), "open it");
    make_raw(descriptor_, Marks::on);
    discard_input(descriptor_);
    if (spec.rs485) {
        remark_ = shortfall_of(enable_rs485(descriptor_, *spec.rs485), *spec.rs485);
    }
    counts_ = error_counts();
    set_exclusive(descriptor_, true);
}

// close() would wait for up to 30 s on output that cannot leave.
Uart::~Uart() {
    discard_output(descriptor_);
    set_exclusive(descriptor_, false);
}

void Uart::configure(const Line& line) {
    const auto attempt = "set " + to_string(line);
    sp_port_config* settings = nullptr;
    require(sp_new_config(&settings), attempt);
    const std::unique_ptr<sp_port_config, void (*)(sp_port_config*)> owner{settings, sp_free_config};
    sp_set_config_baudrate(settings, static_cast<int>(line.baud));
    sp_set_config_bits(settings, static_cast<int>(line.data_bits));
    sp_set_config_parity(settings, parity_of(line));
    sp_set_config_stopbits(settings, static_cast<int>(line.stop_bits));
    sp_set_config_flowcontrol(settings, SP_FLOWCONTROL_NONE); // 0.1.1 leaves XON/XOFF uninitialised
    require(sp_set_config(port_.get(), settings), attempt);
    make_raw(descriptor_, Marks::on);
    if (const auto got = line_in_use(descriptor_); !is_near(got, line)) {
        throw Problem{"cannot {}: the device gives {} instead", attempt, to_string(got)};
    }
    last_error_ = line.parity == Parity::none ? link::LineError::framing : link::LineError::parity;
}

void Uart::deliver(Bytes bytes, const Sink& sink) {
    while (!bytes.empty()) {
        std::size_t used = 1;
        if (mark_bytes_seen_ == 2) {
            sink(bytes.first(1), classify_error());
            mark_bytes_seen_ = 0;
        } else if (mark_bytes_seen_ == 1 && bytes[0] == mark) {
            sink(bytes.first(1), link::LineError::none);
            mark_bytes_seen_ = 0;
        } else if (mark_bytes_seen_ == 1 || bytes[0] == mark) {
            ++mark_bytes_seen_;
        } else {
            used = static_cast<std::size_t>(std::ranges::find(bytes, mark) - bytes.begin());
            sink(bytes.first(used), link::LineError::none);
        }
        bytes = bytes.subspan(used);
    }
}

// Where this fails, the modem does not answer the fall of DTR, and +++ follows.
void Uart::set_dtr(bool on) {
    const int line = TIOCM_DTR;
    ioctl(descriptor_, on ? TIOCMBIS : TIOCMBIC, &line); // sp_set_dtr() would write all the settings again
}

std::optional<bool> Uart::carrier() const {
    sp_signal signals{};
    if (sp_get_signals(port_.get(), &signals) != SP_OK) {
        return std::nullopt;
    }
    return (signals & SP_SIG_DCD) != 0;
}

Uart::ErrorCounts Uart::error_counts() const {
    serial_icounter_struct counts{};
    ioctl(descriptor_, TIOCGICOUNT, &counts);
    return {counts.frame + counts.brk, counts.parity};
}

// A mark does not say which error it stands for. The driver's counters do, if it keeps any.
link::LineError Uart::classify_error() {
    const auto before = std::exchange(counts_, error_counts());
    if (counts_.framing != before.framing) {
        last_error_ = link::LineError::framing;
    } else if (counts_.parity != before.parity) {
        last_error_ = link::LineError::parity;
    }
    return last_error_;
}

} // namespace fbsgw::io
