"""POST /api/command: who may send what, from where, and how often it acts."""
import base64
import http.client
import json

import pytest

from certificates import Authority
from modules import DRIVE, Modules
from plant import BIN, PATIENCE, free_port, run, wait_for
from site_users import PASSWORD, RIGHTS, add_users, events_by

PLANT = """
state_dir: state
tags:
  - {name: level, address: D10, writable: true, min: 10, max: 90, unit: cm}
  - {name: mode, address: D11, writable: true, max: 1, states: {0: hand, 1: auto, 2: fault}}
  - {name: shown, address: D12}
  - {name: halt, address: M1912, writable: true}
alarms: [{name: dry-run, when: M7}]
"""
STOP = {"command": "stop"}
SET_LEVEL = {"command": "set", "tag": "cpu.level", "value": 50}


def site_of(rights=RIGHTS, address=0):
    return f"web: {{address: {address}, {rights}}}\n"


class Visitor:
    """One connection."""

    def __init__(self, plant, gateway, user):
        self.site = plant.keep(http.client.HTTPConnection(*gateway.web_address(), timeout=PATIENCE))
        self.fields = {"Authorization": "Basic " + base64.b64encode(f"{user}:{PASSWORD}".encode()).decode()}

    def send(self, command, fields=()):
        self.site.request("POST", "/api/command", json.dumps(command),
                          {**self.fields, "Content-Type": "application/json", **dict(fields)})
        return self

    def reply(self):
        response = self.site.getresponse()
        text = response.read().decode()
        return response.status, json.loads(text) if response.headers["Content-Type"] == "application/json" else text

    def post(self, command, fields=()):
        return self.send(command, fields).reply()

    def get(self, path):
        self.site.request("GET", path, headers=self.fields)
        return self.reply()


@pytest.fixture
def gateway(plant):
    add_users(plant)
    return plant.daemon(site_of() + PLANT)


def reload(plant, gateway, yaml):
    plant.configure(yaml)
    return gateway.ask("reload")


def test_each_user_may_send_the_commands_of_their_right_and_no_others(plant, gateway):
    for_all = [{"command": "status"}, {"command": "get", "element": "R0"}]
    for_operators = [SET_LEVEL, {"command": "ack", "all": True}, {"command": "ACK", "name": "dry-run"}]
    for_engineers = [{"command": "set", "element": "D10", "values": [20]}, STOP, {"command": "run"},
                     {"command": "force", "element": "X3", "value": 1}, {"command": "release", "all": True},
                     {"command": "set", "tag": "cpu.halt", "value": 0}]
    for_nobody = [{"command": name} for name in ("reload", "restore", "backup", "save", "ask", "dial", "hangup")]
    commands = for_all + for_operators + for_engineers + for_nobody
    for user, allowed in [("guest", 2), ("shift", 5), ("maintenance", 11)]:
        visitor = Visitor(plant, gateway, user)
        assert [visitor.post(one)[0] for one in commands] == [200] * allowed + [403] * (len(commands) - allowed)
    assert "only for the users under 'web.engineers'" in gateway.log()
    assert gateway.status()["web"]["access"] == "full"


def test_a_tag_is_no_way_around_a_right_or_a_limit(plant, gateway):
    shift = Visitor(plant, gateway, "shift")
    assert shift.post({**SET_LEVEL, "element": "R0", "values": [7]})[0] == 200
    for tag, value, words in [("cpu.level", 91, "above 90"), ("cpu.shown", 1, "not writable"), ("R0", 1, "R0"),
                              ("cpu.*", 1, "cpu.*"), (None, 1, "null"), ("cpu.halt", 1, "web.engineers")]:
        status, reply = shift.post({"command": "set", "tag": tag, "value": value, "element": "R0", "values": [7]})
        assert status in (400, 403) and words in reply["error"]
    assert (gateway.get("R0", "D10", "D12"), gateway.status()["state"]) == ([0, 50, 0], "run")


