"""fbsctl diff."""
import random
import re
import socket

import pytest

from broker import Broker
from gateways import START_AND_LAMP, Board
from modules import RACK, Modules
from plant import PATIENCE, fatek, free_port, wait_for

LADDER = "ladder: plant.txt\n"


def changes(board, *words):
    return [(one["file"], one["place"], one["change"], *one["lines"]) for one in board.ask("diff", *words)["changes"]]


def disturbed(board, kind):
    return {one["name"]: one["effect"] for one in board.ask("diff")["disturbs"] if one["kind"] == kind}


def test_the_same_files_change_nothing_and_a_version_is_compared_with_what_runs(plant):
    board = Board(plant).run("station: 4")
    assert board.ask("diff") == {"changes": [], "disturbs": [], "errors": [], "notes": []}
    board.change("station: 5")
    board.configure("station: [")
    assert board.say("diff", 1) == ("fbsgw.yaml: station changed\n  - 5\n  + 4\n\n"
                                    "a rollback to version 1 would disturb no output and no connection\n")
    assert board.daemon.status()["station"] == 5


def test_a_ladder_is_compared_by_network(plant):
    networks = [f"ORG X{number}\nOUT M{number}\n" for number in range(8)]
    files = "ladder: {files: [plant.txt, names.txt]}"
    board = Board(plant).run(files, plant_txt="".join(networks), names_txt="REF\tCOMMENT\tDESCRIPTION\nX0\tStart\t\n")
    networks[6] = "; Note\n" + networks[6]
    del networks[4]
    networks[1] = "ORG X9\nOUT M9\n" + "ORG X1\nAND NOT X8\nOUT M1\n"
    board.configure(files, plant_txt="".join(networks), names_txt="REF\tCOMMENT\tDESCRIPTION\nX0\tAuto\t\n")
    assert changes(board) == [
        ("names.txt", "the comment of X0", "changed", "- Start", "+ Auto"),
        ("plant.txt", "N0001", "added", "+ ORG X9", "+ OUT M9"),
        ("plant.txt", "N0002", "changed", "  ORG X1", "+ AND NOT X8", "  OUT M1"),
        ("plant.txt", "N0004", "removed", "- ORG X4", "- OUT M4"),
        ("plant.txt", "N0006", "has another comment", "+ ; Note", "  ORG X6", "  OUT M6")]


def test_a_moved_network_is_named_once(plant):
    networks = [f"ORG X{number}\nOUT Y{number}\n" for number in range(4)]
    board = Board(plant).run(LADDER, plant_txt="".join(networks))
    board.configure(LADDER, plant_txt="".join(networks[3:] + networks[:3]))
    assert changes(board) == [("plant.txt", "N0000", "moved here from N0003", "  ORG X3", "  OUT Y3")]
    assert list(disturbed(board, "output")) == ["Y3"]


def test_each_part_of_an_instruction_counts(plant):
    def listing(edge, point, mov, output):
        return (f"ORG X0\n{edge}\nOUT TR{point}\nAND X1\nOUT M1\nLD TR{point}\nAND X2\nOUT M2\n"
                f"ORG X3\nFUN {mov}  S: 1  D: R0\nORG X4\nFUN 17  Sa: R0  Sb: R1\nFO {output}\nOUT M3\n")

    board = Board(plant).run(LADDER, plant_txt=listing("TU", 0, "8", 0))
    board.configure(LADDER, plant_txt=listing("NOT", 1, "8P", 1))
    assert sorted(line for change in changes(board) for line in change[3:] if line[0] == "+") == [
        "+ FO 1", "+ FUN 8P MOV 1 R0", "+ LD TR1", "+ NOT", "+ OUT TR1"]


def test_another_spelling_is_no_other_network(plant):
    board = Board(plant).run(LADDER, plant_txt=START_AND_LAMP)
    (board.etc / "plant.txt").write_bytes(START_AND_LAMP.replace("OUT Y0", "out   y0").replace("\n", "\r\n").encode())
    assert changes(board) == [("plant.txt", "", "only comments or layout have changed")]


