"""fbsctl ladder, and what it shares with the page."""
import json

from plant import wait_for

PROGRAM = """; Start and stop
ORG X0 / OR Y0 / AND NOT X1 / OUT Y0
ORG Y0 / LD OPEN / FUN 17D R0 R10V / FO 1 / OUT M5
ORG SHORT / FUN 202 R20 0.1 R22
"""
COMMENTS = "REF\tCOMMENT\tDESCRIPTION\nX0\t啟動\t\nY0\tPump\t\nR0\tLevel\t\nM5\tНасос сухой\tThe pump is dry\n"


def gateway_with(plant, program):
    plant.write("plant.txt", program)
    plant.write("comments.txt", COMMENTS)
    return plant.daemon("ladder: [plant.txt, comments.txt]")


def test_a_network_is_drawn_with_its_power_values_and_comments(plant):
    gateway = gateway_with(plant, PROGRAM)
    gateway.set("X0", 1)
    gateway.set("X0", 0)
    assert gateway.ctl("ladder", "--network", 0).stdout.splitlines() == [
        f"N0000  {plant.folder}/plant.txt:2",
        "; Start and stop",
        "┃ X0=0    X1=0       Y0=1",
        "┣━━┤ ├──┳━━┤/├━━━━━━━━( )",
        "┃ 啟動  ┃            Pump",
        "┃ Y0=1  ┃",
        "┣━━┤ ├━━┛",
        "┃ Pump",
        ""]
    gateway.set("DR0", -70000)
    gateway.set("R4164", 2)
    gateway.set("DR12", -80000)
    wait_for(lambda: gateway.get("M5"), [1])
    text = gateway.ctl("ladder").stdout
    assert all(words in text for words in ["17D.CMP", "R0=-70000  Level", "R10V=-80000", "R22=0.1", "M5=1"])
    gateway.ask("force", "X1", 0)
    assert "X1=0 forced" in gateway.ctl("ladder").stdout
    assert '"disabled": true' in json.dumps(gateway.ask("ladder", "--network", 0))
    gateway.ask("stop")
    text = gateway.ctl("ladder").stdout
    assert "STOP" in text and "━" not in text


def test_an_edge_contact_is_open_in_stop(plant):
    plant.write("plant.txt", "ORG TU X0 / OUT Y0")
    gateway = plant.daemon("ladder: plant.txt\nscan_time: 1min")

    def is_closed():
        return gateway.ask("ladder")["cells"][0]["on"]
    gateway.set("X0", 1)
    assert is_closed()
    gateway.ask("stop")
    assert not is_closed()


def test_the_uses_of_an_element_include_those_of_wider_operands(plant):
    gateway = gateway_with(plant, PROGRAM)

    def uses(name):
        return [(use["network"], use["instruction"], use["writes"])
                for use in gateway.ask("ladder", "--uses", name)["uses"]]
    assert uses("y0") == [(0, "OR Y0", False), (0, "OUT Y0", True), (1, "ORG Y0", False)]
    assert uses("R1") == uses("level") == uses("V") == [(1, "FUN 17D CMP R0 R10V", False)]
    assert gateway.ctl("ladder", "--uses", "M6").stdout == "M6 is used 0 times\n"


def test_a_part_of_a_comment_is_found_in_any_alphabet_and_letter_case(plant):
    gateway = gateway_with(plant, PROGRAM)

    def found(words):
        reply = gateway.ask("ladder", "--uses", words)
        return [one["element"] for one in (reply, *reply["other_matches"])]
    assert [found(words) for words in ("насос", "啟", "eve", "PUMP")] == [["M5"], ["X0"], ["R0"], ["Y0", "M5"]]
    assert "M5 (Насос сухой) also matches" in gateway.ctl("ladder", "--uses", "pump").stdout
    assert gateway.ctl("ladder", "--uses", "клапан").stderr == "fbsctl: no comment contains 'клапан'\n"


def test_the_uses_follow_tables_messages_tags_indexes_and_lengths(plant):
    plant.write("plant.txt", """ORG X0 / LD OPEN / LD OPEN / FUN 150P 1 R5000 D0
        ORG X0 / FUN 103 R0 R968Z D50
        ORG X0 / LD OPEN / LD OPEN / FUN 151P 2 1 R300 D1000""")
    gateway = plant.daemon("""
        ladder: plant.txt
        ports: {1: {device: missing1}, 2: {device: missing2}}
        memory: {R4165: 32, D50: 4, R302: 2}
        tables:
          - {sr: R5000, type: m-bus, table: [{station: 5, read: 400001, into: R100, count: 10, ok: M9},
                                             {station: 5, write: 400001, from: R120}]}
        instructions: [{name: meters, type: m-bus, port: 1, table: [{station: 6, read: 400001, into: R130}]}]
        devices: [{name: tank, port: 1, station: 7, tags: [{name: level, holding: 0, into: R140}]}]
    """)

    def uses(name):
        reply = gateway.ask("ladder", "--uses", name)
        return [(use.get("network", use.get("user")), use["writes"]) for use in reply["uses"] + reply["other_uses"]]
    expected = {"R109": [(0, True)], "R110": [], "R120": [(0, False)], "M9": [(0, True)], "R5008": [(0, False)],
                "R968Z": [(1, True)], "R1003": [(1, True)], "R1004": [], "R3": [(1, False)],
                "R304": [(2, False)], "R305": [], "D1009": [(2, True)],
                "R130": [("instruction meters", True)], "R140": [("tag tank.level", True)]}
    assert {name: uses(name) for name in expected} == expected
    assert gateway.ctl("ladder", "--uses", "R140").stdout.split()[-4:] == ["writes", "R140", "tag", "tank.level"]


def test_a_list_that_is_cut_short_keeps_the_rare_writer_and_the_rare_reader(plant):
    gateway = gateway_with(plant, "ORG M0 / OUTS M1\n" * 1498 + "ORG M1 / OUT M0")
    for name in "M0", "M1":
        reply = gateway.ask("ladder", "--uses", name)
        assert (reply["total"], len(reply["uses"]), reply["uses"][-1]["network"]) == (1499, 1000, 1498)


def test_a_long_program_comes_whole_and_mistakes_are_explained(plant):
    gateway = gateway_with(plant, "ORG X0 / OUTS Y0\n" * 120 + "ORG X0\n" + "OR X1\n" * 1000)
    networks = [json.loads(line) for line in gateway.ctl("--json", "ladder").stdout.splitlines()]
    assert [network["number"] for network in networks] == list(range(121))
    assert "only 1000 can be drawn" in gateway.ctl("ladder", "--network", "N0120").stdout
    assert "the program has 121" in gateway.ctl("ladder", "--network", 121).stderr
    assert "M9999" in gateway.ctl("ladder", "--uses", "M9999").stderr
    assert "no ladder program" in plant.daemon("station: 2", "bare").ctl("ladder").stderr
