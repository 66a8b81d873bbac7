"""Reads the columns of a table of measures as a recipe's keys, and warns of those that it cannot use."""

import difflib
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from inventory.engine.activity.stated import StatedColumn
from inventory.errors import InputError, Problems, listing, located, unknown
from inventory.model import months
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Indices
from inventory.model.datasets import Dataset
from inventory.model.dates import (
    Order,
    is_ambiguous,
    looks_like_date,
    order_in_heading,
    order_shown_by,
    read_date,
)
from inventory.model.measures import AMOUNTS, EVERY_AMOUNT, SHARES
from inventory.model.recipes import ColumnSpec, MeasureSpec, RangeSpec
from inventory.notices import notify

_LISTS = ("sources", "materials", "months")
_KEYS = (*EVERY_AMOUNT, *_LISTS, "to", "kind", "source")
_REMARKS = re.compile(r"(?i)(.*[ _])?(name|note|comment|remark|rule|state|county|source|citation)s?")

# The words that head a ban's dates. Where a row has several dates, the earliest in these lists wins.
_DATE_WORDS = {
    "end": (
        *("lifted", "rescinded", "repealed", "revoked", "cancelled", "canceled", "end", "ends", "ended"),
        *("ending", "expires", "expire", "expired", "expiry", "expiration", "until", "till", "through"),
        *("thru", "to", "stop", "finish", "last"),
    ),
    "start": (
        *("start", "starts", "started", "starting", "effective", "begin", "begins", "began", "beginning"),
        *("from", "since", "commences", "commencement", "first", "imposed", "declared", "issued"),
        *("enacted", "adopted"),
    ),
}
_FILLERS = {
    *("date", "dt", "day", "month", "year", "time", "on", "of", "in", "at", "as"),
    *("burn", "burning", "ban", "rule", "order", "season", "valid", "force", "effect"),
}
_OPEN_ENDS = re.compile(
    r"(?i)[-–—]*|n/?a|none|null|tb[ad]|open|ongoing|present|current|never|permanent|indefinite(ly)?"
    r"|until (further notice|lifted|rescinded)"
)
_STATUS_WORDS = {"status", "active", "effect", "force", "ban", "banned", "lifted", "restriction"}
_STATUS_CELLS = re.compile(r"(?i)no|n|false|none|no ban|off|inactive|lifted|expired|rescinded|proposed")


class MeasureColumns:
    """`month_first` allows 7/1/2024 to mean 1 July, with a warning, where no other date shows the order."""

    def __init__(self, table: Dataset[Activity], spec: MeasureSpec, *, month_first: bool) -> None:
        self._name = table.name
        self._kind = spec.kind
        self._dates = _date_columns(table.content) if spec.kind == "ban" else {}
        dated = [column for columns in self._dates.values() for column in columns]
        self._columns = {
            key: column
            for key in _KEYS
            if (column := _key_column(table.content, key)) and column not in dated
        }
        self._order = spec.date_order or self._date_order(dated, month_first)
        used = [*self._columns.values(), *dated, *map(table.content.find, spec.where or ())]
        used.append(self._convert_mass(table, spec))
        self._note_unused([column for column in table.content.columns if column not in used], spec)
        for key in SHARES:
            if (column := self._columns.get(key)) and _seems_fractions(column):
                notify(
                    f"{column.name} in {table.name} is read as percentages, yet none is above 1 %.",
                    code="percent-below-one",
                )

    def _convert_mass(self, table: Dataset[Activity], spec: MeasureSpec) -> ActivityColumn | None:
        """Put the masses in one unit that the file agrees with, and return their column of units."""
        if not (mass := self._columns.get("mass")) or mass.numbers is None:
            if spec.unit_column:
                raise InputError("`unit_column` needs a column `mass` of plain numbers")
            return None
        keys = ColumnSpec.model_validate(spec.model_dump(include={"unit_column", "stated_unit"}))
        problems = Problems(table.name)
        with located(table.name):
            stated = StatedColumn(table.content, mass, np.arange(len(mass.numbers)), keys)
            numbers, unit = stated.in_unit(mass.numbers, "", problems, rescaled=False)
        problems.raise_if_any()
        self._columns["mass"] = replace(mass, numbers=numbers, unit=unit)
        return stated.unit_column

    def cells(self, row: int) -> dict[str, Any]:
        """A row's keys as a recipe would give them, with None for a blank."""
        cells = {key: _cell(key, column, row) for key, column in self._columns.items()}
        return cells | {key: self._date(key, row) for key in self._dates}

    def _date(self, key: str, row: int) -> str | None:
        for column in self._dates[key]:
            if not _OPEN_ENDS.fullmatch(text := _text(column, row)):
                with located(column.name):
                    return read_date(_month_named(text, column), is_end=key == "end", order=self._order)
        return None

    def _date_order(self, columns: list[ActivityColumn], month_first: bool) -> Order | None:
        for column in columns:
            if stated := order_in_heading(column.unit):
                return stated
        texts = [text for column in columns for text in _texts(column)]
        with located(self._name):
            order = order_shown_by(texts)
        if not order and month_first and (doubtful := next(filter(is_ambiguous, texts), None)):
            notify(
                f"Dates in {self._name} such as {doubtful} are read with the month first, as in the US. "
                "To leave no doubt, write them as 2024-07-31.",
                code="month-first-dates",
            )
            return "month-first"
        return order

    def _note_unused(self, columns: list[ActivityColumn], spec: MeasureSpec) -> None:
        others = []
        for column in columns:
            texts = list(dict.fromkeys(filter(None, _texts(column))))
            if _holds_dates(column, texts):
                cure = " To use it, head it `start` or `end`." if self._kind == "ban" else ""
                notify(
                    f"The column `{column.name}` of {self._name} is ignored, so it does not limit when a "
                    f"{self._kind} applies.{cure}",
                    code="date-column-unread",
                    caveat=len(self._dates) == 2,
                )
            elif _is_status(column, texts):
                rows = "that `where` keeps" if spec.where else f"of {self._name}"
                notify(
                    f"Every row {rows} counts as a {self._kind}, whatever its `{column.name}` says "
                    f'({listing(texts, 4)}). To choose rows, add where = {{ "{column.name}" = "..." }}.',
                    code="status-column-unread",
                )
            elif not _REMARKS.fullmatch(column.name):
                others.append(column.name)
        absent = [key for key in (*AMOUNTS[self._kind], *_LISTS) if key not in self._columns]
        for name in others:
            if meant := difflib.get_close_matches(name.casefold(), absent, n=1, cutoff=0.8):
                raise InputError(f"{self._name}: {unknown('column', name, meant)}")
        if others:
            notify(
                f"These columns of {self._name} are ignored, so every row counts as a {self._kind} whatever "
                f"they say: {listing(others)}. To choose rows by one of them, use `where`.",
                code="column-unread",
            )


