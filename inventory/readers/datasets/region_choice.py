"""Chooses the columns that say which region a row is about, by their headings and by how well they match."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import numpy as np

from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, counted, listing
from inventory.model.arrays import Indices, Texts
from inventory.model.regions import Geography
from inventory.notices import notify
from inventory.readers.datasets.region_columns import (
    CODE_COLUMNS,
    DIGITS,
    SAMPLE,
    label_totals,
    labels_in,
    usual_columns,
    with_state,
)
from inventory.readers.tables import Table
from inventory.readers.tables.cells import shortened

_NEARLY = 0.8  # a column with this share of the best one's matches is as good, since files have slips
_GLANCE = 40  # rows are enough to tell whether a column names regions


@dataclass(frozen=True, eq=False)
class RegionLabels:
    """Each row's region as written, and the columns that it came from."""

    labels: Texts
    columns: tuple[str, ...]

    @property
    def heading(self) -> str:
        return " + ".join(self.columns)


@dataclass(frozen=True, eq=False)
class _Fit:
    """How well some columns match the geography, in a sample of the rows."""

    columns: tuple[str, ...]
    regions: list[list[int]]  # what each row's label fits
    score: float  # how many regions it tells apart
    is_numbers: bool


def region_labels(
    table: Table, named: str | Sequence[str] | None, values: Collection[str], geography: Geography | None
) -> RegionLabels:
    """From the `named` columns, or those that match the geography best. Those in `values` are not tried."""
    columns = _chosen(table, named, values, geography)
    labels = labels_in(table, columns, geography)
    label_totals(table, labels)
    if geography:
        _warn_of_disagreement(table, RegionLabels(labels, columns), values, geography)
    return RegionLabels(labels, columns)


def log_regions(
    table: Table, named: str | Sequence[str] | None, values: Collection[str], geography: Geography
) -> tuple[RegionLabels, Indices]:
    """A log's distinct regions, and which of them each row has. A row that lacks its region has a blank.

    Surnames and towns often match some region, so a heading that names a level comes before any content.
    """
    sample = _sample(table)
    cells = _cells_by_column(sample, values)
    headed = [
        name for name in cells if geography.level_in(name) or name in usual_columns(table, CODE_COLUMNS)
    ]
    names_region = cache(lambda cell: bool(geography.readings(cell)))
    matches = {name: sum(map(names_region, cells[name])) for name in cells}
    matching = [
        name
        for name in cells
        if matches[name] * 2 > len(sample) or (name in headed and _are_whole_numbers(cells[name]))
    ]
    if len(geography) == 1 and not named and not any(matches.values()):
        if places := [
            name for name in usual_columns(table) if name in cells and name.lower() not in ("id", "name")
        ]:
            notify(
                f"The run is for one place, so every row of {table.origin} counts, whatever its "
                f"`{places[0]}`. To choose rows by it, use `where`.",
                code="log-in-one-place",
            )
        return RegionLabels(geography.codes, ()), np.zeros(len(table), np.int64)
    tried = [name for name in headed if name in matching] or matching or list(cells)
    columns = _chosen(sample, named, {*values, *cells} - {*tried}, geography)
    others = [name for name in headed if name in matching and name not in columns]
    kinds, kind_of = table.distinct([*columns, *others])
    labels = labels_in(kinds, columns, geography)
    # Among rows that have a county, one with only its state is incomplete.
    is_blank = kinds.text(columns[-1]) == ""
    if not is_blank.all():
        labels[is_blank] = [label if TOTALS_LABEL.fullmatch(label) else "" for label in labels[is_blank]]
    regions = RegionLabels(labels, columns)
    _warn_of_disagreement(kinds, regions, {*values, *cells} - {*others}, geography)
    return regions, kind_of


def _chosen(
    table: Table, named: str | Sequence[str] | None, values: Collection[str], geography: Geography | None
) -> tuple[str, ...]:
    if isinstance(named, str):
        return _with_parent(table, table.require(named), values, geography)
    return tuple(map(table.require, named)) if named else _likeliest(table, values, geography)


def _with_parent(
    table: Table, column: str, values: Collection[str], geography: Geography | None
) -> tuple[str, ...]:
    """A named column, and the column of larger regions that its local numbers or ambiguous names need."""
    sample = _sample(table)
    if any(DIGITS.fullmatch(cell) for cell in sample.text(column)):
        return with_state(table, column, values)
    if geography is None:
        return (column,)
    own = _fit(sample, (column,), geography)
    if all(len(found) < 2 for found in own.regions):
        return own.columns
    others = [_fit(sample, (name,), geography) for name in _cells_by_column(sample, {*values, column})]
    pairs = (_fit(sample, pair, geography) for pair in _name_pairs(others, [own], geography))
    return max([own, *pairs], key=lambda fit: fit.score).columns


