"""The mass burned when some inputs come from a baseline and the rest from another run.

Throughout, side 0 is the baseline and side 1 is the other run. `changed` names the drivers that are taken
from side 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.activity.formula import parse_formula
from inventory.engine.mass_burned import burned_masses
from inventory.engine.results.common_regions import CommonRegions
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.estimates import Estimate
from inventory.model.runs import DEFAULT, Calculation, Input, RegionalValues, Result

# The drivers that are not inputs stand in brackets, which no input's name can.
FORMULA, REDRAWN = "(formula)", "(redrawn regions)"


class Areas:
    """The common regions of two runs. An area is one region, or several whose codes changed."""

    def __init__(self, calculations: Sequence[Calculation], common: CommonRegions) -> None:
        codes = [common.codes(calculation) for calculation in calculations]
        self.codes, area = np.unique(np.concatenate(codes).astype(str), return_inverse=True)
        self.of_region = np.split(area, [len(codes[0])])  # [side][region]
        self.sizes = np.array([np.bincount(own, minlength=len(self.codes)) for own in self.of_region])
        self.first = np.zeros(self.sizes.shape, np.int64)  # [side, area]: one of its regions
        for side, own in enumerate(self.of_region):
            self.first[side, own[::-1]] = np.arange(len(own))[::-1]
        self.in_both: Mask = np.asarray((self.sizes > 0).all(axis=0))
        self.is_joined: Mask = self.in_both & (self.sizes > 1).any(axis=0)

    def total(self, side: int, values: Floats | Mask) -> Floats:
        """[area]: the sum over its regions, which is NaN if one of them is."""
        return np.asarray(np.bincount(self.of_region[side], values, len(self.codes)), np.float64)


@dataclass(frozen=True, eq=False)
class PairedInput:
    """An input that both runs use, in one unit."""

    unit: str
    values: list[Floats]  # [side][region]
    given: list[Mask]  # [side][region]: False where a step with an override follows its formula
    has_one_value: Mask  # [area]: on each side one value stands for the whole area, so the two can be swapped


@dataclass(frozen=True, eq=False)
class _Shares:
    """How one run shared an input's totals among its regions."""

    takers: Mask  # [region]: it has a share of a total
    origins: Indices  # [taker]: whose total that is
    weights: Floats  # [taker]: the value of `allocate_by`
    outside: Floats  # [taker]: the weight of the regions outside the run that share its total

    @classmethod
    def of(cls, calculation: Calculation, name: str) -> Self:
        item, weights = calculation.inputs[name], _weights(calculation, name, {})
        assert item.regional
        own = item.regional
        takers = np.isfinite(own.values + weights) & (own.weights != 1)
        takers &= ~np.isin(own.origins, list(item.overridden))
        origins, weights = own.origins[takers], weights[takers]
        share = _sum_by(origins, own.weights[takers])
        # Growth by region is folded into the stored shares, which then say nothing of the outside.
        is_part = (share > 0) & (share < 1 - 1e-9) & (not item.growth)
        outside = _sum_by(origins, weights) * (1 / np.where(is_part, share, 1) - 1)
        return cls(takers, origins, weights, outside)

    def reshared(self, values: Floats, weights: Floats, outside: Floats) -> Floats:
        own, weights = values[self.takers], weights[self.takers]
        weights = np.where(np.isfinite(weights), weights, self.weights)
        before = _sum_by(self.origins, self.weights)
        with np.errstate(all="ignore"):
            per_weight = np.where(self.weights > 0, own / self.weights, _sum_by(self.origins, own) / before)
            shared = (
                per_weight * weights * (before + self.outside) / (_sum_by(self.origins, weights) + outside)
            )
        values = values.copy()
        values[self.takers] = np.where(np.isfinite(shared), shared, own)
        return values


def _sum_by(groups: Indices, values: Floats) -> Floats:
    """For each value, the sum of those in its group."""
    return np.asarray(np.bincount(groups + 1, values)[groups + 1], np.float64)


def _weights(calculation: Calculation, name: str, swapped: dict[str, Input]) -> Floats:
    """[region]: an input's `allocate_by`, in base units."""
    evaluation = Evaluation({**calculation.inputs, **swapped}, calculation.geography)
    weights = evaluation.formula(calculation.inputs[name].allocate_by).to_base_units().magnitude[:, 0]
    return np.broadcast_to(weights, len(calculation.regions))


