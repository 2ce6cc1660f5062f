// What clients send, and what files hold.
#include "config/fields.hpp"
#include "fbsgwd/commands.hpp"
#include "fbsgwd/gateway.hpp"
#include "fuzz/targets.hpp"
#include "modbus/tcp.hpp"

#include <spdlog/spdlog.h>

namespace fbsgw::fuzz {
namespace {

class PatientClient final : public io::Client {
public:
    std::shared_ptr<io::Reply> defer() override {
        ++deferred;
        return std::make_shared<Nowhere>();
    }
    [[nodiscard]] std::size_t replies() const {
        return deferred + static_cast<std::size_t>(std::ranges::count(output_, '\n'));
    }

    std::size_t deferred = 0;

private:
    struct Nowhere final : io::Reply {
        [[nodiscard]] bool is_wanted() const override { return false; }
        void give(Bytes /*bytes*/) override {}
    };
};

// Reading a program would have the fuzzer open files of its own choosing.
bool names_program(const std::string& yaml) {
    config::Findings findings{"fuzz.yaml"};
    const auto root = config::parse_document(yaml, findings);
    return root && std::ranges::any_of(root->items(),
                                       [](const config::Node& key) { return lower_case(key.text) == "program"; });
}

} // namespace

void tcp(Input input) {
    static const auto setup = test::config_of("ror: R5000-R5009")->setup;
    test::Bench bench{setup};
    Guard guard{{static_cast<Access::Level>(input.byte() % 3), {}}};
    Buffer reply;
    while (!input.empty()) {
        const auto cut = modbus::tcp::cut(as_bytes(input.text()));
        if (cut.frame == 0) {
            return;
        }
        bench.cpu().serve_modbus_tcp(input.take(cut.frame), guard, reply);
        require(modbus::tcp::cut(reply.bytes()) == Cut{0, reply.size()}, "each request gets one whole reply");
    }
    require(guard.access().level == Access::Level::full || bench.cpu().station() == 1,
            "special registers need full access");
}

void contact(Input input) {
    static const RegisterFile memory;
    std::optional<Contact> plain;
    std::optional<Contact> negated;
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
    if (names_program(yaml)) {
        return;
    }
    config::Findings findings{"fuzz.yaml"};
    const auto config = config::parse(yaml, "/plant", findings);
    require((config == nullptr) == (findings.errors() != 0), "a file is refused if, and only if, it has an error");
    for (const auto& message : findings.messages()) {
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
        image = parse_image(input.text(), Seal::none);
    } catch (const BadInput&) {
        return;
    }
    const auto again = parse_image(to_text(*image, Seal::checksum), Seal::checksum);
    require(std::ranges::all_of(image->ranges, [&](Range range) { return image->memory.equals(again->memory, range); }),
            "what is stored is read back");
}

// The gateway has no device and no listener. Its files lie in the working directory.
void control(Input input) {
    static const auto config = [] {
        spdlog::set_level(spdlog::level::off);
        auto made = test::config_of("ports: {}\nror: R5000-R5009\nmemory: {R4149: 5500H}");
        made->control_socket = std::filesystem::absolute("fuzz.sock");
        return made;
    }();
    io::Loop loop;
    Gateway gateway{loop, "none.yaml", *config};
    const auto service = command_service(gateway);
    PatientClient client;
    std::size_t requests = 0;
    while (const auto used = service(as_bytes(input.text()), client).value_or(0)) {
        input.take(used);
        require(client.replies() == ++requests, "each request gets one reply");
    }
}

} // namespace fbsgw::fuzz