def last_months(table: Activity) -> Indices:
    """The highest month that each row names, or 12 if it names none."""
    last = np.full(len(table.rows), 12)
    column = _key_column(table, "months")
    for row, text in enumerate(_texts(column) if column else ()):
        with suppress(InputError):  # the fault is reported if the row is read
            last[row] = max(months.parse_months(_months(text)), default=12)
    return last


def _holds_dates(column: ActivityColumn, texts: list[str]) -> bool:
    is_headed_so = {"date", "dates", "year", "years", "period", "season"} & set(_words(column.name))
    return bool(texts) and bool(is_headed_so or all(map(looks_like_date, texts[:20])))


def _key_column(table: Activity, key: str) -> ActivityColumn | None:
    return table.find(key) or (table.find(key[:-1]) if key in ("materials", "months") else None)


def _date_columns(table: Activity) -> dict[str, list[ActivityColumn]]:
    """The columns of starts and of ends. A `From` or `Lifted` that holds no dates is neither."""
    ranked: dict[str, list[tuple[int, ActivityColumn]]] = {}
    for column in table.columns:
        words = set(_words(column.name)) - _FILLERS
        if not words or not words <= {*_DATE_WORDS["end"], *_DATE_WORDS["start"]}:
            continue
        texts = [_month_named(text, column) for text in _texts(column) if not _OPEN_ENDS.fullmatch(text)]
        if not texts or any(re.search(r"\d\d", text) or looks_like_date(text) for text in texts):
            key = "end" if words.intersection(_DATE_WORDS["end"]) else "start"
            rank = next(at for at, word in enumerate(_DATE_WORDS[key]) if word in words)
            ranked.setdefault(key, []).append((rank, column))
    return {key: [c for _, c in sorted(found, key=lambda pair: pair[0])] for key, found in ranked.items()}


def _month_named(text: str, column: ActivityColumn) -> str:
    """Read a number as a month if the heading calls for one. Under `start month`, 5 is May."""
    is_month = "month" in _words(column.name) and text.isdecimal() and 1 <= int(text) <= 12
    return months.NAMES[int(text) - 1] if is_month else text


def _is_status(column: ActivityColumn, texts: list[str]) -> bool:
    if any(map(_STATUS_CELLS.fullmatch, texts)):
        return True
    return bool(_STATUS_WORDS.intersection(_words(column.name))) and not _REMARKS.fullmatch(column.name)


def _seems_fractions(column: ActivityColumn) -> bool:
    if column.unit != "%" or column.numbers is None or column.percent.any():
        return False
    return bool(0 < np.nan_to_num(column.numbers).max() <= 1)


def _cell(key: str, column: ActivityColumn, row: int) -> Any:
    if key in EVERY_AMOUNT and column.numbers is not None:
        if np.isnan(number := column.numbers[row]):
            return None
        return RangeSpec(value=f"{float(number)!r} {'' if column.percent[row] else column.unit}".strip())
    if not (text := _text(column, row)):
        return None
    if key == "months":
        return _months(text)
    if key in _LISTS:
        return [item for item in re.split(r"\s*[,;|]\s*", text) if item]
    return RangeSpec(value=text) if key in EVERY_AMOUNT else text.lower() if key == "kind" else text


def _months(text: str) -> list[str]:
    together = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text)
    if re.search(r"[^\W\d_]\.?[- ]\d|\d[- ][^\W\d_]|\d[-/]\d+[-/]\d|\d/\d", together):
        raise InputError(
            f"months: `{text}` holds a day, not only months. Put days in columns `start` and `end`. If a "
            "spreadsheet made a date of a range such as 5-9, write it as May-Sep"
        )
    return [item for item in re.split(r"[\s,;|\[\]]+", together) if item]


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?=date$))", " ", heading).casefold())


def _text(column: ActivityColumn, row: int) -> str:
    """A cell as text. An imported table may have kept a column of years only as numbers."""
    if column.texts is not None:
        return str(column.texts[row])
    return "" if column.numbers is None or np.isnan(column.numbers[row]) else f"{column.numbers[row]:.15g}"


def _texts(column: ActivityColumn) -> list[str]:
    return [_text(column, row) for row in range(len(column.percent))]
