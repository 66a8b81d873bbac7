"""The worked example: one region's figure, step by step."""

from itertools import groupby

from inventory.engine.explanation import Step, explain
from inventory.exports.report import wording
from inventory.exports.report.cells import value_cells
from inventory.exports.report.results import ranked
from inventory.exports.report.subject import PARTIAL, ReportData
from inventory.exports.report.tables import Cell, Column, Row, Table, row

_INFERRED = "Inferred."
_COLUMNS = (
    Column("Step"),
    Column("How"),
    Column("Value", "number"),
    Column("Unit"),
    Column("Source", "source"),
)


def worked_example(subject: ReportData) -> Table:
    """For the region that emits most, or changes most."""
    calculation, geography = subject.calculation, subject.calculation.geography
    own = set(geography.codes[calculation.regions[subject.chosen & subject.result.worked_out]])
    table = subject.by_region
    region = next((code for code in ranked(subject, table, "region") if code in own), min(own))
    found = table[(table["region"] == region) & (table["pollutant"] == subject.lead)].to_dict("records")
    figures = found[0] if found else None

    steps = explain(subject.result, region, subject.lead, subject.unit).steps
    rows = []
    for section, within in groupby(steps, lambda step: step.section):
        rows += [row(section, kind="heading"), *map(_row, within)]
    *_, result = steps
    if result.value is not None and any(
        (step.section, step.name) == (result.section, "coverage") for step in steps
    ):
        least = Cell(f"at least {_value(result.value)}", is_gap=True)
        rows[-1] = row(result.name, "what has a factor", least, wording.plain_unit(result.unit), "")
    if subject.against and figures:
        baseline, _, change, _ = value_cells(subject, figures)
        if not change.is_gap:  # to as many figures as the steps above
            baseline, change = Cell(_value(figures["baseline"])), Cell(_value(figures["change"], signed=True))
        unit = wording.plain_unit(subject.unit)
        has_unit = not baseline.is_gap or figures["status"] == PARTIAL
        rows += [
            row("baseline", f"the same region in {subject.against.label}", baseline, unit * has_unit, ""),
            row("change", "scenario − baseline", change, unit * (not change.is_gap), ""),
        ]
    rows[-1] = Row(rows[-1].cells, "total")
    name = wording.capitalised(subject.name(subject.lead))
    return Table(f"{name} in {geography.label(geography.position[region])}", _COLUMNS, rows)


def _row(step: Step) -> Row:
    inferred = step.source.startswith(_INFERRED)
    value = Cell("no value", is_gap=True) if step.value is None else Cell(_value(step.value))
    return row(
        Cell(step.name, inferred=inferred),
        step.formula.replace(" * ", " × "),
        value,
        "" if step.value is None else wording.plain_unit(step.unit),
        step.source.removeprefix(_INFERRED).strip(),
    )


def _value(value: float, *, signed: bool = False) -> str:
    return wording.number(value, 5, signed=signed, trimmed=True)
