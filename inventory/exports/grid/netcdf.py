"""Gridded emissions as NetCDF: fluxes for HEMCO on degrees, and mass per cell on a projected grid."""

import calendar
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import shapely

from inventory import units
from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.exports.gis.names import identifier, unique_names
from inventory.exports.grid.gridded import Gridded, spread_over_grid
from inventory.exports.grid.planes import centres, centres_in_degrees, crs_of, row_areas_m2
from inventory.exports.request import ExportRequest
from inventory.model import months
from inventory.model.arrays import Indices
from inventory.model.grids import Grid
from inventory.notices import notify
from inventory.progress import track

_AXIS_NAMES = ("time", "seconds", "lat", "lon", "x", "y", "crs", "cell_area")
# HEMCO drops or repeats the rows at a regional file's edge, so on its coarsest grid those must be empty.
_HEMCO_MARGIN_DEGREES = 6
# CF's unit library reads these as we do. It takes `kt` for knots, so other units are written in kilograms.
_CF_MASS_UNITS = ("ng", "ug", "mg", "g", "kg", "Mg", "Gg", "Tg", "t", "tonne", "lb", "short_ton", "long_ton")


def write_netcdf(request: ExportRequest) -> None:
    request.view.require_whole_year("a NetCDF file")
    gridded = spread_over_grid(request, _HEMCO_MARGIN_DEGREES)
    grid, table, year = gridded.grid, gridded.table, request.view.calculation.year
    if grid.in_degrees:
        _report_narrow_margin(gridded)
        if (gridded.masses < 0).any():
            notify(
                "This grid of a change has negative fluxes. HEMCO needs `Negative values: 2` in its "
                "settings to use them. Otherwise it stops, or sets them to zero.",
                code="negative-fluxes",
            )
        if calendar.isleap(year):
            _report_leap_day(year, monthly=request.monthly)
    days = months.DAYS if request.monthly else months.DAYS.sum(keepdims=True)
    names = unique_names(map(identifier, table.pollutants), reserved=_AXIS_NAMES)
    with _new_file(request.path) as file:
        file.setncatts(gridded.about() | {"Conventions": "CF-1.8 COARDS" if grid.in_degrees else "CF-1.8"})
        _write_axes(file, grid, year, days)
        for pollutant, name in enumerate(track(names, "Gridding")):
            variable = _create_variable(file, name, grid, table.unit)
            variable.setncatts(gridded.balance(pollutant, _fill(variable, gridded, pollutant, days)))


@contextmanager
def _new_file(path: Path) -> Iterator[netCDF4.Dataset]:
    """On Windows the NetCDF library cannot open a path that is not ASCII, so it is never given one."""
    try:
        with written_whole(path) as staged, tempfile.TemporaryDirectory() as scratch:
            choices = (staged.resolve(), Path(scratch) / "plain.nc")
            if plain := next((choice for choice in choices if str(choice).isascii()), None):
                with netCDF4.Dataset(plain, "w", format="NETCDF4_CLASSIC") as file:
                    yield file
                if plain != choices[0]:
                    shutil.copyfile(plain, staged)
            else:
                # The last resort, since other programs can read a file made in memory but not add to it.
                file = netCDF4.Dataset("plain.nc", "w", format="NETCDF4_CLASSIC", memory=1)
                try:
                    yield file
                finally:
                    content = file.close()
                staged.write_bytes(content)
    except RuntimeError as error:  # how the NetCDF library reports a failed write
        raise InputError(f"cannot write {path}: {error}; check that the disk has room") from None


