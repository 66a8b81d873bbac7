import shutil
import subprocess
import tempfile
from math import radians, sin

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr

from inventory.errors import InputError
from inventory.notices import collect_notices

YEAR_S = 365 * 86_400
SQUARE_M2 = 6_371_007.2**2 * radians(1) * sin(radians(1))  # one degree, beside the equator
GRIDDESC = "' '\n'LL'\n1 0 0 0 0 0\n' '\n'WEST'\n'LL' 9.5 -2 1 1 2 4 1\n' '\n"


@pytest.fixture
def gridded(tmp_path):
    def export(run, **options):
        with collect_notices() as notices:
            run.export(tmp_path / "out.nc", **options)
        return xr.load_dataset(tmp_path / "out.nc"), " ".join(notices)

    return export


def kilograms(data, name):
    return data[name] * data["cell_area"] * data["seconds"]


def test_fluxes_are_mass_over_area_and_time(districts, gridded):
    data, _ = gridded(districts(), grid=1)
    data = data.sel(lon=slice(9, 13), lat=slice(-2, 2))
    expected = [[0, 0, 0, 0], [0, 3000, 0, 0], [0, 1000, 2000, 0], [0, 0, 0, 0]]
    assert data["CO"].values[0] * SQUARE_M2 * YEAR_S == pytest.approx(np.array(expected), rel=1e-9)
    assert (data.attrs["run"], data.attrs["year"]) == ("districts@1", 2021)
    assert data.attrs["title"] == "Costs $5 & <i>more</i> than $4"


def test_the_file_has_the_form_that_hemco_reads(districts, tmp_path):
    districts().export(tmp_path / "out.nc", grid="0.25", monthly=True)
    data = xr.load_dataset(tmp_path / "out.nc", decode_times=False)
    assert "COARDS" in data.attrs["Conventions"].split()
    assert data["PM25_PRI"].dims == ("time", "lat", "lon")
    assert (data["PM25_PRI"].units, data["PM25_PRI"].pollutant) == ("kg/m2/s", "PM25-PRI")
    assert data["time"].units == "hours since 2021-01-01 00:00:00"
    for name, variable in data.variables.items():
        assert {"long_name", "units"} <= set(variable.attrs), name
        assert variable.dtype.kind == "f"
    for axis in data.coords.values():
        assert (np.diff(axis) > 0).all()


@pytest.mark.parametrize("step", [0.1, 0.37, 1 / 3, 7, 90])
def test_any_step_keeps_the_mass(districts, gridded, step):
    data, _ = gridded(districts(), grid=step)
    assert kilograms(data, "CO").sum() == pytest.approx(6000, rel=1e-9)
    assert data["CO"].mass_outside == 0


@pytest.mark.parametrize("year", [2021, 2020])
def test_months_follow_the_source(districts, gridded, year):
    run = districts(source="monthly = [0, 0.25, 0.75, 0, 0, 0, 0, 0, 0, 0, 0, 0]", year=year)
    data, _ = gridded(run, grid=1, monthly=True)
    assert (data.indexes["time"] == pd.date_range(f"{year}-01-01", periods=12, freq="MS")).all()
    per_second = data["CO"].sum(["lat", "lon"]).values * SQUARE_M2
    assert per_second * 86_400 == pytest.approx([0, 1500 / 28, 4500 / 31, *[0] * 9], rel=1e-9)


def test_mass_off_the_grid_or_without_a_shape_is_reported(districts, gridded, write):
    # The grid ends halfway across district 02, and district 01 has no shape.
    data, notices = gridded(districts({"01": None}), grid="WEST", griddesc=write("GRIDDESC", GRIDDESC))
    co = data["CO"]
    assert kilograms(data, "CO").sum() == pytest.approx(4000, rel=1e-9)
    assert (co.mass_total, co.mass_inside, co.mass_outside) == pytest.approx((6, 4, 2), rel=1e-9)
    assert (co.mass_without_shape, co.mass_unit) == (pytest.approx(1), "t")
    assert "=1+1 (01). Their emissions in t: PM25-PRI 0.1, CO 1." in notices
    assert "Emissions outside it, in t: PM25-PRI 0.1, CO 1." in notices


