"""A series of runs, one for each year, as one table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pandas as pd

from inventory.engine.analysis.breaks import (
    Break,
    DeclaredBreak,
    declared_between,
    found_between,
    is_projected,
)
from inventory.engine.factors.warming import warming_potentials
from inventory.engine.results.common_regions import CommonRegions
from inventory.engine.results.comparison import check_filters, compare_results, held_pollutants
from inventory.engine.results.totals import emission_table
from inventory.errors import listing, located
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify
from inventory.progress import track


@dataclass(frozen=True, eq=False)
class Trend:
    # `year`, the groups, `emissions, unit`; with a baseline, `baseline, change, change_percent`; then the
    # regions' names, and a `note` if any row needs one
    table: pd.DataFrame
    years: tuple[int, ...]
    breaks: tuple[Break, ...]
    projected: tuple[int, ...]


def build_trend(
    series: Sequence[Result],
    baselines: Sequence[Result] = (),
    declared: Sequence[DeclaredBreak] = (),
    *,
    by: Sequence[str] = (),
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
) -> Trend:
    """The runs are in order of their years. `baselines`, if there are any, are for the same years."""
    calculations = [result.calculation for result in (*series[::-1], *baselines)]
    check_filters(calculations, regions, pollutants, co2e)
    common = CommonRegions(calculations)
    options: dict[str, Any] = {
        "by": by,
        "unit": unit or calculations[0].unit,
        "co2e": co2e,
        "biogenic": biogenic,
    }
    tables = []
    for at, result in enumerate(track(series, "Summing")):
        with located(result.label):
            if baselines:
                table = _against(baselines[at], result, common, regions, pollutants, options)
            else:
                table = _alone(result, common, regions, pollutants, options)
        tables.append(table.assign(year=result.calculation.year))
    years = tuple(result.calculation.year for result in series)
    if empty := [year for year, table in zip(years, tables, strict=True) if table.empty]:
        notify(
            f"The runs for {listing(empty)} have none of the regions or pollutants asked for.",
            code="years-empty",
        )
    table = _stacked(tables)

    with collect_notices():  # the tables gave them
        gases = (
            {gas for c in calculations for gas in warming_potentials(c, co2e, biogenic)} if co2e else set()
        )
        found = [
            change
            for runs in (series, baselines)
            for before, after in pairwise(runs)
            for change in (
                *declared_between(before.calculation, after.calculation, declared),
                *found_between(before, after, common, regions, gases),
            )
        ]
    codes = set(table["pollutant"].unique())
    breaks = tuple(
        sorted((each for each in dict.fromkeys(found) if each.concerns(codes)), key=lambda b: b.year)
    )
    projected = tuple(sorted({c.year for c in calculations if is_projected(c, declared)}))
    for each in breaks:
        notify(f"The series has a break of method in {each.year}. {each.text}", code="method-break")
    return Trend(_with_notes(table, years, breaks, projected), years, breaks, projected)


def _alone(
    result: Result,
    common: CommonRegions,
    regions: Sequence[str],
    pollutants: Sequence[str],
    options: dict[str, Any],
) -> pd.DataFrame:
    own_regions = common.filter_for(result.calculation, regions)
    own_pollutants = held_pollutants(result.calculation, pollutants, options["co2e"])
    table = emission_table(result, regions=own_regions, pollutants=own_pollutants, **options)
    is_empty = (regions and not own_regions) or (pollutants and not own_pollutants)
    return table.iloc[:0] if is_empty else common.joined(table)


def _against(
    base: Result,
    result: Result,
    common: CommonRegions,
    regions: Sequence[str],
    pollutants: Sequence[str],
    options: dict[str, Any],
) -> pd.DataFrame:
    table = compare_results(base, result, regions=regions, pollutants=pollutants, common=common, **options)
    table.insert(list(table).index("baseline"), "emissions", table.pop("scenario"))
    table.insert(list(table).index("baseline"), "unit", table.pop("unit"))
    return table


def _stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One table, in which each region has its latest name."""
    table = pd.concat(tables, ignore_index=True)
    for name in [str(name) for name in table if f"{name}_name" in table]:
        table[f"{name}_name"] = table.groupby(name, observed=True)[f"{name}_name"].transform("last")
    return table[["year", *table.columns.drop("year")]].fillna({"coverage": 1.0, "note": ""})


def _with_notes(
    table: pd.DataFrame, years: Sequence[int], breaks: Sequence[Break], projected: Sequence[int]
) -> pd.DataFrame:
    """A break is noted on the first year of the series that has the new method."""
    notes = table.pop("note") if "note" in table else pd.Series("", table.index, "str")
    broken = pd.Series(False, table.index)
    for each in breaks:
        in_year = table["year"] == min(year for year in years if year >= each.year)
        broken |= in_year & table["pollutant"].isin(each.pollutants) if each.pollutants else in_year
    for rows, text in ((broken, "break of method"), (table["year"].isin(projected), "projected")):
        notes[rows] = (notes[rows] + "; " + text).str.removeprefix("; ")
    return table.assign(note=notes) if (notes != "").any() else table
