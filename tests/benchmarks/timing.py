"""Times whole processes, and holds the times against their targets."""

import os
import statistics
import subprocess
import sys
from typing import NamedTuple

INVENTORY = [sys.executable, "-m", "inventory", "--db", "benchmark.db"]
# A child's peak memory starts at its parent's, so a small process of its own starts each command.
_MEASURE = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(bool(status))
"""


class Timing(NamedTuple):
    seconds: float  # the median
    fastest: float
    slowest: float
    megabytes: float  # the highest peak

    def __str__(self):
        return (
            f"{self.seconds:.2f} s ({self.fastest:.2f} to {self.slowest:.2f}), peak {self.megabytes:,.0f} MB"
        )


def timed(command, folder):
    """A whole process's seconds, and its peak memory in MB."""
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    done = subprocess.run(
        [sys.executable, "-S", "-c", _MEASURE, *command],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def side_by_side(commands, folder, repeats, *, warm_up=True):
    """Prints and returns a Timing for each named command. They take turns, so a slow spell hits them all."""
    turns = [[timed(command, folder) for command in commands.values()] for _ in range(repeats + warm_up)]
    timings = []
    for name, runs in zip(commands, zip(*turns[warm_up:], strict=True), strict=True):
        seconds, memory = zip(*runs, strict=True)
        timings.append(Timing(statistics.median(seconds), min(seconds), max(seconds), max(memory)))
        print(f"  {name:28} {timings[-1]}, median of {repeats}", flush=True)
    return timings


def verdicts(targets):
    """Prints each target, and says whether all were met."""
    for text, met in targets.items():
        print(f"  {'met' if met else 'MISSED':7} {text}", flush=True)
    return all(targets.values())
