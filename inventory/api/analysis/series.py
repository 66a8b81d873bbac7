"""The stored runs `NAME-YEAR` as a series: a table, a workbook and a chart."""

import re
from pathlib import Path

import pandas as pd

from inventory.api.analysis.charting import charted_pollutants, place_and_time
from inventory.api.analysis.declared_breaks import declared_breaks
from inventory.api.arguments import FilePath, Names, groups, names
from inventory.api.outputs.tables import plain
from inventory.api.repository import Repository
from inventory.engine.analysis.trends import Trend, build_trend
from inventory.engine.results.notices import announce
from inventory.errors import InputError, listing, unknown
from inventory.model.runs import Result
from inventory.notices import Notice, collect_notices, notify, pass_on


def trend(
    repository: Repository,
    name: str,
    by: Names = None,
    *,
    against: str | None = None,
    regions: Names = None,
    pollutants: Names = None,
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
    plot: FilePath | None = None,
    out: FilePath | None = None,
) -> pd.DataFrame:
    """The table, after writing the chart to `plot` and the table to `out`."""
    if out and Path(out).suffix.lower() not in (".xlsx", ".csv", ".parquet"):
        raise InputError(f"cannot write a trend as {Path(out).name}; use .xlsx, .csv or .parquet")
    regions, pollutants = names(regions), names(pollutants)
    with collect_notices() as notices:
        series, baselines = _load(repository, name, against)
        found = build_trend(
            series,
            baselines,
            declared_breaks(),
            by=[group for group in groups(by) if group.casefold() != "year"],
            regions=regions,
            pollutants=pollutants,
            unit=unit,
            co2e=co2e,
            biogenic=biogenic,
        )
        for result in (*baselines, *series):
            announce(result, regions, pollutants)
    pass_on(*notices)
    if plot:
        _plot(found, series, regions, pollutants, against, Path(plot))
    table = plain(found.table)
    if out:
        _write(table, found, [*series, *baselines], notices, Path(out))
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
    parts = {run: found for run in stored if (found := re.fullmatch(r"(.+)-((?:1[89]|2[0-2])\d\d)", run))}
    members = {int(found[2]): run for run, found in parts.items() if found[1] == name}
    if not members:
        raise InputError(
            f"{unknown('series', name, sorted({found[1] for found in parts.values()}))} (a series is the "
            "runs named NAME-YEAR, which `inventory run RECIPE --year 2017-2024` makes)"
        )
    for year, run in members.items():
        if stored[run] != year:
            raise InputError(f"the run `{run}` is for {stored[run]}, and not {year}; rename or delete it")
    if name in stored and stored[name] not in members:
        notify(
            f"The run `{name}` is not in the series. To add it, store it as `{name}-{stored[name]}`.",
            code="run-outside-series",
        )
    return members


def _plot(
    found: Trend,
    series: list[Result],
    regions: tuple[str, ...],
    pollutants: tuple[str, ...],
    against: str | None,
    path: Path,
) -> None:
    from inventory.exports.charts.series import draw_series
    from inventory.exports.pictures import save_figure

    last = series[-1].calculation
    figure = draw_series(
        found,
        charted_pollutants(found.table, last, pollutants),
        title=last.title,
        subtitle=place_and_time(last, regions, found.years),
        against=against or "",
    )
    save_figure(figure, path)


def _write(table: pd.DataFrame, found: Trend, runs: list[Result], notices: list[Notice], path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        from inventory.exports.tables.tabular import write_frame

        write_frame(table, path)
        return
    from inventory.exports.tables.excel import write_frames

    keys = [
        name for name in table.columns[1 : list(table).index("emissions")] for name in (name, f"{name}_name")
    ]
    keys = [*(name for name in keys if name in table), "unit"]
    wide = table.pivot(index=keys, columns="year", values="emissions")
    marks = [(each.year, "break of method", each.text) for each in found.breaks]
    marks += [(year, "projected", "") for year in found.projected]
    sheets = {
        "By year": wide.reindex(pd.MultiIndex.from_frame(table[keys].drop_duplicates())).reset_index(),
        "Trend": table,
        "Breaks": pd.DataFrame(sorted(marks), columns=["year", "kind", "note"]),
        "Runs": pd.DataFrame(
            [(run.calculation.year, run.label, run.calculation.title, run.created) for run in runs],
            columns=["year", "run", "title", "created"],
        ),
    }
    write_frames(path, sheets, [notice for notice in notices if notice.is_caveat or not notice.kept_with])
