"""Finds the fewest regions in which a ban cuts a pollutant by a given share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.grouping import level_name
from inventory.engine.mass_burned import burn
from inventory.engine.measures.fixed_collections import FixedCollections
from inventory.engine.measures.people import RESIDENTS, people_in
from inventory.engine.results.comparison import comparison_table
from inventory.engine.results.view import View
from inventory.errors import InputError, counted, listing, located, unknown
from inventory.model.areas import REST
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Estimate
from inventory.model.measures import AMOUNTS, Measure
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify

RANKINGS = ("avoided", "per-resident")
_ROUNDING = 1e-9
_MOST_TRIED_IN_FULL = 10  # regions; the number of choices doubles with each


@dataclass(frozen=True, eq=False)
class Target:
    """The regions that reach a cut, and the ban to put on them."""

    regions: pd.DataFrame  # `region, avoided, cumulative_percent, unit, region_name`, best first
    curve: pd.DataFrame  # the same columns, going on through every region where a ban would help
    existing_percent: float  # the cut from the baseline before any region is added
    ban: dict[str, Any] | None  # for `Run.with_measures`; None if the cut is reached already


def find_target(
    view: View, cut: str | float, *, compliance: str | float | None, rank: str, level: str | None
) -> Target:
    """The cut is a share of the emissions in view: the baseline's, or else the run's own."""
    with located("cut"):
        wanted = 100 * units.parse_share(cut)
        if not wanted:
            raise InputError("give a cut above 0 %")
    with located("compliance"):
        complying = units.parse_share(AMOUNTS["ban"]["compliance"] or 0 if compliance is None else compliance)
    if rank not in RANKINGS:
        raise InputError(unknown("ranking", rank, RANKINGS))
    search = _Search(view, complying, level)
    start, already = search.start()

    needed = start * (wanted - _ROUNDING) / 100 - already
    curve, barred, is_best = search.curve(rank, needed)
    curve.insert(2, "cumulative_percent", 100 * (already + curve["avoided"].cumsum()) / start)

    if view.season:
        curve.insert(4, "months", view.season)

    cuts = np.array([100 * already / start, *curve["cumulative_percent"]])
    remarks = []
    if barred:
        places = listing(map(view.calculation.geography.label_of, barred), 5)
        remarks.append(f"A ban in {places} is left out, as less would then burn than the `mass` collected")
    if not is_best:
        remarks.append(
            "The regions share that mass and were tried in order of rank, so another choice may do better"
        )
    if not (reached := cuts >= wanted - _ROUNDING).any():
        # Rounded down, so that the figure which is offered can be reached.
        most = math.floor(10 * cuts.max() + _ROUNDING) / 10
        verdict = "cannot be reached" if is_best else "was not reached"
        refusal = (
            f"a cut of {wanted:g}% {verdict} at {100 * complying:g}% compliance: the most "
            f"{'is' if is_best else 'found is'} {most:g}%, with a ban in "
            f"{counted(int(cuts.argmax()), 'region')}"
        )
        raise InputError(". ".join([refusal, *remarks]))
    if remarks:
        notify(". ".join(remarks) + ".", code="ban-leaves-too-little")
    chosen = curve.iloc[: int(reached.argmax())]
    if chosen.empty:
        notify(
            f"The existing measures already cut {cuts[0]:.1f}%, so no further ban is needed.",
            code="target-already-met",
        )
    return Target(chosen, curve, float(cuts[0]), search.recipe_entry(chosen["region"].tolist()))


def _best_choice(fixed: FixedCollections, places: list[int], needed_kg: float) -> tuple[int, ...]:
    """The fewest places that avoid enough, or else those that avoid the most."""
    best: tuple[int, ...] = ()
    most = 0.0
    for count in range(1, len(places) + 1):
        if most >= needed_kg:
            break
        for choice in combinations(places, count):
            if (kg := fixed.avoided(choice).sum()) > most * (1 + _ROUNDING):
                best, most = choice, kg
    return best


class _Search:
    """Tries a ban on the engine, on top of the run's own measures."""

    def __init__(self, view: View, compliance: float, level: str | None) -> None:
        calculation = view.calculation
        self._view = view
        self._compliance = compliance
        # In a run that is narrowed to some sources, the ban is on those alone.
        self._sources = tuple(s.name for s in calculation.sources) if calculation.hidden_sources else ()
        self._level = level_name(calculation, level)

    def start(self) -> tuple[float, float]:
        """The emissions that the cut is a share of, and how much of them the run avoids already."""
        total = comparison_table(replace(self._view, against=self._view.against or self._view)).frame
        if total.empty or total["change"].isna().any() or not total["baseline"].item() > 0:
            raise InputError(
                f"the emissions of {self._view.named[0]} there are zero or unknown, so none can be cut"
            )
        return float(total["baseline"].item()), 0 - float(total["change"].item())

    def curve(self, rank: str, needed: float) -> tuple[pd.DataFrame, tuple[str, ...], bool]:
        """What a ban avoids in one region after another, best first.

        Also gives the regions that a fixed collection ruled out before `needed` was avoided, and whether it
        is certain that no other choice would do better.
        """
        table = self._avoided_without_fixed_masses()
        codes = table["region"].tolist()
        per = self._residents(codes) if rank == "per-resident" else 1.0
        if not any("mass" in measure.amounts for measure in self._view.calculation.measures):
            order = np.argsort(-table["avoided"].to_numpy() / per, kind="stable")
            return table.iloc[order].reset_index(drop=True), (), True

        kg_per_unit = self._view.kg_per_unit()
        unhindered_kg, needed_kg = table["avoided"].to_numpy() * kg_per_unit, needed * kg_per_unit
        fixed = self._fixed_collections(codes, unhindered_kg)
        alone = fixed.avoided(range(len(codes)), in_turn=False)
        order = np.argsort(-np.where(np.isnan(alone), unhindered_kg, alone) / per, kind="stable")
        kg = fixed.avoided(order.tolist())
        possible = order[alone[order] > 0].tolist()
        is_small = len(possible) <= _MOST_TRIED_IN_FULL
        if fixed.is_shared and is_small and (rank == "avoided" or np.nansum(kg) < needed_kg):
            first = _best_choice(fixed, possible, needed_kg)
            order = np.array([*first, *(place for place in order if place not in first)], np.int64)
            kg = fixed.avoided(order.tolist())
        barred = order[np.isnan(kg) & (np.nancumsum(kg) < needed_kg)]
        is_best = is_small or not (alone[barred] > 0).any()
        curve = table.iloc[order].assign(avoided=kg / kg_per_unit)[kg > 0].reset_index(drop=True)
        return curve, tuple(codes[place] for place in barred), is_best

    def _avoided_without_fixed_masses(self) -> pd.DataFrame:
        """What a ban would avoid in each region where it avoids anything."""
        measures = [m for m in self._view.calculation.measures if "mass" not in m.amounts]
        with collect_notices():
            before, after = self._under(measures), self._under([*measures, self._ban()])
            change = comparison_table(replace(after, against=before).grouped(self._level)).frame
        table = pd.DataFrame(
            {
                "region": change[self._level].astype(str),
                "avoided": 0 - change["change"],
                "unit": self._view.unit,
                "region_name": change[f"{self._level}_name"].astype(str),
            }
        )
        table = table[(table["avoided"] > 0) & ~table["region"].isin(["", REST])]
        self._refuse_partial_regions(table["region"].tolist())
        return table

    def _fixed_collections(self, codes: list[str], avoided_kg: Floats) -> FixedCollections:
        return FixedCollections(self._view, self._ban(), self._places(codes), avoided_kg)

    def _places(self, codes: list[str]) -> Indices:
        """For each piece of the run's regions, which of these regions or areas holds it, or -1."""
        calculation, geography = self._view.calculation, self._view.calculation.geography
        if self._level in calculation.pieces.area_of:
            holders = calculation.pieces.labels(self._level)
        else:
            regions = calculation.pieces.of(calculation.regions)
            owners = regions if self._level == "region" else geography.at_level(self._level)[regions]
            holders = np.append(geography.codes, "")[owners]
        return np.asarray(
            pd.Index(codes, dtype=object).get_indexer(pd.Index(holders, dtype=object)), np.int64
        )

    def recipe_entry(self, codes: list[str]) -> dict[str, Any] | None:
        if not codes:
            return None
        is_area = self._level in self._view.calculation.pieces.area_of
        names = [f"{self._level}:{name}" for name in codes] if is_area else codes
        entry = {"kind": "ban", "regions": names, "compliance": f"{100 * self._compliance:.10g} %"}
        return entry | {"sources": list(self._sources)} if self._sources else entry

    def _ban(self) -> Measure:
        amounts = {key: Estimate(default) for key, default in AMOUNTS["ban"].items() if default is not None}
        return Measure(0, "ban", amounts | {"compliance": Estimate(self._compliance)}, (), self._sources)

    def _under(self, measures: Sequence[Measure]) -> View:
        calculation = replace(self._view.calculation, measures=tuple(measures))
        return replace(self._view, result=Result(calculation, burn(calculation)), against=None)

    def _refuse_partial_regions(self, codes: list[str]) -> None:
        """Refuse to choose among regions that lie only partly in view.

        A ban on a whole state cannot answer a question about one of its counties."""
        calculation, area = self._view.calculation, self._view.chosen_pieces
        if self._level not in calculation.pieces.area_of:
            area = calculation.pieces.of(self._view.chosen)
        if codes and self._level != "region" and ((self._places(codes) >= 0) & ~area).any():
            raise InputError(
                f"the regions asked for are only a part of a {self._level}; choose a lower level"
            )

    def _residents(self, codes: list[str]) -> Floats:
        calculation = self._view.calculation
        people = people_in(calculation, RESIDENTS)
        if people is None:
            raise InputError(
                f"to rank per resident, the run needs an input `{RESIDENTS}`, in persons by region"
            )
        residents = np.bincount(self._places(codes) + 1, calculation.pieces.split(people), len(codes) + 1)[1:]
        if not (residents > 0).all():
            lacking = tuple(code for code, count in zip(codes, residents, strict=True) if not count > 0)
            places = calculation.summarise(calculation.select_regions(lacking))
            raise InputError(
                f"`{RESIDENTS}` is zero or missing in {places}, so there is no rank per resident"
            )
        return residents.astype(float)
