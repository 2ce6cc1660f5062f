// Parts of the memory as text: the store's file, and a backup. docs/memory.md defines the format.
#pragma once

#include "memory/register_file.hpp"

#include <memory>

namespace fbsgw {

struct Image {
    std::vector<Range> ranges;
    RegisterFile memory;
    std::string saved; // when, for people to read
};

// The store's files carry a checksum. A backup does not, so that it can be edited.
enum class ImageChecksum : std::uint8_t { none, checksum };

std::string to_text(const Image& image, ImageChecksum seal);

// Throws BadInput, whose text opens with "line N: ". A checksum is verified even where none is `required`.
std::unique_ptr<Image> parse_image(std::string_view text, ImageChecksum required);

} // namespace fbsgw
