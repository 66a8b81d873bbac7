"""The months in which a source burns: from its recipe entry, from a table by region, or from its logs."""

import re
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.evaluation import Evaluation, logs_in
from inventory.engine.activity.labels import MatchedRows
from inventory.engine.activity.matching import rows_of_year, values_by_region
from inventory.errors import InputError, Problems, listing, located
from inventory.model import months
from inventory.model.accounts import Account, Reason, left_out
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices
from inventory.model.datasets import Dataset
from inventory.model.estimates import Draw, central
from inventory.model.recipes import MonthlySpec, SourceSpec
from inventory.model.regions import NO_REGION, Geography
from inventory.model.runs import Calculation, Profiles, Source
from inventory.notices import notify

SHARES_ROUNDING = 0.006
_PER_DAY = re.compile(r"(?i)(/ ?|\bper )(day|d)\b|\bdaily\b|\btpd\b")


def own_months(spec: SourceSpec, year: months.ReportingYear) -> tuple[float, ...]:
    """The twelve shares that the recipe entry gives by itself."""
    monthly = spec.monthly
    if spec.date:
        if monthly:
            raise InputError("a fire with a `date` cannot have `monthly` shares")
        if not year.holds(spec.date.isoformat()):
            raise InputError(f"date: {spec.date} is not in the run's year, {year}")
        return tuple(float(month == spec.date.month) for month in range(1, 13))
    with located("monthly"):
        weights = _written(monthly) if monthly else None
    return tuple((months.EVEN_SHARES if weights is None else weights / weights.sum()).tolist())


def _written(spec: MonthlySpec) -> Floats | None:
    if sum(form is not None for form in (spec.shares, spec.weights, spec.from_)) != 1:
        raise InputError('give a list of 12 shares, { weights = [...] } or { from = "months.csv" }')
    if spec.from_:
        return None
    if for_tables := spec.given().keys() - {"shares", "weights", "source"}:
        raise InputError(f"`{min(for_tables)}` is for a table; name one with `from`")
    given = [units.parse_quantity(text) for text in spec.shares or spec.weights or ()]
    if len(given) != 12:
        raise InputError(f"give 12 {'shares that sum to 1' if spec.shares else 'weights'}, not {len(given)}")
    if not all(value.dimensionless and value.magnitude >= 0 for value in given):
        raise InputError("each month takes a plain number or a percentage, and none may be negative")
    weights = np.array([units.magnitude_in(value, "1") for value in given], np.float64)
    if spec.shares and abs(weights.sum() - 1) > SHARES_ROUNDING:
        raise InputError(
            f"give 12 shares that sum to 1; these 12 sum to {weights.sum():.4g}. For weights of any sum, "
            "write monthly = { weights = [...] }"
        )
    if len({str(value.units) for value in given if value.magnitude}) > 1 and spec.weights:
        raise InputError("some weights are percentages and some are not; write them all alike")
    if not weights.any():
        raise InputError("the weights are all zero")
    return weights


