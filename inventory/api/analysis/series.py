"""The stored runs `NAME-YEAR` as a series: a table, a workbook and a chart."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from inventory.api.analysis.charting import charted_pollutants, declared_breaks, place_and_time
from inventory.api.arguments import FilePath
from inventory.api.outputs.tables import check_table_path, laid_out, plain, save_table
from inventory.api.repository import Repository
from inventory.engine.analysis.trends import Trend, build_trend
from inventory.engine.results.notices import announce
from inventory.engine.results.table import ResultTable
from inventory.engine.results.view import joined, views_of
from inventory.errors import InputError, listing, unknown
from inventory.model.runs import Result, series_name, split_series_name
from inventory.model.selection import Selection
from inventory.notices import collect_notices, notify, pass_on


def trend(
    repository: Repository,
    name: str,
    against: str | None,
    selection: Selection,
    *,
    columns: str | None = None,
    plot: FilePath | None = None,
    out: FilePath | None = None,
) -> ResultTable:
    """The table, after writing the chart to `plot` and the table to `out`."""
    check_table_path(out)
    selection = replace(selection, by=tuple(group for group in selection.by if group.casefold() != "year"))
    with collect_notices() as notices:
        series, baselines = _load(repository, name, against)
        every = joined(views_of([*series[::-1], *baselines], selection))  # in the last year's unit
        views = every[len(series) - 1 :: -1]
        if baselines:
            views = [
                replace(own, against=base) for own, base in zip(views, every[len(series) :], strict=True)
            ]
        found = build_trend(views, declared_breaks())

        def tabulate(by: Sequence[str]) -> ResultTable:
            own = found
            if tuple(by) != selection.by:
                own = build_trend([view.grouped(*by) for view in views], declared_breaks())
            return replace(own.labelled(), value="change") if change else own.labelled()

        # A table with a group across it has room for one figure, which is the change if there is a baseline.
        change = f"Change from {against} in" if against and columns else ""
        table = laid_out(views[-1], tabulate, columns, change, found.years)
        for runs, own in ((baselines, every[len(series) :]), (series, views)):
            for at, view in enumerate(own):
                announce(view, series, later=runs[at + 1 :])
    pass_on(*notices)
    if plot:
        _plot(found, against, Path(plot))
    if out:
        save_table(table, Path(out), notices, None if columns else _sheets(found, [*series, *baselines]))
    return table


def _load(repository: Repository, name: str, against: str | None) -> tuple[list[Result], list[Result]]:
    """The latest version of each year's run. With a baseline, only the years that both series have."""
    stored = {record.name: record.year for record in repository.store.runs()}
    series = [_members(stored, each) for each in (name, *([against] if against else []))]
    years = sorted(set(series[0]).intersection(series[-1]))
    if not years:
        raise InputError(f"the series `{name}` and `{against}` have no year in common")
    if lone := sorted(set(series[0]) ^ set(series[-1])):
        notify(
            f"These years are left out, as only one of `{name}` and `{against}` has them: {listing(lone)}.",
            code="years-left-out",
        )
    loaded = [[repository.load(members[year]).result for year in years] for members in series]
    return loaded[0], loaded[1] if against else []


def _members(stored: dict[str, int], name: str) -> dict[int, str]:
    """The names of a series' runs, by year."""
    parts = {run: split_series_name(run) for run in stored}
    members = {year: run for run, (own, year) in parts.items() if year and own == name}
    if not members:
        known = {own for own, year in parts.values() if year}
        raise InputError(
            f"{unknown('series', name, sorted(known))} (a series is the "
            "runs named NAME-YEAR, which `inventory run RECIPE --year 2017-2024` makes)"
        )
    for year, run in members.items():
        if stored[run] != year:
            raise InputError(f"the run `{run}` is for {stored[run]}, and not {year}; rename or delete it")
    if name in stored and stored[name] not in members:
        notify(
            f"The run `{name}` is not in the series. To add it, store it as "
            f"`{series_name(name, stored[name])}`.",
            code="run-outside-series",
        )
    return members


def _plot(found: Trend, against: str | None, path: Path) -> None:
    from inventory.exports.charts.series import draw_series
    from inventory.exports.pictures import save_figure

    figure = draw_series(
        found,
        charted_pollutants(found.table.frame, found.view),
        title=found.view.calculation.title,
        subtitle=place_and_time(found.view, found.years),
        against=against or "",
    )
    save_figure(figure, path)


def _sheets(found: Trend, runs: list[Result]) -> dict[str, pd.DataFrame]:
    table = plain(found.labelled().frame)
    keys = [name for group in found.table.groups if group != "year" for name in (group, f"{group}_name")]
    keys = [name for name in (*keys, "unit", "months") if name in table]
    wide = table.pivot(index=keys, columns="year", values=found.table.value)
    marks = [(each.year, "break of method", each.text) for each in found.breaks]
    marks += [(year, "projected", "") for year in found.projected]
    return {
        "By year": wide.reindex(pd.MultiIndex.from_frame(table[keys].drop_duplicates())).reset_index(),
        "Trend": table,
        "Breaks": pd.DataFrame(sorted(marks), columns=["year", "kind", "note"]),
        "Runs": pd.DataFrame(
            [
                (run.calculation.reporting_year.cell, run.label, run.calculation.title, run.created)
                for run in runs
            ],
            columns=["year", "run", "title", "created"],
        ),
    }
