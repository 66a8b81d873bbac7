"""The whole tasks of ../shared/tasks give the figures of its README, which were worked out with pandas."""

import re
import zipfile

import pandas as pd
import pytest

import inventory
from inventory.store import schema

SUMMER = "5-9"


def figures(table, group, column):
    return dict(zip(table[group], table[column], strict=True))


def account(run, name):
    return run.inputs().set_index("input").loc[name]


def debris(run, months=None):
    chosen = run.select(sources="land_clearing", months=months)
    return figures(chosen.burned("county", unit="short_ton"), "county", "burned")


def summer_voc(run, area):
    table = run.select(regions=area, months=SUMMER).emissions("source", pollutants="VOC", unit="tpd")
    return figures(table, "source", "emissions")


@pytest.mark.parametrize(
    ("year", "used", "cancelled", "tons"), [(2023, 403, 17, 24_432.5), (2024, 433, 27, 24_851.5)]
)
def test_a_year_of_permits(shared, target, sql, tmp_path, year, used, cancelled, tons):
    pack = tmp_path / "permits.zip"
    with inventory.open(target) as project:
        project.run(shared / "tasks/permits/year.toml", name="permits", year=year).pack(pack)
        for run in (project.get("permits"), project.run(pack, name="unpacked")):
            log = account(run, "debris")
            assert (log["rows"], log["rows_used"], log["total"]) == (880, used, pytest.approx(tons))
            assert f"{cancelled} not chosen by `where` (Status: Cancelled)" in log["left_out"]
            assert sum(debris(run).values()) == pytest.approx(tons)
            if year == 2023:
                assert [debris(run)[code] for code in ("21015", "39017")] == pytest.approx([6212, 4176.5])
                assert [debris(run, SUMMER)[code] for code in ("21015", "39017")] == pytest.approx(
                    [3274, 510]
                )

    with zipfile.ZipFile(pack) as files:
        assert not any(b"BP-20" in files.read(name) for name in files.namelist())
    assert not any("BP-20" in repr(sql(f"SELECT * FROM {name}")) for name in schema.metadata.tables)


def test_a_plan_area_and_its_rule(shared, target):
    with inventory.open(target) as project:
        for name in ("base", "rule"):
            project.run(shared / f"tasks/permits/{name}.toml")
        base, rule = project.get("base"), project.get("rule")

        assert summer_voc(base, "Metro") == pytest.approx(
            {"land_clearing": 0.234409, "household": 0.162102}, 5e-6
        )
        assert summer_voc(rule, "Metro") == pytest.approx(
            {"land_clearing": 0.0570908, "household": 0.159303}, 5e-6
        )
        assert sum(summer_voc(base, "Southtown").values()) == pytest.approx(0.0178945, 5e-6)
        assert sum(summer_voc(rule, "Southtown").values()) == pytest.approx(0.00357890, 5e-6)
        before, after = (
            run.select(regions="21015", sources="household").emissions(pollutants="VOC")["emissions"].item()
            for run in (base, rule)
        )
        assert after == pytest.approx(0.8 * before)


YEARS = {
    2021: (389, (1, 7, 2), 848.54, 2.8472, (-389.76, 1327.92, 11.531, 949.69)),
    2022: (455, (8, 5, 5), 997.80, 3.4130, (-466.56, 1590.05, 13.559, 1137.05)),
    2023: (480, (10, 8, 5), 989.66, 3.3596, (-463.20, 1552.06, 13.448, 1102.30)),
}


def test_three_years_of_a_collection_programme(shared, target, cli):
    def rows(*command):
        done = cli("--db", target, *command, "--format", "csv")
        assert done.code == 0, done.err
        return done.rows

    def column(name, *command):
        return [float(row[name]) for row in rows(*command)]

    def agrees(run, collected, avoided, climate):
        assert column("collected", "show", *run, "--burned") == pytest.approx([collected])
        assert column("avoided", "show", *run, "--pollutant", "PM25-PRI") == pytest.approx(
            [avoided], abs=5e-5
        )
        assert [row["term"] for row in rows("climate", *run)] == ["burning", "landfill", "trucks", "net"]
        assert column("co2e", "climate", *run) == pytest.approx(climate, abs=5e-3)

    rows("run", shared / "tasks/collection/programme.toml", "--year", "2021-2023")
    for year, (used, (void, repeated, incomplete), *rest) in YEARS.items():
        log = rows("inputs", f"programme-{year}")[0]
        assert (log["year"], log["rows"], log["rows_used"]) == (f"{year}/{year - 1999}", "1375", str(used))
        for reason in (f"; {void} not chosen", f"; {repeated} repeated", f"; {incomplete} incomplete"):
            assert reason in log["left_out"]
        agrees([f"programme-{year}"], *rest)
    agrees(["programme", "--years", "2021-2023"], 2836.00, 9.6199, (-1319.51, 4470.02, 38.538, 3189.04))

    assert column("collected", "show", "programme-2022", "--burned", "--region", "Ward 1") == pytest.approx(
        [386.56]
    )
    assert column("collected", "show", "programme-2022", "--burned", "--by", "month")[0] == pytest.approx(
        36.42
    )


def test_a_reviewer_can_follow_a_countys_cut_from_the_permits(shared, project):
    steps = project.run(shared / "tasks/permits/rule.toml").explain("Boone", "VOC").to_frame()
    said = dict(zip(steps["step"], steps["formula"] + steps["source"], strict=True))
    assert "Hardwood 90, Softwood 60, Grass 5 short_ton/acre; pile_mass is 2 short_ton/item" in said["debris"]
    # areas.csv puts 15% and 10% of Boone County in the towns, and 75% in the plan area.
    assert "where 25 % of this burning lies" in said["measure 1 (ban)"]
    assert "where 75 % of this burning lies" in said["measure 2 (ban)"]


def test_a_programmes_tables_say_what_they_hold(shared, cli):
    started = cli("run", shared / "tasks/collection/programme.toml")
    assert "matched by name" not in started.err
    assert "Mass collected, 2022/23" in cli("show", "programme", "--burned", "--columns", "month").out

    with (shared / "tasks/collection/weighbridge.csv").open() as file:
        lines = file.read().splitlines()
    listed = {
        row["notice"].partition(" (")[0]: row["notice"]
        for row in cli("notices", "programme", "--format", "csv").rows
    }
    repeated, incomplete = (
        [int(row) for row in re.findall(r"\d+", listed[f"weighbridge.csv: left out 5 {kind} rows"])[1:]]
        for kind in ("repeated", "incomplete")
    )
    assert [lines[row - 1] in lines[: row - 1] for row in repeated] == [True] * 5
    assert [",," in lines[row - 1] for row in incomplete] == [True] * 5

    assert (
        cli("climate", "programme", "--out", "net.xlsx").code
        == cli("export", "programme", "year.xlsx").code
        == 0
    )
    net = pd.read_excel("net.xlsx", engine="calamine").set_index("term")["co2e"]
    assert net["net"] == pytest.approx(1137.05, abs=5e-3)
    sheets = pd.read_excel("year.xlsx", None, engine="calamine")
    assert "By SCC" not in sheets
    assert sheets["Months"].columns[3] == "July"
    assert sheets["Sources"]["landfill"][0] == "managed"
    assert (
        "inferred from those of garden"
        in sheets["Materials"].set_index("material")["defaults"]["garden"].iloc[0]
    )
