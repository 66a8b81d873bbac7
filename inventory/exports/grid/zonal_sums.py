"""A raster's total within each of many polygons. A pixel counts by the share of it that a polygon covers.

By Green's theorem, that total is the integral of F dy around the polygon, where F is the running sum along
a row of pixels. So the work grows with the perimeter and not with the area. exactextract gives the same
totals, but is several times slower on the tens of thousands of small pieces that a model grid makes.
"""

from functools import partial

import numpy as np
import shapely
from pyproj import CRS, Transformer

from inventory.exports.gis.shapes import Shapes, projected
from inventory.model.arrays import Floats, Indices
from inventory.model.surrogates import Raster
from inventory.progress import track

_ROUNDING = 1e-9


def zonal_sums(raster: Raster, shapes: Shapes) -> tuple[Floats, Floats]:
    """For shapes in degrees: the raster's total in each, and the share of each that lies on the raster."""
    polygons, owners = _in_pixels(raster, shapes)
    left, top, right, bottom = shapely.bounds(polygons).T
    add_up = partial(np.bincount, minlength=len(shapes))
    sums, reached = np.zeros((2, len(shapes)))
    for window in track(raster.windows, "Reading weights"):
        column, row, width, height = window
        near = (right > column) & (left < column + width) & (bottom > row) & (top < row + height)
        if near.any():
            totals, pixels = _window_sums(raster.read(window), polygons[near], np.array([column, row]))
            sums += add_up(owners[near], totals)
            reached += add_up(owners[near], pixels)
    areas = add_up(owners, shapely.area(polygons))
    return sums, np.divide(reached, areas, out=np.zeros(len(shapes)), where=areas > 0)


def _in_pixels(raster: Raster, shapes: Shapes) -> tuple[Shapes, Indices]:
    """The shapes' polygons in the raster's columns and rows, and the shape that each belongs to."""
    crs = CRS(raster.crs)
    parts, owners = shapely.get_parts(shapes, return_index=True)
    parts = projected(parts, Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform)
    # A border along a cell's edge leaves lines, and a place beyond the projection has no coordinates.
    usable = (shapely.get_dimensions(parts) == 2) & np.isfinite(shapely.bounds(parts)).all(axis=1)
    parts, owners = parts[usable], owners[usable]
    a, b, c, d, e, f = raster.to_pixels
    points, part_of = shapely.get_coordinates(parts, return_index=True)
    if crs.is_geographic:
        # Longitudes may run from 0 to 360, so each polygon takes the turn of the globe nearest to the raster.
        last = raster.windows[-1]
        middle = np.linalg.solve([[a, b], [d, e]], [(last.column + last.width) / 2 - c, last.row / 2 - f])[0]
        west, _, east, _ = shapely.bounds(parts).T
        points[:, 0] += 360 * np.round((middle - (west + east) / 2) / 360)[part_of]
    placed = shapely.set_coordinates(parts, points @ [[a, d], [b, e]] + [c, f])
    return shapely.orient_polygons(placed), owners


def _window_sums(values: Floats, polygons: Shapes, corner: Indices) -> tuple[Floats, Floats]:
    """Each polygon's total and its area in pixels, within one window."""
    height, width = values.shape
    x, y, dy, owners = _steps(polygons, corner, np.array([width, height]))
    inside = (y > 0) & (y < height)
    x, rows, dy, owners = np.clip(x[inside], 0, width), y[inside].astype(np.int64), dy[inside], owners[inside]
    columns = np.minimum(x.astype(np.int64), width - 1)
    # Each polygon's running sum starts at its own left edge, so that pixels far from it add no rounding.
    starts = np.clip(shapely.bounds(polygons)[:, 0] - corner[0], 0, width - 1).astype(np.int64)[owners]
    before = np.zeros(values.shape)
    np.cumsum(values[:, :-1], axis=1, out=before[:, 1:])
    terms = (before[rows, columns] - before[rows, starts] + values[rows, columns] * (x - columns)) * dy
    add_up = partial(np.bincount, owners, minlength=len(polygons))
    totals = add_up(terms)
    areas = add_up((x - starts) * dy).astype(float)
    return np.where(totals > _ROUNDING * add_up(np.abs(terms)), totals, 0), areas


def _steps(polygons: Shapes, corner: Indices, size: Indices) -> tuple[Floats, Floats, Floats, Indices]:
    """The outlines in steps that each lie in one pixel: each one's middle x and y, rise and polygon."""
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    rising = (ring_of[1:] == ring_of[:-1]) & (points[1:, 1] != points[:-1, 1])
    starts, ends = points[:-1][rising] - corner, points[1:][rising] - corner
    spans, edges = ends - starts, np.arange(len(starts))
    # A cut is held as twice its edge's number plus how far along the edge it is, so one sort orders them all.
    cuts = [2.0 * edges, 2.0 * edges + 1]
    for axis in (0, 1):
        first = np.maximum(np.floor(np.minimum(starts, ends)[:, axis]) + 1, 0)
        last = np.minimum(np.ceil(np.maximum(starts, ends)[:, axis]) - 1, size[axis])
        counts = np.maximum(last - first + 1, 0).astype(np.int64)
        edge = np.repeat(edges, counts)
        lines = first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
        cuts.append(2 * edge + (lines - starts[edge, axis]) / spans[edge, axis])
    ordered = np.sort(np.concatenate(cuts))
    edge = (ordered // 2).astype(np.int64)
    along, same = ordered - 2 * edge, edge[1:] == edge[:-1]
    edge, middle, length = edge[1:][same], (along[1:] + along[:-1])[same] / 2, np.diff(along)[same]
    x, y = (starts[edge, axis] + spans[edge, axis] * middle for axis in (0, 1))
    return x, y, spans[edge, 1] * length, polygon_of[ring_of[1:][rising]][edge]
