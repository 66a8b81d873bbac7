"""Finds mass that would be counted twice: one total given to every region, or one source given twice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.errors import InputError, listing
from inventory.model.arrays import Floats
from inventory.model.runs import Input, Source
from inventory.notices import notify


@dataclass
class Totals:
    """The names of the inputs that are totals, or may be."""

    regional: set[str] = field(default_factory=set)  # each region has its own
    constant: set[str] = field(default_factory=set)  # one for all regions together
    possible_counts: set[str] = field(default_factory=set)  # plain numbers that may be totals or rates
    splits: set[str] = field(default_factory=set)  # shares that sum to 1 over the regions


@dataclass(frozen=True)
class _Scaling:
    """How a value scales with the size of its region: the least and the greatest exponent among its terms.

    A county's population scales with the county (1). A rate, or the nation's waste, does not (0). Every
    term of a mass burned must scale with its region, or regions would each count the same mass.
    """

    least: int
    most: int

    def __add__(self, other: "_Scaling") -> "_Scaling":
        return _Scaling(min(self.least, other.least), max(self.most, other.most))

    __sub__ = __add__

    def __mul__(self, other: "_Scaling") -> "_Scaling":
        return _Scaling(self.least + other.least, self.most + other.most)

    def __truediv__(self, other: "_Scaling") -> "_Scaling":
        return _Scaling(self.least - other.most, self.most - other.least)


def refuse_copied_total(source: Source, inputs: Mapping[str, Input], totals: Totals) -> None:
    """Refuse a formula that would give each of several regions the whole of one total."""

    def passes(*guesses: str) -> bool:
        return _is_regional_total(source.formula, inputs, totals.regional.union(guesses))

    if passes() or any(map(passes, totals.splits)):
        return
    used = needed_inputs(inputs, parse_formula(source.formula).names)
    copied = listing(f"`{name}`" for name in used if name in totals.constant) or "its result"
    counts = [name for name in used if name in totals.possible_counts]
    if guessed := [name for name in counts if passes(name)] or (counts if passes(*counts) else []):
        notify(
            f"Source `{source.name}` takes {listing(guessed)} as a count, and {copied} as the amount "
            "for each one counted. "
            'Confirm that with kind = "total" on the count, or share the amount out with `allocate_by`.',
            code="count-guessed",
            sources=[source.name],
        )
        return
    raise InputError(
        f"sources.{source.name}.burned: `{source.formula}` would give each region the whole "
        f'of {copied}; share it out with allocate_by = "<input>", give it `by_region`, or set '
        'kind = "rate" if each region does have that much'
    )


def _is_regional_total(formula: str, inputs: Mapping[str, Input], regional_totals: Collection[str]) -> bool:
    """Whether every term of the formula grows with the region that it is worked out for."""
    scalings: dict[str, _Scaling] = {}

    def scaling_of(text: str) -> _Scaling:
        return parse_formula(text).evaluate(scalings.__getitem__, lambda _: _Scaling(0, 0))

    for name in needed_inputs(inputs, parse_formula(formula).names):
        power = int(name in regional_totals)
        scalings[name] = scaling_of(inputs[name].formula) if inputs[name].formula else _Scaling(power, power)
    return scaling_of(formula).least >= 1


def note_repeated_sources(sources: Sequence[Source], masses_kg: Sequence[Floats]) -> None:
    """Warn of two sources that burn the same mass of the same things, under one SCC or one formula."""
    for (one, mass), (other, other_mass) in combinations(zip(sources, masses_kg, strict=True), 2):
        same_fuel = one.material_names == other.material_names
        is_alike = (one.scc and one.scc == other.scc) or (
            same_fuel and one.factor_set == other.factor_set and one.formula == other.formula
        )
        if (
            is_alike
            and (same_fuel or one.factor_set != other.factor_set)
            and one.date == other.date
            and np.allclose(one.months_in(np.arange(len(mass))), other.months_in(np.arange(len(mass))))
            and (shared := one.pollutants & other.pollutants)
            and (mass > 0).any()
            and np.allclose(mass, other_mass, rtol=1e-9, atol=0, equal_nan=True)
        ):
            notify(
                f"The sources `{one.name}` and `{other.name}` burn the same mass, so it may be counted "
                "twice. If they are one source, delete one of them.",
                code="mass-counted-twice",
                sources=[one.name, other.name],
                pollutants=sorted(shared),
            )
