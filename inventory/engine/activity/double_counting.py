"""Finds a formula that would give each of several regions the whole of one total."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.model.runs import Input


@dataclass(frozen=True)
class _Extent:
    """The lowest and highest power of a region's own size among a value's terms.

    A county's people have power 1, national waste and any rate have 0, and a mass burned needs 1.
    """

    least: int
    most: int

    def __add__(self, other: "_Extent") -> "_Extent":
        return _Extent(min(self.least, other.least), max(self.most, other.most))

    __sub__ = __add__

    def __mul__(self, other: "_Extent") -> "_Extent":
        return _Extent(self.least + other.least, self.most + other.most)

    def __truediv__(self, other: "_Extent") -> "_Extent":
        return _Extent(self.least - other.most, self.most - other.least)


def is_regional_total(formula: str, inputs: Mapping[str, Input], regional_totals: Collection[str]) -> bool:
    """Whether every term of the formula grows with the region that it is worked out for."""
    extents: dict[str, _Extent] = {}

    def extent_of(text: str) -> _Extent:
        return parse_formula(text).evaluate(extents.__getitem__, lambda _: _Extent(0, 0))

    for name in needed_inputs(inputs, parse_formula(formula).names):
        power = int(name in regional_totals)
        extents[name] = extent_of(inputs[name].formula) if inputs[name].formula else _Extent(power, power)
    return extent_of(formula).least >= 1
