"""The months of the 365-day year."""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from inventory.errors import InputError

NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
ALL = tuple(range(1, 13))
EVEN_SHARES = DAYS / DAYS.sum()


class ReportingYear(NamedTuple):
    """The twelve months that a run is for: a calendar year, or a financial year such as 2022/23."""

    start: int  # the calendar year in which it starts
    first_month: int = 1

    def __str__(self) -> str:
        return f"{self.start}/{(self.start + 1) % 100:02}" if self.is_financial else str(self.start)

    @property
    def is_financial(self) -> bool:
        return self.first_month != 1

    @property
    def cell(self) -> int | str:
        """For a table's column `year`, where a calendar year stays a number."""
        return str(self) if self.is_financial else self.start

    @property
    def months(self) -> tuple[int, ...]:
        return ALL[self.first_month - 1 :] + ALL[: self.first_month - 1]

    def calendar_year(self, month: Any) -> Any:
        """The calendar year in which a month, or each of an array of them, falls."""
        return self.start + (month < self.first_month)

    def start_for(self, year: Any, month: Any) -> Any:
        """The start of the year of this kind that holds a calendar month, or each of an array of them."""
        return year - (month < self.first_month)

    def holds(self, iso_date: str) -> bool:
        return bool(self.start_for(int(iso_date[:4]), int(iso_date[5:7])) == self.start)


def parse_year(given: object) -> int:
    """2022, from `2022`, `2022/23` or `2022/2023`."""
    found = re.fullmatch(r"(\d{4})(?: */ *(\d\d|\d{4}))?", str(given).strip())
    if not found or not 1800 <= int(found[1]) <= 2200:
        raise InputError(f"{given!r} is not a year between 1800 and 2200, such as 2022 or 2022/23")
    if found[2] and not str(int(found[1]) + 1).endswith(found[2]):
        raise InputError(f"`{given}` is not a financial year, which ends in the year after it starts")
    return int(found[1])


def parse_years(text: str) -> list[int | str]:
    """Each year of `2021-2023`, or of `2021/22-2023/24`. Financial years keep that spelling."""
    year = r"(\d{4}(?:/\d\d|/\d{4})?)"
    found = re.fullmatch(rf"{year}(?:\s*(?:[-–:]|\.\.|to)\s*{year})?", text.strip())
    if not found or (first := parse_year(found[1])) > (last := parse_year(found[2] or found[1])):
        raise InputError(f"`{text}` is not a year, or a range of years such as 2010-2024")
    return [f"{each}/{(each + 1) % 100:02}" if "/" in text else each for each in range(first, last + 1)]


def parse_year_start(text: str | None) -> int:
    """The first month of a year that starts on `07-01`, `1 July` or `July`."""
    found = re.fullmatch(r"(?i)(\d\d?)-01|(?:0?1(?:st)? )?([a-z]+)(?: 0?1(?:st)?)?", text or "01-01")
    if not found:
        raise InputError(
            f'`{text}` is not the first day of a month; write month and day, as "07-01" for 1 July'
        )
    return month_number(found[1] or found[2])


def parse_months(items: Iterable[int | str]) -> tuple[int, ...]:
    """Month numbers from numbers, names and ranges such as `5-9` or `Nov-Feb`."""
    months: set[int] = set()
    for item in items:
        ends = [month_number(end) for end in re.split(r"\s*[-–]\s*|\s+to\s+", str(item).strip())]
        if len(ends) > 2:
            raise InputError(f"`{item}` is not a month or a range of months")
        months.update((ends[0] - 1 + step) % 12 + 1 for step in range((ends[-1] - ends[0]) % 12 + 1))
    return tuple(sorted(months))


def month_number(text: str) -> int:
    """5 from `5`, `05`, `May`, and 9 from `Sept`."""
    for number, name in enumerate(NAMES, 1):
        if text.lstrip("0") == str(number) or (len(text) >= 3 and name.lower().startswith(text.lower())):
            return number
    raise InputError(f"`{text}` is not a month; write a number from 1 to 12, or a name")


def period_in(text: str) -> tuple[int | None, int] | None:
    """Any year, and the month, of a heading or cell: `7`, `M07`, `2024-07`, `Jul 2024` or `jul_share`."""
    if found := re.fullmatch(
        r"(?i)(?:(\d{4}) ?[-/.]? ?)?(?:m|month)?[ _]?(0?[1-9]|1[0-2])(?:\.0|-01)?", text
    ):
        return int(found[1]) if found[1] else None, int(found[2])
    words = re.findall(r"[^\W\d_]{3,}|\d+", text.lower())
    named = [at for at, name in enumerate(NAMES, 1) for word in words if name.lower().startswith(word)]
    years = [int(word) for word in words if word.isdigit()]
    if len(named) != 1 or len(years) > 1:
        return None
    return years[0] if years and years[0] > 999 else None, named[0]


def describe_months(chosen: Collection[int]) -> str:
    """`May to September`, or `March, November to January`. It is blank for none or all of them."""
    spans = []
    for first in sorted(month for month in chosen if (month - 2) % 12 + 1 not in chosen):
        last = first
        while last % 12 + 1 in chosen:
            last = last % 12 + 1
        spans.append(" to ".join(NAMES[month - 1] for month in dict.fromkeys((first, last))))
    return ", ".join(spans)


def describe_shares(shares: Iterable[float]) -> str:
    """`Jan 60%, Feb 12.5%`, without the months that have none."""
    named = zip(NAMES, shares, strict=True)
    return ", ".join(f"{name[:3]} {100 * share:.3g}%" for name, share in named if share)
