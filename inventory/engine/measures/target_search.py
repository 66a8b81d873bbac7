"""Finds the fewest regions in which a ban cuts a pollutant by a given share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.emissions import select_pollutants
from inventory.engine.grouping import group_names
from inventory.engine.mass_burned import burn
from inventory.engine.measures.people import RESIDENTS, people_in
from inventory.engine.results.comparison import compare_results
from inventory.engine.results.totals import emission_table
from inventory.errors import InputError, counted, located, unknown
from inventory.model.arrays import Floats
from inventory.model.estimates import Estimate
from inventory.model.measures import AMOUNTS, Measure
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify

RANKINGS = ("avoided", "per-resident")
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Target:
    """The regions that reach a cut, and the ban to put on them."""

    regions: pd.DataFrame  # `region, avoided, cumulative_percent, unit, region_name`, best first
    curve: pd.DataFrame  # the same columns, going on through every region where a ban would help
    existing_percent: float  # the cut from the baseline before any region is added
    ban: dict[str, Any] | None  # for `Run.with_measures`; None if the cut is reached already


def find_target(
    result: Result,
    baseline: Result | None = None,
    *,
    pollutant: str,
    cut: str | float,
    compliance: str | float | None = None,
    rank: str = "avoided",
    level: str | None = None,
    regions: Sequence[str] = (),
    unit: str | None = None,
) -> Target:
    """The cut is a share of the emissions of `baseline` within `regions`, or else of the run's own."""
    with located("cut"):
        wanted = 100 * units.parse_share(cut)
        if not wanted:
            raise InputError("give a cut above 0 %")
    with located("compliance"):
        complying = units.parse_share(AMOUNTS["ban"]["compliance"] or 0 if compliance is None else compliance)
    if rank not in RANKINGS:
        raise InputError(unknown("ranking", rank, RANKINGS))
    search = _Search(result, pollutant, complying, level or "region", tuple(regions), unit)
    start, already = search.start(baseline)

    curve = search.ranked(rank)
    if any("mass" in measure.amounts for measure in result.calculation.measures):
        steps = list(search.avoided_in_turn(curve["region"].tolist(), start * wanted / 100 - already))
        curve = curve.iloc[: len(steps)].assign(avoided=steps)
    curve.insert(2, "cumulative_percent", 100 * (already + curve["avoided"].cumsum()) / start)

    cuts = np.array([100 * already / start, *curve["cumulative_percent"]])
    if not (reached := cuts >= wanted - _ROUNDING).any():
        # Rounded down, so that the figure which is offered can be reached.
        most = math.floor(10 * cuts.max() + _ROUNDING) / 10
        raise InputError(
            f"a cut of {wanted:g}% cannot be reached at {100 * complying:g}% compliance: the most is "
            f"{most:g}%, with a ban in {counted(int(cuts.argmax()), 'region')}"
        )
    chosen = curve.iloc[: int(reached.argmax())]
    if chosen.empty:
        notify(f"The existing measures already cut {cuts[0]:.1f}%, so no further ban is needed.")
    return Target(chosen, curve, float(cuts[0]), search.recipe_entry(chosen["region"].tolist()))


