"""The shares of a source's mass that the selection and the measures leave."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.mass_burned import burn
from inventory.engine.measures.targets import pieces_of_measures
from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.exports.tables.formulas.cells import Conversions, FixedValues, Page, Term, fixed, given
from inventory.exports.tables.method_sheets import MEASURE_COLUMNS, measure_rows
from inventory.model.arrays import Floats, Indices
from inventory.model.measures import Measure
from inventory.model.runs import BurnedMass, Calculation, Source


@dataclass(frozen=True, eq=False)
class Shares:
    """The engine's shares of one source's mass. They multiply, in this order, to give what is burned."""

    area: Floats  # [region]: the part of the region that is in view
    months: Floats  # [region]: the months in view, before measures
    left: Floats  # [region, material]: what burns after measures


def engine_shares(view: View) -> list[Shares]:
    calculation = view.calculation
    before = burn(replace(calculation, measures=()))
    stages = [(view.whole_year(), before), (view, before), (view, view.result.burning)]
    shares = []
    for year, season, after in zip(*(_of_one_kilogram(*stage) for stage in stages), strict=True):
        area, months = year.sum(axis=1), season.sum(axis=1)
        # Where nothing burned in these months, measures can only add to them.
        months = np.where(months > 0, months, after.sum(axis=1))
        left = (
            np.where(months[:, None] > 0, after, year)
            / np.where(months, months, np.where(area, area, 1))[:, None]
        )
        shares.append(Shares(area, months / np.where(area, area, 1), left))
    return shares


def _of_one_kilogram(view: View, burning: Sequence[BurnedMass]) -> list[Floats]:
    """Each source's [region, material] mass in view, if each region burned 1 kg before measures."""
    calculation = view.calculation
    ones = tuple(replace(burned, mass_kg=np.ones_like(burned.mass_kg)) for burned in burning)
    groups = ["source", "region", "material"]
    table = burned_table(replace(view, result=replace(view.result, burning=ones), unit="kg").grouped(*groups))
    kg = table.frame.astype(dict.fromkeys(groups, object)).set_index(groups)["burned"]
    codes = calculation.geography.codes[calculation.regions]
    cells = (pd.MultiIndex.from_product([[s.name], codes, s.material_names]) for s in calculation.sources)
    return [kg.reindex(own, fill_value=0.0).to_numpy().reshape(len(codes), -1) for own in cells]


class MeasureCells:
    """The Measures sheet. A measure is a formula if it is simple, and no other reaches the same burning."""

    def __init__(self, view: View, conversions: Conversions, fixed_values: FixedValues) -> None:
        calculation, in_view, self._fixed = view.calculation, view.chosen_pieces, fixed_values
        self._conversions, self._mass_unit = conversions, view.mass_unit
        reached = []  # each measure in view, its rows of the Calculation sheet, and its formula's amounts
        for measure, own in zip(calculation.measures, pieces_of_measures(calculation), strict=True):
            regions = np.unique(calculation.pieces.region[own[in_view[own]]]).tolist()
            sources = [source.name for source in calculation.sources if measure.reaches_source(source.name)]
            if rows := list(product(sources, regions)):
                reached.append((measure, rows, _multiplied_amounts(calculation, measure, own)))
        counts = Counter(row for _, rows, _ in reached for row in rows)
        self.page = Page("Measures", MEASURE_COLUMNS)
        self.effects: dict[tuple[str, int], Term] = {}  # what a measure takes, by source and region
        self._in_kg: set[tuple[str, int]] = set()  # where that is a mass, and not a share
        self._intricate: list[Measure] = []
        self.reached = set(counts)
        self.remixed = {
            row for measure, rows, _ in reached if measure.materials or measure.to for row in rows
        }
        for measure, rows, amounts in reached:
            if amounts and all(counts[row] == 1 for row in rows):
                first, second = self._state(measure, amounts)
                self.effects |= dict.fromkeys(rows, first * second)
                self._in_kg.update(rows if "mass" in amounts else ())
            else:
                self._intricate.append(measure)
        if self._intricate:
            cells = [cell for measure in self._intricate for cell in self._state(measure, ())]
            self._note("the grey amounts on the Measures sheet", cells)

    def effect(self, source: Source, region: int, mass: Term) -> Term | None:
        """The share that a measure takes of the year's `mass` in a region, if a formula gives it."""
        taken = self.effects.get((source.name, region))
        if not taken or (source.name, region) not in self._in_kg:
            return taken
        from_kg = self._conversions.named("kg", self._mass_unit, 1 / units.kilograms_in(self._mass_unit))
        share = taken * from_kg / mass
        return Term(f"MIN({share.text},1)", min(share.value, 1))

    def _state(self, measure: Measure, live: Sequence[str]) -> list[Term]:
        """Write the `live` amounts as given values, or if there are none, all of them as fixed ones."""
        cells = []
        for values in measure_rows(measure):
            named = dict(zip(MEASURE_COLUMNS, values, strict=True))
            name, value = str(named["amount"]), float(str(named["value"]))
            if name in live or not live:
                cells.append(self.page.add(**named).put("value", (given if live else fixed)(value)))
        return cells

    def note_dependence(
        self, source: Source, masses: Sequence[Term], mixes: Sequence[Sequence[Term]]
    ) -> None:
        """List the source's masses and compositions, if the engine's shares rest on them."""
        own = [measure for measure in self._intricate if measure.reaches_source(source.name)]
        if has_mass := any("mass" in measure.amounts for measure in own):
            self._note(f"the mass of `{source.name}`, from which a fixed mass is collected", masses)
        if has_switch := any(measure.to for measure in own):
            self._note("which materials are combustible, since a switch leaves the others alone", ())
        for fractions in mixes:
            # The engine gives no share for a material that is not there.
            is_bound = has_mass or not all(fraction.value for fraction in fractions)
            if has_switch or (is_bound and any(measure.materials for measure in own)):
                self._note(f"the composition of `{source.name}`", fractions)

    def _note(self, rests_on: str, cells: Sequence[Term]) -> None:
        origin = "The engine applied the measures with grey amounts, day by day and material by material."
        self._fixed.note("The share that measures leave", "Calculation, Mixes", origin, rests_on, cells)


def _multiplied_amounts(calculation: Calculation, measure: Measure, pieces: Indices) -> tuple[str, ...]:
    """The two amounts whose product is what a measure takes, or none if it is too intricate for a cell."""
    values = {key: amount.value for key, amount in measure.amounts.items()}
    if measure.kind == "switch" or measure.materials or values.get("shifted"):
        return ()
    if measure.kind == "ban":
        amounts = ("compliance", "coverage")
    elif "share" in values:
        amounts = ("share", "would_burn")
    else:  # a fixed mass is shared among all that it reaches, so that must be the whole of one row
        sources = [
            s for s in (*calculation.sources, *calculation.hidden_sources) if measure.reaches_source(s.name)
        ]
        if len(sources) > 1 or calculation.pieces.share[pieces].tolist() != [1] or measure.months:
            return ()
        amounts = ("mass", "would_burn")
    return amounts if all(values.get(key) for key in amounts) else ()
