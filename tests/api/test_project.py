import tomllib

import pytest

import inventory
from inventory import InputError

RECIPE = """
    year = 2020
    geography = "towns"
    inputs.waste = { from = "weighed", unit = "t/year" }
    sources.homes = { burned = "waste", factors = "own", composition = "blend" }
"""
TABLES = {
    "towns.csv": "region,name\n007,Ash\n008,Birch",
    "weighed.csv": "region,waste\n007,10\n008,30",
    "own.csv": "material,pollutant,value,unit\npaper,CO,50,g/kg\nwood,CO,150,g/kg",
    "blend.csv": "material,fraction\npaper,0.5\nwood,0.5",
}


def co(run):
    return run.emissions(pollutants="CO")["emissions"].item()


def test_the_public_names():
    assert dir(inventory) == ["InputError", "Project", "Run", "avoided", "derive", "factors", "lab", "open"]
    assert all(getattr(inventory, name) for name in dir(inventory))


def test_imported_datasets_serve_by_name_and_keep_their_versions(project, write):
    for name, text in TABLES.items():
        project.import_dataset(write(name, text))
    recipe = write("mine.toml", RECIPE)
    assert co(project.run(recipe)) == pytest.approx(4)
    assert project.import_dataset(write("weighed.csv", "region,waste\n7,20\n8,30")) == "weighed@2"
    assert co(project.run(recipe)) == pytest.approx(5)
    assert (co(project.get("mine@1")), project.get("mine").version) == (pytest.approx(4), 2)
    assert ["weighed@1" in used for used in project.runs().sort_values("version")["datasets"]] == [
        True,
        False,
    ]
    assert co(project.run(write("old.toml", RECIPE.replace("weighed", "weighed@1")))) == pytest.approx(4)


def test_a_dataset_cannot_take_a_bundled_name(project, write):
    with pytest.raises(InputError, match="bundled dataset"):
        project.import_dataset(write("zamdela.csv", TABLES["blend.csv"]))


def test_a_lost_file_is_not_replaced_by_its_stored_copy(project, write):
    table = write("waste.csv", "region,waste_burned (t/yr)\nzamdela,5")
    recipe = write("a.toml", 'extends = "za-zamdela"\ninputs.waste_burned.from = "waste.csv"')
    project.run(recipe)
    table.unlink()
    with pytest.raises(InputError, match=r"waste\.csv"):
        project.run(recipe)
    scenario = write("b.toml", 'extends = "a"\nmeasures = [{ kind = "ban" }]')
    assert co(project.run(scenario)) == pytest.approx(5 * 0.25 * 0.0316)
    with pytest.raises(InputError, match="whose data are for 2023"):
        project.run(scenario, year=2020)


def test_a_preview_stores_nothing_and_its_recipe_works_anywhere(project, write, tmp_path):
    base = project.run("demo-georgia")
    compliance = {"value": "60 %", "low": "40 %", "high": "80 %"}
    preview = base.with_measures([{"kind": "ban", "compliance": compliance, "months": range(1, 13)}])
    assert (preview.version, project.runs()["name"].tolist()) == (0, ["demo-georgia"])
    with inventory.open(tmp_path / "other.db") as other:
        assert co(other.run(write("ban.toml", preview.recipe))) == pytest.approx(0.4 * co(base))


def test_a_scenario_of_a_saved_scenario_names_its_version(project, write):
    base = project.run("za-zamdela")
    saved = project.save(base.with_measures([{"kind": "ban", "compliance": 0.5}]), "a/b <c>.x")
    recipe = saved.with_measures([{"kind": "collection", "share": 0.5}]).recipe
    assert tomllib.loads(recipe)["extends"] == "a/b <c>.x@1"
    assert co(project.run(write("more.toml", recipe))) == pytest.approx(31.6 / 4)
    assert co(project.get("za-zamdela")) == pytest.approx(31.6)


def test_a_run_is_deleted_by_name(project):
    project.run("za-zamdela")
    project.run("za-zamdela")
    assert project.delete("za-zamdela") == 2
    with pytest.raises(InputError, match="inventory run za-zamdela"):
        project.get("za-zamdela")


def test_a_kept_input_goes_with_its_table(project, write, monkeypatch):
    monkeypatch.delenv("INVENTORY_DATA_DIR")
    recipe = """
        extends = "us-nei-2017"
        regions = ["01001"]
        inputs.rural_population = "22921 person"
    """
    assert co(project.run(write("autauga.toml", recipe))) == pytest.approx(98.087, rel=1e-4)