def test_a_get_never_acts_and_a_site_without_the_keys_only_reads(plant, gateway):
    engineer = Visitor(plant, gateway, "maintenance")
    assert [engineer.get(path)[0] for path in ("/api/stop", "/api/command?command=stop")] == [404, 405]
    for rights in ("password_file: users", ""):
        reload(plant, gateway, site_of(rights) + PLANT)
        assert [engineer.post(one)[0] for one in (STOP, SET_LEVEL, {"command": "status"})] == [403, 403, 200]
    assert engineer.get("/api/session")[1]["user"] is None
    assert (gateway.status()["state"], gateway.status()["web"]["access"]) == ("run", "read-only")


def test_curl_sends_the_control_socket_s_json_over_tls(plant):
    add_users(plant)
    Authority(plant).issue("gw")
    gateway = plant.daemon(site_of(RIGHTS + ", tls: {cert_file: gw.pem, key_file: gw.key}"))
    result = run("curl", "--silent", "--noproxy", "*", "--cacert", plant.folder / "ca.pem", "-u",
                 f"maintenance:{PASSWORD}", "-H", "Content-Type: application/json", "-d",
                 '{"command": "set", "element": "R100", "values": [1, 2]}',
                 gateway.web().replace("http", "https") + "api/command")
    assert json.loads(result.stdout) == {"element": "R100", "values": [1, 2]}


def test_each_action_is_an_event_with_its_user(plant, gateway):
    gateway.set("M7", 1)
    shift, engineer = Visitor(plant, gateway, "shift"), Visitor(plant, gateway, "maintenance")
    shift.post(SET_LEVEL)
    shift.post({"command": "ack", "name": "dry-run"})
    for command in ({"command": "set", "element": "R0", "values": ["1.0"], "view": "float"},
                    {"command": "force", "element": "X3", "value": 1}, {"command": "release", "element": "X3"}, STOP,
                    {"command": "run"}):
        assert engineer.post(command)[0] == 200
    assert events_by(gateway, "shift") == ["cpu.level in D10 0 -> 50", "alarm dry-run is acknowledged"]
    assert events_by(gateway, "maintenance") == [f"DR0 0 -> {0x3F800000}", "X3 is forced on", "X3 is no longer forced",
                                                 "the CPU is in STOP", "the CPU is in RUN"]


def test_an_action_that_changes_nothing_is_one_event_too_but_not_from_fbsctl(plant, gateway):
    engineer = Visitor(plant, gateway, "maintenance")
    gateway.set("M7", 1)
    for words, command, event in [
            (["set", "cpu.level", 50], SET_LEVEL, "cpu.level is set to 50 again"),
            (["set", "R0", 65535], {"command": "set", "element": "R0", "values": [-1]}, "R0 is set to 65535 again"),
            (["ack", "dry-run"], {"command": "ack", "all": True}, "alarm dry-run is acknowledged again"),
            (["release", "--all"], {"command": "release", "all": True}, "all forces are released again"),
            (["force", "X3", 1], {"command": "force", "element": "X3", "value": "on"}, "X3 is forced on again"),
            (["stop"], STOP, "the CPU is told to STOP again"),
            (["run"], {"command": "run"}, "the CPU is told to RUN again")]:
        before = events_by(gateway, "maintenance")
        for _ in range(2):
            gateway.ask(*words)
            assert engineer.post({**command, "id": event})[0] == 200
        assert events_by(gateway, "maintenance") == before + [event]
    assert gateway.ctl("events").stdout.count(" again") == 7


def test_a_refused_action_is_one_event(plant, gateway):
    shift = Visitor(plant, gateway, "shift")
    for command, subject, words in [
            ({**SET_LEVEL, "value": 91}, "cpu.level", "set cpu.level 91"),
            ({**SET_LEVEL, "revision": "old"}, "cpu.level", "set cpu.level 50"),
            ({**SET_LEVEL, "tag": "a\nb"}, "cpu", "set 'a\\x0Ab' 50"),
            ({"command": "ack", "name": "wet-run"}, "wet-run", "ack wet-run"),
            ({"command": "set", "element": "R0", "values": [1, 2]}, "R0", "set R0 1 ..."), (STOP, "cpu", "stop")]:
        before = events_by(gateway, "shift")
        reason = shift.post(command)[1]["error"]
        assert events_by(gateway, "shift") == before + [f"{words} is refused ({reason})"]
        assert f"{words} is refused" in gateway.ctl("events", subject).stdout
    assert shift.post({"command": "GET", "element": "R9999"})[0] == 400
    reload(plant, gateway, site_of("") + PLANT)
    assert shift.post(STOP)[0] == 403
    assert gateway.ctl("events").stdout.count(" is refused ") == 6


