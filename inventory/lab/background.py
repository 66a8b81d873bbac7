"""Takes the background away from a raw record."""

from dataclasses import dataclass

import numpy as np

from inventory.errors import InputError
from inventory.lab.arguments import Array, Mask
from inventory.lab.burns import Burn, Readings
from inventory.lab.gases import mass_concentration
from inventory.notices import notify

# Outdoor air holds about 420 ppm; the margin allows for thin air and a poor calibration.
_LEAST_AMBIENT_CO2 = float(mass_concentration("280 ppm", "CO2").magnitude)
_FEWEST_FOR_NOISE = 5


@dataclass(frozen=True)
class Excess:
    """One species above its background, in mg/m3, while the fire burned."""

    at: Array
    values: Array
    noise: float = 0.0  # standard deviation of one reading; 0 if unknown
    background_error: float = 0.0  # standard error of what was subtracted


def excesses(burn: Burn) -> dict[str, Excess]:
    co2 = burn.readings["CO2"]
    if burn.background is None:
        if burn.is_series and co2.mg_per_m3.min() > _LEAST_AMBIENT_CO2:
            notify(
                f"{burn.label}: CO2 never falls near zero, so the values may be raw. They were taken as "
                "excess over background; if they are raw, the factors are wrong: give the background period.",
                code="background-not-removed",
            )
        return {
            code: Excess(readings.at, readings.mg_per_m3, _scatter(readings.mg_per_m3) * burn.is_series)
            for code, readings in burn.readings.items()
        }
    start, end = burn.background
    peak_time = co2.at[co2.mg_per_m3.argmax()]
    if start <= peak_time < end:
        raise InputError("the background period holds the CO2 peak; it must lie before or after the fire")
    found = {}
    for code, readings in burn.readings.items():
        quiet = readings.mg_per_m3[_between(readings, start, end)]
        if not quiet.size:
            raise InputError(f"{burn.named(code)} has no reading in the background period")
        during = readings.at >= end if end <= peak_time else readings.at < start
        noise = float(quiet.std(ddof=1)) if quiet.size >= _FEWEST_FOR_NOISE else 0.0
        excess = readings.mg_per_m3[during] - quiet.mean()
        # A steady reading minus its own mean leaves rounding error, which must not count as smoke.
        excess[np.abs(excess) < 1e-12 * np.abs(quiet).max()] = 0.0
        found[code] = Excess(readings.at[during], excess, noise, noise / np.sqrt(quiet.size))
    _check_quiet(burn, co2.mg_per_m3[_between(co2, start, end)], found["CO2"].values)
    return found


def _between(readings: Readings, start: float, end: float) -> Mask:
    return (readings.at >= start) & (readings.at < end)


def _scatter(values: Array) -> float:
    """An instrument's noise, from second differences, which a smooth signal hardly moves."""
    if values.size < 30:
        return 0.0
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


def _check_quiet(burn: Burn, quiet: Array, excess: Array) -> None:
    """Warn of a background that smoke or drift has moved by enough to matter."""
    noise = _scatter(quiet)
    matters = 0.01 * abs(float(excess.mean()))
    raised = quiet.mean() - np.quantile(quiet, 0.25) - 2 * noise
    sunk = -float(excess[excess < -4 * noise].sum()) / excess.size
    if max(raised, sunk) > matters and (noise or quiet.std() > 5 * matters or sunk > matters):
        notify(
            f"{burn.label}: the CO2 background is not steady; check that its period holds no smoke "
            "and that the analyser did not drift.",
            code="background-unsteady",
        )
