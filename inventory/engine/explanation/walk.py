"""Goes through a region's inputs, masses, measures and factors in the order in which they apply."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.activity.evaluation import Evaluation, logs_in, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.explanation.factors import combustible_steps, factor_steps
from inventory.engine.explanation.inputs import input_step
from inventory.engine.explanation.steps import Explanation, Step
from inventory.engine.mass_burned import apply_measures, burned_masses, collected_waste
from inventory.engine.measures.periods import describe_period
from inventory.engine.measures.targets import find_patterns
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import InputError, listing
from inventory.model.arrays import Floats
from inventory.model.measures import AMOUNTS, SHARES, Measure
from inventory.model.months import DAYS, describe_shares
from inventory.model.regions import Geography
from inventory.model.runs import Source

_MOST_MEASURES = 12


def explain(view: View) -> Explanation:
    """The steps to the view's first pollutant, in all of its regions together."""
    calculation, view = view.calculation, replace(view.only(view.pollutants[:1]), against=None, by=())
    place = view.place_names(Geography.label)
    label = calculation.catalogue.label(view.pollutants[0]) + " avoided" * calculation.is_programme
    return Explanation(
        f"{label} in {place}, {calculation.reporting_year}: {calculation.title}",
        (*_Explainer(view.whole_year()).steps(), *_season_steps(view)),
    )


def _season_steps(view: View) -> Iterator[Step]:
    """From the year's mass to that of the months in view, and to their mean rate."""
    table = emission_table(view.changed(unit=view.mass_unit)).frame if view.season else pd.DataFrame()
    if len(table) and not np.isnan(mass := float(table[view.quantity].iloc[0])):
        section, code = view.season, view.pollutants[0]
        yield Step(section, code, "the part of the result that falls in these months", mass, view.mass_unit)
        if view.is_rate:
            days = DAYS[np.array(view.months) - 1].sum()
            rate = mass * units.kilograms_in(view.mass_unit) / view.kg_per_unit()
            yield Step(section, code, f"the mean over {days} days", rate, view.unit)


