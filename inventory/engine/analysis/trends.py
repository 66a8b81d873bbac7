"""A series of runs, one for each year, as one table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import pandas as pd

from inventory.engine.analysis.breaks import (
    Break,
    DeclaredBreak,
    declared_between,
    found_between,
    is_projected,
)
from inventory.engine.results.comparison import result_table
from inventory.engine.results.table import ResultTable, stacked
from inventory.engine.results.view import View
from inventory.errors import InputError, listing, located
from inventory.notices import notify
from inventory.progress import track


@dataclass(frozen=True, eq=False)
class Trend:
    # `year`, the groups, `emissions, unit`; with a baseline, `baseline, change, change_percent`; then the
    # regions' names, and a `note` if any row needs one
    table: ResultTable
    view: View  # of the last year
    years: tuple[int, ...]
    breaks: tuple[Break, ...]
    projected: tuple[int, ...]

    def labelled(self) -> ResultTable:
        """The table with each financial year written as 2022/23."""
        years = {year: self.view.calculation.reporting_year._replace(start=year).cell for year in self.years}
        return replace(self.table, frame=self.table.frame.assign(year=self.table.frame["year"].map(years)))


def build_trend(views: Sequence[View], declared: Sequence[DeclaredBreak] = ()) -> Trend:
    """The views are in order of their years. Each may have a baseline for the same year."""
    if len({view.calculation.first_month for view in views}) > 1:
        raise InputError("these runs differ in `year_starts`, so they are not one series")
    tables = []
    for view in track(views, "Summing"):
        with located(view.result.label):
            tables.append(_year(view))
    years = tuple(view.calculation.year for view in views)
    if empty := [year for year, table in zip(years, tables, strict=True) if table.frame.empty]:
        notify(
            f"The runs for {listing(empty)} have none of the regions or pollutants asked for.",
            code="years-empty",
        )
    table = stacked(tables, "year", years)
    for name in table.places:  # each region has its latest name
        table.frame[f"{name}_name"] = table.frame.groupby(name, observed=True)[f"{name}_name"].transform(
            "last"
        )

    found = [
        change
        for series in zip(*(view.sides for view in views), strict=True)
        for before, after in pairwise(series)
        for change in (
            *declared_between(before.calculation, after.calculation, declared),
            *found_between(before, after),
        )
    ]
    calculations = [side.calculation for view in views for side in view.sides]
    codes = set(table.frame["pollutant"].unique())
    breaks = tuple(
        sorted((each for each in dict.fromkeys(found) if each.concerns(codes)), key=lambda b: b.year)
    )
    projected = tuple(sorted({c.year for c in calculations if is_projected(c, declared)}))
    for each in breaks:
        notify(f"The series has a break of method in {each.year}. {each.text}", code="method-break")
    table = replace(table, frame=_with_notes(table.frame, years, breaks, projected))
    return Trend(table, views[-1], years, breaks, projected)


def _year(view: View) -> ResultTable:
    """With a baseline, the scenario's column is `emissions`, and it comes first."""
    table = result_table(view)
    if not view.against:
        return table
    frame = table.frame.rename(columns={"scenario": view.quantity})
    first = [*table.groups, view.quantity, "unit"]
    return replace(table, frame=frame[[*first, *frame.columns.drop(first)]], value=view.quantity)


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
