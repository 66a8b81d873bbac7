"""Times as loggers write them, and the moments and periods that users name in them."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inventory.errors import InputError, Problems, located
from inventory.lab.arguments import Array
from inventory.notices import notify
from inventory.readers.tables import Table, column_key
from inventory.units import magnitude_in, parse_unit, split_quantity

DAY = 86_400.0
_UNIT_BY_NAME = {"times": "s", "timesec": "s", "seconds": "s", "elapseds": "s"}
_UNIT_BY_NAME |= {"timemin": "min", "minutes": "min", "elapsedmin": "min", "timeh": "h", "hours": "h"}
TIME = ("time", "timestamp", "datetime", "date/time", "elapsed", "elapsed time", *_UNIT_BY_NAME)

_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})")
_STAMP = re.compile(
    r"(?:(?P<date>\S+?(?: \w+\.?,? \d{4})?),?[ T]+)??"
    r"(?P<first>\d{1,3}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?(?: ?(?:z|utc)|(?(date) ?[-+]\d\d:?\d\d|))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Clock:
    """One burn's times."""

    seconds: Array  # NaN where blank
    step: float | None  # seconds in one of the column's numbers; None for times of day
    minutes_first: bool = False  # `01:30` is 90 seconds

    def moment(self, text: str) -> float:
        """A number is on the time column's scale; beside times of day it counts from the first reading."""
        start, end = np.nanmin(self.seconds), np.nanmax(self.seconds)
        if self.step is None and (stamp := _STAMP.fullmatch(text.strip())):
            of_day = _seconds_of_day(stamp, self.minutes_first)
            return float(of_day + DAY * round(((start + end) / 2 - of_day) / DAY))
        try:
            number, unit = split_quantity(text)
            seconds = number * ((self.step or 1.0) if unit == "1" else _seconds_in(unit))
        except InputError:
            examples = "90, 1.5 min" + (" or 10:01:30" if self.step is None else " or 90 s")
            raise InputError(f"`{text}` is not a time such as {examples}") from None
        return float(seconds + (start if self.step is None else 0.0))

    def period(self, text: str) -> tuple[float, float]:
        """`0-60`, or only the end of a period that opens the record."""
        with suppress(InputError):
            return -np.inf, self.moment(text)
        for mark in re.finditer(r"\.\.|\bto\b|[-–]" + ("|:" if self.step else ""), text):
            before, after = text[: mark.start()].strip(), text[mark.end() :].strip()
            # In `0-2 min` the unit serves both numbers.
            if re.fullmatch(r"-?[\d.]+", before) and (unit := re.fullmatch(r"-?[\d.]+ ?([a-z]+)", after)):
                before += unit[1]
            try:
                start, end = self.moment(before), self.moment(after)
            except InputError:
                continue
            if start >= end:
                raise InputError(f"`{text}` does not end after it starts")
            return start, end
        example = "0-60" if self.step else "10:00:00-10:01:00"
        raise InputError(f"`{text}` is not a period such as {example} or 0-2 min")


@dataclass(frozen=True)
class Times:
    """A file's time column."""

    seconds: Array  # of the day, where `step` is None
    dates: NDArray[np.object_]
    step: float | None
    minutes_first: bool = False

    def clock(self, index: NDArray[np.intp]) -> Clock:
        seconds = self.seconds[index]
        if self.step is None:
            dates = np.where(np.isnan(seconds), "", self.dates[index])
            seconds = seconds + DAY * _days(dates) if any(dates) else _past_midnight(seconds)
        return Clock(seconds, self.step, self.minutes_first)


