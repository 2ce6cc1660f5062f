"""A gateway in a folder of its own, as in /etc/fbsgw and /var/lib/fbsgw."""
import zlib

from plant import BIN, Daemon, run, wait_for

START_AND_LAMP = "ORG X0\nOUT M5\n\n; The lamp\nORG M5\nOUT Y0\n"


def set_of_files(entries):
    """As docs/service.md describes the last good files."""
    text = b"fbsgw-files: 1\n" + b"".join(b"%d %s\n%s\n" % (len(data), str(name).encode(), data)
                                          for name, data in entries.items())
    return text + b"end: %08X\n" % zlib.crc32(text)


def stored_version(configuration, files):
    """As docs/versions.md describes it."""
    return set_of_files({**files, "configuration": str(configuration).encode(), "loaded": b"yes",
                         "time": b"1766500000", "version-format": b"1"})


class Board:
    def __init__(self, plant, name="board"):
        self.plant, self.etc, self.state = plant, plant.folder / name / "etc", plant.folder / name / "var"
        self.file = self.etc / "fbsgw.yaml"
        self.etc.mkdir(parents=True)
        self.daemon = None

    def configure(self, yaml="", **files):
        """`plant_txt="..."` writes plant.txt."""
        assert "/dev/" not in yaml, "tests never open this machine's own ports"
        self.file.write_text(f"control_socket: fbsgw.sock\n{yaml}\n")
        for name, text in files.items():
            (self.etc / name.replace("_", ".")).write_text(text)

    def start(self, wrapper=()):
        environment = {**self.plant.environment, "STATE_DIRECTORY": str(self.state)}
        self.daemon = self.plant.keep(Daemon(self.file, environment, wrapper))
        wait_for(self.daemon.is_up)
        return self

    def run(self, yaml="", **files):
        self.configure(yaml, **files)
        return self.start()

    def restart(self):
        self.daemon.close()
        self.start()

    def change(self, yaml, **files):
        self.configure(yaml, **files)
        self.ask("reload")

    def ask(self, *words):
        return self.daemon.ask(*words)

    def say(self, *words):
        result = self.daemon.ctl(*words)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def refusal(self, *words):
        """Of a command that must change no file."""
        before = self.files(), self.ask("versions")
        result = self.daemon.ctl(*words)
        assert result.returncode == 1, result.stdout
        assert (self.files(), self.ask("versions")) == before
        return result.stderr

    def without_daemon(self, *words):
        return run(BIN / "fbsctl", "--socket", self.etc / "fbsgw.sock", *words, "--config", self.file,
                   env={**self.plant.environment, "STATE_DIRECTORY": str(self.state)})

    def files(self):
        return {str(file.relative_to(self.etc)): file.read_bytes() for file in self.etc.rglob("*")
                if file.is_file() and file.suffix not in (".log", ".lock")}

    def versions(self):
        def state(version):
            if version["damage"]:
                return "damaged"
            return "runs" if version["running"] else "loaded" if version["loaded"] else "never loaded"

        return {version["version"]: state(version) for version in self.ask("versions")}
