"""Gives each region its value from an activity table, and loses no row in silence."""

import re
from collections import defaultdict

import numpy as np

from inventory.engine.accounts import Ledger
from inventory.engine.activity.columns import FaultyColumn, years_in
from inventory.engine.activity.labels import TOTALS_LABEL, match_rows
from inventory.errors import InputError, Problems, listing
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.regions import NO_REGION, Geography, Succession
from inventory.notices import notify

__all__ = ["TOTALS_LABEL", "rows_of_year", "values_by_region"]

_AGGREGATE_NAME = re.compile(
    r"(?i)(the )?(world|mundo|monde|welt|national|nacional|total|all (countries|states|areas))"
    r"|.*\b(income|european union|euro area|oecd)\b.*|EU ?-?\d\d.*"
)
_LEAST_TELLING_SUM = 1_000
_LONGEST_BLOCK = 300
_MOST_REPEATS = 20


def rows_of_year(table: Activity, year: int) -> Indices:
    if table.years is None:
        return np.arange(len(table.rows))
    if not (table.years == year).any():
        years = listing(f"{held:g}" for held in np.unique(table.years[~np.isnan(table.years)]))
        raise InputError(f"the table has no rows for {year}, only for {years}; choose with `year =`")
    return np.flatnonzero(table.years == year)


def values_by_region(
    table: Activity,
    rows: Indices,
    values: Floats,
    geography: Geography,
    problems: Problems,
    *,
    scope: Mask,
    is_total: bool,
    outside: str = "error",
    ledger: Ledger | None = None,
) -> tuple[Floats, Indices]:
    """A value per region (NaN for none, and a last cell for the default), and the row that each came from."""
    for column in table.columns:
        for row, cause in column.faults if isinstance(column, FaultyColumn) else ():
            problems.add(cause, row=row)
    labels, numbers = table.regions[rows], table.rows[rows]
    found = match_rows(table, rows, geography, problems, scope=scope, outside=outside)
    regions, totals_rows = found.regions, found.totals
    if ledger:
        ledger.enter(rows, found, scope, values)

    matched = np.flatnonzero(regions != NO_REGION)
    given = np.full(len(geography) + 1, np.nan)
    row_of = np.zeros(len(geography), np.int64)
    given[regions[matched]] = values[matched]
    row_of[regions[matched[::-1]]] = numbers[matched[::-1]]
    repeats = matched[row_of[regions[matched]] != numbers[matched]]
    for at in repeats:
        advice = _how_to_choose(table, rows[regions == regions[at]]) if at == repeats[0] else ""
        if len(repeats) > _MOST_REPEATS:  # it is a log, and one line says all that there is to say
            raise InputError(
                f"{problems.origin}: {len(repeats):,} rows repeat the region of an earlier row{advice}"
            )
        first = row_of[regions[at]]
        problems.add(f"{geography.label(regions[at])} is also in row {first}{advice}", row=numbers[at])
    retired = list(found.retired.items())
    if is_total:
        _note_missing_parts(retired, values, given, geography, scope, problems.origin)
    _carry_forward(retired, values, numbers, given, row_of, geography, problems, scope, is_total)
    if is_total:
        counted_in_run = matched[(scope & geography.is_leaf)[regions[matched]] & (values[matched] > 0)]
        _warn_of_aggregates(regions[counted_in_run], values[counted_in_run], geography, problems.origin)

    has_value = ~np.isnan(given[:-1])
    is_topmost = has_value & (
        np.append(geography.nearest(has_value), NO_REGION)[geography.parents] == NO_REGION
    )
    regions_sum = float(given[:-1][is_topmost].sum())
    for at in totals_rows:
        adds_up = bool(np.isclose(values[at], regions_sum, rtol=0.005))
        if not labels[at] and not np.isnan(values[at]) and not (is_total and adds_up and at == len(rows) - 1):
            problems.add("the row has a value but no region", row=numbers[at])
        elif not np.isnan(values[at]):
            differs = f" It says {values[at]:,.6g}, but the regions add up to {regions_sum:,.6g}."
            notify(
                f"Row {numbers[at]} of {problems.origin} is a totals row, and is not counted as a region."
                + (differs if is_total and not adds_up and len(totals_rows) == 1 else ""),
                code="totals-row",
            )
    return given, row_of


def _how_to_choose(table: Activity, rows: Indices) -> str:
    """Advice on one region's several rows: add them up, or choose by a column that tells them apart."""
    formula = next((column.name for column in table.columns if column.numbers is not None), "amount")
    add_up = f'to add up the rows of a log, give the input sum = "{formula}" in place of `column`'
    differing = {
        column.name: column.texts[rows]
        for column in table.columns
        if column.numbers is None and column.texts is not None and len(set(column.texts[rows])) > 1
    }
    if dated := next((name for name, texts in differing.items() if years_in(texts)), None):
        return f'; {add_up}, with date_column = "{dated}"'
    if not differing:
        return f"; {add_up}"
    name, texts = next(iter(differing.items()))
    key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else f'"{name}"'
    names = listing((f"`{name}`" for name in differing), 4)
    where = f'where = {{ {key} = "{texts[0]}" }}'
    return f"; its rows differ in {names}, so choose among them, as in {where}; or, {add_up}"


