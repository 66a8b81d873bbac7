"""The top of the page: the result in a sentence, its interval, and what qualifies them."""

from collections.abc import Iterator

import numpy as np

from inventory import units
from inventory.digits import covered, number
from inventory.engine.results.view import View
from inventory.errors import counted, listing
from inventory.exports.provenance import inputs_in_view
from inventory.exports.report import wording
from inventory.exports.report.cells import Figures, interval_text
from inventory.exports.report.data import PARTIAL, UNKNOWN, UNLIKE, WHOLE, ReportData


def place(report: ReportData, most_named: int = 3) -> str:
    """`Georgia`, or the number of regions if there are too many to name."""
    calculation, geography = report.calculation, report.calculation.geography
    if report.view.part is not None:
        return report.view.place_names()
    leaves = calculation.regions[report.view.chosen]
    chosen = geography.with_descendants(leaves)
    topmost = geography.topmost(chosen)
    if len(topmost) <= most_named:
        *first, last = geography.names[topmost]
        return f"{', '.join(first)} and {last}" if first else str(last)
    above = np.flatnonzero(geography.with_ancestors(chosen) & ~geography.with_descendants(topmost)).tolist()
    common = [index for index in above if geography.with_descendants([index])[leaves].all()]
    if not common:
        return f"{len(leaves):,} regions"
    nearest = max(common, key=geography.depths.__getitem__)
    held = (geography.with_descendants([nearest]) & geography.is_leaf).sum()
    return f"{geography.names[nearest]}: {len(leaves):,} of its {held:,} regions"


def headline(report: ReportData) -> str:
    figures = report.total(report.lead)
    name, unit = wording.in_sentence(report.name(report.lead)), report.unit
    year = report.calculation.reporting_year
    if report.against is None:
        about = f"Emissions of {name} in {year}"
        if figures["status"] == UNKNOWN:
            return f"{about} are unknown."
        least = "at least " if figures["status"] == PARTIAL else ""
        return f"{about} come to {least}{number(figures['emissions'])} {unit}."
    if figures["status"] != WHOLE:
        known = {PARTIAL: "is only partly known", UNLIKE: "cannot be told from these two runs"}
        return f"The change in emissions of {name} {known.get(figures['status'], 'is unknown')}."
    change, before = figures["change"], report.against.calculation.reporting_year
    when = f"in {year}, against the baseline" if before == year else f"from {before} to {year}"
    if change == 0:
        return f"Emissions of {name} do not change {when}."
    size = f"{number(abs(change))} {unit}"
    if figures["baseline"]:
        size += f" ({wording.percent_change(figures['change_percent'], signed=False)})"
    return f"Emissions of {name} {'fall' if change < 0 else 'rise'} by {size} {when}."


def interval_sentence(report: ReportData) -> str:
    figures = report.total(report.lead)
    if figures["status"] != WHOLE or figures[report.value] == 0:
        return ""
    if report.lead not in report.intervals:
        return "Nothing behind this figure states an uncertainty, so it has no interval. It is not exact."
    ends = interval_text(*report.intervals[report.lead], signed=bool(report.against))
    whole, of = ("change", "of the change ") if report.against else ("total", "")
    text = f"The 95% interval {of}is {ends} {units.in_words(report.view.unit)}."
    if (share := report.exact.get(report.lead, 0)) >= 0.005:
        why = "no uncertainty is stated for that part's mass or factor"
        return f"{text} It is too narrow: it treats {share:.0%} of the {whole} as exact, since {why}."
    if not (report.uncertainty and report.uncertainty.fixed):
        return text
    varied = listing(map(report.readable, report.drivers["input"]), 3)
    return f"{text} It allows only for the uncertainty in {varied}. The appendix lists what is held fixed."


def cautions(report: ReportData, errors: int) -> Iterator[str]:
    """What someone who reads only the first page must know."""
    if errors:
        yield f"The quality checks found {counted(errors, 'error')}; see the appendix."
    if partly := report.view.partial_in_words(12):
        yield f"Of these regions' burning, only the part within the area is counted: {partly}."
    if report.unshared:
        regions = counted(len(report.unshared), "region")
        yield f"Only one of the two runs has a full figure for {regions}, so their totals cannot be compared."
    for role, run in report.runs.items():
        if count := _skipped(run):
            yield f"The {role.lower()} leaves out burning in {counted(count, 'region')}, for lack of data."
        for item in inputs_in_view(run.calculation):
            if item.growth:
                growth = f"grows from {listing(item.base_years())} at {item.growth}"
                yield f"The {role.lower()} is a projection: {wording.spaced(item.name)} {growth}."
    if (figures := report.total(report.lead))["status"] == PARTIAL:
        yield _partial_lead(report, figures)


def _partial_lead(report: ReportData, figures: Figures) -> str:
    about = f"Factors for {report.short_name(report.lead)} cover"
    if report.against is None:
        return f"{about} {covered(figures['coverage'])} of the burnable mass."
    before, after = (covered(figures[f"{side}_coverage"]) for side in ("baseline", "scenario"))
    text = f"{about} {before} of the burnable mass in the baseline, and {after} in the scenario."
    if not report.has_same_factors:
        return text
    change = f"{number(figures['change'], signed=True)} {report.unit}"
    return f"{text} In the materials that have a factor, and those alone, the change is {change}."


def _skipped(run: View) -> int:
    skipped = np.any([np.isnan(burning.mass_kg[:, 0]) for burning in run.result.burning], axis=0)
    return int((skipped & run.chosen).sum())