class MixedMasses:
    """`pairs` gives the position on each side of every source that both runs have."""

    def __init__(self, results: Sequence[Result], areas: Areas, pairs: Sequence[tuple[int, int]]) -> None:
        self._areas = areas
        self._calculations = [
            replace(result.calculation, sources=tuple(result.calculation.sources[p[side]] for p in pairs))
            for side, result in enumerate(results)
        ]
        self._own_kg = [[r.burning[p[side]].mass_kg[:, 0] for p in pairs] for side, r in enumerate(results)]
        # [source][area]: both runs worked it out
        self.shared: list[Mask] = [
            areas.in_both & ~np.isnan(areas.total(0, before) + areas.total(1, after))
            for before, after in zip(*self._own_kg, strict=True)
        ]
        used = [[self._used(c, source.formula) for source in c.sources] for c in self._calculations]
        on_each_side = [dict.fromkeys(name for values, _ in own for name in values) for own in used]
        names = [name for name in on_each_side[0] if name in on_each_side[1]]
        self._allocated_by: dict[str, list[str]] = {}
        for name in names:
            if basis := self._basis(name):
                self._allocated_by[name] = basis
                names += [each for each in basis if each not in names]
        self.inputs = {name: pair for name in names if (pair := self._paired(name))}
        self._allocated_by = {
            name: basis for name, basis in self._allocated_by.items() if {name, *basis} <= self.inputs.keys()
        }
        self._outside_drivers = dict.fromkeys(self._allocated_by, "")
        self._outside_drivers = {name: self._outside_driver(name) for name in self._allocated_by}
        # [source][area]: the driver that decides from which side the formula and the regions come
        self._deciders = [
            self._decider(before[0], before == after and set(before[0]) <= set(self.inputs))
            for before, after in zip(*used, strict=True)
        ]
        deciding = {d for own, where in zip(self._deciders, self.shared, strict=True) for d in own[where]}
        deciding.update(self._outside_drivers.values())
        self.drivers = [
            *(name for name in self.inputs if name in deciding or self.differs(name).any()),
            *(name for name in (FORMULA, REDRAWN) if name in deciding),
        ]
        self._known: dict[tuple[int, frozenset[str]], list[Floats]] = {}

    def differs(self, name: str) -> Mask:
        """[area]: the input has one value on each side, and they are not the same.

        An allocated total differs only by what its `allocate_by` does not explain.
        """
        item = self.inputs[name]
        both = [self._values(name, 0, frozenset(self.inputs) - {name}), item.values[1]]
        before, after = (
            np.where(given, values, -1.0)[first]
            for values, given, first in zip(both, item.given, self._areas.first, strict=True)
        )
        tolerance = 1e-12 if name in self._allocated_by else 1e-13
        return np.asarray(item.has_one_value & ~np.isclose(before, after, rtol=tolerance, atol=0))

    def kilograms(self, changed: frozenset[str], side: int) -> list[Floats]:
        """Each shared source's mass in the regions of `side`. A region that is not shared keeps its own."""
        areas, area = self._areas, self._areas.of_region[side]
        changed = changed.intersection(self.drivers)
        masses = []
        for source, (own, deciders) in enumerate(zip(self._own_kg[side], self._deciders, strict=True)):
            mixed = self._by_area(0, changed)[source]
            if (from_other := np.isin(deciders, list(changed))).any():
                mixed = np.where(from_other, self._by_area(1, changed)[source], mixed)
            whole = areas.total(side, own)[area]
            part = np.divide(own, whole, out=1 / areas.sizes[side][area], where=whole > 0)
            masses.append(np.where(self.shared[source][area], mixed[area] * part, own))
        return masses

    def _by_area(self, side: int, changed: frozenset[str]) -> list[Floats]:
        """[source][area], by the formulas of `side`."""
        if (side, changed) not in self._known:
            calculation = self._calculations[side]
            swapped = {name: self._input(name, side, changed) for name in self.inputs}
            masses = burned_masses(replace(calculation, inputs={**calculation.inputs, **swapped}), trial)
            self._known[side, changed] = [self._areas.total(side, mass[:, 0]) for mass in masses]
        return self._known[side, changed]

    def _input(self, name: str, side: int, changed: frozenset[str]) -> Input:
        item, area = self.inputs[name], self._areas.of_region[side]
        taken_from = int(name in changed)
        counterpart = self._areas.first[taken_from][area]
        taken = self._values(name, taken_from, changed)[counterpart]
        values = np.where(item.has_one_value[area], taken, item.values[side])
        given = np.where(item.has_one_value[area], item.given[taken_from][counterpart], item.given[side])
        # A step follows its formula where the origin is DEFAULT. Which other origin it has does not matter.
        regional = RegionalValues(values, np.where(given, 0, DEFAULT), np.ones(len(values)))
        if (log := self._calculations[taken_from].inputs[name].regional) and log.by_month is not None:
            regional = replace(
                regional, by_month=log.by_month if taken_from == side else log.by_month[counterpart]
            )
        formula = self._calculations[side].inputs[name].formula if self._is_step(name) else ""
        return Input(name, item.unit, formula, regional=regional)

    def _values(self, name: str, side: int, changed: frozenset[str]) -> Floats:
        """The input's values on `side`. An allocated total is shared out again by the mixture's weights."""
        if name not in self._allocated_by:
            return self.inputs[name].values[side]
        calculation = self._calculations[side]
        mixed = {each: self._input(each, side, changed) for each in self._allocated_by[name]}
        driver = self._outside_drivers[name]
        outside = self._shares(name, int(driver in changed) if driver else side).outside
        weights = _weights(calculation, name, mixed)
        return self._shares(name, side).reshared(self.inputs[name].values[side], weights, outside)

    def _shares(self, name: str, side: int) -> "_Shares":
        return _Shares.of(self._calculations[side], name)

    def _basis(self, name: str) -> list[str]:
        """The values by which both runs allocate this input."""
        items = [calculation.inputs[name] for calculation in self._calculations]
        if not all(item.allocate_by for item in items):
            return []
        before, after = (self._used(c, c.inputs[name].allocate_by) for c in self._calculations)
        return before[0] if before == after else []

    def _outside_driver(self, name: str) -> str:
        """The input to credit when the weight of the regions outside the runs changes, if there is one."""
        before, after = (self._shares(name, side) for side in (0, 1))
        if not (self._areas.sizes == 1).all() or not np.array_equal(before.origins, after.origins):
            return ""
        if np.allclose(before.outside, after.outside, rtol=1e-13, atol=0):
            return ""
        basis = self._allocated_by[name]
        return next((each for each in basis if self.differs(each).any()), basis[0])

    def _is_step(self, name: str) -> bool:
        """Whether the input is a formula in both runs.

        If either gives it as a value, it counts as a value."""
        return all(c.inputs[name].formula for c in self._calculations if name in c.inputs)

    def _used(self, calculation: Calculation, formula: str) -> tuple[list[str], dict[str, object]]:
        """The values that a formula rests on, and the steps between. A step with an override is both."""
        values: list[str] = []
        steps: dict[str, object] = {"": parse_formula(formula).postfix}
        waiting = list(parse_formula(formula).names)
        for name in waiting:
            if name in values or name in steps:
                continue
            if self._is_step(name):
                step = parse_formula(calculation.inputs[name].formula)
                steps[name] = step.postfix
                waiting += step.names
            if name not in steps or any(
                c.inputs[name].regional for c in self._calculations if name in c.inputs
            ):
                values.append(name)
        return values, steps

    def _paired(self, name: str) -> PairedInput | None:
        """The input of both runs in one unit, or None if they measure different things.

        For example, one may count people and the other households."""
        areas, items = self._areas, [calculation.inputs[name] for calculation in self._calculations]
        found = [Evaluation(c.inputs, c.geography).formula(name) for c in self._calculations]
        unit = next(item.unit for item in items if item.regional or not item.formula)
        if not all(units.is_like(value, unit) for value in found):
            return None
        values, given = [], []
        has_one_value = areas.in_both.copy()
        for side, (item, value, area) in enumerate(zip(items, found, areas.of_region, strict=True)):
            values.append(np.broadcast_to(units.magnitude_in(value, unit)[:, 0], len(area)))
            given.append(np.full(len(area), not self._is_step(name)))
            if item.regional:
                given[side] |= item.regional.origins != DEFAULT
            compared = np.where(given[side], values[side], -1.0)
            has_one_value &= areas.total(side, compared != compared[areas.first[side][area]]) == 0
            if units.is_extensive(unit) and value.shape[0] > 1:  # each region has its own total
                has_one_value &= ~(areas.is_joined & (areas.total(side, given[side]) > 0))
        return PairedInput(unit, values, given, has_one_value)

    def _decider(self, names: Sequence[str], same_formula: bool) -> Texts:
        """[area]. In a joined area, an input that varies within it can change only with its regions.

        If just one input does, the change is that input's. Otherwise it cannot be split further.
        """
        deciders = np.full(len(self._areas.codes), "" if same_formula else FORMULA, object)
        for area in np.flatnonzero(self._areas.is_joined):
            varying = [name for name in names if same_formula and not self.inputs[name].has_one_value[area]]
            deciders[area] = varying[0] if len(varying) == 1 else REDRAWN
        return deciders


def trial(name: str, estimate: Estimate, at_most: float) -> Floats:
    """Return the central value as if it were a trial of a Monte Carlo.

    A mixture of two runs may collect more than it burns. The engine caps that in a trial, but refuses it in
    a run."""
    return np.array([estimate.value])
