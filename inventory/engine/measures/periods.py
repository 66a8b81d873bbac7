"""The days on which a measure is in force, from its `months`, `start` and `end`.

Days are held as [month, day of the month] for the 365-day year. There 28 and 29 February are one day, which
is in force if either is. A single fire is held against the real calendar.
"""

import calendar

import numpy as np

from inventory.errors import InputError
from inventory.model import months
from inventory.model.arrays import Mask
from inventory.model.measures import Measure
from inventory.model.runs import Source

EVERY_DAY: Mask = np.arange(31) < months.DAYS[:, None]
_MMDD = 100 * np.arange(1, 13)[:, None] + np.arange(1, 32)


def days_in_force(measure: Measure, year: months.ReportingYear) -> Mask:
    """[month, day] of the 365-day year, from January."""
    days = _dates_in_force(measure, year.start)
    if year.is_financial:
        days[: year.first_month - 1] = _dates_in_force(measure, year.start + 1)[: year.first_month - 1]
    days[1, 27] |= days[1, 28]
    return days & EVERY_DAY


def misses_fire(measure: Measure, source: Source) -> bool:
    """Whether the source is a single fire, on a date when the measure is not in force."""
    if not source.date:
        return False
    year, month, day = map(int, source.date.split("-"))
    return not _dates_in_force(measure, year)[month - 1, day - 1]


def _dates_in_force(measure: Measure, year: int) -> Mask:
    """[month, day] of the real calendar. Both ends count, and a season may run over the new year."""
    days = EVERY_DAY.copy()
    days[1, 28] = calendar.isleap(year)
    if measure.months:
        days &= np.isin(np.arange(1, 13), measure.months)[:, None]
    if measure.start or measure.end:
        first, last = _yyyymmdd(measure.start, year, "01-01"), _yyyymmdd(measure.end, year, "12-31")
        wraps = first > last and _is_yearly(measure.start)
        if measure.start == "02-29" and not calendar.isleap(year):
            first -= 1
        begun, not_over = 10_000 * year + _MMDD >= first, 10_000 * year + _MMDD <= last
        days &= (begun | not_over) if wraps else (begun & not_over)
    return days


def share_of_year(measure: Measure, year: months.ReportingYear) -> float:
    """The share of the year's days on which the measure is in force."""
    return float(days_in_force(measure, year).sum() / EVERY_DAY.sum())


def burning_days(source: Source) -> Mask:
    """[month, day]: the days that share each month's burning evenly. A single fire has only its own."""
    days = EVERY_DAY.copy()
    if source.date:
        _, month, day = map(int, source.date.split("-"))
        days[month - 1] = np.arange(1, 32) == min(day, months.DAYS[month - 1])
    return days


def check_period(start: str, end: str) -> None:
    if not (start and end):
        return
    if _is_yearly(start) != _is_yearly(end):
        raise InputError(
            f"of the start `{start}` and the end `{end}`, only one has a year; give both a year, or neither. "
            "For a season from a certain year on, give that year as `start`, with `months`"
        )
    if not _is_yearly(start) and _yyyymmdd(start, 0, "01-01") > _yyyymmdd(end, 0, "12-31"):
        raise InputError(f"it ends ({end}) before it starts ({start})")


def describe_period(measure: Measure) -> str:
    """When a measure applies, such as `All year`, `May to September` or `1 May to 1 October each year`."""
    start, end = _in_words(measure.start), _in_words(measure.end)
    if start and end:
        dates = start if start == end else f"{start} to {end}"
    else:
        dates = f"from {start}" if start else f"until {end}" if end else ""
    if _is_yearly(measure.start or measure.end):
        dates += " each year"
    text = ", ".join(filter(None, [months.describe_months(measure.months), dates])) or "all year"
    return text[0].upper() + text[1:]


def _is_yearly(date: str) -> bool:
    return len(date) == len("05-01")


def _yyyymmdd(date: str, year: int, day_of_bare_year: str) -> int:
    """A blank, or a day of every year, falls in `year`."""
    if _is_yearly(date):
        date = f"{year}-{date}"
    elif "-" not in date:
        date = f"{date or year}-{day_of_bare_year}"
    return int(date.replace("-", ""))


def _in_words(date: str) -> str:
    if "-" not in date:
        return date
    *year, month, day = date.split("-")
    return " ".join([str(int(day)), months.NAMES[int(month) - 1], *year])
