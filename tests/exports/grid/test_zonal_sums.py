import numpy as np
import pytest
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from hypothesis import given
from hypothesis import strategies as st

from inventory.exports.gis.shapes import as_array
from inventory.exports.grid.zonal_sums import zonal_sums
from inventory.model.surrogates import Raster, Window

VALUES = np.random.default_rng(0).poisson(0.7, (12, 20)) * 1000.0
CORNER = st.tuples(st.integers(-16, 96), st.integers(-16, 64))


def raster(values):
    """Pixels of one degree from 0°E 12°N, read in windows of 7 by 5."""
    windows = [Window(x, y, min(7, 20 - x), min(5, 12 - y)) for y in (0, 5, 10) for x in (0, 7, 14)]

    def read(window):
        return values[window.row : window.row + window.height, window.column : window.column + window.width]

    return Raster("test", "EPSG:4326", (1, 0, 0, 0, -1, 12), tuple(windows), read)


@given(st.lists(CORNER, min_size=3, max_size=8), CORNER)
def test_totals_agree_with_exactextract(corners, hole):
    outline = shapely.make_valid(
        shapely.Polygon(np.array(corners) / 4), method="structure", keep_collapsed=False
    )
    shape = outline - shapely.Point(np.array(hole) / 4).buffer(2.3)
    if shape.area < 1e-6:
        return
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(shape)}
    [theirs] = exact_extract(NumPyRasterSource(VALUES, 0, 0, 20, 12), [feature], "sum")
    sums, reached = zonal_sums(raster(VALUES), as_array([shape]))
    assert sums[0] == pytest.approx(theirs["properties"]["sum"], rel=1e-6, abs=1e-3)
    assert reached[0] == pytest.approx((shape & shapely.box(0, 0, 20, 12)).area / shape.area, abs=1e-9)


def test_an_empty_shape_beside_a_city_has_exactly_nothing():
    values = np.zeros((12, 20))
    values[:, 1] = 1e7 / 3
    hook = shapely.Polygon([(2.1, 1.1), (5.3, 1.7), (4.9, 9.7), (2.2, 8.3)]) | shapely.box(0.1, 0.2, 0.9, 9.9)
    assert zonal_sums(raster(values), as_array([hook]))[0].tolist() == [0]
