"""Gridding beside emiproc 2.10. It installs emiproc and the shapes into a temporary folder, with pip."""

import subprocess
import sys
from pathlib import Path

from tests.benchmarks.timing import INVENTORY, side_by_side, timed, verdicts

LEAST_SPEEDUP = 4
MOST_DIFFERENCE = 0.001  # of a pollutant's largest cell
COUNTIES, POLLUTANTS = 3108, 51
SHAPES = "cb_2016_us_county_500k.shp"
# The 48 conterminous states and the District of Columbia. The other numbers up to 56 are unused.
STATES = [f"{code:02d}" for code in range(1, 57) if code not in (2, 3, 7, 14, 15, 43, 52)]


def install(folder, *requirements):
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    python = folder / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
    return python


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


def gridding(folder):
    """3,108 counties at 1:500,000 onto 12US1, all pollutants, no cache"""
    python = install(folder / "emiproc", "emiproc==2.10.*", "pyarrow")
    install(folder / "shapes", "plotly-geo==1.0.0")
    prepare(folder, next((folder / "shapes").rglob(SHAPES)))
    baseline = Path(__file__).resolve().with_name("gridding_emiproc.py")
    commands = {
        "inventory": [*INVENTORY, "export", "counties", "ours.nc", "--grid", "12US1"],
        "emiproc": [python, baseline, "counties.parquet", "theirs.nc"],
    }
    ours, theirs = side_by_side(commands, folder, 5)
    speedup, difference = theirs.seconds / ours.seconds, largest_difference(folder)
    return verdicts(
        {
            f"{speedup:.2f} times as fast; the target is {LEAST_SPEEDUP}": speedup >= LEAST_SPEEDUP,
            f"cells differ by {difference:.4%} of the largest at most; the target is 0.1%": difference
            <= MOST_DIFFERENCE,
        }
    )
