"""The figures of a report, and how well each one is known."""

import re
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.results.comparison import comparison_table
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import REPORTED_GASES, View
from inventory.engine.uncertainty.intervals import DRAWS, Uncertainty, simulate
from inventory.engine.uncertainty.sampling import unstated_shares
from inventory.errors import InputError
from inventory.exports.provenance import by_role
from inventory.exports.report import wording
from inventory.model.areas import REST
from inventory.notices import collect_notices

SEED = 0  # as `inventory uncertainty`, which then gives the same intervals
_SHORT_NAMES = {"PM25-PRI": "PM2.5", "PM10-PRI": "PM10", "NOX": "NOx"}
_FEATURED, _MOST_MAIN = 4, 8
_FOREMOST = ("PM25-PRI", "NOX", "VOC", "CO")  # what plans for particles and ozone regulate

# How well a figure is known. Only a WHOLE one is printed as a plain number.
WHOLE, PARTIAL, UNKNOWN, UNLIKE = "whole", "partial", "unknown", "unlike"


class ReportData:
    """The engine's figures for a report, each worked out once."""

    def __init__(self, view: View) -> None:
        self.view, self.against, self.calculation = view, view.against, view.calculation
        self.runs = by_role(view)
        self.unit = view.unit_words()
        self.value = "change" if self.against else "emissions"  # the column that the report is about

    @cached_property
    def totals(self) -> pd.DataFrame:
        if not (self.view.chosen & self.view.result.worked_out).any():
            raise InputError("there is nothing to report: every one of these regions was skipped in this run")
        return self.figures(()).set_index("pollutant", drop=False)

    @cached_property
    def featured(self) -> list[str]:
        """The few pollutants of the tables by region."""
        codes = main = list(dict.fromkeys([*self.view.main_pollutants, self.lead]))
        if not self.view.named:
            foremost = REPORTED_GASES if REPORTED_GASES[0] in codes else _FOREMOST
            codes = sorted(codes, key=lambda code: (code != self.lead, code not in foremost))
        return [code for code in main if code in codes[:_FEATURED]]

    @cached_property
    def main(self) -> list[str]:
        """The pollutants of the first page. Of many, only the criteria pollutants and greenhouse gases."""
        is_few = len(self.totals) <= _MOST_MAIN
        return [*self.view.main_pollutants, self.lead, *(self.totals.index if is_few else ())]

    @cached_property
    def lead(self) -> str:
        """The first pollutant asked for, or else the first whose figure is known in full."""
        codes = self.view.named[:1] or self.calculation.pollutant_codes
        if not codes:
            raise InputError("there is nothing to report: no pollutant was detected in what this run burns")
        return next((code for code in codes if self.totals["status"].get(code) == WHOLE), codes[0])

    @cached_property
    def leaf_level(self) -> str:
        """What the smallest regions in view are called, such as `county`."""
        levels = set(self.calculation.geography.levels[self.calculation.regions[self.view.chosen]])
        return (levels.pop() if len(levels) == 1 else "") or "region"

    @cached_property
    def by_region(self) -> pd.DataFrame:
        return self.figures(["region"], self.featured)

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """The Monte Carlo results for the totals that are known in full."""
        codes = self.totals.index[self.totals["status"] == WHOLE].tolist()
        if not codes:
            return None
        with collect_notices():  # the page says itself what the intervals leave out
            return simulate([self.view.only(codes)], DRAWS, SEED)

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% interval of each pollutant that has a stated uncertainty."""
        if self.uncertainty is None:
            return {}
        table = self.uncertainty.intervals
        wide = table[~np.isclose(table["low"], table["high"], rtol=1e-9, atol=0)]
        return dict(zip(wide["pollutant"], zip(wide["low"], wide["high"], strict=True), strict=True))

    @cached_property
    def drivers(self) -> pd.DataFrame:
        """What widens the lead pollutant's interval, largest first. Only for one that has an interval."""
        assert self.uncertainty
        return self.uncertainty.ranking[self.uncertainty.ranking["pollutant"] == self.lead]

    @cached_property
    def exact(self) -> dict[str, float]:
        """The share of each figure with an interval whose mass and factor both state no uncertainty."""
        if self.against is None:
            return dict(self.uncertainty.unstated) if self.uncertainty else {}
        rows = self.totals.loc[list(self.intervals)].query("change != 0")
        if rows.empty:
            return {}
        after, before = (
            rows.index.map(unstated_shares(s, list(rows.index))).fillna(0) for s in self.view.sides
        )
        shares = (rows["scenario"] * after - rows["baseline"] * before) / rows["change"]
        # Where one part rises and another falls, the exact part may be larger than the net change.
        return dict(zip(rows.index, shares.abs(), strict=True))

    @cached_property
    def unshared(self) -> set[str]:
        """The regions that only one of the two runs worked out, for any source that both have."""
        if self.against is None:
            return set()
        ours, theirs = (self._worked_out(run) for run in self.view.sides)
        differences = [ours[name] ^ theirs[name] for name in ours.keys() & theirs.keys()]
        return set().union(*differences)

    def cut_short(self, group: str) -> set[str]:
        """The places of a group that lie partly outside the report's area."""
        view, geography, pieces = self.view, self.calculation.geography, self.calculation.pieces
        if group in pieces.area_of:
            return set(pieces.labels(group)[~view.chosen_pieces]) - {REST}
        whole = geography.with_descendants(self.calculation.regions[view.chosen & ~view.partial])
        return set(geography.codes[geography.with_ancestors(geography.is_leaf & ~whole)])

    @cached_property
    def has_same_factors(self) -> bool:
        """Whether both runs have the same materials and factors. If so, partial totals can be compared."""
        ours, *theirs = (
            [(source.materials, source.factors) for source in run.calculation.sources]
            for run in self.runs.values()
        )
        return all(ours == other for other in theirs)

    @property
    def is_mappable(self) -> bool:
        """Whether to draw a map. Colours cannot show that a change is only partly known."""
        status = self.by_region["status"][self.by_region["pollutant"] == self.lead]
        if self.against is None:
            return bool((status != UNKNOWN).any())
        return bool((status == WHOLE).any() and not (status == PARTIAL).any())

    def total(self, code: str) -> dict[Hashable, Any]:
        """The pollutant's row of `totals`."""
        if code not in self.totals.index:  # its only source was skipped in these regions
            return {"status": UNKNOWN, **dict.fromkeys(self.totals.select_dtypes("number").columns, np.nan)}
        return self.totals.loc[[code]].to_dict("records")[0]

    def name(self, code: str) -> str:
        return self.view.pollutant(code).name

    def short_name(self, code: str) -> str:
        """`PM2.5`, `CO` or `Benzene`."""
        if code in _SHORT_NAMES:
            return _SHORT_NAMES[code]
        if bracketed := re.search(r"\((PM[\d.]+)\)", self.name(code)):
            return bracketed[1]
        return code if code.isupper() else self.name(code)

    def readable(self, text: str) -> str:
        """Text with the recipe's names as words, and × for *. A table's column keeps its own name."""
        names = {
            name
            for run in self.runs.values()
            for name in (*run.calculation.inputs, *(source.name for source in run.calculation.sources))
        }

        def in_words(found: re.Match[str]) -> str:
            return wording.spaced(found[0]) if found[0] in names else found[0]

        words = re.sub(r"(?<!column )\b\w+_\w+", in_words, text)
        return wording.formula(words).replace(" / ", " ÷ ")

    def figures(self, by: Sequence[str], pollutants: Sequence[str] = ()) -> pd.DataFrame:
        """The engine's table of emissions or changes, with each side's coverage and a `status`."""
        view = (self.view.only(pollutants) if pollutants else self.view).grouped(*by)
        if view.against is None:
            table = emissions_of(view)
            gaps = [table["emissions"].isna(), table["coverage"] < 1]
            return table.assign(status=np.select(gaps, [UNKNOWN, PARTIAL], WHOLE))
        table = comparison_table(view).frame
        keys = [*by, "pollutant"]
        table = table.astype(dict.fromkeys(keys, "str"))
        for side, run in (("baseline", view.against), ("scenario", view)):
            coverage = emissions_of(run)[[*keys, "coverage"]]
            table = table.merge(coverage.rename(columns={"coverage": f"{side}_coverage"}), how="left")
        is_unlike = np.full(len(table), bool(self.unshared))
        if by and by[0] not in ("source", "scc", "month"):
            is_unlike = table[by[0]].isin(self._unshared_with_ancestors()).to_numpy()
        is_partial = (table[["baseline_coverage", "scenario_coverage"]] < 1).any(axis=1)
        gaps = [table["change"].isna(), pd.Series(is_unlike), is_partial]
        return table.assign(status=np.select(gaps, [UNKNOWN, UNLIKE, PARTIAL], WHOLE))

    def _worked_out(self, view: View) -> dict[str | None, set[str]]:
        """The chosen regions that have a figure: by source, and under None for any source."""
        run, calculation, chosen = view.result, view.calculation, view.chosen
        codes = calculation.geography.codes[calculation.regions]
        return {None: set(codes[chosen & run.worked_out])} | {
            source.name: set(codes[chosen & ~np.isnan(burning.mass_kg[:, 0])])
            for source, burning in zip(calculation.sources, run.burning, strict=True)
        }

    def _unshared_with_ancestors(self) -> set[str]:
        trees = [run.calculation.geography for run in self.runs.values()]
        return {c for g in trees for c in g.codes[g.with_ancestors(pd.Index(g.codes).isin(self.unshared))]}


def emissions_of(view: View) -> pd.DataFrame:
    """One run's emissions, always with a `coverage`."""
    table = emission_table(view)
    frame = table.frame.astype(dict.fromkeys(table.groups, "str"))
    return frame.assign(coverage=frame.get("coverage", 1.0))
