"""Guesses how to read a file of collection records as a log, for `avoided`, which has no recipe to say."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from inventory import units
from inventory.engine.activity.columns import ORDINARY_STATUS, STATUS_HEADING
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, Problems, counted, listing, located
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.dates import is_ambiguous, order_shown_by
from inventory.model.months import ReportingYear
from inventory.notices import collect_notices, notify
from inventory.readers.tables import Table, TableSource, read_table
from inventory.readers.tables.dates import month_in, read_dates

ANY_YEAR = 2000  # for a mass, or months, with no year. Nothing depends on it
_PERIOD = ("month", "date", "period")
_NET = ("net", "nett", "net weight", "nett weight", "net mass", "nett mass")
_MASS = ("mass", "collected", "waste", "weight", "tonnes", "tonnage", "mass_t", "mass_kg")
_UNIT_IN_NAME = {"tonnes": "t", "mass_t": "t", "mass_kg": "kg"}
_ID = re.compile(r"(?i)((weighbridge|wb)[ _])?(ticket|docket|slip|receipt)([ _]?(id|no\.?|nr|num(ber)?|#))?")
_DAY = re.compile(r"\d{5}|\w+\W+\w+\W+\d")  # a serial number, or three parts
_VOID = r"(?:void|voided|cancell?ed|rejected|deleted|duplicate)[.,;]?"
# `Total Waste Services` may be a customer.
_SURELY_TOTAL = re.compile(
    r"(?i)(grand |sub-?|da(y|ily) |(week|month|year)(ly)? |annual )?totals?(\W*$| (for|of|to)\b|.*\d)"
)
_COUNTED = {*ORDINARY_STATUS, "complete", "completed", "valid", "closed", "accepted", "approved", "paid"}


def guess_log(path: TableSource, unit: str | None) -> tuple[dict[str, Any], list[tuple[int, int]]]:
    """The keys of the log's input, and the year and month of its records. The year is 0 if they give none."""
    with collect_notices():  # the log's reader gives them again
        table = read_table(path, expect=(*_PERIOD, *_NET, *_MASS))
        period, year = table.require(*_PERIOD), table.find("year")
        masses = _mass_columns(table)
        texts = set(table.text(period))
        if (
            (doubtful := next(filter(is_ambiguous, sorted(texts)), ""))
            and not order_shown_by(texts)
            and not table.unit(period)
        ):
            raise InputError(
                f"{table.origin}: `{doubtful}` can be read in two ways; write it like 2023-05-31"
            )
        dates = read_dates(table, period, None, year, ReportingYear(ANY_YEAR))
        weights = table.numbers(next(iter(masses.values())), Problems(table.origin)).values
    ticket = next(filter(_ID.fullmatch, table.columns), None)
    read = {period, year, ticket, table.find("unit"), *masses.values()}
    others = [name for name in table.columns if name not in read and table.is_readable(name)]
    stamps = dates.years * 13 + dates.months
    is_void = np.any([table.matching(name, rf"(?i)^\s*({_VOID})\s*$") for name in (period, *others)], axis=0)
    where, kept = {}, np.ones(len(table), bool)
    for column in (*others, period, *filter(None, [ticket])):
        if (left_out := _void_or_totals(table, column, np.where(is_void, 0, weights), stamps)).any():
            where[column] = sorted(set(table.text(column)[~left_out]))
            kept &= ~left_out
    if not kept.any():
        raise InputError(f"{path.name} has no records that count")
    if unread := [name for name in others if name not in where and not STATUS_HEADING.fullmatch(name)]:
        notify(
            f"These columns of {path.name} have no effect on the result: {listing(unread)}.",
            code="column-unread",
        )
    if not ticket and not any(map(_DAY.search, table.text(period)[kept])):
        _refuse_repeated_months(
            table.take(kept), period, [name for name in table.columns if name not in masses.values()]
        )
    has_years = bool(year) or not any(map(month_in, texts))
    months = sorted(
        {
            (int(y), int(m))
            for y, m in zip(dates.years[kept] * has_years, dates.months[kept], strict=True)
            if m
        }
    )
    _note_gaps(months, path.name)
    _refuse_blanks(table.take(kept), [period, *masses.values()])
    _check_units(table.take(kept), masses.values(), unit)
    columns = {
        name: {
            "column": column,
            "unit": None if table.unit(column) else unit or _UNIT_IN_NAME.get(column.lower()),
        }
        for name, column in masses.items()
    }
    keys: dict[str, Any] = {
        "sum": " - ".join(masses),
        "columns": columns,
        "date_column": period,
        "year_column": year,
    }
    keys |= {} if has_years else {"year": ANY_YEAR}
    return keys | {"id_column": ticket, "unit_column": table.find("unit"), "where": where or None}, months


