"""Regular model grids, described as the Models-3 I/O API describes them."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum

from inventory import limits
from inventory.errors import InputError


class Projection(IntEnum):
    """The values are the I/O API's coordinate types."""

    LATITUDE_LONGITUDE = 1
    LAMBERT_CONFORMAL = 2
    UTM = 5
    POLAR_STEREOGRAPHIC = 6
    EQUATORIAL_MERCATOR = 7
    ALBERS = 9


@dataclass(frozen=True)
class Coordinates:
    """A plane. What the three parameters mean depends on the projection; the centre is its origin.

    With no projection, it is the plane of `crs`. If that is blank too, it is the regions' UTM zone.
    """

    projection: Projection | None = Projection.LATITUDE_LONGITUDE
    alpha: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    x_centre: float = 0.0
    y_centre: float = 0.0
    crs: str = ""


@dataclass(frozen=True)
class Grid:
    """Cells counted from the south-west corner, in degrees, in metres, or in the unit of a named CRS."""

    name: str
    coordinates: Coordinates
    west: float
    south: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int
    trimmed: bool = False  # only the part around the regions is written

    @classmethod
    def of_step(cls, degrees: float) -> "Grid":
        """The world in square cells from 180°W 90°S, to be trimmed."""
        if not 1e-6 <= degrees <= 90:
            raise InputError(f"a grid's step must be between 0.000001 and 90 degrees, not {degrees:g}")
        columns, rows = (math.ceil(round(span / degrees, 6)) for span in (360, 180))
        return cls(f"{degrees:g} degree", Coordinates(), -180, -90, degrees, degrees, columns, rows, True)

    @classmethod
    def of_size(cls, metres: float, crs: str = "") -> "Grid":
        """One square cell, from which a grid is fitted to the regions."""
        if not 1 <= metres <= 1e6:
            raise InputError(f"a grid's cells must be between 1 m and 1,000 km wide, not {metres:g} m")
        name = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        return cls(name, Coordinates(None, crs=crs), 0, 0, metres, metres, 1, 1, True)

    @property
    def in_degrees(self) -> bool:
        return self.coordinates.projection is Projection.LATITUDE_LONGITUDE

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        east, north = self.west + self.columns * self.cell_width, self.south + self.rows * self.cell_height
        return self.west, self.south, east, north

    def covering(self, box: tuple[float, float, float, float], margin: float = 0) -> "Grid":
        """The cells that hold a box, with `margin` degrees on each side, and at least one cell."""
        wraps, margin = margin > 0, max(margin, self.cell_width)
        west, south, east, north = box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin
        if wraps and (west < -180 or east > 180):
            west, east = -180, 180  # the margin goes on at the other end of the row
        first_column, columns = _span(west - self.west, east - self.west, self.cell_width, self.columns)
        first_row, rows = _span(south - self.south, north - self.south, self.cell_height, self.rows)
        return replace(
            self,
            west=self.west + first_column * self.cell_width,
            south=self.south + first_row * self.cell_height,
            columns=columns,
            rows=rows,
            trimmed=False,
        )

    @property
    def is_too_large(self) -> bool:
        return self.columns * self.rows > limits.GRID_CELLS

    def check_size(self) -> None:
        if self.is_too_large:
            raise InputError(
                f"the {self.name} grid would have {self.columns:,} × {self.rows:,} cells, over the limit of "
                f"{limits.GRID_CELLS:,}; choose larger cells or a smaller area"
            )


def _span(start: float, end: float, step: float, cells: int) -> tuple[int, int]:
    first = max(math.floor(round(start / step, 6)), 0)
    return first, min(math.ceil(round(end / step, 6)), cells) - first


_LAMBERT_40N_97W = Coordinates(Projection.LAMBERT_CONFORMAL, 33, 45, -97, -97, 40)
GRID_12US1 = Grid("12US1", _LAMBERT_40N_97W, -2_556_000, -1_728_000, 12_000, 12_000, 459, 299)
