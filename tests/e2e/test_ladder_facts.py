"""What the docs promise of the ladder's interpreter."""
import subprocess

from plant import BIN


def facts(subject):
    return subprocess.run([BIN / "ladder_facts", subject], capture_output=True, text=True, check=True).stdout


def test_a_scan_of_every_function_allocates_nothing():
    loading, scanning = map(int, facts("allocations").split())
    assert loading > 0
    assert scanning == 0
