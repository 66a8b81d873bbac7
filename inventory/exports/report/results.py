"""The tables of results: by pollutant, by source, by county and SCC, and by each level of the geography."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.digits import covered
from inventory.exports.gis.names import capitalised, place_names
from inventory.exports.report import wording
from inventory.exports.report.cells import Figures, interval_text, value_cell, value_cells
from inventory.exports.report.data import PARTIAL, WHOLE, ReportData
from inventory.exports.report.tables import MOST_ROWS, Cell, Column, Row, Table, numbers, row
from inventory.model.areas import REST
from inventory.model.runs import Source

_LARGEST = 25  # listed when there are too many regions to list them all
_MOST_IN_FRONT = 70  # rows, which is little more than a page
_MOST_SCCS = 6  # across a page
_MOST_ALIKE = 8  # rows that would each say only "partly known"
_CUT_SHORT = "Only the part that lies within this report's area is counted."
_NO_FIGURE = Cell("no figure", note="This source has no factor or no data here.", is_gap=True)


def by_pollutant(report: ReportData, *, is_main: bool) -> Table:
    """The pollutants of the first page, or the others."""
    totals = report.totals[report.totals.index.isin(report.main) == is_main]
    folded = {} if is_main else _without_factor(report, totals)
    totals = totals.drop([code for codes in folded.values() for code in codes])
    rows = [
        row(
            _with_whole(report, figures["pollutant"]),
            *value_cells(report, figures),
            _interval(report, figures),
            _exact_share(report, figures),
            _coverage(report, figures),
        )
        for figures in totals.to_dict("records")
    ]
    for sources, codes in folded.items():
        note = (
            f"They are: {'; '.join(map(report.name, codes))}. "
            "The run's workbook gives what the other sources emit."
        )
        change = Cell("partly known", note=note, is_gap=True)
        rows.append(row(f"{len(codes)} pollutants with no factor for {sources}", "", "", change, *[""] * 4))
    titles = ("Baseline", "Scenario", "Change", "%") if report.against else ("Emissions",)
    columns = [Column("Pollutant"), *numbers(*titles, "95% interval", "Taken as exact", "Mass with a factor")]
    remark = "Pollutants are not to be added together: some are part of others." if len(rows) > 1 else ""
    if report.against and any(each.cells[-1].text for each in rows):
        remark = f"The mass with a factor is the baseline's, then the scenario's. {remark}".strip()
    caption = (
        _caption(report, "by pollutant") if is_main else _caption(report, "other pollutants", is_of=True)
    )
    return Table(caption, columns, rows, remark).without_blank_columns()


def _without_factor(report: ReportData, totals: pd.DataFrame) -> dict[str, list[str]]:
    """In a comparison, the many pollutants whose change is only partly known for lack of the same sources."""
    sources = [source for run in report.runs.values() for source in run.calculation.sources]
    groups: dict[str, list[str]] = {}
    for code in totals.index[totals["status"] == PARTIAL] if report.against else ():
        lacking = dict.fromkeys(wording.spaced(each.name) for each in sources if code not in each.pollutants)
        groups.setdefault(", ".join(lacking), []).append(code)
    return {names: codes for names, codes in groups.items() if names and len(codes) > _MOST_ALIKE}


def pollutant_cell(report: ReportData, code: str) -> Cell:
    """The name, and the code unless that only repeats it."""
    name = capitalised(report.name(code))
    return Cell(name, aside="" if code.islower() or code == name else code)


def _with_whole(report: ReportData, code: str) -> Cell:
    """The pollutant's cell, which also names any listed pollutant that it is a part of."""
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
    title = report.leaf_level
    if not 1 < len(parts) <= _MOST_SCCS:
        table = _places(report, report.by_region, "region", title, most)
        has_one_scc = len(parts) == 1 and across == "scc"
        return replace(table, preface=f"All of it is under SCC {min(parts)}.") if has_one_scc else table

    cells = report.figures(["region", across], [report.lead]).to_dict("records")
    found = {(figures["region"], figures[across]): figures for figures in cells}
    found |= {("", own[across]): own for own in report.figures([across], [report.lead]).to_dict("records")}
    lead = report.by_region[report.by_region["pollutant"] == report.lead]
    totals = {own["region"]: own for own in lead.to_dict("records")} | {"": report.total(report.lead)}
    labels, remark = _listed(report, lead, "region", title, most)

    def line(code: str, label: Cell, kind: str = "") -> Row:
        own = (value_cell(report, found[code, p]) if (code, p) in found else _NO_FIGURE for p in parts)
        if not report.against:
            return row(label, *own, value_cell(report, totals[code]), kind=kind)
        baseline, _, change, percent = value_cells(report, totals[code])
        return row(label, *own, change, percent, baseline, kind=kind)

    columns = [
        Column(capitalised(title)),
        *(Column(names, "number", part * (across == "scc")) for part, names in parts.items()),
        *numbers(*(("Total", "%", "Baseline") if report.against else ("Total",))),
    ]
    rows = [*(line(*each) for each in labels.items()), line("", Cell("Total"), "total")]
    what = f"{report.short_name(report.lead)} by {title} and {'SCC' if across == 'scc' else across}"
    return Table(_caption(report, what, is_of=True), columns, rows, remark)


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
        yield _places(report, report.by_region, "region", report.leaf_level)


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
            remarks.append(f"The total includes {wording.places(same, title, 'other')} with no change.")
        table = table[listed]
    codes = ranked(report, table, group)
    if len(codes) > most:
        rest = " The appendix lists every one." * (len(codes) <= MOST_ROWS)
        remarks.append(f"These are the {_LARGEST} largest of {len(codes):,}; the total is of them all.{rest}")
        codes = codes[:_LARGEST]
    held = dict(zip(table[group], table[f"{group}_name"], strict=True))
    names = {code: f"In no {title}" if code in ("", REST) else held[code] or code for code in codes}
    named = place_names(report.calculation.geography, names)
    labels = {code: Cell(name, aside="" if code in (name, REST) else code) for code, name in named.items()}
    for code in report.cut_short(group).intersection(labels):
        labels[code] = replace(labels[code], text=f"{named[code]} (part)", note=_CUT_SHORT)
    return labels, " ".join(remarks)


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
    columns = [Column(capitalised(title)), *numbers(*titles)]
    return Table(_caption(report, f"by {title}"), columns, rows, remark).without_blank_columns()


def _caption(report: ReportData, what: str, *, is_of: bool = False) -> str:
    """`Change by county`, or with `is_of`, `Change in PM2.5` and `Emissions of PM2.5`."""
    start, link = ("Change", "in") if report.against else ("Emissions", "of")
    subject = f"{link} {what}" if is_of else what
    return f"{start} {subject}, in {report.unit}"


def _exact_share(report: ReportData, figures: Figures) -> str:
    share = report.exact.get(figures["pollutant"], 0)
    return f"{share:.0%}" if share >= 0.005 and figures["pollutant"] in report.intervals else ""


def _interval(report: ReportData, figures: Figures) -> Cell:
    if ends := report.intervals.get(figures["pollutant"]):
        return Cell(interval_text(*ends, signed=bool(report.against)))
    is_due = report.intervals and figures["status"] == WHOLE and figures[report.value] != 0
    return Cell("none stated", is_gap=True) if is_due else Cell()


def _coverage(report: ReportData, figures: Figures) -> Cell:
    if figures["status"] != PARTIAL:
        return Cell()
    sides = ("baseline_coverage", "scenario_coverage") if report.against else ("coverage",)
    return Cell(", then ".join(dict.fromkeys(covered(figures[side]) for side in sides)), is_gap=True)
