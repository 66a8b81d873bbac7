"""Breaks of method between the years of a series, and the years that are projected."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.factors.warming import CO2E
from inventory.engine.results.common_regions import CommonRegions
from inventory.engine.results.view import View
from inventory.errors import counted, listing
from inventory.model.runs import Calculation, Input, Source


@dataclass(frozen=True)
class DeclaredBreak:
    """A year in which a published table changes its method, or from which it is a projection."""

    dataset: str
    year: int
    is_projection: bool
    text: str


@dataclass(frozen=True)
class Break:
    year: int  # the first year of the new method
    text: str
    pollutants: tuple[str, ...] = ()  # none means all

    def concerns(self, codes: Iterable[str]) -> bool:
        return not self.pollutants or not {*self.pollutants}.isdisjoint(codes)


def declared_between(
    before: Calculation, after: Calculation, declared: Sequence[DeclaredBreak]
) -> Iterator[Break]:
    """The breaks in the tables that both runs use."""
    first, last = sorted((before.year, after.year))
    tables = _tables(before) & _tables(after)
    for entry in declared:
        if not entry.is_projection and entry.dataset in tables and first < entry.year <= last:
            yield Break(entry.year, entry.text)


def is_projected(calculation: Calculation, declared: Sequence[DeclaredBreak]) -> bool:
    tables = _tables(calculation)
    return any(item.growth for item in _used_inputs(calculation).values()) or any(
        entry.is_projection and entry.dataset in tables and entry.year <= calculation.year
        for entry in declared
    )


def found_between(before: View, after: View) -> Iterator[Break]:
    """What two neighbouring years show of a change of method."""
    gases = {*(before.potentials or ()), *(after.potentials or ())}
    old, new = before.calculation, after.calculation
    year = new.year
    sources = {source.name: source for source in old.sources}
    for name in sorted(sources.keys() ^ {source.name for source in new.sources}):
        yield Break(year, f"The source `{name}` was {'dropped' if name in sources else 'added'}.")
    for source in new.sources:
        if source.name in sources:
            yield from _source_changes(sources[source.name], source, year, gases)

    inputs = _used_inputs(old)
    for name, item in _used_inputs(new).items():
        if name not in inputs:
            continue
        if _postfix(item.formula) != _postfix(inputs[name].formula):
            yield Break(year, f"The formula of `{name}` changed.")
        elif all(_origin(item, a) != _origin(inputs[name], b) for a, b in ((None, None), (year, old.year))):
            yield Break(year, f"`{name}` comes from {_origin(item)}, and came from {_origin(inputs[name])}.")

    in_both = sources.keys() & {source.name for source in new.sources}
    covered = [_covered(view, in_both) for view in (before, after)]
    if uneven := sorted({code for _, code in covered[0] ^ covered[1]}):
        places = f"{counted(len(uneven), 'region')}: {listing(uneven, 4)}"
        yield Break(year, f"Only one of {old.year} and {year} has figures for {places}.")
    elif after.has_other_areas(before, after.common or CommonRegions([old, new])):
        yield Break(year, "The areas have other shares of the regions.")


def _source_changes(old: Source, new: Source, year: int, gases: Collection[str]) -> Iterator[Break]:
    if _postfix(old.formula) != _postfix(new.formula):
        yield Break(year, f"The formula of `{new.name}` changed.")
    # A programme's waste is sorted anew each year, which is new data and no change of method.
    is_sorted_again = new.collected and old.composition == new.composition
    if _composition(old) != _composition(new) and not is_sorted_again:
        yield Break(year, f"The composition of `{new.name}` changed.")
    changed = {code for code, *_ in _factors(old) ^ _factors(new)}
    if changed:
        concerned = (*sorted(changed), *(() if changed.isdisjoint(gases) else (CO2E,)))
        yield Break(year, f"The factors of `{new.name}` changed.", concerned)


def _composition(source: Source) -> list[object]:
    burned = [
        (m.name, m.fraction, m.combustible, m.dry, m.carbon, m.fossil) for m in source.materials if m.fraction
    ]
    if source.mixes is None:
        return [*burned]
    return [source.material_names, source.mixes.fractions.tolist(), *(material[2:] for material in burned)]


def _factors(source: Source) -> set[tuple[str, str, str, float | None, str, str, float]]:
    """The published factors of what the source burns, before any switch of fuel."""
    burned = {material.name for material in source.materials if material.fraction}
    return {
        (f.pollutant, f.factor_material, f.phase, f.value, f.unit, f.basis, f.weight)
        for f in source.factors
        if f.material in burned
    }


def _postfix(formula: str) -> tuple[str | float, ...]:
    return parse_formula(formula).postfix if formula else ()


def _origin(item: Input, year: int | None = None) -> str:
    """Where the values come from. With `year`, a file or column for each year counts as one table."""
    parts = (item.table or "the recipe", item.override, item.allocate_by and f"a split by {item.allocate_by}")
    origin = " with ".join(filter(None, parts))
    return origin.replace(str(item.base_year or year), "") if year else origin


def _used_inputs(calculation: Calculation) -> dict[str, Input]:
    names = [name for source in calculation.sources for name in parse_formula(source.formula).names]
    used = needed_inputs(calculation.inputs, names)
    splits = [n for name in used for n in parse_formula(calculation.inputs[name].allocate_by or "1").names]
    return {name: calculation.inputs[name] for name in needed_inputs(calculation.inputs, [*used, *splits])}


def _tables(calculation: Calculation) -> set[str]:
    return {item.dataset for item in _used_inputs(calculation).values()}


def _covered(view: View, sources: set[str]) -> set[tuple[str, str]]:
    """Each of these sources with each region where it has a figure."""
    codes = (view.common or CommonRegions([view.calculation])).codes(view.calculation)
    return {
        (source.name, code)
        for source, burned in zip(view.calculation.sources, view.result.burning, strict=True)
        if source.name in sources
        for code in codes[view.chosen & ~np.isnan(burned.mass_kg[:, 0])]
    }
