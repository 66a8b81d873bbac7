"""The months of the 365-day year."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from inventory.errors import InputError

NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
ALL = tuple(range(1, 13))
EVEN_SHARES = DAYS / DAYS.sum()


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


def describe_months(chosen: Collection[int]) -> str:
    """`May to September`, or `March, November to January`. It is blank for none or all of them."""
    spans = []
    for first in sorted(month for month in chosen if (month - 2) % 12 + 1 not in chosen):
        last = first
        while last % 12 + 1 in chosen:
            last = last % 12 + 1
        spans.append(" to ".join(NAMES[month - 1] for month in dict.fromkeys((first, last))))
    return ", ".join(spans)
