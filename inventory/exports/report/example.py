"""The worked example: one region's figure, step by step."""

from dataclasses import replace
from itertools import groupby

from inventory.digits import number
from inventory.engine.explanation import Step, explain
from inventory.exports.gis.names import capitalised
from inventory.exports.report import wording
from inventory.exports.report.cells import value_cells
from inventory.exports.report.data import PARTIAL, ReportData
from inventory.exports.report.results import ranked
from inventory.exports.report.tables import SOURCE, Cell, Column, Row, Table, row

_INFERRED = "Inferred."
_COLUMNS = (
    Column("Step"),
    Column("How"),
    Column("Value", "number"),
    Column("Unit"),
    SOURCE,
)


def worked_example(report: ReportData) -> Table:
    """For the region that emits most, or changes most."""
    calculation, geography = report.calculation, report.calculation.geography
    own = set(geography.codes[calculation.regions[report.view.chosen & report.view.result.worked_out]])
    table = report.by_region
    region = next((code for code in ranked(report, table, "region") if code in own), min(own))
    found = table[(table["region"] == region) & (table["pollutant"] == report.lead)].to_dict("records")
    figures = found[0] if found else None

    here = calculation.select_regions([region])
    steps = explain(replace(report.view.only([report.lead]), chosen=here, regions=(region,))).steps
    rows = []
    for section, within in groupby(steps, lambda step: step.section):
        rows += [row(report.readable(section), kind="heading"), *(_row(report, step) for step in within)]
    *_, result = steps
    if result.value is not None and any(
        (step.section, step.name) == ("Result", "coverage") for step in steps
    ):
        least = Cell(f"at least {_value(result.value)}", is_gap=True)
        rows[-1] = row(_name(report, result), "what has a factor", least, wording.plain_unit(result.unit), "")
    if report.against and figures:
        baseline, _, change, _ = value_cells(report, figures)
        if not change.is_gap:  # to as many figures as the steps above
            baseline, change = Cell(_value(figures["baseline"])), Cell(_value(figures["change"], signed=True))
        unit = wording.plain_unit(report.view.unit)
        has_unit = not baseline.is_gap or figures["status"] == PARTIAL
        rows += [
            row(
                "Baseline",
                f"the same region in {report.against.result.label}",
                baseline,
                unit if has_unit else "",
                "",
            ),
            row("Change", "scenario − baseline", change, "" if change.is_gap else unit, ""),
        ]
    rows[-1] = Row(rows[-1].cells, "total")
    name = capitalised(report.name(report.lead))
    return Table(f"{name} in {geography.label_of(region)}", _COLUMNS, rows)


def _name(report: ReportData, step: Step) -> str:
    name = (
        report.name(step.name) if step.name in report.calculation.pollutants else report.readable(step.name)
    )
    return capitalised(name)


def _row(report: ReportData, step: Step) -> Row:
    inferred = step.source.startswith(_INFERRED)
    if step.value is not None:
        value = Cell(_value(step.value))
    else:  # the step for the months has its figures in its text
        value = Cell() if step.name == "months" else Cell("no value", is_gap=True)
    return row(
        Cell(_name(report, step), inferred=inferred),
        report.readable(step.formula),
        value,
        "" if step.value is None else wording.plain_unit(step.unit),
        step.source.removeprefix(_INFERRED).strip(),
    )


def _value(value: float, *, signed: bool = False) -> str:
    return number(value, 5, signed=signed, trimmed=True)
