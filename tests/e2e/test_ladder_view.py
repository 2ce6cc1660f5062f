"""fbsctl ladder, and what it shares with the page."""
import json

from plant import wait_for

PROGRAM = """; Start and stop
ORG X0 / OR Y0 / AND NOT X1 / OUT Y0
ORG Y0 / LD OPEN / FUN 17D R0 R10V / FO 1 / OUT M5
ORG SHORT / FUN 202 R20 0.1 R22
"""
COMMENTS = "REF\tCOMMENT\tDESCRIPTION\nX0\t啟動\t\nY0\tPump\t\nR0\tLevel\t\n"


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
    gateway.ask("stop")
    text = gateway.ctl("ladder").stdout
    assert "STOP" in text and "━" not in text


def test_the_uses_of_an_element_include_those_of_wider_operands(plant):
    gateway = gateway_with(plant, PROGRAM)

    def uses(name):
        return [(use["network"], use["instruction"], use["writes"])
                for use in gateway.ask("ladder", "--uses", name)["uses"]]
    assert uses("y0") == [(0, "OR Y0", False), (0, "OUT Y0", True), (1, "ORG Y0", False)]
    assert uses("R1") == uses("level") == uses("V") == [(1, "FUN 17D CMP R0 R10V", False)]
    assert gateway.ctl("ladder", "--uses", "M6").stdout == "M6 is used 0 times\n"


def test_a_long_program_comes_whole_and_mistakes_are_explained(plant):
    gateway = gateway_with(plant, "ORG X0 / OUTS Y0\n" * 120 + "ORG X0\n" + "OR X1\n" * 1000)
    networks = [json.loads(line) for line in gateway.ctl("--json", "ladder").stdout.splitlines()]
    assert [network["number"] for network in networks] == list(range(121))
    assert "only 1000 can be drawn" in gateway.ctl("ladder", "--network", "N0120").stdout
    assert "the program has 121" in gateway.ctl("ladder", "--network", 121).stderr
    assert "M9999" in gateway.ctl("ladder", "--uses", "M9999").stderr
    assert "no ladder program" in plant.daemon("station: 2", "bare").ctl("ladder").stderr
