"""A log has any number of rows for a region. It is read into a sum for each region and month."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inventory.engine.activity.columns import ORDINARY_STATUS, STATUS_HEADING
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, Problems, counted, listing
from inventory.model import months
from inventory.model.accounts import MOST_LABELS, Reading, Reason
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.dates import looks_like_date
from inventory.model.recipes import InputSpec
from inventory.model.regions import Geography
from inventory.notices import collect_notices, notify
from inventory.readers.datasets.log_formula import LogFormula
from inventory.readers.datasets.region_choice import log_regions
from inventory.readers.datasets.region_columns import REGION_COLUMNS, named_columns
from inventory.readers.tables import Table, read_table
from inventory.readers.tables.dates import Dates, month_in, read_dates
from inventory.readers.tables.frames import TableSource

_TOTAL_OR_VOID = r"(?i)^\s*(?:(?:grand |sub-?|daily |monthly )?totals?[:.]*\s*$|(?:void(?:ed)?|cancell?ed)\b)"
# Stricter than TOTALS_LABEL, since `Total Landscaping` may hold a permit.
_TOTALS_WORD = (
    r"(?i)^\s*(?:(?:grand |sub-?)?totals?|sum|summe|suma|gesamt|totaal|totale)"
    r"(?:\s*:|\s+(?:for|of)\b.*|\s+\S*\d.*)?\s*$|\stotals?:?\s*$"
)
_DATE_HEADING = re.compile(
    r"(?i)date|fecha|datum|month|year|period|^(m[eê]s|mois|monat|a[ñn]o|ann[ée]e|jahr|yr)$"
)
_SHOWN_FAULTS = 2_000  # of one kind; a wrong recipe can make every row of a million faulty
_MOST_CLASSES = 12


@dataclass(frozen=True, eq=False)
class _Rows:
    """The rows that still count, with what has been read of each."""

    table: Table
    labels: Texts  # the distinct regions, as written
    label_of: Indices
    dates: Dates | None

    def without(self, mask: Mask, reason: Reason, column: str = "", labels: Collection[str] = ()) -> "_Rows":
        return self.narrowed(self.table.without(mask, reason, column, labels))

    def narrowed(self, table: Table) -> "_Rows":
        if len(table) == len(self.table):
            return self
        kept = np.isin(self.table.rows, table.rows, kind="table")
        return _Rows(table, self.labels, self.label_of[kept], self.dates and self.dates.taken(kept))


def read_log(
    path: TableSource, *, spec: InputSpec, year: months.ReportingYear, geography: Geography, **options: Any
) -> Activity:
    """The sums of `year`, and the account of the rows. The rest may name people, and is not kept.

    `options` are those of `read_table`.
    """
    formula, where = LogFormula(spec), spec.where or {}
    keys = [*(spec.id_column or ()), *filter(None, [spec.date_column, spec.year_column])]
    table = read_table(
        path,
        expect=[*formula.columns, *keys, *where, *(named_columns(spec.region_column) or REGION_COLUMNS)],
        is_long=True,
        checks_titles=True,
        **options,
    )
    formula.check_heading(table)
    used = {table.require(name) for name in (*keys, *formula.columns)}
    ids = [table.require(name) for name in spec.id_column or ()]
    years = table.find(spec.year_column or "year")
    dated = table.require(spec.date_column) if spec.date_column else years
    regions, label_of = log_regions(table, spec.region_column, {*used, *filter(None, [years])}, geography)
    named_year = year._replace(start=spec.year or 0)
    dates = (
        read_dates(table, dated, spec.date_order, spec.date_column and years, named_year) if dated else None
    )
    rows = _Rows(table, regions.labels, label_of, dates)
    rows = _without_totals(rows, ids, geography)
    if dated:
        rows, year = _of_year(rows, dated, spec, year)
    of_year = rows.table
    if where:
        with collect_notices() as unmatched:
            rows = rows.narrowed(_without_names(of_year.where(where), of_year))
        if unmatched:  # a wanted value is only missing if no year has it
            table.where(where)
    _warn_of_unused_columns(
        rows.table, {*used, years or "", *regions.columns, *map(table.require, where)}, spec
    )
    rows = _without_repeats(rows, ids, of_year)

    problems = Problems(table.origin)
    formula.year = None if dated or spec.year else spec.base_year or year.start
    values, unit, lacking = formula.evaluate(
        rows.table, bool(rows.dates and rows.dates.months.any()), problems
    )
    lacking = {regions.heading: (rows.labels == "")[rows.label_of], **lacking}
    if dated and rows.dates:
        lacking[dated] = rows.dates.is_blank
        _refuse_faulty_dates(rows, dated, problems)
    for column, blank in lacking.items() if spec.incomplete == "error" else ():
        fix = '; fill it, or set incomplete = "ignore" to leave such rows out'
        for at, row in enumerate(rows.table.rows[blank][:_SHOWN_FAULTS].tolist()):
            problems.add(f"{column} is blank" + ("" if at else fix), row=row)
    is_incomplete = np.any(list(lacking.values()), axis=0)
    for at in np.flatnonzero(~is_incomplete & ~((values >= 0) & np.isfinite(values)))[:_SHOWN_FAULTS]:
        fault = f"is negative ({values[at]:g})" if values[at] < 0 else "divides by zero"
        problems.add(f"`{spec.sum}` {fault}", row=rows.table.rows[at])
    problems.raise_if_any()
    blank_in = listing(column for column, blank in lacking.items() if blank.any())
    _note_left_out(rows.table, is_incomplete, "incomplete row", code="log-rows-left-out")
    rows = rows.without(is_incomplete, Reason.INCOMPLETE, blank_in)
    if not len(rows.table):
        raise InputError(f"{table.origin}: every row lacks a cell that it needs, in {blank_in}")
    sums = _sums(rows, values[~is_incomplete], unit, has_months=bool(spec.date_column))
    reading = Reading(rows.table.left_out, spec.sum or "", log_keys=spec.log_keys())
    of_rows = np.full(len(sums.rows), float(year.start)) if dated else None
    return replace(sums, years=of_rows, region_heading=regions.heading, reading=reading)


def _without_totals(rows: _Rows, ids: Sequence[str], geography: Geography) -> _Rows:
    """A totals row says `Total` as its region or id, or in any cell if it lacks a region, id or date."""
    table = rows.table
    is_word = [
        bool(TOTALS_LABEL.fullmatch(label)) and not geography.candidates(label) for label in rows.labels
    ]
    is_total = np.array(is_word, bool)[rows.label_of]
    lacks_key = (rows.labels == "")[rows.label_of] | (rows.dates.years == 0 if rows.dates else False)
    for column in ids:
        lacks_key |= table.matching(column, r"^\D*$")
        is_total |= table.matching(column, r"(?i)^\s*(?:grand |sub-?)?totals?\b|\btotals?\s*$")
    suspects = table.take(lacks_key)
    for column in [*table.unnamed, *table.readable_columns()]:
        is_total[lacks_key] |= suspects.matching(column, _TOTALS_WORD)
    _note_left_out(table, is_total, "totals row", code="totals-row")
    return rows.without(is_total, Reason.TOTALS)


def _of_year(
    rows: _Rows, column: str, spec: InputSpec, year: months.ReportingYear
) -> tuple[_Rows, months.ReportingYear]:
    """The rows of the year that the input reads, which is the log's last if it has to be projected."""
    assert rows.dates
    starts, origin = rows.dates.starts(year), rows.table.origin
    held = [year._replace(start=int(start)) for start in np.flatnonzero(np.bincount(starts)[1:]) + 1]
    if not held:
        fault = next(iter(rows.dates.faults.values()), f"{column} is blank")
        raise InputError(f"{origin}: no row has a date: {fault}")
    latest = min(year.start, spec.base_year or held[-1].start) if spec.growth else year.start
    if (year := year._replace(start=spec.year or latest)) not in held:
        raise InputError(
            f"{origin}: the log has no rows for {year}, only for {listing(held)}. Run one of those years, or "
            f"set the input's `year` if another year's rows are to stand for {year}"
        )
    stamps = (rows.dates.years * 12 + rows.dates.months)[rows.dates.months > 0]
    if spec.date_column and len(stamps):
        first, last = (
            int(stamp) - year.start * 12 - year.first_month for stamp in (stamps.min(), stamps.max())
        )
        ends = {"starts": first} if 0 < first < 12 else {}
        ends |= {"ends": last} if 0 <= last < 11 else {}
        gaps = [f"{verb} in {months.NAMES[year.months[at] - 1]}" for verb, at in ends.items()]
        if gaps:
            notify(
                f"{origin} {' and '.join(gaps)}{' of' * year.is_financial} {year}, so the other months count "
                "as zero. If the log covers only a part of the year, the total is too low.",
                code="log-part-of-year",
            )
    others = [str(other) for other in held if other != year]
    return rows.without((starts != year.start) & (starts > 0), Reason.OTHER_YEAR, column, others), year


