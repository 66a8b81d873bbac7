"""A run or a change spread over a grid, with an account of all of its mass. Every format of grid uses it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from inventory.errors import InputError, listing
from inventory.exports.gis.names import printable
from inventory.exports.gis.regional import RegionalTable, regional_table
from inventory.exports.gis.shapes import Shapes, require_boundaries
from inventory.exports.grid.planes import fitted
from inventory.exports.grid.surrogates import check_points, point_weights, raster_weights
from inventory.exports.grid.weights import Weights, area_weights
from inventory.exports.request import ExportRequest
from inventory.model.arrays import Floats, Mask
from inventory.model.boundaries import Boundaries
from inventory.model.factors import NITROGEN_OXIDES
from inventory.model.grids import Grid
from inventory.model.surrogates import Points, Raster
from inventory.notices import notify

_UNREACHED = 0.01  # of a region's area; coastlines differ by less


@dataclass(frozen=True, eq=False)
class Gridded:
    table: RegionalTable
    shapes: Shapes  # [place], or None
    weights: Weights  # over the places that have a shape
    spread_by: str

    @property
    def grid(self) -> Grid:
        return self.weights.grid

    @cached_property
    def shaped(self) -> Mask:
        return np.asarray(~shapely.is_missing(self.shapes))

    @cached_property
    def masses(self) -> Floats:
        """[place, pollutant, period], NaN where unknown."""
        return np.atleast_3d(self.table.values[self.table.quantity])

    @cached_property
    def outside(self) -> Floats:
        """The share of each place's mass that no cell holds."""
        shares = np.ones(len(self.shapes))
        shares[self.shaped] = self.weights.outside
        return shares

    def cells(self, pollutant: int, period: int = 0) -> Floats:
        """[row, column] from the south-west: the mass in each cell."""
        return self.weights.spread(np.nan_to_num(self.masses[self.shaped, pollutant, period]))

    def about(self) -> dict[str, Any]:
        """The file's attributes."""
        result, *baseline = self.table.runs
        texts = {
            "title": result.calculation.title or result.label,
            "history": f"Gridded from the run {self.table.run_label}, by {self.spread_by} within each region",
            "run": result.label,
            **({"baseline_run": baseline[0].label} if baseline else {}),
            "grid": self.grid.name,
            **({"months": season} if (season := self.table.view.season) else {}),
        }
        return {key: printable(text) for key, text in texts.items()} | {
            "year": np.int32(result.calculation.year)
        }

    def balance(self, pollutant: int, inside: float) -> dict[str, Any]:
        """One pollutant's attributes: its name, where its mass went, and how complete it is."""
        table, masses = self.table, self.masses[:, pollutant]
        code, annual = table.pollutants[pollutant], np.nansum(masses, axis=1)
        weighed_as = NITROGEN_OXIDES.get(code)
        name = table.pollutant_name(code) + (f", as {weighed_as}" if code == "NOX" else "")
        balance = {
            "long_name": ("Change in " if table.quantity == "change" else "") + name,
            "pollutant": code,
            **({"expressed_as": weighed_as} if weighed_as else {}),
            "mass_unit": table.unit,
            "mass_total": annual.sum(),
            "mass_inside": inside,
            "mass_outside": (annual * self.outside).sum(),
            "mass_without_shape": annual[~self.shaped].sum(),
            "regions_unknown": np.int32((np.isnan(masses).any(axis=1) | table.skipped[:, pollutant]).sum()),
        }
        if "coverage" in table.values and ((coverage := table.values["coverage"][:, pollutant]) < 1).any():
            balance["lowest_coverage"] = np.nanmin(coverage)
        return balance


