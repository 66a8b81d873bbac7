"""A table of monthly weights: a column for each month, a row for each month, or a column for each region."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, get_args

import numpy as np

from inventory.engine.activity.columns import years_in
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, Problems, listing
from inventory.model import months
from inventory.model.accounts import Reading, Reason
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats
from inventory.model.dates import Order, looks_like_date, read_date
from inventory.model.regions import Geography
from inventory.readers.datasets.fields import are_years, find_year_column
from inventory.readers.datasets.region_choice import RegionLabels, region_labels
from inventory.readers.datasets.region_columns import REGION_COLUMNS, named_columns, usual_columns
from inventory.readers.tables import Table, TableSource, read_table
from inventory.readers.tables.dates import refuse_financial_years
from inventory.readers.tables.numbers import readings

_MONTH = ("month", "months", "mon", "month_name", "period", "date", "mes", "mois", "monat")
_WEIGHT = ("weight", "weights", "share", "fraction", "percent", "factor", "value")
_WHOLE_YEAR = re.compile(r"(?i)annual|year(ly)?")


def read_months(
    path: TableSource,
    *,
    column: str | None = None,
    region_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    geography: Geography | None = None,
    **options: Any,
) -> Activity:
    """A column for each month, or else the columns `month` and `weight`. A blank region means all."""
    expect = [*_MONTH, *_WEIGHT, *REGION_COLUMNS, *months.NAMES, *(name[:3] for name in months.NAMES)]
    table = read_table(path, expect=[*expect, *filter(None, [column])], **options)
    dated = find_year_column(table, year_column)
    chosen_by = {table.require(name) for name in options.get("where") or ()}
    problems = Problems(table.origin)
    month = table.find(*_MONTH)
    if month is None and len(_month_columns(table)) < 12:
        month = next((name for name in [*table.unnamed, *table.columns] if _holds_months(table, name)), None)
    if month:
        table = _without_totals(table, month)
        if dated:
            refuse_financial_years(table, dated)
        if not column and not region_column and (stacked := _by_region(table, month, dated, geography)):
            table, column, region_column = stacked, "weight", "region"
        weights = {"weight": _weight_column(table, column, {month, dated, *chosen_by}, region_column)}
        periods = _periods(table, month, problems)
        numbers = np.array([number for _, number in periods], np.float64)
        keys = [ActivityColumn("month", "", numbers, np.zeros(len(table), bool), None)]
        years = [year for year, _ in periods]
    else:
        weights, year = _twelve_columns(table, column)
        keys, years = [], [year] * len(table)

    taken = {*weights.values(), *filter(None, [month, dated])}
    stamps = set(zip(periods, table.text(dated or month), strict=True)) if month else set()
    is_one_profile = len(table) in (1, len(stamps))
    if is_one_profile and not region_column and not {*usual_columns(table)} - taken - chosen_by:
        regions = _sole_region(table, taken | chosen_by, geography)
    else:
        regions = region_labels(table, region_column, taken, geography)
    columns = (*keys, *(_weights(table, name, heading, problems) for name, heading in weights.items()))
    held = _years(table, dated, years, problems)
    problems.raise_if_any()
    reading = Reading(table.left_out, weights.get("weight") or " to ".join([*weights.values()][::11]))
    return Activity(table.rows, regions.labels, held, columns, regions.heading, reading=reading)


def _without_totals(table: Table, month: str) -> Table:
    """A totals row says so in place of its month. If it has no month, any of its cells may say so."""
    texts = table.text(month)
    is_total = np.array([bool(TOTALS_LABEL.fullmatch(t) or _WHOLE_YEAR.fullmatch(t)) for t in texts])
    lacks_month = np.array([not (_period_in(text) or looks_like_date(text)) for text in texts])
    for name in [*table.unnamed, *table.readable_columns()]:
        is_total |= lacks_month & [bool(TOTALS_LABEL.fullmatch(text)) for text in table.text(name)]
    return table.without(is_total, Reason.TOTALS)


def _period_in(text: str) -> tuple[int | None, int] | None:
    """A spreadsheet's serial number for a date, such as 44562, is not February of the year 4456."""
    period = months.period_in(text)
    return None if period and period[0] and not years_in([str(period[0])]) else period


def _month_columns(table: Table) -> dict[str, tuple[int | None, int]]:
    return {name: period for name in table.columns if (period := months.period_in(name))}


def _holds_months(table: Table, column: str) -> bool:
    """Without a heading to say so, only names and dates are taken for months."""
    texts = {text for text in table.text(column) if not TOTALS_LABEL.fullmatch(text)}
    return len(texts) > 1 and all(months.period_in(text) and not text.isdigit() for text in texts)


