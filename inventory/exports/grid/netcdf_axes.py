"""The time and space coordinates of a gridded NetCDF file."""

from datetime import date
from typing import Any

import netCDF4
import numpy as np

from inventory.exports.grid.planes import centres, centres_in_degrees, plane, row_areas_m2
from inventory.model.arrays import Indices
from inventory.model.grids import Grid

AXIS_NAMES = ("time", "seconds", "lat", "lon", "x", "y", "crs", "cell_area")


def write_axes(file: netCDF4.Dataset, grid: Grid, year: int, days: Indices) -> None:
    """`days` holds the length of each period: one year, or twelve months."""
    starts = [(date(year, month + 1, 1) - date(year, 1, 1)).days * 24 for month in range(len(days))]
    since = f"hours since {year:04d}-01-01 00:00:00"
    _axis(file, "time", starts, long_name="Start of the period", units=since, calendar="standard", axis="T")
    _variable(file, "seconds", ("time",), days * 86_400, long_name="Length of the period", units="s")
    if grid.in_degrees:
        _write_degrees(file, grid)
    else:
        _write_metres(file, grid)


def _write_degrees(file: netCDF4.Dataset, grid: Grid) -> None:
    longitudes, latitudes = centres(grid)
    _axis(file, "lat", latitudes, long_name="Latitude", units="degrees_north", axis="Y")
    _axis(file, "lon", longitudes, long_name="Longitude", units="degrees_east", axis="X")
    areas = np.broadcast_to(row_areas_m2(grid)[:, None], (grid.rows, grid.columns))
    _variable(file, "cell_area", ("lat", "lon"), areas, long_name="Area of the cell", units="m2")


def _write_metres(file: netCDF4.Dataset, grid: Grid) -> None:
    coordinates = grid.coordinates
    for name, values in zip("xy", centres(grid), strict=True):
        _axis(file, name, values, standard_name=f"projection_{name}_coordinate", units="m", axis=name.upper())
    longitudes, latitudes = centres_in_degrees(grid)
    _variable(file, "lat", ("y", "x"), latitudes, standard_name="latitude", units="degrees_north")
    _variable(file, "lon", ("y", "x"), longitudes, standard_name="longitude", units="degrees_east")
    file.createVariable("crs", "i4").setncatts(plane(coordinates).crs.to_cf())
    # The names by which SMOKE and CMAQ users know a grid.
    counts = {"GDTYP": coordinates.projection, "NCOLS": grid.columns, "NROWS": grid.rows}
    measures = {
        "P_ALP": coordinates.alpha,
        "P_BET": coordinates.beta,
        "P_GAM": coordinates.gamma,
        "XCENT": coordinates.x_centre,
        "YCENT": coordinates.y_centre,
        "XORIG": grid.west,
        "YORIG": grid.south,
        "XCELL": grid.cell_width,
        "YCELL": grid.cell_height,
    }
    file.setncatts({"GDNAM": grid.name} | {name: np.int32(count) for name, count in counts.items()})
    file.setncatts({name: float(value) for name, value in measures.items()})


def _axis(file: netCDF4.Dataset, name: str, values: Any, **attributes: str) -> None:
    file.createDimension(name, len(values))
    _variable(file, name, (name,), values, **attributes)


def _variable(
    file: netCDF4.Dataset, name: str, dimensions: tuple[str, ...], values: Any, **attributes: str
) -> None:
    variable = file.createVariable(name, "f8", dimensions, compression="zlib", complevel=1, fill_value=False)
    variable.setncatts(attributes)
    variable[:] = values
