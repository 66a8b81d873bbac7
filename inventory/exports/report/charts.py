"""The report's bar charts of its lead pollutant: by month, and in the regions that matter most."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from inventory.exports.charts import style
from inventory.exports.gis.names import place_names
from inventory.exports.report import wording
from inventory.exports.report.data import WHOLE, ReportData, emissions_of
from inventory.exports.report.results import ranked
from inventory.model import months

_MOST_REGIONS = 10
_GROUP_WIDTH = 0.72
_SIDES = {"baseline": style.BASELINE, "scenario": style.SCENARIO}


def by_month(report: ReportData) -> Figure | None:
    """Baseline beside scenario, or else stacked by source. Bars cannot show a figure that is partly known."""
    table = report.figures("month", [report.lead])
    if table.empty or (table["status"] != WHOLE).any():
        return None
    shown = [months.NAMES[month - 1][:3] for month in report.view.months]
    figure, (axes,) = style.new_chart([2.5])
    if report.against:
        for (side, colour), offset in zip(_SIDES.items(), (-1, 1), strict=True):
            places = np.arange(len(table)) + offset * _GROUP_WIDTH / 4
            axes.bar(places, table[side], _GROUP_WIDTH / 2, color=colour, label=side.capitalize())
    else:
        below = np.zeros(len(shown))
        for (name, values), colour in zip(_sources(report, table).items(), style.SERIES, strict=False):
            axes.bar(range(len(shown)), values, _GROUP_WIDTH, bottom=below, color=colour, label=name)
            below += values
    axes.set_xticks(range(len(shown)), shown)
    axes.set_xlim(-0.6, len(shown) - 0.4)
    axes.set_ylim(bottom=0)
    style.value_axis(
        axes.yaxis, f"{report.short_name(report.lead)}, {report.view.grouped('month').unit_words()}"
    )
    return _with_legend(figure)


def month_remark(report: ReportData) -> str:
    """A reader must not take even months for a finding."""
    sources = (source for run in report.runs.values() for source in run.calculation.sources)
    if all(np.allclose(source.monthly, months.EVEN_SHARES) for source in sources):
        return "The recipe gives no seasons, so before any measure the same mass is burned on every day."
    return ""


def _sources(report: ReportData, totals: pd.DataFrame) -> Mapping[str, Sequence[float]]:
    """Each source's months, or their total if there are more sources than colours."""
    if not 1 < len(report.calculation.sources) <= len(style.SERIES):
        return {"": totals["emissions"].tolist()}
    table = emissions_of(report.view.only([report.lead]).grouped("source", "month"))
    return {wording.label(str(name)): own["emissions"].tolist() for name, own in table.groupby("source")}


def by_region(report: ReportData) -> tuple[Figure, str] | None:
    """The regions whose emissions change most, baseline against scenario, and a caption."""
    table = report.by_region
    table = table[(table["pollutant"] == report.lead) & (table["status"] == WHOLE)]
    if report.against is None or (table := table[table["change"] != 0]).empty:
        return None
    codes = ranked(report, table, "region")[:_MOST_REGIONS]
    shown = table.set_index("region").loc[codes]
    figure, (axes,) = style.new_chart([0.3 * len(codes) + 0.95])
    for (side, colour), offset in zip(_SIDES.items(), (-1, 1), strict=True):
        places = np.arange(len(codes)) + offset * _GROUP_WIDTH / 4
        axes.barh(places, shown[side], _GROUP_WIDTH / 2, color=colour, label=side.capitalize())
    names = place_names(report.calculation.geography, dict(zip(codes, shown["region_name"], strict=True)))
    axes.set_yticks(
        range(len(codes)), [style.wrapped(name, 34, 1) for name in names.values()], color=style.INK
    )
    axes.set_ylim(len(codes) - 0.45, -0.55)
    style.value_axis(axes.xaxis, f"{report.short_name(report.lead)}, {report.unit}")
    where = f"in the {len(codes)} regions that change most" if len(table) > len(codes) else "where it changes"
    return _with_legend(figure), f"{report.short_name(report.lead)} {where}"


def _with_legend(figure: Figure) -> Figure:
    (axes,) = figure.axes
    if len(axes.containers) > 1:
        labels = [style.wrapped(str(bars.get_label()), 18, 1) for bars in axes.containers]
        place: dict[str, Any] = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderpad": 0,
            "ncols": len(labels),
        }
        axes.legend(
            [bars[0] for bars in axes.containers],
            labels,
            frameon=False,
            fontsize=style.TEXT_SIZE,
            handlelength=1,
            **place,
        )
    return style.finished(figure)
