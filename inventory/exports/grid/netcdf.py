"""Gridded emissions as NetCDF: fluxes for HEMCO on degrees, and mass per cell on a projected grid."""

import calendar
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import shapely

from inventory import units
from inventory.errors import InputError, listing
from inventory.exports.files import written_whole
from inventory.exports.gis.names import identifier, unique_names
from inventory.exports.gis.regional import RegionalTable, pollutant_name, regional_table
from inventory.exports.gis.shapes import require_boundaries
from inventory.exports.grid.netcdf_axes import AXIS_NAMES, write_axes
from inventory.exports.grid.planes import row_areas_m2
from inventory.exports.grid.weights import Weights, area_weights
from inventory.exports.request import ExportRequest
from inventory.model import months
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.grids import Grid
from inventory.notices import notify
from inventory.progress import track


def write_netcdf(request: ExportRequest) -> None:
    """Each region's emissions are spread evenly over its area. What no cell holds is reported."""
    result, path, monthly, grid = request.result, request.path, request.monthly, request.grid
    if grid is None:
        raise ValueError("a gridded export needs a grid")
    boundaries = require_boundaries(request.boundaries)
    table = regional_table(
        result, regions=request.regions, pollutants=request.pollutants, unit=request.unit, monthly=monthly
    )
    shapes = table.shapes(boundaries)
    shaped = ~shapely.is_missing(shapes)
    if not shaped.any():
        raise InputError(f"none of these request.regions has a shape: {table.labels(~shaped)}")
    if grid.trimmed:
        grid = grid.around(*shapely.total_bounds(shapes))
    grid.check_size()
    weights = area_weights(shapes[shaped], grid)
    if not len(weights.cells):
        raise InputError(f"none of the request.regions lies on the {grid.name} grid")

    emissions = np.atleast_3d(table.values["emissions"])
    outside = np.ones(len(shapes))
    outside[shaped] = weights.outside
    table.report_shapeless(~shaped, "count as outside the grid")
    _report_outside(table, np.nansum(emissions, axis=2), outside, shaped, grid)
    _report_gaps(table, emissions)

    calculation = result.calculation
    if grid.in_degrees and calendar.isleap(calculation.year):
        _report_leap_day(calculation.year, monthly=monthly)
    days = months.DAYS if monthly else months.DAYS.sum(keepdims=True)
    names = unique_names(map(identifier, table.pollutants), reserved=AXIS_NAMES)
    variables = list(zip(names, table.pollutants, strict=True))
    with _new_file(path) as file:
        file.setncatts(
            {
                "title": calculation.title or result.label,
                "Conventions": "COARDS" if grid.in_degrees else "CF-1.8",
                "history": f"Gridded from the run {result.label}, by area within each region",
                "run": result.label,
                "year": np.int32(calculation.year),
                "grid": grid.name,
            }
        )
        write_axes(file, grid, calculation.year, days)
        for column, (name, code) in enumerate(track(variables, "Gridding")):
            variable = _create_variable(file, name, grid, table.unit)
            inside = _fill(variable, weights, np.nan_to_num(emissions[shaped, column]), days, table.unit)
            about = {"long_name": pollutant_name(code, result), "pollutant": code}
            variable.setncatts(about | _balance(table, column, inside, outside, shaped))


@contextmanager
def _new_file(path: Path) -> Iterator[netCDF4.Dataset]:
    try:
        with written_whole(path) as staged, netCDF4.Dataset(staged, "w", format="NETCDF4_CLASSIC") as file:
            yield file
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
        variable.units = "kg/m2/s"
    else:
        variable.setncatts(
            {
                "units": unit,
                "cell_methods": "time: sum area: sum",
                "grid_mapping": "crs",
                "coordinates": "lat lon",
            }
        )
    return variable


def _fill(variable: Any, weights: Weights, masses: Floats, days: Indices, unit: str) -> float:
    """Write [region, period] masses, and give the mass that the cells hold."""
    inside = 0.0
    for period, length in enumerate(days):
        cells = weights.spread(masses[:, period])
        inside += cells.sum()
        if weights.grid.in_degrees:
            cells *= units.kilograms_in(unit) / (row_areas_m2(weights.grid)[:, None] * length * 86_400)
        variable[period] = cells
    return inside


def _balance(
    table: RegionalTable, column: int, inside: float, outside: Floats, shaped: Mask
) -> dict[str, Any]:
    """Where one pollutant's mass went, and how complete it is."""
    emissions = np.atleast_3d(table.values["emissions"])[:, column]
    annual = np.nansum(emissions, axis=1)
    balance = {
        "mass_unit": table.unit,
        "mass_total": annual.sum(),
        "mass_inside": inside,
        "mass_outside": (annual * outside).sum(),
        "mass_without_shape": annual[~shaped].sum(),
        "regions_unknown": np.int32((np.isnan(emissions).any(axis=1) | table.skipped[:, column]).sum()),
    }
    if "coverage" in table.values and ((coverage := table.values["coverage"][:, column]) < 1).any():
        balance["lowest_coverage"] = np.nanmin(coverage)
    return balance


def _report_outside(table: RegionalTable, annual: Floats, outside: Floats, shaped: Mask, grid: Grid) -> None:
    beyond = shaped & (outside > 0)
    if beyond.any():
        where = np.isin(
            np.arange(len(table.geography)), [table.geography.position[c] for c in table.codes[beyond]]
        )
        masses = (annual[beyond] * outside[beyond, None]).sum(axis=0)
        totals = (f"{code} {mass:,.6g}" for code, mass in zip(table.pollutant_labels, masses, strict=True))
        notify(
            f"Regions wholly or partly outside the {grid.name} grid ({beyond.sum():,}): "
            f"{table.geography.summarise(where)}. Emissions outside it, in {table.unit}: "
            f"{listing(totals, 6)}. Each variable records its own as `mass_outside`."
        )


def _report_gaps(table: RegionalTable, emissions: Floats) -> None:
    """A model cannot read a missing value, so what is unknown has to be written as zero."""
    codes = table.pollutant_labels
    unknown = np.isnan(emissions.sum(axis=2)) | table.skipped
    if unknown.any():
        notify(
            f"The grid holds zero for unknown emissions of {listing(codes[unknown.any(axis=0)])} "
            f"in {table.labels(unknown.sum(axis=1) > 0)}."
        )
    if "coverage" in table.values:
        partial = (np.atleast_3d(table.values["coverage"]) < 1).any(axis=(0, 2))
        if partial.any():
            notify(f"The factors for {listing(codes[partial])} cover only part of the mass burned.")


def _report_leap_day(year: int, *, monthly: bool) -> None:
    period, excess = ("February", 1 / 28) if monthly else ("the year", 1 / 365)
    notify(
        f"The fluxes are for a year of 365 days, but {year} has 366. A model that applies them on "
        f"29 February too emits {excess:.2%} more in {period} than the run does."
    )