def read_times(table: Table, column: str, unit: str, problems: Problems) -> Times:
    cells = table.text(column)
    date_column = table.find("date")
    dates = table.text(date_column) if date_column else np.full(len(table), "", dtype=object)
    if sum(":" in cell for cell in cells) * 2 <= np.count_nonzero(cells):
        with located(f"{table.origin}: {column}"):
            step = _seconds_in(unit or _UNIT_BY_NAME.get(column_key(column), "s"))
        numbers = table.numbers(column, problems).values
        if step == 1 and not unit and _are_spreadsheet_dates(numbers):
            notify(
                f"{table.origin}: {column} was read as a spreadsheet's dates, which count days.",
                code="spreadsheet-dates",
            )
            days, seconds = np.divmod(np.round(numbers * DAY, 2), DAY)
            calendar = np.datetime64("1899-12-30") + np.nan_to_num(days).astype(int)
            return Times(seconds, calendar.astype(str).astype(object), None)
        return Times(numbers * step, dates, step)
    # A workbook holds midnight as a bare date.
    stamps = {
        cell: _STAMP.fullmatch(f"{cell} 0:00:00" if _DATE.fullmatch(cell) else cell) for cell in set(cells)
    }
    minutes_first = unit.lower() == "mm:ss" or any(
        stamp and not stamp["third"] and (stamp["fraction"] or int(stamp["first"]) > 24)
        for stamp in stamps.values()
    )
    seconds = np.full(len(table), np.nan)
    for position, cell in enumerate(cells):
        if stamp := stamps[cell]:
            seconds[position] = _seconds_of_day(stamp, minutes_first)
            dates[position] = stamp["date"] or dates[position]
        elif cell:
            problems.add(
                f"{column}: `{cell[:60]}` is not a time such as 10:01:30 or 2024-05-17 10:01:30",
                row=int(table.rows[position]),
            )
    return Times(seconds, dates, None, minutes_first)


def _are_spreadsheet_dates(numbers: Array) -> bool:
    """Days in this century, in steps too small to be seconds."""
    known = np.unique(numbers[~np.isnan(numbers)])
    return bool(
        known.size > 2 and known[0] > 36_526 and known[-1] < 73_051 and np.median(np.diff(known)) < 0.005
    )


def _seconds_in(unit: str) -> float:
    return 1e-3 if unit == "ms" else round(float(magnitude_in(parse_unit(unit), "s")), 9)


def _seconds_of_day(stamp: re.Match[str], minutes_first: bool) -> float:
    first, second = int(stamp["first"]), int(stamp["second"])
    fraction = float((stamp["fraction"] or "0").replace(",", "."))
    if minutes_first and not stamp["third"]:
        return 60 * first + second + fraction
    hour = first % 12 + 12 * (stamp["half"].lower() == "p") if stamp["half"] else first
    return 3600 * hour + 60 * second + int(stamp["third"] or 0) + fraction


def _past_midnight(seconds: Array) -> Array:
    """Times of day with a hole of over twelve hours in them began in the evening."""
    known = np.unique(seconds[~np.isnan(seconds)])
    if known.size < 2 or np.diff(known).max() <= DAY / 2:
        return seconds
    return np.where(seconds <= known[np.diff(known).argmax()], seconds + DAY, seconds)


def _days(dates: NDArray[np.object_]) -> Array:
    """Days since the first date. A burn is short, so `01/02` is read in the order that keeps it so."""
    distinct = set(dates) - {""}
    if len(distinct) == 1:
        return np.zeros(len(dates))
    readings = []
    for day_first in (True, False):
        with suppress(ValueError):
            readings.append({date: _ordinal(date, day_first) for date in distinct})
    if not readings:
        raise InputError(f"cannot read dates such as `{min(distinct)}`; write them like 2024-05-17")
    days = min(readings, key=lambda found: max(found.values()) - min(found.values()))
    first = min(days.values())
    return np.array([days.get(date, first) - first for date in dates], dtype=float)


def _ordinal(date: str, day_first: bool) -> int:
    match = _DATE.fullmatch(date)
    if not match:
        raise ValueError(date)
    first, second, third = map(int, match.groups())
    if len(match[1]) == 4:
        return datetime.date(first, second, third).toordinal()
    day, month = (first, second) if day_first else (second, first)
    return datetime.date(third + 2000 * (third < 100), month, day).toordinal()
