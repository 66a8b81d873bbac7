"""The measures of a run and of its baseline, and the people whom they concern, in words."""

from collections.abc import Sequence
from dataclasses import replace

from inventory import units
from inventory.digits import rounded
from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.measures.changes import added_measures
from inventory.engine.measures.people import BURNERS, people_affected
from inventory.engine.measures.periods import describe_period
from inventory.engine.results.view import View
from inventory.errors import listing
from inventory.exports.gis.names import capitalised, place_names
from inventory.exports.report import wording
from inventory.exports.report.data import ReportData
from inventory.exports.report.tables import MOST_ROWS, NO_SOURCE, SOURCE, Column, Table, capped, row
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
_UNSAID = {"shifted": 0, "coverage": 1}  # values that take nothing from a measure
_MOST_IN_FRONT = 8
_COLUMNS = (
    Column("Measure", "label"),
    Column("Where"),
    Column("When"),
    Column("Terms", "prose"),
    SOURCE,
)


def measure_tables(report: ReportData) -> tuple[list[Table], list[Table]]:
    """The tables for the first pages, and those for the appendix.

    The first pages have the measures that only one of the runs has. If that leaves any out, the appendix
    lists them all.
    """
    front, appendix = [], []
    for role, run in report.runs.items():
        other = report.view if run is report.against else report.against
        added = added_measures(run.calculation, other.calculation if other else None)
        own = [measure for measure, pieces in added if run.chosen_pieces[pieces].any()]
        every = run.calculation.measures_in_view(run.chosen)
        table = _table(f"Measures in the {role.lower()}", run, own)
        if is_long := len(table.rows) > _MOST_IN_FRONT:
            remark = f"These are the first {_MOST_IN_FRONT}. The appendix lists the rest."
            table = replace(table, rows=table.rows[:_MOST_IN_FRONT], remark=remark)
        elif len(own) < len(every):
            table = replace(table, remark="The appendix also lists the measures that both runs have.")
        if own:
            front.append(table)
        if is_long or len(own) < len(every):
            appendix.append(_table(f"All measures in the {role.lower()}", run, every))
    return front, appendix


def people_sentence(report: ReportData) -> str:
    """Blank if the run counts no people, or has no measures that its baseline lacks."""
    people = people_affected(report.view)
    if not people.regions:
        return ""
    covered = f"{wording.places(people.regions, report.leaf_level)} that the measures cover"
    covered = f"parts of {covered}" if people.are_parts else covered
    sentences = []
    if people.residents is not None:
        # A part of a region is given its share of the people, so that count is only an estimate.
        count = f"About {rounded(people.residents)}" if people.are_parts else f"{people.residents:,.0f}"
        sentences.append(f"{count} people live in the {covered}.")
    if people.burners is not None:
        who = "of them" if sentences else f"people in the {covered}"
        about = rounded(people.burners)
        sentences.append(f"About {about} {who} burn waste now, and would have to stop while a ban applies.")
        if uncounted := _without_burners(report):
            sentences.append(f"That count leaves out {listing(uncounted)}.")
    return " ".join(sentences)


def _without_burners(report: ReportData) -> list[str]:
    """The banned sources whose mass is not worked out from a count of people who burn."""
    calculation = report.calculation
    bans = [measure for measure in calculation.measures_in_view(report.view.chosen) if measure.kind == "ban"]
    return [
        wording.spaced(source.name)
        for source in calculation.sources
        if any(ban.reaches_source(source.name) for ban in bans)
        and BURNERS not in needed_inputs(calculation.inputs, parse_formula(source.formula).names)
    ]


def _table(caption: str, run: View, measures: Sequence[Measure]) -> Table:
    """Measures on the same terms share a row, and what every row has is stated once, above them."""
    alike: dict[tuple[str, str, tuple[str, ...], str, int], list[Measure]] = {}
    for index, measure in enumerate(measures):
        apart = index if "mass" in measure.amounts else -1  # each row collects its own mass
        title = f"{measure.entry}.\N{NO-BREAK SPACE}{measure.kind.capitalize()}"
        key = (title, describe_period(measure), terms_of(measure, run.mass_unit), measure.citation, apart)
        alike.setdefault(key, []).append(measure)
    held = [(f"in force: {when}", *terms, cited and f"source: {cited}") for _, when, terms, cited, _ in alike]
    shared = [term for term in held[0] if term and all(term in own for own in held)] if len(held) > 1 else []
    rows = [
        row(
            title,
            _where(run.calculation.geography, own),
            "" if told[0] in shared else when,
            capitalised("; ".join(term for term in terms if term not in shared)),
            "" if told[-1] in shared else source or NO_SOURCE,
        )
        for ((title, when, terms, source, _), own), told in zip(alike.items(), held, strict=True)
    ]
    preface = f"These measures have in common: {'; '.join(shared)}." if shared else ""
    return Table(caption, _COLUMNS, *capped(rows), preface).without_blank_columns()


def _where(geography: Geography, measures: list[Measure]) -> str:
    if not all(measure.regions for measure in measures):
        return "Everywhere"
    codes = (code for measure in measures for code in measure.regions)
    names = {
        code: geography.names[geography.position[code]] if code in geography.position else code
        for code in codes
    }
    return listing(sorted(place_names(geography, names).values()), MOST_ROWS)


def terms_of(measure: Measure, unit: str) -> tuple[str, ...]:
    terms = []
    patterns = {"share": "{} switched" if measure.to else "{} of the waste collected", **_AMOUNTS}
    for key, pattern in patterns.items():
        amount = measure.amounts.get(key)
        if amount is None or (amount.value == _UNSAID.get(key) and not amount.is_uncertain):
            continue
        if key == "mass":
            text = wording.estimate(amount, units.in_words(unit), 1 / units.kilograms_in(unit))
        else:
            text = wording.estimate(amount, "%", 100) if key in SHARES else wording.estimate(amount, "1")
        terms.append(pattern.format(text) + (f" to {measure.to}" if key == "share" and measure.to else ""))
    for names in (measure.sources, measure.materials):
        if names:
            terms.append(f"applies only to {', '.join(map(wording.spaced, names))}")
    if measure.site:
        terms.append(
            f"to a landfill ({measure.site}, {measure.climate}) where "
            f"{wording.share(measure.captured)} of the methane is captured "
            f"and {wording.share(measure.oxidised)} oxidised"
        )
    if measure.diesel_l_per_t is not None:
        terms.append(f"{wording.as_given(measure.diesel_l_per_t)} L of diesel per tonne")
    return tuple(terms)
