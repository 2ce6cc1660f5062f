// A command on its way, whether it has come by the control socket or from the page.
#pragma once

#include "base/client.hpp"
#include "base/resumable.hpp"
#include "control/socket.hpp"
#include "control/tracer.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::control {

// A text of more bytes than this is parsed on a helper thread.
inline constexpr std::size_t longest_text_parsed_on_loop = 4096;

// Each includes those before it.
enum class Right : std::uint8_t {
    read,     // what changes nothing, and shows no more than the page does
    operate,  // also writable tags and alarms
    engineer, // also elements, forces, RUN and STOP
    control,  // everything. Only the control socket has it
};

// "reader", "operator", "engineer" or "control".
std::string_view name_of(Right right);

struct CommandSender {
    std::string_view name;
    Right right;
    // Puts the answer off. No command that only reads does that.
    std::function<std::shared_ptr<Reply>()> defer{};

    [[nodiscard]] bool has(Right needed) const { return right >= needed; }
};

struct CommandRequest {
    const CommandSender& sender;
    std::function<std::optional<Json>(std::string_view)> find; // an argument by its name

    [[nodiscard]] bool has(std::string_view name) const { return find(name).has_value(); }
    // As it was typed, whether it is a string or a number.
    [[nodiscard]] std::optional<std::string> text(std::string_view name) const;
    // These two throw BadInput if it is missing.
    [[nodiscard]] Json required(std::string_view name) const;
    [[nodiscard]] std::string required_text(std::string_view name) const;
};

// Writes a reply that grows with the plant. It changes nothing, since a reload makes it begin again. Between two of its
// steps the CPU goes on, but ports, instructions, devices and the ladder stay where they are. It may throw BadInput.
using ReplyWriter = std::function<Resumable(LongText&)>;

// Has a helper thread write a reply, and hands it over on the loop. A refusal is already JSON.
using LateAnswer = std::function<void(std::function<void(LongText text, bool is_refusal)> then)>;

// It has one of the four, or none if the command has put its answer off.
struct CommandAnswer {
    std::string json;
    // For an answer that has no end. It gets the client, and what to put around each line.
    std::function<void(Client&, Tracer::Wrapping)> stream{};
    ReplyWriter writer{};
    LateAnswer later{};
};

// Gives an object, or throws BadInput.
Json parse_request(std::string_view text);
// Both must outlast the result.
CommandRequest request_of(const CommandSender& sender, const Json& fields);

std::string as_typed(const Json& value);
CommandAnswer answer_with(const Json& content);
inline CommandAnswer answer_in_steps(ReplyWriter writer) {
    return {{}, {}, std::move(writer)};
}
// For an answer that was put off.
void give(Reply& reply, const CommandAnswer& answer);
inline CommandAnswer refusal(std::string_view reason) {
    return answer_with({{"error", reason}});
}
inline bool is_refusal(std::string_view json) {
    return json.starts_with(R"({"error":")");
}

} // namespace fbsgw::control
