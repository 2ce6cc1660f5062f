#include "control/commands/action_events.hpp"

#include "base/text.hpp"
#include "cpu/cpu.hpp"

namespace fbsgw::control {
namespace {

// A name or a number, which needs no quotes.
bool is_plain_word(std::string_view text) {
    constexpr std::size_t longest = 130;
    const auto is_plain = [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
    };
    return !text.empty() && text.size() <= longest && std::ranges::all_of(text, is_plain);
}

std::string plain_or_quoted(const std::string& text) {
    return is_plain_word(text) ? text : in_quotes(text);
}

std::optional<std::string> target_of_action(const CommandRequest& request) {
    for (const auto* const key : {"tag", "element", "name"}) {
        if (auto target = request.text(key)) {
            return target;
        }
    }
    return std::nullopt;
}

// "set boiler.limit 99"
std::string action_in_words(const CommandRequest& request) {
    auto words = plain_or_quoted(request.text("command").value_or(""));
    if (const auto target = target_of_action(request)) {
        append(words, {" ", plain_or_quoted(*target)});
    }
    if (const auto values = request.find(request.has("value") ? "value" : "values"); values && !values->empty()) {
        append(words, {" ", plain_or_quoted(as_typed(values->front())), values->size() > 1 ? " ..." : ""});
    }
    return words;
}

} // namespace

void record_unchanged(const CommandRequest& request, Cpu& cpu, std::string kind, std::string subject,
                      std::string text) {
    if (has_event_for_each_action(request.sender)) {
        cpu.events().add(std::move(kind), std::move(subject), std::move(text), std::string{request.sender.name});
        cpu.advance();
    }
}

void record_refusal(const CommandRequest& request, Cpu& cpu, std::string_view reason) {
    const auto target = target_of_action(request).value_or("");
    record_unchanged(request, cpu, "refusal", is_plain_word(target) ? target : "cpu",
                     fmt::format("{} is refused ({})", action_in_words(request), reason));
}

} // namespace fbsgw::control
