"""The report's bar chart of its lead pollutant by month."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from inventory.exports.charts import style
from inventory.exports.report import wording
from inventory.exports.report.data import WHOLE, ReportData, emissions_of
from inventory.model import months

_GROUP_WIDTH = 0.72
_SIDES = {"baseline": style.BASELINE, "scenario": style.SCENARIO}


def by_month(report: ReportData) -> Figure | None:
    """Baseline beside scenario, or else stacked by source.

    There is none if every day is alike, or if a figure is only partly known, which a bar cannot show.
    """
    table = report.figures(["month"], [report.lead])
    if table.empty or (table["status"] != WHOLE).any():
        return None
    values = table[list(_SIDES) if report.against else ["emissions"]].to_numpy()
    daily = values if report.view.is_rate else values / months.DAYS[table["month"].astype(int) - 1, None]
    if np.allclose(daily, daily[0], rtol=1e-6, atol=0):
        return None
    shown = [months.NAMES[month - 1][:3] for month in report.view.months]
    figure, (axes,) = style.new_chart([2.0])
    if report.against:
        for (side, colour), offset in zip(_SIDES.items(), (-1, 1), strict=True):
            places = np.arange(len(table)) + offset * _GROUP_WIDTH / 4
            axes.bar(places, table[side], _GROUP_WIDTH / 2, color=colour, label=side.capitalize())
    else:
        below = np.zeros(len(shown))
        for (name, own), colour in zip(_sources(report, table).items(), style.SERIES, strict=False):
            axes.bar(range(len(shown)), own, _GROUP_WIDTH, bottom=below, color=colour, label=name)
            below += own
    axes.set_xticks(range(len(shown)), shown)
    axes.set_xlim(-0.6, len(shown) - 0.4)
    axes.set_ylim(bottom=0)
    unit = report.view.grouped("month").unit_words()
    style.value_axis(axes.yaxis, f"{report.short_name(report.lead)}, {unit}")
    if (count := len(axes.containers)) > 1:
        labels = [style.wrapped(str(bars.get_label()), 18, 1) for bars in axes.containers]
        look = {"frameon": False, "fontsize": style.TEXT_SIZE, "handlelength": 1, "borderpad": 0}
        axes.legend(axes.containers, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=count, **look)
    return style.finished(figure)


def month_remark(report: ReportData) -> str:
    """Say if the months are even only because the recipe gives no seasons."""
    sources = (source for run in report.runs.values() for source in run.calculation.sources)
    if all(source.is_even for source in sources):
        return "The recipe gives no seasons, so before any measure the same mass is burned on every day."
    return ""


def _sources(report: ReportData, totals: pd.DataFrame) -> Mapping[str, Sequence[float]]:
    """Each source's months, or their total if there are more sources than colours."""
    if not 1 < len(report.calculation.sources) <= len(style.SERIES):
        return {"": totals["emissions"].tolist()}
    table = emissions_of(report.view.only([report.lead]).grouped("source", "month"))
    return {wording.label(str(name)): own["emissions"].tolist() for name, own in table.groupby("source")}
