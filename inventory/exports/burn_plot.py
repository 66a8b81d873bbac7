"""Draws each burn's time series, with its background and phases."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from inventory.digits import rounded
from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.lab.arguments import Array, Mask
from inventory.lab.burns import FLAMING, SMOULDERING, Burn
from inventory.lab.combustion import FLAMING_MCE
from inventory.lab.factors import PARTICLE_MASSES, BurnFactors
from inventory.lab.gases import molecule
from inventory.lab.series import Timeline
from inventory.notices import notify

MOST_BURNS = 12
SUFFIXES = (".png", ".svg", ".pdf")
_BACKGROUND = "background"
_SHADES = {_BACKGROUND: "#ececec", FLAMING: "#fee4c4", SMOULDERING: "#deebf7"}
_INK, _MUTED = "#222222", "#666666"
_NAMES = {"CO2": "CO₂", "PM-PRI": "PM", "PM10-PRI": "PM10", "PM25-PRI": "PM2.5", "pm1": "PM1"}
_TIME_UNITS = {1e-3: "ms", 1.0: "s", 60.0: "min", 3600.0: "h", 86_400.0: "days"}
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)


def draw_burns(results: Sequence[BurnFactors], *, air_mol_per_m3: float) -> Figure:
    """A column of panels for each burn: CO2, CO, particles if they were logged, and the MCE."""
    series = [(result, result.timeline) for result in results if result.timeline]
    if not series:
        raise InputError("there is no time series to plot; the measurements need a `time` column")
    if len(series) > MOST_BURNS:
        notify(f"The plot shows the first {MOST_BURNS} of {len(series)} burns.", code="burns-not-plotted")
        series = series[:MOST_BURNS]
    columns = 2 if len(series) == 4 else min(len(series), 3)
    rows = math.ceil(len(series) / columns)
    figure = Figure(figsize=(max(8.0, 5.4 * columns), 5.8 * rows + 0.5))
    figure.set_layout_engine("constrained", rect=(0.015, 0.01, 0.96, 0.97))
    cells = figure.subfigures(rows, columns, wspace=0.05, hspace=0.06, squeeze=False)
    for cell, (result, line) in zip(cells.flat, series, strict=False):
        burn = result.burn
        codes = ["CO2", "CO", *[code for code in reversed(PARTICLE_MASSES) if code in burn.readings][:1]]
        panels = cell.subplots(len(codes) + 1, sharex=True, squeeze=False, gridspec_kw={"hspace": 0.04})
        *above, lowest = panels[:, 0]
        for axes, code in zip(above, codes, strict=True):
            _draw_species(axes, burn, code, air_mol_per_m3)
        _draw_mce(lowest, line)
        for axes in (*above, lowest):
            _shade(axes, burn, line)
            _tidy(axes)
        _label_time(lowest, burn)
        _title(above[0], result)
        cell.align_ylabels([*above, lowest])
    figure.legend(
        handles=_legend([result.burn for result, _ in series]),
        loc="outside lower center",
        ncols=4,
        frameon=False,
        fontsize=9,
    )
    return figure


def save_plot(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot tell the picture format of {path}; end its name in {', '.join(SUFFIXES)}")
    with written_whole(path) as staging:
        figure.savefig(staging, dpi=150)


def _draw_species(axes: Axes, burn: Burn, code: str, air_mol_per_m3: float) -> None:
    readings = burn.readings[code]
    is_gas = code in ("CO2", "CO")
    values = readings.mg_per_m3 * (1000 / air_mol_per_m3 / molecule(code).molar_mass if is_gas else 1)
    axes.plot(readings.at, values, color=_INK, linewidth=0.9)
    axes.update_datalim([(readings.at[0], 0)])
    axes.margins(y=0.08)
    name = ("" if burn.background else "Δ") + _NAMES.get(code, code)
    axes.set_ylabel(f"{name} ({'ppm' if is_gas else 'mg/m³'})")
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: rounded(round(value, 9), 12)))


def _draw_mce(axes: Axes, line: Timeline) -> None:
    mce = line.co2 / np.where(line.mce_is_clear, line.carbon, np.nan)
    axes.plot(line.seconds, mce, color=_INK, linewidth=0.9)
    axes.axhline(FLAMING_MCE, color=_MUTED, linewidth=0.8, linestyle="--")
    # The noisy edges of a fire must not squeeze the rest into a line.
    lowest = np.nanquantile(mce, 0.01) if line.mce_is_clear.any() else FLAMING_MCE
    axes.set_ylim(max(min(lowest, 0.85) - 0.04, 0), 1.01)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.set_ylabel("MCE")


def _shade(axes: Axes, burn: Burn, line: Timeline) -> None:
    first, last = burn.readings["CO2"].at[[0, -1]]
    spans = {FLAMING: _spans(line.seconds, line.flaming), SMOULDERING: _spans(line.seconds, ~line.flaming)}
    if burn.background:
        start, end = np.clip(burn.background, first, last)
        spans[_BACKGROUND] = [(start, end - start)]
    for phase, found in spans.items():
        axes.broken_barh(
            found, (0, 1), transform=axes.get_xaxis_transform(), color=_SHADES[phase], linewidth=0, zorder=0
        )
    axes.set_xlim(first, last)


def _spans(seconds: Array, mask: Mask) -> list[tuple[float, float]]:
    """The start and length of each run of true readings."""
    edges = np.concatenate([seconds[:1], (seconds[1:] + seconds[:-1]) / 2, seconds[-1:]])
    changes = edges[np.flatnonzero(np.diff(mask, prepend=False, append=False))]
    return [(start, end - start) for start, end in changes.reshape(-1, 2)]


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(_MUTED)
    axes.tick_params(color=_MUTED, labelsize=9, length=3)
    axes.yaxis.label.set_fontsize(9.5)


def _label_time(axes: Axes, burn: Burn) -> None:
    """The axis is on the file's own scale, so that a split time can be read from it."""
    first, last = axes.get_xlim()
    if step := burn.time_step:
        ticks = np.asarray(MaxNLocator(4 if last > 1e6 else 7).tick_values(first / step, last / step))
        ticks = ticks[(ticks * step >= first) & (ticks * step <= last)]
        axes.set_xticks(ticks * step, [rounded(round(tick, 9), 12) for tick in ticks])
        axes.set_xlabel(f"Time ({_TIME_UNITS.get(step, f'{step:g} s')})", fontsize=9.5)
        return
    gap = next((gap for gap in _CLOCK_STEPS if (last - first) / gap <= 7), last - first)
    axes.xaxis.set_major_locator(MultipleLocator(gap))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda at, _: _time_of_day(at)[: 5 if gap >= 60 else 8]))
    axes.set_xlabel("Time", fontsize=9.5)


def _time_of_day(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}"


def _title(axes: Axes, result: BurnFactors) -> None:
    burn = result.burn
    title = textwrap.shorten(f"Burn {burn.name}: {burn.material.replace('-', ' ')}", 50, placeholder="…")
    axes.set_title(title, loc="left", fontsize=12, fontweight="bold", pad=22, parse_math=False)
    axes.annotate(
        f"MCE {result.phases[0].mce:.3f}; flaming gave {result.flaming_share:.0%} of the carbon",
        (0, 1),
        xycoords="axes fraction",
        xytext=(0, 7),
        textcoords="offset points",
        fontsize=9.5,
        color=_MUTED,
    )


def _legend(burns: list[Burn]) -> list[Artist]:
    phases = [phase for phase in _SHADES if phase != _BACKGROUND or any(burn.background for burn in burns)]
    threshold = Line2D([], [], color=_MUTED, linewidth=0.8, linestyle="--", label=f"MCE {FLAMING_MCE}")
    return [*(Patch(color=_SHADES[phase], label=phase.capitalize()) for phase in phases), threshold]
