"""A row of figures as cells. What is not known in full is put in words, never as a bare number."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

from inventory.digits import number
from inventory.exports.gis.names import capitalised
from inventory.exports.report import wording
from inventory.exports.report.data import PARTIAL, UNLIKE, WHOLE, ReportData
from inventory.exports.report.tables import Cell
from inventory.model.runs import AppliedFactor

Figures: TypeAlias = Mapping[Hashable, Any]  # a row of ReportData.figures

_NO_FACTOR = "No factor has been measured for what is burned. That does not mean that none is emitted."
_NO_FACTOR_TO_COMPARE = (
    "A fuel has no factor for this pollutant in one of the runs, so the emissions may fall or rise."
)
_PART = "Factors cover only part of the burnable mass; what the rest emits is not counted."
_UNLIKE = "The two runs do not cover the same regions, so their difference is not a change in emissions."


def value_cell(report: ReportData, figures: Figures | None) -> Cell:
    """The emissions, or in a comparison their change."""
    if figures is None:
        return Cell("unknown", note=_NO_FACTOR, is_gap=True)
    return change_cell(figures) if report.against else mass_cell(figures["emissions"], figures["coverage"])


def value_cells(report: ReportData, figures: Figures | None) -> list[Cell]:
    """As `value_cell`, but a comparison has baseline, scenario, change and percent."""
    if report.against is None:
        return [value_cell(report, figures)]
    if figures is None:
        return [Cell(), Cell(), value_cell(report, None), Cell()]
    percent = figures["change_percent"]
    is_known = figures["status"] == WHOLE and figures["change"] != 0 and not math.isnan(percent)
    return [
        _side_cell(figures, "baseline"),
        _side_cell(figures, "scenario"),
        change_cell(figures),
        Cell(wording.percent_change(percent) if is_known else ""),
    ]


def mass_cell(mass: float, coverage: float) -> Cell:
    if math.isnan(mass):
        return Cell("unknown", note=_NO_FACTOR, is_gap=True)
    if coverage < 1:
        return Cell(f"at least {number(mass)}", note=_PART, is_gap=True)
    return Cell(number(mass))


def change_cell(figures: Figures) -> Cell:
    if figures["status"] == WHOLE:
        return Cell(number(figures["change"], signed=True) if figures["change"] else "no change")
    if figures["status"] == UNLIKE:
        return Cell("not comparable", note=_UNLIKE, is_gap=True)
    if figures["status"] == PARTIAL:
        return Cell("partly known", note=_PART, is_gap=True)
    for side in ("baseline", "scenario"):
        if math.isnan(figures[f"{side}_coverage"]):
            return Cell("unknown", note=f"The {side} has no figure for this.", is_gap=True)
    return Cell("unknown", note=_NO_FACTOR_TO_COMPARE, is_gap=True)


def interval_text(low: float, high: float, *, signed: bool) -> str:
    return f"{number(low, signed=signed)} to {number(high, signed=signed)}"


def co2e_cell(co2e: float, note: str = "") -> Cell:
    """A term of the climate balance, with the engine's note on it as a footnote."""
    note = note and capitalised(note.removeprefix("unknown: ")) + "."
    if math.isnan(co2e):
        return Cell("unknown", note=note, is_gap=True)
    return Cell(number(co2e, signed=True), note=note)


def factor_cells(factor: AppliedFactor) -> tuple[Cell, Cell]:
    """A factor's value and its standard deviation, as they were printed."""
    value = (
        Cell("not detected", is_gap=True) if factor.value is None else Cell(wording.as_given(factor.value))
    )
    return value, Cell(wording.as_given(factor.sd) if factor.sd else "")


def _side_cell(figures: Figures, side: str) -> Cell:
    """The baseline's or the scenario's emissions. They have no footnote, since the change has one."""
    coverage = figures[f"{side}_coverage"]
    cell = Cell("no figure", is_gap=True) if math.isnan(coverage) else mass_cell(figures[side], coverage)
    return Cell(cell.text, is_gap=cell.is_gap)
