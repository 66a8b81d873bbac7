"""A recipe as a dict, and DataFrames in place of files. The figures are made up, and worked out by hand."""

import copy
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import inventory

PLACES = pd.DataFrame({"region": ["A", "B", "C"], "name": ["Alto", "Bajo", "Centro"]})
PEOPLE = pd.DataFrame({"region": ["A", "B", "C"], "population": [1000, 2000, 500]})
FACTORS = pd.DataFrame(
    {"material": ["paper", "plastic"], "pollutant": "CO", "value": [40.0, 100.0], "unit": "g/kg"}
)
MIX = pd.DataFrame({"material": ["paper", "plastic"], "fraction": [0.75, 0.25]})
SQUARES = [shapely.box(28 + at, -27, 29 + at, -26) for at in range(3)]
# 0.2 t a person, and 0.75 × 40 + 0.25 × 100 = 55 g of CO a kilogram.
CO = {"A": 11.0, "B": 22.0, "C": 5.5}


def recipe(population=None, **keys):
    population = {"from": PEOPLE, "unit": "person"} if population is None else population
    return {
        "year": 2024,
        "geography": PLACES,
        "inputs": {"population": population, "rate": "0.2 t/person/year"},
        "sources": {"household": {"burned": "population * rate", "factors": FACTORS, "composition": MIX}},
    } | keys


def co(run):
    table = run.emissions("region", pollutants="CO")
    return pytest.approx(dict(zip(table["region"], table["emissions"], strict=True)))


def test_a_run_from_dataframes_is_stored_reopened_and_packed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with inventory.open("first.db") as project:
        assert co(project.run(recipe(), name="town")) == CO
    with inventory.open("first.db") as project:
        assert co(project.get("town")) == CO
        assert co(project.run("town", name="again")) == CO
        assert "population (DataFrame)@1" in project.runs()["datasets"][0]
        project.get("town").pack("town.zip")
    with inventory.open("second.db") as project:
        run = project.run("town.zip")
        assert (co(run), run.name, run.warnings()) == (CO, "town", [])


def test_the_callers_dict_and_frames_are_left_alone_and_later_edits_make_a_new_version(project):
    people = PEOPLE.copy()
    keys = recipe({"from": people, "unit": "person"})
    before = repr(copy.deepcopy(keys))
    first = project.run(keys)
    assert repr(keys) == before
    people.loc[0, "population"] = 3000
    assert co(project.run(keys)) == CO | {"A": 33}
    assert co(first) == CO == co(project.get("recipe@1"))


@pytest.mark.parametrize(
    "people",
    [
        PEOPLE.set_index("region"),
        PEOPLE.set_index("region", drop=False),
        PEOPLE.set_index("region").rename_axis("Gemeente"),
        PEOPLE.set_index("region").rename_axis(None),
        PEOPLE.set_index("region")["population"],
        PEOPLE.set_index("region")["population"].rename("census"),
        PEOPLE.set_index("region")["population"].rename(None),
        PEOPLE.assign(region=PLACES["name"]),
        PEOPLE.assign(year=2024).set_index(["year", "region"]),
        pd.concat([PEOPLE.assign(year=2023, population=1), PEOPLE.assign(year=2024)]).set_index("year"),
        PEOPLE.set_axis([7, 7, 3]),
        PEOPLE.reindex([0, 9, 1, 2]),
        PEOPLE.astype({"region": "category", "population": "Int64"}),
        PEOPLE.astype({"population": "float32"}),
        PEOPLE.convert_dtypes(dtype_backend="pyarrow"),
        PEOPLE.assign(population=pd.Series([np.int64(1000), "2,000.0", 500.0], dtype=object)),
        PEOPLE.assign(notes=[["a list"], {}, None], seen=pd.Timestamp("2024-05-01")),
        PEOPLE.groupby("region").agg({"population": ["sum"]}),
        gpd.GeoDataFrame(PEOPLE, geometry=SQUARES),
    ],
    ids=lambda _: "",
)
def test_a_frame_gives_the_same_however_it_is_built(project, people):
    run = project.run(recipe({"from": people, "unit": "person"}))
    assert (co(run), run.warnings()) == (CO, [])


