"""District 01 is the square 10–11°E, 0–1°N and emits 1 t of CO; 02 lies east of it (2 t), 03 south (3 t)."""

import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st

from inventory.errors import InputError
from inventory.exports.gis.shapes import as_array
from inventory.exports.grid.surrogates import raster_weights
from inventory.exports.grid.weights import area_weights
from inventory.model.grids import GRID_12US1, Coordinates, Grid
from inventory.model.surrogates import Raster, Window
from inventory.notices import collect_notices
from inventory.readers.gis import surrogates

NORTH = (10, 0, 12, 1)
HALF_OF_01 = "' '\n'LL'\n1 0 0 0 0 0\n' '\n'HALF'\n'LL' 10 0 0.5 1 1 1 1\n' '\n"


@pytest.fixture
def points(write):
    return lambda rows: write("points.csv", "Longitude,Latitude,Weight\n" + "\n".join(rows.split()))


@pytest.fixture
def raster(tmp_path):
    def write_raster(values, bounds=NORTH, crs="EPSG:4326", **options):
        values = np.array(values, "float32")
        height, width = values.shape
        west, south, east, north = bounds
        transform = rasterio.Affine((east - west) / width, 0, west, 0, (south - north) / height, north)
        path = tmp_path / "people.tif"
        with rasterio.open(
            path, "w", "GTiff", width, height, 1, crs, transform, "float32", **options
        ) as file:
            file.write(values, 1)
        return path

    return write_raster


@pytest.fixture
def weighted(districts, tmp_path):
    """The cells that hold any CO by their centres, the band's tags, and the notices."""

    def export(weights, grid=0.5, shapes=None, **options):
        run = districts(shapes)
        with collect_notices() as notices:
            run.export(tmp_path / "out.tif", grid=grid, pollutants="CO", weights=weights, **options)
        with rasterio.open(tmp_path / "out.tif") as file:
            values = file.read(1)
            cells = {
                tuple(np.round(file.xy(row, column), 6).tolist()): values[row, column]
                for row, column in np.argwhere(values > 1e-12)
            }
            return cells, file.tags(1), " ".join(notices)

    return export


def test_two_points_weighted_three_and_one(weighted, points):
    cells, _, notices = weighted(points("10.2,0.2,3 10.7,0.7,1 11.5,0.5,9"), regions="01")
    assert cells == pytest.approx({(10.25, 0.25): 0.75, (10.75, 0.75): 0.25}, rel=1e-12)
    assert notices == ""


def test_each_region_keeps_its_own_mass_and_one_without_weight_keeps_its_area(weighted, points):
    cells, _, notices = weighted(points("10.2,0.2,1000 11.2,0.2,1 10.2,-0.2,0"))
    assert (cells.pop((10.25, 0.25)), cells.pop((11.25, 0.25))) == pytest.approx((1, 2), rel=1e-9)
    assert list(cells.values()) == pytest.approx([0.75] * 4, rel=1e-4)
    assert sum(cells.values()) == pytest.approx(3, rel=1e-9)
    # District 04 has no weight either, but emits nothing.
    assert 'no weight in these regions, so their emissions are spread by area (1): a,"b"! (03).' in notices


def test_a_point_on_a_grid_line_goes_east_and_north(weighted, points):
    assert list(weighted(points("10.3,0.7,1"), grid=0.1, regions="01")[0]) == [(10.35, 0.75)]


def test_weight_off_the_grid_takes_its_mass_with_it(weighted, points, raster, write):
    griddesc = write("GRIDDESC", HALF_OF_01)
    for weights in (points("10.2,0.2,1 10.7,0.7,4"), raster([[1, 4, 7, 7]])):
        cells, tags, _ = weighted(weights, "HALF", regions="01", griddesc=griddesc)
        assert (sum(cells.values()), float(tags["mass_outside"])) == pytest.approx((0.2, 0.8), rel=1e-6)


def test_stray_points_are_named_with_their_weight(weighted, points):
    cells, _, notices = weighted(points("10.2,0.2,3 50,50,1"), regions="01")
    assert cells == pytest.approx({(10.25, 0.25): 1})
    assert "outside every region are left out: 1 row (3), with 25.0% of the weight" in notices


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0.2,10.2,1 0.7,10.7,1", "every point lies outside every region.*swapped"),
        ("10.2,0.2,1 10.7,0.7,-2", "row 3: the weight -2 is negative"),
        ("10.2,0.2,1 10.7,0.7,", "row 3: the weight is missing"),
        ("10.2,0.2,1 10.7,0.7,many", "row 3: Weight: .*many"),
        ("611000,22000,1", "the longitude 611000 is not in degrees"),
    ],
)
def test_bad_points(weighted, points, rows, cause):
    with pytest.raises(InputError, match=cause):
        weighted(points(rows))


def test_pixels_smaller_than_the_cells(weighted, raster):
    values = np.zeros((4, 8))
    values[0, 0], values[1, 1], values[3, 3], values[0, 7] = 1, 2, 1, 50
    cells, _, notices = weighted(raster(values), regions="North")
    assert cells == pytest.approx({(10.25, 0.75): 0.75, (10.75, 0.25): 0.25, (11.75, 0.75): 2}, rel=1e-9)
    assert notices == ""


