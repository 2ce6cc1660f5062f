"""fbsctl versions and rollback."""
import os
import re
import shutil
import time

import pytest

from gateways import START_AND_LAMP, Board, stored_version
from plant import BIN, ROOT, run, wait_for

LADDER = "ladder: plant.txt\n"
NOBODY = 65534
AS_NOBODY = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can work as another user")


def station_of(board):
    return board.daemon.status()["station"]


def test_each_other_set_of_files_that_loads_is_a_version(plant):
    board = Board(plant).run(LADDER, plant_txt=START_AND_LAMP)
    board.ask("reload")
    board.restart()
    board.change(LADDER + "station: 2")
    board.change(LADDER + "station: 2", plant_txt="ORG X1\nOUT Y0\n")
    board.configure("statoin: 3")
    assert board.daemon.ctl("reload").returncode == 1
    versions = board.ask("versions")
    assert [(one["version"], one["running"], one["changed"]) for one in versions] == [
        (1, False, []), (2, False, ["fbsgw.yaml (station)"]), (3, True, ["plant.txt"])]
    assert abs(versions[2]["time"] - time.time()) < 60
    text = board.say("versions")
    assert re.search(r"^ +3  \d{4}-\d\d-\d\d \d\d:\d\d:\d\d  runs +plant.txt$", text, re.M)
    assert "the files on the disk are not those that run" in text


def test_the_last_20_are_kept_and_the_oldest_can_be_gone_back_to(plant):
    board = Board(plant).run()
    for station in range(2, 23):
        board.change(f"station: {station}")
    assert list(board.versions()) == list(range(3, 23))
    board.configure("station: [")
    assert board.ask("rollback", 3)["kept"] == 23
    assert (station_of(board), list(board.versions())) == (3, list(range(5, 25)))


def test_broken_files_do_not_push_out_those_that_have_loaded(plant):
    board = Board(plant).run()
    board.change("station: 2")
    for attempt in range(20):
        board.configure(f"station: [{attempt}")
        board.ask("rollback")
    assert board.versions() == {1: "loaded", 2: "runs", **dict.fromkeys(range(5, 23), "never loaded")}


def test_a_rollback_takes_back_a_change_that_has_loaded_and_can_be_undone(plant):
    board = Board(plant).run(LADDER + "station: 4", plant_txt=START_AND_LAMP)
    assert "nothing to take back" in board.refusal("rollback")
    good = board.files()
    board.change(LADDER + "station: 5", plant_txt="ORG X1\nOUT Y0\n")
    bad = board.files()
    assert "version 2 has them as they were" in board.say("rollback")
    assert (board.files(), station_of(board), board.daemon.status()["state"]) == (good, 4, "run")
    assert board.ask("versions")[-1]["same_as"] == 1
    assert re.search(r"the files are rolled back to version 1, by \w+", board.say("events", "rollback"))
    board.ask("rollback", 2)
    assert (board.files(), station_of(board)) == (bad, 5)


def test_a_rollback_first_keeps_broken_files_byte_for_byte(plant):
    board = Board(plant).run()
    board.change(LADDER + "station: 2", plant_txt=START_AND_LAMP)
    good = board.files()
    board.file.write_bytes("ladder: [plant.txt\r\n".encode("utf-16"))
    (board.etc / "plant.txt").write_bytes("; Čerpadlo\r\nORG X0\r\nOUTT Y0\r\n".encode("cp1250"))
    broken = board.files()
    assert board.ask("rollback")["version"] == 2
    assert (board.files(), board.versions()) == (good, {1: "loaded", 2: "runs", 3: "never loaded"})
    assert "version 3 has errors" in board.refusal("rollback", 3)
    assert "runs on as it was" in board.say("rollback", 3, "--force")
    assert (board.files(), station_of(board)) == (broken, 2)


def test_a_rollback_brings_back_deleted_files_and_keeps_one_that_is_no_longer_named(plant):
    board = Board(plant)
    (board.etc / "parts").mkdir()
    (board.etc / "parts/meter").write_text("tags: [{name: a, holding: 0}]")
    board.run("ladder: old.txt\nports: {2: {device: line}}\n"
              "devices: [{name: m, port: 2, station: 1, profile: meter}, {name: n, port: 2, station: 2, "
              "profile: parts/meter}]", meter="tags: [{name: a, holding: 0}]", old_txt=START_AND_LAMP)
    first = board.files()
    board.change("")
    shutil.rmtree(board.etc / "parts")
    (board.etc / "meter").unlink()
    (board.etc / "old.txt").write_text("work in progress")
    kept = board.ask("rollback")["kept"]
    assert board.files() == first
    board.ask("rollback", kept)
    assert (board.etc / "old.txt").read_text() == "work in progress"


