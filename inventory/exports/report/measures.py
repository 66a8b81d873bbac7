"""The measures of a run and of its baseline, and the people whom they concern, in words."""

from collections.abc import Iterator, Sequence

from inventory import units
from inventory.digits import rounded
from inventory.engine.measures.people import people_affected
from inventory.engine.measures.periods import describe_period
from inventory.errors import counted, listing
from inventory.exports.report import wording
from inventory.exports.report.data import ReportData
from inventory.exports.report.tables import MOST_ROWS, Cell, Column, Row, Table, capped, row
from inventory.model.measures import SHARES, Measure
from inventory.model.regions import Geography

_AMOUNTS = {
    "compliance": "compliance {}",
    "coverage": "covers {} of burning",
    "shifted": "{} shifts to the open season",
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
        measures = run.calculation.measures_in_view(run.chosen)
        if rows := _rows(run.calculation.geography, measures, report.view.mass_unit):
            yield Table(f"Measures in the {role.lower()}", _COLUMNS, *capped(rows))


def people_sentence(report: ReportData) -> str:
    """Blank if the run counts no people, or has no measures that its baseline lacks."""
    people = people_affected(report.view)
    if not people.regions:
        return ""
    covered = f"{counted(people.regions, 'region')} that the measures cover"
    sentences = []
    if people.residents is not None:
        sentences.append(f"{people.residents:,.0f} people live in the {covered}.")
    if people.burners is not None:
        who = "of them" if sentences else f"people in the {covered}"
        about = rounded(people.burners)
        sentences.append(f"About {about} {who} burn waste now, and would have to stop while a ban applies.")
    return " ".join(sentences)


def _rows(geography: Geography, measures: Sequence[Measure], unit: str) -> list[Row]:
    """The rows of a table of measures that have the same terms are printed as one."""
    alike: dict[tuple[str, str, str, str, int], list[Measure]] = {}
    for index, measure in enumerate(measures):
        apart = index if "mass" in measure.amounts else -1  # each row collects its own mass
        title = f"{measure.entry}.\N{NO-BREAK SPACE}{measure.kind.capitalize()}"
        key = (title, describe_period(measure), _terms(measure, unit), measure.citation, apart)
        alike.setdefault(key, []).append(measure)
    return [
        row(title, _where(geography, own), when, terms, source or Cell("none given", is_gap=True))
        for (title, when, terms, source, _), own in alike.items()
    ]


def _where(geography: Geography, measures: list[Measure]) -> str:
    if not all(measure.regions for measure in measures):
        return "Everywhere"
    codes = (code for measure in measures for code in measure.regions)
    labels = (geography.label(geography.position[c]) if c in geography.position else c for c in codes)
    return listing(labels, MOST_ROWS)


def _terms(measure: Measure, unit: str) -> str:
    terms = []
    for key, pattern in {
        "share": "{} switched" if measure.to else "{} of the waste collected",
        **_AMOUNTS,
    }.items():
        amount = measure.amounts.get(key)
        if amount is None or (key == "shifted" and not (amount.value or amount.is_uncertain)):
            continue
        if key == "mass":
            text = wording.estimate(amount, units.in_words(unit), 1 / units.kilograms_in(unit))
        else:
            text = wording.estimate(amount, "%", 100) if key in SHARES else wording.estimate(amount, "1")
        terms.append(pattern.format(text) + (f" to {measure.to}" if key == "share" and measure.to else ""))
    for label, names in (("sources", measure.sources), ("materials", measure.materials)):
        if names:
            terms.append(f"{label}: only {', '.join(map(wording.spaced, names))}")
    if measure.site:
        terms.append(
            f"to a landfill ({measure.site}, {measure.climate}) where "
            f"{wording.share(measure.captured)} of the methane is captured "
            f"and {wording.share(measure.oxidised)} oxidised"
        )
    if measure.diesel_l_per_t is not None:
        terms.append(f"{wording.as_given(measure.diesel_l_per_t)} L of diesel per tonne")
    return wording.capitalised("; ".join(terms))
