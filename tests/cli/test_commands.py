import json
import os
import pty
import subprocess
import sys

import pytest


def test_run_prints_totals_top_regions_and_commands_that_work(cli):
    outcome = cli("run", "demo-georgia")
    assert "3,523.1" in outcome.out
    assert "Hall County" in outcome.out
    assert "notice:" in outcome.err
    assert "notice:" not in outcome.out
    suggested = [line.split()[1:] for line in outcome.out.splitlines() if line.startswith("  inventory ")]
    assert [cli(*command).code for command in suggested] == [0, 0, 0]


def test_run_lists_the_largest_regions_with_a_row_for_each_source(cli, write):
    write("towns.csv", "region,waste (t/year),leaves (t/year)\nA,5,1\nB,3,4\nC,1,0\nD,2,0\nE,3,0\nF,4,0")
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,100,g/kg")
    recipe = """
        year = 2024
        geography = "towns.csv"
        inputs = { waste = { from = "towns.csv" }, leaves = { from = "towns.csv" } }
        sources.household = { scc = "2610030000", burned = "waste", factors = "factors.csv" }
        sources.yard = { scc = "2610000100", burned = "leaves", factors = "factors.csv" }
    """
    printed = cli("run", write("towns.toml", recipe)).out
    rows = [line.split() for line in printed.splitlines() if " 2610" in line]
    assert [row[0] for row in rows] == list("BBAAFFEEDD")
    assert [row[-4:-1] for row in rows[:2]] == [
        ["2610000100", "yard", "0.4"],
        ["2610030000", "household", "0.3"],
    ]


def test_run_draws_a_map_of_one_year(cli, tmp_path):
    assert cli("run", "demo-georgia", "--out", "georgia.png").code == 0
    assert (tmp_path / "georgia.png").read_bytes().startswith(b"\x89PNG")
    assert "only one year" in cli("run", "demo-georgia", "--year", "2016-2017", "--out", "years.png").err
    assert "does not exist" in cli("run", "demo-georgia", "--out", "absent/georgia.png").err
    assert "stored as za-zamdela@1, but not drawn" in cli("run", "za-zamdela", "--out", "town.png").err


def test_show_in_each_format(cli):
    cli("run", "za-zamdela")
    show = ("show", "za-zamdela", "--pollutant", "CO", "--unit", "kg")
    assert cli(*show).out.splitlines()[2].split() == ["CO", "31,600", "kg"]
    assert cli(*show, "--by", "scc", "--format", "csv").out.startswith(
        "scc,pollutant,emissions,unit\n2610030000,CO,"
    )
    assert json.loads(cli(*show, "--format", "json").out) == [
        {"pollutant": "CO", "emissions": pytest.approx(31600), "unit": "kg"}
    ]
    assert float(cli("show", "za-zamdela", "--burned", "--format", "csv").rows[0]["burned"]) == pytest.approx(
        1000
    )
    assert "nominal" in cli(*show).err


def test_compare_and_uncertainty(cli):
    cli("run", "za-zamdela")
    cli("run", "za-zamdela-wci")
    (row,) = cli("compare", "za-zamdela", "za-zamdela-wci", "--pollutant", "CO", "--format", "csv").rows
    assert (float(row["change"]), float(row["change_percent"])) == pytest.approx((-31.6, -100))
    (row,) = cli(
        "uncertainty", "za-zamdela-wci", "--against", "za-zamdela", "--pollutant", "CO", "--format", "csv"
    ).rows
    # 31.6 ± 1.8 g/kg is close to normal.
    assert (float(row["low"]), float(row["high"])) == pytest.approx((-35.1, -28.1), rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["show", "za-zamdel"], "did you mean `za-zamdela`"),
        (["show", "za-zamdela", "--by", "materials"], "did you mean `material`"),
        (["show", "za-zamdela", "--unit", "tons"], "ambiguous"),
        (["show", "za-zamdela", "--unit", "km"], "not a unit of mass"),
        (["show", "za-zamdela", "--pollutant", "Hg"], "no factor for `Hg`"),
        (["export", "za-zamdela", "out.doc"], "cannot tell a format"),
        (["export", "za-zamdela", "no/out.csv"], "does not exist"),
        (["export", "za-zamdela", "out.xlsx", "--grid", "0.1"], "xlsx has no option grid"),
        (["export", "za-zamdela", "inventory.db", "--format", "csv"], "is the database"),
        (["export", "za-zamdela", "out.csv", "--level", "scc"], "unknown level"),
        (["run", "za-zamdela", "--out", "out.gpkg"], "stored as za-zamdela@2, but not exported"),
        (["run", "za-zamdela", "--year", "soon"], "not a year"),
        (["run", "za-zamdela", "--name", "a@2"], "marks a version"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    cli("run", "za-zamdela")
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("start", [[], ["--from", "demo-georgia"], ["--from", "mine.toml"]])
def test_a_new_recipe_runs_as_it_is(cli, write, start):
    write("mine.toml", 'extends = "za-zamdela"')
    assert cli("new", "new.toml", *start).code == 0
    assert cli("run", "new.toml").code == 0
    assert "may hold your work" in cli("new", "new.toml").err


def test_list_and_delete(cli):
    assert "None yet" in cli("list").out
    cli("run", "za-zamdela", "--name", "town")
    listed = cli("list").out
    assert all(name in listed for name in ("town", "wang-2023@1", "us-annual", "christian-2010"))
    assert cli("delete", "town").code == 0
    assert cli("list", "runs", "--format", "csv").rows == []


def test_the_database_comes_from_the_option_then_the_environment(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("INVENTORY_DB", "env.db")
    cli("run", "za-zamdela")
    cli("--db", "option.db", "run", "za-zamdela")
    assert sorted(path.name for path in tmp_path.glob("*.db")) == ["env.db", "option.db"]


def test_help_loads_no_heavy_library():
    script = "import sys; from inventory.cli import main; main(['--help']); print(*sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "uncertainty" in printed
    assert not {"pandas", "numpy", "sqlalchemy", "pint", "pydantic"} & set(printed.split())


def test_slow_work_shows_a_bar_on_a_terminal():
    script = """
import threading
from inventory.cli import progress_bar
from inventory.progress import track
progress_bar._PATIENCE_SECONDS = 0
progress_bar.show_if_slow()
for timer in [thread for thread in threading.enumerate() if isinstance(thread, threading.Timer)]:
    timer.join()
list(track([1, 2], "Drawing"))
progress_bar.hide()
"""
    ours, theirs = pty.openpty()
    subprocess.run(
        [sys.executable, "-c", script], stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True
    )
    shown = os.read(ours, 65536).decode()
    os.close(ours)
    os.close(theirs)
    assert "Drawing" in shown
    assert "50%" in shown
