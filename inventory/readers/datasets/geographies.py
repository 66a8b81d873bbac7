"""A user's geography: a table of regions, each with its name, parent and level."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from inventory.errors import InputError, Problems, listing
from inventory.model.arrays import Texts
from inventory.model.regions import Geography
from inventory.notices import notify
from inventory.readers.datasets.fields import every_spelling, find_columns, texts
from inventory.readers.tables import Table, read_table
from inventory.readers.us.counties import us_counties

__all__ = ["read_geography", "us_counties"]

_SPELLINGS = {
    "region": ("region_code", "code", "region_id", "id", "fips", "geoid"),
    "name": ("region_name",),
    "parent": ("parent_code", "parent_id", "parent_region"),
    "level": (),
    "alias": (),
}
_LEAF_LEVEL = "region"
# A level becomes a column of results, beside these.
_RESERVED = {"scc", "source", "material", "month", "pollutant", "emissions", "burned", "unit", "year"}
_TOTALS = {"total", "totals", "grand total"}
_FLOAT_CODE = re.compile(r"\d+[.,]0+")


def read_geography(
    path: Path, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Geography:
    table = read_table(
        path, expect=every_spelling(_SPELLINGS), sheet=sheet, encoding=encoding, decimal=decimal
    )
    columns = find_columns(table, _SPELLINGS, required=["region"])
    problems = Problems(table.origin)
    table = _distinct_regions(table, columns, problems)
    codes = _codes(table, columns["region"])
    names = [name or code for name, code in zip(texts(table, columns.get("name")), codes, strict=True)]
    parents = _parents(table, texts(table, columns.get("parent")), codes, names, problems)
    levels = _levels(table, columns.get("level"), problems)
    with problems.catching():
        if not codes:
            raise InputError("it has no regions")
        geography = Geography.build(codes, names, parents, levels, aliases=texts(table, columns.get("alias")))
    problems.raise_if_any()
    return _with_every_level_named(geography, table.origin)


def _codes(table: Table, column: str) -> list[str]:
    codes = texts(table, column)
    # Only when all have it is `.0` the mark of a column saved as floats, and not part of a code like 2.0.
    if all(_FLOAT_CODE.fullmatch(code) for code in codes if code):
        return [code.rstrip("0")[:-1] for code in codes]
    return codes


def _distinct_regions(table: Table, columns: dict[str, str], problems: Problems) -> Table:
    """The table without totals rows, blank codes and repeats."""
    codes = _codes(table, columns["region"])
    distinct = set(codes)
    if len(distinct) == len(codes) and "" not in distinct and _TOTALS.isdisjoint(map(str.lower, codes)):
        return table
    names, parents = texts(table, columns.get("name")), set(texts(table, columns.get("parent")))
    first_row: dict[str, int] = {}
    for code, name, row in zip(codes, names, table.rows.tolist(), strict=True):
        if (code or name).lower() in _TOTALS and not (code and code in parents):
            notify(f"Row {row} of {table.origin} is a totals row, and is not counted as a region.")
        elif not code:
            problems.add("the region's code is blank", row=row)
        elif first_row.setdefault(code, row) != row:
            problems.add(f"the region `{code}` is also in row {first_row[code]}", row=row)
    return table.take(np.isin(table.rows, list(first_row.values())))


def _parents(
    table: Table, written: list[str], codes: list[str], names: list[str], problems: Problems
) -> list[str]:
    """Each parent's code, also where it is given by name or has lost its leading zeros."""
    inexact = set(written).difference(codes, [""])
    if not inexact:
        return written
    spelled: dict[str, list[str]] = defaultdict(list)
    for code in codes:
        spelled[_loosely(code)].append(code)
    named: dict[str, list[str]] = defaultdict(list)
    for code, name in zip(codes, names, strict=True):
        named[name.casefold()].append(code)

    parents = list(written)
    for at, parent in enumerate(written):
        if parent not in inexact:
            continue
        found = spelled.get(_loosely(parent)) or named.get(parent.casefold(), [])
        found = [code for code in found if code != codes[at]]
        parents[at] = found[0] if len(found) == 1 else ""
        if len(found) > 1:
            problems.add(f"the parent `{parent}` could be {listing(found)}", row=table.rows[at])
        elif not found and parent.upper() not in ("NA", "N/A", "NULL", "NONE", "NAN", "-"):
            problems.add(f"unknown parent `{parent}`; give it a row of its own", row=table.rows[at])
    return parents


def _loosely(code: str) -> str:
    digits = code.rstrip("0")[:-1] if _FLOAT_CODE.fullmatch(code) else code
    return digits.lstrip("0") if digits.isdigit() else code.casefold()


def _levels(table: Table, column: str | None, problems: Problems) -> list[str]:
    written = texts(table, column)
    level_of = {text: text.lower() for text in set(written)}
    for text, level in level_of.items():
        if level in _RESERVED or "," in level:
            why = "has a comma" if "," in level else "is also the name of a column in results"
            problems.add(f"the level `{text}` {why}; rename it", row=table.rows[written.index(text)])
    return [level_of[text] for text in written]


def _with_every_level_named(geography: Geography, origin: str) -> Geography:
    levels: Texts = geography.levels.copy()
    if ((levels == _LEAF_LEVEL) & ~geography.is_leaf).any():
        levels[levels == _LEAF_LEVEL] = "parent_region"
        notify(
            f"{origin}: the level `region` is named `parent_region`, since `region` means the smallest areas."
        )
    blank = levels == ""
    for depth in np.unique(geography.depths[blank]):
        peers = geography.depths == depth
        stated = set(levels[peers & ~blank])
        by_position = np.where(geography.is_leaf[peers & blank], _LEAF_LEVEL, f"level{depth + 1}")
        levels[peers & blank] = stated.pop() if len(stated) == 1 else by_position.tolist()
    named = replace(geography, levels=levels)
    named.__dict__["position"] = geography.position  # slow to make again
    return named
