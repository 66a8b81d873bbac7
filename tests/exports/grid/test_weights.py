from math import cos, pi, radians, sin, tan

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from inventory.errors import InputError
from inventory.exports.gis.shapes import as_array
from inventory.exports.grid.planes import plane
from inventory.exports.grid.weights import area_weights
from inventory.model.grids import GRID_12US1, Coordinates, Grid, Projection

R = 6_370_000
DATELINE = shapely.MultiPolygon([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -177, 1)])


def degrees(west, south, step, columns, rows):
    return Grid("test", Coordinates(), west, south, step, step, columns, rows)


def shares(shape, grid):
    weights = area_weights(as_array([shape]), grid)
    return weights.spread(np.ones(1)), weights.outside[0]


def test_cells_nearer_the_pole_get_less():
    # The area of a zone goes by the difference of sines. The shape fills only a third of the upper row.
    cells, outside = shares(shapely.box(0, 0, 10, 40), degrees(0, 0, 30, 1, 2))
    lower = sin(radians(30)) / sin(radians(40))
    assert cells[:, 0] == pytest.approx([lower, 1 - lower], rel=1e-6)
    assert outside == 0


def test_a_hole_gets_nothing():
    cells, _ = shares(shapely.box(0, -1.5, 3, 1.5) - shapely.box(1, -0.5, 2, 0.5), degrees(0, -1.5, 1, 3, 3))
    assert cells[1, 1] == 0
    assert np.delete(cells, 4) == pytest.approx(1 / 8, rel=1e-3)


def test_the_part_off_the_grid_is_outside():
    cells, outside = shares(shapely.box(-3, 0, 1, 1), degrees(0, 0, 1, 2, 1))
    assert cells[0] == pytest.approx([0.25, 0])
    assert outside == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("west", "columns", "filled"),
    [
        (-180, 360, [0, 1, 2, 359]),
        (0, 360, [179, 180, 181, 182]),
        (178, 6, [1, 2, 3, 4]),
        (-182, 6, [1, 2, 3, 4]),
    ],
)
def test_a_shape_on_the_antimeridian_is_whole_on_any_grid(west, columns, filled):
    cells, outside = shares(DATELINE, degrees(west, 0, 1, columns, 1))
    assert cells[0, filled] == pytest.approx(0.25)
    assert outside == 0


def test_a_polar_grid_holds_both_sides_of_the_antimeridian():
    polar = Coordinates(Projection.POLAR_STEREOGRAPHIC, 1, 45, 0, 0, 90)
    cells, outside = shares(DATELINE, Grid("halves", polar, -12e6, -12e6, 12e6, 24e6, 2, 1))
    assert cells[0] == pytest.approx([0.75, 0.25], rel=1e-5)
    assert outside == 0


@pytest.mark.parametrize("far", [shapely.box(80, 30, 86, 40), shapely.box(-180, -90, 180, -70)])
def test_a_shape_that_the_projection_would_tear_is_outside(far):
    cells, outside = shares(far, GRID_12US1)
    assert (cells.sum(), outside) == (0, 1)


def test_a_shape_across_the_edge_of_a_projected_grid_is_split_by_area():
    east_of_97w = Grid("east", GRID_12US1.coordinates, 0, -1e6, 1e6, 2e6, 1, 1)
    cells, outside = shares(shapely.box(-98, 39, -94, 41), east_of_97w)
    assert (cells.sum(), outside) == pytest.approx((0.75, 0.25), rel=1e-5)


def test_a_speck_keeps_its_mass():
    cells, _ = shares(shapely.box(40, 10, 40 + 1e-9, 10 + 1e-9), degrees(0, 0, 30, 2, 2))
    assert cells.tolist() == [[0, 1], [0, 0]]


def lambert_radius(latitude):
    cone = np.log(cos(radians(33)) / cos(radians(45))) / np.log(tan(radians(67.5)) / tan(radians(61.5)))
    return R * cos(radians(33)) / cone * (tan(radians(61.5)) / tan(radians(45 + latitude / 2))) ** cone


@pytest.mark.parametrize(
    ("coordinates", "point", "expected"),
    [
        (GRID_12US1.coordinates, (-97, 45), (0, lambert_radius(40) - lambert_radius(45))),
        (Coordinates(Projection.LAMBERT_CONFORMAL, 33, 45, -97, -90, 35), (-90, 35), (0, 0)),
        (Coordinates(Projection.ALBERS, 29.5, 45.5, -96, -96, 23), (-96, 23), (0, 0)),
        # A latitude of true scale lies as far from the pole as from the Earth's axis.
        (Coordinates(Projection.POLAR_STEREOGRAPHIC, 1, 45, -98, -98, 90), (-98, 45), (0, -R * cos(pi / 4))),
        (Coordinates(Projection.POLAR_STEREOGRAPHIC, -1, -60, 0, 0, -90), (0, -60), (0, R / 2)),
        (Coordinates(Projection.EQUATORIAL_MERCATOR, 60, 0, -98, -98, 0), (-8, 0), (R * pi / 4, 0)),
        (Coordinates(Projection.UTM, 17), (-81, 0), (500_000, 0)),
        (Coordinates(Projection.UTM, 35, 0, 0, 0, -10_000_000), (27, 0), (500_000, 10_000_000)),
    ],
)
def test_each_projection_puts_a_known_point_in_its_place(coordinates, point, expected):
    assert plane(coordinates)(*point) == pytest.approx(expected, abs=0.01)


def test_an_impossible_projection_is_refused():
    with pytest.raises(InputError, match="not a valid projection"):
        plane(Coordinates(Projection.LAMBERT_CONFORMAL, -30, 30, 0, 0, 0))


@given(
    x=st.floats(-140, -50),
    y=st.floats(10, 65),
    radius=st.floats(0.001, 5),
    grid=st.sampled_from([GRID_12US1, degrees(-110.3, 25.1, 0.7, 50, 30)]),
)
def test_inside_and_outside_make_the_whole(x, y, radius, grid):
    cells, outside = shares(shapely.Point(x, y).buffer(radius), grid)
    assert cells.min() >= 0
    assert 0 <= outside <= 1
    assert cells.sum() + outside == pytest.approx(1, rel=1e-12)
