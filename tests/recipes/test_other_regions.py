"""Published results outside the US, from recipes alone."""

import json

import pandas as pd
import pytest

HEAD = """
year = 2010
geography = "regions.csv"
"""


def emitted(run):
    return run.emissions().set_index("pollutant")["emissions"]


def test_mexico_gives_christians_table_7(project):
    found = emitted(project.run("mexico-cookfires"))
    assert found[["PM25-PRI", "CO", "CH4", "NH3"]].tolist() == pytest.approx(
        [0.46, 3.97, 0.23, 0.03], abs=0.005
    )


def test_patsari_stoves_burn_half_the_fuel_and_their_particles_are_unknown(project):
    change = project.run("mexico-patsari").compare(project.run("mexico-cookfires")).set_index("pollutant")
    assert change.loc["CO", "scenario"] == pytest.approx(68 * 0.5 * 35.2 / 1000)  # Table 3
    assert pd.isna(change.loc["PM25-PRI", "change"])


@pytest.mark.parametrize(
    ("pollutant", "grams_per_kg", "rounding"),
    [
        ("CO2", 1499, 0.5),
        ("CO", 48.8, 0.05),
        ("nitric-oxide", 1.8 * 30 / 46, 0.05 * 30 / 46),  # printed as NO2
        ("nitrogen-dioxide", 0.7, 0.05),
        ("NOX", 2.5, 0.05),
        ("SO2", 0.6, 0.05),
        ("PM25-PRI", 49.5, 0.05),
        ("PM10-PRI", 53.8, 0.05),
    ],
)
def test_zamdela_gives_the_calculated_row_of_table_s5(project, write, pollutant, grams_per_kg, rounding):
    recipe = write("sum.toml", 'extends = "za-zamdela"\nsources.household.composition = "zamdela"')
    assert emitted(project.run(recipe))[pollutant] == pytest.approx(grams_per_kg, rel=0.002, abs=rounding)


def test_the_worlds_countries(project, write, shared, tmp_path):
    path = shared / "data/world/wiedinmyer-2014-countries.csv"
    published = pd.read_csv(path, keep_default_na=False, na_values=[""]).set_index("country")
    published.index = published.index.str.strip()
    pd.DataFrame({"region": published.index}).to_csv(tmp_path / "regions.csv", index=False)
    table = f'from = "{path.as_posix()}", region_column = "country"'
    recipe = f"""{HEAD}
        [inputs]
        people = {{ {table}, column = "pop_2010", unit = "person" }}
        urban = {{ {table}, column = "urban_pop_2010", unit = "person", missing = "zero" }}
        waste = {{ {table}, column = "t_per_capita_yr", unit = "t/person/year" }}
        collected = {{ {table}, column = "collection_eff", unit = "1" }}
        uncollected = {{ {table}, column = "frac_not_collected", unit = "1" }}
        rich = {{ {table}, column = "income", map = {{ HIC = 1, UMI = 0, LMI = 0, LI = 0 }} }}
        rural = {{ formula = "people - urban" }}

        [sources.homes]
        burned = "0.6 * waste * ((1 - rich) * (rural + urban * uncollected) + rich * rural * uncollected)"
        factors = "christian-2010"
        material = "garbage"

        [sources.dumps]
        burned = "0.6 * waste * (1 - rich) * urban * collected"
        factors = "christian-2010"
        material = "garbage"
    """
    burned = project.run(write("world.toml", recipe)).burned(["source", "region"])
    burned = burned.set_index(["source", "region"])["burned"]
    assert len(burned) == 2 * 226
    exceptions = {"homes": "India|Falkland", "dumps": "India|Falkland|Belarus|^Congo|Grenada|Lebanon|Lucia"}
    for source, column in (("homes", "residential_burned_t"), ("dumps", "dump_burned_t")):
        expected = published[column][~published.index.str.contains(exceptions[source])].fillna(0)
        assert len(expected) >= 218
        assert burned[source][expected.index].tolist() == pytest.approx(expected.tolist(), rel=1e-5)


def test_south_africas_municipalities_sum_to_their_provinces(project, write, shared, tmp_path):
    folder = shared / "data/south-africa"
    (layer,) = json.loads((folder / "municipalities-2011.topojson").read_text("utf-8"))["objects"].values()
    province = {
        shape["properties"]["CAT_B"]: shape["properties"]["PROVINCE"] for shape in layer["geometries"]
    }
    rows = [(code, "", "province") for code in set(province.values())]
    rows += [(code, parent, "municipality") for code, parent in province.items()]
    pd.DataFrame(rows, columns=["region", "parent", "level"]).to_csv(tmp_path / "regions.csv", index=False)
    path = folder / "refuse-disposal-2011.csv"
    recipe = f"""{HEAD}
        [inputs]
        own_dump = {{ from = "{path.as_posix()}", column = "Own refuse dump", unit = "person" }}
        no_disposal = {{ from = "{path.as_posix()}", column = "No rubbish disposal", unit = "person" }}
        burned_each = "100 kg/person/year"

        [sources.household]
        scc = "2610030000"
        burned = "(own_dump + no_disposal) * burned_each"
        factors = "wang-2023"
        material = "combined"
    """
    run = project.run(write("za.toml", recipe))
    census = pd.read_csv(path).set_index("geo_code")
    people = (census["Own refuse dump"] + census["No rubbish disposal"]).groupby(province).sum()
    found = run.emissions("province", pollutants="PM2.5").set_index("province")["emissions"]
    assert len(run.burned("municipality")) == 234
    assert len(found) == 9
    assert found.to_dict() == pytest.approx((people * 0.1 * 6.86e-3).to_dict())


def test_a_tyre_fire(project, write):
    recipe = """
        geography = { region = "yard" }
        unit = "kg"
        inputs = { tyres = "5000 tyres", tyre_mass = "10 kg/tyre" }
        [sources.fire]
        date = 2024-03-09
        burned = "tyres * tyre_mass"
        factors = "ap42-tires"
        material = "chunk"
    """
    run = project.run(write("fire.toml", recipe))
    assert run.year == 2024
    assert run.burned("month")["burned"].tolist() == [0, 0, 50_000, *[0] * 9]
    assert emitted(run)["71432"] == pytest.approx(50_000 * 1526.39e-6)  # Table 2-1
    assert any("no PM or CO" in notice for notice in run.notices)


def test_south_africas_boundary_file_gives_its_tree_with_the_metros_as_districts(shared, project, write):
    folder = (shared / "data" / "south-africa").as_posix()
    recipe = f"""
        extends = "ipcc-2006"
        year = 2011
        [inputs.burners]
        from = "{folder}/refuse-disposal-2011.csv"
        column = "Own refuse dump"
        unit = "person"
        [geography]
        from = "{folder}/municipalities-2011.topojson"
        levels = {{ province = "PROVINCE", district = "DISTRICT", municipality = "CAT_B" }}
        within = "ZAF"
    """
    run = project.run(write("za.toml", recipe))
    total = run.emissions(pollutants="CO")["emissions"].item()
    for level, count in (("province", 9), ("district", 52), ("municipality", 234)):
        features = run.to_geodataframe(level=level, pollutants="CO")
        assert features.geometry.notna().sum() == len(features) == count
        assert features["CO"].sum() == pytest.approx(total)