def _twelve_columns(table: Table, column: str | None) -> tuple[dict[str, str], int | None]:
    """The heading of each month, and the year that the headings name."""
    found = _month_columns(table)
    if column or not found:
        raise InputError(
            f"{table.origin}: give the columns `month` and `weight`, or a column for each month; its columns "
            f"are {listing((f'`{name}`' for name in table.columns), 30)}"
        )
    headings = {}
    for number, name in enumerate(months.NAMES, 1):
        own = [heading for heading, (_, month) in found.items() if month == number]
        if len(own) != 1:
            has = f"several columns ({listing(own, 3)})" if own else "no column"
            raise InputError(f"{table.origin}: it has {has} for {name}; give one for each of the 12 months")
        headings[name] = own[0]
    years = {year for year, _ in found.values()}
    return headings, years.pop() if len(years) == 1 else None


def _by_region(table: Table, month: str, dated: str | None, geography: Geography | None) -> Table | None:
    """The long table, if the columns beside the months are headed by regions."""
    kept = [month, *filter(None, [dated])]
    others = [name for name in table.columns if name not in kept and not TOTALS_LABEL.fullmatch(name)]
    named = [name for name in others if geography and geography.candidates(name)]
    if not named or table.find(*_WEIGHT) or not all(_holds_numbers(table, name) for name in others):
        return None
    return table.stacked(kept, {"region": others}, {"weight": others})


def _holds_numbers(table: Table, column: str) -> bool:
    texts = set(table.text(column)) - {""}
    return sum(bool(readings(text)) for text in texts) * 2 > len(texts)


def _weight_column(
    table: Table, column: str | None, keys: set[str | None], region_column: str | Sequence[str] | None
) -> str:
    if column:
        return table.require(column)
    keys = keys | {*usual_columns(table), *map(table.require, named_columns(region_column))}
    numeric = [name for name in table.columns if name not in keys and _holds_numbers(table, name)]
    usual = [name for name in numeric if name in map(table.find, _WEIGHT)]
    if len(found := usual or numeric) == 1:
        return found[0]
    choice = f"name one of {listing(f'`{name}`' for name in found)} with `column`"
    raise InputError(
        f"{table.origin}: "
        + (
            f"several columns could be the weights; {choice}"
            if found
            else "it has months, but no column of weights"
        )
    )


def _periods(table: Table, column: str, problems: Problems) -> list[tuple[int | None, int]]:
    texts = table.text(column)
    period_of = {text: _period_in(text) for text in set(texts)}
    if not all(period_of.values()):
        period_of |= _months_of_dates(set(texts))
    for row, text in zip(table.rows.tolist(), texts, strict=True):
        if period_of[text] is None:
            problems.add(f"{column}: `{text}` is not a month; write 7, Jul or 2024-07", row=row)
    problems.raise_if_any()
    return [period for text in texts if (period := period_of[text])]


def _months_of_dates(texts: set[str]) -> dict[str, tuple[int | None, int]]:
    """A date may stand for its month. The day comes first if only that gives each date a month of its own."""
    found = []
    for order in get_args(Order):
        with suppress(InputError):
            dates = {text: read_date(text, is_end=False, order=order).split("-") for text in texts}
            periods = {text: (int(date[0]), int(date[1])) for text, date in dates.items() if len(date) == 3}
            if len(set(periods.values())) == len(texts) and periods not in found:
                found.append(periods)
    return dict(found[0]) if len(found) == 1 else {}


def _sole_region(table: Table, taken: set[str], geography: Geography | None) -> RegionLabels:
    """One profile is for all regions, unless a column names the region that it is for."""
    for name in [*table.unnamed, *table.columns]:
        labels = table.text(name)
        if (
            name not in taken
            and geography
            and all(not t.isdigit() and geography.candidates(t) for t in labels)
        ):
            return RegionLabels(labels, (name,))
    return RegionLabels(np.full(len(table), "", dtype=object), ())


def _weights(table: Table, name: str, heading: str, problems: Problems) -> ActivityColumn:
    parsed = table.numbers(heading, problems)
    for row in table.rows[parsed.values < 0].tolist():
        problems.add(f"{heading} is negative", row=row)
    return ActivityColumn(name, table.unit(heading) or "", parsed.values, parsed.percent, None)


def _years(
    table: Table, column: str | None, of_months: Sequence[int | None], problems: Problems
) -> Floats | None:
    """From a column of years, or from months that are written with their year."""
    if column:
        years = table.numbers(column, problems).values
    elif any(of_months):
        years = np.array(of_months, np.float64)
    else:
        return None
    for row in table.rows[~are_years(years)].tolist():
        problems.add("the row has no year such as 2020, but others do", row=row)
    return years