def _mass_columns(table: Table) -> dict[str, str]:
    """The load's column, or those of gross and tare. A plain `Weight` beside a tare could be either."""
    if net := table.find(*_NET):
        return {"net": net}
    gross, tare = (
        next((c for c in table.columns if re.search(rf"(?i)(\b|_){word}(\b|_)", c)), None)
        for word in ("gross", "tare")
    )
    if gross and tare:
        return {"gross": gross, "tare": tare}
    mass = table.require(*_MASS)
    if tare:
        raise InputError(
            f"{table.origin}: beside `{tare}`, `{mass}` may be the weight of the loaded truck or of its "
            "load; head that column `Gross` or `Net`"
        )
    return {"mass": mass}


def _refuse_blanks(table: Table, columns: Sequence[str]) -> None:
    problems = Problems(table.origin)
    for column in columns:
        for row in table.rows[~table.matching(column, r"\S")].tolist():
            problems.add(f"{column} is blank; fill it, or delete the row", row=row)
    problems.raise_if_any()


def _check_units(table: Table, columns: Iterable[str], given: str | None) -> None:
    """A heading, a column of units and the unit that was given must agree."""
    for column in columns:
        if not (stated := given or table.unit(column) or _UNIT_IN_NAME.get(column.lower())):
            if not table.find("unit"):
                raise InputError(
                    f"{table.origin}: {column} has no unit; write its header as `{column} (t)`, or add a "
                    "column `unit`"
                )
            continue
        cells = table.text("unit") if table.find("unit") else ()
        for unit in filter(
            None, dict.fromkeys([table.unit(column), _UNIT_IN_NAME.get(column.lower()), *cells])
        ):
            with located(table.origin):
                if _kilograms(unit) != _kilograms(stated):
                    raise InputError(f"its unit is {unit}, but the column's is {stated}")


def _kilograms(unit: str) -> float:
    return units.kilograms_in(re.sub(r"(?i)\s*(/|per )\s*month$", "", unit))


def _void_or_totals(table: Table, column: str, masses: Floats, stamps: Indices) -> Mask:
    """A cell such as `estimated total` marks a totals row only if the row is the sum of others."""
    cells = table.text(column)
    words = [cell for cell in dict.fromkeys(cells) if TOTALS_LABEL.fullmatch(cell)]
    says_total = np.isin(cells, words)
    left_out = np.isin(cells, [cell for cell in set(cells) if re.fullmatch(_VOID, cell, re.IGNORECASE)])
    for word in words:
        first = int(np.argmax(cells == word))
        spans = stamps == stamps[first], stamps // 13 == stamps[first] // 13, stamps >= 0
        is_sum = any(
            np.isclose(masses[first], np.nansum(masses[own & ~says_total]), rtol=0.005) for own in spans
        )
        if is_sum or not stamps[first] or _SURELY_TOTAL.match(word):
            left_out |= cells == word
        else:
            notify(
                f"Row {table.rows[first]} speaks of a total, but is no sum of other rows, so it counts.",
                code="total-counted",
            )
    if STATUS_HEADING.fullmatch(column):
        states = set(cells[~left_out])
        if len(states - {""}) > 1 and (
            unknown := sorted(state for state in states if state.casefold() not in _COUNTED)
        ):
            raise InputError(
                f"{table.origin}: it is not clear whether rows whose `{column}` is {listing(unknown, 5)} "
                "were collected; mark each `OK` or `VOID`, or write a recipe with `where`"
            )
    if left_out.any():
        notify(
            f"{table.origin}: left out {counted(int(left_out.sum()), 'row')} whose `{column}` is "
            f"{listing(dict.fromkeys(cells[left_out]), 3)} (row {listing(table.rows[left_out], 5)}).",
            code="rows-left-out",
        )
    return left_out


def _refuse_repeated_months(table: Table, period: str, columns: Sequence[str]) -> None:
    """Other columns, such as a site or a truck, can tell two rows of one month apart."""
    problems, first = Problems(table.origin), dict[int, int]()
    for kind, row, label in zip(
        table.kinds(columns).tolist(), table.rows.tolist(), table.text(period), strict=True
    ):
        if first.setdefault(kind, row) != row:
            problems.add(f"`{label}` is also in row {first[kind]}", row=row)
    problems.raise_if_any()


def month_label(year: int, month: int) -> str:
    return f"{year}-{month:02}" if year else str(month)


def _note_gaps(held: Sequence[tuple[int, int]], name: str) -> None:
    stamps = {12 * year + month - 1 for year, month in held}
    span = range(min(stamps, default=0), max(stamps, default=0))
    if gaps := [month_label(stamp // 12, stamp % 12 + 1) for stamp in span if stamp not in stamps]:
        notify(
            f"{name} has no record for these months, which count as nothing collected: {listing(gaps)}.",
            code="months-missing",
        )
