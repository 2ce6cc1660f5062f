#include "disk/text_file.hpp"

#include "base/text.hpp"
#include "disk/encoding.hpp"
#include "io/descriptor.hpp"

#include <fcntl.h>

#include <array>
#include <cstring>

namespace fbsgw::disk {
namespace {

[[noreturn]] void refuse_unreadable(const std::string& name) {
    throw BadInput{"cannot read {}: {}", name, std::strerror(errno)};
}

std::string read_to_end(int descriptor, const std::string& name) {
    std::string bytes;
    std::array<char, 4096> block{};
    while (true) {
        const auto size = read(descriptor, block.data(), block.size());
        if (size == 0) {
            return bytes;
        }
        if (size > 0) {
            bytes.append(block.data(), static_cast<std::size_t>(size));
        } else if (errno != EINTR) {
            refuse_unreadable(name);
        }
        if (bytes.size() > largest_file) {
            throw BadInput{"{} is larger than {} MiB", name, largest_file >> 20};
        }
    }
}

} // namespace

std::string read_bytes(const std::filesystem::path& file) {
    const auto name = file.string();
    // Asked before the open, which would already raise a serial port's DTR.
    if (std::error_code ignored; std::filesystem::is_other(file, ignored)) {
        throw BadInput{"cannot read {}: it is a pipe, a socket or a device; name a plain file", name};
    }
    // A pipe that takes the file's place just now cannot block either.
    const int opened = open(name.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (opened < 0) {
        refuse_unreadable(name);
    }
    return read_to_end(io::Descriptor{opened}.get(), name);
}

std::string read_bytes_or_input(const std::string& name) {
    if (name == "-") {
        return read_to_end(STDIN_FILENO, "standard input");
    }
    return read_bytes(name);
}

std::string read_text(const std::filesystem::path& file) {
    return decode_unicode(read_bytes(file), file.string());
}

} // namespace fbsgw::disk
