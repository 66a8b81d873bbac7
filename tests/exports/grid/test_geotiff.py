import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import rasterio

from inventory.errors import InputError


def gdalinfo(path):
    if not shutil.which("gdalinfo"):
        pytest.skip("needs gdalinfo, from the package gdal-bin")
    done = subprocess.run(["gdalinfo", "-json", "-stats", path], capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def total(info, band):
    return float(info["bands"][band]["metadata"][""]["STATISTICS_MEAN"]) * np.prod(info["size"])


def test_gdal_reads_a_band_for_each_pollutant_with_its_unit_and_crs(districts, tmp_path):
    districts().export(tmp_path / "out.tif", grid=0.25, unit="kg")
    info = gdalinfo(tmp_path / "out.tif")
    assert 'ID["EPSG",4326]' in info["coordinateSystem"]["wkt"]
    assert [(band["description"], band["unit"]) for band in info["bands"]] == [
        ("PM25-PRI", "kg"),
        ("CO", "kg"),
    ]
    assert [total(info, 0), total(info, 1)] == pytest.approx([600, 6000], rel=1e-9)
    assert info["metadata"][""]["run"] == "districts@1"


def test_each_cell_lies_in_its_place(districts, tmp_path):
    districts().export(tmp_path / "out.tif", grid=1, pollutants="CO")
    with rasterio.open(tmp_path / "out.tif") as file:
        found = np.ravel(list(file.sample([(10.5, 0.5), (11.5, 0.5), (10.5, -0.5), (11.5, -0.5)])))
    assert found == pytest.approx([1, 2, 3, 0])


def test_a_projected_grid_puts_georgia_in_georgia(georgia, tmp_path):
    georgia.export(tmp_path / "out.tif", grid="12US1", pollutants="CO")
    info = gdalinfo(tmp_path / "out.tif")
    assert "Lambert Conic Conformal" in info["coordinateSystem"]["wkt"]
    assert info["geoTransform"] == [-2_556_000, 12_000, 0, -1_728_000 + 299 * 12_000, 0, -12_000]
    assert total(info, 0) == pytest.approx(georgia.emissions(pollutants="CO")["emissions"][0], rel=1e-9)
    # Macon, Georgia and Nashville, Tennessee.
    values = [
        subprocess.check_output(["gdallocationinfo", "-valonly", "-wgs84", tmp_path / "out.tif", *place])
        for place in (["-83.63", "32.84"], ["-86.78", "36.16"])
    ]
    assert [float(value) > 0 for value in values] == [True, False]


def test_a_change_and_the_same_bytes_each_time(districts, write, tmp_path):
    base, later = districts(), districts(people=(150, 100, 300, 0), name="later")
    stale = write("b.tif.aux.xml", "statistics of an older file")
    for name in ("a.tif", "b.tif"):
        later.export(tmp_path / name, grid=1, against=base, pollutants="CO")
    assert (tmp_path / "a.tif").read_bytes() == (tmp_path / "b.tif").read_bytes()
    assert not stale.exists()
    assert total(gdalinfo(tmp_path / "a.tif"), 0) == pytest.approx(-0.5)


def test_without_rasterio_the_error_names_the_extra(districts, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"open-burning-inventory\[raster\]"):
        districts().export(tmp_path / "out.tif", grid=1)
