"""Splits a run's regions into pieces, by the recipe's table of areas."""

import re

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.labels import match_rows, regions_of_rows
from inventory.engine.activity.matching import rows_of_year
from inventory.engine.grouping import GROUPS
from inventory.errors import InputError, Problems, listing
from inventory.model.accounts import Account
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.areas import NO_AREA, REST, ROUNDING, Area, Pieces, area_key
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.datasets import Dataset
from inventory.model.recipes import AreasSpec
from inventory.model.regions import Geography
from inventory.notices import notify

_SHARE_HEADING = re.compile(r"(?i)share|fraction|portion|percent|pct|%")
_COLUMNS = (*GROUPS, "year", "run", "unit", "months", "note", "coverage", "driver", "level")  # of results


def split_regions(
    spec: AreasSpec, dataset: Dataset[Activity], geography: Geography, regions: Indices, year: int
) -> tuple[Pieces, Account]:
    """A row for a larger region, such as a state, is a piece of each region within it."""
    table, scope, problems = dataset.content, geography.with_ancestors(regions), Problems(dataset.name)
    rows = rows_of_year(table, year)
    matched = match_rows(table, rows, geography, problems, scope=scope, outside=spec.outside)
    found = regions_of_rows(table, rows, matched, geography, problems, scope)
    column = _share_column(spec, dataset)
    shares = np.ones(len(table.rows)) if column is None else _shares(column, table, list(found), problems)
    areas, area_of = _areas(spec, table, list(found), geography)
    problems.raise_if_any()

    position = np.full(len(geography), -1)
    position[regions] = np.arange(len(regions))
    pairs = [(row, leaf) for row, own in found.items() for leaf in _leaves(own, geography) if shares[row]]
    row, leaf = np.array(pairs, np.int64).reshape(-1, 2).T
    _refuse_more_than_whole(leaf, shares[row], table.rows[row], geography, dataset.name)
    _note_repeats(
        np.stack([leaf, shares[row], *(own[row] for own in area_of.values())]), table.rows[row], dataset.name
    )
    inside = position[leaf] >= 0
    if not inside.all():
        _note_outside(areas, [own[row] for own in area_of.values()], inside)
    levels = {level: own[row[inside]] for level, own in area_of.items()}
    pieces = Pieces.with_rests(len(regions), position[leaf[inside]], shares[row[inside]], areas, levels)

    ledger = Ledger("areas", dataset, geography)
    ledger.enter(rows, matched, scope)
    ledger.column = ", ".join([*([column.name] if column else []), *spec.levels.values()])
    return pieces, ledger.account()


def _leaves(regions: list[int], geography: Geography) -> list[int]:
    if geography.is_leaf[regions].all():
        return regions
    return list(np.flatnonzero(geography.with_descendants(regions) & geography.is_leaf).tolist())


def _share_column(spec: AreasSpec, dataset: Dataset[Activity]) -> ActivityColumn | None:
    """Without one, each row is a whole region. So a column that may hold the shares is never passed over."""
    table = dataset.content
    if column := table.column(spec.share_column) if spec.share_column else table.find("share"):
        return column
    named = [table.find(name) for name in (*spec.levels.values(), *(spec.where or ()))]
    others = [column for column in table.columns if column not in named]
    likely = [column for column in others if _SHARE_HEADING.search(column.name + column.unit)]
    if len(likely) == 1:
        return likely[0]
    if doubtful := [
        f"`{c.name}`" for c in likely or others if c.numbers is not None and _seems_shares(c.numbers)
    ]:
        raise InputError(
            f"{dataset.name} has no column `share`, and {listing(doubtful)} may hold the shares; name it "
            "with `share_column`, or add an empty column `share` if every row is a whole region"
        )
    return None


def _seems_shares(numbers: Floats) -> bool:
    known = numbers[~np.isnan(numbers)]
    return bool(len(known) and (known <= 100).all())


def _shares(column: ActivityColumn, table: Activity, rows: list[int], problems: Problems) -> Floats:
    """A blank is the whole region."""
    shares, read = np.ones(len(table.rows)), dict[str, float]()
    in_percent = column.unit == "%" or re.search(r"(?i)percent|pct|%", column.name)
    for row in rows:
        if column.numbers is None or np.isnan(number := float(column.numbers[row])):
            text = "" if column.texts is None else column.texts[row]
        else:
            text = f"{number!r} %" if in_percent and not column.percent[row] else repr(number)
        if text and text not in read:
            with problems.catching(row=int(table.rows[row])):
                read[text] = units.parse_share(text)
        shares[row] = read.get(text, 1.0)
    if in_percent and not column.percent.any() and read and max(read.values()) <= 0.01:
        notify(f"{column.name} is read as percentages, yet none is above 1 %.", code="percent-below-one")
    return shares


def _areas(
    spec: AreasSpec, table: Activity, rows: list[int], geography: Geography
) -> tuple[list[Area], dict[str, Indices]]:
    """The areas, and at each level the area of each row."""
    areas: dict[str, Area] = {}
    keys = {}
    for level, heading in spec.levels.items():
        if level.casefold() in map(str.casefold, (*geography.level_names, *_COLUMNS)):
            raise InputError(
                f"levels: `{level}` is a level of the geography, or a column of results; rename it"
            )
        texts = _names(table.column(heading))
        keys[level] = list(map(area_key, texts))
        for name in sorted(filter(None, dict.fromkeys(texts[rows])), key=area_key):
            if name in geography.position or name == REST:
                raise InputError(f"the area `{name}` has a region's code for its name; rename it")
            if (first := areas.setdefault(area_key(name), Area(level, name))).level != level:
                raise InputError(f"`{name}` is an area of both `{first.level}` and `{level}`; rename one")
        if level not in (area.level for area in areas.values()):
            raise InputError(f"levels: no row names an area in the column `{heading}`")
    position = {key: at for at, key in enumerate(areas)}
    return list(areas.values()), {
        level: np.array([position.get(key, NO_AREA) for key in own], np.int64) for level, own in keys.items()
    }


def _names(column: ActivityColumn) -> Texts:
    """An imported table keeps a column of many numbers only as numbers."""
    if column.texts is not None or column.numbers is None:
        return np.asarray(column.texts)
    return np.array(["" if np.isnan(number) else f"{number:.15g}" for number in column.numbers], object)


def _refuse_more_than_whole(
    leaf: Indices, share: Floats, rows: Indices, geography: Geography, name: str
) -> None:
    totals, problems = np.bincount(leaf, share), Problems(name)
    for region in np.flatnonzero(totals > 1 + ROUNDING).tolist():
        problems.add(
            f"the shares of {geography.label(region)} add up to {100 * totals[region]:.6g}%, in rows "
            f"{listing(rows[leaf == region].tolist())}. Each row is a separate piece, so a town within a "
            "plan area is one row that names both"
        )
    problems.raise_if_any()


def _note_repeats(pieces: Floats, rows: Indices, name: str) -> None:
    """`pieces` has a column for each piece."""
    _, first = np.unique(pieces, axis=1, return_index=True)
    if again := np.unique(np.delete(rows, first)).tolist():
        notify(
            f"These rows of {name} repeat an earlier one, and each is one more piece: {listing(again)}.",
            code="identical-rows",
        )


def _note_outside(areas: list[Area], of_pieces: list[Indices], inside: Mask) -> None:
    partly = [at for own in of_pieces for at in np.intersect1d(own[inside], own[~inside]) if at != NO_AREA]
    if partly:
        notify(
            f"These areas reach beyond the run, so their totals are only for the part within it: "
            f"{listing(areas[at].name for at in partly)}.",
            code="area-beyond-run",
        )