def _create_variable(file: netCDF4.Dataset, name: str, grid: Grid, unit: str) -> Any:
    variable = file.createVariable(
        name,
        "f8",
        ("time", "lat", "lon") if grid.in_degrees else ("time", "y", "x"),
        compression="zlib",
        complevel=1,
        shuffle=False,
        chunksizes=(1, min(grid.rows, max(2**18 // grid.columns, 1)), grid.columns),
        fill_value=False,
        # Each chunk is written once, so a cache would only hold every pollutant in memory.
        chunk_cache=1,
    )
    if grid.in_degrees:
        variable.setncatts({"units": "kg/m2/s", "cell_measures": "area: cell_area"})
    else:
        cf_unit = unit if unit in _CF_MASS_UNITS else f"{units.kilograms_in(unit):.12g} kg"
        variable.setncatts(
            {"units": cf_unit, "cell_methods": "time: sum area: sum", "coordinates": "lat lon"}
        )
    variable.grid_mapping = "crs"
    return variable


def _fill(variable: Any, gridded: Gridded, pollutant: int, days: Indices) -> float:
    """Write each period, and give the mass that the cells hold."""
    inside = 0.0
    for period, length in enumerate(days):
        cells = gridded.cells(pollutant, period)
        inside += cells.sum()
        if gridded.grid.in_degrees:
            kilograms = units.kilograms_in(gridded.table.unit)
            cells *= kilograms / (row_areas_m2(gridded.grid)[:, None] * length * 86_400)
        variable[period] = cells
    return inside


def _write_axes(file: netCDF4.Dataset, grid: Grid, year: int, days: Indices) -> None:
    """`days` holds the length of each period: one year, or twelve months."""
    starts = [(date(year, month + 1, 1) - date(year, 1, 1)).days * 24 for month in range(len(days))]
    since = f"hours since {year:04d}-01-01 00:00:00"
    time = {"standard_name": "time", "units": since, "calendar": "standard", "axis": "T"}
    _axis(file, "time", starts, long_name="Start of the period", **time)
    _variable(file, "seconds", ("time",), days * 86_400, long_name="Length of the period", units="s")
    _variable(file, "crs", (), 0, **crs_of(grid).to_cf(), long_name="Coordinate reference system", units="1")
    if grid.in_degrees:
        _write_degrees(file, grid)
    else:
        _write_metres(file, grid)


def _write_degrees(file: netCDF4.Dataset, grid: Grid) -> None:
    longitudes, latitudes = centres(grid)
    _axis(
        file,
        "lat",
        latitudes,
        long_name="Latitude",
        standard_name="latitude",
        units="degrees_north",
        axis="Y",
    )
    _axis(
        file,
        "lon",
        longitudes,
        long_name="Longitude",
        standard_name="longitude",
        units="degrees_east",
        axis="X",
    )
    areas = np.broadcast_to(row_areas_m2(grid)[:, None], (grid.rows, grid.columns))
    names = {"long_name": "Area of the cell", "standard_name": "cell_area"}
    _variable(file, "cell_area", ("lat", "lon"), areas, **names, units="m2")


def _write_metres(file: netCDF4.Dataset, grid: Grid) -> None:
    coordinates, metres = grid.coordinates, crs_of(grid).axis_info[0].unit_conversion_factor
    unit = "m" if metres == 1 else "ft" if metres == 0.3048 else f"{metres:.15g} m"
    for name, values in zip("xy", centres(grid), strict=True):
        _axis(
            file, name, values, standard_name=f"projection_{name}_coordinate", units=unit, axis=name.upper()
        )
    longitudes, latitudes = centres_in_degrees(grid)
    _variable(file, "lat", ("y", "x"), latitudes, standard_name="latitude", units="degrees_north")
    _variable(file, "lon", ("y", "x"), longitudes, standard_name="longitude", units="degrees_east")
    if coordinates.projection is None:
        return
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


def _report_narrow_margin(gridded: Gridded) -> None:
    west, south, east, north = gridded.grid.bounds
    left, bottom, right, top = shapely.total_bounds(gridded.shapes)
    margins = [bottom - south if south > -90 else np.inf, north - top if north < 90 else np.inf]
    if east - west < 360:
        turn = 360 * round((west + east - left - right) / 720)  # the grid's longitudes may run from 0 to 360
        margins += [left + turn - west, east - right - turn]
    if min(margins) < _HEMCO_MARGIN_DEGREES - 1e-4:
        notify(
            f"The grid has less than {_HEMCO_MARGIN_DEGREES}° of empty cells around the regions, so HEMCO "
            "may emit a wrong total from it. For HEMCO, use a wider grid, or a larger step in degrees.",
            code="narrow-grid-margin",
        )


def _report_leap_day(year: int, *, monthly: bool) -> None:
    period, excess = ("February", 1 / 28) if monthly else ("the year", 1 / 365)
    notify(
        f"The fluxes are for a year of 365 days, but {year} has 366. A model that applies them on "
        f"29 February too emits {excess:.2%} more in {period} than the run does.",
        code="leap-year",
    )
