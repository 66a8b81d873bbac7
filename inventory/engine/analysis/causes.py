"""Splits the change between two runs among its causes, by running the engine on mixtures of the two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from inventory.engine.analysis.mixed_masses import Areas, MixedMasses, trial
from inventory.engine.analysis.mixed_sources import COMPOSITION, FACTORS, MONTHS, mixed_source, source_drivers
from inventory.engine.analysis.shapley import MOST_EXACT, SAMPLED_ORDERS, shapley_weights
from inventory.engine.emissions import factor_matrix, total_emissions
from inventory.engine.factors.warming import fossil_scale
from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import burn
from inventory.engine.measures.targets import Patterns, find_patterns
from inventory.engine.results.common_regions import CommonRegions
from inventory.engine.results.comparison import both_sides, comparison_table
from inventory.engine.results.table import ResultTable
from inventory.engine.results.totals import cell_labels
from inventory.engine.results.view import View, joined_pair
from inventory.errors import InputError, listing, located
from inventory.model.arrays import Floats, Indices
from inventory.model.runs import BurnedMass, Calculation, Result, Source
from inventory.notices import collect_notices, notify
from inventory.progress import track

MEASURES = "(measures)"
ONLY_IN = ("(only in baseline)", "(only in scenario)")
UNKNOWN, UNEXPLAINED = "(unknown)", "(unexplained)"
_ROUNDING = 1e-11  # of a row's emissions


@dataclass(frozen=True, eq=False)
class Causes:
    view: View
    parts: pd.DataFrame  # `driver`, the groups, `change, unit` and the regions' names; no row where it is 0
    totals: ResultTable  # the comparison that the parts add up to


def split_change(view: View) -> Causes:
    """Split a change into each driver's Shapley value.

    Sources, regions and pollutants that only one run has are reported as separate parts."""
    pairing = Pairing(view)
    comparison = comparison_table(pairing.view, explained=True)
    totals, drivers = comparison.frame, pairing.drivers
    if len(drivers) > MOST_EXACT:
        notify(
            f"With {len(drivers)} drivers, each part is an estimate from {SAMPLED_ORDERS} of the orders in "
            "which they could change. The parts still add up to the change.",
            code="causes-sampled",
        )
    kg = np.zeros((len(drivers) + 2, len(totals)))
    with collect_notices(), located("in a mixture of the two runs"):  # the comparison gave the notices
        mixer = _Mixer(pairing, comparison)
        if drivers and len(totals):
            start = mixer.kilograms(frozenset())
            for changed, weights in track(list(shapley_weights(drivers).items()), "Mixing"):
                kg[:-2] += weights[:, None] * (mixer.kilograms(changed) - start)
        if len(totals):
            kg[-2:] = -mixer.one_sided(0), mixer.one_sided(1)
    parts, label = kg / view.kg_per_unit(totals.get("month")), view.calculation.catalogue.label
    return Causes(view, _parts(comparison, [*drivers, *ONLY_IN], parts, label), comparison)


def driver_label(driver: str) -> str:
    """An input keeps its own name, unless that is the name of another driver."""
    if driver in ("formula", "composition", "factors", "measures", "unknown", "unexplained"):
        return f"{driver} (input)"
    return driver.strip("()")


class Pairing:
    """What two runs have in common, and the drivers in which they may differ."""

    def __init__(self, view: View) -> None:
        self.view = joined_pair(view)
        self.views = [self.view.baseline, self.view]
        self.shown = [len(side.calculation.sources) for side in self.views]  # any other sources follow these
        if any("mass" in measure.amounts for side in self.views for measure in side.calculation.measures):
            self.views = list(map(_with_hidden_sources, self.views))
        self.results = [side.result for side in self.views]
        self.calculations = before, after = [side.calculation for side in self.views]
        self.common = self.views[0].common or CommonRegions(self.calculations)
        self.areas = Areas(self.calculations, self.common)
        # A source whose code changed stands in two rows of a table by that code.
        keys = ["name", *(name for name in map(str.casefold, view.by) if name in ("scc", "category"))]
        self.pairs = [
            (first, second)
            for first, ours in enumerate(before.sources)
            for second, theirs in enumerate(after.sources)
            if all(getattr(ours, key) == getattr(theirs, key) for key in keys)
        ]
        self.sources = [(before.sources[first], after.sources[second]) for first, second in self.pairs]
        self.masses = MixedMasses(self.results, self.areas, self.pairs)
        differing = {driver for pair in self.sources for driver in source_drivers(*pair)}
        self.drivers = [
            *self.masses.drivers,
            *(driver for driver in (COMPOSITION, FACTORS, MONTHS) if driver in differing),
            *([MEASURES] if before.measures or after.measures else []),
        ]


def _with_hidden_sources(view: View) -> View:
    """Add the sources that are out of view but share a collected mass with those in view.

    A change in them alters that share, so it is a cause too."""
    own = view.calculation
    whole = replace(own, sources=(*own.sources, *own.hidden_sources), hidden_sources=())
    return replace(view, result=Result(whole, burn(whole))) if own.hidden_sources else view


@dataclass(frozen=True, eq=False)
class _Setting:
    """The composition, factors and measures of a run that mixes the baseline with the scenario."""

    calculation: Calculation
    patterns: Patterns
    grouping: Grouping
    factors: list[Floats]


class _Mixer:
    """Calculates mixtures, and gives their kilograms in the rows of the comparison."""

    def __init__(self, pairing: Pairing, totals: ResultTable) -> None:
        self._pairing = pairing
        self._groups = totals.groups
        self._rows = pd.MultiIndex.from_frame(totals.frame[self._groups].astype("str"))
        self._codes = list(dict.fromkeys(totals.frame["pollutant"]))
        self._potentials = {gas: w for side in pairing.views for gas, w in (side.potentials or {}).items()}
        self._settings: dict[frozenset[str], _Setting] = {}
        self._row_of_cell: dict[int, Indices] = {}

    def kilograms(self, changed: frozenset[str]) -> Floats:
        """The emissions of what both runs have, with the `changed` drivers taken from the other run."""
        pairing = self._pairing
        # Measures and regional compositions are tied to the regions of their own run.
        side = int((MEASURES if MEASURES in pairing.drivers else COMPOSITION) in changed)
        key = changed & {COMPOSITION, FACTORS, MONTHS, MEASURES}
        if key not in self._settings:
            self._settings[key] = self._setting(key, side)
        setting = self._settings[key]
        if side not in self._row_of_cell:
            self._row_of_cell[side] = self._find_rows(setting.grouping)

        masses = [burned.mass_kg for burned in pairing.results[side].burning]
        for pair, mass in zip(pairing.pairs, pairing.masses.kilograms(changed, side), strict=True):
            masses[pair[side]] = mass[:, None]
        burning = burn(setting.calculation, trial, setting.patterns, masses)
        kg = total_emissions(setting.grouping, self._only(burning, side, shared=True), setting.factors)
        return self._in_rows(kg, self._row_of_cell[side])

    def one_sided(self, side: int) -> Floats:
        """The emissions of the sources, regions and pollutants that only this side has."""
        pairing = self._pairing
        calculation, burning = pairing.calculations[side], pairing.results[side].burning
        unshared = list(calculation.sources)
        for pair, sources in zip(pairing.pairs, pairing.sources, strict=True):
            factors = (f for f in sources[side].factors if f.pollutant not in sources[1 - side].pollutants)
            unshared[pair[side]] = replace(sources[side], factors=tuple(factors))
        grouping = pairing.views[side].grouping()
        kg = sum(
            total_emissions(grouping, self._only(burning, side, shared=shared), self._factors(sources))
            for shared, sources in ((False, calculation.sources), (True, tuple(unshared)))
        )
        return (
            self._in_rows(np.asarray(kg), self._find_rows(grouping))
            if np.any(kg)
            else np.zeros(len(self._rows))
        )

    def _setting(self, changed: frozenset[str], side: int) -> _Setting:
        pairing = self._pairing
        own, areas = pairing.calculations[side], pairing.areas
        regions = [first[areas.of_region[side]] for first in areas.first]
        regions[side] = np.arange(len(own.regions))
        sources = list(own.sources)
        for pair, both in zip(pairing.pairs, pairing.sources, strict=True):
            sources[pair[side]] = mixed_source(both, changed, side, regions)
        calculation = replace(own, sources=tuple(sources))
        view = pairing.views[side]
        grouping = Grouping(calculation, view.by, view.chosen, view.months, view.part)
        return _Setting(calculation, find_patterns(calculation), grouping, self._factors(sources))

    def _factors(self, sources: Sequence[Source]) -> list[Floats]:
        if any(fossil_scale(source, self._potentials) is not None for source in sources):
            raise InputError(
                "the fossil CO2 of a measured mix cannot be split among causes where regions have their own "
                "compositions; leave out --no-biogenic, or use `compare`"
            )
        return [factor_matrix(source, self._codes, self._potentials) for source in sources]

    def _only(self, burning: Sequence[BurnedMass], side: int, *, shared: bool) -> list[BurnedMass]:
        """The masses where both runs have the source, or else those where they do not."""
        pairing = self._pairing
        area = pairing.areas.of_region[side]
        in_both = np.zeros((len(burning), len(area), 1), bool)
        for pair, where in zip(pairing.pairs, pairing.masses.shared, strict=True):
            in_both[pair[side], :, 0] = where[area]
        return [
            replace(
                burned, mass_kg=np.where((where == shared) & (at < pairing.shown[side]), burned.mass_kg, 0.0)
            )
            for at, (burned, where) in enumerate(zip(burning, in_both, strict=True))
        ]

    def _find_rows(self, grouping: Grouping) -> Indices:
        """For each cell of the grouping, its row in the comparison, or -1."""
        keys = self._pairing.common.recoded(cell_labels(grouping, self._codes))[self._groups].astype("str")
        return np.asarray(self._rows.get_indexer(pd.MultiIndex.from_frame(keys)), np.int64)

    def _in_rows(self, kg: Floats, row_of_cell: Indices) -> Floats:
        return np.asarray(np.bincount(row_of_cell + 1, np.ravel(kg), len(self._rows) + 1)[1:], np.float64)


def _parts(
    comparison: ResultTable, drivers: list[str], parts: Floats, label: Callable[[str], str]
) -> pd.DataFrame:
    """The table of parts, after checking them against the change that the runs themselves give."""
    totals = comparison.frame
    before, after = both_sides(comparison)
    is_unknown = np.isnan(after - before)
    size = np.max([before, after, np.abs(parts).max(axis=0)], axis=0)
    left = after - before - parts.sum(axis=0)
    left[~(np.abs(left) > 100 * _ROUNDING * size)] = 0
    parts = np.where(np.abs(parts) > _ROUNDING * size, parts, 0.0)
    parts = np.vstack([parts, left, np.where(is_unknown, np.nan, 0.0)])
    for rows, code, text in (
        (
            is_unknown,
            "causes-unknown",
            "A factor is missing, so the change in {} is unknown and cannot be split.",
        ),
        (
            left != 0,
            "change-unexplained",
            "Part of the change in {} could not be traced to a driver, and is shown as unexplained.",
        ),
    ):
        if rows.any():
            notify(text.format(listing(map(label, totals["pollutant"][rows].unique()))), code=code)

    row, driver = np.nonzero(parts.T != 0)
    labels = np.array([driver_label(name) for name in (*drivers, UNEXPLAINED, UNKNOWN)], object)
    table = totals.drop(columns=["baseline", "scenario", "change_percent", "note"], errors="ignore")
    table = table.take(row).reset_index(drop=True).assign(change=parts[driver, row])
    table.insert(0, "driver", pd.Series(labels[driver], dtype="str"))
    return table
