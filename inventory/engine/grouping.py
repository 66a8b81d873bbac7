"""Sums over regions, sources, materials and months, in a fixed order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TypeAlias

import numpy as np
import pandas as pd

from inventory import limits
from inventory.errors import InputError, unknown
from inventory.model.areas import NO_AREA
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.months import ALL
from inventory.model.regions import NO_REGION
from inventory.model.runs import BurnedMass, Calculation, Source
from inventory.notices import notify

PARTS = ("scc", "category", "source", "material")
GROUPS = ("region", *PARTS, "month", "pollutant")

Labels: TypeAlias = tuple[Indices, Texts]  # each row's position among the distinct texts


@dataclass(frozen=True, eq=False)
class GroupedMass:
    """What a source burns, with a row for each place and pattern of shares that occur together.

    The arrays have the axes month, column and trial last, so that they multiply with factors as they are.
    """

    mass_kg: Floats  # [row, 1, 1, trial], before measures
    place: Indices  # [row]
    pattern: Indices  # [row]
    shares: Floats  # [pattern, material, month, trial], after measures

    def share_of(self, material: int) -> Floats:
        """[pattern, month, 1, trial]: the share of the mass that is burned as this material."""
        return self.shares[:, material, :, None]

    def for_each_row(self, by_pattern: Floats) -> Floats:
        return by_pattern[self.pattern] if len(by_pattern) > 1 else by_pattern

    def sum_by_place(self, by_row: Floats) -> Floats:
        return _sum_by(self.place, by_row)[1]


class Grouping:
    """Lays sums out as [place, part, month, column, trial].

    A place is a combination of the geographic groups, and a part one of SCC, category, source and material.
    """

    def __init__(
        self,
        calculation: Calculation,
        by: Sequence[str],
        selected: Mask,
        months: Sequence[int] = ALL,
        part: Mask | None = None,
    ) -> None:
        """`part` limits the selected regions to these of their pieces."""
        self.calculation = calculation
        self.months = np.array(months)
        self.by = group_names(calculation, by)
        self._selected = np.flatnonzero(selected)
        # With areas in the request, each row is a piece, and `_selected` has the region of each.
        self._pieces: Indices | None = None
        self._areas = [name for name in self.by if calculation.areas and name in calculation.areas.area_of]
        if self._areas or part is not None:
            self._pieces = np.flatnonzero(calculation.pieces.of(selected) & (True if part is None else part))
            self._selected = calculation.pieces.region[self._pieces]
        # A geography's own level named `category` keeps that name.
        self.levels = [
            n for n in self.by if n in ("region", *calculation.geography.level_names, *self._areas)
        ]
        self._place, self._place_regions = self._find_places()
        self._part_names = [name for name in PARTS if name in self.by and name not in self.levels]
        keys = [
            [tuple(_part_labels(s, m)[name] for name in self._part_names) for m in s.material_names]
            for s in calculation.sources
        ]
        self._parts = sorted({key for own in keys for key in own})
        # For each source: the materials, by position, that fall in each part.
        self.materials_by_part = [
            {
                self._parts.index(key): [at for at, its in enumerate(own) if its == key]
                for key in sorted(set(own))
            }
            for own in keys
        ]
        self.shape = (
            int(self._place.max(initial=-1)) + 1,
            len(self._parts),
            len(months) if "month" in self.by else 1,
        )

    def sum_regions(self, burned: BurnedMass) -> GroupedMass:
        """Add up each place's regions that have the same shares, and the months unless they are a group."""
        count = len(burned.shares)
        if self._pieces is None:
            patterns = burned.pattern[self._selected]
        else:
            patterns = burned.patterns_of(self.calculation.pieces)[self._pieces]
        pairs, mass = _sum_by(self._place * count + patterns, self._mass(burned))
        used, pattern = np.unique(pairs % count, return_inverse=True)
        shares = burned.shares[used].take(self.months - 1, axis=2)
        shares = shares if "month" in self.by else shares.sum(axis=2, keepdims=True)
        return GroupedMass(mass[:, None, None], pairs // count, pattern, shares)

    def blocks(self, cells: int) -> list[Indices]:
        """The selected regions in blocks of about this many cells, whose tables follow one another."""
        leading = list(takewhile(self.levels.__contains__, self.by))
        if not leading or self._areas or math.prod(self.shape) <= cells:
            return [self._selected]
        # Rows are sorted by the leading levels first, so a block may start only where one of those changes.
        keys = np.stack([self._place_regions[name] for name in leading])
        may_start = np.flatnonzero(np.diff(keys, prepend=NO_REGION - 1).any(axis=0))
        _, first = np.unique(may_start * math.prod(self.shape[1:]) // cells, return_index=True)
        order = np.argsort(self._place, kind="stable")
        return np.split(self._selected[order], np.searchsorted(self._place[order], may_start[first[1:]]))

    def zeros(self, columns: int, trials: int) -> Floats:
        """An empty table of sums."""
        if (rows := int(np.prod(self.shape)) * columns) > limits.RESULT_CELLS:
            raise InputError(
                f"the table would have {rows:,} rows, over the limit of {limits.RESULT_CELLS:,}; "
                "choose fewer groups, regions or pollutants"
            )
        return np.zeros((*self.shape, columns, trials))

    def present(self, burning: Sequence[BurnedMass], has_column: Sequence[Mask]) -> Mask:
        """[place, part, month, column]: some source with that column was calculated there."""
        present = np.zeros((*self.shape, len(has_column[0])), bool)
        for source, columns, parts in zip(burning, has_column, self.materials_by_part, strict=True):
            places = np.zeros(self.shape[0], bool)
            places[self._place[~np.isnan(source.mass_kg[self._selected, 0])]] = True
            for part in parts:
                present[:, part] |= places[:, None, None] & columns
        return present

    def labels(self, place: Indices, part: Indices) -> dict[str, Labels]:
        """The text of these cells in each group but month, and the names of their regions."""
        geography = self.calculation.geography
        labels = {}
        for name, regions in self._place_regions.items():
            distinct, position = np.unique(regions, return_inverse=True)
            if name in self._areas:
                labels[name] = labels[f"{name}_name"] = (
                    position[place],
                    self.calculation.pieces.names[distinct],
                )
                continue
            outside = distinct == NO_REGION
            labels[name] = position[place], np.where(outside, "", geography.codes[distinct])
            names = np.where(outside, f"(in no {name})", geography.names[distinct])
            same, distinct_names = pd.factorize(names)
            labels[f"{name}_name"] = same[position][place], distinct_names
        for column, name in enumerate(self._part_names):
            texts, position = np.unique([key[column] for key in self._parts], return_inverse=True)
            labels[name] = position[part], texts.astype(object)
        return labels

    def _mass(self, source: BurnedMass) -> Floats:
        if self._pieces is not None:
            return np.nan_to_num(self.calculation.pieces.split(source.mass_kg)[self._pieces])
        mass = (
            source.mass_kg if len(self._selected) == len(source.mass_kg) else source.mass_kg[self._selected]
        )
        return np.nan_to_num(mass) if np.isnan(mass[:, 0]).any() else mass

    def _find_places(self) -> tuple[Indices, dict[str, Indices]]:
        geography = self.calculation.geography
        leaves = self.calculation.regions[self._selected]
        areas = self.calculation.areas.areas if self.calculation.areas else ()

        def places(name: str) -> Indices:
            if name in self._areas:  # the rest comes last
                own = self.calculation.pieces.area_of[name][self._pieces]
                return np.where(own == NO_AREA, len(areas), own)
            return leaves if name == "region" else geography.at_level(name)[leaves]

        columns = {name: places(name) for name in self.levels}
        place = np.zeros(len(leaves), np.int64)
        first = place[:0]
        for name, regions in columns.items():
            if (regions == NO_REGION).any():
                notify(
                    f"Some regions lie in no {name}. They are shown together, with a blank {name}.",
                    code="no-parent-region",
                )
            keys = place * (len(geography) + len(areas) + 2) + regions + 1
            _, first, place = np.unique(keys, return_index=True, return_inverse=True)
        return place, {name: regions[first] for name, regions in columns.items()}


def group_names(calculation: Calculation, by: Sequence[str]) -> tuple[str, ...]:
    """The groups in their own spelling. `pollutant` is among them only if it was named."""
    known = {name.casefold(): name for name in (*calculation.levels, *GROUPS)}
    for name in by:
        if name.casefold() not in known:
            raise InputError(unknown("group", name, known.values()))
    return tuple(dict.fromkeys(known[name.casefold()] for name in by))


def level_name(calculation: Calculation, level: str | None) -> str:
    """A level of the geography or the areas, in its own spelling. No level means the smallest regions."""
    known = {name.casefold(): name for name in ("region", *calculation.levels) if name}
    if level and level.casefold() not in known:
        raise InputError(unknown("level", level, known.values()))
    return known[(level or "region").casefold()]


def _part_labels(source: Source, material: str) -> dict[str, str]:
    return {"scc": source.scc, "category": source.category, "source": source.name, "material": material}


def _sum_by(keys: Indices, values: Floats) -> tuple[Indices, Floats]:
    """The distinct keys in order, and the sum of each one's rows."""
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys, kind="stable")
        keys, values = keys[order], values[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[starts], values if len(starts) == len(keys) else np.add.reduceat(values, starts)