class _Search:
    """Tries a ban on the engine, on top of the run's own measures."""

    def __init__(
        self,
        result: Result,
        pollutant: str,
        compliance: float,
        level: str,
        regions: tuple[str, ...],
        unit: str | None,
    ) -> None:
        calculation = result.calculation
        self._result = result
        self._compliance = compliance
        # In a run that is narrowed to some sources, the ban is on those alone.
        self._sources = tuple(s.name for s in calculation.sources) if calculation.hidden_sources else ()
        (self._pollutant,) = select_pollutants(calculation, [pollutant])
        levels = ("region", *calculation.geography.level_names)
        if level.casefold() not in map(str.casefold, levels):
            raise InputError(unknown("level", level, levels))
        (self._level,) = group_names(calculation, [level])
        self._filters: dict[str, Any] = {
            "regions": regions,
            "pollutants": [self._pollutant],
            "unit": unit or calculation.unit,
        }

    def start(self, baseline: Result | None) -> tuple[float, float]:
        """The emissions that the cut is a share of, and how much of them the run avoids already."""
        total = compare_results(baseline or self._result, self._result, **self._filters)
        if total.empty or total["change"].isna().any() or not total["baseline"].item() > 0:
            raise InputError(
                f"the emissions of {self._pollutant} there are zero or unknown, so none can be cut"
            )
        return float(total["baseline"].item()), 0 - float(total["change"].item())

    def ranked(self, rank: str) -> pd.DataFrame:
        """What a ban would avoid in each region where it avoids anything, best first."""
        # A fixed tonnage is collected whether or not there is a ban, so it has no part in the ranking.
        measures = [m for m in self._result.calculation.measures if "mass" not in m.amounts]
        with collect_notices():
            before, after = self._under(measures), self._under([*measures, self._ban(())])
            change = compare_results(before, after, by=[self._level], **self._filters)
        table = pd.DataFrame(
            {
                "region": change[self._level].astype(str),
                "avoided": 0 - change["change"],
                "unit": self._filters["unit"],
                "region_name": change[f"{self._level}_name"].astype(str),
            }
        )
        table = table[(table["avoided"] > 0) & (table["region"] != "")]
        self._refuse_partial_regions(table["region"].tolist())
        score = table["avoided"]
        if rank == "per-resident":
            score = score / self._residents(table["region"].tolist())
        return table.iloc[np.argsort(-score.to_numpy(), kind="stable")].reset_index(drop=True)

    def avoided_in_turn(self, codes: list[str], needed: float) -> Iterator[float]:
        """A fixed tonnage ties regions together, so each longer list is run, until `needed` is avoided."""
        measures = self._result.calculation.measures
        first = last = self._emitted(self._result)
        for count in range(1, len(codes) + 1):
            try:
                emitted = self._emitted(self._under([*measures, self._ban(codes[:count])]))
            except InputError:  # the ban leaves less than is collected
                return
            yield last - emitted
            last = emitted
            if first - emitted >= needed:
                return

    def recipe_entry(self, codes: list[str]) -> dict[str, Any] | None:
        if not codes:
            return None
        entry = {"kind": "ban", "regions": codes, "compliance": f"{100 * self._compliance:.10g} %"}
        return entry | {"sources": list(self._sources)} if self._sources else entry

    def _ban(self, codes: Sequence[str]) -> Measure:
        amounts = {key: Estimate(default) for key, default in AMOUNTS["ban"].items() if default is not None}
        return Measure(
            0, "ban", amounts | {"compliance": Estimate(self._compliance)}, tuple(codes), self._sources
        )

    def _under(self, measures: Sequence[Measure]) -> Result:
        calculation = replace(self._result.calculation, measures=tuple(measures))
        return Result(calculation, burn(calculation))

    def _emitted(self, result: Result) -> float:
        return float(emission_table(result, **self._filters)["emissions"].sum())

    def _refuse_partial_regions(self, codes: list[str]) -> None:
        """A ban on a whole state cannot answer a question about one of its counties."""
        calculation = self._result.calculation
        area = calculation.select_regions(self._filters["regions"])
        if codes and self._level != "region" and (calculation.select_regions(tuple(codes)) & ~area).any():
            raise InputError(
                f"the regions asked for are only a part of a {self._level}; choose a lower level"
            )

    def _residents(self, codes: list[str]) -> Floats:
        calculation, geography = self._result.calculation, self._result.calculation.geography
        people = people_in(calculation, RESIDENTS)
        if people is None:
            raise InputError(
                f"to rank per resident, the run needs an input `{RESIDENTS}`, in persons by region"
            )
        owners = calculation.regions
        if self._level != "region":
            owners = geography.at_level(self._level)[owners]
        totals = np.bincount(owners + 1, people, len(geography) + 1)[1:]
        residents = totals[[geography.position[code] for code in codes]]
        if not (residents > 0).all():
            lacking = tuple(code for code, count in zip(codes, residents, strict=True) if not count > 0)
            places = calculation.summarise(calculation.select_regions(lacking))
            raise InputError(
                f"`{RESIDENTS}` is zero or missing in {places}, so there is no rank per resident"
            )
        return residents.astype(float)
