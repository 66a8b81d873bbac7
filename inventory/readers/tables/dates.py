"""A column of dates, as years and months."""

import re
from dataclasses import dataclass, replace

import numpy as np

from inventory.errors import InputError, located
from inventory.model.arrays import Indices, Mask
from inventory.model.dates import Order, is_ambiguous, order_in_heading, order_shown_by, read_date
from inventory.model.months import ReportingYear, month_number, parse_year
from inventory.notices import notify
from inventory.readers.tables.numbers import is_blank
from inventory.readers.tables.table import Table

# Without its time of day, a long column holds few distinct dates.
_TIME_OF_SERIAL = r"^(\d{5})[.,]\d+$"
_TIME_OF_DAY = r"(?:T|,? +(?:at )?)\d{1,2}:\d\d[^/]*$"
_FINANCIAL = r"^\d{4}/(?:\d\d|\d{4})$"
_FINANCIAL_HEADING = re.compile(r"(?i)fiscal|financ|(?<![a-z])(s?fy|fin[ _.]*y(ea)?r)(?![a-z])")
_MANY = 5_000
_FEWEST_SWAPPED = 3


@dataclass(frozen=True, eq=False)
class Dates:
    """Each row's date. The year is 0 for a blank or a fault, and the month is 0 for a bare year."""

    years: Indices
    months: Indices
    is_blank: Mask
    faults: dict[int, str]  # by row number, for the first row with each faulty text

    def taken(self, mask: Mask) -> "Dates":
        return Dates(self.years[mask], self.months[mask], self.is_blank[mask], self.faults)

    def starts(self, year: ReportingYear) -> Indices:
        """The reporting year of each row, given as the calendar year in which that year starts."""
        return np.where(
            (self.months > 0) & (self.years > 0), year.start_for(self.years, self.months), self.years
        )


def read_dates(
    table: Table,
    column: str,
    order: Order | None,
    year_column: str | None = None,
    year: ReportingYear | None = None,
) -> Dates:
    """Without an `order`, the heading or the whole column must show whether the day or the month is first.

    A column of bare months takes its calendar years from `year_column`. Without one, they are in `year`,
    which also says what `2022/23` means.
    """
    start = table.head(2 * _MANY)
    if len(set(start.text(column))) > _MANY:
        # One pattern for both would take twice as long.
        if start.matching(column, _TIME_OF_SERIAL).any():
            table = table.with_replaced(column, _TIME_OF_SERIAL, r"\1")
        table = table.with_replaced(column, _TIME_OF_DAY, "")
    kinds, kind_of = table.distinct([column])
    texts = kinds.text(column).tolist()
    blank = np.array(list(map(is_blank, texts)), bool)[kind_of]
    if any(months := list(map(month_in, texts))) and sum(map(bool, months)) * 2 >= len(texts):
        month = np.array(months)[kind_of]
        years = _years_of_months(table, column, month, order, year_column, year)
        faults = {
            int(row): f"{column}: `{text[:60]}` is not a month"
            for row, text, own in zip(kinds.rows, texts, months, strict=True)
            if not own
        }
        return Dates(years.years * (month > 0), month, years.is_blank | blank, years.faults | faults)
    with located(f"{table.origin}: {column}"):
        order = order or order_in_heading(table.unit(column) or "") or order_shown_by(texts)
        if not order and (doubtful := next(filter(is_ambiguous, texts), None)):
            raise InputError(
                f"no date shows whether `{doubtful}` has its day or its month first; set "
                'date_order = "day-first" or "month-first"'
            )
    # 2011/12 may be December 2011. It is a financial year only if every such cell is.
    spans = [text for text in texts if re.match(_FINANCIAL, text)]
    are_years = (
        year and year.is_financial and all(str(int(text[:4]) + 1).endswith(text[5:]) for text in spans)
    )
    fields, faults = np.zeros((len(texts), 3), np.int64), {}
    for at, text in enumerate(texts):
        try:
            if are_years and re.match(_FINANCIAL, text):
                fields[at, 0] = parse_year(text)
            elif not is_blank(text):
                parts = _fields(text, order)
                fields[at, : len(parts)] = parts
        except InputError as error:
            faults[int(kinds.rows[at])] = f"{column}: {error}"
    _warn_of_swapped(texts, fields[:, 2], f"{table.origin}: {column}")
    return Dates(fields[kind_of, 0], fields[kind_of, 1], blank, faults)


def refuse_financial_years(table: Table, column: str, other_cure: str = "") -> None:
    """For a column of years beside one of months, where it must give each month's calendar year."""
    if _FINANCIAL_HEADING.search(column) and table.matching(column, r"^\s*\d{4}(?:\.0)?\s*$").any():
        raise InputError(
            f"{table.origin}: `{column}` holds financial years, and a number such as 2024 may be the year in "
            f"which one starts or ends. Give each month's calendar year in a column `year`{other_cure}"
        )


def _years_of_months(
    table: Table,
    column: str,
    month: Indices,
    order: Order | None,
    year_column: str | None,
    year: ReportingYear | None,
) -> Dates:
    """The calendar year of each row, where `column` holds only its month."""
    if year_column:
        refuse_financial_years(table, year_column, ", or write each like 2024/25")
        years = read_dates(table, year_column, order, year=year)
        if not (year and year.is_financial):
            return years
        is_next = table.matching(year_column, _FINANCIAL) & (month < year.first_month) & (years.years > 0)
        return replace(years, years=years.years + is_next)
    if year and year.start:
        return Dates(year.calendar_year(month), month, np.zeros(len(table), bool), {})
    raise InputError(
        f"{table.origin}: {column} holds only months; name their years with `year_column`, or "
        "give the input its `year`"
    )


def month_in(text: str) -> int:
    """7 for `7`, `07` or `July`, and 0 for what is no bare month."""
    try:
        return month_number(text.removesuffix("."))
    except InputError:
        return 0


def _fields(text: str, order: Order | None) -> list[int]:
    try:
        date = read_date(text, is_end=False, order=order)
    except InputError:
        ordered = f" with the {order.replace('-', ' ')}" if order else ""
        raise InputError(f"`{text[:60]}` cannot be read as a date{ordered}; write it as 2024-07-31") from None
    if not date[:4].isdigit():
        raise InputError(f"`{text}` has no year; write it as 2024-07-31")
    return list(map(int, date.split("-")))


def _warn_of_swapped(texts: list[str], days: Indices, where: str) -> None:
    """A spreadsheet that expects the other order converts what it can, and leaves the rest as text."""
    converted = days[[bool(re.match(r"\d{4}-\d\d-\d\d", text)) for text in texts]]
    left = days[[bool(re.match(r"\d\d?[-/]\d\d?[-/]\d\d", text)) for text in texts]]
    if min(len(converted), len(left)) >= _FEWEST_SWAPPED and converted.max() <= 12 < left.min():
        notify(
            f"{where} holds real dates up to the 12th of each month, and text for the later days. A "
            "spreadsheet has probably swapped the day and the month of the real ones. Check them against the "
            "original.",
            code="dates-swapped",
        )