def spread_over_grid(request: ExportRequest, margin_degrees: float = 0) -> Gridded:
    """A grid that is given by its step gets the margin around the regions, unless that makes it too large."""
    grid, boundaries = request.grid, require_boundaries(request.boundaries)
    if grid is None:
        raise ValueError("a gridded export needs a grid")
    table = regional_table(request.view, monthly=request.monthly)
    shapes = table.shapes(boundaries)
    shaped = ~shapely.is_missing(shapes)
    if not shaped.any():
        raise InputError(f"none of these regions has a shape: {table.labels(~shaped)}")
    if grid.trimmed and not grid.in_degrees:
        grid = fitted(grid, shapes[shaped])
    elif grid.trimmed:
        box = tuple(shapely.total_bounds(shapes))
        padded = grid.covering(box, margin_degrees)
        grid = grid.covering(box) if padded.is_too_large else padded
    grid.check_size()
    weights = area_weights(shapes[shaped], grid)
    if not len(weights.cells):
        raise InputError(f"none of the regions lies on the {grid.name} grid")

    gridded = Gridded(table, shapes, weights, "area")
    if request.weights:
        gridded = _weighted(gridded, request.weights, boundaries)
    table.report_shapeless(~shaped, "count as outside the grid")
    _report_outside(gridded)
    _report_gaps(gridded)
    return gridded


def _weighted(by_area: Gridded, surrogate: Points | Raster, boundaries: Boundaries) -> Gridded:
    shapes = by_area.shapes[by_area.shaped]
    if isinstance(surrogate, Points):
        check_points(surrogate, boundaries)
        weights, unweighted = point_weights(by_area.weights, shapes, surrogate)
    else:
        weights, unweighted, unreached = raster_weights(by_area.weights, shapes, surrogate)
        consequence = "reaches only a part of these regions, and that part gets all of their emissions"
        partly = (unreached > _UNREACHED) & ~unweighted
        _report_emitters(by_area, partly, f"{surrogate.name} {consequence}", code="surrogate-partial")
    consequence = "has no weight in these regions, so their emissions are spread by area"
    _report_emitters(by_area, unweighted, f"{surrogate.name} {consequence}", code="surrogate-empty")
    return Gridded(by_area.table, by_area.shapes, weights, f"the weights in {surrogate.name}")


def _report_emitters(gridded: Gridded, among_shaped: Mask, message: str, *, code: str) -> None:
    """Name those of the regions that have any mass to place."""
    places = np.zeros(len(gridded.shapes), bool)
    places[gridded.shaped] = among_shaped
    places &= np.nan_to_num(gridded.masses).any(axis=(1, 2))
    if places.any():
        notify(f"{message} ({places.sum():,}): {_summary(gridded.table, places)}.", code=code)


def _summary(table: RegionalTable, places: Mask) -> str:
    return table.geography.summarise(np.isin(table.geography.codes, table.codes[places]))


def _report_outside(gridded: Gridded) -> None:
    table, beyond = gridded.table, gridded.shaped & (gridded.outside > 0)
    if beyond.any():
        masses = (np.nansum(gridded.masses[beyond], axis=2) * gridded.outside[beyond, None]).sum(axis=0)
        totals = (f"{code} {mass:,.6g}" for code, mass in zip(table.pollutant_labels, masses, strict=True))
        notify(
            f"Regions wholly or partly outside the {gridded.grid.name} grid ({beyond.sum():,}): "
            f"{_summary(table, beyond)}. {table.quantity.capitalize()} outside it, in {table.unit}: "
            f"{listing(totals, 6)}. Each pollutant records its own as `mass_outside`.",
            code="outside-grid",
        )


def _report_gaps(gridded: Gridded) -> None:
    """A model cannot read a missing value, so what is unknown has to be written as zero."""
    table = gridded.table
    codes = table.pollutant_labels
    unknown = np.isnan(gridded.masses.sum(axis=2)) | table.skipped
    if unknown.any():
        notify(
            f"The grid holds zero for unknown {table.quantity} of {listing(codes[unknown.any(axis=0)])} "
            f"in {table.labels(unknown.sum(axis=1) > 0)}.",
            code="unknown-as-zero",
        )
    partial = np.zeros(gridded.masses.shape, bool)
    if "coverage" in table.values:
        partial = np.atleast_3d(table.values["coverage"]) < 1
    elif "note" in table.values:  # a change that is known has a note only if its factors are incomplete
        partial = np.atleast_3d(table.values["note"]).astype(bool) & ~np.isnan(gridded.masses)
    if partial.any():
        notify(
            f"The factors for {listing(codes[partial.any(axis=(0, 2))])} cover only part of the mass burned.",
            code="partial-factor",
        )
