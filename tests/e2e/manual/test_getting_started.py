"""Follows docs/getting-started.md in one shell, with the files that the build installs."""
import contextlib
import os
import re
import signal
import subprocess

import pytest

from plant import BIN, ROOT, free_port, read_exactly, run, wait_for

PREPARATION, *WALK_THROUGHS = (ROOT / "docs/getting-started.md").read_text().split("\n## ")
STEP = re.compile(r"[Ss]ave this as\s`(?P<file>\S+)`:\n\n```yaml\n(?P<yaml>.*?)```|```console\n(?P<console>.*?)```",
                  re.DOTALL)


def words_by_line(text):
    """Without the dates and times, which differ in each run."""
    text = re.sub(r"\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(\.\d+)?", "", text)
    return [line.split() for line in text.splitlines() if line.strip()]


class Shell:
    def __init__(self, plant):
        self.folder, self.commands = plant.folder, 0
        self.process = plant.start("bash", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=plant.folder,
                                   env={**plant.environment, "PATH": f"{BIN}:{os.environ['PATH']}"},
                                   start_new_session=True)

    def run(self, command):
        """Whether it has succeeded, and what it has printed."""
        self.commands += 1
        output = self.folder / f"output-{self.commands}"
        print(f"{{ {command}\n}} </dev/null >{output} 2>&1; echo -n $(($? == 0))", file=self.process.stdin, flush=True)
        return read_exactly(self.process.stdout.fileno(), 1) == b"1", words_by_line(output.read_text())

    def follow(self, console, pause):
        """Each command runs once, and at once, as when the block is pasted."""
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", console, re.MULTILINE):
            pause(self, command)
            succeeded, printed = self.run(command)
            assert succeeded, (command, printed)
            if " &" not in command:  # that prints its log
                assert printed == words_by_line(shown), command

    def close(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)


def installed_docs(plant):
    result = run("cmake", "--install", BIN.parent / "config", env={**os.environ, "DESTDIR": str(plant.folder / "root")})
    assert result.returncode == 0, result.stderr
    return next((plant.folder / "root").glob("**/doc/fbsgw"))


def walk_through(plant, text, pause=lambda shell, next_command: None):
    ours = {"/usr/share/doc/fbsgw": installed_docs(plant), "/tmp/plant": plant.folder / "plant",
            "1884": free_port(), "1502": free_port()}
    text = re.sub("|".join(ours), lambda found: str(ours[found[0]]), PREPARATION + text)
    steps = list(STEP.finditer(text))
    assert len(steps) == text.count("```") / 2 >= 3
    shell = plant.keep(Shell(plant))
    for step in steps:
        assert "/dev/" not in step[0], "tests never open this machine's own ports"
        if step["console"]:
            shell.follow(step["console"], pause)
        else:
            plant.write(f"plant/{step['file']}", step["yaml"])
    assert shell.run("jobs -r") == (True, [])


@pytest.mark.parametrize("text", WALK_THROUGHS, ids=lambda text: text.split("\n")[0])
def test_a_walk_through_prints_what_the_page_shows(plant, text):
    walk_through(plant, text)


def test_the_fan_also_comes_back_for_someone_who_types_so_slowly_that_the_module_is_lost(plant):
    starts = []

    def pause(shell, next_command):
        if next_command.startswith("fbsgwd module.yaml"):
            starts.append(next_command)
            if len(starts) == 2:
                wait_for(lambda: "WAITING" in shell.run("fbsctl status")[1][0])

    walk_through(plant, WALK_THROUGHS[1], pause)
    assert len(starts) == 2
