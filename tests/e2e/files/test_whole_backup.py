"""fbsctl backup --all, and its restore on a spare board."""
import gzip
import io
import random
import shutil
import subprocess
import tarfile
import zlib

import pytest

from certificates import Authority
from gateways import START_AND_LAMP, Board, set_of_files
from modules import RACK, Modules
from plant import BIN, PATIENCE, ROOT, run

PLANT = "station: 9\nladder: plant.txt\nretain: [R3000-R3009, R5000-R5009, D0-D9]\nmemory: {D1: 5}\n"
TLS = "web: {address: '127.0.0.1:0', tls: {cert_file: page.pem, key_file: page.key}, password_file: users.txt}\n"


def back_up(board, name="all.tar.gz"):
    archive = board.plant.folder / name
    board.ask("backup", "--all", archive)
    return archive


def filled(board):
    for element, value in ("R3000", 11), ("R5000", 22), ("D1", 33):
        board.daemon.set(element, value)
    return board


def values_of(board):
    return board.daemon.get("R3000", "R5000", "D1")


def state_of(board):
    status = board.daemon.status()
    return status["station"], status["state"]


def members_of(archive):
    with tarfile.open(archive) as tar:
        return {member.name: tar.extractfile(member).read() for member in tar}


def packed(members, *more):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz", compresslevel=1) as tar:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
        for member in more:
            tar.addfile(member)
    return buffer.getvalue()


def made_up(files, memory, configuration="/etc/fbsgw/fbsgw.yaml"):
    """As docs/versions.md describes it, with all checksums right."""
    members = {**{f"files{path}": data for path, data in files.items()}, "memory": memory}
    listed = "".join(f"{zlib.crc32(data):08X} {name}\n" for name, data in members.items())
    return packed({**members, "fbsgw-contents": set_of_files({
        "backup-format": b"1", "configuration": configuration.encode(), "members": listed.encode(), "time": b"0"})})


def special(kind, target=""):
    member = tarfile.TarInfo("fbsgw-backup/extra")
    member.type, member.linkname = kind, target
    return member


def test_a_spare_gets_the_files_the_memory_and_the_versions_and_stays_in_stop(plant):
    modules = Modules(plant, "tcp")
    wiring = (modules.yaml + f"devices: [{{name: rack, {modules.place}, station: {RACK}}}]\n"
              "io: [{outputs: Y0, device: rack, coil: 0}]\n")
    old = filled(Board(plant, "old").run(PLANT + wiring, plant_txt="ORG NOT M0\nOUT Y0\n"))
    old.change(PLANT + wiring + "ror: R5000-R5009")
    modules.await_relays(1)
    archive = back_up(old)
    old.daemon.close()
    modules.await_relays(0)
    writes = len(modules.relay_writes())
    assert archive.stat().st_mode & 0o777 == 0o600
    assert run("tar", "xzOf", archive, f"fbsgw-backup/files{old.file}").stdout == old.file.read_text()

    spare = Board(plant, "spare").run("# as installed")
    spare.daemon.set("R0", 77)
    own_files = spare.files()
    assert "version 3 has this gateway's earlier files" in spare.say("restore", archive)
    assert spare.files() == old.files() and "R0: [77]" in (spare.state / "memory.before-restore").read_text()
    assert spare.versions() == {1: "loaded", 2: "loaded", 3: "loaded", 4: "runs"}
    for _ in range(2):
        assert state_of(spare) == (9, "stop") and values_of(spare)[:2] == [11, 22]
        spare.daemon.kill()
        for in_ram in plant.folder.glob("fbsgw-*"):  # as a power cut does
            in_ram.unlink()
        spare.start()
    assert not any(any(values) for _, *values in modules.relay_writes()[writes:])
    spare.ask("run")
    modules.await_relays(1)
    writes = len(modules.relay_writes())
    spare.ask("rollback", 1)
    assert "ror" not in spare.file.read_text() and state_of(spare) == (9, "run")
    assert all(all(values) for _, *values in modules.relay_writes()[writes:]) and modules.relays() == [1]
    spare.ask("rollback", 3)
    assert spare.files()["fbsgw.yaml"] == own_files["fbsgw.yaml"]


@pytest.mark.parametrize("old_line, own_line, encoding", [
    ("State_Dir: {}/data  # on the SSD", "", "utf-16"), ("", "state_dir: it's mine", "utf-8"),
    ("state_dir: state", "state_dir: {}/data", "utf-8")])