def _likeliest(table: Table, values: Collection[str], geography: Geography | None) -> tuple[str, ...]:
    usual = _by_heading(table, values)
    if best := geography and _by_content(table, usual, values, geography):
        return best
    if not usual:
        unmatched = ", and none holds codes or names of the geography" if geography else ""
        raise InputError(
            f"{table.origin}: no column names the region{unmatched}; the columns are "
            f"{listing((f'`{column}`' for column in table.columns), 30)}; "
            "call one `region`, or give `region_column`"
        )
    return usual


def _by_heading(table: Table, values: Collection[str]) -> tuple[str, ...]:
    """The first column with a usual heading. One that only groups the rows, as REGION may, is skipped."""
    found = [column for column in usual_columns(table) if column not in values]
    if len(found) == 1:
        return (found[0],)
    tried = []
    for column in found:
        columns = with_state(table, column, values)
        tried.append((len(set(labels_in(table, columns, None)) - {""}), columns))
        if tried[-1][0] * 2 >= len(table):
            break
    most = max((distinct for distinct, _ in tried), default=0)
    return next((columns for distinct, columns in tried if distinct * 2 >= most), ())


def _by_content(
    table: Table, usual: tuple[str, ...], values: Collection[str], geography: Geography
) -> tuple[str, ...]:
    """The usual columns, unless others match clearly better or name smaller regions within them."""
    sample = _sample(table)
    if usual and _are_sure_codes(labels_in(sample, usual, geography), geography):
        return usual
    cells = _cells_by_column(sample, values)
    whole = [name for name in cells if _are_whole_numbers(cells[name])]
    wordy = [name for name in cells if re.search(r"[^\d.,%+-]", "".join(cells[name]))]
    fits = [_fit(sample, usual, geography)] if usual else []
    singles = [_fit(sample, (name,), geography) for name in wordy]
    fits += [*singles, *(_fit(sample, pair, geography) for pair in _name_pairs(singles, singles, geography))]
    if not any(_is_complete(fit, geography) for fit in fits):
        spread = (whole[at : at + size] for size in (2, 3) for at in range(min(len(whole), 6) - size + 1))
        fits += [_fit(sample, (name,), geography) for name in whole]
        fits += [_fit(sample, tuple(columns), geography) for columns in spread]
    if not (fits := [fit for fit in fits if fit.score]):
        return ()
    # Small numbers match by chance, so they count only under a telling heading or if nothing else matches.
    telling = [
        fit
        for fit in fits
        if not _may_be_chance(fit, geography)
        or (fit.columns == usual and (usual != (table.find("id"),) or _are_smallest(fit, geography)))
    ] or fits
    most = max(fit.score for fit in telling)
    good = [fit for fit in telling if fit.score >= most * _NEARLY]
    best = good[0] if good[0].columns == usual else max(good, key=lambda fit: fit.score)
    for fit in good:
        if _narrows(fit, best, geography):
            best = fit
    _warn_of_doubt(best, good, usual, geography, table.origin)
    return best.columns


