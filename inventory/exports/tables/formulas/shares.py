"""The shares of a source's mass that the selection and the measures leave."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from inventory.engine.mass_burned import burn
from inventory.engine.measures.targets import pieces_of_measures
from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.exports.tables.formulas.cells import FixedValues, Page, Term, fixed, given
from inventory.exports.tables.method_sheets import MEASURE_COLUMNS, measure_rows
from inventory.model.arrays import Floats
from inventory.model.measures import Measure
from inventory.model.runs import BurnedMass, Source

_EFFECTS = {"ban": ("compliance", "coverage"), "collection": ("share", "would_burn")}


@dataclass(frozen=True, eq=False)
class Shares:
    """From the engine, for one source. Each is a share of what the one before it leaves."""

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
    """The Measures sheet. A measure is a formula if it takes a share of all materials and meets no other."""

    def __init__(self, view: View, fixed_values: FixedValues) -> None:
        calculation, in_view, self._fixed = view.calculation, view.chosen_pieces, fixed_values
        reached = []  # each measure in view, and its rows of the Calculation sheet
        for measure, own in zip(calculation.measures, pieces_of_measures(calculation), strict=True):
            regions = np.unique(calculation.pieces.region[own[in_view[own]]]).tolist()
            sources = [source.name for source in calculation.sources if measure.reaches_source(source.name)]
            if rows := list(product(sources, regions)):
                reached.append((measure, rows))
        counts = Counter(row for _, rows in reached for row in rows)
        self.page = Page("Measures", MEASURE_COLUMNS)
        self.effects: dict[tuple[str, int], Term] = {}  # the share that it takes, by source and region
        self.intricate: list[Measure] = []
        self.reached = set(counts)
        self.remixed = {row for measure, rows in reached if measure.materials or measure.to for row in rows}
        for measure, rows in reached:
            if _is_simple(measure) and all(counts[row] == 1 for row in rows):
                first, second = self._state(measure, _EFFECTS[measure.kind])
                self.effects |= dict.fromkeys(rows, first * second)
            else:
                self.intricate.append(measure)
        if self.intricate:
            cells = [cell for measure in self.intricate for cell in self._state(measure, ())]
            self._note("the grey amounts on the Measures sheet", cells)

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
        own = [measure for measure in self.intricate if measure.reaches_source(source.name)]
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


def _is_simple(measure: Measure) -> bool:
    amounts = {key: amount.value for key, amount in measure.amounts.items()}
    has_effect = all(amounts.get(key) for key in _EFFECTS.get(measure.kind, [""]))
    return has_effect and not (measure.materials or amounts.get("shifted"))
