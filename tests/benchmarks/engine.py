"""The benchmarks of the engine and the command line. Each says whether its targets were met."""

import csv
import os
import random
import sys
from pathlib import Path

from tests.benchmarks.timing import INVENTORY, side_by_side, timed, verdicts

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[1] / "data"
SIZES = (3_221, 32_210, 322_100)
GIGABYTE = 1000

BAN_STUDY = """
import inventory

with inventory.open("benchmark.db") as project:
    base = project.run("us-nei-2017")
    states = base.burned("state").query("burned > 0")["state"].tolist()
    for number in range(100):
        ban = {"kind": "ban", "regions": [states[number % len(states)]], "compliance": 0.5 + number / 250}
        if STORED:
            with open("ban.toml", "w") as recipe:
                recipe.write(f'extends = "us-nei-2017"\\n[[measures]]\\n')
                recipe.writelines(f"{key} = {value!r}\\n" for key, value in ban.items())
            scenario = project.run("ban.toml")
        else:
            scenario = base.with_measures([ban])
        assert len(scenario.emissions("state")) == 52 * 51
"""
SAME_TABLES = """
import duckdb

ours, theirs = (f"read_csv('{name}.csv', all_varchar = true)" for name in ("ours", "theirs"))
rows, alike = duckdb.sql(f'''
    SELECT count(*), count_if(abs(a.emissions::DOUBLE - b.emissions::DOUBLE) <= 1e-8 * b.emissions::DOUBLE)
    FROM {ours} a FULL JOIN {theirs} b USING (region, region_name, scc, pollutant, year, unit)
''').fetchall()[0]
assert rows == alike > 0, (rows, alike)
"""


def plain_pandas(kind, table, names):
    factors = DATA / "factors" / "nei-2017-household.csv"
    return [sys.executable, HERE / "plain_pandas.py", kind, table, names, factors, "theirs.csv"]


