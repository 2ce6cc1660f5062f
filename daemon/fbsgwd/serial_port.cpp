#include "fbsgwd/serial_port.hpp"

#include "io/descriptor.hpp"

namespace fbsgw {
namespace {

// A link can come to point at a new device while the old one lives on, and nothing tells us.
constexpr Duration link_check_period = 1500ms;

} // namespace

SerialPort::SerialPort(io::Loop& loop, Runner& runner, PortNumber number, io::DeviceSpec spec, std::optional<Line> line)
    : PortDevice{loop, runner, number, std::move(spec)}, line_{line},
      sink_{[this](Bytes bytes, link::LineError error) { runner_.cpu().receive(number_, bytes, error); }} {
    attempt([this] { open(); });
}

void SerialPort::open() {
    opened_target_ = link_target();
    device_ = io::open_device(spec_);
    if (line_) {
        device_->configure(*line_);
    }
    const auto on_end = [this](int error) {
        attempt([&] {
            device_->handle_end(error);
            reader_->resume();
        });
    };
    reader_.emplace(loop_, device_->descriptor(), [this](Bytes bytes) { receive(bytes); }, on_end);
    runner_.set_online(number_, true);
    const auto remark = device_->remark();
    health_.recover(remark.empty() ? "open" : "open, but " + remark, Time::clock::now());
    watch_link();
}

void SerialPort::close() {
    reader_.reset();
    device_.reset();
}

void SerialPort::configure(const Line& line) {
    line_ = line;
    if (device_) {
        attempt([&] {
            const auto known = device_->remark();
            device_->configure(line);
            if (const auto remark = device_->remark(); remark != known) {
                health_.warn(remark);
            }
        });
    }
}

void SerialPort::transmit(Bytes frame) {
    if (device_) {
        attempt([&] { device_->write(frame); });
    }
}

void SerialPort::set_dtr(bool on) {
    if (device_) {
        device_->set_dtr(on);
    }
}

void SerialPort::receive(Bytes bytes) {
    runner_.handle([&](Cpu& cpu) {
        device_->deliver(bytes, sink_);
        cpu.advance();
    });
}

void SerialPort::watch_link() {
    if (opened_target_.empty()) {
        return;
    }
    if (const auto target = link_target(); !target.empty() && target != opened_target_) {
        throw io::Problem{"it now leads to {}", target.string()};
    }
    timer_.wake_by(next_multiple(Time::clock::now(), link_check_period)); // all ports in one wake-up
}

// Empty unless the device's name is somebody else's link.
std::filesystem::path SerialPort::link_target() const {
    std::error_code ignored;
    const bool is_link = !spec_.is_virtual && std::filesystem::is_symlink(spec_.path, ignored);
    return is_link ? std::filesystem::canonical(spec_.path, ignored) : std::filesystem::path{};
}

} // namespace fbsgw
