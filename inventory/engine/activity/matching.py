"""Joins an activity table's rows to a geography, and loses none of them in silence."""

import re
from collections import defaultdict
from itertools import repeat

import numpy as np

from inventory.engine.activity.columns import FaultyColumn
from inventory.errors import InputError, Problems, listing
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.regions import NO_REGION, Geography, Succession
from inventory.notices import notify

TOTALS_LABEL = re.compile(
    r"(?i)(grand |sub-?|national )?(totals?|totaal|totale|gesamt|summe|sum|suma)\b.*"
    r"|.+ totals?|all( regions)?"
)
_MOST_SUGGESTIONS = 30  # each is a search through every name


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
) -> tuple[Floats, Indices]:
    """A value per region (NaN for none, and a last cell for the default), and the row that each came from."""
    for column in table.columns:
        for row, cause in column.faults if isinstance(column, FaultyColumn) else ():
            problems.add(cause, row=row)
    labels, numbers = table.regions[rows], table.rows[rows]
    position = geography.position
    regions = np.fromiter(map(position.get, labels.tolist(), repeat(NO_REGION)), np.int64, len(labels))
    retired: list[tuple[int, list[Succession]]] = []
    totals_rows, outside = [], []
    failures = 0
    for at in map(int, np.flatnonzero(regions == NO_REGION)):
        if changes := geography.successors(labels[at]):
            retired.append((at, changes))
        elif len(found := geography.candidates(labels[at], scope)) == 1:
            regions[at] = found[0]
        elif not found and (not labels[at] or TOTALS_LABEL.fullmatch(labels[at])):
            totals_rows.append(at)
        elif not found and _lies_outside(labels[at], geography, scope):
            outside.append(labels[at])
        elif (failures := failures + 1) > _MOST_SUGGESTIONS:
            problems.add(f"unknown region `{labels[at]}`", row=numbers[at])
        else:
            with problems.catching(row=numbers[at]):
                geography.find_current(labels[at], scope)

    matched = np.flatnonzero(regions != NO_REGION)
    given = np.full(len(geography) + 1, np.nan)
    row_of = np.zeros(len(geography), np.int64)
    given[regions[matched]] = values[matched]
    row_of[regions[matched[::-1]]] = numbers[matched[::-1]]
    for at in matched[row_of[regions[matched]] != numbers[matched]]:
        first = row_of[regions[at]]
        problems.add(f"{geography.label(regions[at])} is also in row {first}", row=numbers[at])
    _carry_forward(retired, values, numbers, given, row_of, geography, problems, scope, is_total)

    if outside:
        notify(
            f"{problems.origin} has unknown codes in places outside the run, which are left out: "
            f"{listing(outside)}."
        )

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
                + (differs if is_total and not adds_up and len(totals_rows) == 1 else "")
            )
    return given, row_of


def _lies_outside(code: str, geography: Geography, scope: Mask) -> bool:
    """A US county's code starts with its state's, so one from another year can still be placed."""
    state = (
        geography.position.get(code[:2]) if geography.successions and re.fullmatch(r"\d{5}", code) else None
    )
    return state is not None and not scope[state]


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
    moves = defaultdict(list)
    seen: dict[str, int] = {}
    for at, changes in retired:
        if (first := seen.setdefault(changes[0].retired, numbers[at])) != numbers[at]:
            problems.add(f"{changes[0].retired} is also in row {first}", row=numbers[at])
        for change in changes:
            region = geography.position[change.region]
            if (
                change.merged
                and is_total
                and scope[region]
                and row_of[region]
                and np.isnan(values[at]) != np.isnan(given[region])
            ):
                notify(
                    f"In {problems.origin}, {geography.label(region)} now holds {change.retired}, and "
                    "one of the two is blank, so the total may be too low."
                )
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
                part = f" ({change.share:.1%})" if is_total and change.share < 1 else ""
                moves[f"{change.retired} {verb}"].append(geography.label(region) + part)
    if moves:
        told = "; ".join(f"{what} {' and '.join(where)}" for what, where in moves.items())
        notify(f"{problems.origin} has codes that are not in force in this year: {told}.")
