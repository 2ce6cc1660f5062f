"""The demo, as a user runs it."""
import base64
import itertools
import json
import os
import re
import shlex
import signal
import socket
import struct
import subprocess
import urllib.error
import urllib.request

import pytest

from plant import BIN, PATIENCE, ROOT, run

DEMO = ROOT / "config" / "demo" / "start"
ROW = r"\d\d:\d\d:\d\d  [ \d]{3} cm #* +"


class Demo:
    def __init__(self, plant):
        self.folder = plant.folder
        self.process = plant.start(DEMO, BIN, env={**os.environ, "TMPDIR": str(plant.folder)}, stdout=subprocess.PIPE,
                                   text=True, start_new_session=True,
                                   preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        plant.keep(self)
        self.greeting = "".join(itertools.takewhile(lambda line: not line.startswith("time "), self.process.stdout))

    def await_row(self, pattern):
        rows = []
        for row in itertools.islice(self.process.stdout, 30):  # one a second
            if re.search(pattern, row):
                return
            rows.append(row)
        pytest.fail(f"no row has {pattern}: {rows}")

    def command(self, password, **request):
        site = re.search(r"http://[\d.:]+", self.greeting)[0]
        headers = {"Authorization": "Basic " + base64.b64encode(f"demo:{password}".encode()).decode(),
                   "Content-Type": "application/json"}
        post = urllib.request.Request(f"{site}/api/command", json.dumps(request).encode(), headers)
        with urllib.request.urlopen(post, timeout=PATIENCE) as reply:
            return json.load(reply)

    def process_of(self, name):
        [control_socket] = self.folder.glob(f"*/{name}.sock")
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(str(control_socket))
            return struct.unpack("3i", client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]

    def await_end(self, status=0):
        assert self.process.wait(PATIENCE) == status
        assert os.listdir(self.folder) == []
        with pytest.raises(ProcessLookupError):
            os.killpg(self.process.pid, 0)

    def close(self):
        if self.process.returncode is None:
            self.process.terminate()
            self.await_end()


def password_in(greeting):
    return re.search(r"Log in as demo, with the password (\w{12})\n", greeting)[1]


def test_once_shows_one_row_and_has_a_new_password_each_time(plant):
    results = [run(DEMO, BIN, "--once", env={**os.environ, "TMPDIR": str(plant.folder)}) for _ in range(2)]
    for result in results:
        assert (result.returncode, result.stderr) == (0, "")
        assert len(re.findall(ROW, result.stdout)) == 1
    assert password_in(results[0].stdout) != password_in(results[1].stdout)
    assert os.listdir(plant.folder) == []


def test_a_pump_starts_and_the_shower_raises_an_alarm_that_clears_again(plant):
    demo = Demo(plant)
    demo.await_row(ROW + r"ON +off +8\.1 A *$")
    demo.await_row(r" 3\d\d cm .* high-level$")
    demo.await_row(r" 2\d\d cm .* A *$")


def test_the_printed_password_changes_a_set_point_and_the_pump_follows(plant):
    demo = Demo(plant)
    with pytest.raises(urllib.error.HTTPError, match="401"):
        demo.command("wrong", command="set", tag="cpu.speed", value="50")
    demo.command(password_in(demo.greeting), command="set", tag="cpu.speed", value="50")
    demo.await_row(ROW + r"ON +off +10 A")


def test_it_goes_on_without_the_well_and_ends_without_the_gateway(plant):
    demo = Demo(plant)
    os.kill(demo.process_of("well"), signal.SIGTERM)
    demo.await_row("the well does not answer")
    os.kill(demo.process_of("gateway"), signal.SIGKILL)
    demo.await_end(1)


@pytest.mark.parametrize("interrupt", [os.killpg, os.kill])
def test_its_suggestions_work_and_an_interrupt_leaves_nothing_behind(plant, interrupt):
    demo = Demo(plant)
    suggestions = [shlex.split(line) for line in demo.greeting.splitlines() if line.startswith("  ")]
    assert [run(*words).returncode for words in suggestions] == [0] * 5
    interrupt(demo.process.pid, signal.SIGINT)
    demo.await_end()
