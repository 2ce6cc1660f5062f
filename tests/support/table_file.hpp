// The bytes of a WinProladder .tab file, built by hand.
#pragma once

#include <string>
#include <vector>

namespace fbsgw::test {

inline std::string little_endian(std::size_t value, unsigned size = 2) {
    std::string bytes;
    for (unsigned i = 0; i < size; ++i) {
        bytes += static_cast<char>(value >> (8 * i) & 0xFF);
    }
    return bytes;
}

inline std::string table_record(const std::string& first, const std::vector<unsigned>& words, unsigned type = 0x1015) {
    const auto counted = [](const std::string& text) { return little_endian(text.size() + 1) + text + '\0'; };
    auto block = little_endian(2 * words.size() + 4, 4) + little_endian(2 * words.size(), 4);
    for (const auto word : words) {
        block += little_endian(word);
    }
    const auto body =
        counted("meters") + counted("") + counted(first) + little_endian(2) + std::string(8, '\0') + block + block;
    return little_endian(type) + little_endian(body.size()) + body + little_endian(0);
}

inline std::string table_file(const std::string& records) {
    std::string header = "Fatek Resource File Format 1";
    header.resize(0x100);
    return header + records + little_endian(0xFFFF) + little_endian(0, 4);
}

} // namespace fbsgw::test
