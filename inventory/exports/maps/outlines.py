"""A run's regions as SVG paths, for a map in a web page."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.gis.shapes import (
    Shapes,
    as_array,
    dissolve,
    region_shapes,
    require_boundaries,
    simplified,
)
from inventory.exports.maps.layout import Layout, lay_out
from inventory.model.boundaries import Boundaries
from inventory.model.regions import NO_REGION

LONGER_SIDE = 20_000
# In the same units: a tenth of a pixel on a whole map, and hardly seen when it is zoomed.
_TOLERANCE = 2.0
_SLIVER_AREA = 200.0


class Sheet:
    """The frame of a layout in the units of an SVG, with y downwards."""

    def __init__(self, layout: Layout) -> None:
        frames = as_array(shapely.box(*inset.box) for inset in layout.insets)
        west, south, east, north = shapely.total_bounds(np.append(layout.shapes, frames))
        self._corner, self._scale = (west, north), LONGER_SIDE / max(east - west, north - south)
        self.width = max(1, round((east - west) * self._scale))
        self.height = max(1, round((north - south) * self._scale))
        boxes = shapely.bounds(self.placed(frames)).round().astype(int).tolist()
        self.insets: list[dict[str, Any]] = [
            {
                "name": inset.name,
                "scale": round(inset.scale, 6),
                "x": x,
                "y": y,
                "width": right - x,
                "height": bottom - y,
            }
            for inset, (x, y, right, bottom) in zip(layout.insets, boxes, strict=True)
        ]

    def placed(self, shapes: Shapes) -> Shapes:
        moved: Shapes = shapely.transform(
            shapes, lambda xy: (xy - self._corner) * (self._scale, -self._scale)
        )
        return moved


class Outlines(Sheet):
    """The shapes of a run's regions. Higher levels are joined from the smallest, so all share one frame."""

    def __init__(self, view: View, boundaries: Boundaries | None) -> None:
        """The regions in view fill the frame."""
        calculation, chosen = view.calculation, view.chosen
        self._geography = calculation.geography
        leaves = self._geography.codes[calculation.regions]
        shapes = region_shapes(self._geography, require_boundaries(boundaries), leaves[chosen])
        if not shapes:
            raise InputError("the boundaries have no shape for any of these regions")
        layout = lay_out(as_array(shapes.values()))
        super().__init__(layout)
        self._shapes = self.placed(layout.shapes)
        self._codes = list(shapes)
        self.without_shape = chosen & [code not in shapes for code in leaves]  # over the run's regions

    def paths(self, level: str = "region") -> dict[str, str]:
        """By code. `region` means the leaves; a region of a higher level is the union of its leaves."""
        if level == "region":
            return dict(zip(self._codes, svg_paths(self._shapes), strict=True))
        owners = self._geography.at_level(level)
        parts = defaultdict(list)
        for code, shape in zip(self._codes, self._shapes, strict=True):
            if (owner := owners[self._geography.position[code]]) != NO_REGION:
                parts[self._geography.codes[owner]].append(shape)
        wholes = as_array(without_slivers(dissolve(as_array(own))) for own in parts.values())
        return dict(zip(parts, svg_paths(wholes), strict=True))


def without_slivers(whole: shapely.Geometry) -> shapely.Geometry:
    """Fill the small holes that are left where neighbours do not meet exactly. They would show as specks."""
    return shapely.MultiPolygon(
        [
            (part.exterior, [ring for ring in part.interiors if shapely.Polygon(ring).area > _SLIVER_AREA])
            for part in shapely.get_parts(whole)
        ]
    )


def svg_paths(shapes: Shapes) -> list[str]:
    """Each shape as an SVG path. Its points are whole-number steps, a third as long as coordinates."""
    polygons, shape_of = shapely.get_parts(simplified(shapes, _TOLERANCE), return_index=True)
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    points = shapely.get_coordinates(rings).round().astype(np.int64)
    steps = list(map(str, np.diff(points, axis=0).ravel().tolist()))
    ends = np.cumsum(shapely.get_num_coordinates(rings)).tolist()
    paths = [""] * len(shapes)
    for owner, start, end in zip(shape_of[polygon_of].tolist(), [0, *ends], ends, strict=False):
        x, y = points[start]
        # The last step returns to the start, which `z` says.
        paths[owner] += f"M{x} {y}l{' '.join(steps[2 * start : 2 * (end - 2)])}z"
    return paths
