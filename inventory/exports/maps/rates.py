"""What a map's emissions are divided by: a place's area, or its total of one of the run's inputs."""

import numpy as np

from inventory import units
from inventory.engine.evaluation import Evaluation
from inventory.errors import InputError, listing
from inventory.exports.regional import RegionalTable
from inventory.exports.shapes import Shapes, areas_km2
from inventory.model.arrays import Floats
from inventory.model.runs import Calculation, Result

_AREA = ("km2", "km²", "km^2", "area")


def divisors(result: Result, table: RegionalTable, shapes: Shapes, per: str) -> tuple[Floats, str]:
    """Each place's divisor, NaN where it has none, and what one of it is called."""
    if per.casefold() in _AREA and per not in result.calculation.inputs:
        return areas_km2(shapes), "km²"
    totals = _totals(result.calculation)
    # `person` will do for the one input that counts people.
    names = [per] if per in totals else [name for name, (_, unit) in totals.items() if unit == per]
    if len(names) != 1:
        raise InputError(
            f"cannot divide by `{per}`; choose km2 or an input that is a total for each region: "
            f"{listing(names or totals) or 'this run has none'}"
        )
    values, unit = totals[names[0]]
    # A region that was skipped adds nothing to the emissions, so it adds nothing here.
    counted = (table.place_of >= 0) & result.worked_out
    sums = np.bincount(table.place_of[counted], values[counted], minlength=len(table.codes))
    words = names[0].replace("_", " ")
    return np.where(sums > 0, sums, np.nan), f"unit of {words}" if unit == "1" else f"{unit} ({words})"


def _totals(calculation: Calculation) -> dict[str, tuple[Floats, str]]:
    """The values and unit of each input that adds up over regions, as people do and shares do not."""
    evaluation = Evaluation(calculation.inputs, calculation.geography)
    totals = {}
    for name, item in calculation.inputs.items():
        quantity = _without_percent(evaluation.formula(name))
        values = np.asarray(quantity.magnitude, dtype=np.float64)[:, 0]
        if len(values) != len(calculation.regions):
            continue
        dimensions = dict(quantity.dimensionality)
        powers = np.array([power for dimension, power in dimensions.items() if dimension != "[time]"])
        known = values[~np.isnan(values)]
        is_count = not item.is_share and (known % 1 == 0).all() and (known > 1).any()
        if (powers > 0).all() if powers.size else is_count or item.allocate_by:
            totals[name] = values, units.describe(quantity)
    return totals


def _without_percent(quantity: units.Quantity) -> units.Quantity:
    """A step such as people × a percentage is a number of people."""
    wanted = units.registry.Quantity(1.0)
    for name, power in quantity.unit_items():
        if not (one := units.registry.Quantity(1.0, name)).dimensionless:
            wanted = wanted * one**power
    return quantity.to(wanted.units)
