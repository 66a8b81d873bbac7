"""A user's geography: a table that gives each region's parent, or one with a column for each level."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from inventory.errors import InputError, Problems, listing, unknown
from inventory.model.arrays import Texts
from inventory.model.regions import Geography
from inventory.notices import notify
from inventory.readers.datasets.fields import every_spelling, find_columns, texts, without_totals
from inventory.readers.datasets.level_columns import LevelColumn, geography_from_levels, with_also_levels
from inventory.readers.datasets.region_columns import REGION_COLUMNS
from inventory.readers.tables import Frame, Table, TableSource, read_table
from inventory.readers.us.counties import us_counties
from inventory.readers.world import COUNTRY_PREFIX

__all__ = ["place_within", "read_geography", "us_counties"]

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
    path: TableSource,
    *,
    levels: Mapping[str, str] | None = None,
    name_column: str | Mapping[str, str] | None = None,
    **table_options: Any,
) -> Geography:
    """`levels` gives each level's column, from the top down. Without it, each row names its own parent."""
    if levels:
        named = _name_columns(list(levels), name_column)
        return _from_levels(
            read_table(path, expect=[*levels.values(), *named.values()], **table_options), levels, named
        )
    if isinstance(name_column, Mapping):
        raise InputError("`name_column` can name a column for each level only together with `levels`")
    expected = [*every_spelling(_SPELLINGS), *REGION_COLUMNS]
    index = path.index_names[-1:] if isinstance(path, Frame) else []
    return _from_parents(read_table(path, expect=expected, **table_options), name_column, index)


def place_within(geography: Geography, world: Geography, country: str) -> Geography:
    """The user's regions under a country and all that it lies in. No other country is included."""
    found = world.find_current(country)
    if not world.is_leaf[found]:
        raise InputError(f"`{country}` is not a country")
    chain = [int(index) for index in world.lineage[:, found] if index >= 0]
    code = world.codes[found]
    tops = np.flatnonzero(geography.parents < 0)
    # The table may have a row for the country itself, as `ZAF` or as `ZA`, with its regions under it.
    is_own_top = len(tops) == 1 and (
        geography.codes[tops[0]] == code
        or (len(geography) > 1 and geography.levels[tops[0]] == world.levels[found])
    )
    own = np.delete(np.arange(len(geography)), tops if is_own_top else [])
    if taken := sorted(set(geography.codes[own]) & set(world.codes[chain[1:]])):
        raise InputError(f"the code {listing(taken)} belongs to a region around {world.label(found)}")
    if code in geography.codes[own]:  # MEX is both Mexico and its Estado de México
        code = COUNTRY_PREFIX + code
    parents = np.where(np.isin(geography.parents, own), geography.codes[geography.parents], code)
    aliases = world.aliases.copy()
    if is_own_top:
        aliases[found] = "|".join(filter(None, [aliases[found], geography.codes[tops[0]]]))
    joined = Geography.build(
        [*geography.codes[own], code, *world.codes[chain[1:]]],
        [*geography.names[own], *world.names[chain]],
        [*parents[own], *world.codes[chain[1:]], ""],
        [*geography.levels[own], *world.levels[chain]],
        aliases=[*geography.aliases[own], *aliases[chain]],
        optional=[*geography.optional[own], *[False] * len(chain)],
        successions=geography.successions,
    )
    if geography.also_levels is not None:
        joined = with_also_levels(joined, dict(zip(geography.codes, geography.also_levels, strict=True)))
    return replace(joined, boundaries=geography.boundaries, code_system=geography.code_system, within=code)


def _name_columns(levels: list[str], name_column: str | Mapping[str, str] | None) -> Mapping[str, str]:
    if isinstance(name_column, str):
        return {levels[-1]: name_column}
    for level in name_column or ():
        if level not in levels:
            raise InputError(f"name_column: {unknown('level', level, levels)}")
    return name_column or {}


def _from_levels(table: Table, levels: Mapping[str, str], named: Mapping[str, str]) -> Geography:
    headings = [table.require(column) for column in levels.values()]
    names = [table.require(named[level]) if level in named else None for level in levels]
    if not named:
        names[-1] = table.find("name", *_SPELLINGS["name"])
    level_names = [level.strip().lower() for level in levels]
    for level in level_names:
        if fault := "is given twice" if level_names.count(level) > 1 else _level_fault(level):
            raise InputError(f"levels: the level `{level}` {fault}; rename it")
    if _LEAF_LEVEL in level_names[:-1]:
        level_names[level_names.index(_LEAF_LEVEL)] = _renamed_leaf_level(table.origin)

    labels = (texts(table, column) for column in [*headings, names[-1]])
    totals = np.array(
        [not _TOTALS.isdisjoint(map(str.lower, row)) for row in zip(*labels, strict=True)], bool
    )
    table = without_totals(table, totals, "region")
    columns = [
        LevelColumn(level, heading, _codes(table, heading), texts(table, name))
        for level, heading, name in zip(level_names, headings, names, strict=True)
    ]
    return geography_from_levels(columns, table.rows.tolist(), table.origin)


