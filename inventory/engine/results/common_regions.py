"""Regions that several runs can share, though counties were renamed, merged or split between their years."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.engine.results.table import ResultTable
from inventory.errors import listing
from inventory.model.arrays import Mask, Texts
from inventory.model.regions import Geography
from inventory.model.runs import Calculation
from inventory.notices import notify


class CommonRegions:
    """Joins the regions of each code change into one area that is the same ground in every run.

    Emissions are only ever added up, never shared out. So a merged county takes its new code, a split one
    keeps its old code, and counties that were all redrawn take the code of their state.
    """

    def __init__(self, calculations: Sequence[Calculation]) -> None:
        self._code: dict[str, str] = {}  # of the joined area, by the code of each of its regions
        self._name: dict[str, str] = {}  # by the joined area's code
        geographies = [
            calculation.geography for calculation in sorted(calculations, key=lambda each: -each.year)
        ]
        if len({c.year for c in calculations}) > 1 and all(g.successions for g in geographies):
            for members in _changed_areas(geographies):
                if all(_covers_all_or_none(calculation, members) for calculation in calculations):
                    code, name = _code_and_name(members, geographies)
                    self._code |= dict.fromkeys(sorted(members), code)
                    self._name[code] = name

    def codes(self, calculation: Calculation) -> Texts:
        """The common code of each of the run's regions."""
        own = calculation.geography.codes[calculation.regions]
        return np.array([self._code.get(code, code) for code in own], object) if self._code else own

    def note_other_ground(self, chosen: Sequence[tuple[Calculation, Mask]], *, by_region: bool) -> None:
        """For runs that are not joined: warn of a code that both have, but for different ground."""
        in_both = set.intersection(*(set(c.geography.codes[c.regions[own]]) for c, own in chosen))
        for code in sorted(in_both.intersection(self._code)):
            if by_region or any(((self.codes(c) == self._code[code]) & ~own).any() for c, own in chosen):
                members = self._members(self._code[code])
                notify(
                    f"The regions {listing(members, 4)} were joined between these years, so the change in "
                    f"{code} is not for the same ground. `inventory compare` counts them together.",
                    code="regions-not-joined",
                )

    def widened(self, chosen: Sequence[tuple[Calculation, Mask]]) -> list[Mask]:
        """Each run's chosen regions, with the rest of every joined area that any run's choice touches."""
        if not self._code:
            return [own for _, own in chosen]
        touched = [code for c, own in chosen for code in self.codes(c)[own] if code in self._name]
        widened = []
        for calculation, own in chosen:
            codes = self.codes(calculation)
            added = np.isin(codes, touched) & ~own
            self._note(codes[added])
            widened.append(own | added)
        return widened

    def joined(self, found: ResultTable) -> ResultTable:
        """A table of emissions with one row for each joined area."""
        places = [name for name in found.places if self._code and found.frame[name].isin(self._code).any()]
        if not places:
            return found
        table, groups = self.recoded(found), found.groups
        self._note(code for name in places for code in table[name].unique() if code in self._name)
        repeated = table.duplicated(groups, keep=False)
        parts = table[repeated].groupby(groups, observed=True)
        table.loc[repeated, found.value] = parts[found.value].transform("sum", skipna=False)
        if "coverage" in table:
            table.loc[repeated, "coverage"] = parts["coverage"].transform("min")
        table = table.drop_duplicates(groups).sort_values(groups[0], kind="stable", ignore_index=True)
        return replace(found, frame=table)

    def recoded(self, found: ResultTable) -> pd.DataFrame:
        """The same rows, under the codes and names of the joined areas."""
        table = found.frame
        for name in found.places if self._code else ():
            codes, names = (table[column].astype("str") for column in (name, f"{name}_name"))
            area = codes.map(self._code)
            table = table.assign(
                **{
                    name: codes.where(area.isna(), area),
                    f"{name}_name": names.where(area.isna(), area.map(self._name)),
                }
            )
        return table

    def _members(self, area: str) -> list[str]:
        return [code for code, joined in self._code.items() if joined == area]

    def _note(self, areas: Iterable[str]) -> None:
        for area in sorted(set(areas)):
            members = self._members(area)
            notify(
                f"The regions {listing(members, 4)} changed between these years, so they are counted "
                f"together as {self._name[area]} ({area}).",
                code="regions-joined",
            )


def _changed_areas(geographies: Sequence[Geography]) -> list[set[str]]:
    """The codes that each change links together."""
    leaves = [set(geography.codes[geography.is_leaf]) for geography in geographies]
    changed = set.union(*leaves) - set.intersection(*leaves)
    links = [{s.retired, s.region} for g in geographies for s in g.successions if s.retired in changed]
    areas: list[set[str]] = []
    for link in (*links, *_redrawn(geographies, changed.difference(*links))):
        touching = [area for area in areas if area & link]
        areas = [area for area in areas if not area & link] + [link.union(*touching)]
    return areas


def _redrawn(geographies: Sequence[Geography], unlinked: set[str]) -> Iterator[set[str]]:
    """The regions of each parent that keeps none of them, such as Connecticut in 2022."""
    parents = {g.codes[g.parents[g.position[code]]] for g in geographies for code in unlinked & {*g.position}}
    for parent in sorted(parents):
        children = [set(g.codes[g.parents == g.position.get(parent, len(g))]) for g in geographies]
        if all(children) and set.union(*children) <= unlinked:
            yield set.union(*children)


def _covers_all_or_none(calculation: Calculation, members: set[str]) -> bool:
    position = calculation.geography.position
    return len({bool(calculation.scope[position[code]]) for code in members if code in position}) == 1


def _code_and_name(members: set[str], geographies: Sequence[Geography]) -> tuple[str, str]:
    """Those of the latest region that is the whole area, or else those of the regions' parent."""
    found = [(g, [g.position[code] for code in sorted(members) if code in g.position]) for g in geographies]
    for geography, regions in found:
        if len(regions) == 1:
            return geography.codes[regions[0]], geography.names[regions[0]]
    geography, regions = found[0]
    parent = geography.parents[regions[0]]
    if np.count_nonzero(geography.parents == parent) == len(regions):
        return geography.codes[parent], geography.names[parent]
    return "+".join(geography.codes[regions]), " and ".join(geography.names[regions])
