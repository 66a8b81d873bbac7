"""The shapes of a run's regions at any level, in longitude and latitude."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Proj

from inventory.errors import InputError
from inventory.model.arrays import Floats, Mask
from inventory.model.boundaries import Boundaries
from inventory.model.regions import Geography

Shapes: TypeAlias = NDArray[Any]

# An edge this short strays less than 20 m from its course when only its ends are projected.
_LONGEST_EDGE_DEGREES = 0.25


def require_boundaries(boundaries: Boundaries | None) -> Boundaries:
    if boundaries is None:
        raise InputError(
            'this run has no boundaries; add a line such as `boundaries = "regions.gpkg"` to its recipe '
            "(a GeoPackage, shapefile, GeoJSON, TopoJSON or GeoParquet file) and run it again"
        )
    return boundaries


def region_shapes(
    geography: Geography, boundaries: Boundaries, codes: Iterable[str], leaves: Mask | None = None
) -> dict[str, shapely.Geometry]:
    """The shape of each region that has one. A parent is the union of its parts that are among `leaves`.

    A parent's own shape in the boundaries serves when all of it is meant, or none of its parts has a shape.
    """
    stored = dict(zip(boundaries.regions, boundaries.shapes, strict=True))
    meant = geography.is_leaf if leaves is None else leaves
    partly = geography.with_ancestors(geography.is_leaf & ~meant)
    present = geography.with_ancestors(meant)
    children: dict[int, list[int]] = {}
    for child in np.flatnonzero(present).tolist():
        children.setdefault(int(geography.parents[child]), []).append(child)

    def pieces(index: int) -> list[bytes]:
        own = [stored[code]] if (code := geography.codes[index]) in stored else []
        if own and not partly[index]:
            return own
        return [piece for child in children.get(index, []) for piece in pieces(child)] or own

    found = {code: pieces(geography.position[code]) for code in codes if code in geography.position}
    return {code: _joined(shapely.from_wkb(parts)) for code, parts in found.items() if parts}


def _joined(parts: Shapes) -> shapely.Geometry:
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def dissolve(shapes: Shapes) -> shapely.Geometry:
    """The union of projected shapes, for drawing."""
    # Many times faster, but right only where neighbours share their points.
    with suppress(shapely.errors.GEOSException):
        if (union := shapely.coverage_union_all(shapes)).is_valid:
            return union
    return shapely.union_all(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def simplified(shapes: Shapes, tolerance: float) -> Shapes:
    """With fewer points, for drawing. A shape that would vanish stays as it is."""
    simple = shapely.simplify(shapes, tolerance, preserve_topology=False)
    return np.where(shapely.is_empty(simple), shapes, simple)


def as_array(shapes: Iterable[shapely.Geometry | None]) -> Shapes:
    return np.fromiter(shapes, dtype=object)


def projected(shapes: Shapes, project: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> Shapes:
    """The shapes in another plane. Long edges gain points first, so that a parallel stays a parallel."""
    shapes = shapes.copy()
    coarse = _has_long_edges(shapes)
    shapes[coarse] = shapely.segmentize(shapes[coarse], _LONGEST_EDGE_DEGREES)
    moved: Shapes = shapely.transform(shapes, project, interleaved=False)
    return moved


def _has_long_edges(shapes: Shapes) -> Mask:
    # The step from one ring to the next counts too, which costs a little time and no accuracy.
    steps = np.diff(shapely.get_coordinates(shapes), axis=0)
    long = np.flatnonzero(np.einsum("ij,ij->i", steps, steps) > _LONGEST_EDGE_DEGREES**2)
    ends = np.cumsum(shapely.get_num_coordinates(shapes))
    start, end = np.searchsorted(ends, [long, long + 1], side="right")
    return np.isin(np.arange(len(shapes)), start[start == end])


def areas_km2(shapes: Shapes) -> Floats:
    """On the WGS 84 ellipsoid."""
    return np.asarray(shapely.area(projected(shapes, Proj(proj="cea", ellps="WGS84"))) / 1e6)
