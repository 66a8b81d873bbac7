"""The tables of results: by pollutant, by source, and by each level of the geography."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.digits import covered, number
from inventory.errors import counted
from inventory.exports.gis.names import place_names
from inventory.exports.report import wording
from inventory.exports.report.cells import Figures, value_cell, value_cells
from inventory.exports.report.data import PARTIAL, WHOLE, ReportData
from inventory.exports.report.tables import MOST_ROWS, Cell, Column, Row, Table, numbers, row
from inventory.model.runs import Source

_LARGEST = 25  # listed when there are too many regions to list them all


def by_pollutant(report: ReportData) -> Table:
    rows = [
        row(
            _with_whole(report, figures["pollutant"]),
            *value_cells(report, figures),
            _interval(report, figures),
            _coverage(report, figures),
        )
        for figures in report.totals.to_dict("records")
    ]
    titles = ("Baseline", "Scenario", "Change", "%") if report.against else ("Emissions",)
    columns = [Column("Pollutant"), *numbers(*titles, "95% interval", "Mass with a factor")]
    remark = "Pollutants are not to be added together: some are part of others." if len(rows) > 1 else ""
    return Table(_caption(report, "pollutant"), columns, rows, remark).without_blank_columns()


def pollutant_cell(report: ReportData, code: str) -> Cell:
    """The name, and the code unless that only repeats it."""
    name = wording.capitalised(report.name(code))
    return Cell(name, aside="" if code.islower() or code == name else code)


def _with_whole(report: ReportData, code: str) -> Cell:
    cell, whole = pollutant_cell(report, code), report.view.pollutant(code).part_of
    if whole not in report.totals.index:
        return cell
    return replace(cell, aside=", ".join(filter(None, [cell.aside, f"part of {report.short_name(whole)}"])))


def source_cell(source: Source) -> Cell:
    codes = [f"{kind} {code}" for kind, code in (("SCC", source.scc), ("category", source.category)) if code]
    return Cell(wording.label(source.name), aside=", ".join(codes))


def by_source(report: ReportData) -> Iterator[Table]:
    sources = {s.name: s for run in reversed(report.runs.values()) for s in run.calculation.sources}
    if len(sources) > 1:
        table = report.figures("source", report.featured)
        figures = _grouped(table, "source")
        rows = [
            _row(report, source_cell(sources[name]), figures[name])
            for name in ranked(report, table, "source")
        ]
        yield _table(report, "source", rows, "")


def by_region(report: ReportData) -> Iterator[Table]:
    """A table for each level that has more than one place, from the top down."""
    geography = report.calculation.geography
    leaves = report.calculation.regions[report.view.chosen]
    leaf_levels = set(geography.levels[leaves])
    upper_levels = set(geography.levels[report.calculation.scope & ~geography.is_leaf])
    shared = [set(run.calculation.geography.level_names) for run in report.runs.values()]
    for level in geography.level_names:
        is_upper = level and level in upper_levels and all(level in levels for levels in shared)
        if is_upper and len(np.unique(geography.at_level(level)[leaves])) > 1:
            yield _places(report, report.figures(level, report.featured), level, level)
    if report.by_region["region"].nunique() > 1:
        title = (leaf_levels.pop() if len(leaf_levels) == 1 else "") or "region"
        yield _places(report, report.by_region, "region", title)


def ranked(report: ReportData, table: pd.DataFrame, group: str) -> list[str]:
    """The places by the size of the lead pollutant's figure. Those without one come last."""
    lead = table[table["pollutant"] == report.lead]
    is_sized = (lead["status"] == WHOLE) | ((lead["status"] == PARTIAL) & (report.against is None))
    sizes = lead[report.value].abs().where(is_sized).sort_values(ascending=False, kind="stable")
    return list(dict.fromkeys([*lead[group][sizes.index], *table[group]]))


def _places(report: ReportData, table: pd.DataFrame, group: str, title: str) -> Table:
    remarks = []
    if report.against:
        is_listed = (table["status"] != WHOLE) | (table["change"] != 0)
        listed = table[group].isin(table[group][is_listed])
        if same := table[group][~listed].nunique():
            remarks.append(f"Not listed, as these pollutants do not change there: {counted(same, 'region')}.")
        table = table[listed]
    codes = ranked(report, table, group)
    if len(codes) > MOST_ROWS:
        remarks.append(
            f"These are the {_LARGEST} largest of {len(codes):,}; the total is of them all. "
            "A report on a smaller area (`--region`) lists every one."
        )
        codes = codes[:_LARGEST]
    figures = _grouped(table[table[group].isin(codes)], group)
    names = {
        code: next(iter(figures[code].values()))[f"{group}_name"] or code or f"In no {title}"
        for code in codes
    }
    rows = [
        _row(report, Cell(name, aside="" if name == code else code), figures[code])
        for code, name in place_names(report.calculation.geography, names).items()
    ]
    return _table(report, title, rows, " ".join(remarks))


def _grouped(table: pd.DataFrame, group: str) -> dict[str, dict[str, Figures]]:
    found: dict[str, dict[str, Figures]] = {}
    for figures in table.to_dict("records"):
        found.setdefault(figures[group], {})[figures["pollutant"]] = figures
    return found


def _row(report: ReportData, label: Cell, figures: dict[str, Figures], kind: str = "") -> Row:
    others = (value_cell(report, figures.get(code)) for code in report.featured if code != report.lead)
    return row(label, *value_cells(report, figures.get(report.lead)), *others, kind=kind)


def _table(report: ReportData, title: str, rows: list[Row], remark: str) -> Table:
    lead = report.short_name(report.lead)
    titles = [report.short_name(code) for code in report.featured if code != report.lead]
    if report.against:
        own = [f"{lead} baseline", f"{lead} scenario", f"{lead} change", "%"]
        titles = [*own, *(f"{name} change" for name in titles)]
    else:
        titles = [lead, *titles]
    totals: dict[str, Figures] = {
        figures["pollutant"]: figures for figures in report.totals.to_dict("records")
    }
    rows = [*rows, _row(report, Cell("Total"), totals, "total")]
    columns = [Column(wording.capitalised(title)), *numbers(*titles)]
    return Table(_caption(report, title), columns, rows, remark).without_blank_columns()


def _caption(report: ReportData, group: str) -> str:
    return f"{'Change' if report.against else 'Emissions'} by {group}, in {report.unit}"


def _interval(report: ReportData, figures: Figures) -> Cell:
    if ends := report.intervals.get(figures["pollutant"]):
        return Cell(" to ".join(number(end, signed=bool(report.against)) for end in ends))
    is_due = report.intervals and figures["status"] == WHOLE and figures[report.value] != 0
    return Cell("none stated", is_gap=True) if is_due else Cell()


def _coverage(report: ReportData, figures: Figures) -> Cell:
    if figures["status"] != PARTIAL:
        return Cell()
    sides = ("baseline_coverage", "scenario_coverage") if report.against else ("coverage",)
    return Cell(", then ".join(dict.fromkeys(covered(figures[side]) for side in sides)))
