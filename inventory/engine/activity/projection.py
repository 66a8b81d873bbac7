"""Carries an input to a year that its data lack: between two years, or by value × (1 + growth) ^ years."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.allocation import inherit
from inventory.engine.activity.columns import column_in_unit
from inventory.engine.activity.matching import rows_of_year, values_by_region
from inventory.engine.activity.recipe_values import ceiling
from inventory.engine.activity.table_values import TableValues, value_column
from inventory.errors import InputError, Problems, listing, located
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Mask
from inventory.model.recipes import GrowthSpec, InputSpec
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.model.statements import statement_in
from inventory.notices import collect_notices, notify

_LARGEST_PLAIN_RATE = 0.2  # a plain number beyond this has probably lost its percent sign
_PER_YEAR = re.compile(r"(?i)\s*(/|\bper |\ba )\s*(year|yr|y|a|annum)$")


@dataclass(frozen=True, eq=False)
class Growth:
    rates: Floats  # a cell for each region, and a last for the default
    words: str
    scope: Mask  # the run's leaves

    def between(self, start: Floats | int, end: Floats | int) -> Floats:
        """[region]: the growth factor that carries a value from the year `start` to the year `end`."""
        return np.asarray((1 + self.rates[:-1]) ** (np.asarray(end, float) - start))

    def applied(self, item: Input, year: int) -> Input:
        """The input's values and ranges in `year`, each from its own base year."""
        if not item.base_years():
            return item
        spans = np.full(len(self.rates), year - (item.base_year or year))
        for override in item.overrides:
            spans[list(override.origins)] = year - (override.base_year or year)
        factors = (1 + self.rates) ** spans
        estimates = {origin: given.times(float(factors[origin])) for origin, given in item.estimates.items()}
        if old := item.regional:
            own = (1 + self.rates[:-1]) ** spans[old.origins]
            weights = old.weights * own / factors[old.origins]
            item = replace(item, regional=RegionalValues(old.values * own, old.origins, weights))
        values = item.regional.values[self.scope] if item.regional else np.array([estimates[DEFAULT].value])
        if (values > ceiling(item)).any():
            raise InputError(f"growth at {self.words} takes this share above 100 % by {year}")
        return replace(item, estimates=estimates, growth=self.words)


def read_growth(spec: GrowthSpec | None, ledger: Ledger | None, geography: Geography, scope: Mask) -> Growth:
    """`ledger` is that of the table of rates, if there is one."""
    if spec is None:
        return Growth(np.zeros(len(geography) + 1), "", scope)
    given = np.full(len(geography) + 1, np.nan)
    words = []
    if spec.value is not None:
        given[DEFAULT] = _yearly_rate(spec.value)
    for name, text in spec.by_region.items():
        with located(f"by_region.{name}"):
            for region in geography.find(name, geography.with_ancestors(scope)):
                if not np.isnan(given[region]):
                    raise InputError(f"{geography.label(region)} is given twice")
                given[region] = _yearly_rate(text)
                words.append(f"{100 * given[region]:g} %/year in {geography.label(region)}")
    default = [] if spec.value is None else [f"{100 * given[DEFAULT]:g} %/year"]
    if ledger:
        table = ledger.table
        label, in_table = _rates_in(ledger, spec, geography, scope)
        is_written = geography.with_descendants(np.flatnonzero(~np.isnan(given[:-1])))
        given[:-1] = np.where(is_written, given[:-1], in_table[:-1])
        origins = geography.nearest(~np.isnan(given[:-1]))[scope]
        ledger.keep_only(origins[~is_written[origins]])
        cited = f" ({spec.source or table.citation})" if spec.source or table.citation else ""
        default = [", or else ".join([f"the rates of {label}{cited}", *default])]
    rates = np.append(inherit(geography, given).values, given[DEFAULT])
    lacking = scope & np.isnan(rates[:-1]) & ~geography.with_descendants(np.flatnonzero(geography.optional))
    if lacking.any():
        raise InputError(f"give a `value` too, as there is no rate for {geography.summarise(lacking)}")
    return Growth(np.nan_to_num(rates), ", but ".join(filter(None, [*default, listing(words, 5)])), scope)


def _rates_in(ledger: Ledger, spec: GrowthSpec, geography: Geography, scope: Mask) -> tuple[str, Floats]:
    """The table and its column in words, and each region's yearly rate, which may be negative."""
    table = ledger.table
    content, column = table.content, value_column(table, spec, "growth")
    problems = Problems(table.name)
    with located(table.name):
        years = _years_of(content)
        if len(years) > 1 and not spec.year:
            raise InputError(f"it has rates for {listing(years)}; choose one year's with `year =`")
        rows = rows_of_year(content, spec.year or max(years, default=0))
        if column.numbers is not None and column.percent.any():
            numbers = np.where(column.percent, 100 * column.numbers, np.where(column.numbers == 0, 0, np.nan))
            if (np.isnan(numbers) != np.isnan(column.numbers)).any():
                raise InputError(f"only some rates in {column.name} have a percent sign")
            column = replace(column, numbers=numbers, percent=np.zeros_like(column.percent), unit="%")
        heading = statement_in(f"{column.name} ({column.unit})")
        if len(heading.years) > 1 and not (heading.period or spec.unit):
            notify(
                f"`{column.name}` in {table.name} is read as growth in each year, and not over the whole "
                'period. If that is right, set unit = "%/year".',
                code="growth-period-doubt",
            )
        is_percent = heading.measures == ("percent^1",)
        unit = "%" if is_percent and (not spec.unit or column.unit == "%") else spec.unit or column.unit
        if not (unit or spec.map):
            raise InputError(
                f'the column {column.name} has no unit; add unit = "%/year", or "1/year" for fractions'
            )
        yearly = f"{_PER_YEAR.sub('', unit) or '1'}/year"
        values, _ = column_in_unit(content, column, rows, spec.model_copy(update={"unit": yearly}), problems)
    rates = np.full(len(rows), np.nan)
    for at in np.flatnonzero(~np.isnan(values)):
        with problems.catching(row=int(content.rows[rows[at]])):
            rates[at] = _yearly_rate(f"{float(values[at])!r} {yearly}")
    nearby = geography.with_ancestors(scope)
    ledger.column, ledger.unit = column.name, yearly
    given, _ = values_by_region(
        content,
        rows,
        rates,
        geography,
        problems,
        scope=nearby,
        is_total=False,
        outside=spec.outside,
        ledger=ledger,
    )
    problems.raise_if_any()
    return f"{table.name}, column {column.name}", given


