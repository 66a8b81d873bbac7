"""The share of each region that lies in each cell of a grid."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import Feature, FeatureSource
from exactextract.raster import NumPyRasterSource

from inventory.exports.gis.shapes import Shapes, areas_km2, projected
from inventory.exports.grid.planes import in_cells, row_areas_m2, window
from inventory.model.arrays import Floats, Indices
from inventory.model.grids import Grid


@dataclass(frozen=True, eq=False)
class Weights:
    """A sparse [cell, region] matrix, as one entry for each pair that overlaps."""

    grid: Grid
    cells: Indices  # row × columns + column, from the south-west
    regions: Indices
    shares: Floats
    outside: Floats  # [region]: the share that lies off the grid
    outlines: Shapes  # [region]: in columns and rows, or None if it is off the grid

    def spread(self, masses: Floats) -> Floats:
        """From [region] to [row, column]."""
        shape = (self.grid.rows, self.grid.columns)
        summed = np.bincount(self.cells, masses[self.regions] * self.shares, minlength=shape[0] * shape[1])
        return summed.astype(np.float64, copy=False).reshape(shape)


def area_weights(shapes: Shapes, grid: Grid) -> Weights:
    near, inside = _clip_to_window(shapes, window(grid))
    reached = np.flatnonzero(inside > 0)
    placed = projected(near[reached], partial(in_cells, grid))
    inside[reached] *= _share_on_grid(placed, grid)
    placed, reached = placed[inside[reached] > 0], reached[inside[reached] > 0]

    cells, covered = _coverage(placed, grid)
    if grid.in_degrees:
        areas = row_areas_m2(grid)
        covered = [part * areas[cell // grid.columns] for cell, part in zip(cells, covered, strict=True)]
    # Coverage comes in single precision, so each region's shares are scaled to their exact sum.
    shares = [part / part.sum() * inside[region] for region, part in zip(reached, covered, strict=True)]
    outlines = np.full(len(shapes), None)
    outlines[reached] = placed
    return Weights(
        grid,
        np.concatenate([np.empty(0, np.int64), *cells]),
        np.repeat(reached, [len(part) for part in cells]),
        np.concatenate([np.empty(0), *shares]),
        1 - inside,
        outlines,
    )


def _clip_to_window(shapes: Shapes, box: tuple[float, float, float, float]) -> tuple[Shapes, Floats]:
    """What lies in the box, in the box's own longitudes, and its share of each shape.

    Parts far from the grid are cut off first, since projecting them may tear them or give infinity.
    """
    frame = shapely.box(*box)
    near, kept = shapes.copy(), np.ones(len(shapes))
    for index in np.flatnonzero(~shapely.covers(frame, shapely.envelope(shapes))):
        turned = [shapely.transform(shapes[index], partial(np.add, [turn, 0])) for turn in (-360, 0, 360)]
        pieces = shapely.get_parts(shapely.intersection(turned, frame))
        pieces = pieces[shapely.area(pieces) > 0]
        near[index] = shapely.MultiPolygon(list(pieces))
        if not np.isclose(near[index].area, shapes[index].area, rtol=1e-10, atol=0):
            kept[index] = min(areas_km2(pieces).sum() / areas_km2(shapes[[index]])[0], 1)
    return near, kept


def _share_on_grid(placed: Shapes, grid: Grid) -> Floats:
    shares = np.ones(len(placed))
    if not grid.in_degrees:
        frame = shapely.box(0, 0, grid.columns, grid.rows)
        crossing = ~shapely.covers(frame, shapely.envelope(placed))
        whole = shapely.make_valid(placed[crossing], method="structure")
        shares[crossing] = 1 - shapely.area(shapely.difference(whole, frame)) / shapely.area(whole)
    return np.where(shares > 1e-12, shares, 0)


def _coverage(placed: Shapes, grid: Grid) -> tuple[list[Indices], list[Floats]]:
    """For each shape, the cells that it touches and how much of each it covers."""
    raster = NumPyRasterSource(np.broadcast_to(np.int8(0), (grid.rows, grid.columns)))
    found = exact_extract(raster, _Features(placed), ["cell_id", "coverage"])
    cells, covered = [], []
    for shape, feature in zip(placed, found, strict=True):
        from_top, columns = np.divmod(np.asarray(feature["properties"]["cell_id"], np.int64), grid.columns)
        rows, part = grid.rows - 1 - from_top, np.asarray(feature["properties"]["coverage"], np.float64)
        if not part.sum() > 0:
            # The shape is too small for its coverage to show, so the cell at its centre takes it all.
            x, y = shapely.get_coordinates(shape).mean(axis=0)
            columns, rows = np.clip([[int(x)], [int(y)]], 0, [[grid.columns - 1], [grid.rows - 1]])
            part = np.ones(1)
        cells.append(rows * grid.columns + columns)
        covered.append(part)
    return cells, covered


class _Feature(Feature):  # type: ignore[misc]
    def __init__(self, wkb: bytes) -> None:
        super().__init__()
        self._wkb = wkb

    def geometry(self) -> bytes:
        return self._wkb

    def fields(self) -> list[str]:
        return []


class _Features(FeatureSource):  # type: ignore[misc]
    """Hands shapes over as WKB. exactextract's own sources go through JSON, which is many times slower."""

    def __init__(self, shapes: Shapes) -> None:
        super().__init__()
        self._features = [_Feature(wkb) for wkb in shapely.to_wkb(shapes)]

    def __iter__(self) -> Iterator[_Feature]:
        return iter(self._features)

    def count(self) -> int:
        return len(self._features)

    def srs_wkt(self) -> None:
        return None