def synthetic(folder, size):
    """Writes made-up regions, a hundred to a state, and gives the command that runs the US method on them."""
    people = random.Random(size)
    with (
        (folder / f"regions-{size}.csv").open("w") as regions,
        (folder / f"people-{size}.csv").open("w") as table,
    ):
        regions.write("region,name,parent,level\n")
        regions.writelines(f"S{state:04},State {state},,state\n" for state in range((size + 99) // 100))
        table.write("region,rural_population\n")
        for number in range(size):
            regions.write(f"{number:07},County {number},S{number // 100:04},county\n")
            table.write(f"{number:07},{people.randrange(60_000)}\n")
    (folder / f"synthetic-{size}.toml").write_text(
        f'extends = "us-nei-2017"\ngeography = "regions-{size}.csv"\n'
        f'inputs.rural_population = {{ from = "people-{size}.csv", unit = "person" }}\n'
    )
    return [*INVENTORY, "run", f"synthetic-{size}.toml", "--out", "ours.csv"]


def national(folder):
    """run us-nei-2017 --out x.csv, on an existing database"""
    census = Path(os.environ["INVENTORY_DATA_DIR"], "PctUrbanRural_County.txt")
    commands = {
        "inventory": [*INVENTORY, "run", "us-nei-2017", "--out", "ours.csv"],
        "pandas script": plain_pandas("census", census, DATA / "geographies" / "us-counties.csv"),
    }
    ours, theirs = side_by_side(commands, folder, 11)
    timed([sys.executable, "-c", SAME_TABLES], folder)
    ratio = ours.seconds / theirs.seconds
    return verdicts({f"{ratio:.2f} times the script's time; the target is at most 1": ratio <= 1})


def areas(folder):
    """The national run with 20,000 pieces in 400 plan areas, and a ban in half of those"""
    with (DATA / "geographies" / "us-counties.csv").open(encoding="utf-8") as file:
        codes = [row["region"] for row in csv.DictReader(file)]
    counties = [
        code for code in codes if len(code) == 5 and code < "57" and code[:2] not in ("02", "09", "46", "51")
    ]
    rows = (
        f"{counties[at % len(counties)]},{3 + at // len(counties)}%,Plan {at // 50},Town {at}\n"
        for at in range(20_000)
    )
    (folder / "areas.csv").write_text("region,share,plan,town\n" + "".join(rows))
    banned = [f"Plan {number}" for number in range(0, 400, 2)]
    (folder / "split.toml").write_text(
        'extends = "us-nei-2017"\nareas = { from = "areas.csv", levels = { plan = "plan", town = "town" } }\n'
        f'[[measures]]\nkind = "ban"\nregions = {banned}\n'
    )
    commands = {
        name: [*INVENTORY, "run", name, "--out", "ours.csv"] for name in ("split.toml", "us-nei-2017")
    }
    split, plain = side_by_side(commands, folder, 5)
    ratio = split.seconds / plain.seconds
    return verdicts({f"{ratio:.2f} times the plain run's time; the target is under 3": ratio < 3})


def large(folder):
    """The same with 322,100 synthetic regions, on an existing database"""
    command = synthetic(folder, SIZES[-1])
    side_by_side({"inventory, first run": command}, folder, 1, warm_up=False)
    script = plain_pandas("synthetic", f"people-{SIZES[-1]}.csv", f"regions-{SIZES[-1]}.csv")
    ours, theirs = side_by_side({"inventory": command, "pandas script": script}, folder, 3, warm_up=False)
    timed([sys.executable, "-c", SAME_TABLES], folder)
    speedup = theirs.seconds / ours.seconds
    return verdicts(
        {
            f"{speedup:.2f} times as fast; the target is at least 7": speedup >= 7,
            f"{ours.megabytes:,.0f} MB; the target is under 600 MB": ours.megabytes < 600,
        }
    )


def scaling(folder):
    """Ten and a hundred times the regions"""
    timings = side_by_side({f"{size:,} regions": synthetic(folder, size) for size in SIZES}, folder, 3)
    targets = {}
    for size, smaller, larger in zip(SIZES[1:], timings, timings[1:], strict=False):
        time, memory = larger.seconds / smaller.seconds, larger.megabytes / smaller.megabytes
        text = f"to {size:,}: time × {time:.1f}, memory × {memory:.1f}; the target is at most × 10"
        targets[text] = max(time, memory) <= 10
    return verdicts(targets)


def uncertainty(folder):
    """National uncertainty by state, 10,000 draws, 51 pollutants"""
    timed([*INVENTORY, "run", "us-nei-2017"], folder)
    command = [*INVENTORY, "uncertainty", "us-nei-2017", "--by", "state", "--draws", "10000"]
    (ours,) = side_by_side({"inventory": command}, folder, 5)
    return verdicts({"under 5 s": ours.seconds < 5, "under 1 GB": ours.megabytes < GIGABYTE})


def scenarios(folder):
    """100 ban scenarios through the Python API, totals by state"""
    commands = {
        name: [sys.executable, "-c", f"STORED = {stored}\n{BAN_STUDY}"]
        for name, stored in (("in memory", False), ("from files, each stored", True))
    }
    in_memory, _ = side_by_side(commands, folder, 3)
    return verdicts({"in memory: under 10 s": in_memory.seconds < 10})


def query(folder):
    """SQL that totals 15 national runs by year and pollutant"""
    for year in range(2010, 2025):
        timed([*INVENTORY, "run", "us-annual", "--year", str(year), "--name", f"us-{year}"], folder)
    sql = "SELECT year, pollutant, sum(emissions) FROM emissions GROUP BY ALL"
    (ours,) = side_by_side({"inventory query": [*INVENTORY, "query", sql]}, folder, 3)
    return verdicts({"under 5 s": ours.seconds < 5, "under 1 GB": ours.megabytes < GIGABYTE})


def startup(folder):
    """inventory --help"""
    (ours,) = side_by_side({"inventory": [*INVENTORY, "--help"]}, folder, 21)
    return verdicts({"under 0.25 s": ours.seconds < 0.25})
