"""The page behind a password and TLS, with files from Apache's htpasswd and curl as the client."""
import base64
import http.client
import re
import subprocess
import time

import pytest

from certificates import Authority
from plant import BIN, PATIENCE, ROOT, run

WEB = "web: {address: 0, password_file: users}"
PATHS = ["/", "/main.js", "/metrics", "/api/status", "/api/get?element=R0", "/api/trace", "/nothing"]


def set_password(plant, user, password, method="-B"):
    (plant.folder / "users").touch()
    assert run("htpasswd", "-b", method, plant.folder / "users", user, password).returncode == 0


def visit(plant, gateway, source="127.0.0.1"):
    host, port = gateway.status()["web"]["address"].split(":")
    return plant.keep(http.client.HTTPConnection(host, int(port), PATIENCE, (source, 0)))


def ask(site, credentials=None, path="/api/status"):
    field = {"Authorization": "Basic " + base64.b64encode(credentials.encode()).decode()} if credentials else {}
    site.request("GET", path, headers=field)
    return site


def status_of(site):
    response = site.getresponse()
    response.read()
    return response.status


def curl(*words):
    return run("curl", "--silent", "--noproxy", "*", *words)


def check(plant, yaml=WEB):
    return run(BIN / "fbsgwd", "--check", "--config", plant.configure(yaml))


def test_every_path_is_guarded(plant):
    set_password(plant, "anna", "open:sésame")
    site = visit(plant, plant.daemon(WEB))
    assert [status_of(ask(site, None, path)) for path in PATHS] == [401] * len(PATHS)
    assert [status_of(ask(site, "anna:open:sésame", path)) for path in PATHS[:5]] == [200] * 5
    assert status_of(ask(site)) == 401
    assert ask(site, "anna:open:sésame", "/api/trace").getresponse().readline() == b'data: {"tracing":true}\n'


def test_libcrypt_s_hashes_work_in_a_file_as_windows_saves_it(plant):
    methods = {"bcrypt": "-B", "sha256": "-2", "sha512": "-5", "des": "-d"}
    for user, method in methods.items():
        set_password(plant, user, "secret", method)
    users = plant.folder / "users"
    users.write_bytes(("\ufeff# Hall 1\n\n" + users.read_text()).replace("\n", "\r\n").encode())
    gateway = plant.daemon(WEB)
    assert [curl("--fail", "--user", f"{user}:secret", gateway.web()).returncode for user in methods] == [0] * 4
    assert "'des' is in a weak hash" in gateway.log()


def test_an_unknown_user_and_a_wrong_password_look_alike(plant):
    set_password(plant, "anna", "secret")
    gateway = plant.daemon(WEB)
    replies = {curl("--include", "--user", user, gateway.web()).stdout for user in ("anna:wrong", "nobody:secret")}
    assert len(replies) == 1 and re.match(r"HTTP/1.1 401 .*WWW-Authenticate: Basic realm=", replies.pop(), re.S)
    assert gateway.status()["web"]["refused_clients"] == 2
    assert "secret" not in gateway.log()


def test_wrong_guesses_are_slowed_and_lock_nobody_out(plant):
    set_password(plant, "anna", "secret")
    gateway = plant.daemon(WEB)
    operator = visit(plant, gateway)
    assert status_of(ask(operator, "anna:secret")) == 200
    guessers = [visit(plant, gateway) for _ in range(60)]
    began = time.monotonic()
    for number, guesser in enumerate(guessers):
        ask(guesser, f"anna:{number}")
    # Each guess that has been checked makes room for one more, which may be the last.
    assert any(status_of(guesser) == 429 for guesser in guessers[::-1])
    assert status_of(ask(operator, "anna:secret")) == 200
    assert status_of(ask(visit(plant, gateway, "127.0.0.2"), "anna:secret")) == 200
    assert [status_of(guesser) for guesser in guessers[:3]] == [401] * 3
    assert gateway.status()["web"]["refused_clients"] <= 1 + 2 * (time.monotonic() - began)


def test_guesses_that_hold_every_connection_give_way_to_the_operator(plant):
    set_password(plant, "anna", "secret")
    gateway = plant.daemon(WEB.replace("}", ", max_connections: 12}"))
    guessers = [ask(visit(plant, gateway, "127.0.0.2"), f"anna:{number}") for number in range(12)]
    assert status_of(guessers[0]) == 401
    ask(guessers[0], "anna:again")
    assert status_of(ask(visit(plant, gateway), "anna:secret")) == 200


def test_a_reload_takes_new_passwords_and_ends_the_trace_of_an_old_one(plant):
    set_password(plant, "anna", "old")
    gateway = plant.daemon(WEB)
    site = visit(plant, gateway)
    trace = ask(visit(plant, gateway), "anna:old", "/api/trace").getresponse()
    assert status_of(ask(site, "anna:old")) == 200
    set_password(plant, "anna", "new")
    gateway.ask("reload")
    assert trace.read().strip() == b'data: {"tracing":true}'
    assert [status_of(ask(site, "anna:" + password)) for password in ("new", "old")] == [200, 401]


