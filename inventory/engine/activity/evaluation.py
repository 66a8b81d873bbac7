"""The one evaluation of a recipe's formulas: unit check, calculation and Monte Carlo alike.

Every array here is [region, trial], and either axis has length 1 where nothing varies along it.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pint

from inventory import units
from inventory.engine.activity.formula import parse_formula
from inventory.errors import InputError
from inventory.model.arrays import Floats, Mask
from inventory.model.estimates import Draw, central
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.units import Quantity


class Evaluation:
    def __init__(self, inputs: Mapping[str, Input], geography: Geography, draw: Draw = central) -> None:
        self._inputs = inputs
        self._geography = geography
        self._draw = draw
        self._values: dict[str, Quantity] = {}

    def formula(self, text: str) -> Quantity:
        parsed = parse_formula(text)
        for name in needed_inputs(self._inputs, parsed.names):
            if name not in self._values:
                self._values[name] = self._input(self._inputs[name])
        return self._arithmetic(text)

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

    def _arithmetic(self, text: str) -> Quantity:
        try:
            # A division by zero is reported later, with the regions that it happens in.
            with np.errstate(all="ignore"):
                return parse_formula(text).evaluate(self._values.__getitem__, _plain_number)
        except pint.DimensionalityError as error:
            left, right = (
                units.describe(units.registry.Quantity(1, u)) for u in (error.units1, error.units2)
            )
            raise InputError(f"`{text}` adds or subtracts unlike units: {left} and {right}") from None

    def _input(self, item: Input) -> Quantity:
        if item.formula:
            return self._arithmetic(item.formula)
        if item.regional is None:
            return units.quantity(self._drawn(item, DEFAULT)[None, :], item.unit)
        regional = item.regional
        shifts = {
            origin: self._drawn(item, origin) - estimate.value
            for origin, estimate in item.estimates.items()
            if estimate.is_uncertain
        }
        values = np.repeat(regional.values[:, None], max(map(len, shifts.values()), default=1), axis=1)
        for origin, shift in shifts.items():
            for sign, whose in ((1, origin), (-1, self._holder(item, regional, origin))):
                if whose is not None and shift.any():
                    given = regional.origins == whose
                    values[given] += sign * regional.weights[given, None] * shift
        return units.quantity(np.maximum(values, 0), item.unit)

    def _holder(self, item: Input, regional: RegionalValues, origin: int) -> int | None:
        """The allocated total that this one is a part of: what the part gains, the rest must lose."""
        if not item.allocate_by or origin == DEFAULT:
            return None
        above = [region for region in self._geography.lineage[1:, origin].tolist() if region >= 0]
        holders = [region for region in above if region in item.estimates or region in regional.origins]
        return holders[0] if holders else DEFAULT if DEFAULT in item.estimates else None

    def _drawn(self, item: Input, origin: int) -> Floats:
        name = item.name if origin == DEFAULT else f"{item.name} in {self._geography.codes[origin]}"
        whole = units.magnitude_in(_plain_number(1.0), item.unit).item() if item.is_share else math.inf
        return self._draw(name, item.estimates[origin], whole)


def needed_inputs(inputs: Mapping[str, Input], names: Iterable[str]) -> list[str]:
    """These inputs and those that their steps use, each after all that it needs."""
    ordered: dict[str, None] = {}
    waiting = list(names)[::-1]
    while waiting:
        formula = inputs[waiting[-1]].formula
        unmet = [name for name in parse_formula(formula).names if name not in ordered] if formula else []
        if unmet:
            waiting.extend(unmet[::-1])
        else:
            ordered[waiting.pop()] = None
    return list(ordered)


def _plain_number(number: float) -> Quantity:
    return units.quantity(np.array([[number]]), "1")


def _not_a_mass_burned(formula: str, burned: Quantity, single_fire: bool) -> str:
    gave = f"`{formula}` gives {'a plain number' if burned.dimensionless else units.describe(burned)}"
    if single_fire:
        return f"{gave}, but a fire with a `date` needs a mass, such as t"
    if units.is_like(burned, "kg"):
        return f"{gave}, not a mass per time; write a unit such as t/year, or give a single fire its `date`"
    return f"{gave}, not a mass per time such as t/year; check the units of its inputs"
