"""The benchmark of a long log."""

import csv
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
from = "log-{rows}.csv"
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


def made_up_log(folder, rows):
    """Writes a log of permits in 3,000 counties, and gives the command that runs it."""
    with (DATA / "geographies" / "us-counties.csv").open(encoding="utf-8") as file:
        codes = [row["region"] for row in csv.DictReader(file) if row["level"] == "county"]
    # These three states have codes that are no longer in force.
    counties = [code for code in codes if code[:2] not in ("02", "46", "51") and code[:3] != "091"][:3_000]
    random = np.random.default_rng(rows)
    days = pd.date_range("2020-01-01", "2020-12-31").strftime("%m/%d/%Y")
    log = {
        "permit": [f"BP-{number:07}" for number in range(rows)],
        "date": days[random.integers(len(days), size=rows)],
        "fips": random.choice(counties, rows),
        "acres": random.integers(1, 200, rows) / 10,
        "fuel": random.choice(["Hardwood", "Softwood", "Grass"], rows),
        "status": random.choice(["Completed", "Cancelled"], rows, p=[0.95, 0.05]),
    }
    pd.DataFrame(log).to_csv(folder / f"log-{rows}.csv", index=False)
    (folder / f"log-{rows}.toml").write_text(RECIPE.format(rows=rows))
    return [*INVENTORY, "run", f"log-{rows}.toml"]


def log(folder):
    """run on a CSV log of a million permits in 3,000 counties, on an existing database"""
    commands = {
        "a million rows": made_up_log(folder, 1_000_000),
        "pandas script": [sys.executable, "-c", PLAIN],
        "100,000 rows": made_up_log(folder, 100_000),
    }
    ours, theirs, tenth = side_by_side(commands, folder, 5)

    with inventory.open(folder / "benchmark.db") as project:
        total = project.get("log-1000000").inputs()["total"].iloc[0]
    assert np.isclose(total, pd.read_csv(folder / "theirs.csv").iloc[:, -1].sum(), rtol=1e-9)
    ratio, growth = ours.seconds / theirs.seconds, ours.seconds / tenth.seconds
    return verdicts(
        {
            f"{ours.seconds:.2f} s; the target is under 5": ours.seconds < 5,
            f"{ours.megabytes:.0f} MB; the target is under 600": ours.megabytes < 600,
            f"{ratio:.2f} times the script's time; the target is at most 2": ratio <= 2,
            f"ten times the rows take {growth:.1f} times as long; the target is at most 12": growth <= 12,
        }
    )
