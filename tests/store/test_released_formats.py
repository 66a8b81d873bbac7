"""Databases of each released format open whole.

format-0001.db.xz was written by commit 496010d from bundled data alone. It holds demo-georgia, a ban on
it from May to September at 75% compliance, za-zamdela twice and za-zamdela-wci.

format-0002.db.xz was written by commit 337cd78, also from bundled data. It holds demo-georgia, a total ban on
it from 1 to 10 May, ipcc-2006 for South Africa, a collection of 1,000 t from that, and za-zamdela, whose
second version was deleted.
"""

import lzma
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

import inventory
from inventory.api.run import state_of

GEORGIA_PM25 = 2_382_036 * 0.24 * 188.22 * 0.6 / 318.86 * 34.8 / 2000  # short tons, by EPA's equations


def contents(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.row_factory = sqlite3.Row
        names = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: list(map(dict, connection.execute(f"SELECT * FROM {name}"))) for (name,) in names}


every_format = pytest.mark.parametrize("revision", ["0001", "0002"])


@pytest.fixture
def revision():
    return "0001"


@pytest.fixture
def old_file(tmp_path, revision):
    path = tmp_path / "old.db"
    path.write_bytes(lzma.decompress(Path(__file__).with_name(f"format-{revision}.db.xz").read_bytes()))
    return path


@pytest.fixture
def upgraded(old_file):
    with inventory.open(old_file) as project:
        yield project


def pm25(run):
    return run.emissions(pollutants="PM2.5")["emissions"].item()


@every_format
def test_the_upgrade_keeps_every_cell(old_file, revision):
    before = contents(old_file)
    inventory.open(old_file).close()
    after = contents(old_file)
    assert before.pop("alembic_version") == [{"version_num": revision}] != after["alembic_version"]
    for table, rows in before.items():
        assert [{key: new[key] for key in old} for old, new in zip(rows, after[table], strict=True)] == rows


def test_old_runs_give_their_figures_and_can_be_extended(upgraded):
    base, ban = upgraded.get("demo-georgia"), upgraded.get("summer-ban")
    assert pm25(base) == pytest.approx(GEORGIA_PM25, rel=1e-4)
    assert pm25(ban) == pytest.approx(pm25(base) * (1 - 0.75 * 153 / 365))
    assert pm25(ban.with_measures([{"kind": "collection", "share": "50 %"}])) == pytest.approx(pm25(ban) / 2)
    assert pm25(upgraded.run("summer-ban@1")) == pm25(ban)
    assert pm25(upgraded.get("za-zamdela@1")) == pytest.approx(6.86)  # Wang et al., Table 2
    assert ban.baseline is None


@pytest.mark.parametrize("revision", ["0002"])
def test_dated_bans_landfills_and_baselines_survive(upgraded, tmp_path):
    ban, trucked = upgraded.get("ten-day-ban"), upgraded.get("trucked")
    assert pm25(ban) == pytest.approx(GEORGIA_PM25 * 355 / 365, rel=1e-4)
    assert pm25(upgraded.run("ten-day-ban@1")) == pm25(ban)
    assert trucked.baseline.label == "south-africa@1"
    trucked.pack(tmp_path / "trucked.zip")
    assert pm25(upgraded.run(tmp_path / "trucked.zip")) == pm25(trucked)
    # 5,000 L × 0.84 kg/L × 43 TJ/Gg × (74,100 + 3.9 × 28 + 3.9 × 265) kg/TJ
    terms = trucked.climate(trucked.baseline).set_index("term")["co2e"]
    assert terms["trucks"] == pytest.approx(13.5888, rel=1e-5)


@every_format
def test_old_counties_keep_their_shapes_and_their_fips_codes(upgraded, tmp_path):
    run = upgraded.get("demo-georgia")
    assert len(run.to_geodataframe(pollutants="CO")) == 159
    with pytest.raises(inventory.InputError, match="US counties"):
        run.export(tmp_path / "out.ff10", country="MEX")


@every_format
def test_old_notices_get_the_general_code_and_old_inputs_their_dataset(upgraded):
    run = upgraded.get("demo-georgia")
    assert {notice.code for notice in run.notices} == {"general"}
    assert state_of(run).result.calculation.inputs["population"].dataset == "georgia-1990"


@pytest.mark.parametrize("revision", ["0002"])
def test_a_scenario_of_an_old_bundled_run_still_extends_the_bundled_recipe(upgraded):
    recipe = upgraded.get("demo-georgia").with_measures([{"kind": "ban"}]).recipe
    assert tomllib.loads(recipe)["extends"] == "demo-georgia"


def test_a_recipe_keeps_the_released_form_of_its_keys(project, write):
    write("survey.csv", "region,burn_fraction\n13139,10%")
    text = f"""
        extends = "demo-georgia"
        inputs.burn_fraction.override = "survey.csv"
        sources.household.moisture = "10 %"
        sources.household.monthly = {[1] + [0] * 11}
    """
    recipe = tomllib.loads(project.run(write("local.toml", text)).recipe)
    assert recipe["inputs"]["burn_fraction"]["override"].keys() == {"from"}
    assert recipe["sources"]["household"]["monthly"] == ["1"] + ["0"] * 11
    assert recipe["sources"]["household"]["moisture"] == "10 %"


def test_old_version_numbers_are_not_used_again(upgraded):
    upgraded.delete("za-zamdela")
    assert upgraded.run("za-zamdela").label == "za-zamdela@3"


def test_an_old_run_can_be_packed(upgraded, tmp_path):
    ban = upgraded.get("summer-ban")
    ban.pack(tmp_path / "ban.zip")
    with inventory.open(":memory:") as empty:
        assert pm25(empty.run(tmp_path / "ban.zip")) == pm25(ban)


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_a_users_own_views_triggers_and_indexes_outlast_the_upgrade(old_file):
    execute(
        old_file,
        """CREATE VIEW my_mix AS SELECT material, fraction FROM material_fractions;
           CREATE VIEW my_totals AS SELECT run, sum(emissions) FROM emissions GROUP BY run;
           CREATE VIEW my_broken AS SELECT * FROM a_table_that_is_gone;
           CREATE INDEX "my index" ON material_fractions (lower(material));
           CREATE TRIGGER my_guard BEFORE DELETE ON material_fractions
           BEGIN SELECT raise(ABORT, 'no'); END;""",
    )

    def theirs():
        with closing(sqlite3.connect(old_file)) as connection:
            return [
                connection.execute(f"SELECT {what} ORDER BY 1, 2").fetchall()
                for what in ("name, sql FROM sqlite_master WHERE name LIKE 'my%'", "* FROM my_mix")
            ]

    before = theirs()
    with inventory.open(old_file) as project:
        assert pm25(project.get("demo-georgia")) == pytest.approx(GEORGIA_PM25)
    assert theirs() == before


def test_a_blocked_upgrade_gives_the_remedy_and_leaves_no_backup(old_file):
    execute(old_file, "CREATE VIEW geographies AS SELECT 1")
    before = old_file.read_bytes()
    with pytest.raises(inventory.InputError, match=r"view geographies already exists.*Rename or drop"):
        inventory.open(old_file)
    assert {path: path.read_bytes() for path in old_file.parent.iterdir()} == {old_file: before}
    execute(old_file, "DROP VIEW geographies")
    inventory.open(old_file).close()