def test_yaml_is_compared_by_key_and_a_list_by_name(plant):
    def devices(*entries):
        return "ports: {2: {device: line}}\ndevices:\n" + "".join(
            f"  - {{name: {name}, port: 2, station: {station}, profile: meter.yaml}}\n" for name, station in entries)

    board = Board(plant).run(devices(("a", 1), ("b", 2)) + "retain: [R0-R9, D0-D9]",
                             meter_yaml="tags: [{name: flow, holding: 0}, {name: level, holding: 1}]")
    board.configure(devices(("new", 7), ("a", 1), ("b", 3)) + "RETAIN: [M800, R0-R9, D0-D9]",
                    meter_yaml="tags:\n  - {name: level, holding: 1, unit: cm}")
    assert changes(board) == [
        ("fbsgw.yaml", "devices.new", "added", "+ {name: new, port: 2, station: 7, profile: meter.yaml}"),
        ("fbsgw.yaml", "devices.b.station", "changed", "- 2", "+ 3"),
        ("fbsgw.yaml", "RETAIN[1]", "added", "+ M800"),
        ("meter.yaml", "tags.flow", "removed", "- {name: flow, holding: 0}"),
        ("meter.yaml", "tags.level.unit", "added", "+ cm")]
    board.ask("reload")
    board.file.write_text("# A note\n" + board.file.read_text())
    assert changes(board) == [("fbsgw.yaml", "", "only comments or layout have changed")]


def test_the_changed_lines_of_lua_turn_one_program_into_the_other(plant):
    def program():
        return ["function scan() end"] + [f"-- {dice.randrange(4)}" for _ in range(dice.randrange(30))]

    dice = random.Random(1)
    lines = program()
    board = Board(plant).run("program: logic.lua", logic_lua="\n".join(lines))
    for _ in range(8):
        wanted, patched = program(), list(lines)
        (board.etc / "logic.lua").write_text("\n".join(wanted))
        for _, place, _, *marked in changes(board):
            first = int(place.removeprefix("line ")) - 1
            removed, added = ([line[2:] for line in marked if line[0] == sign] for sign in "-+")
            assert patched[first:first + len(removed)] == removed
            patched[first:first + len(removed)] = added
        assert patched == wanted
    assert disturbed(board, "program") == {"": "starts with a first scan"}


def test_errors_are_shown_with_the_changes_but_no_secret_and_no_control_character(plant):
    modem = "ports: {1: {device: line, modem: {init: ['AT+CPIN=\"%s\"']}}}\n"
    board = Board(plant).run(modem % 4711)
    for rest in ("", "mqtt: {broker: 'mqtt://me:hunter2@127.0.0.1', password: hunter2}", "mqtt: {password:hunter2}",
                 "x: [ # \x1b[2J\npassword: hunter2"):
        board.configure(modem % 9876 + rest)
        for result in board.daemon.ctl("diff"), board.daemon.ctl("--json", "diff"):
            text = result.stdout + result.stderr
            assert "CPIN" in text and not any(word in text for word in ("4711", "9876", "hunter2", "\x1b")), text
            assert (result.returncode, f"{board.file}:" in result.stderr) == ((1, True) if rest else (0, False))


def test_the_outputs_that_are_said_to_go_safe_are_those_that_a_reload_switches_off(plant):
    def files(coils, io):
        yaml = LADDER + modules.yaml + f"devices: [{{name: rack, {modules.place}, station: {RACK}}}]\nio:\n"
        yaml += "".join(f"  - {{outputs: Y{y}, device: rack, coil: {coil}}}\n" for y, coil in io.items())
        return yaml, "".join(f"ORG NOT M{relay}\nOUT Y{y}\n" for y, relay in coils.items())

    modules = Modules(plant, "tcp")
    yaml, listing = files({0: 0, 1: 0, 2: 0, 3: 0, 4: 0}, {0: 0, 1: 1, 2: 2, 3: 3, 4: 4})
    board = Board(plant).run(yaml, plant_txt=listing)
    modules.await_relays(1, 1, 1, 1, 1, 0, 0)
    yaml, listing = files({0: 0, 1: 0, 3: 0, 4: 9}, {0: 0, 2: 2, 3: 5, 4: 4, 6: 6})
    board.configure(yaml, plant_txt=listing)
    assert disturbed(board, "output") == {
        "Y1": "goes safe, and is no longer an output", "Y2": "goes safe, as the program no longer drives it",
        "Y3": "moves, and its old terminal goes safe", "Y4": "may switch, as a network that writes it has changed",
        "Y6": "is new"}
    assert disturbed(board, "remote") == {} and modules.relays(7) == [1, 1, 1, 1, 1, 0, 0]
    board.ask("reload")
    modules.await_relays(1, 0, 0, 0, 1, 1, 0)

    board.configure(re.sub(r"127.0.0.1:\d+", f"127.0.0.1:{free_port()}", yaml))
    assert disturbed(board, "remote") == {"far": "is closed, and opened again"}
    assert "output Y0, Y2, Y3, Y4, Y6: goes safe while its port is closed" in board.say("diff")
    board.ask("reload")
    modules.await_relays(0, 0, 0, 0, 0, 0, 0)
    board.daemon.kill()  # its end would wait for a remote that is not there


