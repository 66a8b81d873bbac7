"""The look that every chart shares: its page, colours, axes and text."""

import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from inventory.digits import rounded
from inventory.exports.gis.names import printable

INK, SOFT_INK, GRID = "#222222", "#5a5a5a", "#e4e4e4"
BASELINE, SCENARIO = "#8c939b", "#1f5f8b"
RISE, FALL = "#c2571a", "#2a7fb8"
SERIES = (SCENARIO, RISE, "#2f8f6b", "#9b5aa5", "#b08a00", "#444444")
TEXT_SIZE = 9

# Lengths on the page are in inches.
WIDTH = 8.0
_MARGIN = 0.25


def new_chart(
    heights: Sequence[float], *, title: str = "", subtitle: str = "", footnotes: Sequence[str] = ()
) -> tuple[Figure, list[Axes]]:
    """A page with one panel of each height, from the top down. Call `finished` on it after drawing."""
    heading, subheading = wrapped(title, 66, 3), wrapped(subtitle, 105, 3)
    notes = "\n".join(wrapped(note, 128, 3) for note in footnotes)
    title_height = 0.24 * len(heading.splitlines())
    head = 0.1 + (0.2 + title_height + 0.18 * len(subheading.splitlines()) if title else 0)
    foot = 0.1 + (0.18 + 0.145 * len(notes.splitlines()) if notes else 0)
    height = head + sum(heights) + foot
    left = _MARGIN / WIDTH
    layout = ConstrainedLayoutEngine(
        rect=(left, foot / height, 1 - 2 * left, sum(heights) / height), h_pad=0.06
    )
    figure = Figure(figsize=(WIDTH, height), dpi=200, facecolor="white", layout=layout)
    top = 1 - 0.2 / height
    figure.text(left, top, heading, size=13, weight="bold", color=INK, va="top")
    figure.text(left, top - (title_height + 0.02) / height, subheading, size=9.5, color=SOFT_INK, va="top")
    figure.text(left, 0.15 / height, notes, size=7.5, color=SOFT_INK, va="bottom", linespacing=1.35)
    panels = list(figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0])
    for axes in panels:
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, pad=5, labelsize=TEXT_SIZE, labelcolor=SOFT_INK)
        axes.set_axisbelow(True)
    return figure, panels


def value_axis(axis: Axis, label: str) -> None:
    """Light grid lines at round numbers, which are written out in full."""
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: rounded(value, 9)))
    axis.grid(color=GRID, linewidth=0.7)
    axis.set_label_text(wrapped(label, 60, 2), size=TEXT_SIZE, color=SOFT_INK)


def finished(figure: Figure) -> Figure:
    """Keep Matplotlib from reading users' text, such as `$5 to $6`, as mathematics."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)
        text.set_usetex(False)
    return figure


def wrapped(text: str, width: int, most_lines: int = 2) -> str:
    """Printable text in a few lines, cut short if it needs more."""
    lines = textwrap.wrap(printable(text), width, break_on_hyphens=False)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [" ".join(lines[most_lines - 1 :])[: width - 1].rstrip() + "…"]
    return "\n".join(lines)
