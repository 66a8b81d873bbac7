"""The runs of several years as one sum. A rate over them is their mean."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from inventory.engine.results.table import ResultTable
from inventory.engine.results.view import View
from inventory.errors import InputError, listing
from inventory.model.arrays import Indices
from inventory.notices import notify

_MASSES = ("collected", "burned", "combustible", "baseline", "scenario", "change")


def summed(views: Sequence[View], tabulate: Callable[[View], ResultTable]) -> ResultTable:
    """The years' tables, added by their groups. `coverage` is that of the year in which it is lowest.

    A figure is unknown if it is so in any year, or if a year has no factor for its pollutant.
    """
    tables = [tabulate(view) for view in views]
    if len(tables) == 1:
        return tables[0]
    last = tables[-1]
    frames = [
        view.common.recoded(own) if view.common else own.frame
        for view, own in zip(views, tables, strict=True)
    ]
    rows = pd.concat(frames[::-1], ignore_index=True).drop(
        columns=["change_percent", "note"], errors="ignore"
    )
    row_of: Indices = np.zeros(len(rows), np.int64)
    if last.groups:
        row_of = np.asarray(rows.groupby(last.groups, sort=False, observed=True).ngroup(), np.int64)
    frame = rows[~pd.Series(row_of).duplicated()].reset_index(drop=True)
    for name in {last.value, *_MASSES}.intersection(rows):
        frame[name] = np.bincount(row_of, rows[name]) / divisor(views)
    if "coverage" in rows:
        frame["coverage"] = rows["coverage"].fillna(1.0).groupby(row_of).min()
    if "pollutant" in frame:
        everywhere = set.intersection(*(set(view.pollutants) for view in views))
        frame.loc[~frame["pollutant"].isin(everywhere), last.value] = np.nan
    return ResultTable(frame, last.groups, last.value)


def divisor(views: Sequence[View]) -> int:
    """What the sum of the years' figures is divided by."""
    return len(views) if views[0].is_rate else 1


def span(views: Sequence[View]) -> str:
    """`2022`, or `2021/22 to 2023/24`."""
    return " to ".join(dict.fromkeys(str(view.calculation.reporting_year) for view in (views[0], views[-1])))


def check_addable(views: Sequence[View]) -> None:
    """Refuse years that overlap or leave a gap, and warn of what only some of them hold."""
    if len({side.calculation.first_month for view in views for side in view.sides}) > 1:
        raise InputError("these runs differ in `year_starts`, so their years overlap or leave a gap")

    def regions(view: View) -> Sequence[str]:
        own = view.calculation
        codes = view.common.codes(own) if view.common else own.geography.codes[own.regions]
        return list(codes[view.chosen & view.result.worked_out])

    for what, held, outcome in (
        ("regions", [regions(view) for view in views], "the sum counts only those years"),
        (
            "sources",
            [[s.name for s in view.calculation.sources] for view in views],
            "the sum counts only those years",
        ),
        ("pollutants", [view.pollutants for view in views], "their sum is unknown"),
    ):
        if uneven := set().union(*held) - set(held[0]).intersection(*held):
            notify(
                f"Only some of the years have the {what} {listing(sorted(uneven))}, so {outcome}.",
                code="years-uneven",
            )
