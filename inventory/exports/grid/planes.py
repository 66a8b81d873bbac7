"""Where on the Earth a grid's cells lie, and how large they are."""

from functools import cache

import numpy as np
from pyproj import CRS, Proj
from pyproj.exceptions import ProjError

from inventory.errors import InputError
from inventory.model.arrays import Floats, Indices
from inventory.model.grids import Coordinates, Grid, Projection

# Air quality models put longitudes and latitudes on this sphere as they are, with no datum shift.
MODEL_RADIUS_M = 6_370_000
# A sphere of this radius has the area of the WGS 84 ellipsoid.
EQUAL_AREA_RADIUS_M = 6_371_007.2
_MARGIN_DEGREES = 5


@cache
def plane(coordinates: Coordinates) -> Proj:
    """Turns degrees into a projected grid's metres."""
    alpha, beta, gamma = coordinates.alpha, coordinates.beta, coordinates.gamma
    centre = (coordinates.x_centre, coordinates.y_centre)
    cone = {"lat_1": alpha, "lat_2": beta, "lat_0": coordinates.y_centre, "lon_0": gamma, "R": MODEL_RADIUS_M}
    pole = {"lat_0": 90 * np.sign(alpha), "lat_ts": abs(beta) * np.sign(alpha)}
    parameters = {
        Projection.LAMBERT_CONFORMAL: {"proj": "lcc", **cone},
        Projection.ALBERS: {"proj": "aea", **cone},
        Projection.POLAR_STEREOGRAPHIC: {"proj": "stere", **pole, "lon_0": gamma, "R": MODEL_RADIUS_M},
        Projection.EQUATORIAL_MERCATOR: {
            "proj": "merc",
            "lat_ts": alpha,
            "lon_0": gamma,
            "R": MODEL_RADIUS_M,
        },
        Projection.UTM: {"proj": "tmerc", "lon_0": _meridian(coordinates), "k_0": 0.9996, "ellps": "WGS84"},
    }[coordinates.projection]
    try:
        if coordinates.projection is Projection.UTM:
            # Here the centre is given in the zone's own metres, whose meridian is at 500 km.
            x, y = centre[0] - 500_000, centre[1]
        else:
            x, y = Proj(parameters)(*centre, errcheck=True)
        return Proj({**parameters, "x_0": -round(x, 6) + 0.0, "y_0": -round(y, 6) + 0.0})
    except ProjError as error:
        raise InputError(f"the grid's coordinate system is not a valid projection: {error}") from None


def _meridian(coordinates: Coordinates) -> float:
    return 6 * coordinates.alpha - 183 if coordinates.projection is Projection.UTM else coordinates.gamma


def crs_of(grid: Grid) -> CRS:
    return CRS("EPSG:4326") if grid.in_degrees else plane(grid.coordinates).crs


def edges(grid: Grid) -> tuple[Floats, Floats]:
    """Of the columns from the west, and of the rows from the south. Rows stop at the poles."""
    x = np.round(grid.west + grid.cell_width * np.arange(grid.columns + 1.0), 10)
    y = np.round(grid.south + grid.cell_height * np.arange(grid.rows + 1.0), 10)
    return x, np.clip(y, -90, 90) if grid.in_degrees else y


def centres(grid: Grid) -> tuple[Floats, Floats]:
    x, y = (np.round((lines[:-1] + lines[1:]) / 2, 10) for lines in edges(grid))
    return x, y


def centres_in_degrees(grid: Grid) -> tuple[Floats, Floats]:
    """[row, column] longitudes and latitudes of a projected grid."""
    longitudes, latitudes = plane(grid.coordinates)(*np.meshgrid(*centres(grid)), inverse=True)
    return longitudes, latitudes


def row_areas_m2(grid: Grid) -> Floats:
    """The area of one cell in each row of a latitude-longitude grid."""
    heights = np.diff(np.sin(np.radians(edges(grid)[1])))
    return np.asarray(EQUAL_AREA_RADIUS_M**2 * np.radians(grid.cell_width) * heights)


def window(grid: Grid) -> tuple[float, float, float, float]:
    """A box in degrees that holds the grid. Its longitudes run on past 180° where the grid does."""
    west, south, east, north = grid.bounds
    if grid.in_degrees:
        return west, max(south, -90), min(east, west + 360), min(north, 90)
    coordinates = grid.coordinates
    samples = np.meshgrid(np.linspace(west, east, 101), np.linspace(south, north, 101))
    longitudes, latitudes = plane(coordinates)(*samples, inverse=True)
    if not np.isfinite(longitudes + latitudes).all():
        raise InputError(f"the {grid.name} grid reaches beyond what its projection can show")
    meridian = _meridian(coordinates)
    eastings = (longitudes - meridian + 180) % 360 - 180
    return (
        meridian + max(eastings.min() - _MARGIN_DEGREES, -180),
        max(latitudes.min() - _MARGIN_DEGREES, -90),
        meridian + min(eastings.max() + _MARGIN_DEGREES, 180),
        min(latitudes.max() + _MARGIN_DEGREES, 90),
    )


def in_cells(grid: Grid, longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
    """Points as columns and rows from the south-west corner."""
    if not grid.in_degrees:
        x, y = plane(grid.coordinates)(longitudes, latitudes)
        return (x - grid.west) / grid.cell_width, (y - grid.south) / grid.cell_height
    # Within a row, height goes by the sine of latitude, so that a share of a cell is a share of its area.
    sines = np.sin(np.radians(edges(grid)[1]))
    rows = np.interp(np.sin(np.radians(latitudes)), sines, np.arange(grid.rows + 1.0))
    return (longitudes - grid.west) / grid.cell_width, rows


def in_degrees(grid: Grid, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """The inverse of `in_cells`. Longitudes run on past 180° where the grid does."""
    x = grid.west + columns * grid.cell_width
    if grid.in_degrees:
        sines = np.interp(rows, np.arange(grid.rows + 1.0), np.sin(np.radians(edges(grid)[1])))
        return x, np.degrees(np.arcsin(sines))
    longitudes, latitudes = plane(grid.coordinates)(x, grid.south + rows * grid.cell_height, inverse=True)
    start = _meridian(grid.coordinates) - 180
    return (longitudes - start) % 360 + start, latitudes


def cells_of(grid: Grid, longitudes: Floats, latitudes: Floats) -> Indices:
    """Each point's cell, or -1 off the grid. A point on a line belongs to the cell east or north of it."""
    if grid.in_degrees:
        columns = np.round(longitudes - grid.west, 10) % 360 / grid.cell_width
        rows = (latitudes - grid.south) / grid.cell_height
    else:
        columns, rows = in_cells(grid, longitudes, latitudes)
    columns, rows = np.floor(np.round([columns, rows], 7))
    on_grid = (columns >= 0) & (columns < grid.columns) & (rows >= 0) & (rows < grid.rows)
    cells = np.full(len(on_grid), -1)
    cells[on_grid] = rows[on_grid] * grid.columns + columns[on_grid]
    return cells
