"""EPA's lists of pollutant codes and of SCCs, and codes as they come back from a spreadsheet."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from inventory.engine.checks.codes import ListedCode
from inventory.errors import InputError, Problems
from inventory.model.recipes import parse_scc
from inventory.readers.tables import Table, TableSource, column_key, read_table

_CODE = ("pollutant code", "scc", "code", "source classification code", "pollutant_cd", "poll")
_LAST_YEAR = ("last inventory year", "last year")
_SCC_COLUMNS = ("scc", "source classification code", "scc level one", "data category")


def read_code_lists(paths: Iterable[TableSource]) -> dict[str, dict[str, ListedCode]]:
    """The codes under `pollutant` and `scc`. A kind for which no list was given is absent."""
    lists: dict[str, dict[str, ListedCode]] = {}
    for path in paths:
        table = read_table(path, expect=(*_CODE, *_LAST_YEAR, "status", "map to"))
        kind, codes = _codes(table)
        lists.setdefault(kind, {}).update(codes)
    return lists


def plain_code(text: str) -> str:
    """A numeric code without the separators or exponent that a spreadsheet gave it, if no digit was lost."""
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"[1-9]\d{0,2}([.,' ]\d{3})+", text):
        return re.sub(r"\D", "", text)
    if scientific := re.fullmatch(r"(\d)[.,](\d+)[eE]\+?(\d\d?)", text):
        first, rest, power = scientific[1], scientific[2], int(scientific[3])
        return first + rest[:power] if len(rest.rstrip("0")) <= power <= len(rest) else text
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def published_scc(text: str) -> str:
    """Unlike those of open burning, some of EPA's SCCs have letters in them."""
    if not text:
        raise InputError("it is blank")
    code = plain_code(text).upper()
    return code if re.fullmatch(r"[0-9A-Z]\d{3}[0-9A-Z]{4,6}", code) else parse_scc(code)


def _codes(table: Table) -> tuple[str, dict[str, ListedCode]]:
    def optional(name: str) -> list[str]:
        return list(map(plain_code, table.text(name))) if table.find(name) else [""] * len(table)

    column = table.require(*_CODE)
    codes = optional(column)
    is_scc = not column_key(column).startswith("poll") and bool(
        table.find(*_SCC_COLUMNS) or all(re.fullmatch(r"\d{8}(\d\d)?|", code) for code in codes)
    )
    problems = Problems(table.origin)
    year_column = table.find(*_LAST_YEAR)
    years = table.numbers(year_column, problems).values if year_column else np.full(len(table), np.nan)
    listed = {}
    for row, code, year, status, replacement in zip(
        table.rows.tolist(), codes, years, optional("status"), optional("map to"), strict=True
    ):
        last_year = None if np.isnan(year) else int(year)
        entry = ListedCode(last_year is not None or status.lower() == "retired", last_year, replacement)
        with problems.catching(row=row):
            # An odd code of another sector does no harm, but one that was rounded may have been the run's.
            is_rounded = is_scc and "E+" in code.upper()
            listed[published_scc(code) if is_rounded else code.upper()] = entry
    problems.raise_if_any()
    return "scc" if is_scc else "pollutant", listed