def with_table(
    source: Source,
    spec: MonthlySpec,
    dataset: Dataset[Activity],
    geography: Geography,
    regions: Indices,
    year: months.ReportingYear,
) -> tuple[Source, Account]:
    """Each region takes its own row, or that of the nearest region around it, or one with a blank region."""
    table, problems = dataset.content, Problems(dataset.name)
    with located(dataset.name):
        rows = rows_of_year(_in_years_like(table, year), spec.year or year.start)
        groups, weights = _weights_by_label(table, rows, dataset.name, problems)
    # A profile's first row stands for all of its rows.
    first = np.array([own[0] for own in groups])
    ledger, scope = Ledger(f"{source.name}.monthly", dataset, geography), geography.with_ancestors(regions)
    ledger.counts[rows], ledger.counts[first] = 0, list(map(len, groups))
    named = table.regions[first] != ""
    numbers = np.where(np.isnan(weights).all(axis=1), np.nan, np.arange(len(first)))
    given, _ = values_by_region(
        table,
        first[named],
        numbers[named],
        geography,
        problems,
        scope=scope,
        is_total=False,
        outside=spec.outside,
        ledger=ledger,
    )
    problems.raise_if_any()
    given[NO_REGION] = np.nan if named.all() else numbers[~named][0]
    nearest = geography.nearest(~np.isnan(given[:-1]))[regions]
    if len(lacking := regions[np.isnan(given[nearest])]):
        raise InputError(
            f"{dataset.name} has no months for {geography.summarise(geography.with_descendants(lacking))}; "
            "add a row for each, or for a region around them. A row with a blank region serves for the rest"
        )
    origins, of_region = np.unique(nearest, return_inverse=True)
    used = weights[given[origins].astype(np.int64)]
    codes = tuple("" if at == NO_REGION else str(geography.codes[at]) for at in origins)
    profiles = Profiles(of_region.astype(np.int64), used, codes)
    profiles = _as_shares(profiles, dataset.name, geography, regions)

    ledger.keep_only(origins.tolist())
    ledger.leave_out(first[~named], Reason.NOT_NEEDED)
    if origins[0] == NO_REGION:
        ledger.enter(first[~named], MatchedRows(regions[:1]), scope)
    account = _account(ledger, rows)
    if year.is_financial and table.find("month"):  # its rows are of two calendar years
        account = replace(account, year=None)
    return replace(source, profiles=profiles, months_table=dataset.name), account


def _in_years_like(table: Activity, year: months.ReportingYear) -> Activity:
    """A row for one month has its calendar year. In a financial year, January 2023 belongs to 2022/23."""
    month = table.find("month")
    if table.years is None or month is None or month.numbers is None:
        return table
    return replace(table, years=year.start_for(table.years, month.numbers))


def _as_shares(profiles: Profiles, origin: str, geography: Geography, regions: Indices) -> Profiles:
    """Turn monthly weights of any sum into shares. A month with no weight is NaN in the input."""
    weights = profiles.shares
    names = [geography.label_of(code) if code else "all regions" for code in profiles.origins]
    if empty := [name for name, own in zip(names, weights, strict=True) if not np.nansum(own)]:
        raise InputError(
            f"in {origin}, the weights of {listing(empty)} are all zero; give some, or delete them"
        )
    if (has_gap := np.isnan(weights.sum(axis=1))).any():
        gaps = (
            f"{names[at]} in {months.describe_months((np.flatnonzero(np.isnan(weights[at])) + 1).tolist())}"
            for at in np.flatnonzero(has_gap)
        )
        notify(
            f"{origin} has no weight for {listing(gaps, 3)}, so nothing burns then. Write 0 to confirm it.",
            code="months-missing",
            regions=geography.codes[regions[has_gap[profiles.of_region]]],
        )
    return replace(profiles, shares=np.nan_to_num(weights) / np.nansum(weights, axis=1, keepdims=True))


def _account(ledger: Ledger, rows: Indices) -> Account:
    table = ledger.table.content
    account = replace(ledger.account(), column=table.reading.column)
    if (in_file := len(set(table.rows))) == len(table.rows):
        return account
    # The file has a column for each region, so each of its rows of the year is used.
    used = len(set(table.rows[rows]))
    others = table.reading.left_out + left_out(Reason.OTHER_YEAR, in_file - used)
    return replace(account, rows_used=used, left_out=others, region_column="", column="")


