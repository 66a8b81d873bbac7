"""Turns a file's shapes into valid polygons in longitude and latitude."""

from typing import Any

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from inventory.errors import InputError
from inventory.notices import notify

WGS84 = CRS("EPSG:4326")
_ROUNDING_DEGREES = 1e-3
# About 10 m: two names for one CRS agree this well, and so do NAD 83 and WGS 84.
_SAME_PLACE_DEGREES = 1e-4


def to_degrees(
    shapes: NDArray[Any], *, declared: str | None, given: str | None, degrees_by_standard: bool, origin: str
) -> NDArray[Any]:
    """The shapes in WGS 84, from the CRS that the file declares, or else the one that the user gave."""
    points = shapely.get_coordinates(shapes)
    if not np.isfinite(points).all():
        raise InputError("some of its coordinates are not numbers")
    file_crs, given_crs = _parse_crs(declared), _parse_crs(given)
    if given is not None and given_crs is None:
        raise InputError(f"`{given}` is not a geographic or projected CRS")
    crs = file_crs or given_crs
    if crs is None:
        # GeoJSON of the Pacific often runs on past 180°.
        if not _fits_degrees(points, longitude=360 if degrees_by_standard else 180):
            raise InputError(
                f"it declares no CRS, and its coordinates ({_extent(points)}) are not "
                'longitude and latitude; give its `crs`, such as "EPSG:32735"'
            )
        if not degrees_by_standard:
            notify(
                f"{origin} declares no CRS, so its coordinates are taken as longitude and latitude.",
                code="shapes-crs-missing",
            )
        return shapes

    degrees = _transform(points, crs)
    plausible = _fits_degrees(points, longitude=360) if crs.is_geographic else not _fits_degrees(points, 180)
    if not (plausible and _fits_degrees(degrees, longitude=360)):
        raise InputError(
            f"its coordinates ({_extent(points)}) contradict the CRS that "
            f"{'it declares' if file_crs else 'was given'}, {crs.name}"
        )
    if (
        file_crs
        and given_crs
        and not np.allclose(degrees, _transform(points, given_crs), 0, _SAME_PLACE_DEGREES)
    ):
        raise InputError(f"it declares the CRS {file_crs.name}, but `crs` says {given_crs.name}")
    if _outside_area_of_use(degrees, crs):
        notify(
            f"{origin} lies wholly outside the area that its CRS, {crs.name}, is meant for; check the CRS.",
            code="shapes-crs-doubtful",
        )
    moved: NDArray[Any] = shapely.set_coordinates(shapes.copy(), degrees)
    return moved


def _parse_crs(text: str | None) -> CRS | None:
    """None for no CRS, and for the placeholders that a GeoPackage holds in place of one."""
    if text is None:
        return None
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        raise InputError(f'unknown CRS `{text[:80]}`; name one by its code, such as "EPSG:4326"') from None
    return crs if (crs.is_geographic or crs.is_projected) and not crs.name.startswith("Undefined") else None


def _transform(points: NDArray[np.float64], crs: CRS) -> NDArray[np.float64]:
    try:
        transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    except ProjError:
        raise InputError(f"the CRS {crs.name} cannot be converted to longitude and latitude") from None
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))


def _fits_degrees(points: NDArray[np.float64], longitude: float) -> bool:
    return bool((np.abs(points) <= np.array([longitude, 90]) + _ROUNDING_DEGREES).all())


def _outside_area_of_use(degrees: NDArray[np.float64], crs: CRS) -> bool:
    if crs.area_of_use is None:
        return False
    west, south, east, north = crs.area_of_use.bounds
    width = (east - west) % 360 or 360
    longitude, latitude = degrees.T
    return not (((longitude - west) % 360 <= width) & (south <= latitude) & (latitude <= north)).any()


def _extent(points: NDArray[np.float64]) -> str:
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return f"x {west:.7g} to {east:.7g}, y {south:.7g} to {north:.7g}"


def polygons_of(shape: shapely.Geometry | None) -> list[shapely.Polygon]:
    """A shape's polygons, without the points and lines of a collection."""
    if isinstance(shape, shapely.Polygon):
        return [] if shape.is_empty else [shape]
    if isinstance(shape, shapely.MultiPolygon | shapely.GeometryCollection):
        return [polygon for part in shape.geoms for polygon in polygons_of(part)]
    return []


def clean_shape(shape: shapely.Geometry | None) -> tuple[shapely.Geometry, bool]:
    """A valid, possibly empty (multi)polygon within ±180°, and whether that took a repair."""
    polygons = [_unwrapped(polygon) for polygon in polygons_of(shape)]
    whole = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
    broken = not whole.is_valid
    if broken:
        whole = shapely.make_valid(whole, method="structure", keep_collapsed=False)
    west, _, east, _ = whole.bounds
    if west < -180 or east > 180:
        pieces = (
            shapely.affinity.translate(whole, xoff=turn) & shapely.box(-180, -90, 180, 90)
            for turn in (-360, 0, 360)
        )
        whole = shapely.union_all([polygon for piece in pieces for polygon in polygons_of(piece)])
    return whole, broken


def _unwrapped(polygon: shapely.Polygon) -> shapely.Polygon:
    """A polygon that steps from 179° to -179° goes on to 181°, and not back round the world."""
    west, _, east, _ = polygon.bounds
    if east - west < 270:
        return polygon
    eastward = shapely.transform(polygon, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    west, _, east, _ = eastward.bounds
    return eastward if 0 < east - west < 180 else polygon
