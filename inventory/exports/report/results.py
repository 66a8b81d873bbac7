"""The tables of results: by pollutant, by source, and by each level of the geography."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from inventory.exports.report import wording
from inventory.exports.report.cells import Figures, value_cell, value_cells
from inventory.exports.report.subject import PARTIAL, WHOLE, ReportData
from inventory.exports.report.tables import MOST_ROWS, Cell, Column, Row, Table, numbers, row

_LARGEST = 25  # listed when there are too many regions to list them all


def by_pollutant(subject: ReportData) -> Table:
    rows = [
        row(
            pollutant_cell(subject, figures["pollutant"]),
            *value_cells(subject, figures),
            _interval(subject, figures),
            _coverage(subject, figures),
        )
        for figures in subject.totals.to_dict("records")
    ]
    titles = ("Baseline", "Scenario", "Change", "%") if subject.against else ("Emissions",)
    columns = [Column("Pollutant"), *numbers(*titles, "95% interval", "Mass with a factor")]
    remark = "Pollutants are not to be added together: some are part of others." * (len(rows) > 1)
    return Table(_caption(subject, "pollutant"), columns, rows, remark).without_blank_columns()


def pollutant_cell(subject: ReportData, code: str) -> Cell:
    """A lower-case code is only the name again."""
    name = wording.capitalised(subject.name(code))
    return Cell(name, aside="" if code.islower() or code == name else code)


def by_source(subject: ReportData) -> Iterator[Table]:
    if any(len(run.calculation.sources) > 1 for run in subject.runs.values()):
        table = subject.figures("source", subject.featured)
        rows = [_row(subject, Cell(name), own) for name, own in _grouped(table, "source").items()]
        yield _table(subject, "source", rows, "")


def by_region(subject: ReportData) -> Iterator[Table]:
    """A table for each level that has more than one place, from the top down."""
    geography = subject.calculation.geography
    leaves = subject.calculation.regions[subject.chosen]
    leaf_levels = set(geography.levels[leaves])
    upper_levels = set(geography.levels[subject.calculation.scope & ~geography.is_leaf])
    shared = [set(run.calculation.geography.level_names) for run in subject.runs.values()]
    for level in geography.level_names:
        is_upper = level and level in upper_levels and all(level in levels for levels in shared)
        if is_upper and len(np.unique(geography.at_level(level)[leaves])) > 1:
            yield _places(subject, subject.figures(level, subject.featured), level, level)
    if subject.by_region["region"].nunique() > 1:
        title = (leaf_levels.pop() if len(leaf_levels) == 1 else "") or "region"
        yield _places(subject, subject.by_region, "region", title)


def ranked(subject: ReportData, table: pd.DataFrame, group: str) -> list[str]:
    """The places by the size of the lead pollutant's figure. Those without one come last."""
    lead = table[table["pollutant"] == subject.lead]
    is_sized = (lead["status"] == WHOLE) | ((lead["status"] == PARTIAL) & (subject.against is None))
    sizes = lead[subject.value].abs().where(is_sized).sort_values(ascending=False, kind="stable")
    return list(dict.fromkeys([*lead[group][sizes.index], *table[group]]))


def _places(subject: ReportData, table: pd.DataFrame, group: str, title: str) -> Table:
    remarks = []
    if subject.against:
        has_news = (table["status"] != WHOLE) | (table["change"] != 0)
        listed = table[group].isin(table[group][has_news])
        if same := table[group][~listed].nunique():
            remarks.append(
                f"Not listed, as these pollutants do not change there: {wording.counted(same, 'region')}."
            )
        table = table[listed]
    codes = ranked(subject, table, group)
    if len(codes) > MOST_ROWS:
        remarks.append(
            f"These are the {_LARGEST} largest of {len(codes):,}; the total is of them all. "
            "A report on a smaller area (`--region`) lists every one."
        )
        codes = codes[:_LARGEST]
    figures = _grouped(table[table[group].isin(codes)], group)
    geography = subject.calculation.geography
    parents = {
        code: geography.parents[geography.position[code]] for code in codes if code in geography.position
    }
    rows = []
    for code in codes:
        name = next(iter(figures[code].values()))[f"{group}_name"] or code or f"In no {title}"
        if len(set(parents.values())) > 1 and parents.get(code, -1) >= 0:  # names recur from state to state
            name += f", {geography.names[parents[code]]}"
        rows.append(_row(subject, Cell(name, aside="" if name == code else code), figures[code]))
    return _table(subject, title, rows, " ".join(remarks))


def _grouped(table: pd.DataFrame, group: str) -> dict[str, dict[str, Figures]]:
    found: dict[str, dict[str, Figures]] = {}
    for figures in table.to_dict("records"):
        found.setdefault(figures[group], {})[figures["pollutant"]] = figures
    return found


def _row(subject: ReportData, label: Cell, figures: dict[str, Figures], kind: str = "") -> Row:
    others = (value_cell(subject, figures.get(code)) for code in subject.featured if code != subject.lead)
    return row(label, *value_cells(subject, figures.get(subject.lead)), *others, kind=kind)


def _table(subject: ReportData, title: str, rows: list[Row], remark: str) -> Table:
    lead = subject.short_name(subject.lead)
    titles = [subject.short_name(code) for code in subject.featured if code != subject.lead]
    if subject.against:
        own = [f"{lead} baseline", f"{lead} scenario", f"{lead} change", "%"]
        titles = [*own, *(f"{name} change" for name in titles)]
    else:
        titles = [lead, *titles]
    totals: dict[str, Figures] = {
        figures["pollutant"]: figures for figures in subject.totals.to_dict("records")
    }
    rows = [*rows, _row(subject, Cell("Total"), totals, "total")]
    columns = [Column(wording.capitalised(title)), *numbers(*titles)]
    return Table(_caption(subject, title), columns, rows, remark).without_blank_columns()


def _caption(subject: ReportData, group: str) -> str:
    return f"{'Change' if subject.against else 'Emissions'} by {group}, in {wording.mass_unit(subject.unit)}"


def _interval(subject: ReportData, figures: Figures) -> Cell:
    if ends := subject.intervals.get(figures["pollutant"]):
        return Cell(" to ".join(wording.number(end, signed=bool(subject.against)) for end in ends))
    is_due = subject.intervals and figures["status"] == WHOLE and figures[subject.value] != 0
    return Cell("none stated", is_gap=True) if is_due else Cell()


def _coverage(subject: ReportData, figures: Figures) -> Cell:
    if figures["status"] != PARTIAL:
        return Cell()
    sides = ("baseline_coverage", "scenario_coverage") if subject.against else ("coverage",)
    return Cell(", then ".join(dict.fromkeys(wording.covered(figures[side]) for side in sides)))