@pytest.mark.parametrize("users", [["anna", "bert"], ["anna"]], ids=["one of two", "the last one"])
def test_a_reload_shuts_a_removed_user_out_and_ends_the_trace(plant, users):
    for user in users:
        set_password(plant, user, "secret")
    gateway = plant.daemon(WEB)
    trace = ask(visit(plant, gateway), "anna:secret", "/api/trace").getresponse()
    assert run("htpasswd", "-D", plant.folder / "users", "anna").returncode == 0
    assert ("nobody can log in" in str(gateway.ask("reload"))) == (users == ["anna"])
    assert trace.read().strip() == b'data: {"tracing":true}'
    assert [status_of(ask(visit(plant, gateway), given)) for given in ("anna:secret", None)] == [401, 401]


@pytest.mark.parametrize("line, words", [
    ("anna:$apr1$abcdefgh$abcdefghijklmnopqrstuv", "line 1 of .*Apache's own.*htpasswd -B"),
    ("anna:secret", "not in a hash that libcrypt has"),
    ("anna:$2y$05$" + "a" * 40, "wrong length"),
    ("anna:$sha1$1000$salt$" + "a" * 20, "wrong length"),
    ("anna:_zzzzsalt" + "a" * 4, "not in a hash that libcrypt has"),
    ("anna", "is not USER:HASH"),
])
def test_check_names_a_bad_password_file(plant, line, words):
    plant.write("users", line)
    result = check(plant)
    assert result.returncode == 78 and re.search(words, result.stderr)


# The formats of crypt(5). A block of scrypt and yescrypt has 128 r bytes, so 2^16 blocks with r = 32 are 256 MiB.
@pytest.mark.parametrize("within, beyond, length", [
    ("$2y$14$", ["$2y$15$", "$2a$31$"], 53),
    ("$5$rounds=2000000$salt$", ["$5$rounds=2000001$salt$"], 43),
    ("$6$rounds=2000000$salt$", ["$6$rounds=999999999$salt$"], 86),
    ("$sha1$2000000$salt$", ["$sha1$2000001$salt$", "$sha1$4000000000$salt$", "$sha1$-1$salt$"], 28),
    ("$md5,rounds=500000$saltsalt$$", ["$md5,rounds=500001$saltsalt$$", "$md5$rounds=4000000000$saltsalt$$"], 22),
    ("$y$jDT$salt$", ["$y$jET$salt$", "$y$jDU$salt$", "$y$j9T/zzzzzz$salt$"], 43),
    ("$gy$jDT$salt$", ["$gy$jET$salt$"], 43),
    ("$7$EU..../....salt$", ["$7$FU..../....salt$", "$7$E./.../....salt$", "$7$EU....0....salt$"], 43),
])
def test_every_method_has_a_limit_on_its_cost(plant, within, beyond, length):
    plant.write("users", f"anna:{within}{'a' * length}")
    assert check(plant).returncode == 0
    for setting in beyond:
        plant.write("users", f"anna:{setting}{'a' * length}")
        assert "takes too long" in check(plant).stderr, setting


def test_check_notes_a_password_without_tls_beyond_loopback(plant):
    set_password(plant, "anna", "secret")
    Authority(plant).issue("gw")
    wide = "web: {address: '0.0.0.0:8443', password_file: users, %s}"
    assert "note: without TLS" in check(plant, wide % "").stderr
    assert check(plant, wide % "tls: {cert_file: gw.pem, key_file: gw.key}").stderr == check(plant).stderr == ""


def test_the_manual_s_recipe_makes_a_ca_that_curl_accepts(plant):
    recipe = re.search(r"```sh\n(.*?)```", (ROOT / "docs/security.md").read_text(), re.S)[1]
    subprocess.run(["sh", "-ec", recipe], cwd=plant.folder, check=True, capture_output=True)
    set_password(plant, "anna", "secret")
    gateway = plant.daemon("web: {address: 0, password_file: users,\n"
                           "      tls: {cert_file: gw.pem, key_file: gw.key, client_ca_file: plant-ca.pem}}")
    address = gateway.status()["web"]["address"]
    words = ["--connect-to", f"::{address}", "--cacert", plant.folder / "plant-ca.pem", "--user", "anna:secret",
             "https://gateway.plant.lan/metrics"]
    assert curl(*words).returncode != 0
    words += ["--cert", plant.folder / "scada.pem", "--key", plant.folder / "scada.key"]
    assert "fbsgw_certificate_expires_in_seconds{file=" in curl(*words).stdout
    assert "fbsgw_running" in curl(*words, "--request-target", "https://gateway.plant.lan/metrics").stdout
    assert "not under 'web.hosts'" in curl(*words, "--header", "Host: scada.plant.lan").stdout
    assert curl(gateway.web()).stdout == ""
    assert f"https://{address}/" in gateway.ctl("status").stdout
