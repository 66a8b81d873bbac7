"""A log's sums by region and month, row by row (local-data.md, "Logs")."""

import datetime as dt
from collections import defaultdict
from pathlib import Path

from tests.reference.recipes import Geography, Refused, Year, listed, long_form, number, read_table

FORMATS = {None: "%Y-%m-%d", "day-first": "%d/%m/%Y", "month-first": "%m/%d/%Y"}


def date_of(row: dict, spec: dict) -> dt.datetime | None:
    text = row.get(spec["date_column"])
    return text and dt.datetime.strptime(text[:10], FORMATS[spec.get("date_order")])


def last_year(folder: Path, spec: dict, year: Year) -> int:
    rows = [row for row in read_table(folder, spec["from"]) if row.get("region") != "Total"]
    return max(year.of(date) for row in rows if (date := date_of(row, spec)))


def amount_of(row: dict, spec: dict) -> float | None:
    """None if the row lacks a cell that it needs."""
    values = {}
    for name, term in spec["columns"].items():
        term = long_form(term, "value")
        cell = row.get(term.get("column", name), "0" if term.get("missing") == "zero" else None)
        if "value" in term:
            values[name] = number(term["value"])
        elif cell is not None:
            values[name] = number(f"{term.get('map', {}).get(cell, cell)} {term.get('unit', '')}".strip())
    blanks = spec["columns"].keys() - values.keys()
    results = {
        eval(spec["sum"], {"__builtins__": {}}, values | dict.fromkeys(blanks, any_)) for any_ in (2, 7)
    }
    return results.pop() if len(results) == 1 else None


def log_sums(folder: Path, spec: dict, geography: Geography, year: Year) -> dict[str, list[float]]:
    """Each region's twelve sums, in tonnes. A log without dates has all of its sum in the first."""
    is_dated = "date_column" in spec
    rows = [row for row in read_table(folder, spec["from"]) if row.get("region") != "Total"]
    if is_dated:
        if not any((date := date_of(row, spec)) and year.of(date) == year.start for row in rows):
            raise Refused("a log has no rows of the year")
        rows = [row for row in rows if not (date := date_of(row, spec)) or year.of(date) == year.start]
    wanted = spec.get("where", {})
    rows = [row for row in rows if all(row.get(name) in listed(own) for name, own in wanted.items())]
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0] * 12)
    seen: dict[str, dict] = {}
    for row in rows:
        if "id_column" in spec and (first := seen.setdefault(row[spec["id_column"]], row)) is not row:
            if first != row:
                raise Refused("two rows of a log have one id")
            continue
        amount, date = amount_of(row, spec), date_of(row, spec) if is_dated else dt.datetime.min
        if amount is None or not date or "region" not in row:
            if spec.get("incomplete") != "ignore":
                raise Refused("a row of a log is incomplete")
        elif amount < 0:
            raise Refused("a row of a log is negative")
        else:
            sums[geography.codes[row["region"]]][date.month - 1] += amount
    if not sums:
        raise Refused("no row of a log counts")
    return dict(sums)
