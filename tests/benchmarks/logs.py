"""The benchmark of a long log."""

import sys

import numpy as np
import pandas as pd

import inventory
from tests.benchmarks.engine import DATA
from tests.benchmarks.timing import INVENTORY, side_by_side, verdicts

RECIPE = """
year = 2020
geography = "us-counties"

[inputs.debris]
from = "{name}.csv"
sum = "acres * loading"
date_column = "date"
id_column = "permit"
where = {{ status = "Completed" }}
columns.acres = {{ unit = "acre" }}
columns.loading = {{ column = "fuel", map = {{ Hardwood = 90, Softwood = 60, Grass = 5 }}, unit = "t/acre" }}

[sources.land_clearing]
burned = "debris"
factors = "nei-2020-vegetation"
material = "land-clearing"
"""
PLAIN = """
import pandas as pd

log = pd.read_csv("log-1000000.csv", dtype={"fips": str})
log["date"] = pd.to_datetime(log["date"], format="%m/%d/%Y")
log = log[(log["date"].dt.year == 2020) & (log["status"] == "Completed")]
tonnes = log["acres"] * log["fuel"].map({"Hardwood": 90, "Softwood": 60, "Grass": 5})
tonnes.groupby([log["fips"], log["date"].dt.month]).sum().to_csv("theirs.csv")
"""


def made_up_log(folder, rows, *, as_typed=False):
    """Writes a log of permits in 3,000 counties, and gives the command that runs it.

    With `as_typed`, the same permits have timestamps and county names, in place of dates and codes.
    """
    regions = pd.read_csv(DATA / "geographies" / "us-counties.csv", dtype=str, index_col="region")
    counties = regions[regions["level"] == "county"]
    # Some codes in these states are not in force in 2020.
    counties = counties[~counties.index.str.startswith(("02", "46", "51", "091"))][:3_000]
    random = np.random.default_rng(rows)
    days = pd.date_range("2020-01-01", "2020-12-31").strftime("%m/%d/%Y")
    log = pd.DataFrame(
        {
            "permit": [f"BP-{number:07}" for number in range(rows)],
            "date": days[random.integers(len(days), size=rows)],
            "fips": random.choice(counties.index, rows),
            "acres": random.integers(1, 200, rows) / 10,
            "fuel": random.choice(["Hardwood", "Softwood", "Grass"], rows),
            "status": random.choice(["Completed", "Cancelled"], rows, p=[0.95, 0.05]),
        }
    )
    name = "typed" if as_typed else f"log-{rows}"
    if as_typed:
        times = pd.date_range("2020-01-01", periods=86_400, freq="s").strftime(" %I:%M:%S %p")
        log["date"] += times[random.integers(len(times), size=rows)]
        own = counties.loc[log.pop("fips")]
        log["county"] = own["name"].to_numpy()
        log["state"] = regions.loc[own["parent"], "name"].to_numpy()
    log.to_csv(folder / f"{name}.csv", index=False)
    (folder / f"{name}.toml").write_text(RECIPE.format(name=name))
    return [*INVENTORY, "run", f"{name}.toml"]


def log(folder):
    """run on a CSV log of a million permits in 3,000 counties, on an existing database"""
    commands = {
        "a million rows": made_up_log(folder, 1_000_000),
        "pandas script": [sys.executable, "-c", PLAIN],
        "100,000 rows": made_up_log(folder, 100_000),
        "timestamps and names": made_up_log(folder, 1_000_000, as_typed=True),
    }
    ours, theirs, tenth, typed = side_by_side(commands, folder, 5)

    with inventory.open(folder / "benchmark.db") as project:
        totals = [project.get(name).inputs()["total"].iloc[0] for name in ("log-1000000", "typed")]
    assert np.allclose(totals, pd.read_csv(folder / "theirs.csv").iloc[:, -1].sum(), rtol=1e-9)
    ratio, growth = ours.seconds / theirs.seconds, ours.seconds / tenth.seconds
    return verdicts(
        {
            f"{ours.seconds:.2f} s; the target is under 5": ours.seconds < 5,
            f"{ours.megabytes:.0f} MB; the target is under 600": ours.megabytes < 600,
            f"{ratio:.2f} times the script's time; the target is at most 2": ratio <= 2,
            f"ten times the rows take {growth:.1f} times as long; the target is at most 12": growth <= 12,
            f"{typed.seconds:.2f} s with timestamps and names; the target is under 5": typed.seconds < 5,
            f"{typed.megabytes:.0f} MB with those; the target is under 600": typed.megabytes < 600,
        }
    )
