"""The top of the page: the result in a sentence, the main figures, and what qualifies them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from inventory.errors import listing
from inventory.exports.report import wording
from inventory.exports.report.cells import Figures, value_cell
from inventory.exports.report.subject import PARTIAL, UNKNOWN, UNLIKE, WHOLE, ReportData
from inventory.exports.report.tables import Cell
from inventory.model.runs import Result


@dataclass(frozen=True)
class KeyFigure:
    pollutant: str
    value: Cell
    detail: str


def place(subject: ReportData) -> str:
    """`Georgia`, or the number of regions where they have no short name."""
    calculation, geography = subject.calculation, subject.calculation.geography
    leaves = calculation.regions[subject.chosen]
    chosen = np.isin(np.arange(len(geography)), leaves)
    whole = geography.with_ancestors(chosen) & ~geography.with_ancestors(geography.is_leaf & ~chosen)
    topmost = np.flatnonzero(whole & ~np.append(whole, False)[geography.parents])
    if len(topmost) <= 3:
        *first, last = geography.names[topmost]
        return f"{', '.join(first)} and {last}" if first else str(last)
    above = np.flatnonzero(geography.with_ancestors(chosen) & ~whole).tolist()
    common = [index for index in above if geography.with_descendants([index])[leaves].all()]
    if not common:
        return f"{len(leaves):,} regions"
    nearest = max(common, key=geography.depths.__getitem__)
    held = (geography.with_descendants([nearest]) & geography.is_leaf).sum()
    return f"{geography.names[nearest]}: {len(leaves):,} of its {held:,} regions"


def headline(subject: ReportData) -> str:
    figures = _figures(subject, subject.lead)
    name, unit = wording.in_sentence(subject.name(subject.lead)), wording.mass_unit(subject.unit)
    year = subject.calculation.year
    if subject.against is None:
        about = f"Emissions of {name} in {year}"
        if figures["status"] == UNKNOWN:
            return f"{about} are unknown."
        least = "at least " * (figures["status"] == PARTIAL)
        return f"{about} come to {least}{wording.number(figures['emissions'])} {unit}."
    if figures["status"] != WHOLE:
        known = {PARTIAL: "is only partly known", UNLIKE: "cannot be told from these two runs"}
        return f"The change in emissions of {name} {known.get(figures['status'], 'is unknown')}."
    change, before = figures["change"], subject.against.calculation.year
    when = f"in {year}, against the baseline" if before == year else f"from {before} to {year}"
    if change == 0:
        return f"Emissions of {name} do not change {when}."
    size = f"{wording.number(abs(change))} {unit}"
    if figures["baseline"]:
        size += f" ({wording.percent_change(figures['change_percent'], signed=False)})"
    return f"Emissions of {name} {'fall' if change < 0 else 'rise'} by {size} {when}."


def key_figures(subject: ReportData) -> Iterator[KeyFigure]:
    for code in subject.featured:
        figures = _figures(subject, code)
        cell = value_cell(subject, figures)
        unit = wording.mass_unit(subject.unit)
        if subject.against is None:
            detail = "" if figures["status"] == UNKNOWN else unit
        elif figures["status"] == WHOLE and figures["change"] and figures["baseline"]:
            detail = f"{unit}, {wording.percent_change(figures['change_percent'])}"
        else:
            detail = unit if figures["status"] == WHOLE and figures["change"] else ""
        yield KeyFigure(wording.capitalised(subject.name(code)), cell, detail)


def interval_sentence(subject: ReportData) -> str:
    figures = _figures(subject, subject.lead)
    if figures["status"] != WHOLE or figures[subject.value] == 0:
        return ""
    if subject.lead not in subject.intervals:
        return "Nothing behind this figure states an uncertainty, so it has no interval. It is not exact."
    low, high = (wording.number(end, signed=bool(subject.against)) for end in subject.intervals[subject.lead])
    of = "of the change " * bool(subject.against)
    return f"The 95% interval {of}is {low} to {high} {wording.mass_unit(subject.unit)}."


def cautions(subject: ReportData, errors: int) -> Iterator[str]:
    """What a reader of the first page alone must know."""
    if errors:
        yield f"The quality checks found {wording.counted(errors, 'error')}; see Checks."
    if subject.unshared:
        regions = wording.counted(len(subject.unshared), "region")
        yield f"Only one of the two runs has a full figure for {regions}, so their totals cannot be compared."
    for role, run in subject.runs.items():
        if count := _skipped(subject, run):
            regions = wording.counted(count, "region")
            yield f"The {role.lower()} leaves out burning in {regions}, for lack of data."
    totals = subject.totals
    about = "The change is" if subject.against else "Emissions are"
    for status, state in ((UNKNOWN, "unknown, for lack of a factor,"), (PARTIAL, "only partly known")):
        if codes := totals.index[totals["status"] == status].tolist():
            yield f"{about} {state} for {listing(map(subject.short_name, codes), 4)}."
    if (figures := _figures(subject, subject.lead))["status"] == PARTIAL:
        yield _partial_lead(subject, figures)


def _partial_lead(subject: ReportData, figures: Figures) -> str:
    about = f"Factors for {subject.short_name(subject.lead)} cover"
    if subject.against is None:
        return f"{about} {wording.covered(figures['coverage'])} of the burnable mass."
    before, after = (wording.covered(figures[f"{side}_coverage"]) for side in ("baseline", "scenario"))
    text = f"{about} {before} of the burnable mass in the baseline, and {after} in the scenario."
    if not subject.has_same_factors:
        return text
    change = f"{wording.number(figures['change'], signed=True)} {wording.mass_unit(subject.unit)}"
    return f"{text} In the materials that have a factor, and those alone, the change is {change}."


def _skipped(subject: ReportData, run: Result) -> int:
    held = run.calculation.held_regions(subject.regions)
    skipped = np.any([np.isnan(burning.mass_kg[:, 0]) for burning in run.burning], axis=0)
    return int((skipped & run.calculation.select_regions(held)).sum()) if held or not subject.regions else 0


def _figures(subject: ReportData, code: str) -> Figures:
    if code not in subject.totals.index:  # its only source was skipped in these regions
        return {"status": UNKNOWN, **dict.fromkeys(subject.totals.select_dtypes("number").columns, np.nan)}
    return subject.totals.loc[[code]].to_dict("records")[0]
