// The `listen` and `web` sections.
#include "config/sections.hpp"
#include "disk/text_file.hpp"
#include "net/own_names.hpp"

namespace fbsgw::config {
namespace {

constexpr std::array<std::string_view, 10> listener_keys{
    "protocol", "address",         "checksum",     "access",          "writable",
    "allow",    "max_connections", "idle_timeout", "broadcast_reply", "tls"};
constexpr std::array<std::string_view, 9> web_keys{
    "address", "allow", "max_connections", "idle_timeout", "hosts", "tls", "password_file", "operators", "engineers"};
constexpr std::size_t most_listeners = 64;
constexpr unsigned largest_connection_limit = 10'000;

bool clash(const ListenerSettings& a, const ListenerSettings& b) {
    return a.is_udp() == b.is_udp() && a.address.overlaps(b.address);
}

io::ClientLimits read_client_limits(const Fields& fields) {
    io::ClientLimits limits;
    if (const auto* const networks = fields.find("allow")) {
        if (values_of(*networks).empty()) {
            fields.diagnostics().error(networks->position,
                                       "an empty 'allow' would let nobody in; name a network, or remove the key");
        }
        for (const auto& item : short_list(*networks, fields.diagnostics(), "'allow'")) {
            limits.allow.push_back(convert(item, fields.diagnostics(), io::parse_ip_range).value_or(io::IpRange{}));
        }
    }
    limits.most_connections =
        fields.get("max_connections", integer(1, largest_connection_limit)).value_or(limits.most_connections);
    limits.idle_timeout = fields.get("idle_timeout", parse_duration).value_or(limits.idle_timeout);
    return limits;
}

void forbid_foreign_keys(const Fields& fields, const ListenerSettings& listener) {
    if (listener.framing() == link::Protocol::modbus_tcp) {
        fields.forbid("checksum", "Modbus TCP has none");
    } else {
        fields.forbid("broadcast_reply", "in this protocol a broadcast never has a reply");
    }
    if (listener.framing() == link::Protocol::modbus_rtu) {
        fields.forbid("checksum", "an RTU frame is found by its CRC, which must therefore be right");
    }
    if (listener.is_udp()) {
        fields.forbid("max_connections", "UDP has no connections");
        fields.forbid("idle_timeout", "UDP has no connections");
        fields.forbid("tls", "TLS needs TCP");
    }
}

std::string parse_host_name(std::string_view text) {
    auto name = lower_case(trimmed(text));
    if (name.ends_with('.')) {
        name.pop_back();
    }
    if (name.empty() || name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") != std::string::npos) {
        throw BadInput{"{} is not a host's name; write one such as gateway.plant.lan, without http://, port or "
                       "wildcard. IP addresses are always served",
                       in_quotes(text)};
    }
    return name;
}

io::Hosts read_hosts(const Fields& fields) {
    const auto* const list = fields.find("hosts");
    if (list == nullptr) {
        return {io::own_names(), true};
    }
    std::vector<std::string> names;
    for (const auto& item : short_list(*list, fields.diagnostics(), "'hosts'")) {
        names.push_back(convert(item, fields.diagnostics(), parse_host_name).value_or(""));
    }
    return {names, false};
}

std::shared_ptr<const io::Passwords> read_passwords(const Fields& fields, const ParseContext& context) {
    auto passwords = fields
                         .get("password_file",
                              [&](std::string_view text) {
                                  const auto file = context.parse_secret_path(text);
                                  return std::make_shared<const io::Passwords>(disk::read_text(file), file.string());
                              })
                         .value_or(nullptr);
    // Not an error, or the last user could not be shut out.
    if (passwords && !passwords->has_users()) {
        context.diagnostics.note(fields.position("password_file"),
                                 "this file has no user, so nobody can log in; add one with 'htpasswd -B'");
    }
    if (const auto user = passwords ? passwords->weak_user() : ""; !user.empty()) {
        context.diagnostics.note(fields.position("password_file"),
                                 "the password of {} is in a weak hash; set it again with 'htpasswd -B'",
                                 in_quotes(user));
    }
    return passwords;
}

// `key` is "operators" or "engineers".
std::vector<std::string> read_users(const Fields& fields, std::string_view key, const Web& web) {
    std::vector<std::string> users;
    const auto* const list = fields.find(key);
    if (list == nullptr || list->kind == Node::Kind::empty) {
        return users;
    }
    auto& diagnostics = fields.diagnostics();
    for (const auto& item : short_list(*list, diagnostics, in_quotes(key))) {
        const auto user = convert(item, diagnostics, [](std::string_view text) { return std::string{trimmed(text)}; });
        if (!user) {
            continue;
        }
        // Not an error, or it would block the reload that shuts a deleted user out.
        if (web.passwords && !web.passwords->has_user(*user)) {
            diagnostics.note(item.position,
                             "{} is not in the password file, and so cannot log in; check the spelling and the letter "
                             "case, or add the user with 'htpasswd -B'",
                             in_quotes(*user));
        }
        users.push_back(*user);
    }
    if (!users.empty() && !fields.has("password_file")) {
        diagnostics.error(list->position,
                          "'{}' needs a 'password_file' with these users; make one with 'htpasswd -B -c'", key);
    }
    if (!users.empty() && !fields.has("tls") && !io::parse_ip(web.address.host).is_loopback()) {
        diagnostics.error(list->position,
                          "'{}' needs 'tls' on {}, or anybody on the network could read their passwords; add 'tls', or "
                          "listen on 127.0.0.1",
                          key, to_string(web.address));
    }
    return users;
}

} // namespace

void read_listeners(const Node& node, ParseContext& context) {
    auto& listeners = context.config.listeners;
    for (const auto& item : list_items(node, context.diagnostics, "'listen'", most_listeners)) {
        const Fields fields{item, context.diagnostics, "a listener", listener_keys};
        const auto protocol =
            fields.require("protocol", choice<ListenerSettings::Protocol>(ListenerSettings::protocol_names));
        const auto address = fields.require("address", io::parse_address);
        const auto checksum = fields.get("checksum", choice<fatek::Checksum>(checksum_names));
        const auto replies_to_broadcast = fields.get("broadcast_reply", parse_switch).value_or(true);
        if (protocol) {
            forbid_foreign_keys(fields, {.protocol = *protocol, .address = {}});
        }
        const bool is_local = address && io::parse_ip(address->host).is_loopback();
        const auto access = read_access(fields, is_local ? Access::Level::full : Access::Level::read_write);
        const auto limits = read_client_limits(fields);
        const auto tls = read_tls(fields, io::TlsContext::Role::server, context);
        if (!protocol || !address) {
            continue;
        }
        const ListenerSettings listener{
            *protocol, *address, checksum.value_or(fatek::Checksum::check), access, limits, replies_to_broadcast, tls};
        if (std::ranges::any_of(listeners, [&](const ListenerSettings& earlier) { return clash(earlier, listener); })) {
            context.diagnostics.error(fields.position("address"), "an earlier listener already has {}",
                                      to_string(*address));
        }
        listeners.push_back(listener);
    }
}

void read_web(const Node& node, ParseContext& context) {
    const Fields fields{node, context.diagnostics, "'web'", web_keys};
    const auto address = fields.require("address", io::parse_address);
    const auto limits = read_client_limits(fields);
    const auto hosts = read_hosts(fields);
    const auto tls = read_tls(fields, io::TlsContext::Role::server, context);
    const auto passwords = read_passwords(fields, context);
    if (!address) {
        return;
    }
    auto& web = context.config.web.emplace(Web{*address, limits, hosts, tls, passwords});
    web.operators = read_users(fields, "operators", web);
    web.engineers = read_users(fields, "engineers", web);
    if (passwords && !tls && !io::parse_ip(address->host).is_loopback()) {
        context.diagnostics.note(fields.position("password_file"),
                                 "without TLS, passwords cross the network in plain text; add 'tls'");
    }
    if (std::ranges::any_of(context.config.listeners,
                            [&](const ListenerSettings& other) { return clash(other, {.address = *address}); })) {
        context.diagnostics.error(fields.position("address"), "a listener already has {}", to_string(*address));
    }
}

} // namespace fbsgw::config