def test_a_pixel_larger_than_the_cells_is_shared_and_stays_in_its_region(weighted, raster):
    # One pixel spans 9.5° to 10.5°, so district 01 holds half of its 6, and half of the next one's 2.
    cells, _, _ = weighted(raster([[6, 2]], (9.5, 0, 11.5, 1)), regions="01")
    expected = {(10.25, 0.25): 0.375, (10.25, 0.75): 0.375, (10.75, 0.25): 0.125, (10.75, 0.75): 0.125}
    assert cells == pytest.approx(expected, rel=1e-6)


def test_no_data_and_nan_weigh_nothing(weighted, raster):
    cells, _, _ = weighted(raster([[-9999, 5], [np.nan, 0]], (10, 0, 11, 1), nodata=-9999), regions="01")
    assert cells == pytest.approx({(10.75, 0.75): 1})


def test_a_raster_in_another_crs(weighted, raster):
    # In plate carrée, a degree is 111,319.49 m.
    cells, _, _ = weighted(
        raster([[3, 1]], np.array([10, 0, 11, 1]) * 111_319.4908, "EPSG:4087"), regions="01"
    )
    assert cells[10.25, 0.25] + cells[10.25, 0.75] == pytest.approx(0.75, rel=1e-6)


def test_a_raster_with_longitudes_past_180(weighted, raster):
    west = {"01": shapely.box(-100, 0, -99, 1)}
    cells, _, notices = weighted(raster([[0, 1], [3, 0]], (260, 0, 261, 1)), shapes=west, regions="01")
    assert cells == pytest.approx({(-99.75, 0.25): 0.75, (-99.25, 0.75): 0.25})
    assert notices == ""


def test_a_raster_that_ends_inside_a_region_gets_a_warning(weighted, raster):
    _, _, notices = weighted(raster([[1, 1, 1]], (10, 0, 11.5, 1)), regions="North")
    assert (
        "reaches only a part of these regions, and that part gets all of their emissions (1): <b>& (02)"
        in (notices)
    )


@pytest.mark.parametrize("layout", [{}, {"tiled": True, "blockxsize": 16, "blockysize": 16}])
def test_a_raster_is_read_in_windows_with_the_same_result(weighted, raster, monkeypatch, layout):
    values = np.random.default_rng(0).integers(0, 100, (40, 80))
    monkeypatch.setattr(surrogates, "_WINDOW_SIDE", 17)
    path = raster(values, **layout)
    assert max(w.width * w.height for w in surrogates.read_surrogate(path).windows) <= 17 * 17
    cells, _, _ = weighted(path, regions="01")
    assert cells[10.25, 0.75] == pytest.approx(values[:20, :20].sum() / values[:, :40].sum(), rel=1e-6)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([[1, 1]], {"crs": None}, "people.tif: the raster has no CRS"),
        ([[1, -9999]], {}, "negative weights, such as -9999.*NoData"),
        ([[1, np.inf]], {}, "infinite"),
        ([[1, 1]], {"bounds": (50, 0, 52, 1)}, "lies outside every region"),
    ],
)
def test_bad_rasters(weighted, raster, tmp_path, values, options, cause):
    with pytest.raises(InputError, match=cause):
        weighted(raster(values, **options))
    assert not (tmp_path / "out.tif").exists()


def test_other_files_are_refused(weighted, write):
    with pytest.raises(InputError, match="not a GeoTIFF"):
        weighted(write("people.tif", "<VRTDataset/>"))
    with pytest.raises(InputError, match="weights must be a GeoTIFF"):
        weighted(write("people.gpkg", ""))
    with pytest.raises(InputError, match="holds the weights"):
        weighted(write("out.tif", ""))


@given(
    x=st.floats(-125, -95),
    y=st.floats(25, 45),
    radius=st.floats(0.001, 0.6),
    grid=st.sampled_from([GRID_12US1, Grid("test", Coordinates(), 235, 25, 0.3, 0.3, 100, 67)]),
)
def test_any_region_keeps_its_mass_and_even_weights_give_its_area(x, y, radius, grid):
    shapes = as_array([shapely.Point(x, y).buffer(radius)])
    by_area = area_weights(shapes, grid)
    if not len(by_area.cells):
        return
    # Pixels of 0.7° from 140°W 60°N. Over such a shape, their areas differ by under 2%.
    to_pixels = (1 / 0.7, 0, 140 / 0.7, 0, -1 / 0.7, 60 / 0.7)
    even = Raster("even", "EPSG:4326", to_pixels, (Window(0, 0, 80, 60),), lambda _: np.ones((60, 80)))
    weights, _, _ = raster_weights(by_area, shapes, even)
    assert weights.shares.sum() + weights.outside[0] == pytest.approx(1, rel=1e-12)
    assert np.abs(weights.spread(np.ones(1)) - by_area.spread(np.ones(1))).sum() < 0.02
