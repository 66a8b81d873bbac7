"""Columns of a factor or composition table that say where or when a row applies, or whether it does."""

import re
from collections.abc import Collection, Hashable, Sequence

import numpy as np

from inventory.engine.activity.columns import years_in
from inventory.errors import InputError, listing
from inventory.model.arrays import Texts
from inventory.notices import notify
from inventory.readers.datasets.region_columns import REGION_COLUMNS
from inventory.readers.tables import Table, column_key
from inventory.readers.tables.cells import shortened

# In these tables such a heading is as likely to be a material's or a pollutant's.
_REGION_COLUMNS = tuple(name for name in REGION_COLUMNS if name not in ("id", "code", "name"))
_SCOPE_HEADING = re.compile(
    r"(?i)year|^yr$|^a[ñn]o$|date|period|season|month|^(from|to|since|until|start|end)$|valid|vintage"
    r"|status|statut|estado|activ|approv|current|includ|exclud|^use|in.?use|scenario|version"
    r"|regi[oó]n|countr|count[yi]|state|provin|munic|distri|fips|geo|locat|^(area|zone|site|town|settlement)"
)
_SCOPE_CELL = re.compile(
    r"(?i)draft|proposed|pending|superseded|withdrawn|rejected|revoked|obsolete|retired|inactive|urban|rural"
)


def row_regions(table: Table, read: Collection[str], chosen: Collection[str]) -> tuple[Texts, list[str]]:
    """Each row's region as written, or blanks, and the columns that gave it.

    `read` are the columns that have another use, and `chosen` the keys of `where`.
    """
    found = [column for column in map(table.find, _REGION_COLUMNS) if column and column not in read]
    blanks = np.full(len(table), "", dtype=object)
    if not found:
        return blanks, []
    labels = table.text(found[0])
    if _is_chosen(found[0], chosen) and len(set(labels)) == 1:
        notify(
            f"{table.origin}: the rows for `{labels[0]}`, chosen by `where`, serve in every region.",
            code="rows-serve-everywhere",
            caveat=True,
        )
        return blanks, []
    state = next((column for column in found[1:] if column_key(column).startswith("st")), None)
    if not state or not column_key(found[0]).startswith("county"):
        return labels, found[:1]
    # A county's name or three digits mean little without its state. A row with no county is the state's.
    joined = [
        county if len(county) > 3 and county.isdigit() else ", ".join(filter(None, [county, its_state]))
        for county, its_state in zip(labels, table.text(state), strict=True)
    ]
    return np.array(joined, dtype=object), [state, found[0]]


def refuse_alternatives(table: Table, keys: Sequence[Hashable], read: Collection[str]) -> None:
    """Refuse rows that share a key and differ in an unread column. The message offers `where` on it."""
    if len(set(keys)) == len(keys):
        return
    unread = _unread(table, read)
    for column in sorted(unread, key=lambda column: not _limits_rows(column, unread[column])):
        cells = unread[column]
        if len(set(zip(keys, cells, strict=True))) == len(keys):
            example = shortened(next(filter(None, cells)))
            raise InputError(
                f"{table.origin}: it has rows for each `{column}` ({_values(cells)}), but a source takes one "
                f'set of rows for all its regions; choose it with where = {{ "{column}" = "{example}" }}'
            )


def warn_of_unread_columns(table: Table, read: Collection[str], chosen: Collection[str]) -> None:
    for column, cells in _unread(table, read).items():
        if _limits_rows(column, cells) and not _is_chosen(column, chosen):
            notify(
                f"{table.origin}: the column `{column}` ({_values(cells)}) is not read, so every row counts, "
                "everywhere and in any year. To choose rows by it, give `where`.",
                code="scope-column-unread",
            )


def _unread(table: Table, read: Collection[str]) -> dict[str, list[str]]:
    return {name: table.text(name).tolist() for name in table.readable_columns() if name not in read}


def _limits_rows(heading: str, cells: Sequence[str]) -> bool:
    return any(cells) and bool(
        _SCOPE_HEADING.search(heading) or years_in(cells) or any(map(_SCOPE_CELL.fullmatch, cells))
    )


def _is_chosen(column: str, chosen: Collection[str]) -> bool:
    return column_key(column) in map(column_key, chosen)


def _values(cells: Sequence[str]) -> str:
    return listing(map(shortened, dict.fromkeys(filter(None, cells))), 4)
