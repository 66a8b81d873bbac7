"""Where on the Earth a grid's cells lie, and how large they are."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import ProjError

from inventory.errors import InputError
from inventory.exports.gis.shapes import Shapes, projected
from inventory.model.arrays import Floats, Indices
from inventory.model.grids import Coordinates, Grid, Projection
from inventory.notices import notify

# Air quality models put longitudes and latitudes on this sphere as they are, with no datum shift.
MODEL_RADIUS_M = 6_370_000
# A sphere of this radius has the area of the WGS 84 ellipsoid.
EQUAL_AREA_RADIUS_M = 6_371_007.2
_MARGIN_DEGREES = 5
_UTM_REACH_DEGREES = 9  # from a zone's meridian; lengths there are about 1% too long
_DISTORTED = 0.05  # of a cell's area
# The first EPSG code less one of the UTM zones on WGS 84, by a GRIDDESC's XCENT and YCENT.
_UTM_CODES = {(0.0, 0.0): 32600, (0.0, -10_000_000.0): 32700}


def fitted(grid: Grid, shapes: Shapes) -> Grid:
    """The cells of a size that hold the shapes. Their edges are whole multiples of that size."""
    crs = CRS(grid.coordinates.crs) if grid.coordinates.crs else _utm_zone(shapes)
    coordinates = Coordinates(None, crs=crs.to_wkt())
    placed = projected(shapes, _transformer(coordinates).transform)
    if not np.isfinite(shapely.get_coordinates(placed)).all():
        raise InputError(f"{crs.name} cannot show all of these regions; choose a CRS that is meant for them")
    size = grid.cell_width / crs.axis_info[0].unit_conversion_factor
    corners = shapely.total_bounds(placed).reshape(2, 2) / size
    first, last = np.floor(corners[0]), np.ceil(corners[1])
    (west, south), (columns, rows) = (first * size).tolist(), (last - first).astype(int).tolist()
    found = Grid(grid.name, coordinates, west, south, size, size, columns, rows)
    _report_misfit(found, crs, shapes)
    return replace(found, name=f"{grid.name}, {crs.name}")


def _utm_zone(shapes: Shapes) -> CRS:
    west, south, east, north = shapely.total_bounds(shapes)
    zone = int((west + east + 360) // 12) + 1
    if max(east - (6 * zone - 183), 6 * zone - 183 - west) > _UTM_REACH_DEGREES:
        raise InputError("these regions are too wide for one UTM zone; name the grid's CRS with --crs")
    crs = CRS.from_epsg((32600 if south + north >= 0 else 32700) + zone)
    notify(f"No CRS was given, so the grid is in {crs.name} ({crs.srs}).", code="default-crs")
    return crs


def _report_misfit(grid: Grid, crs: CRS, shapes: Shapes) -> None:
    """A wrong zone or hemisphere gives a valid grid whose coordinates are not those that a model expects."""
    if use := crs.area_of_use:
        west, south, east, north = shapely.bounds(shapes).T
        if use.west <= use.east:
            across = (west <= use.east) & (east >= use.west)
        else:
            across = (west <= use.east) | (east >= use.west)
        if not (across & (south <= use.north) & (north >= use.south)).any():
            notify(
                f"These regions lie outside the area that {crs.name} is meant for. Check the CRS.",
                code="grid-crs-doubtful",
            )
    points = shapely.get_coordinates(shapely.point_on_surface(shapes))
    ratios = 1 / _areal_scales(grid, *points.T)
    if not (np.abs(ratios - 1) < _DISTORTED).all():
        notify(
            f"In {crs.name}, these cells cover {ratios.min():.0%} to {ratios.max():.0%} of a "
            f"{grid.name} square on the ground. For cells of that size, choose a local CRS.",
            code="grid-distorted",
        )


@cache
def _transformer(coordinates: Coordinates) -> Transformer:
    """From longitude and latitude to a projected grid's x and y."""
    if coordinates.crs:
        return Transformer.from_crs("EPSG:4326", coordinates.crs, always_xy=True)
    return plane(coordinates)


def _unprojected(grid: Grid, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return _transformer(grid.coordinates).transform(x, y, direction="INVERSE")


@cache
def plane(coordinates: Coordinates) -> Proj:
    """The grid's projection, with no change of datum."""
    if coordinates.projection is None:
        return Proj(coordinates.crs)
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
    coordinates = grid.coordinates
    if grid.in_degrees or coordinates.crs:
        return CRS(coordinates.crs or "EPSG:4326")
    code = _UTM_CODES.get((coordinates.x_centre, coordinates.y_centre))
    if coordinates.projection is Projection.UTM and code and coordinates.alpha in range(1, 61):
        return CRS.from_epsg(code + int(coordinates.alpha))
    return plane(coordinates).crs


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
    x, y = np.meshgrid(*centres(grid))
    return _unprojected(grid, x, y)


def cell_places(grid: Grid, rows: Indices, columns: Indices) -> dict[str, Floats]:
    """The centres of some cells, and their areas on the ground."""
    xs, ys = centres(grid)
    x, y = xs[columns], ys[rows]
    if grid.in_degrees:
        return {"longitude": x, "latitude": y, "area_m2": row_areas_m2(grid)[rows]}
    longitudes, latitudes = _unprojected(grid, x, y)
    nominal = grid.cell_width * grid.cell_height * crs_of(grid).axis_info[0].unit_conversion_factor ** 2
    areas = nominal / _areal_scales(grid, longitudes, latitudes)
    return {"x": x, "y": y, "longitude": longitudes, "latitude": latitudes, "area_m2": areas}


def _areal_scales(grid: Grid, longitudes: Floats, latitudes: Floats) -> Floats:
    return np.asarray(plane(grid.coordinates).get_factors(longitudes, latitudes).areal_scale)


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
    if coordinates.crs:  # it was fitted to the regions, so nothing is cut off
        return -180, -90, 180, 90
    x, y = np.meshgrid(np.linspace(west, east, 101), np.linspace(south, north, 101))
    longitudes, latitudes = _unprojected(grid, x, y)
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
        x, y = _transformer(grid.coordinates).transform(longitudes, latitudes)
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
    longitudes, latitudes = _unprojected(grid, x, grid.south + rows * grid.cell_height)
    if grid.coordinates.crs:
        west, south, east, north = np.array(grid.bounds)[:, None]
        start = _unprojected(grid, (west + east) / 2, (south + north) / 2)[0][0] - 180
    else:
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