def test_a_frame_or_series_may_stand_for_the_whole_input(project):
    people = PEOPLE.rename(columns={"population": "population (person)"})
    assert co(project.run(recipe(people))) == CO
    assert co(project.run(recipe(people.set_index("region").iloc[:, 0]))) == CO


def test_a_series_gives_values_by_region(project):
    people = {"from": PEOPLE, "unit": "person", "by_region": pd.Series({"A": "2000 person"})}
    assert co(project.run(recipe(people))) == CO | {"A": 22}


def test_single_precision_keeps_its_printed_digits(project):
    share = pd.Series([0.24, 0.5, 1], ["A", "B", "C"], dtype="float32")
    keys = recipe()
    keys["inputs"]["share"] = {"from": share, "unit": "1"}
    keys["sources"]["household"]["burned"] += " * share"
    assert project.run(keys).burned(regions="A")["burned"].item() == pytest.approx(48, rel=1e-13)


@pytest.mark.parametrize(
    ("people", "cause"),
    [
        (
            PEOPLE.assign(population=[1000, -5, 500]),
            r"population \(DataFrame\): row 2: population is negative",
        ),
        (PEOPLE.assign(population=[1000, np.inf, 500]), "row 2"),
        (PEOPLE.assign(population=[1000, None, 500]), "Bajo"),
        (PEOPLE.assign(region=["A", "B", "Z"]), "row 3: unknown region `Z`"),
        (PEOPLE.assign(region=["A", "B", "B"]), "also in row 2"),
        (PEOPLE.rename(columns={"population": "population (thousand households)"}), "household"),
        (PEOPLE.iloc[:0], "no rows"),
        (PEOPLE.assign(population=[[1], [2], [3]]), "neither text nor numbers"),
        (PEOPLE.to_dict("list"), "inputs.population.from: expected"),
        (PEOPLE.to_numpy(), "inputs.population.from: expected"),
    ],
    ids=lambda _: "",
)
def test_a_frame_gets_the_checks_of_a_file(project, people, cause):
    with pytest.raises(inventory.InputError, match=cause):
        project.run(recipe({"from": people, "unit": "person"}))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (recipe(yeer=2024), "did you mean `year`"),
        (recipe(title=PLACES), "title"),
        (recipe(regions=PLACES), "regions"),
        (recipe(boundaries=PLACES), "give a GeoDataFrame"),
        (recipe({"from": PEOPLE, "unit": "person", "sheet": "A"}), "`sheet` is for a file"),
        (PEOPLE, "not DataFrame"),
        (None, "not NoneType"),
    ],
    ids=lambda _: "",
)
def test_a_mistake_in_the_dict_is_named(project, keys, cause):
    with pytest.raises(inventory.InputError, match=cause):
        project.run(keys)