def _sample(table: Table, size: int = SAMPLE) -> Table:
    return table.take(np.arange(len(table)) % -(-len(table) // size) == 0)


def _cells_by_column(table: Table, values: Collection[str]) -> dict[str, list[str]]:
    cells = {}
    for name in [*table.unnamed, *table.columns]:
        if name not in values:
            with suppress(InputError):  # a name that two columns have, or a column of shapes
                cells[name] = table.text(name).tolist()
    return cells


def _are_whole_numbers(cells: Sequence[str]) -> bool:
    return any(cells) and all(DIGITS.fullmatch(cell) for cell in cells if cell)


def _are_sure_codes(labels: Texts, geography: Geography) -> bool:
    """Whether nearly all labels are codes of the smallest regions, and too long to be serial numbers."""
    sure = sum(
        label in geography.position
        and bool(geography.is_leaf[geography.position[label]])
        and (len(label) > 3 or not label.isdigit())
        for label in labels
    )
    return sure >= len(labels) * _NEARLY


def _fit(sample: Table, columns: tuple[str, ...], geography: Geography) -> _Fit:
    labels = labels_in(sample, columns, geography).tolist()
    level = geography.level_in(columns[-1])
    among = geography.is_at(level) if level else None
    fitting = {
        label: geography.candidates(label, among=among)
        or geography.candidates(label)
        or [geography.position[change.region] for change in geography.successors(label)][:1]
        for label in set(labels)
    }
    score = sum(1 if len(found) == 1 else _NEARLY for found in set(map(tuple, fitting.values())) if found)
    is_numbers = _are_whole_numbers([label for label in labels if not TOTALS_LABEL.fullmatch(label)])
    return _Fit(columns, [fitting[label] for label in labels], score, is_numbers)


def _name_pairs(
    parents: Sequence[_Fit], names: Sequence[_Fit], geography: Geography
) -> Iterator[tuple[str, ...]]:
    """Pair each column of ambiguous names with each column of larger regions that could settle them."""
    larger = [
        fit
        for fit in parents
        if fit.score and all(any(not geography.is_leaf[at] for at in found) for found in fit.regions if found)
    ]
    for outer, inner in product(larger, names):
        if outer is not inner and not inner.is_numbers and any(len(found) > 1 for found in inner.regions):
            yield (*outer.columns, *inner.columns)


def _are_smallest(fit: _Fit, geography: Geography) -> bool:
    return all(geography.is_leaf[found].all() for found in fit.regions)


def _is_complete(fit: _Fit, geography: Geography) -> bool:
    """Whether nearly every row is one of the smallest regions, so that no other column need be tried."""
    smallest = sum(len(found) == 1 and bool(geography.is_leaf[found[0]]) for found in fit.regions)
    return smallest >= len(fit.regions) * _NEARLY


def _may_be_chance(fit: _Fit, geography: Geography) -> bool:
    heading = fit.columns[-1]
    is_telling = geography.level_in(heading) or re.search(r"(?i)cod|cód|fips|geo|cve|clave|iso", heading)
    are_long = all(len(geography.codes[found[0]]) > 3 for found in fit.regions if found)
    is_mostly_matched = sum(map(bool, fit.regions)) * 2 > len(fit.regions)
    return fit.is_numbers and not (is_telling or (are_long and is_mostly_matched))


def _narrows(fit: _Fit, other: _Fit, geography: Geography) -> bool:
    """Whether it names regions within the other's, or settles names that the other leaves open."""
    pairs = [(own, its) for own, its in zip(fit.regions, other.regions, strict=True) if its]
    if fit.score < other.score or not pairs:
        return False
    if fit.score > other.score and set(other.columns) < set(fit.columns):
        return True
    inside = sum(set(own).isdisjoint(its) and _lies_in(own, its, geography) for own, its in pairs)
    return inside >= len(pairs) * _NEARLY


def _lies_in(regions: list[int], others: list[int], geography: Geography) -> bool:
    return not set(geography.lineage[:, regions].ravel().tolist()).isdisjoint(others)


def _disagree(geography: Geography, own: list[int], its: list[int]) -> bool:
    if not (own and its) or not set(own).isdisjoint(its):
        return False
    return not (_lies_in(own, its, geography) or _lies_in(its, own, geography))


def _warn_of_disagreement(
    table: Table, regions: RegionLabels, values: Collection[str], geography: Geography
) -> None:
    """Name each row in which another column of codes or names means a different region."""

    @cache
    def meant(text: str) -> list[int]:
        return [geography.position[text]] if text in geography.position else geography.readings(text)

    def differ(label: str, text: str) -> bool:
        if (at := geography.position.get(label)) is not None and geography.names[at] == text:
            return False
        return _disagree(geography, meant(label), meant(text))

    glance = _sample(table, _GLANCE)
    labels = regions.labels[np.isin(table.rows, glance.rows)].tolist()
    for column, cells in _cells_by_column(glance, {*values, *regions.columns}).items():
        # Short numbers match some region by chance.
        if not re.search(r"[^\W\d]", "".join(cells)) and column not in usual_columns(table):
            continue
        known = [pair for pair in zip(labels, cells, strict=False) if all(map(meant, pair))]
        if len(known) * 2 <= len(cells) or sum(differ(*pair) for pair in known) * 2 > len(known):
            continue
        pairs = dict(
            zip(zip(regions.labels, table.text(column), strict=True), table.rows.tolist(), strict=True)
        )
        if wrong := {pair: row for pair, row in pairs.items() if differ(*pair)}:
            told = (
                f"row {row} is read as {geography.label(meant(label)[0])}, but says `{shortened(text)}`"
                for (label, text), row in wrong.items()
            )
            notify(
                f"{table.origin}: `{regions.heading}` and `{column}` disagree in "
                f"{counted(len(wrong), 'row')}: {listing(told, 5)}. Correct the one that is wrong.",
                regions=geography.codes[[at for pair in wrong for text in pair for at in meant(text)]],
                code="code-and-name-disagree",
            )


def _warn_of_doubt(
    best: _Fit, rivals: Sequence[_Fit], usual: tuple[str, ...], geography: Geography, origin: str
) -> None:
    disagree = partial(_disagree, geography)
    chosen = f"{origin}: regions are read from `{' + '.join(best.columns)}`"
    for rival in rivals:
        if not rival.is_numbers and sum(map(disagree, best.regions, rival.regions)) * 2 > len(best.regions):
            notify(
                f"{chosen}, but `{rival.columns[-1]}` names other regions. To choose, give `region_column`.",
                code="region-column-rival",
            )
            return
    if best.columns != usual and (
        _may_be_chance(best, geography) or (best.is_numbers and len(best.columns) > 1)
    ):
        notify(
            f"{chosen}, whose numbers match the geography. To confirm it, give `region_column`.",
            code="region-column-guessed",
        )