def _without_names(chosen: Table, whole: Table) -> Table:
    """Keep people's names out of the account. It may still quote a class, such as `Cancelled`."""
    chosen.left_out = tuple(
        replace(part, labels=())
        if part.reason is Reason.WHERE and not _holds_classes(whole, part.column)
        else part
        for part in chosen.left_out
    )
    return chosen


def _holds_classes(table: Table, column: str) -> bool:
    return (
        bool(STATUS_HEADING.fullmatch(column))
        or (table.kinds([column]).max(initial=0) + 1) * 3 <= len(table) * 2
    )


def _warn_of_unused_columns(table: Table, used: Collection[str], spec: InputSpec) -> None:
    glance = table.head(50)
    for column in (name for name in table.readable_columns() if name not in used):
        cells = list(filter(None, glance.text(column)))
        if STATUS_HEADING.fullmatch(column):
            states = sorted(set(table.distinct([column])[0].text(column)))
            if unusual := [state for state in states if state.casefold() not in ORDINARY_STATUS]:
                shown = f" ({listing(unusual, 5)})" if len(states) <= _MOST_CLASSES else ""
                notify(
                    f"Every row of {table.origin} counts, whatever its `{column}`{shown}. To choose rows by "
                    "it, use `where`.",
                    code="status-column-unread",
                )
        elif (marked := table.matching(column, _TOTAL_OR_VOID)).any():
            word = re.findall(_TOTAL_OR_VOID, table.take(marked).text(column)[0])[0]
            notify(
                f"{table.origin}: rows that say `{word}` in `{column}` count like any other "
                f"({_rows(table, marked)}). To leave them out, use `where`.",
                code="status-column-unread",
            )
        elif not spec.date_column and cells and all(_is_date(cell, column) for cell in cells):
            notify(
                f"Every row of {table.origin} is added up, whatever its `{column}`. To take the rows of the "
                f'run\'s year, and their months, set date_column = "{column}".',
                code="dates-unused",
            )


