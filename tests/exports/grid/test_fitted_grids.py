"""Grids that are given by the size of their cells, and cells as CSV and GeoPackage.

The four districts are one-degree squares from 10°E to 12°E on the equator. They emit 1, 2, 3 and 0 t of CO.
"""

import json
import shutil
import subprocess

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray

from inventory.errors import InputError
from inventory.notices import collect_notices
from tests.small_runs import ban

SECONDS_A_YEAR = 365 * 86_400
FREE_STATE = """
year = 2011
unit = "kg"
regions = ["FS"]

[geography]
from = "{folder}/municipalities-2011.topojson"
levels = {{ province = "PROVINCE", municipality = "CAT_B" }}

[inputs]
waste = "100 kg/person/year"
people = {{ from = "{folder}/refuse-disposal-2011.csv", column = "Own refuse dump", unit = "person" }}

[sources.dumps]
burned = "people * waste"
factors = "factors.csv"
"""


def epsg_by_gdal(path):
    if not shutil.which("gdalsrsinfo"):
        pytest.skip("needs gdalsrsinfo, from the package gdal-bin")
    done = subprocess.run(["gdalsrsinfo", "-o", "PROJJSON", path], capture_output=True, text=True, check=True)
    return json.loads(done.stdout)["id"]["code"]  # the code that the file states, and no guess


def codes(notices):
    return {notice.code for notice in notices}


def test_the_free_state_keeps_its_mass_on_a_utm_grid_whose_code_gdal_reads(project, write, shared, tmp_path):
    folder = shared / "data" / "south-africa"
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg\n")
    run = project.run(write("fs.toml", FREE_STATE.format(folder=folder.as_posix())))
    census = pd.read_csv(folder / "refuse-disposal-2011.csv")
    kilograms = census["Own refuse dump"][census["geo_code"].str.match("FS|MAN")].sum()  # 1 kg a person
    paths = [tmp_path / f"fs.{suffix}" for suffix in ("tif", "nc", "gpkg", "csv")]
    for path in paths:
        run.export(path, grid="1km", crs="EPSG:32735")
    with rasterio.open(paths[0]) as file:
        totals, place = [file.read().sum()], file.transform
    cells = pd.read_csv(paths[3])
    totals += [
        xarray.load_dataset(paths[1])["CO"].sum().item(),
        geopandas.read_file(paths[2], layer="cells", ignore_geometry=True)["CO"].sum(),
        cells["CO"].sum(),
    ]
    assert totals == pytest.approx([kilograms] * 4, rel=1e-9)
    assert [epsg_by_gdal(path) for path in paths[:3]] == [32735] * 3
    assert (place.a, place.e, place.c % 1000, place.f % 1000) == (1000, -1000, 0, 0)
    # South of the equator, northings count down from 10,000 km. A degree is about 111 km.
    assert np.allclose(cells["y"], 1e7 + 110_700 * cells["latitude"], atol=10_000)


