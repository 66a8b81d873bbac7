"""A comparison's two analyses: the causes of its change, and the net climate effect of collecting waste."""

from dataclasses import replace

import pandas as pd

from inventory import units
from inventory.digits import number
from inventory.engine.analysis.causes import Causes, split_change
from inventory.engine.analysis.climate import HORIZON, net_in_words
from inventory.errors import InputError
from inventory.exports.report import wording
from inventory.exports.report.cells import co2e_cell
from inventory.exports.report.data import UNLIKE, WHOLE, ReportData
from inventory.exports.report.tables import Column, Table, numbers, row
from inventory.notices import notify

POTENTIALS = "AR5"
_TERMS = {
    "burning": "Burning",
    "landfill": f"Landfill methane over {HORIZON} years",
    "trucks": "Trucks' diesel",
    "net": "Net",
}


def causes_of_change(report: ReportData) -> Causes | None:
    """For the lead pollutant, unless the measures are the only cause or the change is not known in full."""
    if report.against is None or report.totals["status"].get(report.lead) not in (WHOLE, UNLIKE):
        return None
    try:
        causes = split_change(report.view.only([report.lead]))
    except InputError as error:
        notify(f"The change cannot be split among its causes: {error}.", code="causes-unknown")
        return None
    if set(causes.parts["driver"]) <= {"measures"}:
        return None
    return replace(causes, parts=causes.parts.assign(driver=causes.parts["driver"].map(wording.label)))


def causes_table(report: ReportData, causes: Causes) -> Table:
    changes = causes.parts.set_index("driver")["change"].sort_values(key=abs, ascending=False)
    baseline = causes.totals.frame["baseline"].sum()

    def cells(change: float) -> tuple[str, str]:
        percent = wording.percent_change(100 * change / baseline) if baseline else ""
        return number(change, signed=True), percent

    rows = [row(str(driver), *cells(change)) for driver, change in changes.items()]
    caption = f"Change in {report.short_name(report.lead)} by cause, in {report.unit}"
    remark = "Each part is the mean over every order in which the causes could change (its Shapley value)."
    rows.append(row("Total", *cells(float(causes.totals.frame["change"].sum())), kind="total"))
    return Table(caption, [Column("Cause"), *numbers("Change", "% of the baseline")], rows, remark)


def climate_table(report: ReportData, terms: pd.DataFrame) -> Table:
    rows = [
        row(
            _TERMS[term["term"]],
            co2e_cell(term["co2e"], term.get("note", "")),
            kind="total" if term["term"] == "net" else "",
        )
        for term in terms.to_dict("records")
    ]
    # Landfill gas has no season, so the terms are always for the whole year.
    unit = f"{units.in_words(report.view.mass_unit)} of CO2e" + " for the year" * bool(report.view.season)
    caption = f"Change in greenhouse gases, in {unit} ({POTENTIALS})"
    return Table(caption, [Column("Term"), *numbers("Change")], rows)


def climate_sentence(report: ReportData, terms: pd.DataFrame) -> str:
    return net_in_words(terms) + (" That is for the whole year." if report.view.season else "")
