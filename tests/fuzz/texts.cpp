// What clients send, and what files hold.
#include "config/fields.hpp"
#include "control/commands/socket_handler.hpp"
#include "fbsgwd/gateway.hpp"
#include "fuzz/targets.hpp"
#include "support/caller.hpp"
#include "trace/decoder.hpp"
#include "web/http.hpp"

#include <spdlog/spdlog.h>

namespace fbsgw::fuzz {
namespace {

class PatientClient final : public Client {
public:
    std::shared_ptr<Reply> defer() override {
        ++deferred;
        return std::make_shared<Nowhere>();
    }
    [[nodiscard]] std::size_t replies() const {
        return deferred + static_cast<std::size_t>(std::ranges::count(output_, '\n'));
    }

    std::size_t deferred = 0;

private:
    struct Nowhere final : Reply {
        [[nodiscard]] bool is_wanted() const override { return false; }
        void give(Bytes /*bytes*/) override {}
    };
};

// A name without a dot or a slash is a shipped profile, or else in a folder that does not exist.
bool names_profile_file(const config::Node& device) {
    const auto items = device.items();
    return std::ranges::adjacent_find(items, [](const config::Node& key, const config::Node& value) {
               return lower_case(key.text) == "profile" && value.text.find_first_of("./") != std::string::npos;
           }) != items.end();
}

// Reading a program, a ladder or a profile would have the fuzzer open files of its own choosing.
bool names_file(const std::string& yaml) {
    config::Diagnostics diagnostics{"fuzz.yaml"};
    const auto root = config::parse_document(yaml, diagnostics);
    return root && std::ranges::any_of(root->items(), [](const config::Node& key) {
               const auto name = lower_case(key.text);
               return name == "program" || name == "ladder" || std::ranges::any_of(key.items(), names_profile_file);
           });
}

} // namespace

// Unit 2 is routed to a line that answers with whatever follows the requests.
void tcp(Input input) {
    static const auto setup = test::config_of("ror: R5000-R5009\nroutes: [{unit: 2, port: 1}]")->setup;
    test::Bench bench{setup};
    const auto level = static_cast<Access::Level>(input.byte() % 3);
    test::Caller caller{bench, link::Protocol::modbus_tcp, {level, {}}};
    while (const auto size = modbus::tcp::find_frame(as_bytes(input.text())).frame) {
        auto reply = caller.ask(test::Frame{input.take(size)});
        if (reply.empty()) {
            bench.await(1);
            Buffer answer;
            modbus::rtu::encode(input.take(input.byte()), answer);
            bench.receive(1, test::Frame{answer.bytes()});
            bench.advance(1min);
            reply = caller.received();
        }
        require(modbus::tcp::find_frame(reply) == FrameBounds{0, reply.size()} && !reply.empty(),
                "each request gets one whole reply");
    }
    require(level == Access::Level::full || bench.cpu().station() == 1, "special registers need full access");
}

void http(Input input) {
    const auto handler = web::http_handler(
        [](const web::HttpRequest& request) {
            require(request.body.has_value() == (request.path == web::command_path), "only a command has a body");
            require(request.body.value_or("").size() <= web::longest_body, "a body is limited");
            return web::HttpResponse{web::Status::ok, "text/plain", request.argument("element").value_or(request.path)};
        },
        {[](const std::string& host) { return host.size() % 2 == 1; }});
    PatientClient client;
    while (const auto used = input.empty() ? 0 : handler(as_bytes(input.text()), client).value_or(0)) {
        input.take(used);
    }
}

void passwords(Input input) {
    if (const auto credentials = io::Credentials::parse(input.text())) {
        require(credentials->user.find(':') == std::string::npos, "a user's name ends at the first colon");
    }
    try {
        const io::Passwords users{input.text(), "users"};
        require(users.includes(users), "a file has its own users");
    } catch (const BadInput&) {
    }
}

void trace_words(Input input) {
    const auto choice = input.byte();
    const link::Traffic traffic{1, static_cast<link::Traffic::Kind>(choice % 6),
                                static_cast<link::TraceProtocol>(choice / 6 % 7),
                                static_cast<link::LineRole>(choice / 42 % 2)};
    const auto bytes = as_bytes(input.text());
    auto words = trace::read(traffic, bytes).words;
    if (bytes.size() >= 2) {
        words += trace::read_modbus(bytes, choice % 2 == 0).words;
        words += trace::read_fatek({bytes[0], static_cast<fbsgw::fatek::Command>(bytes[1]), as_text(bytes.subspan(2))},
                                   choice % 2 == 0)
                     .words;
    }
    require(printable(words) == words, "the trace's words are plain ASCII");
}

void contact(Input input) {
    static const RegisterFile memory;
    std::optional<ContactLogic> plain;
    std::optional<ContactLogic> negated;
    try {
        plain.emplace(input.text());
        negated.emplace(fmt::format("not ({})", input.text()));
    } catch (const BadInput&) {
        return;
    }
    require(plain->is_closed(memory) != negated->is_closed(memory), "'not' negates any contact");
}

void configuration(Input input) {
    const std::string yaml{input.text()};
    if (names_file(yaml)) {
        return;
    }
    config::Diagnostics diagnostics{"fuzz.yaml"};
    const auto config = config::parse(yaml, "/plant", diagnostics);
    require((config == nullptr) == (diagnostics.errors() != 0), "a file is refused if, and only if, it has an error");
    for (const auto& message : diagnostics.messages()) {
        require(std::ranges::none_of(as_bytes(message), [](std::uint8_t byte) { return byte < ' '; }),
                "a message is one plain line");
    }
    if (config) {
        test::Bench bench{config->setup};
        bench.advance(100ms);
        bench.reload("");
    }
}

void stored_memory(Input input) {
    std::unique_ptr<Image> image;
    try {
        image = parse_image(input.text(), ImageChecksum::none);
    } catch (const BadInput&) {
        return;
    }
    const auto again = parse_image(to_text(*image, ImageChecksum::checksum), ImageChecksum::checksum);
    require(std::ranges::all_of(image->ranges, [&](Range range) { return image->memory.equals(again->memory, range); }),
            "what is stored is read back");
}

// The gateway has no device and no listener. Its files lie in the working directory.
void control(Input input) {
    static auto loaded = [] {
        spdlog::set_level(spdlog::level::off);
        auto made = test::config_of("ports: {}\nror: R5000-R5009\nmemory: {R4149: 5500H}\n"
                                    "tags: [{name: a, address: R0, type: float32, scale: 0.1, writable: true}, "
                                    "{name: b, address: R2, type: string, length: 4, writable: true}]");
        made->control_socket = std::filesystem::absolute("fuzz.sock");
        return LoadedFiles{std::move(made), {}, {}, nullptr};
    }();
    io::Loop loop;
    Gateway gateway{loop, "none.yaml", loaded};
    const auto service = command_handler(gateway);
    PatientClient client;
    std::size_t requests = 0;
    while (const auto used = service(as_bytes(input.text()), client).value_or(0)) {
        input.take(used);
        require(client.replies() == ++requests, "each request gets one reply");
    }
}

} // namespace fbsgw::fuzz
