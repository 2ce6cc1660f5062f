// WinProladder's export of the elements' comments: REF, COMMENT and DESCRIPTION, with tabs between and no quoting.
#include "base/text.hpp"
#include "ladder/listing/operand.hpp"
#include "ladder/listing/reader.hpp"

#include <utility>

namespace fbsgw::ladder {
namespace {

constexpr std::size_t longest_comment_line = 4096;

std::string_view take_until(std::string_view& text, char end) {
    const auto taken = text.substr(0, text.find(end));
    text.remove_prefix(std::min(taken.size() + 1, text.size()));
    return taken;
}

std::string without_controls(std::string_view text) {
    std::string plain{trimmed(text)};
    std::ranges::replace_if(plain, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
    return plain;
}

void read_comment(std::string_view line, Listing& listing) {
    if (line.size() > longest_comment_line) {
        throw BadInput{"it has more than {} characters", longest_comment_line};
    }
    const auto name = take_until(line, '\t');
    const auto operand = reading::parse_operand(name);
    if (operand.kind != Operand::Kind::element || operand.index || !exists(operand.element)) {
        throw BadInput{"the FBs has no {}", in_quotes(name)};
    }
    const auto comment = take_until(line, '\t');
    // DR0 names the pair that a listing writes as R0, whose own comment wins.
    auto element = operand.element;
    const bool is_pair = element.width == Width::dword;
    element.width = is_pair ? Width::word : element.width;
    if (!is_pair || !listing.comments.contains(element)) {
        listing.comments[element] = {without_controls(comment), without_controls(line)};
    }
}

} // namespace

bool is_comment_export(std::string_view text) {
    text = trimmed(text);
    auto heading = upper_case(take_until(text, '\n').substr(0, 100));
    std::erase_if(heading, [](char c) { return c < 'A' || c > 'Z'; });
    return heading.starts_with("REFCOMMENT");
}

void read_comments(std::string_view text, std::string name, Listing& listing, Diagnostics& diagnostics) {
    Place place{static_cast<std::uint32_t>(listing.files.size()), 0};
    listing.files.push_back(std::move(name));
    bool has_heading = false;
    std::size_t mistakes = 0;
    while (!text.empty() && mistakes <= Diagnostics::most) {
        const auto line = take_until(text, '\n');
        ++place.line;
        if (trimmed(line).empty() || (has_heading && is_comment_export(line))) {
            continue;
        }
        if (!std::exchange(has_heading, true)) {
            if (line.find('\t') == std::string_view::npos) {
                diagnostics.error(place,
                                  "the columns of a comment export must have tabs between them; export it again");
                return;
            }
            continue;
        }
        // A comment changes nothing in the program, so a bad one need not keep it from running.
        try {
            read_comment(line, listing);
        } catch (const BadInput& mistake) {
            ++mistakes;
            const std::string_view cause = mistake.what();
            diagnostics.note(place, fmt::format("this comment is left out, as {}", cause.substr(0, cause.find(';'))));
        }
    }
}

} // namespace fbsgw::ladder