def test_filters_apply(districts, gridded):
    data, _ = gridded(districts(), grid=1, regions="North", pollutants="CO")
    assert "PM25_PRI" not in data
    assert kilograms(data, "CO").sum() == pytest.approx(3000, rel=1e-9)


def test_unknown_and_partial_values_are_flagged(gappy, gridded):
    data, notices = gridded(gappy, grid=1)
    assert kilograms(data, "SO2").sum() == pytest.approx(500, rel=1e-9)
    assert (data["SO2"].regions_unknown, data["CO"].regions_unknown) == (1, 0)
    assert "lowest_coverage" in data["SO2"].attrs
    assert "lowest_coverage" not in data["CO"].attrs
    assert "zero for unknown emissions of SO2 in =1+1 (01)" in notices
    assert "SO2 cover only part" in notices


def test_a_region_across_the_antimeridian_lands_on_both_ends(districts, gridded):
    data, _ = gridded(districts({"01": shapely.box(179, 0, 181, 1)}), grid=1, regions="01")
    by_longitude = kilograms(data, "CO").sum(["time", "lat"])
    assert by_longitude.sel(lon=[-179.5, 179.5]).values == pytest.approx([500, 500], rel=1e-9)


def test_the_nation_on_12us1(national, gridded):
    data, notices = gridded(national, grid="12US1", pollutants="PM25-PRI")
    states = national.emissions("state", pollutants="PM25-PRI").set_index("state")["emissions"]
    fine = data["PM25_PRI"]
    assert fine.shape == (1, 299, 459)
    assert (data["x"][0], data["y"][0]) == (-2_550_000, -1_722_000)
    assert data["crs"].grid_mapping_name == "lambert_conformal_conic"
    assert (fine.units, data.attrs["XORIG"]) == ("short_ton", -2_556_000)
    assert fine.sum() + fine.mass_outside == pytest.approx(states.sum(), rel=1e-9)
    assert fine.mass_outside == pytest.approx(states[["02", "15", "72"]].sum(), rel=1e-9)
    assert "Alaska (02), Hawaii (15), Puerto Rico (72)" in notices
    # The corner of four cells is the projection's centre.
    centre = data.sel(x=[-6000, 6000], y=[-6000, 6000])
    assert (centre["lon"].mean(), centre["lat"].mean()) == pytest.approx((-97, 40), abs=1e-3)
    assert (fine.where(data["lat"] > 50) > 0).sum() == 0


def test_a_run_always_gives_the_same_bytes(districts, tmp_path):
    run = districts()
    for name in ("a.nc", "b.nc"):
        run.export(tmp_path / name, grid=0.1)
    assert (tmp_path / "a.nc").read_bytes() == (tmp_path / "b.nc").read_bytes()


@pytest.mark.parametrize(
    ("grid", "message"), [(1e-4, "over the limit of 30,000,000"), ("12US1", "lies on the 12US1")]
)
def test_an_unusable_grid_is_refused_and_leaves_no_file(districts, tmp_path, grid, message):
    with pytest.raises(InputError, match=message):
        districts().export(tmp_path / "out.nc", grid=grid)
    assert not (tmp_path / "out.nc").exists()


def test_a_region_that_one_source_skipped_counts_as_unknown(partly_skipped, gridded):
    data, notices = gridded(partly_skipped, grid=1, regions="North")
    assert (data["CO"].regions_unknown, data["PM25_PRI"].regions_unknown) == (1, 0)
    assert "zero for unknown emissions of CO in <b>& (02)" in notices


def test_a_leap_year_says_what_its_extra_day_would_add(districts, gridded):
    # One day in 365, and one in 28.
    assert "0.27% more in the year" in gridded(districts(year=2020), grid=1)[1]
    assert "3.57% more in February" in gridded(districts(year=2020), grid=1, monthly=True)[1]
    assert "February" not in gridded(districts(year=2021), grid=1)[1]


@pytest.mark.parametrize("step", [0.1, 0.7, 1, 4])
def test_a_regional_file_has_six_degrees_of_zeros_on_every_side(districts, gridded, step):
    data, notices = gridded(districts(), grid=step)
    # The districts span 10°E to 12°E and 1°S to 1°N.
    for axis, low, high in (("lon", 4, 18), ("lat", -7, 7)):
        assert low - step < data[axis][0] - step / 2 <= low + 1e-9
        assert high - 1e-9 <= data[axis][-1] + step / 2 < high + step
    assert "HEMCO" not in notices