def test_a_dict_takes_paths_and_numpy_values_and_may_extend_a_run(project, write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write("people", "region,population\nA,1000\nB,2000\nC,500\n")
    keys = recipe({"from": Path("people"), "unit": "person"}, year=np.int64(2024), title=None)
    project.run(keys | {"regions": PLACES["region"][:2]}, name="base")
    bans = pd.DataFrame({"compliance": [0.5]}, index=pd.Index(["Bajo"], name="region"))
    ban = project.run({"extends": "base", "measures": ({"kind": "ban", "from": bans},)}, name="ban")
    assert (co(ban), ban.baseline.label) == ({"A": 11, "B": 11}, "base@1")


def test_a_scenario_in_memory_takes_frames_and_can_be_built_on_and_stored(project):
    base = project.run(recipe())
    bans = pd.DataFrame({"town": ["Bajo"], "compliance": [0.5]})
    survey = pd.Series({"A": 2000})
    first = base.with_measures(
        [{"kind": "ban", "from": bans, "region_column": "town"}],
        inputs={"population": {"override": {"from": survey, "unit": "person"}}},
    )
    second = first.with_measures([{"kind": "ban", "from": bans.assign(town="Centro", compliance=1)}])
    project.save(second, "bans")
    assert co(project.get("bans")) == {"A": 22, "B": 11, "C": 0} == co(project.run("bans"))


def test_one_geodataframe_gives_the_regions_their_shapes_and_an_input(project, tmp_path):
    wards = gpd.GeoDataFrame(PEOPLE, geometry=SQUARES, crs=4326).to_crs(32735)
    wards = wards.set_index("region").rename_axis("ward_no")
    project.run(recipe({"from": wards, "unit": "person"}, geography=wards), name="wards").pack(
        tmp_path / "w.zip"
    )
    for run in (project.get("wards"), project.run(tmp_path / "w.zip")):
        shapes = run.to_geodataframe().set_index("region")
        assert shapes["CO"].to_dict() == pytest.approx(CO)
        assert shapes.geometry["B"].bounds == pytest.approx((29, -27, 30, -26))


def test_points_of_a_geodataframe_weight_a_grid(project, tmp_path):
    run = project.run(recipe(boundaries=gpd.GeoDataFrame(PLACES, geometry=SQUARES, crs=4326)))
    points = gpd.points_from_xy([28.25, 28.75], [-26.25, -26.25], crs=4326)
    homes = gpd.GeoDataFrame({"weight": [3, 1]}, geometry=points).to_crs(32735)
    run.export(tmp_path / "grid.nc", grid="0.5", weights=homes, regions="A")
    with xr.open_dataset(tmp_path / "grid.nc") as grid:
        cells = [grid["CO"].sel(lon=lon, lat=-26.25).item() for lon in (28.25, 28.75)]
        assert cells[0] == pytest.approx(3 * cells[1], rel=1e-6)
        assert np.count_nonzero(grid["CO"].fillna(0)) == 2


def test_a_frame_is_imported_under_a_name(project):
    with pytest.raises(inventory.InputError, match="name"):
        project.import_dataset(PEOPLE)
    assert project.import_dataset(PEOPLE, name="people") == "people@1"
    shapes = gpd.GeoDataFrame(PLACES, geometry=SQUARES, crs=4326)
    project.import_dataset(shapes, name="shapes", region_column="region")
    run = project.run(recipe({"from": "people", "unit": "person"}, boundaries="shapes"))
    assert (co(run), len(run.to_geodataframe())) == (CO, 3)


def test_the_functions_without_a_project_take_frames():
    records = pd.DataFrame({"month": pd.period_range("2024-01", periods=2, freq="M"), "mass (t)": [30, 70]})
    avoided = inventory.avoided(records=records, factors=FACTORS, composition=MIX, by="month")
    assert avoided["avoided"].tolist() == pytest.approx([1.65, 3.85])
    assert inventory.factors(FACTORS, unit="lb/ton")["value"].tolist() == pytest.approx([80, 200])
    burn = pd.DataFrame({"burn": [1], "material": "wood", "CO2 (ppm)": 900, "CO (ppm)": 100})
    factors = inventory.derive(burn, carbon=MIX.assign(carbon=0.5)).set_index("pollutant")["value"]
    assert factors["CO"] == pytest.approx(500 * 0.1 * 28.01 / 12.011, rel=1e-3)


def test_a_frame_of_emissions_is_a_baseline(project):
    run = project.run(recipe())
    earlier = run.emissions("region").assign(emissions=[10, 22, 11])
    assert run.compare(earlier, "region")["change"].tolist() == pytest.approx([1, 0, -5.5])
    assert project.compare(earlier, run)["change"].item() == pytest.approx(-4.5)
    found = run.check(against=earlier, codes=pd.DataFrame({"pollutant code": ["CO"]}))
    assert found.loc[found["check"] == "large-change", "region"].tolist() == ["C"]
