"""Lays shapes out in one equal-area plane, with the outlying parts of the United States as insets."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from inventory.exports.gis.shapes import Shapes
from inventory.exports.maps.projections import fitting_projection
from inventory.model.arrays import Indices, Mask

Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class _Territory:
    name: str
    box: Box  # west, south, east, north, with longitudes from 0 to 360
    size: float = 0.07  # an inset's longer side, as a share of the main map's


_TERRITORIES = (
    _Territory("Conterminous United States", (234.5, 24, 293.5, 49.5)),
    _Territory("Alaska", (172, 51, 230.1, 72), 0.28),
    _Territory("Hawaii", (199, 18.5, 205.5, 22.5), 0.13),
    _Territory("Puerto Rico", (292, 17.8, 294.85, 18.6), 0.13),
    _Territory("US Virgin Is.", (294.85, 17.6, 295.5, 18.45), 0.05),
    _Territory("Guam", (144.5, 13.1, 145.1, 13.8), 0.04),
    _Territory("N. Mariana Is.", (144.8, 14, 146.2, 20.7), 0.08),
    _Territory("American Samoa", (188.8, -14.7, 192, -10.9), 0.08),
)
# These islets belong to Honolulu County, and would shrink the state to a corner of its own map.
_NORTHWESTERN_HAWAII: Box = (181, 22.5, 199, 29)
_SCALES = np.outer(10.0 ** np.arange(-3, 4), [1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8]).ravel()
_GAP = 0.02
_NARROWEST_INSET = 0.08  # leaves room for its label
_CLOSE_UP = 0.6  # of the whole map's area; a larger part gains too little by filling the page


@dataclass(frozen=True)
class Inset:
    name: str
    scale: float  # of lengths, against the main map
    box: Box


@dataclass(frozen=True)
class Layout:
    shapes: Shapes  # in metres of the main map, with north up
    projection: str
    insets: tuple[Inset, ...]
    frame: Box | None = None  # the part to show, if it is not the whole


def lay_out(shapes: Shapes) -> Layout:
    polygons, owners = shapely.get_parts(shapes, return_index=True)
    remote = _lies_in(polygons, _NORTHWESTERN_HAWAII)
    kept = ~remote | ~np.isin(owners, owners[~remote])
    polygons, owners = polygons[kept], owners[kept]

    panels = _panels(polygons)
    main, *outlying = np.unique(panels)
    projection = fitting_projection(polygons[panels == main])
    polygons[panels == main] = projection.apply(polygons[panels == main])
    insets = []
    if outlying:
        west, south, east, north = shapely.total_bounds(polygons[panels == main])
        size = max(east - west, north - south)
        row = []
        for panel in outlying:
            members = polygons[panels == panel]
            members, inset = _inset(
                fitting_projection(members).apply(members), _TERRITORIES[panel], west, size
            )
            west = inset.box[2] + 1.3 * _GAP * size
            row.append((members, inset))
        floor = _row_floor([inset.box for _, inset in row], polygons[panels == main], size)
        for panel, (members, inset) in zip(outlying, row, strict=True):
            polygons[panels == panel] = shapely.transform(
                members, lambda points: points + np.array([0, floor])
            )
            left, _, right, height = inset.box
            insets.append(Inset(inset.name, inset.scale, (left, floor, right, floor + height)))
    return Layout(shapely.multipolygons(polygons, indices=owners), projection.name, tuple(insets))


def close_up(shapes: Shapes, wanted: Mask) -> tuple[Layout, Mask]:
    """A layout of the wanted shapes and their surroundings, and a mask of the shapes in it.

    It is the whole map if a close-up would be nearly as large.
    """
    whole = lay_out(shapes)
    if wanted.any() and not wanted.all():
        # Projected again, so that north is up here and a territory is no longer an inset.
        near = shapely.intersects(shapes, _surroundings(shapes[wanted], 1.5))
        part = lay_out(shapes[near])
        if part.insets:
            near &= ~np.isin(np.arange(len(shapes)), _in_insets(whole)) | wanted
            part = lay_out(shapes[near])
        frame = _surroundings(part.shapes[wanted[near]], 0.12) & _surroundings(part.shapes, 0.01)
        if not part.insets and frame.area < _CLOSE_UP * _surroundings(whole.shapes, 0.01).area:
            shown = near.copy()
            shown[near] = shapely.intersects(part.shapes, frame)
            return replace(part, shapes=part.shapes[shown[near]], frame=frame.bounds), shown
    return whole, np.ones(len(shapes), bool)


def _surroundings(shapes: Shapes, margin: float) -> shapely.Polygon:
    """A box around the shapes. The margin is a share of its longer side."""
    west, south, east, north = shapely.total_bounds(shapes)
    room = margin * max(east - west, north - south)
    return shapely.box(west - room, south - room, east + room, north + room)


def _in_insets(layout: Layout) -> Indices:
    boxes = shapely.GeometryCollection([shapely.box(*inset.box) for inset in layout.insets])
    return np.flatnonzero(shapely.intersects(layout.shapes, boxes))


def _panels(polygons: Shapes) -> Indices:
    """Each polygon's territory. A map with anything outside the United States is a single panel."""
    inside = np.array([_lies_in(polygons, territory.box) for territory in _TERRITORIES])
    return inside.argmax(axis=0) if inside.any(axis=0).all() else np.zeros(len(polygons), np.int64)


def _lies_in(polygons: Shapes, box: Box) -> Shapes:
    west, south, east, north = shapely.bounds(polygons).T
    start = west % 360
    return np.asarray(
        (box[0] <= start) & (start + east - west <= box[2]) & (box[1] <= south) & (north <= box[3])
    )


def _inset(polygons: Shapes, territory: _Territory, left: float, size: float) -> tuple[Shapes, Inset]:
    """Scaled by a round figure, and standing on y = 0 from `left` on."""
    west, south, east, north = shapely.total_bounds(polygons)
    wanted = territory.size * size / max(east - west, north - south)
    scale = float(_SCALES[np.abs(np.log(_SCALES / wanted)).argmin()])
    width = max((east - west) * scale, _NARROWEST_INSET * size)
    origin, target = np.array([(west + east) / 2, south]), np.array([left + width / 2, 0])
    moved = shapely.transform(polygons, lambda points: (points - origin) * scale + target)
    return moved, Inset(territory.name, scale, (left, 0, left + width, (north - south) * scale))


def _row_floor(boxes: list[Box], main: Shapes, size: float) -> float:
    """The row of insets starts below the main map, and rises for as long as it stays clear of it."""
    gap = _GAP * size
    south = shapely.total_bounds(main)[1]
    lefts, _, rights, heights = np.array(boxes).T
    land = shapely.STRtree(main)
    floor = south - heights.max() - gap
    while floor < south:
        raised = floor + gap / 2
        if land.query(
            shapely.box(lefts - gap, raised, rights + gap, raised + heights + gap), "intersects"
        ).size:
            break
        floor = raised
    return float(floor)
