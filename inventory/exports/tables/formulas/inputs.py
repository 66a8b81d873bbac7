"""Writes each of a run's inputs in one cell, and translates its formulas into spreadsheet formulas."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.results.view import View
from inventory.exports.provenance import RECIPE, Provenance, provenances
from inventory.exports.tables.formulas.cells import (
    Conversions,
    FixedValues,
    Page,
    Row,
    Term,
    fixed,
    given,
    number,
)
from inventory.model.arrays import Mask
from inventory.model.runs import DEFAULT, Input
from inventory.units import Quantity

Lookup = Callable[[str], Term]  # the cell of each input, in one row
Translation = Callable[[Lookup], Term]


@dataclass(frozen=True)
class _Part:
    """A part of a formula with its unit. The units are settled once, and the cells row by row."""

    unit: Quantity
    term: Translation
    conversions: Conversions

    def to(self, unit: Quantity) -> Translation:
        conversion = self.conversions.between(self.unit, unit)
        return lambda cell: self.term(cell) * conversion

    def _with(self, sign: Callable[[Term, Term], Term], other: Translation, unit: Quantity) -> "_Part":
        return _Part(unit, lambda cell: sign(self.term(cell), other(cell)), self.conversions)

    def __add__(self, other: "_Part") -> "_Part":
        return self._with(operator.add, other.to(self.unit), self.unit)

    def __sub__(self, other: "_Part") -> "_Part":
        return self._with(operator.sub, other.to(self.unit), self.unit)

    def __mul__(self, other: "_Part") -> "_Part":
        return self._with(operator.mul, other.term, self.unit * other.unit)

    def __truediv__(self, other: "_Part") -> "_Part":
        return self._with(operator.truediv, other.term, self.unit / other.unit)


class InputCells:
    """The Inputs sheet has what serves several regions, and the Activity sheet each region's own values."""

    def __init__(self, view: View, conversions: Conversions, fixed_values: FixedValues) -> None:
        self._view, self._conversions, self._fixed = view, conversions, fixed_values
        calculation = view.calculation
        self._items = calculation.inputs
        self._names = self.needed(*(source.formula for source in calculation.sources))
        while weights := [name for name in self._allocators() if name not in self._names]:
            self._names = self.needed(*self._names, *weights)
        evaluation = Evaluation(self._items, calculation.geography)
        self._shown = {name: evaluation.shown(name) for name in self._names}
        self._cells: dict[str, dict[int, Term]] = {}  # by region, or under DEFAULT for a constant
        self._columns: dict[str, list[Term]] = {}
        self._steps: dict[str, Translation] = {}
        self.page = Page(
            "Inputs", ["input", "region", "value", "unit", "formula", "given_in", "note", "source"]
        )
        self.activity, self._rows = self._activity()
        for item in map(self._items.__getitem__, self._names):
            self._state(item)
        for item in map(self._items.__getitem__, self._names):
            self._note_shares(item)

    def needed(self, *formulas: str) -> list[str]:
        return needed_inputs(self._items, [name for text in formulas for name in parse_formula(text).names])

    def _allocators(self) -> list[str]:
        """The inputs by which the totals among those stated are shared out."""
        return [used for name in self._names for used in self.needed(self._items[name].allocate_by or "1")]

    @cached_property
    def regional(self) -> dict[str, str]:
        """The heading of each input and step that differs by region."""
        varying = [n for n in self._names if any(self._items[used].regional for used in self.needed(n))]
        return {name: f"{name} ({self._shown[name][1]})".removesuffix(" (1)") for name in varying}

    def translate(self, formula: str, unit: str) -> Translation:
        def named(name: str) -> _Part:
            return _Part(units.parse_unit(self._shown[name][1]), lambda cell: cell(name), self._conversions)

        def plain(value: float) -> _Part:
            return _Part(units.parse_unit("1"), lambda _: number(value), self._conversions)

        return parse_formula(formula).evaluate(named, plain).to(units.parse_unit(unit))

    def lookup(self, row: Row, region: int) -> Lookup:
        """Finds each input's cell for a row of the Calculation sheet, and fills that cell on first use."""
        written: dict[str, Term] = {}

        def cell(name: str) -> Term:
            if name not in self.regional:
                return self._cells[name][DEFAULT]
            if name not in written:
                content = self._cells[name].get(region) or self._steps[name](cell)
                written[name] = row.put(
                    f"input {name}", content, "plain" if self._items[name].regional else "formula"
                )
            return written[name]

        return cell

    def _activity(self) -> tuple[Page, dict[int, Row]]:
        calculation, chosen = self._view.calculation, self._view.chosen
        headings = {"region": "region", "name": "name"}
        for name, heading in self.regional.items():
            if own := (item := self._items[name]).regional:
                if (own.weights[chosen] != 1).any():
                    headings[f"share {name}"] = f"share of the total of {name}"
                headings[f"input {name}"] = heading
                if len(provenances(item, chosen)) > 1:
                    headings[f"origin {name}"] = f"{name} given in"
        page, geography = Page("Activity", list(headings), headings), calculation.geography
        places = {at: calculation.regions[at] for at in np.flatnonzero(chosen).tolist()}
        return page, {
            at: page.add(region=geography.codes[r], name=geography.names[r]) for at, r in places.items()
        }

    def _state(self, item: Input) -> None:
        name, (values, unit) = item.name, self._shown[item.name]
        self._cells[name] = {}
        if item.formula:
            self._steps[name] = self.translate(item.formula, unit)
        for each in provenances(item, self._view.chosen):
            if item.formula and not each.is_override and name in self.regional:
                self._add(item, each).write(value="see Calculation")
            elif item.regional:
                self._state_regions(item, each)
            else:
                step = self._steps.get(name)
                content = step(lambda used: self._cells[used][DEFAULT]) if step else given(float(values[0]))
                self._cells[name][DEFAULT] = self._add(item, each).put("value", content)
        if item.regional:
            key, cells = f"input {name}", self._cells[name]
            blank = "see Calculation" if item.formula else "no data"
            self._columns[name] = [cells.get(at) or row.put(key, blank) for at, row in self._rows.items()]

    def _state_regions(self, item: Input, each: Provenance) -> None:
        assert item.regional
        name, regional, calculation = item.name, item.regional, self._view.calculation
        known = each.where & ~np.isnan(regional.values)
        larger = known & (regional.origins != calculation.regions)
        if DEFAULT not in item.estimates:  # a region with no value counts as zero, and has its own cell
            larger &= (regional.origins != DEFAULT) | (regional.values != 0) | (regional.weights != 1)
        shared = {
            origin: self._state_shared(item, each, origin, larger & (regional.origins == origin))
            for origin in np.unique(regional.origins[larger]).tolist()
        }
        has_own, mark = False, given
        if regional.log_rows is not None and not each.is_override:
            mark = fixed
            self._fixed.note(
                f"`{name}`", "Activity", f"Summed from the log {each.given_in}.", "the log's rows"
            )
        for at in np.flatnonzero(known).tolist():
            row, whole = self._rows[at], shared[regional.origins[at]] if larger[at] else None
            if whole and f"share {name}" in self.activity.columns:
                whole *= row.put(f"share {name}", fixed(float(regional.weights[at])))
            self._cells[name][at] = row.put(f"input {name}", whole or mark(float(regional.values[at])))
            if f"origin {name}" in self.activity.columns:
                row.write(**{f"origin {name}": each.given_in})
            has_own |= not whole
        if has_own:
            self._add(item, each).write(value="see Activity")

    def _state_shared(self, item: Input, each: Provenance, origin: int, where: Mask) -> Term | None:
        """State the one value that these regions take or share out. There is none if their growth differs."""
        assert item.regional
        weights, values = item.regional.weights[where], item.regional.values[where]
        wholes = values[weights > 0] / weights[weights > 0]
        if not len(wholes) or not np.allclose(wholes, wholes[0], rtol=1e-12, atol=0):
            return None
        place = "default" if origin == DEFAULT else self._view.calculation.geography.label(origin)
        stated = item.estimates[origin].value if origin in item.estimates else np.nan
        is_stated = np.isclose(stated, wholes[0], rtol=1e-12, atol=0)
        row = self._add(item, each).write(region=place)
        if item.allocate_by and (not is_stated or np.ptp(item.regional.origins)):
            origin_words = "The total as given, less the values of any regions within it that have their own."
            self._fixed.note(f"The total of `{item.name}`", "Inputs", origin_words, "those regions' values")
            return row.put("value", fixed(float(wholes[0])))
        return row.put("value", given(stated if is_stated else float(wholes[0])))

    def _add(self, item: Input, each: Provenance) -> Row:
        notes = [
            each.inferred and "Inferred.",
            each.base_year and f"Projected from {each.base_year} at {item.growth}. The value includes that.",
            item.allocate_by and f"Shared out by {item.allocate_by}.",
        ]
        return self.page.add(
            input=item.name,
            unit=self._shown[item.name][1],
            formula=item.formula if each.given_in == RECIPE else "",
            given_in=each.given_in,
            note=" ".join(note for note in notes if isinstance(note, str) and note),
            source=each.citation,
        )

    def _note_shares(self, item: Input) -> None:
        if f"share {item.name}" not in self.activity.columns:
            return
        basis = item.allocate_by or item.formula
        about = (
            f"Each region's share of the total of `{item.name}`",
            "Activity",
            f"In proportion to {f'`{basis}`' if basis else 'the values that the total replaces'}, over all "
            "of the regions that share the total.",
        )
        if not basis:
            self._fixed.note(*about, "the values that the total replaces")
        for name in self.needed(basis or "1"):
            if self._items[name].regional or not self._items[name].formula:
                self._fixed.note(*about, f"`{name}`", self._columns.get(name) or [self._cells[name][DEFAULT]])
