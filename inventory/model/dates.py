"""Reads dates as people write them, into `2024`, `2024-07-01` or `07-01`."""

import calendar
import datetime
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

from inventory.errors import InputError
from inventory.model.months import month_number

Order: TypeAlias = Literal["day-first", "month-first"]

_YEARS = range(1800, 10000)
_LEAP_YEAR = 2000
_SERIAL_ZERO = datetime.date(1899, 12, 30)  # from which spreadsheets count days
_SERIALS = range(20_000, 73_051)  # 1954 to 2099
_TIME = re.compile(
    r"(?i)(?:T|,? +(?:at )?)\d{1,2}:\d\d(?::[\d.]+)? *(?:[ap]\.?m\.?)? *(?:[a-z]{1,4}|[-+][\d:]+)?$"
)
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +")
_TWO_NUMBERS = re.compile(r"(\d{1,2})([-/.])(\d{1,2})(?:\2(\d{4}|\d\d)?)?")
_ADVICE = "write a year (2024), a date (2024-07-01) or a day of every year (07-01)"


def read_date(text: str, *, is_end: bool, order: Order | None = None) -> str:
    """A month alone means its first day, or its last for an end. `order` settles a date such as 7/1/2024."""
    plain = _plain(text)
    if found := re.fullmatch(r"(\d{4})(?:[.,]0+)?", plain):
        if int(found[1]) in _YEARS:
            return found[1]
    elif (found := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", plain)) and int(found[1]) in _SERIALS:
        return (_SERIAL_ZERO + datetime.timedelta(int(found[1]))).isoformat()
    elif fields := _from_numbers(plain, order) or _from_words(plain):
        year, month, day = fields
        if 1 <= month <= 12 and (year is None or year in _YEARS):
            last = calendar.monthrange(year or _LEAP_YEAR, month)[1]
            if day is None:
                day = last if is_end else 1
            if 1 <= day <= last:
                return f"{year}-{month:02}-{day:02}" if year else f"{month:02}-{day:02}"
    raise InputError(f"`{text}` cannot be read as a date; {_ADVICE}")


def order_shown_by(texts: Iterable[str]) -> Order | None:
    """The order that dates such as 31/7/2024 prove for all those written beside them."""
    proofs: dict[Order, str] = {}
    for text in texts:
        if (found := _needs_order(_plain(text))) and max(int(found[1]), int(found[3])) > 12:
            proofs.setdefault("day-first" if int(found[1]) > 12 else "month-first", text)
    if len(proofs) > 1:
        raise InputError(
            f"`{proofs['day-first']}` has the day first and `{proofs['month-first']}` the month; {_ADVICE}"
        )
    return next(iter(proofs), None)


def order_in_heading(text: str) -> Order | None:
    """The order that a pattern such as `dd/mm/yyyy` states."""
    stated = re.match(r"(?i)([dj]+\W+m)|m+\W+d", text)
    return ("day-first" if stated[1] else "month-first") if stated else None


def is_ambiguous(text: str) -> bool:
    """Whether the date could have either its day or its month first."""
    found = _needs_order(_plain(text))
    return bool(found and int(found[1]) != int(found[3]) and max(int(found[1]), int(found[3])) <= 12)


def looks_like_date(text: str) -> bool:
    try:
        read_date(text, is_end=False, order=order_shown_by([text]) or "day-first")
    except InputError:
        return False
    return True


def _plain(text: str) -> str:
    plain = _WEEKDAY.sub("", _TIME.sub("", " ".join(text.replace("–", "-").split())))
    return re.sub(r"(?<=\d) ?([-/]) ?(?=\d)", r"\1", re.sub(r"(?<=^\d{4}) ?M(?=\d\d?$)", "-", plain))


def _needs_order(text: str) -> re.Match[str] | None:
    """Dates with dots always have the day first, and `07-01` the month."""
    found = _TWO_NUMBERS.fullmatch(text)
    return found if found and (found[2] == "/" or (found[2] == "-" and found[4])) else None


def _from_numbers(text: str, order: Order | None) -> tuple[int | None, int, int | None] | None:
    if found := re.fullmatch(r"(\d{4})[-/.](\d{1,2})(?:[-/.](\d{1,2}))?|(\d{4})(\d\d)(\d\d)", text):
        fields = [int(field) for field in found.groups() if field]
        return fields[0], fields[1], fields[2] if fields[2:] else None
    if found := re.fullmatch(r"(\d{1,2})[-/.](\d{4})", text):
        return int(found[2]), int(found[1]), None
    # 5.1 is a number that has lost its meaning, where 5.1. is 5 January.
    if not (found := _TWO_NUMBERS.fullmatch(text)) or text.count(".") == 1:
        return None
    first, second = int(found[1]), int(found[3])
    if not _needs_order(text):
        order = ((found[4] and order) or "day-first") if found[2] == "." else "month-first"
    elif not order and is_ambiguous(text):
        raise InputError(f"`{text}` could have its day or its month first; {_ADVICE}")
    month, day = (second, first) if (order or order_shown_by([text])) == "day-first" else (first, second)
    return _full_year(found[4]), month, day


def _from_words(text: str) -> tuple[int | None, int, int | None] | None:
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text))
    numbers = [word for word in words if word.isdecimal()]
    if len(words) - len(numbers) != 1 or len(numbers) > 2:
        return None
    try:
        month = month_number(next(word for word in words if not word.isdecimal()))
    except InputError:
        return None
    if re.fullmatch(r"[^\W\d_]+-\d\d", text):
        raise InputError(f"`{text}` could be a day, or a month of one year; {_ADVICE}")
    if numbers and len(numbers[0]) == 4:
        return int(numbers[0]), month, int(numbers[1]) if numbers[1:] else None
    return _full_year(numbers[1] if numbers[1:] else None), month, int(numbers[0]) if numbers else None


def _full_year(digits: str | None) -> int | None:
    """Two digits are a year from 1969 to 2068, as in POSIX."""
    if digits and len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 69 else 1900)
    return int(digits) if digits else None