def test_a_change_is_followed_through_the_ladder_to_the_outputs(plant):
    yaml = ("ladder: {files: [plant.txt, sub.txt]}\nmemory: {D0: 50}\n"
            "ports: {2: {device: line}}\ndevices: [{name: rack, port: 2, station: 3}]\n"
            "io: [{inputs: X0, device: rack, discrete: 0}, {outputs: Y0-Y1, device: rack, coil: 0}]\n")
    listing = ("ORG M1\nOUT Y1\nORG M0\nOUT M1\nORG X1\nOUT M0\n"  # against the order of the scan
               "ORG X0\nOUT Y0\n"
               "ORG X2\nT50 PV: 30\nORG T50\nOUT Y2\n"
               "ORG X3\nT0 PV: D0\nORGF 174 Sa: T0 Sb: 9\nOUT Y3\n"
               "ORG X4\nFUN 0 N: 1\nORG M4\nOUT Y4\nFUN 1 N: 1\n"
               "ORG X5\nFUN 67 LBL: FILL\n"
               "ORG X6\nEND\nORG M6\nOUT Y6\n")
    routine = "FUN 65 S: FILL\nORG M5\nOUT Y5\nFUN 68\n"
    board = Board(plant).run(yaml, plant_txt=listing, sub_txt=routine)
    for old, new, outputs, cause in [
            ("ORG X1", "ORG NOT X1", ["Y1"], "a changed network"),
            ("ORG X1\nOUT M0\n", "", ["Y1"], "a changed network"),
            ("PV: 30", "PV: 40", ["Y2"], "a changed network"), ("ORG X4", "ORG X9", ["Y4"], "a changed network"),
            ("ORG X5", "ORG X9", ["Y5"], "a changed network"), ("ORG X6", "ORG X9", ["Y6"], "a changed network"),
            ("D0: 50", "D0: 60", ["Y3"], "memory that gets the file's values"),
            ("discrete: 0", "discrete: 1", ["Y0"], "an input that is new or moves"),
            ("sub.txt]", "sub.txt], time_bases: {10ms: T0-T50, 100ms: T51-T199, 1s: T200-T255}", ["Y2"],
             "a timer that gets another time base"),
            ("ORG M6", "; Note\nORG M6", [], "")]:
        board.configure(yaml.replace(old, new), plant_txt=listing.replace(old, new))
        assert disturbed(board, "output") == dict.fromkeys(outputs, f"may switch, as it depends on {cause}"), old

    board.configure(yaml.replace("coil: 0", "coil: 0, safe: hold"), plant_txt=listing.replace("ORG X0", "ORG X9"))
    assert disturbed(board, "output") == {
        "Y0": "gets another safe value, and may switch, as a network that writes it has changed",
        "Y1": "gets another safe value"}


@pytest.mark.parametrize("old, new, effects, relays", [
    ("write: 000001", "write: 000003", ["goes safe, as its table row is changed or removed",
                                        "is sent by a new or changed table row"], [0, 0, 1, 1]),
    ("every: 20ms", "every: 30ms", [], [1, 1, 0, 0])])
