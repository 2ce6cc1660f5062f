"""The arm64 package's life on an emulated board, from installing to purging. The tests run in order, on one board."""
import json
import os
import pathlib
import re
import subprocess
import termios

import pytest

from board import DEVICES, PACKAGE, Board
from certificates import Authority
from plant import ROOT, fatek, mbap, mbpoll, run, temporary_plant

# TCGETS2, since stty knows only the standard speeds.
READ_BACK = r"""
perl -MFcntl -e 'sysopen(T, $ARGV[0], O_RDONLY | O_NOCTTY | O_NONBLOCK) or die; $s = "\0" x 44;
    ioctl(T, 0x802C542A, $s) or die; ($c, $speed) = unpack("x8 L x28 L", $s);
    $parity = $c & 0400 ? qw(E O S M)[($c >> 9 & 1) + ($c >> 29 & 2)] : "N";
    print $speed, " ", 5 + ($c >> 4 & 3), $parity, $c & 0100 ? 2 : 1' """
LATENCY_TIMER = "/sys/bus/usb-serial/devices/ttyUSB0/latency_timer"

DRIVING = f"""
ports: {{2: {{device: {DEVICES["uart"]}, line: 19200 8N1, timeout: 2s}}}}
devices: [{{name: rack, port: 2, station: 5, every: 200ms}}]
io: [{{outputs: R3904, device: rack, holding: 0}}]
"""
RECORDING = """
tags: [{name: level, address: D20, writable: true}]
recorder: {tags: [level]}
alarms: [{name: high, when: level > 80, text: The tank is full}]
"""
# R3000 is not retentive, so only a ladder that runs can have filled it.
COPYING = "ORG SHORT / FUN 08 S: {} D: R3000\n"


@pytest.fixture(scope="module")
def board():
    with temporary_plant() as bench:
        yield Board(bench)


@pytest.fixture
def plant():
    """For the peers of one test."""
    with temporary_plant() as peers:
        yield peers


def polling(device):
    return f"""
ports: {{2: {{device: {device}, line: 19200 8N1, timeout: 2s}}}}
instructions:
  - {{type: m-bus, port: 2, every: 200ms, table: [{{station: 5, read: 400001, into: R100, count: 3, ok: M200}}]}}
"""


def close_ports(board):
    board.load("ports: {}")
    board.await_output("ls -l /proc/$(pidof fbsgwd)/fd | grep -Eq '/dev/(tty|plc|hvc)' || echo closed", "closed")


def put_tls_files(board, plant):
    Authority(plant).issue("gw")
    board.run("mkdir /etc/fbsgw/tls")
    for name in "ca.pem", "gw.pem", "gw.key":
        board.put(f"/etc/fbsgw/tls/{name}", (plant.folder / name).read_bytes())
    board.put("/etc/fbsgw/tls/users", run("htpasswd", "-nbB", "anna", "secret").stdout.encode())
    board.run("cd /etc/fbsgw/tls; chgrp fbsgw *; chmod 640 *")


def test_as_installed_it_runs_and_opens_nothing_but_its_control_socket(board):
    board.put("/root/fbsgw.deb", PACKAGE.read_bytes())
    board.run("systemctl disable --now mosquitto")
    board.run("dpkg --install /root/fbsgw.deb")
    assert [board.service(name) for name in ("ActiveState", "StatusText")] == ["active", "station 1 in RUN"]
    process = board.service("MainPID")
    user, groups = board.run(f"ps -o user=,supgrp= {process}").split()
    assert (user, set(groups.split(","))) == ("fbsgw", {"dialout", "fbsgw", "gpio"})
    assert "/dev/tty" not in board.run(f"ls -l /proc/{process}/fd")
    assert board.run("cat /proc/net/{tcp,udp}{,6} | grep -v local_address || true") == ""
    assert float(re.search(r"level for fbsgw.service: (\S+)", board.run("systemd-analyze security fbsgw"))[1]) <= 2.0


