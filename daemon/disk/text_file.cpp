#include "disk/text_file.hpp"

#include "base/text.hpp"
#include "disk/encoding.hpp"

#include <array>
#include <cstdio>
#include <cstring>
#include <memory>

namespace fbsgw::disk {
namespace {

constexpr std::size_t mebibyte = std::size_t{1} << 20;
constexpr std::size_t largest_file = 16 * mebibyte;

} // namespace

std::string read_bytes(const std::filesystem::path& file) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream{std::fopen(file.c_str(), "rbe"), &std::fclose};
    std::string bytes;
    std::array<char, 4096> block{};
    while (stream && std::feof(stream.get()) == 0 && std::ferror(stream.get()) == 0) {
        bytes.append(block.data(), std::fread(block.data(), 1, block.size(), stream.get()));
        if (bytes.size() > largest_file) {
            throw BadInput{"{} is larger than {} MiB", file.string(), largest_file / mebibyte};
        }
    }
    if (!stream || std::ferror(stream.get()) != 0) {
        throw BadInput{"cannot read {}: {}", file.string(), std::strerror(errno)};
    }
    return bytes;
}

std::string read_text(const std::filesystem::path& file) {
    return decode_unicode(read_bytes(file), file.string());
}

} // namespace fbsgw::disk