def test_the_margin_goes_on_past_the_antimeridian(districts, gridded):
    data, notices = gridded(districts({"01": shapely.box(177, 0, 178, 1)}), grid=1, regions="01")
    assert (data.sizes["lon"], "HEMCO" in notices) == (360, False)


def test_a_grid_without_room_for_the_margin_is_written_with_a_warning(districts, gridded, write):
    town = districts({"01": shapely.box(10, 0, 10.01, 0.01)})
    data, notices = gridded(town, grid=0.001, regions="01")
    assert data["CO"].shape == (1, 12, 12)
    assert "HEMCO may emit a wrong total" in notices
    assert "HEMCO may" in gridded(town, grid="WEST", griddesc=write("GRIDDESC", GRIDDESC))[1]


def test_a_change_is_gridded_with_its_sign(districts, gridded):
    base, later = districts(), districts(people=(150, 100, 300, 0), name="later")
    data, _ = gridded(later, grid=1, against=base, monthly=True)
    change = kilograms(data, "CO").sum("time")
    assert change.sel(lat=0.5, lon=[10.5, 11.5]).values == pytest.approx([500, -1000], rel=1e-9)
    assert abs(change).sum() == pytest.approx(1500, rel=1e-9)
    assert (data["CO"].long_name[:9], data["CO"].mass_total) == ("Change in", pytest.approx(-0.5))
    assert data.attrs["baseline_run"] == "districts@1"


def test_a_change_that_is_unknown_or_partial_is_flagged(gappy, gridded):
    banned = gappy.with_measures([{"kind": "ban", "regions": ["02"], "compliance": "50 %"}])
    _, notices = gridded(banned, grid=1, against=gappy)
    assert "zero for unknown change of SO2 in =1+1 (01)" in notices
    assert "The factors for SO2 cover only part" in notices


@pytest.mark.parametrize(("grid", "crs"), [(0.5, 'ID["EPSG",4326]'), ("12US1", "Lambert Conic Conformal")])
def test_gdal_sees_the_crs(georgia, tmp_path, grid, crs):
    if not shutil.which("gdalinfo"):
        pytest.skip("needs gdalinfo, from the package gdal-bin")
    georgia.export(tmp_path / "out.nc", grid=grid, pollutants="CO")
    command = ["gdalinfo", "-nomd", f"NETCDF:{tmp_path / 'out.nc'}:CO"]
    assert crs in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_kilotonnes_are_not_written_as_knots(georgia, gridded):
    assert gridded(georgia, grid="12US1", pollutants="CO", unit="kt")[0]["CO"].units == "1000000 kg"


@pytest.mark.parametrize("temporary_too", [False, True])
def test_the_netcdf_library_is_given_no_path_that_windows_would_refuse(
    districts, tmp_path, monkeypatch, temporary_too
):
    run, folder, real = districts(), tmp_path / "José", netCDF4.Dataset
    folder.mkdir()

    def as_on_windows(path, *arguments, **options):
        if not str(path).isascii():
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(netCDF4, "Dataset", as_on_windows)
        if temporary_too:
            patch.setattr(tempfile, "tempdir", str(folder))
        run.export(folder / "año.nc", grid=1)
    assert kilograms(xr.load_dataset(folder / "año.nc"), "CO").sum() == pytest.approx(6000, rel=1e-9)
    assert [file.name for file in folder.iterdir()] == ["año.nc"]


def test_nitrogen_oxides_say_as_which_gas_they_are_weighed(districts, gridded, tmp_path):
    run = districts(factors="mixed,CO,10,g/kg\nmixed,NO,3,g/kg")
    data, _ = gridded(run, grid=1)
    assert (data["NOX"].long_name, data["NOX"].expressed_as) == ("Nitrogen oxides, as NO2", "NO2")
    assert data["NOX"].mass_total == pytest.approx(600 * 0.003 * 46 / 30)
    assert data["nitric_oxide"].expressed_as == "NO"
    assert "expressed_as" not in data["CO"].attrs
    run.export(tmp_path / "out.tif", grid=1, pollutants="NOX")
    with rasterio.open(tmp_path / "out.tif") as file:
        assert file.tags(1)["expressed_as"] == "NO2"