def test_describe_gives_the_limits_and_the_states_that_can_be_set(plant, gateway):
    guest = Visitor(plant, gateway, "guest")
    level = guest.get("/api/describe?tag=cpu.level")[1]
    assert (level["min"], level["max"], level["unit"], level["lies_in"]) == ("10", "90", "cm", "D10")
    assert guest.get("/api/describe?tag=cpu.mode")[1]["states"] == ["hand", "auto"]
    assert [guest.get(f"/api/describe?element={name}")[1]["forcible"] for name in ("m5", "M1912", "R0")] == \
        [True, False, False]
    assert guest.get("/api/describe?element=R9999")[0] == 400


def test_a_reload_withdraws_rights_on_an_open_connection(plant, gateway):
    shift, engineer = Visitor(plant, gateway, "shift"), Visitor(plant, gateway, "maintenance")
    assert [one.get("/api/session")[1]["right"] for one in (shift, engineer)] == ["operator", "engineer"]
    connections = [shift.site.sock, engineer.site.sock]
    assert run("htpasswd", "-D", plant.folder / "users", "shift").returncode == 0
    notes = reload(plant, gateway, site_of("password_file: users, operators: [shift, maintenance], engineers:") + PLANT)
    assert "gateway.yaml:1:53: note: 'shift' is not in the password file" in str(notes)
    assert [shift.site.sock, engineer.site.sock] == connections
    assert [shift.post(SET_LEVEL)[0], engineer.post(STOP)[0], engineer.post(SET_LEVEL)[0]] == [401, 403, 200]


def test_a_reload_withdraws_the_right_of_a_request_whose_password_is_being_checked(plant, gateway):
    # Each wrong guess from this address holds the next password back for half a second.
    for number in range(8):
        Visitor(plant, gateway, f"nobody{number}").send(STOP)
    wait_for(lambda: gateway.status()["web"]["refused_clients"] > 0)
    engineer = Visitor(plant, gateway, "maintenance").send(STOP)
    reload(plant, gateway, site_of("password_file: users") + PLANT)
    assert (engineer.reply()[0], gateway.status()["state"]) == (403, "run")


@pytest.mark.parametrize("web, words", [
    ("address: 0\n  operators: [shift]", ":3:14: 'operators' needs a 'password_file'"),
    ("address: '0.0.0.0:8080'\n  password_file: users\n  engineers: shift", ":4:14: 'engineers' needs 'tls'"),
])
def test_rights_need_passwords_and_beyond_loopback_tls(plant, web, words):
    add_users(plant)
    result = run(BIN / "fbsgwd", "--check", "--config", plant.configure(f"web:\n  {web}"))
    assert result.returncode != 0 and words in result.stderr


def test_only_the_site_s_own_page_can_post(plant, gateway):
    engineer = Visitor(plant, gateway, "maintenance")
    host, port = gateway.web_address()
    own = f"http://{host}:{port}"
    foreign = [{"Origin": origin} for origin in ("null", "", "http://other.test", f"http://{host}:{port + 1}",
                                                 f"http://{host}", f"https://{host}:{port}", own + ".other.test")]
    foreign += [{"Origin": own, "Sec-Fetch-Site": site} for site in ("cross-site", "same-site", "none")]
    assert {engineer.post(STOP, fields)[0] for fields in foreign} == {403}
    types = ("text/plain", "application/x-www-form-urlencoded", "text/plain; a=application/json", "")
    assert {engineer.post(STOP, {"Content-Type": name})[0] for name in types} == {415}
    engineer.site.request("OPTIONS", "/api/command", headers={"Origin": "http://other.test"})
    preflight = engineer.site.getresponse()
    assert preflight.status == 405 and "access-control" not in str(preflight.headers).lower()
    assert "frame-ancestors 'none'" in preflight.headers["Content-Security-Policy"]
    assert gateway.status()["state"] == "run"
    fields = {"Origin": own, "Sec-Fetch-Site": "same-origin", "Content-Type": "Application/JSON; charset=utf-8"}
    assert Visitor(plant, gateway, "maintenance").post(STOP, fields) == (200, {"state": "stop"})