def years_around(table: Activity, spec: InputSpec, year: int) -> tuple[int, ...]:
    """The years of the rows that give the input for `year`: that year, the two around it, or none."""
    if has_year(table, year):
        return (year,)
    return _around(_years_of(table), year) if spec.interpolate else ()


def interpolated(
    of_year: Callable[[int], TableValues],
    ledger: Ledger,
    column: ActivityColumn,
    year: int,
    geography: Geography,
    scope: Mask,
) -> tuple[TableValues, str]:
    """Each region's value in `year`, and in words the years between which any was interpolated."""

    def between(start: int, end: int) -> TableValues:
        return of_year(start).towards(of_year(end), (year - start) / (end - start))

    table = ledger.table.content
    usual = _around(_years_of(table), year)
    values, spans = (between(*usual), [usual]) if usual[1:] else (of_year(year), [])
    wider = _own_years(table, column, year, geography, scope, scope & np.isnan(values.given[:-1]))
    for span, regions in wider.items():
        values = values.filled_from(between(*span), regions)
    for other in {each for span in wider for each in span}.difference(usual):
        ledger.keep_only((region for span, own in wider.items() if other in span for region in own), other)
    return values, ", or ".join(f"between {start} and {end}" for start, end in (*spans, *wider))


def _own_years(
    table: Activity, column: ActivityColumn, year: int, geography: Geography, scope: Mask, wanted: Mask
) -> dict[tuple[int, ...], list[int]]:
    """A region may skip years that others have. Group the `wanted` by their own years around `year`."""
    held = defaultdict(list)
    for each in _years_of(table):
        rows = np.flatnonzero((table.years == each) & column.has_value)
        with collect_notices():  # a year's doubts and faults are given if its values are read
            given, _ = values_by_region(
                table, rows, np.ones(len(rows)), geography, Problems(""), scope=scope, is_total=True
            )
        for region in np.flatnonzero(wanted & ~np.isnan(given[:-1])).tolist():
            held[region].append(each)
    groups = defaultdict(list)
    for region, years in held.items():
        groups[_around(years, year)].append(region)
    return {years: regions for years, regions in groups.items() if len(years) == 2}


def _around(held: Sequence[int], year: int) -> tuple[int, ...]:
    at = bisect(held, year)
    return (year,) if year in held else (held[at - 1], held[at]) if 0 < at < len(held) else ()


def _years_of(table: Activity) -> list[int]:
    return [] if table.years is None else np.unique(table.years[~np.isnan(table.years)]).astype(int).tolist()


def year_to_read(table: Activity, spec: InputSpec, year: int) -> int:
    """The year of the rows that an input reads from its own table."""
    if spec.year:
        return spec.year
    if table.years is None or not spec.growth:
        return year
    return min(year, int(spec.base_year or np.nanmax(table.years, initial=0)))


def has_year(table: Activity, year: int) -> bool:
    return table.years is None or bool((table.years == year).any())


def no_rows(table: Activity, year: int, *, may_interpolate: bool = False) -> str:
    """A message that says why the table has nothing for the year, and what to do about it."""
    held = _years_of(table)
    if table.reading.log_keys:
        return f"a stored run keeps only its own year of a log, {listing(held)}; extend the recipe's file"
    cure = "choose with `year =`"
    if may_interpolate and held and held[0] < year < held[-1]:
        cure = f"add interpolate = true for a value between two of them, or {cure}"
    if held and year > held[-1]:
        return (
            f"the table has no rows for {year}, as its latest are for {held[-1]:g}; to project from "
            f'{held[-1]:g}, give the input a rate such as growth = "1 %/year", or {cure}'
        )
    return f"the table has no rows for {year}, only for {listing(f'{each:g}' for each in held)}; {cure}"


def _yearly_rate(text: str) -> float:
    number, unit = units.split_quantity(_PER_YEAR.sub("", text).removesuffix(" 1"))
    if not units.parse_unit(unit).dimensionless:
        raise InputError(f'`{text}` is not a yearly rate; write one such as "1 %/year"')
    rate = float(units.magnitude_in(units.quantity(number, unit), "1"))
    if unit == "1" and abs(rate) > _LARGEST_PLAIN_RATE:
        raise InputError(f'`{text}` would be {100 * rate:g} % a year; write it with its sign, as "1 %/year"')
    if rate <= -1:
        raise InputError(f"`{text}` would leave nothing after one year")
    return rate