def _is_date(cell: str, heading: str) -> bool:
    """A bare number is a date only under a heading that says so."""
    is_number = re.fullmatch(r"[\d.,]+|[^\W\d]+", cell) and cell.count(".") < 2
    if is_number:
        return bool(_DATE_HEADING.search(heading)) and (looks_like_date(cell) or bool(month_in(cell)))
    return looks_like_date(cell)


def _without_repeats(rows: _Rows, ids: Sequence[str], of_year: Table) -> _Rows:
    """Rows with the same id count once, and must be identical. Without an id, all rows count."""
    table = rows.table
    has_id = np.zeros(len(table), bool)
    for column in ids:
        has_id |= table.matching(column, r"\S")
    _warn_of_identical(table.take(~has_id), "give them an id" if ids else "name an `id_column`")
    if not ids:
        return rows
    id_of = of_year.kinds(ids)
    is_chosen = np.isin(of_year.rows, table.rows, kind="table")
    is_withdrawn = has_id & np.isin(id_of[is_chosen], id_of[~is_chosen], kind="table")
    if is_withdrawn.any():
        notify(
            f"{table.origin}: `where` leaves out rows that have the same {listing(ids)} as rows that count "
            f"({_rows(table, is_withdrawn)}). If those were cancelled, delete them.",
            code="id-also-left-out",
        )
    first = _first_alike(id_of[is_chosen])
    is_repeat = has_id & (first != np.arange(len(table)))
    if is_repeat.any():
        _refuse_unlike(table, is_repeat, first, ids)
    _note_left_out(table, is_repeat, "repeated row", code="log-rows-left-out")
    return rows.without(is_repeat, Reason.REPEATED, listing(ids))


