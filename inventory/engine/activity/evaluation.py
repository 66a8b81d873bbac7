"""The one evaluation of a recipe's formulas: unit check, calculation and Monte Carlo alike.

Every array here is [region, trial], and either axis has length 1 where nothing varies along it.
"""

import math
from collections.abc import Container, Iterable, Mapping

import numpy as np
import pint

from inventory import units
from inventory.engine.activity.formula import parse_formula
from inventory.errors import InputError
from inventory.model.arrays import Floats, Mask
from inventory.model.estimates import Draw, central
from inventory.model.months import EVEN_SHARES
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.units import Quantity


class Evaluation:
    def __init__(
        self,
        inputs: Mapping[str, Input],
        geography: Geography,
        draw: Draw = central,
        month: int | None = None,
    ) -> None:
        """With `month`, counted from 0, each log has its rate in that month, not that of the year."""
        self._month = month
        self._inputs = inputs
        self._geography = geography
        self._draw = draw
        self._values: dict[str, Quantity] = {}

    def formula(self, text: str) -> Quantity:
        parsed = parse_formula(text)
        for name in needed_inputs(self._inputs, parsed.names, known=self._values):
            self._values[name] = self._input(self._inputs[name])
        return arithmetic(text, self._values)

    def shown(self, name: str) -> tuple[Floats, str]:
        """An input's [region] values and their unit. A step that states no unit takes the simplest one."""
        value, unit = self.formula(name), self._inputs[name].unit
        if not unit:
            unit = "1" if value.dimensionless else units.describe(units.reduced(value))
        return np.ravel(units.magnitude_in(value, unit)), unit

    def burned_kg(self, formula: str, *, single_fire: bool) -> Floats:
        """The mass burned in the year."""
        burned = self.formula(formula)
        wanted = "kg" if single_fire else "kg/year"
        if not units.is_like(burned, wanted):
            raise InputError(_not_a_mass_burned(formula, burned, single_fire))
        return np.asarray(units.magnitude_in(burned, wanted), dtype=np.float64)

    def skipped(self, formula: str) -> Mask:
        """[region]: one of the formula's inputs has no value there."""
        absent = np.zeros(1, bool)
        for name in needed_inputs(self._inputs, parse_formula(formula).names):
            if regional := self._inputs[name].regional:
                absent = absent | np.isnan(regional.values)
        return absent

    def _input(self, item: Input) -> Quantity:
        if item.regional is None and item.formula:
            return arithmetic(item.formula, self._values)
        if item.regional is None:
            return units.quantity(self._drawn(item)[DEFAULT][None, :], item.unit)
        values = self._regional(item, item.regional)
        if self._month is not None and item.regional.by_month is not None:
            values = values * item.regional.by_month[:, self._month, None] / EVEN_SHARES[self._month]
        if item.formula:
            default = units.magnitude_in(arithmetic(item.formula, self._values), item.unit)
            values = np.where(item.regional.origins[:, None] == DEFAULT, default, values)
        return units.quantity(values, item.unit)

    def _regional(self, item: Input, regional: RegionalValues) -> Floats:
        """Each region's value in each trial.

        When a value's origin is drawn away from its estimate, the region moves by its share of the
        difference."""
        shifts = {origin: drawn - item.estimates[origin].value for origin, drawn in self._drawn(item).items()}
        if not any(shift.any() for shift in shifts.values()):
            return regional.values[:, None]
        origins, position = np.unique(regional.origins, return_inverse=True)
        row_of = {origin: row for row, origin in enumerate(origins.tolist())}
        moves = np.zeros((len(origins), max(map(len, shifts.values()))))
        totals = ({*row_of} - {DEFAULT} | {*item.estimates}) - {
            origin for origin, override in item.overridden.items() if not override.is_in_total
        }
        for origin, shift in shifts.items():
            if origin in row_of:
                moves[row_of[origin]] += shift
            # What a part of an allocated total gains, the rest of that total must lose.
            if item.allocate_by and origin != DEFAULT and origin in totals:
                above = [*self._geography.lineage[1:, origin].tolist(), DEFAULT]
                holders = [region for region in above if region in totals]
                if holders and holders[0] in row_of:
                    moves[row_of[holders[0]]] -= shift
        values = regional.values[:, None] + regional.weights[:, None] * moves[position]
        return np.clip(values, 0, _whole(item))

    def _drawn(self, item: Input) -> dict[int, Floats]:
        """Each trial's value of the input's estimates, by origin."""
        most = _whole(item)
        names = draw_names(item, self._geography)
        return {origin: self._draw(name, item.estimates[origin], most) for origin, name in names.items()}


def arithmetic(text: str, values: Mapping[str, Quantity]) -> Quantity:
    """A formula's result, with its units checked."""
    try:
        # A division by zero is reported later, with the regions or rows that it happens in.
        with np.errstate(all="ignore"):
            return parse_formula(text).evaluate(values.__getitem__, _plain_number)
    except pint.DimensionalityError as error:
        left, right = (units.describe(units.registry.Quantity(1, u)) for u in (error.units1, error.units2))
        raise InputError(f"`{text}` adds or subtracts unlike units: {left} and {right}") from None


def draw_names(item: Input, geography: Geography) -> dict[int, str]:
    """The name of the random draw for each origin of the input's values.

    The rows of one table share a draw. They come from one method, so their errors would not cancel."""
    places = {
        **dict.fromkeys(item.ranged_rows, "the rows of its table"),
        **{
            origin: f"the rows of {'its override' if own.table == item.overrides[0].table else own.table}"
            for origin, own in item.overridden.items()
        },
    }
    return {
        origin: item.name
        if origin == DEFAULT
        else f"{item.name} in {places.get(origin, geography.codes[origin])}"
        for origin in item.estimates
    }


def needed_inputs(inputs: Mapping[str, Input], names: Iterable[str], known: Container[str] = ()) -> list[str]:
    """These inputs and those that their steps use, each after all that it needs, less those `known`."""
    ordered: dict[str, None] = {}
    waiting = [name for name in names if name not in known][::-1]
    while waiting:
        formula = inputs[waiting[-1]].formula
        used = parse_formula(formula).names if formula else ()
        if unmet := [name for name in used if name not in ordered and name not in known]:
            waiting.extend(unmet[::-1])
        else:
            ordered[waiting.pop()] = None
    return list(ordered)


def logs_in(inputs: Mapping[str, Input], formula: str) -> list[str]:
    """The inputs that have their own months, among those that a formula uses directly or through steps."""
    names = needed_inputs(inputs, parse_formula(formula).names)
    return [name for name in names if (own := inputs[name].regional) and own.by_month is not None]


def _whole(item: Input) -> float:
    """The most that the input can be: 100 % for a share."""
    return float(units.magnitude_in(units.quantity(1.0, "1"), item.unit)) if item.is_share else math.inf


def _plain_number(number: float) -> Quantity:
    return units.quantity(np.array([[number]]), "1")


def _not_a_mass_burned(formula: str, burned: Quantity, single_fire: bool) -> str:
    gave = f"`{formula}` gives {'a plain number' if burned.dimensionless else units.describe(burned)}"
    if single_fire:
        return f"{gave}, but a fire with a `date` needs a mass, such as t"
    if units.is_like(burned, "kg"):
        return f"{gave}, not a mass per time; write a unit such as t/year, or give a single fire its `date`"
    return f"{gave}, not a mass per time such as t/year; check the units of its inputs"
