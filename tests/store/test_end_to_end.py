"""The command line on each database."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import inventory
from inventory import bundled
from inventory.store.location import locate

ROOT = Path(__file__).parents[2]

EXPORT_COLUMNS = ["region", "region_name", "scc", "pollutant", "year", "emissions", "unit"]

RECIPE = """
    year = 2020
    geography = "wards.csv"
    unit = "kg"

    [inputs]
    waste = { from = "waste.csv", unit = "t/year", missing = "skip" }
    stubble = { from = "waste.csv", unit = "t/year" }

    [sources.yards]
    scc = "2610030000"
    burned = "waste"
    composition = "bins.csv"
    factors = "factors.csv"

    [sources.fields]
    scc = "2610030000"
    burned = "stubble"
    material = "straw"
    factors = "factors.csv"

    [sources.verges]
    burned = "stubble / 2"
    material = "straw"
    factors = "factors.csv"
"""
MEASURES = """
    extends = "town.toml"

    [[measures]]
    kind = "ban"
    regions = ["A"]
    sources = ["yards"]
    materials = ["paper"]
    compliance = "100 %"

    [[measures]]
    kind = "collection"
    regions = ["B"]
    sources = ["yards"]
    share = "40 %"
"""


@pytest.fixture
def command(cli, target):
    """Runs a command that must succeed, and never show the password."""

    def run(*arguments):
        outcome = cli("--db", target, *arguments)
        assert outcome.code == 0, outcome.err
        assert not any(secret in outcome.out + outcome.err for secret in locate(target).secrets)
        return outcome

    return run


@pytest.fixture
def town(write):
    write(
        "wards.csv",
        "region,name,parent,level\nT,Town,,town\n" + "".join(f"{w},Ward {w},T,ward\n" for w in "ABCD"),
    )
    write("waste.csv", "region,waste,stubble\nA,10,0\nB,20,2\nC,,4\nD,0,6\n")
    write("bins.csv", "material,fraction\npaper,0.75\nplastic,0.25\n")
    write(
        "factors.csv",
        """
        material,pollutant,value,unit
        paper,CO,40,g/kg
        paper,NOX,2,g/kg
        plastic,CO,80,g/kg
        straw,CO,100,g/kg
        """,
    )
    write("town.toml", RECIPE)
    write("measures.toml", MEASURES)


def exported(command, run):
    command("export", run, "out.csv")
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [[row[column] for column in EXPORT_COLUMNS] for row in csv.DictReader(file)]
    return by_labels((*row[:4], int(row[4]), float(row[5]) if row[5] else None, row[6]) for row in rows)


def viewed(sql, run):
    return by_labels(sql(f"SELECT {', '.join(EXPORT_COLUMNS)} FROM emissions WHERE run = '{run}'"))


def by_labels(rows):
    pairs = [
        ((region, name, scc or "", *rest, unit), value) for region, name, scc, *rest, value, unit in rows
    ]
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


def test_the_example_is_run_shown_exported_listed_and_deleted(command, sql):
    command("run", "demo-georgia")
    (shown,) = command("show", "demo-georgia", "--pollutant", "PM25-PRI", "--format", "csv").rows
    assert float(shown["emissions"]) == pytest.approx(3523.1, rel=1e-4)

    export = exported(command, "demo-georgia")
    assert len(export) == 159 * 51
    assert viewed(sql, "demo-georgia") == pytest.approx(export, rel=1e-12)

    (listed,) = command("list", "--format", "csv").rows
    assert "georgia-1990@1" in listed["datasets"]
    command("delete", "demo-georgia")
    assert sql("SELECT count(*) FROM emissions") == [(0,)]


def test_the_view_equals_the_export_with_measures_skipped_regions_and_unknowns(command, sql, town):
    command("run", "measures.toml")
    household = "2610030000"
    by_hand = {  # t × g/kg = kg
        ("A", household, "CO"): 2.5 * 80,
        ("A", household, "NOX"): None,  # the paper is banned, and plastic has no factor
        ("B", household, "CO"): 0.6 * (15 * 40 + 5 * 80) + 2 * 100,
        ("B", household, "NOX"): 0.6 * 15 * 2,
        ("C", household, "CO"): 4 * 100,  # its yards are skipped
        ("D", household, "CO"): 6 * 100,
        ("D", household, "NOX"): None,  # only straw is burned
        **{(ward, "", "CO"): tonnes * 100 for ward, tonnes in zip("ABCD", (0, 1, 2, 3), strict=True)},
    }
    expected = {
        (ward, f"Ward {ward}", scc, code, 2020, "kg"): kg for (ward, scc, code), kg in by_hand.items()
    }
    assert viewed(sql, "measures") == pytest.approx(expected)
    assert exported(command, "measures") == pytest.approx(expected)
    assert sql("SELECT region, compliance FROM burn_bans") == [("A", 1.0)]

    shown = command("show", "measures", "--burned", "--by", "region,source", "--format", "csv").rows
    burned = {(region, source): kg for region, source, kg in sql("SELECT region, source, burned FROM burned")}
    assert burned == pytest.approx({(row["region"], row["source"]): float(row["burned"]) for row in shown})
    assert burned["B", "yards"] == pytest.approx(12_000)


def test_a_stored_run_outlives_its_files(command, sql, town, write, tmp_path):
    ward_b = ("B", "Ward B", "2610030000", "CO", 2020, "kg")
    command("run", "town.toml")
    first = exported(command, "town")
    assert first[ward_b] == pytest.approx(15 * 40 + 5 * 80 + 2 * 100)

    write("bins.csv", "material,fraction\npaper,0.5\nplastic,0.5\n")
    command("run", "town.toml")
    assert viewed(sql, "town")[ward_b] == pytest.approx(10 * 40 + 10 * 80 + 2 * 100)
    assert sql("SELECT kind, version FROM datasets WHERE version > 1") == [("composition", 2)]

    for file in [*tmp_path.glob("*.csv"), *tmp_path.glob("*.toml")]:
        file.unlink()
    assert exported(command, "town@1") == first
    command("run", "town@1", "--name", "again")
    assert exported(command, "again") == first


def test_a_stored_run_outlives_a_change_to_the_bundled_data(command, target, tmp_path):
    command("run", "demo-georgia")
    first = exported(command, "demo-georgia")
    data = shutil.copytree(bundled.DATA, tmp_path / "data")
    for folder in ("activity", "compositions", "factors", "geographies"):
        shutil.rmtree(data / folder)
    code = (
        "import pathlib, sys, inventory.bundled; inventory.bundled.DATA = pathlib.Path(sys.argv[1]);"
        "from inventory.cli import main; sys.exit(main(sys.argv[2:]))"
    )
    arguments = [data, "--db", target, "export", "demo-georgia", tmp_path / "later.csv"]
    subprocess.run([sys.executable, "-c", code, *arguments], cwd=ROOT, check=True)
    assert len(first) == 159 * 51
    assert (tmp_path / "later.csv").read_bytes() == (tmp_path / "out.csv").read_bytes()


def test_a_refused_run_stores_nothing(cli, store, target, town, write):
    write("waste.csv", "region,waste,stubble\nA,10,0\nZ,20,2\n")
    outcome = cli("--db", target, "run", "town.toml")
    assert (outcome.code, store.runs(), store.datasets()) == (2, [], [])
    assert "`Z`" in outcome.err


def test_two_commands_create_one_database_at_once(target, sql, town, tmp_path):
    code = "import sys; from inventory.cli import main; sys.exit(main(sys.argv[1:]))"
    arguments = [sys.executable, "-c", code, "--db", target, "run", tmp_path / "town.toml"]
    processes = [subprocess.Popen(arguments, cwd=ROOT) for _ in range(2)]
    assert [process.wait(120) for process in processes] == [0, 0]
    assert sql("SELECT name, version FROM runs ORDER BY version") == [("town", 1), ("town", 2)]


def test_a_wrong_password_is_bad_input_and_is_not_shown(cli, cluster, monkeypatch):
    monkeypatch.setenv("INVENTORY_DB", cluster.replace(locate(cluster).url.password, "sesame") + "/postgres")
    outcome = cli("list")
    assert outcome.code == 2
    assert "password authentication failed" in outcome.err
    assert "sesame" not in outcome.out + outcome.err


def test_the_view_marks_partial_coverage(target, sql):
    with inventory.open(target) as project:
        switch = {"kind": "switch", "share": 0.3, "to": "patsari-chimney", "fuel_ratio": 0.5}
        project.save(project.run("mexico-cookfires").with_measures([switch]), "stoves")
    rows = sql(
        "SELECT pollutant, coverage FROM emissions WHERE run = 'stoves' AND pollutant IN ('CO', 'PM25-PRI')"
    )
    assert dict(rows) == {"CO": 1, "PM25-PRI": pytest.approx(0.7 / 0.85)}
