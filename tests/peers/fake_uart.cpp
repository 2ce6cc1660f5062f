// Preloaded into fbsgwd, this makes a pty pass for a UART, so that tests reach the real libserialport.
//
// FAKE_UART_STATE   a file that always holds the settings in use, such as "9600 7E1 marks rs485 high 0 0"
// FAKE_UART_LIMIT   the highest speed; asked for more, it silently gives this, as drivers do
// FAKE_UART_ERRORS  "parity" or "framing": the test writes the kernel's error marks itself, and this is their cause
// FAKE_UART_RS485   "none" for a driver without the mode, "fixed" for one that drops the delays
// FAKE_UART_LINES   a folder: DCD is on while it has a file "dcd", and each setting of DTR adds a 0 or 1 to "dtr"
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/types.h>

#include <algorithm>
#include <cstdarg>
#include <cstdlib>
#include <fstream>
#include <string_view>

namespace {

// All that a pty refuses to remember.
constexpr tcflag_t framing_bits = CSIZE | PARENB;

// glibc's termios opens with the same four fields as the kernel's.
struct Flags {
    tcflag_t input, output, control, local;
};

// TIOCM_DTR and TIOCM_CAR, whose header cannot join these.
constexpr int dtr_bit = 0x002;
constexpr int dcd_bit = 0x040;

tcflag_t framing = CS8;
serial_rs485 rs485{};
int errors = 0;

template <typename Function>
Function* next(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

std::string_view setting(const char* name) {
    const char* const value = std::getenv(name);
    return value != nullptr ? value : "";
}

std::string line_file(const char* line) {
    const std::string folder{setting("FAKE_UART_LINES")};
    return folder.empty() ? "" : folder + '/' + line;
}

int real_ioctl(int descriptor, unsigned long request, void* argument) {
    return next<int(int, unsigned long, ...)>("ioctl")(descriptor, request, argument);
}

bool is_sysfs_entry(const char* path) {
    return std::string_view{path}.starts_with("/sys/class/tty/pts/");
}

std::string rs485_text() {
    if ((rs485.flags & SER_RS485_ENABLED) == 0) {
        return "";
    }
    return std::string{(rs485.flags & SER_RS485_RTS_AFTER_SEND) != 0 ? " rs485 low " : " rs485 high "} +
           std::to_string(rs485.delay_rts_before_send) + ' ' + std::to_string(rs485.delay_rts_after_send);
}

int set_rs485(serial_rs485& mode) {
    if (setting("FAKE_UART_RS485") == "fixed") {
        mode.delay_rts_before_send = mode.delay_rts_after_send = 0;
    }
    rs485 = mode;
    return setting("FAKE_UART_RS485") == "none" ? -1 : 0;
}

int apply(int descriptor, termios2 settings) {
    framing = settings.c_cflag & framing_bits;
    if (const auto limit = setting("FAKE_UART_LIMIT"); !limit.empty()) {
        settings.c_ospeed = std::min(settings.c_ospeed, static_cast<speed_t>(std::strtoul(limit.data(), nullptr, 10)));
        settings.c_cflag = (settings.c_cflag & ~tcflag_t{CBAUD}) | BOTHER;
    }
    const auto has = [&](tcflag_t flag) { return (settings.c_cflag & flag) != 0; };
    const char parity = has(PARODD) ? 'O' : 'E';
    std::ofstream{setting("FAKE_UART_STATE").data()}
        << settings.c_ospeed << ((framing & CSIZE) == CS7 ? " 7" : " 8") << (has(PARENB) ? parity : 'N')
        << (has(CSTOPB) ? 2 : 1) << (settings.c_iflag == (INPCK | PARMRK) ? " marks" : "") << rs485_text();
    if (!setting("FAKE_UART_ERRORS").empty()) {
        settings.c_iflag = 0;
    }
    return real_ioctl(descriptor, TCSETS2, &settings);
}

int fake_lstat(const char* path, struct stat* status) {
    return fstatat(AT_FDCWD, is_sysfs_entry(path) ? "/proc/self" : path, status, AT_SYMLINK_NOFOLLOW);
}

} // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, bugprone-reserved-identifier,
// readability-identifier-naming)
extern "C" {

int fstat(int descriptor, struct stat* status) noexcept {
    const int result = next<int(int, struct stat*)>("fstat")(descriptor, status);
    if (result == 0 && S_ISCHR(status->st_mode)) {
        status->st_rdev = makedev(TTY_MAJOR, 200);
    }
    return result;
}

int lstat(const char* path, struct stat* status) noexcept {
    return fake_lstat(path, status);
}

int __lxstat(int /*version*/, const char* path, struct stat* status) {
    return fake_lstat(path, status);
}

ssize_t readlink(const char* path, char* target, size_t size) {
    return next<ssize_t(const char*, char*, size_t)>("readlink")(is_sysfs_entry(path) ? "/proc/self" : path, target,
                                                                 size);
}

int tcgetattr(int descriptor, Flags* flags) {
    const int result = next<int(int, Flags*)>("tcgetattr")(descriptor, flags);
    flags->control = (flags->control & ~framing_bits) | framing;
    return result;
}

int tcsetattr(int descriptor, int when, Flags* flags) {
    const auto wanted = flags->control;
    framing = wanted & framing_bits;
    flags->control = (wanted & ~framing_bits) | CS8;
    const int result = next<int(int, int, Flags*)>("tcsetattr")(descriptor, when, flags);
    flags->control = wanted;
    return result;
}

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void* const argument = va_arg(arguments, void*);
    va_end(arguments);
    switch (request) {
    case TCSETS2: return apply(descriptor, *static_cast<termios2*>(argument));
    case TCGETS2: {
        const int result = real_ioctl(descriptor, request, argument);
        auto& control = static_cast<termios2*>(argument)->c_cflag;
        control = (control & ~framing_bits) | framing;
        return result;
    }
    case TIOCGICOUNT: {
        auto& counts = *static_cast<serial_icounter_struct*>(argument);
        (setting("FAKE_UART_ERRORS") == "parity" ? counts.parity : counts.frame) = ++errors;
        return 0;
    }
    case TIOCSRS485: return set_rs485(*static_cast<serial_rs485*>(argument));
    case TIOCMGET: *static_cast<int*>(argument) = std::ifstream{line_file("dcd")} ? dcd_bit : 0; return 0;
    case TIOCMBIS:
    case TIOCMBIC:
        if (*static_cast<int*>(argument) == dtr_bit) {
            std::ofstream{line_file("dtr"), std::ios::app} << (request == TIOCMBIS);
        }
        return 0;
    case TIOCGRS485: return 0;
    default: return real_ioctl(descriptor, request, argument);
    }
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name, bugprone-reserved-identifier,
// readability-identifier-naming)
