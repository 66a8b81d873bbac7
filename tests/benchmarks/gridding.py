"""Times 3,108 counties at 1:500,000 onto 12US1, for every pollutant, beside emiproc 2.10.

    python tests/benchmarks/gridding.py [--emiproc-python PATH] [--shapes FILE] [--repeats N]

Without the first two options it installs emiproc and plotly-geo into a temporary folder, with pip.
The exit status is 1 if a target is missed.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LEAST_SPEEDUP = 2
MOST_DIFFERENCE = 0.001  # of a pollutant's largest cell
COUNTIES, POLLUTANTS = 3108, 51
SHAPES = "cb_2016_us_county_500k.shp"
# The 48 conterminous states and the District of Columbia. The other numbers up to 56 are unused.
STATES = [f"{code:02d}" for code in range(1, 57) if code not in (2, 3, 7, 14, 15, 43, 52)]
INVENTORY = [sys.executable, "-c", "from inventory.cli import main; main()", "--db", "benchmark.db"]


def install(folder, *requirements):
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    python = folder / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
    return python


def timed(command, folder):
    """A whole process's seconds, and its peak memory in MB."""
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read()}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def prepare(folder, shapes):
    """Both sides start from the same shapes and emissions: a stored run, and that run as GeoParquet."""
    (folder / "counties.toml").write_text(
        f'extends = "us-nei-2017"\nregions = {STATES}\n'
        f'boundaries = {{ from = "{shapes.as_posix()}", region_column = "GEOID" }}\n'
    )
    timed([*INVENTORY, "run", "counties.toml"], folder)
    timed([*INVENTORY, "export", "counties", "counties.parquet", "--format", "geoparquet"], folder)


def largest_difference(folder):
    # Imported last, because a child's peak memory starts from its parent's.
    import geopandas
    import netCDF4

    assert geopandas.read_parquet(folder / "counties.parquet").is_valid.sum() == COUNTIES
    with netCDF4.Dataset(folder / "ours.nc") as ours, netCDF4.Dataset(folder / "theirs.nc") as theirs:
        pairs = [
            (variable[0], theirs[f"{variable.pollutant}_burning"][:])
            for variable in ours.get_variables_by_attributes(pollutant=lambda code: code is not None)
        ]
    assert len(pairs) == POLLUTANTS
    return max(abs(mine - other).max() / other.max() for mine, other in pairs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--emiproc-python", type=Path, help="an interpreter that has emiproc 2.10 and pyarrow"
    )
    parser.add_argument("--shapes", type=Path, help=f"{SHAPES}, from the package plotly-geo 1.0.0")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        python = options.emiproc_python or install(folder / "emiproc", "emiproc==2.10.*", "pyarrow")
        if not options.shapes:
            install(folder / "shapes", "plotly-geo==1.0.0")
        prepare(folder, (options.shapes or next((folder / "shapes").rglob(SHAPES))).resolve())
        baseline = Path(__file__).resolve().with_name("gridding_emiproc.py")
        commands = {
            "inventory": [*INVENTORY, "export", "counties", "ours.nc", "--grid", "12US1"],
            "emiproc": [python.absolute(), baseline, "counties.parquet", "theirs.nc"],
        }
        # The sides take turns, and the first turn only warms the disk cache.
        turns = [
            [timed(command, folder) for command in commands.values()] for _ in range(options.repeats + 1)
        ]
        difference = largest_difference(folder)

    medians = []
    print(f"{COUNTIES:,} counties and {POLLUTANTS} pollutants onto 12US1, median of {options.repeats}")
    for name, runs in zip(commands, zip(*turns[1:], strict=True), strict=True):
        seconds, memory = zip(*runs, strict=True)
        medians.append(statistics.median(seconds))
        spread = f"{min(seconds):.2f} to {max(seconds):.2f}"
        print(f"{name:10} {medians[-1]:6.2f} s ({spread}), peak {max(memory):,.0f} MB")
    speedup = medians[1] / medians[0]
    targets = {
        f"{speedup:.2f} times as fast; the target is {LEAST_SPEEDUP}": speedup >= LEAST_SPEEDUP,
        f"cells differ by {difference:.4%} of the largest at most; the target is {MOST_DIFFERENCE:.1%}": (
            difference <= MOST_DIFFERENCE
        ),
    }
    for text, met in targets.items():
        print(f"{'met' if met else 'MISSED':10} {text}")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
