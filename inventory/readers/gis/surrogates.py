"""Reads weights for gridding: a table of points, or a GeoTIFF."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from inventory.errors import InputError, Problems, located
from inventory.model.arrays import Floats
from inventory.model.surrogates import Points, Raster, Window
from inventory.notices import notify
from inventory.readers.datasets.fields import every_spelling, find_columns
from inventory.readers.tables import TABLE_SUFFIXES, Frame, TableSource, read_table

RASTER_SUFFIXES = (".tif", ".tiff")
_SPELLINGS = {"longitude": ("lon", "long", "lng", "x"), "latitude": ("lat", "y"), "weight": ("weights",)}
_RANGES = {
    "longitude": (-180, 360, "is not in degrees"),
    "latitude": (-90, 90, "is not in degrees from −90 to 90"),
    "weight": (0, np.inf, "is negative"),
}
_WINDOW_SIDE = 2048  # 32 MB of pixels at a time


def read_surrogate(path: TableSource) -> Points | Raster:
    if isinstance(path, Frame):
        return _read_points(_with_coordinates(path) if path.has_shapes else path)
    if path.suffix.lower() in RASTER_SUFFIXES:
        return _read_raster(path)
    if path.suffix.lower() in TABLE_SUFFIXES:
        return _read_points(path)
    raise InputError(
        f"{path}: weights must be a GeoTIFF (.tif), or a table of longitude, latitude and weight"
    )


def _with_coordinates(frame: Frame) -> Frame:
    """A GeoDataFrame's points as columns of longitude and latitude."""
    points = frame.data.geometry
    if points.crs is None:
        raise InputError(f"{frame}: it has no CRS; give it one with `set_crs`")
    if not (points.geom_type == "Point").all():
        raise InputError(f"{frame}: each weight needs a point; for areas, use their `representative_point()`")
    degrees = points.to_crs("EPSG:4326")
    weights = [name for name in frame.data if str(name).lower() in ("weight", *_SPELLINGS["weight"])]
    return Frame(
        frame.data[weights or frame.data.columns].assign(longitude=degrees.x, latitude=degrees.y), frame.role
    )


def _read_points(path: TableSource) -> Points:
    table = read_table(path, expect=every_spelling(_SPELLINGS))
    problems = Problems(table.origin)
    values = {}
    for field, column in find_columns(table, _SPELLINGS, required=_SPELLINGS).items():
        values[field] = numbers = table.numbers(column, problems).values
        lowest, highest, fault = _RANGES[field]
        for at in np.flatnonzero((numbers < lowest) | (numbers > highest)):
            problems.add(f"the {field} {numbers[at]:.10g} {fault}", row=table.rows[at])
        if np.isnan(numbers).any():
            problems.raise_if_any()  # a cell that is no number has its own message
            for row in table.rows[np.isnan(numbers)]:
                problems.add(f"the {field} is missing", row=row)
    problems.raise_if_any()
    longitudes = np.where(values["longitude"] > 180, values["longitude"] - 360, values["longitude"])
    return Points(path.name, longitudes, values["latitude"], values["weight"], table.rows)


def _read_raster(path: Path) -> Raster:
    with _opened(path) as file:
        if not (file.crs and (file.crs.is_geographic or file.crs.is_projected)):
            raise InputError("the raster has no CRS; assign it one in a GIS, or with `gdal_edit -a_srs`")
        if file.transform.is_identity or file.transform.is_degenerate:
            raise InputError("the raster does not say where its pixels lie")
        if file.count > 1:
            notify(
                f"{path.name} has {file.count} bands, and only the first gives the weights.",
                code="bands-unread",
            )
        # A file in strips has to unpack whole rows, so its windows span them.
        width = file.width if file.block_shapes[0][1] == file.width else _WINDOW_SIDE
        height = max(_WINDOW_SIDE**2 // width, 1)
        windows = tuple(
            Window(column, row, min(width, file.width - column), min(height, file.height - row))
            for row in range(0, file.height, height)
            for column in range(0, file.width, width)
        )
        return Raster(
            path.name, file.crs.to_wkt(), (~file.transform)[:6], windows, partial(_read_window, path)
        )


def _read_window(path: Path, window: Window) -> Floats:
    column, row, width, height = window
    # Opened for each window, so that GDAL's cache does not fill with the ones before.
    with _opened(path) as file:
        stored = file.read(1, window=((row, row + height), (column, column + width)), masked=True)
        values: Floats = stored.data.astype(np.float64)
        values[np.ma.getmaskarray(stored)] = np.nan
        values = np.nan_to_num(values * file.scales[0] + file.offsets[0], copy=False, posinf=np.inf)
        if values.min() < 0:
            raise InputError(
                f"the raster has negative weights, such as {values.min():g}; "
                "if that value marks missing data, set it as the raster's NoData value"
            )
        if values.max() == np.inf:
            raise InputError("the raster has infinite weights")
        return np.asarray(values)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import rasterio

    with located(str(path)), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        if not path.is_file():
            raise InputError("there is no such file on this computer")
        try:
            # GDAL would otherwise pick a driver by content, and some of them follow addresses in the file.
            with rasterio.open(path.resolve(), driver="GTiff") as file:
                yield file
        except rasterio.errors.RasterioError as error:
            raise InputError(f"it is damaged, or not a GeoTIFF: {error.__cause__ or error}") from None
