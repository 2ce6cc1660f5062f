#include "fbsctl/versions/backup/tar.hpp"

#include "base/checksum.hpp"
#include "base/text.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <memory>

namespace fbsgw::ctl {
namespace {

using ArchiveHandle = std::unique_ptr<archive, decltype(&archive_free)>;

constexpr std::string_view gzip_magic = "\x1F\x8B";
constexpr std::string_view tar_magic = "ustar";
constexpr std::size_t tar_magic_place = 257;
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> other_packers{
    {{"zip", "PK\x03\x04"}, {"xz", "\xFD\x37zXZ"}, {"bzip2", "BZh9"}, {"zstd", "\x28\xB5\x2F\xFD"}}};

bool has_tar_magic(std::string_view bytes) {
    return bytes.size() > tar_magic_place && bytes.substr(tar_magic_place).starts_with(tar_magic);
}

[[noreturn]] void refuse_damaged_archive(archive* reader) {
    const char* const cause = archive_error_string(reader);
    throw BadInput{"it is damaged or cut short ({})", cause != nullptr ? cause : "no cause is given"};
}

// `room` is what all members together may still take.
std::string read_member(archive* reader, std::size_t& room) {
    std::string bytes;
    std::array<char, 16384> block{};
    for (auto size = archive_read_data(reader, block.data(), block.size()); size != 0;
         size = archive_read_data(reader, block.data(), block.size())) {
        if (size < 0) {
            refuse_damaged_archive(reader);
        }
        if (static_cast<std::size_t>(size) > room) {
            throw BadInput{"it has more than {} MiB when it is unpacked", largest_unpacked_tar >> 20};
        }
        room -= static_cast<std::size_t>(size);
        bytes.append(block.data(), static_cast<std::size_t>(size));
    }
    return bytes;
}

// RFC 1952: the CRC and the size end the file. libarchive checks neither. Some packers add zeros.
void check_gzip_trailer(std::string_view packed, std::string_view unpacked) {
    std::string trailer;
    for (const auto number : {crc32(as_bytes(unpacked)), static_cast<std::uint32_t>(unpacked.size())}) {
        for (unsigned shift = 0; shift < 32; shift += 8) {
            trailer += static_cast<char>(number >> shift);
        }
    }
    const auto place = packed.rfind(trailer);
    if (place == std::string_view::npos ||
        packed.find_first_not_of('\0', place + trailer.size()) != std::string_view::npos) {
        throw BadInput{"it is damaged or cut short (its checksum is wrong)"};
    }
}

std::string gunzip(std::string_view packed) {
    const ArchiveHandle reader{archive_read_new(), archive_free};
    archive_read_support_filter_gzip(reader.get());
    archive_read_support_format_raw(reader.get());
    archive_entry* entry = nullptr;
    if (archive_read_open_memory(reader.get(), packed.data(), packed.size()) != ARCHIVE_OK ||
        archive_read_next_header(reader.get(), &entry) != ARCHIVE_OK) {
        refuse_damaged_archive(reader.get());
    }
    // libarchive undoes one gzip after another.
    if (archive_filter_count(reader.get()) > 2) {
        throw BadInput{"it is packed twice; run gunzip on it"};
    }
    auto room = largest_unpacked_tar;
    auto unpacked = read_member(reader.get(), room);
    check_gzip_trailer(packed, unpacked);
    return unpacked;
}

std::string name_of_member(archive_entry* entry) {
    const char* const given = archive_entry_pathname(entry);
    const std::filesystem::path name{given != nullptr ? given : ""};
    if (name.empty() || name.is_absolute() || std::count(name.begin(), name.end(), "..") != 0) {
        throw BadInput{"it has a member {}, whose path leads out of it", in_quotes(name.native())};
    }
    return name.lexically_normal().string();
}

TarMembers read_members(std::string_view tar) {
    const ArchiveHandle reader{archive_read_new(), archive_free};
    archive_read_support_format_tar(reader.get());
    if (!has_tar_magic(tar) || archive_read_open_memory(reader.get(), tar.data(), tar.size()) != ARCHIVE_OK) {
        throw BadInput{"it is damaged, or no tar archive"};
    }
    TarMembers members;
    auto room = largest_unpacked_tar;
    for (std::size_t count = 0;; ++count) {
        archive_entry* entry = nullptr;
        const auto status = archive_read_next_header(reader.get(), &entry);
        if (status == ARCHIVE_EOF) {
            return members;
        }
        // A name that is not ASCII gives a warning, and stays as it is.
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
            refuse_damaged_archive(reader.get());
        }
        if (count == 2 * most_tar_members || members.size() == most_tar_members) { // folders may be as many again
            throw BadInput{"it has more than {} members", most_tar_members};
        }
        const auto name = name_of_member(entry);
        const auto type = archive_entry_filetype(entry);
        if ((!S_ISREG(type) && !S_ISDIR(type)) || archive_entry_hardlink(entry) != nullptr) {
            throw BadInput{"its member {} is a link or a device, and not a plain file", in_quotes(name)};
        }
        if (S_ISREG(type) && !members.emplace(name, read_member(reader.get(), room)).second) {
            throw BadInput{"it has {} twice", in_quotes(name)};
        }
    }
}

} // namespace

bool looks_like_archive(std::string_view bytes) {
    return bytes.starts_with(gzip_magic) || has_tar_magic(bytes) ||
           std::ranges::any_of(other_packers, [&](const auto& packer) { return bytes.starts_with(packer.second); });
}

std::string pack_tar(const TarMembers& members, std::int64_t time) {
    std::string packed;
    const ArchiveHandle writer{archive_write_new(), archive_free};
    const auto check = [&](la_ssize_t status) {
        if (status < 0) {
            throw BadInput{"the archive cannot be made: {}", std::strerror(archive_errno(writer.get()))};
        }
    };
    const auto take = [](archive* /*writer*/, void* text, const void* bytes, std::size_t size) {
        static_cast<std::string*>(text)->append(static_cast<const char*>(bytes), size);
        return static_cast<la_ssize_t>(size);
    };
    check(archive_write_set_format_gnutar(writer.get())); // which takes any name, whatever the locale is
    check(archive_write_add_filter_gzip(writer.get()));
    check(archive_write_set_bytes_in_last_block(writer.get(), 1));
    check(archive_write_open(writer.get(), &packed, nullptr, take, nullptr));
    for (const auto& [name, bytes] : members) {
        const std::unique_ptr<archive_entry, decltype(&archive_entry_free)> entry{archive_entry_new(),
                                                                                  archive_entry_free};
        archive_entry_set_pathname(entry.get(), name.c_str());
        archive_entry_set_mode(entry.get(), S_IFREG | S_IRUSR | S_IWUSR);
        archive_entry_set_size(entry.get(), static_cast<la_int64_t>(bytes.size()));
        archive_entry_set_mtime(entry.get(), std::chrono::duration<std::time_t>{time}.count(), 0);
        check(archive_write_header(writer.get(), entry.get()));
        check(archive_write_data(writer.get(), bytes.data(), bytes.size()));
    }
    check(archive_write_close(writer.get()));
    return packed;
}

TarMembers unpack_tar(std::string_view bytes) {
    for (const auto& [packer, magic] : other_packers) {
        if (bytes.starts_with(magic)) {
            throw BadInput{"it is packed with {}; unpack it, and pack it again with 'tar czf'", packer};
        }
    }
    if (bytes.starts_with(gzip_magic)) {
        return read_members(gunzip(bytes));
    }
    return read_members(bytes);
}

} // namespace fbsgw::ctl