def test_the_version_names_the_release_and_follows_the_versions_before_it(board):
    version = board.run("dpkg-query --show --showformat '${Version}' fbsgw")
    release = int(board.run(". /etc/os-release; echo $VERSION_ID"))
    assert version.endswith(f"+deb{release}")
    for earlier in "0.1.0", version.replace(f"+deb{release}", f"+deb{release - 1}"):
        board.run(f"dpkg --compare-versions {earlier} lt {version}")


@pytest.mark.parametrize("line, device", [("usb", "/dev/ttyUSB0"), ("uart", "/dev/ttyS0")])
def test_the_readme_leads_to_a_value_that_is_polled_and_served(board, plant, line, device):
    plant.libmodbus_slave(board.folder / line, 5)
    yaml = re.search("```yaml\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    board.load("memory: {R100: [0, 0]}\n")  # or the values of the last test would pass
    board.load(yaml.replace("/dev/ttyUSB0", device))
    assert board.status()["ports"][0]["device"] == device
    board.await_output("fbsctl get M200 R100 2", "M200 = 1\nR100 = 2001\nR101 = 2000")
    reply = mbap(1, 1, "03 04 07D1 07D0")
    assert board.ask_tcp(1502, mbap(1, 1, "03 0064 0002"), len(reply)) == reply


@pytest.mark.parametrize("line", DEVICES)
def test_it_polls_a_libmodbus_slave(board, plant, line):
    plant.libmodbus_slave(board.folder / line, 5)
    board.load(polling(DEVICES[line]))
    board.run("fbsctl set R100 0 0 0")
    board.await_output("fbsctl get R102", "R102 = 1002")


@pytest.mark.parametrize("line", DEVICES)
def test_it_answers_mbpoll_and_then_in_7e1_at_a_speed_of_its_own(board, plant, line):
    board.load(f"ports: {{1: {{device: {DEVICES[line]}, line: 19200 8N1, protocol: modbus-rtu}}}}")
    board.run("fbsctl set R0 42")
    host = plant.open(board.folder / line)
    termios.tcflush(host.descriptor, termios.TCIFLUSH)  # the polls that no slave was there to read
    assert mbpoll("-m", "rtu", "-P", "none", board.folder / line) == [42]
    board.load(f"ports: {{1: {{device: {DEVICES[line]}, line: 14400 7E1}}}}")
    board.await_output(READ_BACK + DEVICES[line], "14400 7E1")
    host.ask(fatek("014601R00000"), fatek("01460002A"))


@pytest.mark.parametrize("line, setting", [("uart", "300 8M1"), ("uart", "9600 7S2"), ("usb", "1000000 8O1")])
def test_a_rare_setting_reaches_the_driver_and_the_old_one_comes_back(board, line, setting):
    close_ports(board)
    before = board.run(f"stty -F {DEVICES[line]} sane 1200; stty -F {DEVICES[line]} -a")
    board.load(f"ports: {{1: {{device: {DEVICES[line]}, line: {setting}}}}}")
    board.await_output(READ_BACK + DEVICES[line], setting)
    close_ports(board)
    board.await_output(f"stty -F {DEVICES[line]} -a", before)


def test_the_ftdi_latency_timer_is_1_ms_only_while_the_port_is_open(board):
    close_ports(board)
    board.run(f"echo 16 >{LATENCY_TIMER}")
    board.load(polling(DEVICES["usb"]))
    board.await_output(f"echo $(<{LATENCY_TIMER}) ms", "1 ms")
    board.run("systemctl stop fbsgw")
    assert board.run(f"cat {LATENCY_TIMER}; systemctl start fbsgw") == "16"


def test_low_latency_false_leaves_the_ftdi_latency_timer_alone(board):
    close_ports(board)
    board.load(f"ports: {{1: {{device: {DEVICES['usb']}, line: 4800 8N1, low_latency: false}}}}")
    board.await_output(READ_BACK + DEVICES["usb"], "4800 8N1")
    assert board.run(f"cat {LATENCY_TIMER}") == "16"


def test_a_node_with_another_name_works_as_in_a_container(board, plant):
    plant.libmodbus_slave(board.folder / "uart", 5)
    close_ports(board)
    board.run("cp -a /dev/ttyS0 /dev/plc; fbsctl set R102 0")
    board.await_output("fbsctl probe /dev/plc 5 400003", "400003 = 1002")
    board.load(polling("/dev/plc"))
    board.await_output("fbsctl get R102", "R102 = 1002")


def test_a_tty_without_line_settings_or_modem_lines_works(board, plant):
    plant.libmodbus_slave(board.folder / "virtio", 5)
    close_ports(board)
    with board.virtio_console() as device:
        board.run("fbsctl set R102 0")
        board.load(polling(device))
        board.await_output("fbsctl get R102", "R102 = 1002")
        board.await_output("journalctl -u fbsgw", "its driver has no line settings")
        close_ports(board)


def test_fbsctl_lists_the_devices_and_probes_and_scans_through_both_drivers(board, plant):
    for line in DEVICES:
        plant.libmodbus_slave(board.folder / line, 5)
    board.load(polling(DEVICES["usb"]))
    listed = board.run("fbsctl ports")
    for words in "/dev/ttyS0  free", "/dev/ttyUSB0  held by fbsgwd as port 2", "USB 0403:6001", DEVICES["usb"]:
        assert words in listed
    for device in DEVICES.values():
        board.await_output(f"fbsctl probe {device} 5 400024", "400024 = 1023")  # 03FFH, which the kernel would mark
        assert "{station: 5, read: 400001" in board.run(f"fbsctl scan {device} --stations 5 --timeout 2s")


def test_a_getty_or_a_lock_file_is_named_as_the_cause_and_the_port_opens_once_it_is_gone(board, plant):
    board.load(polling(DEVICES["uart"]))
    board.run("systemctl start serial-getty@ttyS0")  # after the daemon, as it may at boot
    board.await_output("fbsctl status", "a getty holds it")
    board.await_output("fbsctl ports", "held by agetty")
    assert "a getty holds it" in board.attempt("systemctl restart fbsgw; fbsctl status")[1]
    board.run("echo '         1' >/run/lock/LCK..ttyS0; systemctl mask --now serial-getty@ttyS0")
    board.await_output("fbsctl status", "process 1, as /run/lock/LCK..ttyS0 says")
    plant.libmodbus_slave(board.folder / "uart", 5)
    board.run("rm /run/lock/LCK..ttyS0")
    board.await_output("fbsctl get M200", "M200 = 1")


def test_the_adapter_can_be_unplugged_and_plugged_in_again(board, plant):
    plant.libmodbus_slave(board.folder / "usb", 5)
    board.load(polling(DEVICES["usb"]))
    board.await_output("fbsctl get M200", "M200 = 1")
    board.unplug_adapter()
    board.await_output("fbsctl get M200", "M200 = 0")
    board.await_output("systemctl status fbsgw", "DEGRADED; port 2: it does not exist")
    assert "port 2" in board.run("journalctl -u fbsgw -p err")
    assert "is reloaded" not in board.run("journalctl -u fbsgw -p warning")
    # The driver is loaded after the service has started, as on a board that boots without its adapter.
    board.run("modprobe -r ftdi_sio usbserial; systemctl restart fbsgw")
    for _ in range(2):
        board.plug_in_adapter()
        board.await_output("fbsctl get M200", "M200 = 1")
        assert not board.status()["degraded"]
        board.unplug_adapter()
        board.await_output("fbsctl get M200", "M200 = 0")


def test_tls_passwords_and_mqtt_work_in_the_sandbox_with_secrets_that_others_cannot_read(board, plant):
    put_tls_files(board, plant)
    board.run("mkdir /etc/systemd/system/fbsgw.service.d")
    board.put("/etc/systemd/system/fbsgw.service.d/secret.conf", b"[Service]\nLoadCredential=mqtt:/root/mqtt\n")
    board.put("/root/broker.conf", b"user root\nlistener 8883 127.0.0.1\npassword_file /root/passwords\n"
              b"certfile /etc/fbsgw/tls/gw.pem\nkeyfile /etc/fbsgw/tls/gw.key\n")
    board.configure("""
tags: [{name: count, address: R30}]
web: {address: 8443, password_file: tls/users, tls: {cert_file: tls/gw.pem, key_file: tls/gw.key}}
mqtt: {broker: "mqtts://127.0.0.1", ca_file: tls/ca.pem, prefix: gw, username: gw, password_file: mqtt, history: true}
""")
    board.run("echo word >/root/mqtt; chmod 600 /root/mqtt\n"
              "systemctl daemon-reload; systemctl restart fbsgw; fbsctl set R30 21; fbsctl set R30 22")
    process = board.service("MainPID")
    board.run(f"kill -KILL {process}")
    board.await_output(f"[ ! -e /proc/{process} ] && fbsctl status", "history: 4 records wait")
    board.run("mosquitto_passwd -c -b /root/passwords gw word\n"
              "systemd-run --unit broker mosquitto -c /root/broker.conf")
    board.await_output("mosquitto_sub -h 127.0.0.1 -p 8883 --cafile /etc/fbsgw/tls/ca.pem -u gw -P word "
                       "-v -t 'gw/value/#' -C 1 -W 20", "gw/value/cpu/count 22")
    board.await_output("fbsctl status", "history: 0 records wait")
    board.run("systemctl reload fbsgw; fbsctl reload")
    metrics = board.run("curl --cacert /etc/fbsgw/tls/ca.pem -u anna:secret https://127.0.0.1:8443/metrics")
    assert "fbsgw_mqtt_up 1" in metrics
    assert board.run("journalctl -u fbsgw | grep -c status=31/SYS || true") == "0"
    close_ports(board)
    board.run("systemctl stop broker; rm -r /etc/fbsgw/tls /etc/systemd/system/fbsgw.service.d\n"
              "systemctl daemon-reload; systemctl restart fbsgw")


def test_systemctl_reload_binds_ports_502_and_500_and_refuses_a_bad_file(board):
    process = board.service("MainPID")
    board.put("/etc/fbsgw/logic.lua", b"function scan() R[3000] = 77 end")
    board.configure("program: logic.lua\n"
                    "listen: [{protocol: modbus-tcp, address: 502}, {protocol: fatek-udp, address: 500}]")
    board.run("systemctl reload fbsgw")
    board.await_output("fbsctl get R3000", "R3000 = 77")
    board.configure("station: 0")
    assert board.attempt("systemctl reload fbsgw")[0] != 0
    assert [listener["state"] for listener in board.status()["listeners"]] == ["listening", "listening"]
    assert board.service("MainPID") == process


def test_with_a_bad_file_it_starts_in_stop_from_the_last_good_files(board):
    board.run("systemctl restart fbsgw")
    status = board.status()
    assert (status["state"], status["degraded"]) == ("stop", True)
    assert "fbsgw.yaml:1:10:" in status["start_error"]
    assert [listener["state"] for listener in status["listeners"]] == ["listening", "listening"]


def test_after_a_crash_the_last_good_files_go_on_in_run(board):
    process = board.service("MainPID")
    board.run(f"fbsctl run; kill -KILL {process}")
    board.await_output(f"[ ! -e /proc/{process} ] && fbsctl status", "LAST GOOD FILES")
    assert board.status()["state"] == "run"


def test_without_the_last_good_files_a_bad_file_is_not_tried_again_and_again(board):
    board.run("systemctl stop fbsgw; rm /var/lib/fbsgw/last-good-files")
    assert board.attempt("systemctl start fbsgw")[0] != 0
    assert [board.service(name) for name in ("ActiveState", "ExecMainStatus")] == ["failed", "78"]
    assert "fbsgw.yaml:1:10:" in board.run("journalctl -u fbsgw -p err")
    board.configure("save_interval: 1h\n")
    board.run("systemctl restart fbsgw")
    status = board.status()
    assert (status["state"], status["start_error"]) == ("run", None)


@pytest.mark.parametrize("signal, value", [("KILL", 11), ("STOP", 12)])
def test_a_killed_or_frozen_daemon_is_restarted_with_its_memory(board, signal, value):
    process = board.service("MainPID")
    board.run(f"fbsctl set R10 {value}; kill -{signal} {process}")
    board.await_output(f"[ ! -e /proc/{process} ] && fbsctl get R10", f"R10 = {value}")
    assert ("Watchdog timeout" in board.run("journalctl -u fbsgw")) == (signal == "STOP")


def test_memory_outlasts_a_reboot(board):
    board.run("fbsctl set R2999 13 14")
    board.reboot()
    assert board.run("fbsctl get R2999 2") == "R2999 = 13\nR3000 = 0"


def test_stop_outlasts_a_restart_and_a_reboot(board):
    board.run("fbsctl stop; systemctl restart fbsgw; ls /var/lib/fbsgw/run-state")
    assert board.status()["state"] == "stop"
    board.reboot()
    assert board.status()["state"] == "stop"
    board.run("fbsctl run; systemctl restart fbsgw; test ! -e /var/lib/fbsgw/run-state")
    assert board.status()["state"] == "run"


def test_a_stop_ends_in_time_though_an_output_cannot_confirm_its_safe_value(board):
    assert board.service("TimeoutStopUSec") == "15s"
    board.load(DRIVING)
    board.run("systemctl stop fbsgw")
    assert [board.service(name) for name in ("Result", "ExecMainStatus")] == ["success", "0"]
    board.await_output("journalctl -u fbsgw -p err", "have not confirmed their safe values")
    board.configure("ports: {}")
    board.run("systemctl start fbsgw")


def test_memory_outlasts_a_power_cut_in_the_midst_of_saving(board):
    board.put("/etc/fbsgw/logic.lua", b"function scan() R[20] = R[20] + 1; F[8000] = R[20] end")
    for value in (15, 16, 17):
        board.load("program: logic.lua\nsave_interval: 100ms\n")
        board.configure("# edited\n")
        board.run(f"sync; fbsctl set D11 {value}")
        board.await_output("cat /var/lib/fbsgw/memory.previous", f"D11: [{value}]")
        board.cut_power()
        board.power_on()
        assert board.status()["store"]["damage"] is None
        kept, count, copy = re.findall(r"= (\d+)", board.run("fbsctl get D11 R20 F8000"))
        assert (kept, count) == (str(value), copy)


def test_a_read_only_disk_degrades_the_status_and_stops_nothing(board):
    """It takes a second mount, since the recorder's open files keep the first from becoming read-only."""
    mount = f"nsenter --mount --target {board.service('MainPID')} mount /var/lib/fbsgw"
    board.run(f"touch /var/lib/fbsgw/memory.partial; {mount} /var/lib/fbsgw -o bind,ro; fbsctl set R12 18")
    assert "Read-only file system" in board.attempt("fbsctl save")[1]
    assert board.status()["degraded"]
    board.run(f"{mount} -o remount,bind,rw; fbsctl save")
    assert not board.status()["degraded"]


def test_the_recorder_and_an_alarm_outlast_a_restart(board):
    board.load(RECORDING)
    board.run("fbsctl set D20 90; fbsctl set D20 40; systemctl restart fbsgw")
    alarm = board.ask("alarms")["high"]
    assert (alarm["active"], alarm["acknowledged"]) == (False, False)
    assert board.ask("ack high")["high"]["acknowledged"]
    events = [json.loads(line) for line in board.run("fbsctl --json events high").splitlines()]
    assert [event["by"] for event in events] == [None, None, "root"]
    levels = [row.split(",")[-1] for row in board.run("fbsctl export cpu.level --since 1h").splitlines()]
    assert levels[levels.index("90") + 1] == "40"
    recorder = board.status()["recorder"]
    assert (recorder["state"], recorder["repairs"], board.service("NRestarts")) == ("ok", 0, "0")


def test_an_operator_sets_a_tag_from_the_page_over_tls_and_cannot_stop_the_cpu(board, plant):
    def post(**command):
        return board.run("curl --silent --cacert /etc/fbsgw/tls/ca.pem -u anna:secret -o /dev/null -w '%{http_code}' "
                         f"-H 'Content-Type: application/json' -d '{json.dumps(command)}' "
                         "https://127.0.0.1:8443/api/command")

    put_tls_files(board, plant)
    board.load(RECORDING + "web: {address: 8443, password_file: tls/users, operators: [anna],\n"
                           "      tls: {cert_file: tls/gw.pem, key_file: tls/gw.key}}\n")
    assert [post(command="set", tag="cpu.level", value=55), post(command="stop")] == ["200", "403"]
    assert (board.ask("get D20"), board.status()["state"]) == ({"D20": 55}, "run")
    assert "40 -> 55, by anna" in board.run("fbsctl events cpu.level")
    board.load(RECORDING)
    board.run("rm -r /etc/fbsgw/tls")


def test_diff_shows_a_change_and_only_root_can_roll_it_back(board):
    board.put("/etc/fbsgw/copy.txt", COPYING.format(1).encode())
    board.load(RECORDING + "ladder: copy.txt\n")
    board.put("/etc/fbsgw/copy.txt", COPYING.format(2).encode())
    assert [(change["file"], change["place"]) for change in board.ask("diff")["changes"]] == [("copy.txt", "N0000")]
    board.run("fbsctl reload")
    board.await_output("fbsctl get R3000", "R3000 = 2")
    status, refusal = board.attempt("setpriv --reuid nobody --regid fbsgw --clear-groups fbsctl rollback")
    assert status != 0 and "use sudo" in refusal
    assert board.ask("rollback")["written"] == ["/etc/fbsgw/copy.txt"]
    board.await_output("fbsctl get R3000", "R3000 = 1")
    assert board.run("cd /etc/fbsgw; cat copy.txt; stat -c '%U %a' copy.txt") == COPYING.format(1) + "root 644"
    assert board.run("find /var/lib/fbsgw ! -user fbsgw") == ""


def test_a_whole_backup_is_restored_on_a_board_that_has_only_the_package(board):
    files = "cat /etc/fbsgw/fbsgw.yaml /etc/fbsgw/copy.txt"
    before, versions = board.run(files), board.ask("versions")
    board.run("fbsctl set R14 20; fbsctl backup --all /root/plant.tar.gz")
    board.run("dpkg --purge fbsgw; rm -r /etc/fbsgw; dpkg --install /root/fbsgw.deb")
    assert board.ask("get R14") == {"R14": 0}
    assert board.ask("restore /root/plant.tar.gz")["reloaded"]
    assert (board.run(files), board.ask("get R14"), board.status()["state"]) == (before, {"R14": 20}, "stop")
    assert board.ask(f"diff {versions[-2]['version']}")["changes"][0]["file"] == "copy.txt"
    assert board.run("find /var/lib/fbsgw ! -user fbsgw") == ""
    board.run("systemctl restart fbsgw")
    assert (board.ask("get R14 R3000"), board.status()["state"]) == ({"R14": 20, "R3000": 0}, "stop")
    board.run("fbsctl run")
    board.await_output("fbsctl get R3000", "R3000 = 1")


def earlier_package(plant):
    """A real one if it is given, or else this one with a lower version."""
    if given := os.environ.get("FBSGW_EARLIER_PACKAGE"):
        return pathlib.Path(given)
    tree, earlier = plant.folder / "tree", plant.folder / "earlier.deb"
    subprocess.run(["dpkg-deb", "--raw-extract", PACKAGE, tree], check=True)
    control = tree / "DEBIAN/control"
    control.write_text(re.sub("^Version: .*", r"\g<0>~earlier", control.read_text(), flags=re.MULTILINE))
    subprocess.run(["dpkg-deb", "--root-owner-group", "--build", tree, earlier], check=True)
    return earlier


def test_an_upgrade_keeps_the_edited_files_the_memory_and_the_history_that_waits(board, plant):
    """Up to the upgrade, it uses only what version 0.2.0 has."""
    start_broker = "systemd-run --collect --unit broker mosquitto -c /root/broker.conf"
    subscribe = "mosquitto_sub -h 127.0.0.1 -p 1883 -t gw/history -q 1 -c -i historian"
    yaml = ("station: 7\nladder: copy.txt\ntags: [{name: count, address: R30}]\n"
            "mqtt: {broker: 'mqtt://127.0.0.1:1883', prefix: gw, history: true}\n")

    def waiting_records():
        return board.status()["mqtt"]["history"]["records"]

    def count_to(value):
        before = waiting_records()
        board.run(f"fbsctl set R30 {value}")
        board.await_output("fbsctl status", f"history: {before + 1} records wait")

    # The broker keeps the subscription while it is down.
    board.put("/root/broker.conf", b"user root\nlistener 1883 127.0.0.1\nallow_anonymous true\n"
              b"persistence true\npersistence_location /root/\n")
    board.run(start_broker)
    board.await_output(f"{subscribe} -E && echo subscribed", "subscribed")
    board.put("/root/earlier.deb", earlier_package(plant).read_bytes())
    board.run("systemctl stop broker; dpkg --purge fbsgw; dpkg --install /root/earlier.deb")
    board.put("/etc/fbsgw/copy.txt", COPYING.format("R13").encode())
    board.load(yaml)
    board.await_output("fbsctl status", "history: 1 records wait")
    for value in 1, 2, 3:
        count_to(value)
    process = board.service("MainPID")

    board.run("fbsctl set R13 19; dpkg --force-confold --install /root/fbsgw.deb")
    assert board.service("MainPID") not in (process, "0")
    status = board.status()
    assert board.run("dpkg-query --show --showformat '${Version}' fbsgw").startswith(status["version"])
    assert (status["station"], status["state"], status["start_error"]) == (7, "run", None)
    assert board.run("cd /etc/fbsgw; cat fbsgw.yaml copy.txt") == (yaml + COPYING.format("R13")).strip()
    assert board.ask("get R13 R3000") == {"R13": 19, "R3000": 19}
    board.await_output("fbsctl status", "history: 5 records wait")  # each start records the present value
    count_to(4)
    board.run(start_broker)
    board.await_output("fbsctl reload; fbsctl status", "history: 0 records wait")
    records = [json.loads(line) for line in board.run(f"{subscribe} -C 6 -W 60").splitlines()]
    assert [(record["seq"], record["values"]["count"]) for record in records] == [*enumerate([0, 1, 2, 3, 3, 4], 1)]
    board.run("systemctl stop broker")


def test_an_upgrade_leaves_a_daemon_with_outputs_running(board, plant):
    plant.libmodbus_slave(board.folder / "uart", 5)
    board.load(DRIVING)
    output = f"fbsctl probe {DEVICES['uart']} 5 400001"
    board.run("fbsctl set R3904 21")
    board.await_output(output, "400001 = 21")
    process = board.service("MainPID")
    printed = board.run("dpkg --force-confold --install /root/fbsgw.deb")
    assert "NOT restarted: it drives outputs" in printed and "systemctl restart fbsgw" in printed
    assert board.service("MainPID") == process
    board.await_output(output, "400001 = 21")
    board.run("ls /etc/needrestart/conf.d/fbsgw.conf; systemctl stop fbsgw")
    board.await_output(output, "400001 = 0")


def test_an_upgrade_starts_a_stopped_service_only_if_it_is_enabled(board):
    for choice, state in ("disable", "inactive"), ("enable", "active"):
        printed = board.run(f"systemctl {choice} fbsgw; dpkg --force-confold --install /root/fbsgw.deb")
        assert board.service("ActiveState") == state and "NOT restarted" not in printed


def test_removing_keeps_the_file_and_the_memory_and_purging_leaves_nothing(board):
    board.run("rm -f /etc/fbsgw/{logic.lua,copy.txt}; dpkg --remove fbsgw\n"
              "ls /etc/fbsgw/fbsgw.yaml /var/lib/fbsgw/{memory,recorder.db}")
    assert board.attempt("pgrep fbsgwd")[0] == 1
    board.run("dpkg --purge fbsgw")
    assert board.run("find /etc /run/fbsgw* /usr /var/lib -name '*fbs[gc]*' 2>/dev/null || true") == ""
