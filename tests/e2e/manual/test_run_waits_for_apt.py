"""./run while another program holds a lock of apt. The real apt-get runs, but only in a folder of the test."""
import fcntl
import os
import subprocess

import pytest

from plant import PATIENCE, ROOT, run

LISTS, ARCHIVES = "var/lib/apt/lists/lock", "var/cache/apt/archives/lock"
PACKAGE = "Package: {0}\nVersion: 1\nArchitecture: all\nFilename: {0}.deb\nSize: 1\nSHA256: {1}\n\n"
SHA256_OF_A = "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb"


class PrivateApt:
    """Has one package, cmake, which is missing. It only downloads."""

    def __init__(self, plant):
        self.plant, folder = plant, plant.folder
        for name in ("bin", "mirror", "etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/dpkg",
                     "var/lib/apt/lists/partial", "var/cache/apt/archives/partial"):
            (folder / name).mkdir(parents=True)
        plant.write("mirror/cmake.deb", "a")
        plant.write("mirror/Packages", PACKAGE.format("cmake", SHA256_OF_A))
        plant.write("etc/apt/sources.list", f"deb [trusted=yes] copy:{folder}/mirror ./\n")
        plant.write("bin/dpkg-query", '#!/bin/bash\n[[ ${*: -1} == cmake ]] || echo installed\n').chmod(0o755)
        plant.write("bin/sudo", '#!/bin/bash\nexec "${@:2}"\n').chmod(0o755)
        settings = plant.write("apt.conf", f"""
            Dir "{folder}/";
            Dir::State::status "{plant.write("var/lib/dpkg/status", "")}";
            APT::Get::Download-Only "true";
            APT::Sandbox::User "root";
        """)
        self.environment = {**os.environ, "APT_CONFIG": str(settings), "PATH": f"{folder}/bin:{os.environ['PATH']}"}

    def hold(self, name):
        lock = self.plant.keep((self.plant.folder / name).open("w"))
        fcntl.lockf(lock, fcntl.LOCK_EX)
        return lock

    def has_downloaded(self):
        return (self.plant.folder / "var/cache/apt/archives/cmake_1_all.deb").exists()


def test_it_says_what_it_waits_for_and_goes_on_when_each_lock_is_free(plant):
    apt = PrivateApt(plant)
    locks = [apt.hold(name) for name in (LISTS, "var/lib/dpkg/lock-frontend", ARCHIVES)]
    process = plant.start(ROOT / "run", "prepare", "build", env={**apt.environment, "FBSGW_APT_WAIT": str(PATIENCE)},
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    for lock in locks:
        line = process.stderr.readline()
        assert line.startswith("Waiting up to ") and f"{lock.name}. It is held by process {os.getpid()}" in line
        assert not apt.has_downloaded()
        lock.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, "")
    assert apt.has_downloaded()


@pytest.mark.parametrize("limit, status, advice", [("0", 100, "apt is still in use after 0 s"),
                                                   ("5min", 2, "must be a number of seconds")])
def test_it_gives_up_at_its_limit(plant, limit, status, advice):
    apt = PrivateApt(plant)
    apt.hold(LISTS)
    result = run(ROOT / "run", "prepare", "build", env={**apt.environment, "FBSGW_APT_WAIT": limit})
    assert result.returncode == status and advice in result.stderr


def test_another_error_of_apt_ends_it_at_once(plant):
    apt = PrivateApt(plant)
    plant.write("mirror/Packages", "")
    result = run(ROOT / "run", "prepare", "build", env=apt.environment)
    assert (result.returncode, result.stderr) == (100, "E: Unable to locate package cmake\n")


def test_fetching_for_another_architecture_takes_none_of_the_machines_locks(plant):
    apt = PrivateApt(plant)
    for name in LISTS, "var/lib/dpkg/lock-frontend", "var/lib/dpkg/lock", ARCHIVES:
        apt.hold(name)
    result = run(ROOT / "debian/fetch-packages", "arm64", plant.folder / "fetched", "cmake", env=apt.environment)
    assert result.returncode == 0, result.stderr
    assert (plant.folder / "fetched/archives/cmake_1_all.deb").exists()