def test_a_version_whose_password_file_is_gone_changes_nothing(plant):
    board = Board(plant).run("web: {address: '127.0.0.1:0', password_file: users.txt}", users_txt="")
    board.change("")
    (board.etc / "users.txt").unlink()
    assert "users.txt" in board.refusal("rollback")


def test_modes_and_links_stay(plant):
    board = Board(plant)
    listing = plant.write("elsewhere.txt", START_AND_LAMP)
    (board.etc / "plant.txt").symlink_to(listing)
    board.run(LADDER)
    board.change(LADDER + "station: 2", plant_txt="ORG X1\nOUT Y0\n")
    listing.chmod(0o604)
    board.file.chmod(0o660)
    board.ask("rollback")
    assert (board.etc / "plant.txt").is_symlink() and listing.read_text() == START_AND_LAMP
    assert [file.stat().st_mode & 0o777 for file in (listing, board.file)] == [0o604, 0o660]


def test_a_listing_outside_the_folder_needs_consent_unless_it_runs(plant):
    listing = plant.write("shared.txt", START_AND_LAMP)
    board = Board(plant).run(f"ladder: {listing}")
    listing.unlink()
    assert board.ask("rollback")["written"] == [str(listing)]
    board.change("station: 2")
    listing.write_text("ORG X1\nOUT Y0\n")
    assert f"add --allow {plant.folder}" in board.refusal("rollback")
    board.ask("rollback", "--allow", plant.folder)
    assert listing.read_text() == START_AND_LAMP


def test_a_password_file_is_safe_also_while_the_configuration_is_broken(plant):
    board = Board(plant).run("web: {address: '127.0.0.1:0', password_file: users.txt}", users_txt="")
    board.ask("versions")
    (board.state / "versions/2").write_bytes(stored_version(
        board.file, {board.file: b"program: users.txt", board.etc / "users.txt": b"function scan() end"}))
    board.configure("web: [")
    assert "password file" in board.refusal("rollback", 2)


@pytest.mark.parametrize("path, cause", [
    ("{outside}/new.lua", "lies outside"), ("{etc}/../../outside/new.lua", "no full and plain path"),
    ("{etc}/door/new.lua", "lies outside"), ("{etc}/ca.pem", "lies outside"), ("{etc}/users.txt", "password file")])
def test_a_made_up_version_cannot_write_elsewhere(plant, path, cause):
    board = Board(plant).run("web: {address: '127.0.0.1:0', password_file: users.txt}", users_txt="")
    outside = plant.folder / "outside"
    outside.mkdir()
    (outside / "ca.pem").write_text("theirs")
    (board.etc / "door").symlink_to(outside)
    (board.etc / "ca.pem").symlink_to(outside / "ca.pem")
    path = path.format(outside=outside, etc=board.etc)
    board.ask("versions")
    (board.state / "versions/2").write_bytes(
        stored_version(board.file, {board.file: f"program: {path}".encode(), path: b"function scan() end"}))
    assert cause in board.refusal("rollback", 2, "--force")
    assert {file.name: file.read_text() for file in outside.iterdir()} == {"ca.pem": "theirs"}


def test_a_link_in_place_of_the_versions_is_not_written_through(plant):
    board = Board(plant).run()
    board.ask("versions")
    moved = (board.state / "versions").rename(plant.folder / "moved")
    (board.state / "versions").symlink_to(moved)
    board.configure("station: [")
    assert "no link" in board.refusal("rollback")
    assert os.listdir(moved) == ["1"]


def test_a_damaged_version_is_named_and_hides_no_other(plant):
    board = Board(plant).run()
    board.change("station: 2")
    board.change("station: 3")
    board.ask("versions")
    file = board.state / "versions/2"
    file.write_bytes(file.read_bytes().replace(b"station: 2", b"station: 6"))
    assert board.versions() == {1: "loaded", 2: "damaged", 3: "runs"}
    assert "version 2 cannot be used" in board.refusal("rollback")
    assert "there is no version 9" in board.refusal("rollback", 9)
    assert "not a version's number" in board.refusal("rollback", "last")
    board.ask("rollback", 1)
    assert (station_of(board), board.versions()[4]) == (1, "runs")