def test_a_spare_keeps_its_own_state_dir_and_control_socket(plant, old_line, own_line, encoding):
    old, spare = Board(plant, "old"), Board(plant, "spare")
    old.run(PLANT + old_line.format(old.etc.parent), plant_txt=START_AND_LAMP)
    old.file.write_text(old.file.read_text().replace("fbsgw.sock", str(old.daemon.socket)), encoding)
    old.ask("reload")
    archive = back_up(filled(old))
    old.daemon.close()
    shutil.rmtree(old.etc.parent)

    text = spare.run(own_line.format(spare.etc.parent)).say("restore", archive)
    assert "state_dir stays this board's own" in text and f"own: {spare.daemon.socket}\n" in text
    assert "waits for a restart" not in text + spare.say("rollback", 2) + spare.say("rollback", 1)
    spare.restart()
    assert (state_of(spare), values_of(spare)[:2]) == ((9, "stop"), [11, 22])
    assert not old.etc.parent.exists()


@pytest.mark.parametrize("then", ["reload", "restart"])
def test_the_memory_waits_for_keys_that_come_later(plant, then):
    Authority(plant).issue("page")
    old, spare = Board(plant, "old"), Board(plant, "spare").run()
    secrets = [plant.folder / "page.key", plant.folder / "page.pem", plant.write("users.txt", "# nobody yet")]
    for file in secrets:
        shutil.copy(file, old.etc)
    filled(old.run(PLANT + TLS, plant_txt=START_AND_LAMP))
    archive = plant.folder / "all.tar.gz"
    assert old.ask("backup", "--all", archive)["bring"] == [str(old.etc / file.name) for file in secrets]
    assert not any(file.read_bytes() in gzip.decompress(archive.read_bytes()) for file in secrets)

    text = spare.say("restore", archive)
    assert all(f"{spare.etc / file.name} (MISSING)" in text for file in secrets) and "do not load yet" in text
    assert (state_of(spare), values_of(spare)) == ((1, "stop"), [11, 22, 33])
    spare.restart()
    assert state_of(spare) == (1, "stop") and "a restore waits" in spare.say("versions")
    spare.ask("run")  # the spare's own files, and not the plant's
    for file in secrets:
        shutil.copy(file, spare.etc)
    if then == "reload":
        spare.ask("reload")
    else:
        spare.restart()
    assert (state_of(spare), values_of(spare)) == ((9, "stop"), [11, 22, 33])
    spare.daemon.set("R3000", 12)
    spare.ask("save")
    spare.ask("run")
    spare.restart()
    assert (state_of(spare), values_of(spare)[0]) == ((9, "run"), 12)


def test_a_sims_pin_stays_behind_and_is_not_lost_where_it_was(plant):
    modem = "ports: {1: {device: line, modem: {init: ['AT+CPIN=\"4711\"'], number: 0228082192}}}\n"
    old = Board(plant, "old").run(modem)
    old.configure(modem + "mqtt:\n  password: hunter2")
    old.ask("rollback")
    old.change(modem + "station: 9")
    archive = plant.folder / "all.tar.gz"
    assert "the SIM's PIN" in old.say("backup", "--all", archive)
    contents = b"".join(members_of(archive).values())
    assert b'"4711' not in contents and b"hunter2" not in contents and b"0228082192" in contents

    files, versions = old.files(), old.versions()
    assert old.ask("restore", archive)["reloaded"] and (old.files(), old.versions()) == (files, versions)

    spare = Board(plant, "spare").run()
    assert "in place of ‹secret›" in spare.say("restore", archive) and state_of(spare) == (1, "stop")
    spare.file.write_text(spare.file.read_text().replace("‹secret›", "1234"))
    spare.ask("reload")
    spare.ask("rollback", 1)
    assert modem.replace("4711", "1234") in spare.file.read_text() and state_of(spare) == (1, "stop")


def test_a_rollback_gives_up_a_restore_that_waits(plant):
    old = Board(plant, "old").run("web: {address: '127.0.0.1:0', password_file: users.txt}", users_txt="")
    spare = Board(plant, "spare").run("station: 2")
    assert not spare.ask("restore", back_up(old))["reloaded"]
    spare.ask("rollback")
    spare.ask("run")
    spare.ask("reload")
    assert state_of(spare) == (2, "run")


