"""The measures of a run and of its baseline, in words."""

from collections.abc import Iterator

from inventory import units
from inventory.errors import listing
from inventory.exports.report import wording
from inventory.exports.report.data import ReportData
from inventory.exports.report.tables import MOST_ROWS, Cell, Column, Row, Table, capped, row
from inventory.model import months
from inventory.model.measures import SHARES, Measure
from inventory.model.regions import Geography
from inventory.model.runs import Calculation

_AMOUNTS = {
    "compliance": "compliance {}",
    "coverage": "reaches {} of burning",
    "shifted": "{} shifts to other months",
    "mass": "{} collected",
    "would_burn": "{} of it would have been burned",
    "fuel_ratio": "{} times as much fuel",
}
_COLUMNS = (
    Column("Measure", "label"),
    Column("Where"),
    Column("When"),
    Column("Terms", "prose"),
    Column("Source", "source"),
)


def measure_tables(report: ReportData) -> Iterator[Table]:
    for role, run in report.runs.items():
        if rows := _rows(run.calculation, report.unit):
            yield Table(f"Measures in the {role.lower()}", _COLUMNS, *capped(rows))


def _rows(calculation: Calculation, unit: str) -> list[Row]:
    """The rows of a table of measures that have the same terms are printed as one."""
    alike: dict[tuple[str, str, str, str, int], list[Measure]] = {}
    for index, measure in enumerate(calculation.measures):
        apart = index if "mass" in measure.amounts else -1  # each of these has the mass to itself
        title = f"{measure.entry}.\N{NO-BREAK SPACE}{measure.kind.capitalize()}"
        key = (title, _when(measure), _terms(measure, unit), measure.citation, apart)
        alike.setdefault(key, []).append(measure)
    return [
        row(title, _where(calculation.geography, own), when, terms, source or Cell("none given", is_gap=True))
        for (title, when, terms, source, _), own in alike.items()
    ]


def _where(geography: Geography, measures: list[Measure]) -> str:
    if not all(measure.regions for measure in measures):
        return "Everywhere"
    codes = (code for measure in measures for code in measure.regions)
    labels = (geography.label(geography.position[c]) if c in geography.position else c for c in codes)
    return listing(labels, MOST_ROWS)


def _when(measure: Measure) -> str:
    chosen = set(measure.months)
    if len(chosen) in (0, 12):
        return "All year"
    spans = []
    for first in sorted(month for month in chosen if (month - 2) % 12 + 1 not in chosen):
        last = first
        while last % 12 + 1 in chosen:
            last = last % 12 + 1
        spans.append(" to ".join(months.NAMES[month - 1] for month in dict.fromkeys((first, last))))
    return ", ".join(spans)


def _terms(measure: Measure, unit: str) -> str:
    patterns = {**_AMOUNTS, "share": "{} switched" if measure.to else "{} of the waste collected"}
    terms = []
    for key, pattern in sorted(patterns.items(), key=lambda item: item[0] != "share"):
        amount = measure.amounts.get(key)
        if amount is None or (key == "shifted" and not (amount.value or amount.is_uncertain)):
            continue
        if key == "mass":
            text = wording.estimate(amount, wording.mass_unit(unit), 1 / units.kilograms_in(unit))
        else:
            text = wording.estimate(amount, "%", 100) if key in SHARES else wording.estimate(amount, "1")
        terms.append(pattern.format(text) + f" to {measure.to}" * (key == "share" and bool(measure.to)))
    for label, names in (("sources", measure.sources), ("materials", measure.materials)):
        if names:
            terms.append(f"only the {label} {', '.join(names)}")
    return wording.capitalised("; ".join(terms))
