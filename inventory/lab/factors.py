"""One burn's emission factors, by phase."""

from dataclasses import dataclass

import numpy as np

from inventory.errors import InputError, located
from inventory.lab.background import Excess, excesses
from inventory.lab.balance import emitted_carbon, grams_per_kg
from inventory.lab.burns import FLAMING, PHASES, WHOLE, Burn
from inventory.lab.combustion import slope_through_zero
from inventory.lab.gases import molecule
from inventory.lab.series import (
    CO2_CARBON,
    CO_CARBON,
    LEAST_PHASE_SHARE,
    Timeline,
    ratios_by_phase,
    timeline,
)
from inventory.notices import notify

NO, NO2 = "nitric-oxide", "nitrogen-dioxide"
ALL_PARTICLES, PM1 = "PM-PRI", "pm1"
PARTICLE_MASSES = (ALL_PARTICLES, "PM10-PRI", "PM25-PRI", PM1)  # each holds the next
TOTAL_CARBON, ORGANIC_CARBON, SOOT = "total-carbon", "OC", "EC"
GAS_MIXTURES = ("VOC", "NMOC")

# By pollutant code, the mass per mass of carbon in CO2 and CO; 0 if it was not detected.
Ratios = dict[str, float]


@dataclass(frozen=True)
class PhaseFactors:
    phase: str
    mce: float
    g_per_kg: dict[str, float]  # 0 if not detected
    overstated_without_particles: float
    # Where the particles' carbon is not known: the overstatement if they were all carbon.
    overstated_at_most: float


@dataclass(frozen=True)
class BurnFactors:
    burn: Burn
    phases: list[PhaseFactors]
    overstated_without_ash: float
    timeline: Timeline | None
    flaming_share: float | None  # of the carbon in CO2 and CO


def burn_factors(burn: Burn) -> BurnFactors:
    with located(burn.label):
        for code, reason in (("CO2", "the carbon balance"), ("CO", "the carbon balance and the MCE")):
            if code not in burn.readings:
                raise InputError(f"there is no {code}, which is needed for {reason}")
        emitted = float(emitted_carbon(burn.fuel.carbon, burn.fuel.ash_share, burn.fuel.ash_carbon))
        for code in filter(burn.measured, GAS_MIXTURES):
            notify(f"{code} has no formula, so its carbon is not in the balance.", code="carbon-not-counted")
        excess = excesses(burn)
        line = timeline(burn, excess) if burn.is_series else None
        ratios = _integrated_ratios(burn, excess, line) if line else {burn.phase: _slope_ratios(burn, excess)}
        phases = [_balance(burn, phase, ratios, emitted) for phase in ratios]
    carbon = line.carbon_by_phase() if line else None
    flaming_share = min(max(carbon[FLAMING] / carbon[WHOLE], 0.0), 1.0) if carbon else None
    return BurnFactors(burn, phases, burn.fuel.carbon / emitted - 1, line, flaming_share)


def _integrated_ratios(burn: Burn, excess: dict[str, Excess], line: Timeline) -> dict[str, Ratios]:
    carbon = line.carbon_by_phase()
    if carbon[WHOLE] <= 0:
        raise InputError("CO2 and CO together are not above their background")
    ratios: dict[str, Ratios] = {
        phase: {} for phase in PHASES if carbon[phase] >= LEAST_PHASE_SHARE * carbon[WHOLE]
    }
    for code, species in excess.items():
        for phase, ratio in ratios_by_phase(burn, code, species, line).items():
            if phase in ratios:
                ratios[phase][code] = ratio
    seconds = line.seconds_by_phase()
    for (phase, code), mean in burn.means.items():
        if phase not in ratios:
            notify(
                f"{burn.label}: there is no {phase} phase, so its {burn.named(code)} is left out.",
                code="phase-missing",
            )
            continue
        ratios[phase][code] = max(mean, 0.0) * seconds[phase] / carbon[phase]
        notify(
            f"{burn.label}: {burn.named(code)} has no time, so it is taken as the mean excess over the "
            f"{seconds[phase]:,.0f} s of the {phase} {'record' if phase == WHOLE else 'phase'}.",
            code="sample-untimed",
        )
    return {
        phase: found
        for phase, found in ratios.items()
        if phase == WHOLE or (found.get("CO2") and "CO" in found)
    }


