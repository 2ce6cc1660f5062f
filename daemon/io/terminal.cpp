#include "io/terminal.hpp"

#include <asm/termbits.h> // termios2, which knows every speed, and which cannot share a file with <termios.h>
#include <fcntl.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <array>
#include <csignal>

namespace fbsgw::io {
namespace {

constexpr const char* held_elsewhere = "another program holds it, such as a second fbsgwd or ModemManager";
constexpr const char* not_in_group = "permission denied; the user must be in the device's group, usually dialout";

bool is_pty_device(dev_t device) {
    const auto kind = major(device);
    return kind >= UNIX98_PTY_SLAVE_MAJOR && kind < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

// Logging in hands the device from the group dialout to tty, whose number is the same everywhere.
bool is_login_console(const std::filesystem::path& path) {
    constexpr gid_t tty_group = 5;
    struct stat status {};
    return stat(path.c_str(), &status) == 0 && status.st_gid == tty_group && !is_pty_device(status.st_rdev);
}

Problem held_by_getty(const std::string& name) {
    return Problem{"a getty holds it as a login console; turn that off with systemctl mask --now serial-getty@{}",
                   name};
}

// A getty that waits for a login takes no lock, and the service's sandbox hides its process. Its control group shows.
void respect_getty(const std::string& name) {
    const auto group = R"(/sys/fs/cgroup/system.slice/system-serial\x2dgetty.slice/serial-getty@)" + name + ".service";
    if (struct stat status{}; lstat(group.c_str(), &status) == 0) {
        throw held_by_getty(name);
    }
}

// minicom, ser2net and pppd leave their process id in a file. Another user's process may not be signalled, but exists.
void respect_lock_file(const std::string& name) {
    const auto lock = "/run/lock/LCK.." + name;
    const Descriptor file{open(lock.c_str(), O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC)};
    std::array<char, 16> digits{};
    if (file.is_open() && read(file.get(), digits.data(), digits.size() - 1) > 0) {
        if (const auto holder = std::atoi(digits.data()); holder > 0 && (kill(holder, 0) == 0 || errno == EPERM)) {
            throw Problem{"another program holds it: process {}, as {} says", holder, lock};
        }
    }
}

termios2 settings_of(int terminal) {
    termios2 settings{};
    checked(ioctl(terminal, TCGETS2, &settings), "read its settings");
    return settings;
}

} // namespace

Descriptor open_terminal(const std::filesystem::path& path) {
    std::error_code ignored;
    const auto name = std::filesystem::canonical(path, ignored).filename().string();
    respect_getty(name);
    respect_lock_file(name);
    Descriptor terminal{open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
    if (!terminal.is_open()) {
        switch (errno) {
        case ENOENT: throw Problem{"it does not exist"};
        case EBUSY: throw Problem{"{}", held_elsewhere};
        case EACCES: throw is_login_console(path) ? held_by_getty(name) : Problem{"{}", not_in_group};
        default: throw Problem{"cannot open it: {}", std::strerror(errno)};
        }
    }
    if (isatty(terminal.get()) == 0) {
        throw Problem{"it is not a serial device"};
    }
    // Root can open a terminal that is marked for exclusive use.
    int is_exclusive = 0;
    ioctl(terminal.get(), TIOCGEXCL, &is_exclusive);
    if (is_exclusive != 0 || flock(terminal.get(), LOCK_EX | LOCK_NB) != 0) {
        throw Problem{"{}", held_elsewhere};
    }
    return terminal;
}

bool is_pty(int terminal) {
    struct stat status {};
    checked(fstat(terminal, &status), "examine it");
    return is_pty_device(status.st_rdev);
}

void make_raw(int terminal, Marks marks) {
    auto settings = settings_of(terminal);
    settings.c_iflag = marks == Marks::on ? INPCK | PARMRK : 0;
    settings.c_oflag = 0;
    settings.c_lflag = 0;
    settings.c_cflag = (settings.c_cflag & ~tcflag_t{CRTSCTS}) | CLOCAL | CREAD;
    settings.c_cc[VMIN] = 1; // with 0, an empty read would look like a hang-up
    settings.c_cc[VTIME] = 0;
    checked(ioctl(terminal, TCSETS2, &settings), "set it up");
}

bool is_raw(int terminal) {
    const auto settings = settings_of(terminal);
    return (settings.c_lflag & (ECHO | ICANON | ISIG)) == 0 && (settings.c_oflag & OPOST) == 0 &&
           (settings.c_iflag & (IXON | ICRNL | ISTRIP | PARMRK)) == 0;
}

// HUPCL is turned over too, so that landing in the middle of a client's request does not undo its change.
void prime_for_parity(int pty) {
    if (termios2 settings{}; ioctl(pty, TCGETS2, &settings) == 0 && (settings.c_cflag & CLOCAL) != 0) {
        settings.c_cflag ^= CLOCAL | HUPCL;
        ioctl(pty, TCSETS2, &settings);
    }
}

Line line_in_use(int terminal) {
    const auto settings = settings_of(terminal);
    const auto has = [&](tcflag_t flag) { return (settings.c_cflag & flag) != 0; };
    const auto parity = has(PARODD) ? Parity::odd : Parity::even;
    return {settings.c_ospeed, 5 + (settings.c_cflag & CSIZE) / CS6, has(PARENB) ? parity : Parity::none,
            has(CSTOPB) ? 2U : 1U};
}

std::optional<Rs485> enable_rs485(int terminal, const Rs485& wanted) {
    constexpr unsigned polarity = SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND;
    serial_rs485 mode{};
    if (ioctl(terminal, TIOCGRS485, &mode) != 0) {
        return std::nullopt;
    }
    if (wanted.rts_on_send || (mode.flags & polarity) == 0) {
        mode.flags = (mode.flags & ~polarity) |
                     (wanted.rts_on_send.value_or(true) ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND);
    }
    const auto set_delay = [](unsigned& milliseconds, std::optional<Duration> delay) {
        milliseconds = delay ? static_cast<unsigned>(*delay / 1ms) : milliseconds;
    };
    set_delay(mode.delay_rts_before_send, wanted.delay_before);
    set_delay(mode.delay_rts_after_send, wanted.delay_after);
    mode.flags |= SER_RS485_ENABLED;
    if (ioctl(terminal, TIOCSRS485, &mode) != 0 || (mode.flags & SER_RS485_ENABLED) == 0) {
        return std::nullopt;
    }
    return Rs485{(mode.flags & SER_RS485_RTS_ON_SEND) != 0, mode.delay_rts_before_send * 1ms,
                 mode.delay_rts_after_send * 1ms};
}

void set_exclusive(int terminal, bool exclusive) {
    ioctl(terminal, exclusive ? TIOCEXCL : TIOCNXCL);
}

void discard_input(int terminal) {
    ioctl(terminal, TCFLSH, TCIFLUSH);
}

void discard_output(int terminal) {
    ioctl(terminal, TCFLSH, TCOFLUSH);
}

} // namespace fbsgw::io
