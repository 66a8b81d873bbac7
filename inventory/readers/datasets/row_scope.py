"""Columns of a factor or composition table that say where or when a row applies, or whether it does."""

import re
from collections.abc import Collection, Hashable, Sequence

import numpy as np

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
    r"(?i)(19|20)\d\d([-/–]\d{1,4}){0,2}"
    r"|draft|proposed|pending|superseded|withdrawn|rejected|revoked|obsolete|retired|inactive|urban|rural"
)


def row_regions(table: Table, read: Collection[str], chosen: Collection[str]) -> tuple[Texts, list[str]]:
    """Each row's region as written, or blanks, and the columns that gave it.

    `read` are the columns that have another use, and `chosen` the keys of `where`.
    """
    found = [column for column in map(table.find, _REGION_COLUMNS) if column and column not in read]
    if not found or _is_settled(table, found[0], chosen):
        return np.full(len(table), "", dtype=object), []
    labels = table.text(found[0])
    state = next((column for column in found[1:] if column_key(column).startswith("st")), None)
    if not state or not column_key(found[0]).startswith("county"):
        return labels, found[:1]
    # A county's name or three digits mean little without its state. A row with no county is the state's.
    joined = [
        county if len(county) > 3 and county.isdigit() else ", ".join(filter(None, [county, its_state]))
        for county, its_state in zip(labels, table.text(state), strict=True)
    ]
    return np.array(joined, dtype=object), [state, found[0]]


def check_unread_columns(
    table: Table, keys: Sequence[Hashable], read: Collection[str], chosen: Collection[str]
) -> None:
    """Refuse rows of one key that only an unread column tells apart. Warn of others that limit a row."""
    unread = {
        column: table.text(column).tolist()
        for column in table.columns
        if column not in read and table.columns.count(column) == 1
    }
    limiting = {
        column: cells
        for column, cells in unread.items()
        if any(cells)
        and (_SCOPE_HEADING.search(column) or all(map(_SCOPE_CELL.fullmatch, filter(None, cells))))
    }
    for column, cells in (limiting | unread).items():
        if len(set(zip(keys, cells, strict=True))) == len(keys) > len(set(keys)):
            example = shortened(next(filter(None, cells)))
            raise InputError(
                f"{table.origin}: it has rows for each `{column}` ({_values(cells)}), and a source takes "
                f'only one of them; choose it with where = {{ "{column}" = "{example}" }}'
            )
    for column, cells in limiting.items():
        if not _is_settled(table, column, chosen, several=True):
            notify(
                f"{table.origin}: the column `{column}` ({_values(cells)}) is not read, so every row counts, "
                "everywhere and in any year. To choose rows by it, give `where`."
            )


def _is_settled(table: Table, column: str, chosen: Collection[str], *, several: bool = False) -> bool:
    """Whether `where` has chosen the rows by this column."""
    is_chosen = column_key(column) in map(column_key, chosen)
    return is_chosen and (several or len(set(table.text(column))) == 1)


def _values(cells: Sequence[str]) -> str:
    return listing(map(shortened, dict.fromkeys(filter(None, cells))), 4)