def _from_parents(table: Table, name_column: str | None, index: Sequence[str]) -> Geography:
    columns = find_columns(table, _SPELLINGS, required=[])
    columns["region"] = _code_column(table, columns, index)
    if name_column:
        columns["name"] = table.require(name_column)
    problems = Problems(table.origin)
    table, lower_levels = _without_own_parts(table, columns, problems)
    table = _distinct_regions(table, columns, problems)
    codes = _codes(table, columns["region"])
    names = [name or code for name, code in zip(texts(table, columns.get("name")), codes, strict=True)]
    parents = _parents(table, texts(table, columns.get("parent")), codes, names, problems)
    levels = _levels(table, columns.get("level"), problems)
    also_levels = {code: level for code, level in zip(codes, levels, strict=True) if code in lower_levels}
    levels = [lower_levels.get(code, level) for code, level in zip(codes, levels, strict=True)]
    with problems.catching():
        if not codes:
            raise InputError("it has no regions")
        geography = Geography.build(codes, names, parents, levels, aliases=texts(table, columns.get("alias")))
    problems.raise_if_any()
    return with_also_levels(_with_every_level_named(geography, table.origin), also_levels)


def _code_column(table: Table, columns: Mapping[str, str], index: Sequence[str]) -> str:
    """The first heading that can name regions, passing over a column that only groups the rows."""
    headings = ("region", *index, *_SPELLINGS["region"], *REGION_COLUMNS)
    found = (column for heading in headings if (column := table.find(heading)))
    distinct: dict[str, int] = {}
    for column in found:
        # A repeated code is a fault to report, and no reason to take the names for codes.
        if not (distinct and column == columns.get("name")):
            distinct[column] = len(set(texts(table, column)))
        if len(table) in distinct.values() or "parent" in columns:
            break
    if not distinct:
        raise InputError(
            f"{table.origin}: there is no column `region`; the columns are "
            f"{listing((f'`{column}`' for column in table.columns), 30)}; call one `region`, "
            'or give `levels`, such as { province = "PROV", municipality = "CODE" }'
        )
    return next(column for column, count in distinct.items() if 2 * count > max(distinct.values()))


def _without_own_parts(
    table: Table, columns: Mapping[str, str], problems: Problems
) -> tuple[Table, dict[str, str]]:
    """Take out each row that lists a region as its own only part, as a metro may be its only municipality.

    The second result gives the level of each such row, by its code.
    """
    codes, parents = _codes(table, columns["region"]), texts(table, columns.get("parent"))
    if not any(map(str.__eq__, codes, parents)):
        return table, {}
    rows, parts = Counter(codes), Counter(parents)
    pairs = zip(codes, parents, strict=True)
    own = np.array([code == parent and rows[code] == 2 and parts[code] == 1 for code, parent in pairs], bool)
    if not own.any() or "level" not in columns:
        return table, {}
    levels = _levels(table.take(own), columns["level"], problems)
    return table.take(~own), dict(zip(compress(codes, own), levels, strict=True))


def _codes(table: Table, column: str) -> list[str]:
    codes = texts(table, column)
    # If every code ends in `.0`, the column was saved as floats. Otherwise 2.0 may be a real code.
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
    is_total = np.array(
        [
            (code or name).lower() in _TOTALS and not (code and code in parents)
            for code, name in zip(codes, names, strict=True)
        ]
    )
    table = without_totals(table, is_total, "region")
    first_row: dict[str, int] = {}
    for code, row in zip(compress(codes, ~is_total), table.rows.tolist(), strict=True):
        if not code:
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
        if fault := _level_fault(level):
            problems.add(f"the level `{text}` {fault}; rename it", row=table.rows[written.index(text)])
    return [level_of[text] for text in written]


def _level_fault(level: str) -> str:
    if "," in level:
        return "has a comma"
    return "is also the name of a column in results" if level in _RESERVED else ""


def _renamed_leaf_level(origin: str) -> str:
    notify(
        f"{origin}: the level `region` is named `parent_region`, since `region` means the smallest areas.",
        code="level-renamed",
    )
    return "parent_region"


def _with_every_level_named(geography: Geography, origin: str) -> Geography:
    levels: Texts = geography.levels.copy()
    if ((levels == _LEAF_LEVEL) & ~geography.is_leaf).any():
        levels[levels == _LEAF_LEVEL] = _renamed_leaf_level(origin)
    blank = levels == ""
    for depth in np.unique(geography.depths[blank]):
        peers = geography.depths == depth
        stated = set(levels[peers & ~blank])
        by_position = np.where(geography.is_leaf[peers & blank], _LEAF_LEVEL, f"level{depth + 1}")
        levels[peers & blank] = stated.pop() if len(stated) == 1 else by_position.tolist()
    named = replace(geography, levels=levels)
    named.__dict__["position"] = geography.position  # slow to make again
    return named