def test_a_damaged_or_foreign_archive_changes_nothing(plant):
    old = filled(Board(plant, "old").run(PLANT, plant_txt=START_AND_LAMP))
    archive = back_up(old)
    whole, members = archive.read_bytes(), members_of(archive)
    listing, memory = f"fbsgw-backup/files{old.etc}/plant.txt", members["fbsgw-backup/memory"]
    outside = plant.folder / "outside.lua"
    lua = b"function scan() end"
    dice = random.Random(1)
    cases = [(whole[:size], "damaged") for size in (20, len(whole) // 2, len(whole) - 1)]
    for place in [*dice.sample(range(10, len(whole) - 9), 6), len(whole) - 6, len(whole) - 1]:
        cases.append((whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1:], "damaged"))
    cases += [
        (packed({name: data for name, data in members.items() if name != listing}), "plant.txt' is missing"),
        (packed({**members, listing: b"ORG X1\nOUT Y0\n"}), "was edited"),
        (packed({**members, "fbsgw-backup/notes": b""}), "not a part of the backup"),
        (packed({"photo.jpg": b"\xFF\xD8"}), "no backup of fbsgw"),
        (gzip.compress(memory), "no tar archive"), (gzip.compress(whole), "packed twice"),
        (b"PK\3\4", "packed with zip"),
        (packed({**members, str(outside): lua}), "leads out"), (packed({**members, "a/../../b": lua}), "leads out"),
        *[(packed(members, special(kind, "fbsgw-backup/memory")), "not a plain file")
          for kind in (tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.CHRTYPE, tarfile.FIFOTYPE)],
        (packed({str(number): b"" for number in range(10001)}), "more than 10000 members"),
        (gzip.compress(bytes(1 << 20), 1) * 129, "more than 128 MiB"),
        (made_up({"/etc/fbsgw/fbsgw.yaml": f"program: {outside}".encode(), outside: lua}, memory), "lies outside"),
        (made_up({"/etc/fbsgw/fbsgw.yaml": b"program: ../../outside.lua", "/outside.lua": lua}, memory),
         "lies outside"),
        (made_up({"/etc/fbsgw/fbsgw.yaml": f"{{state_dir: {plant.folder}}}".encode()}, memory), "another state_dir"),
        (made_up({"/etc/fbsgw/fbsgw.yaml": b"statoin: 1"}, memory), "its files have errors"),
        (made_up({"/etc/fbsgw/fbsgw.yaml": b""}, memory.replace(b"[11]", b"[12]")), "'memory' cannot be used")]
    spare = Board(plant, "spare").run()
    before = spare.files()
    for data, cause in cases:
        archive.write_bytes(data)
        result = spare.daemon.ctl("restore", archive)
        assert result.returncode == 1 and cause in result.stderr, (cause, result.stderr)
    assert (spare.files(), spare.versions(), outside.exists()) == (before, {1: "runs"}, False)
    assert (state_of(spare), values_of(spare)) == ((1, "run"), [0, 0, 0])


def test_a_listing_outside_the_folder_is_restored_with_consent(plant):
    (plant.folder / "shared").mkdir()
    listing = plant.write("shared/plant.txt", START_AND_LAMP)
    archive = back_up(Board(plant, "old").run(f"ladder: {listing}\nstation: 9"))
    shutil.rmtree(listing.parent)
    spare = Board(plant, "spare").run()
    assert f"add --allow {listing.parent}" in spare.refusal("restore", archive)
    spare.ask("restore", archive, "--allow", listing.parent)
    assert (listing.read_text(), state_of(spare)) == (START_AND_LAMP, (9, "stop"))


def test_an_archive_that_is_packed_again_or_piped_restores(plant):
    old = Board(plant, "old")
    (old.etc / "Čerpadlo 1.txt").write_text(START_AND_LAMP)
    archive = back_up(filled(old.run(PLANT.replace("plant.txt", "Čerpadlo 1.txt"))))
    assert run("tar", "xzf", archive, cwd=plant.folder).returncode == 0
    spare = Board(plant, "spare").run()
    for command in ("tar cz fbsgw-backup", "tar c --format=pax -C fbsgw-backup .", f"gunzip < {archive}",
                    f"{BIN}/fbsctl --socket {old.daemon.socket} backup --all -"):
        spare.change("")
        spare.daemon.set("R3000", 0)
        result = subprocess.run(f"{command} | {BIN}/fbsctl --socket {spare.daemon.socket} restore -", shell=True,
                                cwd=plant.folder, capture_output=True, timeout=PATIENCE)
        assert result.returncode == 0, result.stderr
        assert (spare.files(), values_of(spare)) == (old.files(), [11, 22, 33])


def test_an_archive_of_format_1_restores_without_a_daemon(plant):
    spare, archive = Board(plant, "spare"), ROOT / "tests/samples/backup-format-1.tar.gz"
    assert "start fbsgwd once" in spare.without_daemon("restore", archive).stderr
    spare.run().daemon.close()
    result = spare.without_daemon("restore", archive)
    assert "it will start in STOP" in result.stdout, result.stderr
    spare.start()
    assert (state_of(spare), spare.daemon.get("R3000"), spare.versions()[7]) == ((7, "stop"), [215], "loaded")
