"""A trend as lines over the years, with its breaks of method and its projected years."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from inventory.engine.analysis.trends import Trend
from inventory.exports.charts import style

_HEIGHT = 3.6
_WHOLE = "(total)"  # the only line, where there are no groups
_MOST_DOTS = 30  # years


def draw_series(
    trend: Trend, pollutants: dict[str, str], *, title: str = "", subtitle: str = "", against: str = ""
) -> Figure:
    """One panel for each pollutant, with a line for each of the largest groups.

    `pollutants` gives the label of each code, and `against` is the name of the baseline, if there is one.
    """
    tables = [_lines(trend, code) for code in pollutants]
    breaks = [found for found in trend.breaks if found.concerns(pollutants)]
    years = sorted({found.year for found in breaks})
    footnotes = [
        f"Break in {year}: {' '.join(dict.fromkeys(found.text for found in breaks if found.year == year))}"
        for year in years
    ]
    count = max(len(table["value"].columns) for table in tables)
    if count > len(style.SERIES):
        footnotes.append(f"The {len(style.SERIES)} largest of {count:,} lines are drawn.")
    if against and count > 1:
        footnotes.append(f"The pale lines are the baseline, {against}.")
    figure, panels = style.new_chart(
        [_HEIGHT] * len(tables), title=title, subtitle=subtitle, footnotes=footnotes
    )
    unit = trend.view.unit_words() + ("" if trend.view.season or trend.view.is_rate else " a year")
    year = trend.view.calculation.reporting_year
    for axes, table, (code, label) in zip(panels, tables, pollutants.items(), strict=True):
        broken = sorted({found.year for found in breaks if found.concerns([code])})
        _draw_panel(axes, table, broken, trend.projected, against)
        style.value_axis(axes.yaxis, f"{label}{' avoided' * trend.view.calculation.is_programme}, {unit}")
        if year.is_financial:
            axes.xaxis.set_major_formatter(lambda start, _: str(year._replace(start=round(start))))
    return style.finished(figure)


def _lines(trend: Trend, code: str) -> pd.DataFrame:
    """A row for each year, and a column for each line under `value` and `baseline`."""
    table = trend.table.frame[trend.table.frame["pollutant"] == code]
    table = table.rename(columns={trend.table.value: "value"})
    groups = [name for name in trend.table.groups if name not in ("year", "pollutant")]
    label = pd.Series("", table.index)
    for name in groups:
        text = table[name].astype("str")
        if f"{name}_name" in table:
            names = table[f"{name}_name"].astype("str")
            text = names.where(text.groupby(names).transform("nunique") == 1, names + " (" + text + ")")
        label = label + ", " + ("month " + text if name == "month" else text)
    values = [name for name in ("value", "baseline") if name in table]
    lines = table.assign(line=label.str[2:] if groups else _WHOLE).pivot(
        index="year", columns="line", values=values
    )
    return lines.reindex(trend.years)


def _draw_panel(
    axes: Axes, table: pd.DataFrame, breaks: Sequence[int], projected: Sequence[int], against: str
) -> None:
    years = table.index.tolist()
    emissions = pd.DataFrame(table["value"])
    largest = emissions.mean().sort_values(ascending=False).index[: len(style.SERIES)]
    ends = []
    for name, colour in zip(largest, style.SERIES, strict=False):
        if against and len(largest) == 1:
            _draw_line(axes, table["baseline", name], style.BASELINE, breaks, projected)
            ends.append((table["baseline", name], against, style.SOFT_INK))
        elif against:
            _draw_line(axes, table["baseline", name], f"{colour}55", breaks, projected)
        _draw_line(axes, emissions[name], colour, breaks, projected)
        ends.append((emissions[name], name if name != _WHOLE else "scenario" if against else "", colour))

    room = max(0.5, 0.02 * (years[-1] - years[0]))
    axes.set_xlim(years[0] - room, years[-1] + room)
    top = 1.15 * max((line.max() for line, _, _ in ends if line.max() > 0), default=1)
    axes.set_ylim(0, max(top, axes.get_ylim()[1]))
    axes.axhline(0, color=style.SOFT_INK, linewidth=1.2)
    if years[-1] - years[0] <= 10:
        axes.set_xticks(range(years[0], years[-1] + 1))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    _mark_years(axes, years, breaks, projected)
    _name_lines(axes, [(line.dropna().iloc[-1], name, ink) for line, name, ink in ends if line.notna().any()])


def _draw_line(
    axes: Axes, line: "pd.Series[float]", colour: str, breaks: Sequence[int], projected: Sequence[int]
) -> None:
    """Solid between like years, dotted across a break, and dashed into a projected year."""
    pieces: list[tuple[str, list[int]]] = []
    for before, after in pairwise(line.index):
        dashes = (
            ":" if any(before < year <= after for year in breaks) else "--" if after in projected else "-"
        )
        if pieces and pieces[-1][0] == dashes:
            pieces[-1][1].append(after)
        else:
            pieces.append((dashes, [before, after]))
    for dashes, years in pieces:
        axes.plot(years, line[years], color=colour, linestyle=dashes, linewidth=1.1 if dashes == ":" else 1.8)
    if len(line) <= _MOST_DOTS:
        fills = ["white" if year in projected else colour for year in line.index]
        axes.scatter(line.index, line, 18, facecolors=fills, edgecolors=colour, zorder=3, clip_on=False)


def _mark_years(axes: Axes, years: Sequence[int], breaks: Sequence[int], projected: Sequence[int]) -> None:
    words = {"transform": axes.get_xaxis_transform(), "size": 8, "color": style.SOFT_INK, "ha": "center"}
    left, right = axes.get_xlim()
    labelled = -np.inf
    for year in breaks:
        axes.axvline(year - 0.5, color=style.SOFT_INK, linewidth=0.8)
        if year - labelled > 0.08 * (right - left):
            axes.text(year - 0.5, 1.01, "break", words, va="bottom")
            labelled = year
    if projected:
        earlier = [year for year in years if year < projected[0]]
        start = earlier[-1] + 0.5 if earlier else left
        axes.axvspan(start, right, color="#f3f3f3", zorder=0)
        axes.text(right - 0.01 * (right - left), 0.98, "projected", words, ha="right", va="top")


def _name_lines(axes: Axes, ends: Sequence[tuple[float, str, str]]) -> None:
    """Each name stands beside the end of its line, moved just enough to clear its neighbours."""
    ends = sorted(
        (value / axes.get_ylim()[1], style.wrapped(name, 22), colour) for value, name, colour in ends
    )
    halves = [0.027 * (name.count("\n") + 1) for _, name, _ in ends]
    heights = [max(end[0], half) for end, half in zip(ends, halves, strict=True)]
    for at in range(1, len(ends)):
        heights[at] = max(heights[at], heights[at - 1] + halves[at - 1] + halves[at])
    ceiling = 1.0
    for at in reversed(range(len(ends))):
        height = min(heights[at], ceiling - halves[at])
        ceiling = height - halves[at]
        _, name, colour = ends[at]
        axes.text(
            1.01, height, name, transform=axes.transAxes, size=style.TEXT_SIZE, color=colour, va="center"
        )