def _slope_ratios(burn: Burn, excess: dict[str, Excess]) -> Ratios:
    """Spot samples, as in Christian et al. (2010): gases against CO, and CO and particles against CO2."""
    if not (excess["CO2"].values.sum() > 0):
        raise InputError("CO2 is not above its background, so there is no carbon to balance")
    per_co2 = {"CO2": 1.0, "CO": _slope(excess["CO"], excess["CO2"])}
    if np.isnan(per_co2["CO"]):
        raise InputError("no sample has both CO2 and CO")
    for code in [code for code in excess if code not in per_co2]:
        is_gas = code in burn.carbon_shares or code in GAS_MIXTURES
        reference = "CO" if is_gas and per_co2["CO"] > 0 else "CO2"
        slope = _slope(excess[code], excess[reference])
        if np.isnan(slope):
            notify(
                f"{burn.label}: {burn.named(code)} is left out, as no sample has both it and {reference}.",
                code="no-paired-sample",
            )
        else:
            per_co2[code] = slope * per_co2[reference]
    carbon = CO2_CARBON + per_co2["CO"] * CO_CARBON
    return {code: ratio / carbon for code, ratio in per_co2.items()}


def _slope(species: Excess, reference: Excess) -> float:
    _, here, there = np.intersect1d(species.at, reference.at, return_indices=True)
    return float(np.maximum(slope_through_zero(species.values[here], reference.values[there]), 0.0))


def _balance(burn: Burn, phase: str, by_phase: dict[str, Ratios], emitted: float) -> PhaseFactors:
    ratios = by_phase[phase]
    if not ratios["CO2"]:
        raise InputError("CO2 does not stand clear of its background, so there is no carbon to balance")
    # A filter for the whole burn still holds carbon that each phase must account for.
    counted = by_phase.get(WHOLE, {}) | ratios
    in_gases = sum(ratio * burn.carbon_shares.get(code, 0.0) for code, ratio in counted.items())
    particle_mass = next((counted[code] for code in PARTICLE_MASSES if code in counted), 0.0)
    in_particles, complete = _particle_carbon(burn, counted, particle_mass)
    in_smoke = in_gases + in_particles
    co2, co = ratios["CO2"] * CO2_CARBON, ratios["CO"] * CO_CARBON
    g_per_kg = {code: grams_per_kg(ratio, in_smoke, emitted) for code, ratio in _with_nox(ratios).items()}
    _check_possible(burn, g_per_kg)
    return PhaseFactors(
        phase=phase,
        mce=co2 / (co2 + co),
        g_per_kg=g_per_kg,
        overstated_without_particles=in_particles / in_gases,
        overstated_at_most=0.0 if complete else max(particle_mass - in_particles, 0.0) / in_smoke,
    )


def _check_possible(burn: Burn, g_per_kg: dict[str, float]) -> None:
    """Only CO2 and CO, which take up oxygen, can outweigh the fuel."""
    for code, factor in g_per_kg.items():
        if factor > 1000 and code not in ("CO2", "CO"):
            fix = ", and give the carbon in particles" if code in PARTICLE_MASSES else ""
            raise InputError(
                f"{burn.named(code)} comes to {factor:,.0f} g/kg, more than the fuel weighs; "
                f"check the units{fix}"
            )


def _particle_carbon(burn: Burn, ratios: Ratios, particle_mass: float) -> tuple[float, bool]:
    """The carbon in particles, and whether that is all of it."""
    soot, organic = ratios.get(SOOT), ratios.get(ORGANIC_CARBON)
    share = burn.fuel.particle_carbon
    if TOTAL_CARBON in ratios or (soot is not None and organic is not None):
        if share is not None:
            notify(
                "The measured carbon in particles was used, not the share that was given for it.",
                code="option-unused",
            )
        return ratios.get(TOTAL_CARBON, (soot or 0.0) + (organic or 0.0)), True
    if share is not None:
        if not any(code in ratios for code in PARTICLE_MASSES):
            notify(
                f"{burn.label}: no particle mass was measured, so the particles' carbon share was not used.",
                code="option-unused",
            )
        else:
            return share * particle_mass, True
    return (soot or 0.0) + (organic or 0.0), False


def _with_nox(ratios: Ratios) -> Ratios:
    """Inventories count NO and NO2 together, as NO2."""
    if "NOX" in ratios or NO not in ratios:
        return ratios
    as_no2 = ratios[NO] * molecule("NO2").molar_mass / molecule("NO").molar_mass
    return ratios | {"NOX": as_no2 + ratios.get(NO2, 0.0)}
