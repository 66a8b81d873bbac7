"""One burn's rows as a time series or as spot samples."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from inventory.errors import InputError, located
from inventory.lab.arguments import Array
from inventory.lab.burns import FLAMING, PHASES, SMOULDERING, Burn, Readings
from inventory.notices import notify
from inventory.readers.lab.layouts import Amounts
from inventory.readers.lab.times import Clock

BACKGROUND = "background"


@dataclass(frozen=True)
class BurnRows:
    numbers: NDArray[np.int64]  # as the user sees them
    phases: NDArray[np.object_]
    samples: NDArray[np.object_] | None
    amounts: dict[str, Amounts]  # by pollutant code; each index points into these rows


def time_series(burn: Burn, rows: BurnRows, clock: Clock, *, background: str, split: str) -> Burn:
    """Rows without a time are means over their phase, such as filters give."""
    readings, means = {}, {}
    for code, amounts in rows.amounts.items():
        filled = ~np.isnan(amounts.mg_per_m3)
        index, values = amounts.index[filled], amounts.mg_per_m3[filled]
        timed = ~np.isnan(clock.seconds[index])
        if timed.all() and timed.any():
            readings[code] = _in_order(burn, code, clock.seconds[index], values, rows.numbers[index])
        elif timed.any():
            raise InputError(f"row {rows.numbers[index[~timed][0]]}: the time of this {code} value is blank")
        else:
            for phase, mean in _by_phase(values, rows.phases[index]).items():
                means[phase, code] = mean
    marked_background, marked_split = _marked_phases(clock.seconds, rows.phases)
    with located("background"):
        period = clock.period(background) if background else marked_background
    with located("split"):
        moment = clock.moment(split) if split else marked_split
    return replace(
        burn,
        readings=readings,
        means=means,
        is_series=True,
        background=period,
        split=moment,
        time_step=clock.step,
    )


def _in_order(burn: Burn, code: str, seconds: Array, values: Array, rows: NDArray[np.int64]) -> Readings:
    order = seconds.argsort(kind="stable")
    repeats = np.diff(seconds[order]) == 0
    # A logger repeats a time in the next row. Farther apart, the clock has started again.
    if (restarts := repeats & (np.diff(order) > 1) & (np.diff(values[order]) != 0)).any():
        first, second = rows[order[restarts.argmax() :][:2]]
        raise InputError(
            f"rows {first} and {second} give {code} at the same time; "
            "if they are different burns, name them in a `burn` column"
        )
    if repeats.any():
        notify(f"{burn.label}: readings with the same time were averaged.", code="readings-averaged")
    at, group = np.unique(seconds, return_inverse=True)
    return Readings(at, np.bincount(group, values) / np.bincount(group))


def _by_phase(values: Array, phases: NDArray[np.object_]) -> dict[str, float]:
    level = _background_level(values, phases)
    return {phase: float(values[phases == phase].mean()) - level for phase in PHASES if phase in phases}


def _background_level(values: Array, phases: NDArray[np.object_]) -> float:
    quiet = values[(phases == BACKGROUND) & ~np.isnan(values)]
    return float(quiet.mean()) if quiet.size else 0.0


def _marked_phases(
    seconds: Array, phases: NDArray[np.object_]
) -> tuple[tuple[float, float] | None, float | None]:
    """The background period and the split time that a `phase` column marks."""
    quiet, flaming, smouldering = (
        seconds[(phases == phase) & ~np.isnan(seconds)] for phase in (BACKGROUND, FLAMING, SMOULDERING)
    )
    fire = seconds[(phases != BACKGROUND) & ~np.isnan(seconds)]
    if not fire.size:
        raise InputError("every row is marked as background")
    if quiet.size and (quiet < fire.min()).any():
        quiet = quiet[quiet < fire.min()]
    period = (float(quiet.min()), float(np.nextafter(quiet.max(), np.inf))) if quiet.size else None
    if flaming.size and smouldering.size and flaming.max() >= smouldering.min():
        raise InputError(
            "the `phase` column goes back from smouldering to flaming; "
            "leave it out with --ignore phase, and the MCE will tell the phases"
        )
    if smouldering.size:
        return period, float(smouldering.min())
    return period, float(np.nextafter(flaming.max(), np.inf)) if flaming.size else None


def spot_samples(burn: Burn, rows: BurnRows) -> list[Burn]:
    """The burn's samples in each phase, less the mean of any that are marked as background."""
    burns = []
    for phase in (phase for phase in PHASES if phase in rows.phases):
        readings, counts = {}, {}
        for code, amounts in rows.amounts.items():
            phases = rows.phases[amounts.index]
            index = amounts.index[phases == phase]
            values = amounts.mg_per_m3[phases == phase] - _background_level(amounts.mg_per_m3, phases)
            filled = ~np.isnan(values)
            if filled.any():
                readings[code] = Readings(_sample_numbers(code, index, rows)[filled], values[filled])
                counts[code] = index.size
                if BACKGROUND in rows.phases and np.isnan(amounts.mg_per_m3[phases == BACKGROUND]).all():
                    notify(
                        f"{burn.label}: {burn.named(code)} has no background sample, "
                        "so it is taken as an excess.",
                        code="background-missing",
                    )
        if rows.samples is None and len(set(counts.values())) > 1:
            most, fewest = max(counts, key=counts.__getitem__), min(counts, key=counts.__getitem__)
            raise InputError(
                f"there are {counts[most]} values of {most} but {counts[fewest]} of {fewest}; "
                "add a `sample` column that tells which were measured together"
            )
        burns.append(replace(burn, readings=readings, phase=phase))
    if not burns:
        raise InputError("every row is marked as background")
    return burns


def _sample_numbers(code: str, index: NDArray[np.intp], rows: BurnRows) -> Array:
    """Without a `sample` column, the species' values pair up in the order of their rows."""
    if rows.samples is None:
        return np.arange(index.size, dtype=float)
    numbers = np.unique(rows.samples, return_inverse=True)[1][index]
    distinct, counts = np.unique(numbers, return_counts=True)
    if (counts > 1).any():
        first, second = rows.numbers[index[numbers == distinct[counts.argmax()]][:2]]
        raise InputError(f"rows {first} and {second} both give {code} for the same sample")
    return numbers.astype(float)
