#include "disk/text_file.hpp"

#include "base/text.hpp"

#include <iconv.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <memory>

namespace fbsgw::disk {
namespace {

constexpr std::size_t mebibyte = std::size_t{1} << 20;
constexpr std::size_t largest_file = 16 * mebibyte;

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

std::string from_utf16(std::string bytes, const std::filesystem::path& file) {
    std::string text(2 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    auto in_left = bytes.size();
    auto out_left = text.size();
    auto* const converter = iconv_open("UTF-8", "UTF-16");
    if (reinterpret_cast<std::intptr_t>(converter) != -1) {
        iconv(converter, &in, &in_left, &out, &out_left);
        iconv_close(converter);
    }
    if (in_left != 0) {
        throw BadInput{"{} starts as UTF-16 but cannot be read as that; save it as UTF-8", file.string()};
    }
    text.resize(text.size() - out_left);
    return text;
}

std::string with_lf(std::string_view text) {
    std::string result;
    result.reserve(text.size());
    char previous = 0;
    for (const char c : text) {
        if (c != '\n' || previous != '\r') {
            result += c == '\r' ? '\n' : c;
        }
        previous = c;
    }
    return result;
}

} // namespace

std::string read_text(const std::filesystem::path& file) {
    constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
    auto text = read_bytes(file);
    // Without its mark, UTF-16 shows in the zero beside an ASCII character.
    if (text.size() >= 4 && (text[0] == 0) != (text[1] == 0) && (text[0] == 0) == (text[2] == 0) &&
        (text[1] == 0) == (text[3] == 0)) {
        text.insert(0, text[0] == 0 ? "\xFE\xFF" : "\xFF\xFE");
    }
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
        text = from_utf16(std::move(text), file);
    } else if (text.starts_with(utf8_mark)) {
        text.erase(0, utf8_mark.size());
    }
    if (text.find('\0') != std::string::npos) {
        throw BadInput{"{} is not plain text; save it as UTF-8", file.string()};
    }
    return with_lf(text);
}

} // namespace fbsgw::disk
