"""What a map's emissions are divided by: a place's area, or its total of one of the run's inputs."""

from typing import NamedTuple

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.errors import InputError, listing
from inventory.exports.gis.regional import RegionalTable
from inventory.exports.gis.shapes import areas_km2, as_array, region_shapes
from inventory.model.arrays import Floats
from inventory.model.boundaries import Boundaries
from inventory.model.runs import Calculation, Result

_AREA = ("km2", "km²", "km^2", "area")


class Divisors(NamedTuple):
    of_runs: list[Floats]  # [place] for the run, and then for any baseline; NaN where a place has none
    each: str  # what one unit is called


def divisors(table: RegionalTable, boundaries: Boundaries, per: str | None) -> Divisors | None:
    if per is None:
        return None
    if per.casefold() in _AREA and per not in table.runs[0].calculation.inputs:
        table.view.require_whole_regions("a map per km²")
        return Divisors([_areas(table, run, boundaries) for run in table.runs], "km²")
    return Divisors(*_input_sums(table, per))


def divided(table: RegionalTable, by: Divisors | None) -> dict[str, Floats]:
    """The first pollutant's `emissions`, or its `baseline`, `scenario` and `change`, in each place.

    The change is that of the rate: each run has its own divisor.
    """
    names = ("baseline", "scenario", "change") if table.view.against else (table.quantity,)
    values = {name: table.values[name][:, 0] for name in names}
    if by is None:
        return values
    if not table.view.against:
        return {table.quantity: values[table.quantity] / by.of_runs[0]}
    after, before = values["scenario"] / by.of_runs[0], values["baseline"] / by.of_runs[1]
    change = np.where(np.isclose(after, before, rtol=1e-12, atol=0), 0.0, after - before)
    return {"baseline": before, "scenario": after, "change": change}


def _areas(table: RegionalTable, run: Result, boundaries: Boundaries) -> Floats:
    """Each place's area in km², without the regions that the run skips or lacks."""
    calculation = run.calculation
    skipped = np.delete(calculation.geography.codes, calculation.regions[run.worked_out])
    leaves = table.leaves & ~np.isin(table.geography.codes, skipped)
    shapes = region_shapes(table.geography, boundaries, table.codes, leaves)
    return areas_km2(as_array(map(shapes.get, table.codes)))


def _input_sums(table: RegionalTable, per: str) -> tuple[list[Floats], str]:
    totals = [_totals(run.calculation) for run in table.runs]
    name = _named_total(totals[0], per)
    unit = units.describe(totals[0][name]).replace("^2", "²").replace("^3", "³")
    sums = []
    for side, own, place_of in zip(table.view.sides, totals, table.places_of, strict=True):
        run = side.result
        if name not in own or own[name].dimensionality != totals[0][name].dimensionality:
            raise InputError(
                f"cannot divide by `{name}`, as the baseline {run.label} has no such total; "
                "give both recipes that input, with `keep = true` if no source uses it"
            )
        values = _values(own[name].to(totals[0][name].units)) * side.shares
        # A region that was skipped adds nothing to the emissions, so it adds nothing here.
        counted = (place_of >= 0) & run.worked_out
        added = np.bincount(place_of[counted], values[counted], minlength=len(table.codes))
        sums.append(np.where(added > 0, added, np.nan))
    words = name.replace("_", " ")
    return sums, f"unit of {words}" if unit == "1" else f"{unit} ({words})"


def _named_total(totals: dict[str, units.Quantity], per: str) -> str:
    """An input's name, or a unit such as `person` for the input in it that is largest in every region."""
    if per in totals:
        return per
    alike = {name: _values(total) for name, total in totals.items() if units.describe(total) == per}
    for name, values in alike.items():
        if not any((other > values * (1 + 1e-9)).any() for other in alike.values()):
            return name
    raise InputError(
        f"cannot divide by `{per}`; choose km2 or an input that is a total for each region: "
        f"{listing(alike or totals) or 'this run has none'}"
    )


def _values(quantity: units.Quantity) -> Floats:
    return np.asarray(quantity.magnitude, dtype=np.float64)[:, 0]


def _totals(calculation: Calculation) -> dict[str, units.Quantity]:
    """The inputs that can be added up over regions. A count of people can, and a share cannot."""
    evaluation = Evaluation(calculation.inputs, calculation.geography)
    totals = {}
    for name, item in calculation.inputs.items():
        quantity = units.reduced(evaluation.formula(name))
        values = _values(quantity)
        if len(values) != len(calculation.regions):
            continue
        dimensions = dict(quantity.dimensionality)
        powers = np.array([power for dimension, power in dimensions.items() if dimension != "[time]"])
        known = values[~np.isnan(values)]
        is_count = not item.is_share and (known % 1 == 0).all() and (known > 1).any()
        if (powers > 0).all() if powers.size else is_count or item.allocate_by:
            totals[name] = quantity
    return totals
