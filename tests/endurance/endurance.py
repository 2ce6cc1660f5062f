"""Runs the real daemon with everything on, while its peers come and go. Nothing may grow, or hold its loop."""
import argparse
import collections
import contextlib
import itertools
import statistics
import sys
import time

from clients import Clients
from full_plant import FullPlant
from operating import Operating
from plant import BIN, private_kb, temporary_plant

ROUND_S = 10
OUTAGE_S = 3
FEWEST_ROUNDS = 6
# The heap moves by some pages with the order of events.
MEMORY_ALLOWANCE_KB = 100
STALL_LIMIT_MS = 1
SHORTEST_LOGGED_STALL_MS = 0.2

Sample = collections.namedtuple("Sample", "memory_kb descriptors threads")


def sample(gateway):
    """The lowest of some looks, since a snapshot or a closing connection holds a descriptor for a moment."""
    looks = []
    for _ in range(10):
        time.sleep(0.03)
        threads = list(gateway.proc("task").iterdir())
        looks.append((private_kb(gateway.process), len(gateway.open_files()), len(threads)))
    return Sample(*map(min, zip(*looks)))


def play_round(number, full_plant, clients, absent):
    """One peer goes away, and in two rounds of three the broker. Every other reload falls into the outage."""
    with clients.at_work():
        ends = time.monotonic() + ROUND_S - 1
        with full_plant.without(absent), full_plant.without_broker() if number % 3 else contextlib.nullcontext():
            time.sleep(OUTAGE_S)
            if number % 2:
                full_plant.reload(number)
        if not number % 2:
            full_plant.await_everything(2 * number + 1)
            full_plant.reload(number)
        full_plant.change_and_roll_back(number)
        full_plant.await_everything(2 * number)
        with clients.browser() as browser:
            operating = Operating(full_plant.gateway, browser)
            operating.raise_and_clear_alarm(number)
            operating.force_and_release()
        time.sleep(max(0, ends - time.monotonic()))


def growth(samples, field):
    """From the run's second third to its last. In the first, buffers grow to their working size."""
    values = [getattr(one, field) for one in samples]
    third = len(values) // 3
    middle, last = statistics.median_high(values[-2 * third:-third]), statistics.median_low(values[-third:])
    print(f"{field}: {values[0]} at first, {middle} in the second third, {last} in the last, {max(values)} at most")
    return last - middle


def count_long_stalls(log, loads, began):
    """A turn is a reload's if it ends between that command and its answer. The start counts as a reload."""
    reloads, others = [], []
    for line in log.read_text().splitlines():
        ended, length = map(float, line.split())
        is_reloading = any(first <= ended <= last for first, last in loads)
        (reloads if is_reloading else others).append((1000 * length, ended - began))
    assert reloads and others, "the meter has not seen the loop"
    share = sum(last - first for first, last in loads) / (time.monotonic() - loads[0][0])
    print(f"the longest stall in a reload: {max(reloads)[0]:.2f} ms of CPU time; reloads take {share:.1%} of the run")
    print("the longest other stalls:", ", ".join(f"{ms:.2f} ms at {at:.2f} s" for ms, at in sorted(others)[:-6:-1]))
    return sum(ms >= STALL_LIMIT_MS for ms, _ in others)


def endure(plant, minutes, is_sanitized):
    """Returns what has failed."""
    stall_log = plant.folder / "stalls"
    meter = {"LD_PRELOAD": str(BIN / "libstall_meter.so"), "STALL_LOG": str(stall_log),
             "STALL_ALWAYS_LOGGED": str(SHORTEST_LOGGED_STALL_MS / 1000)}
    full_plant = FullPlant(plant, **({} if is_sanitized else meter))
    clients, samples, began = Clients(full_plant), [], time.monotonic()
    try:
        full_plant.await_everything(1)
        for number, absent in enumerate(itertools.cycle(full_plant.peers), 1):
            play_round(number, full_plant, clients, absent)
            samples.append(sample(full_plant.gateway))
            print(f"round {number}, without {absent}: {samples[-1]}", flush=True)
            if number >= FEWEST_ROUNDS and time.monotonic() - began >= 60 * minutes:
                break
    except Exception:
        print("The gateway's log ends with:", *full_plant.gateway.log().splitlines()[-30:], sep="\n")
        raise
    print(f"{2 * len(samples)} reloads, {len(samples)} rollbacks and {clients.requests} requests of clients "
          f"in {time.monotonic() - began:.0f} s")
    allowances = {"descriptors": 0, "threads": 0}
    if not is_sanitized:
        allowances["memory_kb"] = MEMORY_ALLOWANCE_KB
    failures = [f"{field} has grown" for field, allowance in allowances.items() if growth(samples, field) > allowance]
    if not is_sanitized and (count := count_long_stalls(stall_log, full_plant.loads, began)):
        failures.append(f"{count} stalls outside reloads have reached {STALL_LIMIT_MS} ms")
    return failures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=int, help="at least 1")
    parser.add_argument("--sanitized", action="store_true",
                        help="the programs have ThreadSanitizer, whose own memory and time would hide theirs")
    arguments = parser.parse_args()
    if arguments.minutes < 1:
        parser.error("the run takes at least 1 minute")
    # A daemon that has reported a race exits with an error, which fails the plant as it closes.
    with temporary_plant() as plant:
        failures = endure(plant, arguments.minutes, arguments.sanitized)
    if failures:
        sys.exit(f"endurance: FAILED: {'; '.join(failures)}")
    print("endurance: passed")


main()
