"""Shares each region among a grid's cells by points or a raster, in place of its area."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from pyproj import CRS, Transformer

from inventory.errors import InputError, counted, listing
from inventory.exports.gis.shapes import Shapes, projected
from inventory.exports.grid.planes import cells_of, in_degrees
from inventory.exports.grid.weights import Weights, WkbFeatures
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.boundaries import Boundaries
from inventory.model.surrogates import Points, Raster
from inventory.notices import notify
from inventory.progress import track

_PIECES_AT_ONCE = 200_000
_LONGEST_EDGE_M = 25_000
_ROUNDING = 1e-6  # coverage comes in single precision


def check_points(points: Points, boundaries: Boundaries) -> None:
    """A point in a region that was not chosen is no fault, so this goes by all of the boundaries."""
    outside = np.ones(len(points.weights), bool)
    outside[_points_in(shapely.from_wkb(boundaries.shapes), points)[1]] = False
    if outside.all():
        raise InputError(
            f"{points.name}: every point lies outside every region; the first is at longitude "
            f"{points.longitudes[0]:g} and latitude {points.latitudes[0]:g}. Are the two swapped?"
        )
    if (lost := outside & (points.weights > 0)).any():
        share = points.weights[lost].sum() / points.weights.sum()
        notify(
            f"{points.name}: points outside every region are left out: {counted(int(lost.sum()), 'row')} "
            f"({listing(points.rows[lost], 5)}), with {share:.1%} of the weight."
        )


def point_weights(by_area: Weights, shapes: Shapes, points: Points) -> tuple[Weights, Mask]:
    """The weights, and the regions that have none and so keep their area's."""
    regions, held = _points_in(shapes, points)
    weights = points.weights[held]
    cells = cells_of(by_area.grid, points.longitudes[held], points.latitudes[held])
    on_grid = cells >= 0
    off_grid = np.bincount(regions[~on_grid], weights[~on_grid], minlength=len(shapes))
    return _reweighted(by_area, cells[on_grid], regions[on_grid], weights[on_grid], off_grid)


def _points_in(shapes: Shapes, points: Points) -> tuple[Indices, Indices]:
    """Pairs of a shape and a point in it. A point on a border counts on both sides."""
    tree = shapely.STRtree(shapely.points(points.longitudes, points.latitudes))
    regions, held = tree.query(shapes, "intersects")
    return regions, held


def raster_weights(by_area: Weights, shapes: Shapes, raster: Raster) -> tuple[Weights, Mask, Floats]:
    """As `point_weights`, with the share of each region's area on the grid that the raster does not reach.

    Each region is cut along the grid's lines, and each piece takes every pixel by the share that it covers.
    So the pixels may be larger or smaller than the cells.
    """
    sums, reached = np.zeros((2, len(by_area.cells)))
    for start in range(0, len(sums), _PIECES_AT_ONCE):
        batch = slice(start, start + _PIECES_AT_ONCE)
        sums[batch], reached[batch] = _raster_sums(raster, _pieces(by_area, batch))
    if not reached.any():
        raise InputError(f"{raster.name}: the raster lies outside every region; check its extent and its CRS")
    by_region = partial(np.bincount, by_area.regions, minlength=len(shapes))
    on_grid, off_grid = by_region(sums), np.zeros(len(shapes))
    if (crossing := (by_area.outside > 0) & (by_area.outside < 1)).any():
        off_grid[crossing] = _raster_sums(raster, shapes[crossing])[0] - on_grid[crossing]
        off_grid[off_grid < _ROUNDING * on_grid] = 0
    weights, unweighted = _reweighted(by_area, by_area.cells, by_area.regions, sums, off_grid)
    return weights, unweighted, np.asarray(by_region(by_area.shares * (1 - reached)), np.float64)


