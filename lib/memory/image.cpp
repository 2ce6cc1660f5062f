#include "memory/image.hpp"

#include "base/checksum.hpp"
#include "base/text.hpp"

namespace fbsgw {
namespace {

constexpr unsigned format_version = 1;
constexpr std::string_view version_key = "fbsgw-memory";
constexpr std::string_view no_checksum = "unchecked";
constexpr unsigned values_per_line = 20;
// More than the longest `retain` can come to.
constexpr std::size_t most_ranges = 4096;

std::string checksum_of(std::string_view text) {
    return fmt::format("{:08X}", crc32(as_bytes(text)));
}

// Zeros are left out, which keeps a usual plant's file within a block or two of flash.
void append_values(std::string& text, const RegisterFile& memory, Range range) {
    const auto value = [&](unsigned place) { return memory.read(range.first + place); };
    for (unsigned first = 0; first < range.count; ++first) {
        if (value(first) == 0) {
            continue;
        }
        auto last = std::min(first + values_per_line, range.count) - 1;
        while (value(last) == 0) {
            --last;
        }
        text += to_string(range.first + first) + ": [";
        for (; first < last; ++first) {
            text += std::to_string(value(first)) + ", ";
        }
        text += std::to_string(value(last)) + "]\n";
    }
}

// Takes `text` up to the next `separator`, and that too.
std::string_view take_field(std::string_view& text, char separator) {
    const auto field = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(field.size() + 1, text.size()));
    return trimmed(field);
}

std::string_view without_brackets(std::string_view list) {
    return list.starts_with('[') && list.ends_with(']') ? trimmed(list.substr(1, list.size() - 2)) : list;
}

void check_version(std::string_view key, std::string_view value) {
    if (key != version_key) {
        throw BadInput{"this is no memory file of fbsgw, which opens with '{}: {}'", version_key, format_version};
    }
    if (to_number(value) != format_version) {
        throw BadInput{"format {} needs a later fbsgw; this one reads format {}", in_quotes(value), format_version};
    }
}

void read_image_line(std::string_view key, std::string_view value, Image& image) {
    auto items = without_brackets(value);
    if (key == "saved") {
        image.saved = printable(value);
    } else if (key == "holds") {
        while (!items.empty()) {
            if (image.ranges.size() == most_ranges) {
                throw BadInput{"'holds' has more than {} ranges", most_ranges};
            }
            const auto range = image.ranges.emplace_back(parse_range(take_field(items, ',')));
            for (unsigned i = 0; i < range.count; ++i) {
                image.memory.write(range.first + i, 0); // special registers have other defaults
            }
        }
    } else {
        for (auto element = parse_element(key); !items.empty(); element = element + 1) {
            require_exists({element});
            if (!is_among(image.ranges, element)) {
                throw BadInput{"{} is not in a range under 'holds'", to_string(element)};
            }
            image.memory.write(element, parse_value(element, take_field(items, ',')));
        }
    }
}

} // namespace

std::string to_text(const Image& image, ImageChecksum seal) {
    std::string ranges;
    for (const auto& range : image.ranges) {
        ranges += (ranges.empty() ? "" : ", ") + to_string(range);
    }
    auto text = fmt::format("{}: {}\nsaved: {}\nholds: [{}]\n# Whatever it holds and does not list is 0.\n",
                            version_key, format_version, image.saved, ranges);
    for (const auto& range : image.ranges) {
        append_values(text, image.memory, range);
    }
    return text + fmt::format("end: {}\n", seal == ImageChecksum::checksum ? checksum_of(text) : no_checksum);
}

std::unique_ptr<Image> parse_image(std::string_view text, ImageChecksum required) {
    auto image = std::make_unique<Image>();
    bool has_begun = false;
    bool has_ended = false;
    unsigned number = 0;
    try {
        for (auto rest = text; !rest.empty();) {
            const auto before = text.substr(0, text.size() - rest.size());
            auto line = take_field(rest, '\n');
            line = take_field(line, '#');
            ++number;
            if (line.empty()) {
                continue;
            }
            const auto key = lower_case(take_field(line, ':'));
            const auto value = trimmed(line);
            if (!std::exchange(has_begun, true)) {
                check_version(key, value);
            } else if (std::exchange(has_ended, key == "end")) {
                throw BadInput{"nothing may follow the line 'end'"};
            } else if (!has_ended) {
                read_image_line(key, value, *image);
            } else if ((required == ImageChecksum::checksum || value != no_checksum) && value != checksum_of(before)) {
                throw BadInput{"the checksum is wrong"};
            }
        }
        if (!has_ended) {
            throw BadInput{"the file is cut short: its line 'end' is missing"};
        }
    } catch (const BadInput& mistake) {
        throw BadInput{"line {}: {}", std::max(number, 1U), mistake.what()};
    }
    return image;
}

} // namespace fbsgw
