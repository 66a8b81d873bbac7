"""The tables of results: by pollutant, by source, by county and SCC, and by each level of the geography."""

from collections.abc import Iterator, Mapping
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
_MOST_IN_FRONT = 70  # rows, which is little more than a page
_MOST_SCCS = 6  # across a page
_NO_FIGURE = Cell("no figure", note="This source has no factor or no data here.", is_gap=True)


def by_pollutant(report: ReportData, *, is_main: bool) -> Table:
    """The pollutants of the first page, or the others."""
    rows = [
        row(
            _with_whole(report, figures["pollutant"]),
            *value_cells(report, figures),
            _interval(report, figures),
            _coverage(report, figures),
        )
        for figures in report.totals[report.totals.index.isin(report.main) == is_main].to_dict("records")
    ]
    titles = ("Baseline", "Scenario", "Change", "%") if report.against else ("Emissions",)
    columns = [Column("Pollutant"), *numbers(*titles, "95% interval", "Mass with a factor")]
    remark = "Pollutants are not to be added together: some are part of others." if len(rows) > 1 else ""
    caption = _caption(report, "by pollutant" if is_main else "of other pollutants")
    return Table(caption, columns, rows, remark).without_blank_columns()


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
        table = report.figures(["source"], report.featured)
        figures = _grouped(table, "source")
        names = ranked(report, table, "source")
        rows = [_row(report, source_cell(sources[name]), figures[name]) for name in names]
        yield _table(report, "source", rows, "")


def by_region_and_scc(report: ReportData, most: int = _MOST_IN_FRONT) -> Table | None:
    """The lead pollutant in each of the smallest regions, with a column for each SCC, or else each source."""
    if report.by_region["region"].nunique() < 2:
        return next(by_source(report), None)
    sources = [source for run in report.runs.values() for source in run.calculation.sources]
    across = "scc" if all(source.scc for source in sources) else "source"
    named = dict.fromkeys((s.scc if across == "scc" else s.name, wording.label(s.name)) for s in sources)
    parts = {part: ", ".join(name for own, name in named if own == part) for part, _ in named}
    title = _leaf_level(report)
    if not 1 < len(parts) <= _MOST_SCCS:
        table, is_one = _places(report, report.by_region, "region", title, most), len(parts) == 1
        return replace(table, preface=f"All of it is under SCC {min(parts)}." * (is_one and across == "scc"))

    cells = report.figures(["region", across], [report.lead]).to_dict("records")
    found = {(figures["region"], figures[across]): figures for figures in cells}
    found |= {("", own[across]): own for own in report.figures([across], [report.lead]).to_dict("records")}
    lead = report.by_region[report.by_region["pollutant"] == report.lead]
    totals = {own["region"]: own for own in lead.to_dict("records")} | {"": report.total(report.lead)}
    labels, remark = _listed(report, lead, "region", title, most)

    def line(code: str, label: Cell, kind: str = "") -> Row:
        own = (value_cell(report, found[code, p]) if (code, p) in found else _NO_FIGURE for p in parts)
        total = value_cells(report, totals[code])
        return row(label, *own, *((total[2], total[3], total[0]) if report.against else total), kind=kind)

    columns = [
        Column(wording.capitalised(title)),
        *(Column(names, "number", part * (across == "scc")) for part, names in parts.items()),
        *numbers(*(("Total", "%", "Baseline") if report.against else ("Total",))),
    ]
    rows = [*(line(*each) for each in labels.items()), line("", Cell("Total"), "total")]
    what = f"{'in' if report.against else 'of'} {report.short_name(report.lead)} by {title} and {across}"
    return Table(_caption(report, what.replace(" and scc", " and SCC")), columns, rows, remark)


def by_region(report: ReportData) -> Iterator[Table]:
    """A table for each level that has more than one place, from the top down."""
    geography = report.calculation.geography
    leaves = report.calculation.regions[report.view.chosen]
    upper_levels = set(geography.levels[report.calculation.scope & ~geography.is_leaf])
    shared = [set(run.calculation.geography.level_names) for run in report.runs.values()]
    for level in geography.level_names:
        is_upper = level and level in upper_levels and all(level in levels for levels in shared)
        if is_upper and len(np.unique(geography.at_level(level)[leaves])) > 1:
            yield _places(report, report.figures([level], report.featured), level, level)
    for level in report.calculation.pieces.area_of:
        if all(level in run.calculation.levels for run in report.runs.values()):
            table = report.figures([level], report.featured)
            if table[level].nunique() > 1:
                yield _places(report, table, level, level)
    if report.by_region["region"].nunique() > 1:
        yield _places(report, report.by_region, "region", _leaf_level(report))