@pytest.mark.parametrize("field, code", [("Content-Length: 4097", 413), (f"Content-Length: {2**64 - 1}", 413),
                                         ("Transfer-Encoding: chunked", 411), ("Content-Length: -1", 400)])
def test_a_body_that_is_too_long_is_refused_before_it_has_come(plant, gateway, field, code):
    client = plant.connect(gateway.web_address())
    client.sendall(f"POST /api/command HTTP/1.1\r\nHost: localhost\r\n{field}\r\n\r\n".encode())
    assert client.makefile("rb").read().startswith(b"HTTP/1.1 %d " % code)


def test_a_repeat_gets_the_first_outcome_and_does_nothing(plant, gateway):
    shift, engineer = Visitor(plant, gateway, "shift"), Visitor(plant, gateway, "maintenance")
    action = {**SET_LEVEL, "id": "a", "revision": shift.get("/api/session")[1]["revision"]}
    first = shift.post(action)
    gateway.set("D10", 20)
    assert "another command" in shift.post({**action, "value": 60})[1]["error"]
    assert engineer.post({**action, "value": 30})[0] == 200
    gateway.ask("reload")
    assert first[0] == 200 and Visitor(plant, gateway, "shift").post(action) == first
    assert shift.post({**action, "id": "b"})[0] == 409
    assert shift.post({**SET_LEVEL, "id": "c" * 65})[0] == 400
    assert gateway.get("D10") == [30]


def test_the_last_256_ids_of_a_user_are_kept(plant, gateway):
    shift = Visitor(plant, gateway, "shift")
    for number in range(257):
        shift.post({**SET_LEVEL, "id": number})
    gateway.set("D10", 20)
    for number, level in [(1, 20), (0, 50)]:
        shift.post({**SET_LEVEL, "id": number})
        assert gateway.get("D10") == [level]


def test_a_resent_request_does_nothing_after_a_restart(plant):
    add_users(plant)
    yaml = site_of(address=free_port())
    gateway = plant.daemon(yaml)
    action = {**STOP, "id": "a", "revision": Visitor(plant, gateway, "guest").get("/api/session")[1]["revision"]}
    gateway.kill()
    gateway = plant.daemon(yaml)
    assert (Visitor(plant, gateway, "maintenance").post(action)[0], gateway.status()["state"]) == (409, "run")


def test_all_who_wait_for_one_write_get_the_device_s_outcome(plant):
    add_users(plant)
    modules = Modules(plant)
    modules.call("clamp", DRIVE, 4500)
    gateway = plant.daemon(site_of() + modules.yaml.replace("1s", "10s") + f"""state_dir: state
devices:
- {{name: drive, port: 2, station: {DRIVE}, tags: [{{name: limit, holding: 0, writable: true, settle: 200ms}}]}}
""")
    wait_for(lambda: gateway.get("drive.limit"), [0])
    action = {"command": "set", "tag": "drive.limit", "value": 5000, "id": "a"}
    visitors = [Visitor(plant, gateway, "shift") for _ in range(3)]
    modules.pause()
    for visitor in visitors:
        visitor.get("/api/session")
        visitor.send(action)
    visitors.pop(0).site.close()
    modules.resume()
    for status, reply in [visitor.reply() for visitor in visitors]:
        assert status == 400 and "the device holds 4500" in reply["error"]
    assert len(modules.register_writes()) == 1
    assert visitors[0].post({**action, "value": 7, "id": "b"})[1]["drive.limit"]["value"] == 7
    assert visitors[0].post({**action, "value": 7, "id": "c"})[0] == 200
    failed, done, again = events_by(gateway, "shift")
    assert again == "drive.limit is set to 7 again"
    assert failed.startswith("drive.limit 0 -> 5000 has failed") and done == "drive.limit 4500 -> 7"
