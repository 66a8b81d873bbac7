"""A collection programme's monthly records."""

import datetime
import re

import numpy as np

from inventory import units
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, Problems, listing, located
from inventory.model.arrays import Floats, Mask, Texts
from inventory.model.months import parse_months
from inventory.notices import notify
from inventory.readers.tables import Table, TableSource, read_table

_PERIOD = ("month", "date", "period")
_MASS = ("mass", "collected", "waste", "weight", "tonnes", "tonnage", "mass_t", "mass_kg")
_UNIT_IN_NAME = {"tonnes": "t", "mass_t": "t", "mass_kg": "kg"}


def read_collections(path: TableSource, unit: str | None = None) -> dict[str, float]:
    """Kilograms by month, as `2023-05` or, without years, `5`. Rows of one month add up if they are dated."""
    table = read_table(path, expect=(*_PERIOD, *_MASS))
    problems = Problems(table.origin)
    period, column = table.require(*_PERIOD), table.require(*_MASS)
    labels = table.text(period)
    is_total = _totals_rows(table, labels, table.numbers(column, Problems(table.origin)).values)
    read = {period, column, table.find("year"), table.find("unit")}
    if unread := [name for name in table.columns if name not in read]:
        notify(
            f"These columns of {path.name} have no effect on the result: {listing(unread)}.",
            code="column-unread",
        )
    for row in table.rows[is_total]:
        notify(f"Row {row} of {path.name} is a totals row, and is not counted.", code="totals-row")
    table, labels = table.take(~is_total), labels[~is_total]
    masses = table.numbers(column, problems).values
    years = table.text(found) if (found := table.find("year")) else [""] * len(table)
    # Other columns, such as a site or a truck, can tell two rows of one month apart.
    others = [table.text(name) for name in table.columns if name != column]
    collected: dict[tuple[int, int], float] = {}
    seen: dict[tuple[str, ...], int] = {}
    for at, scale in enumerate(_kilograms_each(table, column, unit, problems)):
        with problems.catching(row=int(table.rows[at])):
            if not masses[at] >= 0:
                raise InputError(f"{column} is blank or negative")
            month, is_day = _month(labels[at], years[at])
            first = seen.setdefault(tuple(texts[at] for texts in others), int(table.rows[at]))
            if first != table.rows[at] and not is_day:
                raise InputError(f"`{labels[at]}` is also in row {first}")
            collected[month] = collected.get(month, 0.0) + masses[at] * scale
    problems.raise_if_any()
    _note_gaps(sorted(collected), path.name)
    return {_label(*month): collected[month] for month in sorted(collected)}


def _totals_rows(table: Table, periods: Texts, masses: Floats) -> Mask:
    """`Total` in place of a month, or in another column if the row is the sum of its month's others."""
    cells = zip(*map(table.text, table.columns), strict=True)
    says_total = np.array([any(map(TOTALS_LABEL.fullmatch, row)) for row in cells], bool)
    is_total = np.zeros(len(table), bool)
    for at in np.flatnonzero(says_total):
        is_undated = not periods[at] or bool(TOTALS_LABEL.fullmatch(periods[at]))
        others = np.nansum(masses[~says_total & (periods == periods[at])])
        is_total[at] = is_undated or np.isclose(masses[at], others, rtol=0.005)
        if others and not is_total[at]:
            notify(
                f"Row {table.rows[at]} speaks of a total, but is not the sum of its month, so it is counted.",
                code="total-counted",
            )
    return is_total


def _kilograms_each(table: Table, column: str, given: str | None, problems: Problems) -> list[float]:
    header = table.unit(column) or _UNIT_IN_NAME.get(column.lower())
    with located(table.origin):
        if header and given and _kilograms(header) != _kilograms(given):
            raise InputError(f"the header says {header}, but the unit given is {given}")
        if not table.find("unit"):
            if not (unit := given or header):
                raise InputError(
                    f"{column} has no unit; write its header as `{column} (t)`, or add a column `unit`"
                )
            return [_kilograms(unit)] * len(table)
    scales = []
    for row, unit in zip(table.rows, table.text("unit"), strict=True):
        scales.append(0.0)
        with problems.catching(row=int(row)):
            scales[-1] = _kilograms(unit or given or header or "(blank)")
            if (stated := given or header) and _kilograms(stated) != scales[-1]:
                raise InputError(f"its unit is {unit}, but the column's is {stated}")
    return scales


def _kilograms(unit: str) -> float:
    return units.kilograms_in(re.sub(r"(?i)\s*(/|per )\s*month$", "", unit))


def _month(text: str, year: str) -> tuple[tuple[int, int], bool]:
    """The year (0 for none) and month, and whether the text named a day."""
    if found := re.fullmatch(r"(\d{4})[-/](\d{1,2})(?:[-/](\d{1,2})([ T].*)?)?", text):
        try:
            datetime.date(int(found[1]), int(found[2]), int(found[3] or 1))
        except ValueError:
            raise InputError(f"there is no date `{text}`") from None
        year, text, is_day = found[1], found[2], bool(found[3])
    elif found := re.fullmatch(r"([^\W\d]+|\d{1,2})[-/ .]+(\d{4})", text):
        year, text, is_day = found[2], found[1], False
    elif re.fullmatch(r"[^\W\d]+|\d{1,2}", text):
        is_day = False
    else:
        raise InputError(f"`{text}` is not a month that can be read one way only; write it like 2023-05")
    if not re.fullmatch(r"(\d{4})?", year):
        raise InputError(f"`{year}` is not a year")
    return (int(year or 0), parse_months([text])[0]), is_day


def _label(year: int, month: int) -> str:
    return f"{year}-{month:02}" if year else str(month)


def _note_gaps(held: list[tuple[int, int]], name: str) -> None:
    if not held:
        raise InputError(f"{name} has no records")
    if (held[0][0] == 0) != (held[-1][0] == 0):
        raise InputError(f"{name}: some months have a year and some do not")
    counted = {12 * year + month - 1 for year, month in held}
    if gaps := [_label(n // 12, n % 12 + 1) for n in range(min(counted), max(counted)) if n not in counted]:
        notify(
            f"{name} has no record for these months, which count as nothing collected: {listing(gaps)}.",
            code="months-missing",
        )
