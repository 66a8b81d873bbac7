"""Gives each region its sum from a log, with its months and its number of rows."""

import re
from dataclasses import dataclass, replace

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.labels import MatchedRows, match_rows
from inventory.engine.activity.table_values import TableValues
from inventory.errors import InputError, Problems, listing, located
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.estimates import Estimate
from inventory.model.months import EVEN_SHARES
from inventory.model.recipes import InputSpec
from inventory.model.regions import NO_REGION, Geography
from inventory.model.runs import RegionalValues
from inventory.notices import notify

_BETWEEN_NAMES = re.compile(r"[,;/&|+]| (?:and|y|und|et) | - ")


@dataclass(frozen=True, eq=False)
class LogValues(TableValues):
    """A log's sums by region. Each array has a last row for the default, which a log never fills."""

    by_month: Floats  # [region, 13]: the sums without a month, and then from January
    counts: Indices

    def described(self, regional: RegionalValues) -> RegionalValues:
        """The values with their months and rows. A value that replaces the log's keeps the log's months."""
        regions = np.arange(len(regional.origins))
        has_rows = self.counts[regions] > 0
        months = self.by_month[np.where(has_rows, regions, regional.origins), 1:]
        sums = months.sum(axis=1, keepdims=True)
        shares = np.divide(months, sums, out=np.tile(EVEN_SHARES, (len(sums), 1)), where=sums > 0)
        has_months = self.by_month[:, 1:].any()
        return replace(
            regional, by_month=shares if has_months else None, log_rows=self.counts[regional.origins]
        )


def read_log_values(ledger: Ledger, spec: InputSpec, geography: Geography, scope: Mask) -> LogValues:
    """`scope` is the run's regions and their ancestors."""
    log, problems = ledger.table.content, Problems(ledger.table.name)
    sums, months, counts = (np.asarray(column.numbers) for column in log.columns)
    ledger.column, ledger.unit, ledger.adds_up = log.reading.column, log.columns[0].unit, True
    ledger.counts = counts
    matched = _matched(log, geography, problems, scope, spec.outside)
    ledger.enter(np.arange(len(sums)), matched, scope, sums)

    # The rows of a county that has since been split are shared among its successors.
    parts = [(at, region, 1.0) for at, region in enumerate(matched.regions.tolist()) if region != NO_REGION]
    for at, changes in matched.retired.items():
        parts += [(at, geography.position[change.region], change.share) for change in changes]
    if moved := [c for own in matched.retired.values() for c in own if scope[geography.position[c.region]]]:
        told = dict.fromkeys(f"{change.retired} goes to {change.region}" for change in moved)
        notify(
            f"{problems.origin} has codes that are not in force in this year: {listing(told)}.",
            code="retired-code",
            regions=[change.region for change in moved],
        )
    rows, regions = (np.array([part[at] for part in parts], np.int64) for at in (0, 1))
    by_month, tally = np.zeros((len(geography) + 1, 13)), np.zeros(len(geography) + 1, np.int64)
    np.add.at(by_month, (regions, months[rows].astype(int)), sums[rows] * [part[2] for part in parts])
    np.add.at(tally, regions, counts[rows].astype(np.int64))
    row_of = np.zeros(len(geography), np.int64)
    row_of[regions[::-1]] = log.rows[rows[::-1]]
    for region in np.intersect1d(regions, geography.lineage[1:, regions]).tolist():
        problems.add(
            f"{geography.label(region)} holds regions that have rows of their own, so its rows may be their "
            "totals; give each row one of the smaller regions, or leave it out with `where`",
            row=row_of[region],
        )
    problems.raise_if_any()
    given = np.where(tally > 0, by_month.sum(axis=1), np.nan)
    return LogValues(given, row_of, _ranges(given, spec.sd), by_month, tally)


def with_constants(citation: str, spec: InputSpec) -> str:
    """Add the numbers that the recipe puts into a log's sum, as a reviewer cannot find them in the file."""
    terms = []
    for name, term in spec.columns.items():
        if term.value is not None:
            terms.append(f"{name} is {term.value}")
        elif term.map:
            values = ", ".join(f"{label} {value:.10g}" for label, value in term.map.items())
            terms.append(f"{name} is by {term.column or name}: {values} {term.unit or ''}".rstrip())
    origin = citation.removesuffix(".") or "No source is given"
    return f"{origin}. In the sum, {'; '.join(terms)}" if terms else citation


def _matched(
    log: Activity, geography: Geography, problems: Problems, scope: Mask, outside: str
) -> MatchedRows:
    """Each distinct label is matched once, under the first row that has it."""
    in_order = np.argsort(log.rows, kind="stable")
    first_of: dict[str, int] = {}
    for at in in_order.tolist():
        first_of.setdefault(log.regions[at], at)
    for label in first_of:
        if label not in geography.position and _names_several(label, log.region_heading, geography):
            fault = f"`{label}` names several regions; give each its own row, with its part of the amount"
            problems.add(fault, row=log.rows[first_of[label]])
    problems.raise_if_any()
    firsts = np.array(list(first_of.values()), np.int64)
    found = match_rows(log, firsts, geography, problems, scope=scope, outside=outside)
    for at in found.totals:
        problems.add(f"`{log.regions[firsts[at]]}` is no region", row=log.rows[firsts[at]])
    place = {label: at for at, label in enumerate(first_of)}
    like = [place[label] for label in log.regions]
    retired = {at: found.retired[own] for at, own in enumerate(like) if own in found.retired}
    return MatchedRows(found.regions[like], retired)


def _names_several(label: str, heading: str, geography: Geography) -> bool:
    parts = [part.strip() for part in _BETWEEN_NAMES.split(label)]
    if " + " in heading and not geography.is_leaf[geography.readings(parts[-1])].all():
        parts.pop()  # the state, from its own column
    if len(parts) < 2 or geography.candidates(label) or geography.successors(label):
        return False
    return sum(bool(geography.is_leaf[geography.readings(part)].any()) for part in parts) > 1


def _ranges(given: Floats, sd: str | None) -> dict[int, Estimate]:
    if sd is None:
        return {}
    with located("sd"):
        if not sd.endswith("%"):
            raise InputError('write it as a percentage of the sum, such as "30 %"')
        share = units.parse_share(sd, at_most=np.inf)
    regions = np.flatnonzero(given > 0).tolist()
    return {region: Estimate(float(given[region]), sd=share * float(given[region])) for region in regions}


def note_empty_regions(name: str, empty: Mask, scope: Mask, geography: Geography) -> None:
    """Note the regions for which the log has no row.

    A county with no row burned nothing. But a whole state with none may be outside what the log covers."""
    notify(
        f"The log of `{name}` has no row for {geography.summarise(empty, 20)}, so it counts as zero there.",
        code="log-without-rows",
        caveat=bool(geography.is_leaf[geography.topmost(empty)].all() and (scope & ~empty).any()),
        regions=geography.codes[empty],
    )
