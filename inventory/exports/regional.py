"""A run or a comparison as arrays with one row per place, for files and maps that have shapes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inventory.engine.comparison import compare_results
from inventory.engine.totals import emission_table
from inventory.errors import InputError, listing, unknown
from inventory.exports.shapes import Shapes, as_array, region_shapes
from inventory.model.arrays import Indices, Mask, Texts
from inventory.model.boundaries import Boundaries
from inventory.model.regions import Geography
from inventory.model.runs import Calculation, Result
from inventory.notices import notify

_VALUES = ("emissions", "coverage", "baseline", "scenario", "change", "change_percent", "note")


@dataclass(frozen=True, eq=False)
class RegionalTable:
    """Places are the chosen regions or their ancestors at one level. A skipped region is a place too."""

    geography: Geography
    leaves: Mask  # over the geography: the regions that the places are made of
    codes: Texts
    names: Texts
    place_of: Indices  # [the run's region]: its place, or -1 if it was not chosen
    pollutants: tuple[str, ...]
    unit: str
    values: Mapping[str, NDArray[Any]]  # [place, pollutant] or [place, pollutant, month]; NaN where unknown

    def label(self, place: int) -> str:
        code, name = self.codes[place], self.names[place]
        return str(name if code in ("", name) else f"{name} ({code})")

    def labels(self, places: Mask) -> str:
        return listing(map(self.label, np.flatnonzero(places).tolist()))

    def shapes(self, boundaries: Boundaries) -> Shapes:
        """Each place's shape, or None."""
        found = region_shapes(self.geography, boundaries, self.codes, self.leaves)
        lacking = self.leaves & ~self.geography.within(
            self.geography.position[code]
            for code in (*boundaries.regions, *(set(self.codes) - set(found)))
            if code in self.geography.position
        )
        if lacking.any():
            notify(
                f"These have no shape, so they count in a larger region's values but not in its outline: "
                f"{self.geography.summarise(lacking)}."
            )
        return as_array(map(found.get, self.codes))

    def report_shapeless(self, shapeless: Mask, consequence: str) -> None:
        """Say which places have no shape, and what they emit."""
        if not shapeless.any():
            return
        column = "emissions" if "emissions" in self.values else "change"
        masses = self.values[column][shapeless]
        masses = masses.sum(axis=2) if masses.ndim == 3 else masses
        totals = (
            f"{code} {'unknown' if np.isnan(own).all() else format(np.nansum(own), ',.6g')}"
            for code, own in zip(self.pollutants, masses.T, strict=True)
        )
        notify(
            f"Regions without a shape ({shapeless.sum():,}) {consequence}: {self.labels(shapeless)}. "
            f"Their {column} in {self.unit}: {listing(totals, 6)}."
        )


def regional_table(
    result: Result,
    *,
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    level: str | None = None,
    against: Result | None = None,
    monthly: bool = False,
) -> RegionalTable:
    calculation = result.calculation
    geography = calculation.geography
    group = _group(geography, level)
    by = [group, "month"] if monthly else [group]
    unit = unit or (against or result).calculation.unit
    if against is None:
        table = emission_table(result, by=by, regions=regions, pollutants=pollutants, unit=unit)
    else:
        table = compare_results(against, result, by=by, regions=regions, pollutants=pollutants, unit=unit)
    if table.empty:
        raise InputError("the run has no emissions for these regions and pollutants")

    chosen = _chosen(calculation, regions)
    leaves = np.isin(np.arange(len(geography)), calculation.regions[chosen])
    if against is not None:
        other = against.calculation
        theirs = other.geography.codes[other.regions[_chosen(other, regions)]]
        leaves |= pd.Index(geography.codes).isin(theirs) & geography.is_leaf
    ancestors = calculation.regions if group == "region" else geography.at_level(group)[calculation.regions]
    ancestor_codes = np.append(geography.codes, "")[ancestors]

    named = table.drop_duplicates(group)
    names = {geography.codes[index]: geography.names[index] for index in ancestors[chosen] if index >= 0}
    names |= dict(zip(named[group], named[f"{group}_name"], strict=True))
    codes = pd.Index(sorted(names))
    found = pd.Index(list(table["pollutant"].unique()))
    cells = [_positions(codes, table[group]), _positions(found, table["pollutant"])]
    cells += [table["month"].to_numpy() - 1] if monthly else []
    values = {}
    for column in filter(table.columns.__contains__, _VALUES):
        blank, kind = (None, object) if column == "note" else (np.nan, float)
        values[column] = np.full((len(codes), len(found), 12)[: len(cells)], blank, kind)
        values[column][tuple(cells)] = table[column].to_numpy()
    return RegionalTable(
        geography,
        leaves,
        codes.to_numpy(object),
        np.array([names[code] for code in codes], dtype=object),
        np.where(chosen, codes.get_indexer(pd.Index(ancestor_codes)), -1),
        tuple(found),
        unit,
        values,
    )


def pollutant_name(code: str, result: Result, against: Result | None = None) -> str:
    known = {**(against or result).calculation.pollutants, **result.calculation.pollutants}
    return known[code].name if code in known else code


def _group(geography: Geography, level: str | None) -> str:
    known = {name.casefold(): name for name in (*geography.level_names, "region") if name}
    if level is not None and level.casefold() not in known:
        raise InputError(unknown("level", level, known.values()))
    return "region" if level is None else known[level.casefold()]


def _chosen(calculation: Calculation, regions: Sequence[str]) -> Mask:
    """The names were checked with the table. In a comparison, one side may lack some of them."""
    chosen = np.full(len(calculation.regions), not regions)
    for name in regions:
        with suppress(InputError):
            chosen |= calculation.select_regions((name,))
    return chosen


def _positions(index: pd.Index, labels: pd.Series) -> Indices:
    distinct = pd.Categorical(labels)
    return np.asarray(index.get_indexer(distinct.categories)[distinct.codes])