def _reweighted(
    by_area: Weights, cells: Indices, regions: Indices, amounts: Floats, off_grid: Floats
) -> tuple[Weights, Mask]:
    totals = np.bincount(regions, amounts, minlength=len(off_grid)) + off_grid
    unweighted = totals == 0
    new, kept = amounts > 0, unweighted[by_area.regions]
    weights = replace(
        by_area,
        cells=np.append(cells[new], by_area.cells[kept]),
        regions=np.append(regions[new], by_area.regions[kept]),
        shares=np.append(amounts[new] / totals[regions[new]], by_area.shares[kept]),
        outside=np.divide(off_grid, totals, out=by_area.outside.copy(), where=~unweighted),
    )
    return weights, unweighted & (by_area.outside < 1)


def _pieces(by_area: Weights, batch: slice) -> Shapes:
    """What each region holds of each cell that it touches, in longitude and latitude."""
    grid = by_area.grid
    rows, columns = np.divmod(by_area.cells[batch], grid.columns)
    pieces = shapely.box(columns, rows, columns + 1, rows + 1)
    regions, owners = np.unique(by_area.regions[batch], return_inverse=True)
    outlines = shapely.make_valid(by_area.outlines[regions], method="structure", keep_collapsed=False)
    shapely.prepare(outlines)
    cut = ~shapely.contains_properly(outlines[owners], pieces)
    pieces[cut] = _polygons_only(shapely.intersection(outlines[owners[cut]], pieces[cut]))
    if not grid.in_degrees:
        pieces = shapely.segmentize(pieces, _LONGEST_EDGE_M / max(grid.cell_width, grid.cell_height))
    moved: Shapes = shapely.transform(pieces, partial(in_degrees, grid), interleaved=False)
    return moved


def _polygons_only(shapes: Shapes) -> Shapes:
    """A border that runs along a cell's edge leaves lines and points in their intersection."""
    kinds = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
    for index in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), kinds)):
        shapes[index] = shapely.MultiPolygon([part for part in shapely.get_parts(shapes[index]) if part.area])
    return shapes


def _raster_sums(raster: Raster, shapes: Shapes) -> tuple[Floats, Floats]:
    """The raster's total in each shape, and the share of the shape that lies on the raster."""
    placed, owners = _in_pixels(raster, shapes)
    left, bottom, right, top = shapely.bounds(placed).T
    sums, pixels = np.zeros((2, len(shapes)))
    for window in track(raster.windows, "Reading weights"):
        box = (window.column, -window.row - window.height, window.column + window.width, -window.row)
        near = np.flatnonzero((right > box[0]) & (top > box[1]) & (left < box[2]) & (bottom < box[3]))
        if near.size:
            values = NumPyRasterSource(raster.read(window), *box)
            found = exact_extract(values, WkbFeatures(placed[near]), ["sum", "count"])
            for totals, name in ((sums, "sum"), (pixels, "count")):
                np.add.at(totals, owners[near], [feature["properties"][name] for feature in found])
    areas = np.zeros(len(shapes))
    areas[owners] = shapely.area(placed)
    return sums, np.divide(pixels, areas, out=np.zeros(len(shapes)), where=areas > 0)


def _in_pixels(raster: Raster, shapes: Shapes) -> tuple[Shapes, Indices]:
    """Shapes as columns and negative rows of the raster, and which of the given shapes each one is."""
    crs = CRS(raster.crs)
    placed = projected(shapes, Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform)
    usable = np.flatnonzero(np.isfinite(shapely.bounds(placed)).all(axis=1))
    a, b, c, d, e, f = raster.to_pixels
    last = raster.windows[-1]
    size = np.array([last.column + last.width, last.row + last.height])
    corners = shapely.get_coordinates(shapely.envelope(placed[usable]))
    copies, owners = [], []
    # Longitudes may run from 0 to 360, in the raster or in the grid.
    for turn in (-360, 0, 360) if crs.is_geographic and usable.size else (0,):
        matrix, shift = np.array([[a, d], [b, e]]), np.array([c + a * turn, f + d * turn])
        reach = corners @ matrix + shift
        if not turn or ((reach.max(axis=0) > 0) & (reach.min(axis=0) < size)).all():
            points = (shapely.get_coordinates(placed[usable]) @ matrix + shift) * (1, -1)
            copies.append(shapely.set_coordinates(placed[usable], points))
            owners.append(usable)
    return np.concatenate(copies), np.concatenate(owners)