def test_the_outputs_of_a_table_row_are_named(plant, old, new, effects, relays):
    modules = Modules(plant)
    ports = modules.yaml.replace("device: line", f"device: {plant.folder}/line")
    yaml = (LADDER + ports + "instructions: [{name: rack, type: m-bus, port: 2, every: 20ms, "
            f"table: [{{station: {RACK}, write: 000001, from: Y0, count: 2}}]}}]")
    board = Board(plant).run(yaml, plant_txt="ORG NOT M0\nOUT Y0\nOUT Y1\n")
    modules.await_relays(1, 1, 0, 0)
    board.configure(yaml.replace(old, new))
    assert [(one["name"], one["effect"]) for one in board.ask("diff")["disturbs"] if one["kind"] == "output"] == [
        ("Y0-Y1", effect) for effect in effects]
    board.ask("reload")
    modules.await_relays(*relays)


def test_a_failed_program_that_would_run_again_is_named_with_its_outputs(plant):
    yaml = ("program: logic.lua\nports: {2: {device: line}}\n"
            "devices: [{name: rack, port: 2, station: 3, fallback: 0}]\nio: [{outputs: Y0-Y1, device: rack, coil: 0}]")
    board = Board(plant).run(yaml, logic_lua="function scan() Y[0] = true; error('no') end")
    wait_for(lambda: board.daemon.status()["state"], "stop")
    assert board.ask("diff")["disturbs"] == []
    board.configure(yaml, logic_lua="function scan() Y[0] = true end")
    assert disturbed(board, "output") == {"Y0": "may switch, as the Lua program has changed"}
    assert "returns to RUN" in disturbed(board, "cpu")[""]
    board.ask("reload")
    assert board.daemon.status()["state"] == "run"


def test_the_connections_that_are_said_to_close_are_those_that_a_reload_closes(plant):
    def yaml(limit=5, page=5, keep_alive=30, device="a", line=9600):
        return (f"listen: [{{protocol: fatek-tcp, address: {ports[0]}}},"
                f" {{protocol: fatek-tcp, address: {ports[1]}, max_connections: {limit}}}]\n"
                f"web: {{address: {ports[2]}, max_connections: {page}}}\n"
                f"mqtt: {{broker: 'mqtt://127.0.0.1:{broker.port}', keep_alive: {keep_alive}s}}\n"
                f"ports: {{1: {{device: {plant.folder / device}}}, 2: {{device: {plant.folder}/c, line: {line} 8N1}}}}")

    def connect(port):
        client = plant.connect(("127.0.0.1", port))
        client.sendall(b"HEAD / HTTP/1.1\r\nHost: localhost\r\n\r\n" if port == ports[2] else fatek("014E0"))
        assert client.recv(4096)
        return client

    def is_closed(client):
        client.setblocking(False)
        try:
            return client.recv(1, socket.MSG_PEEK) == b""
        except BlockingIOError:
            return False
        finally:
            client.settimeout(PATIENCE)

    def connects():
        wait_for(lambda: board.daemon.status()["mqtt"]["state"], "connected")
        return (plant.folder / "broker.log").read_text().count("New client connected")

    ports = [free_port() for _ in range(3)]
    broker = Broker(plant, "log_dest file broker.log")
    for name in "abc":
        plant.pty(name)
    board = Board(plant).run(yaml())
    settings = {}
    for change, said in [({"limit": 6}, [("listener", f"fatek-tcp 127.0.0.1:{ports[1]}")]),
                         ({"page": 6}, [("page", "")]), ({"keep_alive": 40}, [("mqtt", "")]),
                         ({"device": "b", "line": 19200}, [("port", "1"), ("port", "2")])]:
        clients, before = [connect(port) for port in ports], connects()
        settings.update(change)
        board.configure(yaml(**settings))
        assert [(one["kind"], one["name"]) for one in board.ask("diff")["disturbs"]] == said
        if "device" in change:
            assert disturbed(board, "port") == {"1": "is closed, and opened again",
                                                "2": "stays open, with other settings"}
        board.ask("reload")
        assert [is_closed(client) for client in clients] == [False, "limit" in change, "page" in change]
        assert connects() - before == ("keep_alive" in change)
        for client in clients:
            client.close()
