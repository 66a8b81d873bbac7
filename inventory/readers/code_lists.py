"""EPA's lists of pollutant codes and of SCCs, which say which codes are retired."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from inventory.engine.checks.codes import ListedCode
from inventory.errors import Problems
from inventory.model.recipes import parse_scc
from inventory.readers.tables import Table, column_key, read_table

_CODE = ("pollutant code", "scc", "code", "source classification code", "pollutant_cd", "poll")
_LAST_YEAR = ("last inventory year", "last year")
_SCC_COLUMNS = ("scc", "source classification code", "scc level one", "data category")


def read_code_lists(paths: Iterable[Path]) -> dict[str, dict[str, ListedCode]]:
    """The codes under `pollutant` and `scc`. A kind for which no list was given is absent."""
    lists: dict[str, dict[str, ListedCode]] = {}
    for path in paths:
        table = read_table(path, expect=(*_CODE, *_LAST_YEAR, "status", "map to"))
        kind, codes = _codes(table)
        lists.setdefault(kind, {}).update(codes)
    return lists


def _codes(table: Table) -> tuple[str, dict[str, ListedCode]]:
    def optional(*names: str) -> list[str]:
        column = table.find(*names)
        return (
            [re.sub(r"^(\d+)[.,]0+$", r"\1", text) for text in table.text(column)]
            if column
            else [""] * len(table)
        )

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
            # EPA's full list also has SCCs with letters in them; only a rounded one is a fault of the file.
            is_rounded = is_scc and re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", code)
            listed[parse_scc(code) if is_rounded else code.upper()] = entry
    problems.raise_if_any()
    return "scc" if is_scc else "pollutant", listed
