"""Chooses an equal-area projection that suits a set of shapes."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Proj

from inventory.exports.gis.shapes import Shapes, projected

EQUAL_EARTH = "Equal Earth"


@dataclass(frozen=True)
class Projection:
    name: str
    definition: str

    def apply(self, shapes: Shapes) -> Shapes:
        """From degrees to metres."""
        return projected(shapes, Proj(f"{self.definition} +ellps=WGS84"))


def fitting_projection(polygons: Shapes) -> Projection:
    """Azimuthal for a compact area, conic for a wide one in middle latitudes, Equal Earth for the world."""
    bounds = shapely.bounds(polygons)
    west, width = _longitude_span(bounds[:, 0], bounds[:, 2])
    south, north = bounds[:, 1].min(), bounds[:, 3].max()
    longitude, latitude = (west + width / 2 + 180) % 360 - 180, (south + north) / 2
    if 30 < width < 180 and north - south < 45 and abs(latitude) > 25:
        # Halfway to the centre of the land, so that a chain of islands does not tilt the mainland.
        eastings = ((bounds[:, 0] + bounds[:, 2]) / 2 - longitude + 180) % 360 - 180
        longitude += round(np.average(eastings, weights=shapely.area(polygons)) / 2)
        inset = (north - south) / 6
        parallels = f"+lat_1={south + inset:.4f} +lat_2={north - inset:.4f}"
        return Projection("Albers equal-area", f"+proj=aea +lon_0={longitude:.4f} {parallels}")
    if width < 150:
        centre = f"+lon_0={longitude:.4f} +lat_0={latitude:.4f}"
        return Projection("Lambert azimuthal equal-area", f"+proj=laea {centre}")
    # Shapes are cut at 180°, so a map of nearly all longitudes must have its edge there.
    return Projection(EQUAL_EARTH, f"+proj=eqearth +lon_0={longitude if width < 270 else 0:.4f}")


def _longitude_span(wests: Shapes, easts: Shapes) -> tuple[float, float]:
    """The start and width of the shortest run of longitudes that holds them all. It may cross 180°."""
    order = np.argsort(wests)
    wests, reached = wests[order], np.maximum.accumulate(easts[order])
    gaps = wests - np.append(reached[-1] - 360, reached[:-1])
    return float(wests[gaps.argmax()]), float(360 - gaps.max())
