"""A time series: its phases, and each species' amount in them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from inventory.errors import InputError
from inventory.lab.arguments import Array, Mask
from inventory.lab.background import Excess
from inventory.lab.burns import FLAMING, SMOULDERING, WHOLE, Burn
from inventory.lab.combustion import FLAMING_MCE
from inventory.lab.gases import molecule
from inventory.notices import notify

CO2_CARBON, CO_CARBON = molecule("CO2").carbon_share, molecule("CO").carbon_share
DETECTION_ERRORS = 3  # standard errors by which a species must exceed its background
LEAST_PHASE_SHARE = 0.01  # of the carbon; a smaller phase is mostly noise
LEAST_COVERAGE = 0.5
_GAP_STEPS = 5
_CLEAR_OF_NOISE = 4


@dataclass(frozen=True)
class Timeline:
    """The carbon in excess CO2 and CO, in mg/m3, and the phase at each CO2 reading."""

    seconds: Array
    co2: Array
    co: Array
    flaming: Mask
    mce_is_clear: Mask  # where noise moves a reading's MCE by about 0.01 or less

    @property
    def carbon(self) -> Array:
        return self.co2 + self.co

    def seconds_by_phase(self) -> dict[str, float]:
        durations = _durations(self.seconds)
        return {phase: float(durations[mask].sum()) for phase, mask in _phases(self.flaming).items()}

    def carbon_by_phase(self) -> dict[str, float]:
        amounts = _durations(self.seconds) * self.carbon
        return {phase: float(amounts[mask].sum()) for phase, mask in _phases(self.flaming).items()}


def timeline(burn: Burn, excess: dict[str, Excess]) -> Timeline:
    dioxide, monoxide = excess["CO2"], excess["CO"]
    both = (dioxide.at >= monoxide.at.min(initial=np.inf)) & (dioxide.at <= monoxide.at.max(initial=-np.inf))
    if both.sum() < 2:
        raise InputError("CO2 and CO need two readings or more in the same period, outside the background")
    seconds = dioxide.at[both]
    co2 = dioxide.values[both] * CO2_CARBON
    co = np.interp(seconds, monoxide.at, monoxide.values) * CO_CARBON
    total = np.trapezoid(co2, seconds)
    if total <= 0:
        raise InputError("CO2 is not above its background, so there is no carbon to balance")
    if total < 0.98 * np.trapezoid(dioxide.values * CO2_CARBON, dioxide.at):
        notify(
            f"{burn.label}: CO was logged for only part of the fire, and the factors are for that part.",
            code="co-partly-logged",
        )
    for code in ("CO2", "CO"):
        _note_bridged_gaps(burn, code, excess[code])

    co2_noise, co_noise = dioxide.noise * CO2_CARBON, monoxide.noise * CO_CARBON
    mce_is_clear = 0.01 * (co2 + co) > np.hypot(0.2 * co2_noise, co_noise)
    if burn.split is None:
        flaming = _flaming_by_mce(seconds, co2, co, co2_noise, co_noise)
    elif seconds[0] <= burn.split <= np.nextafter(seconds[-1], np.inf):
        flaming = seconds < burn.split
    else:
        raise InputError("the split time lies outside the fire's record")
    return Timeline(seconds, co2, co, flaming, mce_is_clear)


def _flaming_by_mce(seconds: Array, co2: Array, co: Array, co2_noise: float, co_noise: float) -> Mask:
    """MCE ≥ 0.9, tested as a difference, because a ratio of two noises means nothing.

    A reading that noise leaves in doubt is judged by the mean of the doubtful readings around it, and
    failing that it takes the phase of the nearest clear one.
    """
    margin = (1 - FLAMING_MCE) * co2 - FLAMING_MCE * co + 1e-12 * np.abs(co2)
    doubt = _CLEAR_OF_NOISE * np.hypot((1 - FLAMING_MCE) * co2_noise, FLAMING_MCE * co_noise)
    no_smoke = _CLEAR_OF_NOISE * np.hypot(co2_noise, co_noise)
    flaming = margin >= 0
    clear = (np.abs(margin) > doubt) & (co2 + co > no_smoke)
    if doubt > 0:
        count = np.maximum(_moving_sum(~clear * 1.0), 1)
        near_margin = _moving_sum(~clear * margin) / np.sqrt(count)
        near_carbon = _moving_sum(~clear * (co2 + co)) / np.sqrt(count)
        flaming = np.where(clear, flaming, near_margin >= 0)
        clear |= (np.abs(near_margin) > doubt) & (near_carbon > no_smoke)
    if not clear.any():
        return np.full(seconds.shape, np.trapezoid(margin, seconds) >= 0)
    return _nearest(seconds, seconds[clear], flaming[clear])


def ratios_by_phase(burn: Burn, code: str, species: Excess, line: Timeline) -> dict[str, float]:
    """A species' mass per mass of carbon in CO2 and CO, integrated over time; 0 if it was not detected.

    Both integrals use the species' own times and skip its gaps, so a slower or interrupted instrument
    does not lower its ratio. The phases are then weighted by all of their carbon.
    """
    inside = (species.at >= line.seconds[0]) & (species.at <= line.seconds[-1])
    at, values = species.at[inside], species.values[inside]
    durations = _durations(at, skip_gaps=code not in ("CO2", "CO"))
    seen = durations * np.interp(at, line.seconds, line.carbon)
    carbon = line.carbon_by_phase()
    coverage, name = seen.sum() / carbon[WHOLE], burn.named(code)
    if coverage < LEAST_COVERAGE and code not in ("CO2", "CO"):
        notify(
            f"{burn.label}: {name} is left out, as it covers only {max(coverage, 0):.0%} of the smoke.",
            code="species-left-out",
        )
        return {}
    if not coverage > 0:
        raise InputError(f"{name} has no readings in the smoke")
    if coverage < 0.95:
        notify(
            f"{burn.label}: {name} covers {coverage:.0%} of the smoke; the rest is taken to be alike.",
            code="smoke-partly-covered",
        )

    ratios, limits = {}, {}
    for phase, mask in _phases(_nearest(at, line.seconds, line.flaming)).items():
        if phase == WHOLE or seen[mask].sum() >= LEAST_COVERAGE * carbon[phase] > 0:
            spans = durations[mask]
            error = np.hypot(species.noise * np.linalg.norm(spans), species.background_error * spans.sum())
            ratios[phase] = float(spans @ values[mask] / seen[mask].sum())
            limits[phase] = DETECTION_ERRORS * error / seen[mask].sum()
        elif carbon[phase] >= LEAST_PHASE_SHARE * carbon[WHOLE]:
            notify(
                f"{burn.label}: {name} missed most of the {phase} phase, so its whole-burn factor is biased.",
                code="phase-missed",
            )
    if FLAMING in ratios and SMOULDERING in ratios:
        ratios[WHOLE] = sum(ratios[phase] * carbon[phase] for phase in (FLAMING, SMOULDERING)) / carbon[WHOLE]
    return {phase: ratio if ratio > limits[phase] else 0.0 for phase, ratio in ratios.items()}


def _phases(flaming: Mask) -> dict[str, Mask]:
    return {WHOLE: np.ones_like(flaming), FLAMING: flaming, SMOULDERING: ~flaming}


def _durations(at: Array, *, skip_gaps: bool = False) -> Array:
    """The time that each reading stands for under the trapezoid rule."""
    if at.size < 2:
        return np.zeros(at.shape)
    steps = np.where(_gaps(at), 0.0, np.diff(at)) if skip_gaps else np.diff(at)
    return np.asarray((np.append(steps, 0) + np.insert(steps, 0, 0)) / 2)


def _gaps(at: Array) -> Mask:
    """Steps far longer than those around them. A logger that slows down for good has no gap."""
    steps = np.diff(at)
    usual = np.median(sliding_window_view(np.pad(steps, 3, mode="reflect"), 7), axis=1)
    return np.asarray(steps > _GAP_STEPS * usual)


def _note_bridged_gaps(burn: Burn, code: str, species: Excess) -> None:
    gaps, steps = _gaps(species.at), np.diff(species.at)
    areas = steps * (species.values[1:] + species.values[:-1]) / 2
    if areas.sum() > 0 and areas[gaps].sum() > 0.02 * areas.sum():
        notify(
            f"{burn.label}: gaps in {code} were bridged by straight lines, "
            f"which hold {areas[gaps].sum() / areas.sum():.0%} of it.",
            code="gaps-bridged",
        )


def _moving_sum(values: Array, reach: int = 12) -> Array:
    return np.asarray(sliding_window_view(np.pad(values, reach), 2 * reach + 1).sum(axis=1))


def _nearest(wanted: Array, at: Array, values: Mask) -> Mask:
    return values[np.searchsorted((at[1:] + at[:-1]) / 2, wanted)]
