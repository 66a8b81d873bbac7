"""Combustion efficiency and emission ratios (Christian et al. 2010, section 2.3)."""

import numpy as np

from inventory.errors import InputError
from inventory.lab.arguments import Array, Measured, Numbers, as_quantity, plain, values_in
from inventory.lab.gases import molecule
from inventory.units import describe, is_like

FLAMING_MCE = 0.9


def mce(*, co2: Measured, co: Measured) -> Numbers:
    """Calculate the modified combustion efficiency, ΔCO2 ÷ (ΔCO2 + ΔCO) in moles.

    Args:
        co2: CO2 above background, as a mixing ratio or a mass concentration.
        co: CO above background, in the same kind of unit.

    Returns:
        A number from 0 to 1. It is NaN where CO2 is not above background, or CO is below it.

    Example:
        >>> lab.mce(co2="1000 ppm", co="44 ppm")
    """
    by_mass = is_like(as_quantity(co2, "co2", "ppm"), "mg/m3")
    unit = "mg/m3" if by_mass else "ppm"
    dioxide, monoxide = values_in(co2, unit, "co2"), values_in(co, unit, "co")
    if by_mass:
        dioxide, monoxide = dioxide / molecule("CO2").molar_mass, monoxide / molecule("CO").molar_mass
    return plain(dioxide / np.where((dioxide > 0) & (monoxide >= 0), dioxide + monoxide, np.nan))


def is_flaming(*, co2: Measured, co: Measured) -> Numbers:
    """Tell flaming from smouldering combustion.

    Args:
        co2: CO2 above background, as a mixing ratio or a mass concentration.
        co: CO above background, in the same kind of unit.

    Returns:
        True where the MCE is 0.9 or more. It is false where there is no smoke.

    Example:
        >>> lab.is_flaming(co2="1000 ppm", co="44 ppm")
    """
    # Rounded, so that converting the units cannot push exactly 0.9 below the line.
    return plain(np.round(mce(co2=co2, co=co), 12) >= FLAMING_MCE)


def emission_ratio(excess: Measured, *, reference: Measured) -> Numbers:
    """Fit the least-squares slope through zero of a species against CO or CO2.

    Args:
        excess: The species above background, with the samples along the last axis.
        reference: CO or CO2 above background in the same samples. A sample that lacks either value is left
            out.

    Returns:
        The slope, in mol/mol for mixing ratios and g/g for mass concentrations.

    Example:
        >>> lab.emission_ratio(lab.quantity([4, 9], "ppm"), reference=lab.quantity([1000, 2000], "ppm"))
    """
    given = as_quantity(reference, "reference", "ppm")
    if not (given.dimensionless or is_like(given, "mg/m3")):
        raise InputError(f"reference: expected a mixing ratio or a mass concentration, not {describe(given)}")
    unit = "ppm" if given.dimensionless else "mg/m3"
    y, x = np.atleast_1d(values_in(excess, unit, "excess"), values_in(given, unit, "reference"))
    if y.shape[-1] != x.shape[-1]:
        raise InputError(
            f"there are {y.shape[-1]} samples of the species, but {x.shape[-1]} of the reference"
        )
    slope = slope_through_zero(y, x)
    if np.isnan(slope).any():
        raise InputError("no sample has both the species and a reference that differs from its background")
    return plain(slope)


def slope_through_zero(y: Array, x: Array) -> Array:
    paired = ~np.isnan(x * y)
    spread = np.where(paired, x * x, 0.0).sum(axis=-1)
    return np.asarray(np.where(paired, x * y, 0.0).sum(axis=-1) / np.where(spread > 0, spread, np.nan))