class _Explainer:
    def __init__(self, view: View) -> None:
        self.view, self.result = view, view.result
        self.calculation = calculation = view.calculation
        self.pollutant, self.unit, self.kg_per_unit = view.pollutants[0], view.unit, view.kg_per_unit()
        self.here = view.chosen & view.result.worked_out
        if not self.here.any():
            raise InputError(
                f"`{listing(view.regions)}` was skipped in this run, as an input has no value there"
            )
        self.pieces = view.chosen_pieces & calculation.pieces.of(self.here)
        self.patterns = find_patterns(calculation)
        self.stages = dict(apply_measures(calculation, self.patterns, burned_masses(calculation)).stages())

    def steps(self) -> Iterator[Step]:
        sources, inputs = self.calculation.sources, self.calculation.inputs
        names = [name for source in sources for name in parse_formula(source.formula).names]
        evaluation = Evaluation(inputs, self.calculation.geography)
        given = [
            input_step(self.calculation, evaluation, self.here, inputs[name])
            for name in needed_inputs(inputs, names)
        ]
        yield from given
        for index, source in enumerate(sources):
            yield from self._source(index, source, given)
        table = emission_table(self.view).frame
        total = float(table[self.view.quantity].iloc[0]) if len(table) else np.nan
        how = f"sum of the {self.view.quantity_words} above" + (
            f", over {self.here.sum():,} regions" if self.here.sum() > 1 else ""
        )
        if np.isnan(total):
            yield Step("Result", self.pollutant, "unknown: nothing burned here has a factor", None, self.unit)
            return
        if "coverage" in table:
            yield Step(
                "Result",
                "coverage",
                "share of the mass that has a factor",
                100 * table["coverage"].iloc[0],
                "%",
            )
        yield Step("Result", self.pollutant, how, total, self.unit)

    def _source(self, index: int, source: Source, inputs: Sequence[Step]) -> Iterator[Step]:
        section = f"Source {source.name}" + (f", SCC {source.scc}" if source.scc else "")
        if np.isnan(self.result.burning[index].mass_kg[self.here]).all():
            yield Step(section, "burned", "skipped: an input has no value here", None, self.unit)
            return
        when = f" on {source.date}" if source.date else " in the year"
        if source.follows_logs and len(logs_in(self.calculation.inputs, source.formula)) > 1:
            when = " month by month, summed over the year"
        masses = self._masses(index, self.stages["before"][index])
        if source.collected:
            collected = np.nansum(collected_waste(self.result)[index].mass_kg[self.here]) / self.kg_per_unit
            yield Step(section, "collected", source.collected + "," + when, collected, self.unit)
        name = "would have burned" if source.collected else "burned"
        whole = np.nansum(self.result.burning[index].mass_kg[self.here]) / self.kg_per_unit
        yield Step(section, name, source.formula + "," + when, whole, self.unit, source.citation)
        if self.view.partial.any():
            yield Step(
                section,
                "in the area",
                f"only a part of {self.view.partial_in_words()}",
                masses.sum(),
                self.unit,
            )
        if source.profiles:
            shares = source.mean_months(self.result.burning[index].mass_kg, self.here)
            yield Step(
                section,
                "months",
                f"from {source.months_table}: {describe_shares(shares)}",
                None,
                "",
                source.months_citation,
            )
        for kind in AMOUNTS:
            if measures := list(self._measures(kind, index)):
                yield from (self._measure(section, *each) for each in measures[:_MOST_MEASURES])
                before, masses = masses.sum(), self._masses(index, self.stages[kind][index])
                remarks = ["on each day the strictest applies"] if kind == "ban" and measures[1:] else []
                if unlisted := measures[_MOST_MEASURES:]:
                    remarks.append(f"{len(unlisted):,} more are not listed")
                kinds = kind + ("es" if kind.endswith("ch") else "s")
                yield Step(
                    section, f"change from {kinds}", "; ".join(remarks), masses.sum() - before, self.unit
                )
                yield Step(section, f"burned after {kinds}", "", masses.sum(), self.unit)
        yield from combustible_steps(section, source, masses, self.unit, inputs, here=self.here)
        yield from factor_steps(
            section, source, masses, self.unit, self.pollutant, here=self.here, quantity=self.view.quantity
        )

    def _masses(self, index: int, shares: Floats) -> Floats:
        """[material] burned here, in the unit shown."""
        per_material = shares.sum(axis=(2, 3))[self.patterns.of_piece[self.pieces]]
        mass_kg = self.calculation.pieces.split(self.result.burning[index].mass_kg)[self.pieces]
        return np.asarray(np.nansum(mass_kg * per_material, axis=0) / self.kg_per_unit)

    def _measures(self, kind: str, index: int) -> Iterator[tuple[Measure, float]]:
        """Each measure on a source here, and the share of the burning that lies in the measure's places."""
        patterns, name = self.patterns.of_piece[self.pieces], self.calculation.sources[index].name
        mass = np.nan_to_num(
            self.calculation.pieces.split(self.result.burning[index].mass_kg)[self.pieces, 0]
        )
        for measure, reached in zip(self.calculation.measures, self.patterns.of_measure, strict=True):
            applies = measure.kind == kind and measure.reaches_source(name)
            if applies and (inside := np.isin(patterns, reached)).any():
                yield measure, float(mass[inside].sum() / mass.sum()) if mass.any() else 1.0

    def _measure(self, section: str, measure: Measure, reached: float) -> Step:
        amounts = {key: amount.value for key, amount in measure.amounts.items()}
        words = [
            f"{key} {100 * value:g} %" if key in SHARES else f"{key} {value:g}"
            for key, value in amounts.items()
            if key != "mass" and (value or key != "shifted")
        ]
        if "mass" in amounts:
            words.insert(0, f"{amounts['mass'] / self.kg_per_unit:,.7g} {self.unit}, split by burning")
        if measure.to:
            words.append(f"to {measure.to}")
        if measure.materials:
            words.append(f"of {listing(measure.materials)}")
        if measure.months or measure.start or measure.end:
            words.append(f"when: {describe_period(measure)}")
        if measure.regions:
            words.append(f"in {listing(map(self.calculation.geography.label_of, measure.regions), 5)}")
        if reached < 1:
            words.append(f"where {100 * reached:.4g} % of this burning lies")
        if "mass" in amounts:
            value, unit = amounts["mass"] * amounts["would_burn"] / self.kg_per_unit, self.unit
        else:
            terms = (amounts.get(key, 1.0) for key in ("compliance", "coverage", "share", "would_burn"))
            value, unit = 100 * float(np.prod(list(terms))), "%"
        return Step(section, measure.label, ", ".join(words), value, unit, measure.citation)
