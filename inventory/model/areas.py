"""Plan areas, cities and basins, which cut across regions. Each region is split into pieces."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from inventory.errors import InputError, listing
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.regions import Geography

REST = "(rest)"  # what lies in no area of a level
NO_AREA = -1
ROUNDING = 1e-9


class Area(NamedTuple):
    level: str
    name: str


@dataclass(frozen=True, eq=False)
class Pieces:
    """The pieces of a run's regions, in the regions' order. Without areas, each region is one piece."""

    region: Indices  # [piece]: its position among the run's regions
    share: Floats  # [piece]: its share of that region's burning
    areas: tuple[Area, ...] = ()  # no two have the same name
    area_of: Mapping[str, Indices] = field(default_factory=dict)  # by level, [piece]: its area, or NO_AREA

    @classmethod
    def with_rests(
        cls, count: int, region: Indices, share: Floats, areas: Sequence[Area], area_of: Mapping[str, Indices]
    ) -> "Pieces":
        """These pieces, and one more for what is left of each of `count` regions."""
        left = 1 - np.bincount(region, share, count)
        rests = np.flatnonzero(left > ROUNDING)
        order = np.argsort(every := np.append(region, rests), kind="stable")
        levels = {
            level: np.append(own, np.full(len(rests), NO_AREA))[order] for level, own in area_of.items()
        }
        return cls(
            every[order], np.append(share, left[rests]).astype(np.float64)[order], tuple(areas), levels
        )

    def moved(self, new_position: Indices, count: int) -> "Pieces":
        """The same split for another run. `new_position` gives each region's place there, or -1."""
        kept = new_position[self.region] >= 0
        levels = {level: own[kept] for level, own in self.area_of.items()}
        return Pieces.with_rests(count, new_position[self.region[kept]], self.share[kept], self.areas, levels)

    def of(self, by_region: Any) -> Any:
        """Each piece's value of something that holds throughout its region."""
        return by_region[self.region] if self.areas else by_region

    def split(self, by_region: Floats) -> Floats:
        """Each piece's part of its region's total. The regions are the first axis."""
        return (by_region[self.region].T * self.share).T if self.areas else by_region

    def shares_of(self, pieces: Mask | Floats) -> Floats:
        """[region]: how much of it these pieces make up."""
        shares = np.bincount(self.region, self.share * pieces)
        return np.where(shares > 1 - ROUNDING, 1.0, shares)

    def labels(self, level: str) -> Texts:
        """[piece]: the name of its area at a level."""
        return self.names[self.area_of[level]]

    @cached_property
    def names(self) -> Texts:
        """Each area's name, and then REST, which NO_AREA picks."""
        return np.array([*(area.name for area in self.areas), REST], object)

    @cached_property
    def members(self) -> dict[str, Indices]:
        """The pieces of each area, by its name."""
        members: dict[str, Indices] = {}
        for level, own in self.area_of.items():
            order = np.argsort(own, kind="stable")
            edges = np.searchsorted(own[order], np.arange(len(self.areas) + 1))
            at_level = (at for at, area in enumerate(self.areas) if area.level == level)
            members |= {self.areas[at].name: order[edges[at] : edges[at + 1]] for at in at_level}
        return members

    def find(self, text: str, geography: Geography, scope: Mask, heading: str = "") -> str | None:
        """The area that a text names, as `Hamilton` or `city:Hamilton`. A `heading` may settle a doubt."""
        if not (area := self._by_key.get(area_key(text))):
            return None
        if area_key(text) != area_key(area.name) or area_key(heading) == area_key(area.level):
            return area.name
        if not (namesakes := [at for at in geography.candidates(text, scope) if scope[at]]):
            return area.name
        if geography.level_in(heading):
            return None
        raise InputError(
            f"`{text}` names both an area and {listing(map(geography.label, namesakes))}; write "
            f"{area.level}:{area.name} for the area, or the region's code"
        )

    @cached_property
    def _by_key(self) -> dict[str, Area]:
        return {area_key(text): area for area in self.areas for text in (":".join(area), area.name)}


def area_key(text: str) -> str:
    """Case, spaces and full stops do not count, except the point in a number such as 1.2."""
    return re.sub(r"\s|\.(?!\d)", "", unicodedata.normalize("NFKC", text).casefold())