def _warn_of_aggregates(regions: Indices, values: Floats, geography: Geography, origin: str) -> None:
    """Warn of a sum such as World among the smallest regions, since it counts its members twice."""
    if len(regions) < 3:
        return
    count = min(len(values) - 1, _LONGEST_BLOCK)
    large = np.argpartition(-values, count)[:count].tolist()
    named = [at for at in large if _AGGREGATE_NAME.fullmatch(geography.names[regions[at]])]
    largest = int(values.argmax())
    suspects = regions[sorted({*named, largest} if _is_sum_of_others(values, largest) else named)]
    if len(suspects):
        notify(
            f"In {origin}, these look like sums of other rows, but are counted as regions of their own: "
            f"{listing(map(geography.label, suspects))}. If they are sums, make them parents in the "
            "geography, or leave them out of it.",
            code="subtotal-suspected",
            regions=geography.codes[suspects],
        )


def _is_sum_of_others(values: Floats, at: int) -> bool:
    """Whether it is the sum of all the rest, of the smallest of them, or of a block of rows next to it."""
    value, others = values[at], np.delete(values, at)
    # Two round numbers often add up to a third by chance.
    fewest = 3 if float(f"{value:.2g}") == value else 2
    if len(others) >= fewest and np.isclose(others.sum(), value, rtol=0.001):
        return True
    blocks = (np.sort(others), values[at + 1 :], values[:at][::-1])
    # Among many small counts, some block has any given sum.
    return value > _LEAST_TELLING_SUM and any(
        np.isclose(np.cumsum(block)[fewest - 1 : _LONGEST_BLOCK], value, rtol=1e-9).any() for block in blocks
    )


def _note_missing_parts(
    retired: list[tuple[int, list[Succession]]],
    values: Floats,
    given: Floats,
    geography: Geography,
    scope: Mask,
    origin: str,
) -> None:
    """Warn where a table lists the parts of a joined county, and has a value for only some of them."""
    listed = {c.retired: (c.region, values[at]) for at, changes in retired for c in changes if c.merged}
    for code in sorted({region for region, _ in listed.values() if scope[geography.position[region]]}):
        parts = [c.retired for c in geography.successions if c.merged and c.region == code]
        held = {part: listed.get(part, (code, np.nan))[1] for part in parts}
        if len(parts) == 1:  # the county kept its code when it took in the other
            held[code] = given[geography.position[code]]
        if 0 < len(lacking := [part for part, value in held.items() if np.isnan(value)]) < len(held):
            notify(
                f"{geography.label_of(code)} is made up of {' and '.join(held)}, but {origin} has no "
                f"value for {listing(lacking)} in a year that is read, so the total may be too low.",
                code="merged-region-blank",
                regions=[code],
            )


def _carry_forward(
    retired: list[tuple[int, list[Succession]]],
    values: Floats,
    numbers: Indices,
    given: Floats,
    row_of: Indices,
    geography: Geography,
    problems: Problems,
    scope: Mask,
    is_total: bool,
) -> None:
    moves: dict[int, dict[str, list[Succession]]] = defaultdict(lambda: defaultdict(list))
    seen: dict[str, int] = {}
    for at, changes in retired:
        if (first := seen.setdefault(changes[0].retired, numbers[at])) != numbers[at]:
            problems.add(f"{changes[0].retired} is also in row {first}", row=numbers[at])
        for change in changes:
            region = geography.position[change.region]
            if np.isnan(values[at]):
                continue
            if not change.merged and not np.isnan(given[region]):
                problems.add(
                    f"{change.retired} is {geography.label(region)}, which has a row", row=numbers[at]
                )
            if is_total:
                given[region] = np.nan_to_num(given[region]) + values[at] * change.share
            elif not change.merged:
                given[region] = values[at]
            if scope[region]:
                verb = ("is added to" if is_total else "is left out for") if change.merged else "goes to"
                moves[int(geography.parents[region])][f"{change.retired} {verb}"].append(change)

    def place(change: Succession) -> str:
        part = f" ({change.share:.1%})" if is_total and change.share < 1 else ""
        return geography.label_of(change.region) + part

    for in_parent in moves.values():  # a notice for each state, so that no other state is told
        told = "; ".join(f"{what} {' and '.join(map(place, changes))}" for what, changes in in_parent.items())
        notify(
            f"{problems.origin} has codes that are not in force in this year: {told}.",
            code="retired-code",
            regions=[change.region for changes in in_parent.values() for change in changes],
        )
