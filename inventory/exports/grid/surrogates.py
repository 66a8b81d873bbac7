"""Shares each region among a grid's cells by points or a raster, in place of its area."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from inventory.errors import InputError, counted, listing
from inventory.exports.gis.shapes import Shapes
from inventory.exports.grid.planes import cells_of, in_degrees
from inventory.exports.grid.weights import Weights
from inventory.exports.grid.zonal_sums import zonal_sums
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.boundaries import Boundaries
from inventory.model.surrogates import Points, Raster
from inventory.notices import notify

_PIECES_AT_ONCE = 200_000
_LONGEST_EDGE_M = 25_000
_ROUNDING = 1e-6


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
            f"({listing(points.rows[lost], 5)}), with {share:.1%} of the weight.",
            code="points-outside-regions",
        )


def point_weights(by_area: Weights, shapes: Shapes, points: Points) -> tuple[Weights, Mask]:
    """The weights, and the regions that have none and so keep their area's."""
    regions, held = _points_in(shapes, points)
    weights = points.weights[held]
    cells = cells_of(by_area.grid, points.longitudes[held], points.latitudes[held])
    on_grid = cells >= 0
    off_grid = np.bincount(regions[~on_grid], weights[~on_grid], minlength=len(shapes)).astype(float)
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
        sums[batch], reached[batch] = zonal_sums(raster, _pieces(by_area, batch))
    if not reached.any():
        raise InputError(f"{raster.name}: the raster lies outside every region; check its extent and its CRS")
    by_region = partial(np.bincount, by_area.regions, minlength=len(shapes))
    on_grid, off_grid = by_region(sums), np.zeros(len(shapes))
    if (crossing := (by_area.outside > 0) & (by_area.outside < 1)).any():
        off_grid[crossing] = zonal_sums(raster, shapes[crossing])[0] - on_grid[crossing]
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
    pieces[cut] = shapely.intersection(outlines[owners[cut]], pieces[cut])
    if not grid.in_degrees:
        pieces = shapely.segmentize(pieces, _LONGEST_EDGE_M / max(grid.cell_width, grid.cell_height))
    moved: Shapes = shapely.transform(pieces, partial(in_degrees, grid), interleaved=False)
    return moved