def _weights_by_label(
    table: Activity, rows: Indices, origin: str, problems: Problems
) -> tuple[list[Indices], Floats]:
    """The rows of each profile, and its [profile, month] weights. A month that it lacks is NaN."""
    month, weight = table.find("month"), table.find("weight")
    by_month = {found[1]: column for column in table.columns if (found := months.period_in(column.name))}
    columns = [weight] if month and weight else [by_month.get(number) for number in range(1, 13)]
    numeric = [column for column in columns if column and column.numbers is not None]
    if len(numeric) < len(columns) or (month and month.numbers is None):
        raise InputError("it was not stored as a table of months; import it with the kind `months`")
    values = np.column_stack([np.asarray(column.numbers)[rows] for column in numeric])
    percent = np.column_stack([column.percent[rows] for column in numeric])
    labels, numbers = table.regions[rows].tolist(), table.rows[rows].tolist()
    keys = np.asarray(month.numbers)[rows].tolist() if month and weight else [0] * len(rows)
    places: dict[str, dict[float, int]] = {}
    for at, (label, key) in enumerate(zip(labels, keys, strict=True)):
        if (other := places.setdefault(label, {}).setdefault(key, at)) != at:
            what = ", ".join(filter(None, [label, f"month {key:g}" if key else ""])) or "a blank region"
            problems.add(f"{what} is also in row {numbers[other]}; choose rows with `where`", row=numbers[at])
    weights = np.full((len(places), 12), np.nan)
    for profile, own in enumerate(places.values()):
        cells = list(own.values())
        weights[profile, [int(key) - 1 for key in own] if 0 not in own else slice(None)] = values[
            cells
        ].ravel()
        if len(set(percent[cells][values[cells] > 0])) > 1:
            problems.add("some weights are percentages and some are not", row=numbers[cells[0]])
    if any(_PER_DAY.search(column.unit) for column in numeric):
        notify(
            f"The weights of {origin} are per day, so each is multiplied by its month's days.",
            code="months-per-day",
            caveat=True,
        )
        weights *= months.DAYS
    return [rows[list(own.values())] for own in places.values()], weights


def with_logs(calculation: Calculation, source: Source) -> Source:
    """Each region burns in the months that the source's formula gives, month by month, from its logs."""
    shares = shares_from_logs(calculation, source)[..., 0]
    # Regions with the same months share a profile, though their sums may differ in the last digit.
    _, first, of_region = np.unique(shares.round(13), axis=0, return_index=True, return_inverse=True)
    profiles = Profiles(of_region.ravel(), shares[first], ("",) * len(first))
    tables = dict.fromkeys(
        calculation.inputs[name].table for name in logs_in(calculation.inputs, source.formula)
    )
    return replace(source, profiles=profiles, months_table=" and ".join(tables))


def shares_from_logs(calculation: Calculation, source: Source, draw: Draw = central) -> Floats:
    """[region, month, trial]. A region that burns nothing has even months."""
    source = replace(source, formula=source.collected or source.formula)  # even where none would burn
    kg = np.nan_to_num(masses_by_month(calculation, source, draw))
    year = kg.sum(axis=1, keepdims=True)
    return np.where(year > 0, kg / np.where(year > 0, year, 1), months.EVEN_SHARES[:, None])


def masses_by_month(calculation: Calculation, source: Source, draw: Draw = central) -> Floats:
    """[region, month, trial] kilograms, NaN where a region is skipped.

    In each month a log takes that month's rate, and every other input its rate of the whole year.
    """
    evaluations = [Evaluation(calculation.inputs, calculation.geography, draw, month) for month in range(12)]
    rates = [evaluation.burned_kg(source.formula, single_fire=False) for evaluation in evaluations]
    kg = np.stack(np.broadcast_arrays(*rates), axis=1) * months.EVEN_SHARES[:, None]
    skipped = np.broadcast_to(evaluations[0].skipped(source.formula), len(kg))
    faults = {"divides by zero": ~np.isfinite(kg).all(axis=2) & ~skipped[:, None]}
    if draw is central:
        faults["is negative"] = kg[..., 0] < -1e-12 * np.abs(np.nan_to_num(kg[..., 0])).max(
            axis=1, keepdims=True
        )
    for fault, cells in faults.items():
        if cells.any():
            month = int(cells.any(axis=0).argmax())
            raise InputError(
                f"`{source.formula}` {fault} in {months.NAMES[month]} in "
                f"{calculation.summarise(cells[:, month])}. It is worked out month by month, from "
                f"{listing(logs_in(calculation.inputs, source.formula))}; to work it out on the "
                "year's sums, give the source `monthly`"
            )
    return np.asarray(np.maximum(kg, 0.0))
