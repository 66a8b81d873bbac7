"""A waterfall: from a baseline's emissions, through each cause of the change, to the other run's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inventory.digits import rounded
from inventory.engine.analysis.causes import Causes
from inventory.engine.results.comparison import both_sides
from inventory.errors import InputError
from inventory.exports.charts import style

_MOST_DRIVERS = 10
_SMALL_CHANGE = 0.15  # of the total; below this, bars from zero would leave no room to see the steps
_BAR = 0.62


@dataclass(frozen=True)
class _Fall:
    start: float
    steps: list[tuple[str, float]]

    @property
    def levels(self) -> list[float]:
        return [self.start, *(self.start + np.cumsum([change for _, change in self.steps]))]

    @property
    def from_zero(self) -> bool:
        return not self.steps or bool(np.ptp(self.levels) > _SMALL_CHANGE * max(self.levels))


def draw_waterfall(
    causes: Causes,
    pollutants: dict[str, str],
    names: Sequence[str],
    *,
    title: str = "",
    subtitle: str = "",
    footnotes: Sequence[str] = (),
) -> Figure:
    """One panel for each pollutant, summed over the groups.

    `pollutants` gives the label of each code, and `names` are those of the baseline and the other run.
    """
    if causes.view.is_rate and "month" in causes.totals.groups:
        raise InputError("the rates of several months do not add up; leave out --by month to draw their mean")
    falls = [_fall(causes, code) for code in pollutants]
    if not all(fall.from_zero for fall in falls):
        footnotes = [*footnotes, "Where the change is small, the axis does not start at zero."]
    heights = [0.36 * (len(fall.steps) + 2) + 0.65 for fall in falls]
    figure, panels = style.new_chart(heights, title=title, subtitle=subtitle, footnotes=footnotes)
    unit = causes.view.grouped().unit_words()
    for axes, fall, label in zip(panels, falls, pollutants.values(), strict=True):
        _draw_bars(axes, fall)
        _draw_labels(axes, fall, names)
        style.value_axis(axes.xaxis, f"{label}, {unit}")
    return style.finished(figure)


def _fall(causes: Causes, code: str) -> _Fall:
    """The largest drivers first, and the smallest together if there are many."""
    parts = causes.parts[causes.parts["pollutant"] == code]
    if parts["change"].isna().any():
        raise InputError(f"the change in {code} is unknown, so it cannot be drawn; choose another pollutant")
    changes = parts.groupby("driver", sort=False)["change"].sum().sort_values(key=abs, ascending=False)
    steps = [(str(driver), change) for driver, change in changes.items()]
    if len(steps) > _MOST_DRIVERS:
        rest = changes.iloc[_MOST_DRIVERS - 1 :]
        steps[_MOST_DRIVERS - 1 :] = [(f"{len(rest)} other drivers", rest.sum())]
    return _Fall(float(both_sides(causes.totals)[0][causes.totals.frame["pollutant"] == code].sum()), steps)


def _draw_bars(axes: Axes, fall: _Fall) -> None:
    levels, last = fall.levels, len(fall.steps) + 1
    for row, total, colour in ((0, levels[0], style.BASELINE), (last, levels[-1], style.INK)):
        if fall.from_zero:
            axes.barh(row, total, _BAR, color=colour)
        else:
            axes.vlines(total, row - _BAR / 2, row + _BAR / 2, color=colour, linewidth=3.5)
    for row, (_, change) in enumerate(fall.steps, 1):
        colour = style.RISE if change > 0 else style.FALL
        # The edge keeps a very small step visible.
        axes.barh(row, change, _BAR, left=levels[row - 1], color=colour, edgecolor=colour, linewidth=0.6)
    rows = np.arange(last)
    axes.vlines(levels, rows + _BAR / 2, rows + 1 - _BAR / 2, color=style.SOFT_INK, linewidth=0.7)
    low, high = min(*levels, 0) if fall.from_zero else min(levels), max(levels)
    room = 0.04 * (high - low or high or 1)
    axes.set_xlim(low if fall.from_zero else low - room, high + room)
    axes.set_ylim(last + 0.55, -0.55)


def _draw_labels(axes: Axes, fall: _Fall, names: Sequence[str]) -> None:
    """Names on the left and figures on the right, where no bar can run into them."""
    levels = fall.levels
    rows = range(len(levels) + 1)
    labels = [names[0], *(driver for driver, _ in fall.steps), names[1]]
    axes.set_yticks(rows, [style.wrapped(label, 28) for label in labels], color=style.INK)
    steps = [
        rounded(change, 4, signed=True)
        + (f"  ({rounded(100 * change / fall.start, 3, signed=True)}%)" if fall.start else "")
        for _, change in fall.steps
    ]
    end = levels[-1] if levels[-1] > 1e-9 * max(levels) else 0.0  # rounding, where all is cut
    right = axes.secondary_yaxis("right")
    right.set_ticks(
        rows, [rounded(levels[0], 5), *steps, rounded(end, 5)], size=style.TEXT_SIZE, color=style.INK
    )
    right.tick_params(length=0, pad=8)
    right.spines["right"].set_visible(False)
    for texts in (axes.get_yticklabels(), right.get_yticklabels()):
        for text in (texts[0], texts[-1]):
            text.set_fontweight("bold")