def _leaf_level(report: ReportData) -> str:
    levels = set(report.calculation.geography.levels[report.calculation.regions[report.view.chosen]])
    return (levels.pop() if len(levels) == 1 else "") or "region"


def ranked(report: ReportData, table: pd.DataFrame, group: str) -> list[str]:
    """The places by the size of the lead pollutant's figure. Those without one come last."""
    lead = table[table["pollutant"] == report.lead]
    is_sized = (lead["status"] == WHOLE) | ((lead["status"] == PARTIAL) & (report.against is None))
    sizes = lead[report.value].abs().where(is_sized).sort_values(ascending=False, kind="stable")
    return list(dict.fromkeys([*lead[group][sizes.index], *table[group]]))


def _places(report: ReportData, table: pd.DataFrame, group: str, title: str, most: int = MOST_ROWS) -> Table:
    labels, remark = _listed(report, table, group, title, most)
    figures = _grouped(table[table[group].isin(labels)], group)
    rows = [_row(report, label, figures[code]) for code, label in labels.items()]
    return _table(report, title, rows, remark)


def _listed(
    report: ReportData, table: pd.DataFrame, group: str, title: str, most: int
) -> tuple[dict[str, Cell], str]:
    """The places to list, largest first, and a remark on the rest. A comparison lists those that change."""
    remarks = []
    if report.against:
        listed = table[group].isin(table[group][(table["status"] != WHOLE) | (table["change"] != 0)])
        if same := table[group][~listed].nunique():
            remarks.append(f"The total includes {counted(same, 'other region')} with no change.")
        table = table[listed]
    codes = ranked(report, table, group)
    if len(codes) > most:
        rest = " The appendix lists every one." * (len(codes) <= MOST_ROWS)
        remarks.append(f"These are the {_LARGEST} largest of {len(codes):,}; the total is of them all.{rest}")
        codes = codes[:_LARGEST]
    held = dict(zip(table[group], table[f"{group}_name"], strict=True))
    names = {code: held[code] or code or f"In no {title}" for code in codes}
    named = place_names(report.calculation.geography, names)
    return {code: Cell(name, aside=code * (name != code)) for code, name in named.items()}, " ".join(remarks)


def _grouped(table: pd.DataFrame, group: str) -> dict[str, dict[str, Figures]]:
    found: dict[str, dict[str, Figures]] = {}
    for figures in table.to_dict("records"):
        found.setdefault(figures[group], {})[figures["pollutant"]] = figures
    return found


def _row(report: ReportData, label: Cell, figures: Mapping[str, Figures], kind: str = "") -> Row:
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
    totals = {code: report.total(code) for code in report.featured if code in report.totals.index}
    rows = [*rows, _row(report, Cell("Total"), totals, "total")]
    columns = [Column(wording.capitalised(title)), *numbers(*titles)]
    return Table(_caption(report, f"by {title}"), columns, rows, remark).without_blank_columns()


def _caption(report: ReportData, what: str) -> str:
    return f"{'Change' if report.against else 'Emissions'} {what}, in {report.unit}"


def _interval(report: ReportData, figures: Figures) -> Cell:
    if ends := report.intervals.get(figures["pollutant"]):
        share = report.exact.get(figures["pollutant"], 0)
        text = " to ".join(number(end, signed=bool(report.against)) for end in ends)
        return Cell(text, aside=f"{share:.0%} taken as exact" * (share >= 0.005))
    is_due = report.intervals and figures["status"] == WHOLE and figures[report.value] != 0
    return Cell("none stated", is_gap=True) if is_due else Cell()


def _coverage(report: ReportData, figures: Figures) -> Cell:
    if figures["status"] != PARTIAL:
        return Cell()
    sides = ("baseline_coverage", "scenario_coverage") if report.against else ("coverage",)
    return Cell(", then ".join(dict.fromkeys(covered(figures[side]) for side in sides)))