def _warn_of_identical(table: Table, fix: str) -> None:
    first = _first_alike(table.kinds(table.readable_columns()))
    copies = np.flatnonzero(first != np.arange(len(table)))
    if len(copies):
        notify(
            f"{table.origin} has {counted(len(copies), 'row')} identical to an earlier one, as row "
            f"{table.rows[copies[0]]} is to row {table.rows[first[copies[0]]]}. All of them count. "
            f"If they are copies, delete them or {fix}.",
            code="identical-rows",
        )


def _first_alike(kind_of: Indices) -> Indices:
    """For each row, the place of the first row of its kind."""
    first = np.zeros(kind_of.max(initial=0) + 1, np.int64)
    first[kind_of[::-1]] = np.arange(len(kind_of))[::-1]
    return first[kind_of]


def _refuse_unlike(table: Table, is_repeat: Mask, first: Indices, ids: Sequence[str]) -> None:
    is_involved = is_repeat.copy()
    is_involved[first[is_repeat]] = True
    kind_of = np.zeros(len(table), np.int64)
    kind_of[is_involved] = table.take(is_involved).kinds(table.readable_columns())
    unlike = np.flatnonzero(is_repeat & (kind_of != kind_of[first]))
    problems = Problems(table.origin)
    for at in unlike[:_SHOWN_FAULTS]:
        fault = f"its {listing(ids)} is also in row {table.rows[first[at]]}"
        if at == unlike[0]:
            pair = table.take(np.isin(np.arange(len(table)), [first[at], at]))
            differing = [name for name in table.readable_columns() if pair.kinds([name])[1]]
            fault += (
                f", which differs in {listing(f'`{name}`' for name in differing)}; keep the right one, or "
                "give `id_column` a list of columns that together tell rows apart"
            )
        problems.add(fault, row=table.rows[at])
    problems.raise_if_any()


def _refuse_faulty_dates(rows: _Rows, column: str, problems: Problems) -> None:
    assert rows.dates
    dates = rows.dates
    is_faulty = (dates.years == 0) & ~dates.is_blank
    for row in rows.table.rows[is_faulty][:_SHOWN_FAULTS].tolist():
        problems.add(dates.faults.get(row, f"{column} cannot be read as a date"), row=row)
    if dates.months.any():
        for row in rows.table.rows[(dates.years > 0) & (dates.months == 0)][:_SHOWN_FAULTS].tolist():
            problems.add(f"{column} has a year but no month, as the other rows have", row=row)


def _note_left_out(table: Table, mask: Mask, what: str, *, code: str) -> None:
    if mask.any():
        rows = _rows(table, mask, MOST_LABELS)
        notify(f"{table.origin}: left out {counted(int(mask.sum()), what)} ({rows}).", code=code, caveat=True)


def _rows(table: Table, mask: Mask, most: int = 5) -> str:
    """Messages are stored, so they give the numbers of rows and never their cells."""
    return f"row {listing(table.rows[mask].tolist(), most)}"


def _sums(rows: _Rows, values: Floats, unit: str, *, has_months: bool) -> Activity:
    """A row for each region as written, and each month. Month 0 stands for a log without months."""
    month = rows.dates.months if rows.dates and has_months else 0
    labels, same = np.unique(rows.labels.astype(str), return_inverse=True)
    cell = same[rows.label_of] * 13 + month
    counts = np.bincount(cell)
    cells = np.flatnonzero(counts)
    first_row = np.zeros(len(counts), np.int64)
    first_row[cell[::-1]] = rows.table.rows[::-1]
    numbers = (np.bincount(cell, values)[cells], cells % 13, counts[cells])
    columns = tuple(
        ActivityColumn(name, own_unit, own.astype(float), np.zeros(len(cells), bool), None)
        for name, own_unit, own in zip(("sum", "month", "rows"), (unit, "", ""), numbers, strict=True)
    )
    return Activity(first_row[cells], labels[cells // 13].astype(object), None, columns)
