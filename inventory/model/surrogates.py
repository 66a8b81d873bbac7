"""Spatial surrogates: weights, such as population, that say where in a region its emissions arise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from inventory.model.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Points:
    name: str
    longitudes: Floats  # from −180 to 180
    latitudes: Floats
    weights: Floats
    rows: Indices  # as the user sees them in the file


class Window(NamedTuple):
    """A block of a raster's pixels, counted from its first corner."""

    column: int
    row: int
    width: int
    height: int


@dataclass(frozen=True, eq=False)
class Raster:
    """Each pixel holds an amount, such as its people. The values stay on disk until a window is read."""

    name: str
    crs: str  # WKT
    to_pixels: tuple[float, ...]  # a to f, in column = a x + b y + c and row = d x + e y + f
    windows: tuple[Window, ...]  # they cover the raster once
    read: Callable[[Window], Floats]  # [row, column], with zero where there is no data
