"""Builds a geography from a flat table, in which each level has a column of codes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError, Problems, counted, listing
from inventory.model.regions import Geography
from inventory.notices import notify


class LevelColumn(NamedTuple):
    level: str
    heading: str
    codes: Sequence[str]
    names: Sequence[str]


@dataclass(eq=False)
class _Region:
    code: str
    name: str
    level: str
    parent: "_Region | None"
    row: int
    also_levels: list[str] = field(default_factory=list)
    alias: str = ""

    def __str__(self) -> str:
        return f"the {self.level} `{self.code}`"


def geography_from_levels(columns: Sequence[LevelColumn], rows: Sequence[int], origin: str) -> Geography:
    """`columns` run from the top level down. A blank cell means that the row skips that level."""
    regions = _read_regions(columns, rows, origin)
    if not regions:
        raise InputError(f"{origin}: it has no regions")
    _report_blanks(columns, rows, origin)
    regions = _merge_own_parents(regions)
    _make_codes_distinct(regions, origin)
    geography = Geography.build(
        [region.code for region in regions],
        [region.name for region in regions],
        [region.parent.code if region.parent else "" for region in regions],
        [region.level for region in regions],
        aliases=[region.alias for region in regions],
    )
    return with_also_levels(geography, {region.code: ",".join(region.also_levels) for region in regions})


def with_also_levels(geography: Geography, by_code: Mapping[str, str]) -> Geography:
    if not any(by_code.values()):
        return geography
    return replace(geography, also_levels=np.array([by_code.get(c, "") for c in geography.codes], object))


def _read_regions(columns: Sequence[LevelColumn], rows: Sequence[int], origin: str) -> list[_Region]:
    """Each distinct code of each level, from the top level down."""
    problems = Problems(origin)
    parents: list[_Region | None] = [None] * len(rows)
    regions: list[_Region] = []
    for column in columns:
        by_code: dict[str, _Region] = {}
        for at, code in enumerate(column.codes):
            if not code:
                continue
            if code not in by_code:
                by_code[code] = _Region(code, column.names[at] or code, column.level, parents[at], rows[at])
            region = by_code[code]
            if region.parent is not parents[at]:
                problems.add(
                    f"{region} has two parents: {parents[at] or 'none'} here, and {region.parent or 'none'} "
                    f"in row {region.row}; `{column.heading}` needs a different code for each region",
                    row=rows[at],
                )
            parents[at] = region
        regions += by_code.values()
    problems.raise_if_any()
    return regions


def _report_blanks(columns: Sequence[LevelColumn], rows: Sequence[int], origin: str) -> None:
    for column in columns:
        if blank := [row for row, code in zip(rows, column.codes, strict=True) if not code]:
            notify(
                f"{origin}: `{column.heading}` is blank in {counted(len(blank), 'row')} "
                f"({listing(blank, 5)}), so no {column.level} is read there.",
                code="level-blank",
            )


def _merge_own_parents(regions: list[_Region]) -> list[_Region]:
    """A region whose only part has the same code is one region at two levels, as a metro is."""
    parts = Counter(region.parent for region in regions)
    merged = set()
    for region in regions:
        if (parent := region.parent) and parent.code == region.code and parts[parent] == 1:
            region.parent, region.also_levels = parent.parent, [*parent.also_levels, parent.level]
            merged.add(parent)
    return [region for region in regions if region not in merged]


def _make_codes_distinct(regions: list[_Region], origin: str) -> None:
    """Where different regions share a code, the lowest keeps it, since activity tables are about those."""
    lowest = {region.code: region for region in regions}
    recoded = [region for region in regions if lowest[region.code] is not region]
    for region in recoded:
        region.alias, region.code = region.code, f"{region.level}:{region.code}"
    if recoded:
        notify(
            f"{origin}: some codes stand for different regions at different levels. Such a code alone means "
            f"the lowest of them. Write the others as {listing((f'`{r.code}`' for r in recoded), 5)}.",
            code="code-shared",
        )