def test_a_version_of_format_1_is_gone_back_to_also_from_another_folder(plant):
    board = Board(plant)
    (board.state / "versions").mkdir(parents=True)
    shutil.copy(ROOT / "tests/samples/version-format-1", board.state / "versions/7")
    board.run().ask("rollback")
    assert (station_of(board), board.files()["plant.txt"]) == (7, b"ORG NOT X0\nOUT M5\n")
    assert board.ask("versions")[0]["time"] == 1766500000


def test_a_rollback_needs_no_daemon(plant):
    board = Board(plant).run("station: 4")
    assert "a daemon uses" in run(BIN / "fbsctl", "--socket", plant.folder / "other.sock", "rollback", "--config",
                                  board.file, env={**plant.environment, "STATE_DIRECTORY": str(board.state)}).stderr
    board.daemon.close()
    board.configure("station: [")
    assert "--config" in board.daemon.ctl("rollback").stderr
    assert "the daemon does not run" in board.without_daemon("versions").stdout
    assert "fbsgw.yaml:" in board.without_daemon("diff").stderr
    assert "systemctl restart" in board.without_daemon("rollback").stdout
    assert station_of(board.start()) == 4


def test_files_that_are_half_replaced_never_run(plant):
    board = Board(plant).run(LADDER, plant_txt=START_AND_LAMP)
    board.change(LADDER + "station: 2", plant_txt="ORG X1\nOUT Y0\n")
    second = board.files()
    # The first rename is the mark's, and the second the configuration's.
    run("strace", "-o", plant.folder / "calls", "-e", "inject=rename,renameat,renameat2:signal=KILL:when=3",
        BIN / "fbsctl", "--socket", board.daemon.socket, "rollback")
    assert [board.files()[name] == second[name] for name in ("fbsgw.yaml", "plant.txt")] == [False, True]
    assert "has not finished" in board.daemon.ctl("reload").stderr
    board.restart()
    status = board.daemon.status()
    assert (status["station"], status["state"]) == (2, "stop") and "has not finished" in status["start_error"]
    board.ask("rollback", 1)
    assert (station_of(board), board.files()["plant.txt"]) == (1, START_AND_LAMP.encode())
    assert sorted(board.files()) == ["fbsgw.yaml", "plant.txt"]


def test_without_a_state_dir_the_message_says_what_to_do(plant):
    gateway = plant.daemon("")
    for words in ["versions"], ["diff"], ["rollback"], ["backup", "--all", plant.folder / "all.tar.gz"]:
        assert "add a line such as 'state_dir: state'" in gateway.ctl(*words).stderr


@as_root
def test_root_keeps_each_owner_and_another_user_is_told_to_use_sudo(plant):
    board = Board(plant)
    board.state.mkdir()
    for folder in plant.folder, board.state, board.etc:
        os.chown(folder, NOBODY, NOBODY)
    board.configure(LADDER, plant_txt=START_AND_LAMP)
    board.start(AS_NOBODY)
    os.chown(board.etc, 0, 0)  # now that the socket is made
    os.chown(board.etc / "plant.txt", 1234, 4321)
    board.configure(LADDER + "station: [", plant_txt="ORG X1")
    before = board.files()
    assert "use sudo" in run(*AS_NOBODY, BIN / "fbsctl", "--socket", board.daemon.socket, "rollback").stderr
    assert (board.files(), board.versions()) == (before, {1: "runs"})
    assert f"add --config {board.file}" in board.refusal("rollback")
    board.ask("rollback", "--config", board.file)
    files = board.etc / "plant.txt", board.file, board.state / "versions/2"
    assert [(file.stat().st_uid, file.stat().st_gid) for file in files] == [(1234, 4321), (0, 0), (NOBODY, NOBODY)]


@as_root
def test_root_does_not_write_elsewhere_on_the_word_of_another_users_daemon(plant):
    board = Board(plant)
    for folder in plant.folder, board.etc.parent, board.etc:
        os.chown(folder, NOBODY, NOBODY)
    listing = plant.write("shared.txt", START_AND_LAMP)
    board.configure(f"ladder: {listing}")
    board.start(AS_NOBODY)
    listing.write_text("ORG X1")
    assert "add --allow" in board.refusal("rollback", "--config", board.file)


def test_save_also_writes_the_samples(plant):
    board = Board(plant).run("save_interval: 1h\nrecorder: {tags: [cpu.level]}\ntags: [{name: level, address: R3000}]")
    wait_for(lambda: board.daemon.status()["recorder"]["saves"] > 0)
    board.daemon.set("R3000", 4711)
    board.ask("save")
    board.daemon.kill()
    for in_ram in plant.folder.glob("fbsgw-*"):  # as a power cut does
        in_ram.unlink()
    assert ",4711" in board.start().say("export", "level")