@pytest.mark.parametrize("suffix", ["nc", "gpkg"])
def test_a_southern_grid_states_its_code_and_keeps_its_mass(districts, tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    districts().export(path, grid="5km", crs="EPSG:32732", regions="S", pollutants="CO")
    held = xarray.load_dataset(path) if suffix == "nc" else geopandas.read_file(path, layer="cells")
    assert (epsg_by_gdal(path), float(held["CO"].sum())) == (32732, pytest.approx(3, rel=1e-9))


def test_a_cell_inside_a_region_has_its_share_by_area_as_a_rate(districts, tmp_path):
    districts().export(tmp_path / "out.csv", grid="10km", crs="EPSG:32632", unit="g/s", pollutants="CO")
    cells = pd.read_csv(tmp_path / "out.csv")
    assert list(cells) == [
        "column",
        "row",
        "x",
        "y",
        "longitude",
        "latitude",
        "area_m2",
        "CO",
        "unit",
        "months",
    ]
    assert cells["CO"].sum() == pytest.approx(6e6 / SECONDS_A_YEAR, rel=1e-9)
    cell = cells.set_index(["x", "y"]).loc[665_000, 55_000]
    # Zone 32 has its meridian at 9°E and 500 km. A degree here is 111.32 km by 110.574 km.
    assert (cell["longitude"], cell["latitude"]) == pytest.approx((9 + 165 / 111.32, 55 / 110.574), abs=2e-3)
    assert cell["area_m2"] == pytest.approx(1e8 / (0.9996 * (1 + (165 / 6357) ** 2 / 2)) ** 2, rel=1e-5)
    assert cell["CO"] == pytest.approx(1e6 / SECONDS_A_YEAR * 100 / (111.32 * 110.574), rel=1e-3)
    (about,) = json.loads((tmp_path / "out.csv-metadata.json").read_text("utf-8"))["notes"]
    assert (about["crs"], about["pollutants"]["CO"]["mass_outside"]) == ("EPSG:32632", 0)


def test_cells_in_degrees_hold_a_change_over_a_season(districts, tmp_path):
    base = districts()
    june = base.with_measures([ban("02", compliance="100 %", months=[6])]).select(months="6-7")
    june.export(tmp_path / "out.gpkg", grid=1, against=base, pollutants="CO", unit="kg/day")
    cells = geopandas.read_file(tmp_path / "out.gpkg", layer="cells")
    (changed,) = cells[cells["CO_change"] != 0].itertuples()
    assert changed.CO_change == pytest.approx(-2000 / 365 * 30 / 61)
    assert (len(cells), changed.months, changed.geometry.bounds) == (4, "June to July", (11, 0, 12, 1))
    assert changed.area_m2 == pytest.approx(111_195**2, rel=1e-4)  # a degree on the sphere


def test_a_crs_in_feet_has_cells_of_the_size_in_metres(georgia, tmp_path):
    for name in ("out.gpkg", "out.nc"):
        georgia.export(tmp_path / name, grid="2km", crs=2240, regions="Hall", pollutants="CO")
    cells = geopandas.read_file(tmp_path / "out.gpkg", layer="cells")
    assert cells.length.to_numpy() == pytest.approx(4 * 2000 * 3937 / 1200)  # the US survey foot
    assert cells["area_m2"].to_numpy() == pytest.approx(4e6, rel=1e-3)
    assert xarray.load_dataset(tmp_path / "out.nc")["x"].units.startswith("0.3048006")


def test_weights_place_the_mass_on_a_fitted_grid(districts, write, tmp_path):
    points = write("points.csv", "longitude,latitude,weight\n10.5,0.5,1\n")
    options = {"grid": "10km", "crs": "EPSG:32632", "regions": "01", "pollutants": "CO"}
    districts().export(tmp_path / "out.csv", weights=points, **options)
    (cell,) = pd.read_csv(tmp_path / "out.csv").itertuples()
    assert (cell.x, cell.y, cell.CO) == pytest.approx((665_000, 55_000, 1))


def test_without_a_crs_the_grid_is_in_the_regions_utm_zone(districts, tmp_path):
    with collect_notices() as notices:
        districts().export(tmp_path / "out.tif", grid="20 km", regions="S")
    assert (epsg_by_gdal(tmp_path / "out.tif"), codes(notices)) == (32732, {"default-crs"})
    with pytest.raises(InputError, match="too wide for one UTM zone"):
        districts({"04": shapely.box(40, -1, 41, 0)}).export(tmp_path / "out.tif", grid="20km")


@pytest.mark.parametrize(
    ("crs", "expected"),
    [("EPSG:26917", set()), ("EPSG:32717", {"grid-crs-doubtful"}), ("EPSG:3857", {"grid-distorted"})],
)
def test_a_crs_that_does_not_suit_the_regions_gets_a_warning(georgia, tmp_path, crs, expected):
    with collect_notices() as notices:
        georgia.export(tmp_path / "out.tif", grid="5km", crs=crs, regions="Hall", pollutants="CO")
    assert codes(notices) == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"grid": "1km", "crs": "EPSG:4326"}, "not a projected CRS"),
        ({"grid": "1km", "crs": "zone 35"}, "unknown CRS `zone 35`"),
        ({"grid": "1000", "crs": "EPSG:32632"}, "as in --grid 1km"),
        ({"crs": "EPSG:32632"}, "as in --grid 1km"),
        ({"grid": "0km"}, "between 1 m and"),
        ({"grid": "1,5km"}, "unknown grid"),
        ({"grid": "1m", "crs": "EPSG:32632"}, "choose larger cells"),
    ],
)
def test_a_bad_grid_names_its_cause(districts, tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        districts().export(tmp_path / "out.tif", **options)


def test_a_southern_utm_grid_in_a_griddesc_has_its_epsg_code(districts, write, tmp_path):
    described = "' '\n'Z'\n5 32 0 0 0 -10000000\n' '\n'G'\n'Z' 600000 9880000 60000 60000 4 4 1\n' '\n"
    districts().export(tmp_path / "out.tif", grid="G", griddesc=write("GRIDDESC", described))
    assert epsg_by_gdal(tmp_path / "out.tif") == 32732


def test_hemco_is_told_to_allow_the_negative_fluxes_of_a_cut(districts, tmp_path):
    base = districts()
    rule = base.with_measures([ban("01")])
    for run, against, is_told in ((rule, base, True), (base, rule, False)):
        with collect_notices() as notices:
            run.export(tmp_path / "out.nc", grid=1, against=against)
        assert any("`Negative values: 2`" in notice for notice in notices) == is_told
