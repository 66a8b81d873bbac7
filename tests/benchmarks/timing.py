"""Times whole processes, and holds the times against their targets."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

INVENTORY = [sys.executable, "-m", "inventory", "--db", "benchmark.db"]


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
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read()}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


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
