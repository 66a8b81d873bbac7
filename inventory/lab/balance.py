"""The carbon mass balance.

    factor = (fuel carbon − ash share × ash carbon) × concentration ÷ (carbon in gases + in particles)

This is equation 2 of Wang et al. (2023). Without ash and particles it is the balance of Christian et al.
(2010, section 2.3), and with CO2 and CO alone it is equation 3 of Pokhrel et al. (2022).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from inventory.errors import InputError
from inventory.lab.arguments import Array, Measured, Numbers, Share, amounts_in, plain, shares, with_unit
from inventory.lab.gases import (
    DEFAULT_PRESSURE,
    DEFAULT_TEMPERATURE,
    is_gas_formula,
    mass_concentration,
    molecule,
)
from inventory.units import Quantity


@dataclass(frozen=True)
class CarbonBalance:
    """Factors per dry mass of fuel, and the share by which a simpler balance would overstate them.

    Attributes:
        factors: Each gas's and particle's emission factor.
        overstated_without_ash: The share by which leaving out the ash's carbon would raise the factors.
        overstated_without_particles: The same for the particles' carbon.
        overstated_without_both: The same for both.

    Example:
        >>> lab.carbon_balance({"CO2": "1000 ppm"}, carbon=0.5, ash_share=0.1, ash_carbon=0.2)
    """

    factors: Mapping[str, Quantity] = field(hash=False)
    overstated_without_ash: Numbers
    overstated_without_particles: Numbers
    overstated_without_both: Numbers


def carbon_balance(
    gases: Mapping[str, Measured],
    *,
    carbon: Share,
    particles: Mapping[str, Measured] | None = None,
    particle_carbon: Measured = "0 mg/m3",
    ash_share: Share | None = None,
    ash_carbon: Share | None = None,
    temperature: str = DEFAULT_TEMPERATURE,
    pressure: str = DEFAULT_PRESSURE,
) -> CarbonBalance:
    """Calculate emission factors by carbon mass balance, from amounts above background.

    Args:
        gases: Each gas by its formula, as a mixing ratio or a mass concentration. CO2 is needed.
        carbon: Carbon as a share of the dry fuel.
        particles: Mass concentrations under any names. Their carbon counts only through `particle_carbon`.
        particle_carbon: The mass concentration of the carbon in particles.
        ash_share: Ash as a share of the dry fuel.
        ash_carbon: Carbon as a share of the ash.
        temperature: The temperature at which the mass concentrations are stated.
        pressure: The pressure at which they are stated.

    Returns:
        The factors per dry mass, and how far a balance without ash or particles would overstate them.

    Example:
        >>> lab.carbon_balance({"CO2": "1000 ppm", "CO": "44 ppm"}, carbon="40 %").factors["CO"]
    """
    if "CO2" not in gases:
        raise InputError("the carbon balance needs CO2 among the gases")
    concentrations = {}
    for formula, amount in gases.items():
        if not is_gas_formula(formula):
            raise InputError(
                f"`{formula}` is not the formula of a gas, such as CH4; is it one of `particles`?"
            )
        converted = mass_concentration(amount, formula, temperature=temperature, pressure=pressure)
        concentrations[formula] = amounts_in(converted, "mg/m3", formula)
    if (concentrations["CO2"] == 0).any():
        raise InputError("CO2: must be above its background")
    in_gases = sum(concentrations[formula] * molecule(formula).carbon_share for formula in gases)
    in_particles = amounts_in(particle_carbon, "mg/m3", "particle_carbon")
    for name, amount in (particles or {}).items():
        if name in gases:
            raise InputError(f"`{name}` is among both the gases and the particles")
        concentrations[name] = amounts_in(amount, "mg/m3", name)

    emitted = emitted_carbon(carbon, ash_share, ash_carbon)
    without_ash = shares(carbon, "carbon") / emitted
    without_particles = (in_gases + in_particles) / in_gases
    return CarbonBalance(
        factors={
            name: with_unit(grams_per_kg(concentration, in_gases + in_particles, emitted), "g/kg")
            for name, concentration in concentrations.items()
        },
        overstated_without_ash=plain(without_ash - 1),
        overstated_without_particles=plain(without_particles - 1),
        overstated_without_both=plain(without_ash * without_particles - 1),
    )


def grams_per_kg(concentration: Numbers, smoke_carbon: Numbers, emitted: Numbers) -> Numbers:
    return 1000 * emitted * concentration / smoke_carbon


def emitted_carbon(carbon: Share, ash_share: Share | None, ash_carbon: Share | None) -> Array:
    """The carbon that leaves as smoke, as a share of the dry fuel's mass."""
    in_fuel = shares(carbon, "carbon")
    if (in_fuel == 0).any():
        raise InputError("carbon: must be above zero")
    if ash_share is None and ash_carbon is None:
        return in_fuel
    if ash_share is None or ash_carbon is None:
        raise InputError("the ash share and the ash carbon go together; give both or neither")
    emitted = in_fuel - shares(ash_share, "ash share") * shares(ash_carbon, "ash carbon")
    if (emitted <= 0).any():
        raise InputError("the ash (ash share × ash carbon) holds as much carbon as the fuel did, or more")
    return np.asarray(emitted)


def fuel_carbon(fractions: Share, *, carbon: Share) -> Numbers:
    """Calculate the carbon share of a mix of materials.

    Args:
        fractions: Each material's share of the mass. They sum to 1.
        carbon: Each material's own carbon share.

    Returns:
        Carbon as a share of the whole mix.

    Example:
        >>> lab.fuel_carbon([0.6, 0.4], carbon=[0.44, 0.74])
    """
    of_mass, of_carbon = np.atleast_1d(shares(fractions, "fractions"), shares(carbon, "carbon"))
    if of_mass.shape[-1] != of_carbon.shape[-1]:
        raise InputError(f"there are {of_mass.shape[-1]} fractions, but {of_carbon.shape[-1]} carbon shares")
    if not np.allclose(of_mass.sum(axis=-1), 1, atol=0.005):
        raise InputError("the fractions do not sum to 1; list materials without carbon too, with 0")
    return plain((of_mass * of_carbon).sum(axis=-1))
