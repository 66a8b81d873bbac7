"""Particle mass, where no filter was weighed."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from inventory.errors import InputError
from inventory.lab.arguments import Array, Measured, amounts_in, as_quantity, positive_in, with_unit
from inventory.notices import notify
from inventory.units import Quantity, is_like

COOKING_SMOKE_MASS_PER_SCATTERING = "552000 ug/m2"  # Christian et al. (2010), equation 1
PRIMARY_PARTICLE_DENSITY = 2.0  # g/cm3; Pokhrel et al. (2022), section 2.4


def pm_from_scattering(scattering: Measured, *, mass_per_scattering: Measured | None = None) -> Quantity:
    """PM2.5 from a nephelometer's scattering coefficient at 530 nm (Christian et al. 2010, equation 1).

    Args:
        scattering: The scattering coefficient.
        mass_per_scattering: The smoke's own conversion. The default, 0.552 g/m2, is for wood cooking fires.

    Returns:
        The mass concentration, in ug/m3.

    Example:
        >>> lab.pm_from_scattering("0.002 m^-1")
    """
    if mass_per_scattering is None:
        mass_per_scattering = COOKING_SMOKE_MASS_PER_SCATTERING
        notify(
            "PM2.5 from light scattering uses 0.552 g/m2, which was found for wood cooking fires and is "
            "uncertain by 20-40 %; other smoke needs its own `mass_per_scattering`.",
            code="scattering-default",
        )
    conversion = positive_in(mass_per_scattering, "ug/m2", "mass_per_scattering")
    return with_unit(amounts_in(scattering, "1/m", "scattering") * conversion, "ug/m3")


def pm_from_species(
    *,
    organic_carbon: Measured,
    others: Mapping[str, Measured],
    organic_mass_ratio: float = 1.4,
) -> Quantity:
    """Add up particle mass from its measured species (Christian et al. 2010, section 2.2).

    Args:
        organic_carbon: An emission factor or a mass concentration.
        others: The other species by name, in the same kind of unit. Leave out organic compounds such as
            levoglucosan, which organic carbon already holds.
        organic_mass_ratio: The mass of organic matter per mass of its carbon.

    Returns:
        The sum, in g/kg or ug/m3.

    Example:
        >>> lab.pm_from_species(organic_carbon="5 g/kg", others={"EC": "0.6 g/kg"})
    """
    if not organic_mass_ratio >= 1:
        raise InputError("organic_mass_ratio: organic matter cannot weigh less than its carbon")
    unit = "g/kg" if is_like(as_quantity(organic_carbon, "organic_carbon", "g/kg"), "g/kg") else "ug/m3"
    total = amounts_in(organic_carbon, unit, "organic_carbon") * organic_mass_ratio
    for name, amount in others.items():
        total = total + amounts_in(amount, unit, name)
    return with_unit(total, unit)


def effective_density(*, mass: Measured, diameter: Measured, at: Measured | None = None) -> Quantity:
    """Calculate particles' effective density, 6 m ÷ (π d³) (Pokhrel et al. 2022, equation 1).

    Args:
        mass: The mass of a particle of each diameter.
        diameter: The mobility diameters.
        at: Other diameters at which to give the density, from a fit of the power law m = C d^D. It is capped
            at 2 g/cm3 (equations 4 and 5).

    Returns:
        The density, in g/cm3.

    Example:
        >>> lab.effective_density(mass="5e-16 g", diameter="100 nm")
    """
    grams, centimetres = positive_in(mass, "g", "mass"), positive_in(diameter, "cm", "diameter")
    if at is None:
        return with_unit(grams / _sphere(centimetres), "g/cm3")
    if grams.ndim != 1 or grams.shape != centimetres.shape or np.unique(centimetres).size < 2:
        raise InputError("fitting the density needs a mass for each diameter, and two diameters or more")
    if np.isnan(grams * centimetres).any():
        raise InputError("fitting the density needs masses and diameters without blanks")
    exponent, log_prefactor = np.polyfit(np.log(centimetres), np.log(grams), 1)
    wanted = positive_in(at, "cm", "at")
    density = np.exp(log_prefactor) * wanted**exponent / _sphere(wanted)
    return with_unit(np.minimum(density, PRIMARY_PARTICLE_DENSITY), "g/cm3")


def pm_from_size_distribution(dn_dlog_d: Measured, *, diameter: Measured, density: Measured) -> Quantity:
    """Calculate particle mass from a size distribution (Pokhrel et al. 2022, supplement S1).

    Args:
        dn_dlog_d: dN/dlog10(D) per volume of air, with the diameters along its last axis.
        diameter: Two or more diameters, in rising order.
        density: One effective density, or one for each diameter. It is capped at 2 g/cm3.

    Returns:
        The mass concentration between the first and last diameter, in ug/m3.

    Example:
        >>> counts, sizes = lab.quantity([9e4, 2e4], "1/cm3"), lab.quantity([100, 200], "nm")
        >>> lab.pm_from_size_distribution(counts, diameter=sizes, density="1.2 g/cm3")
    """
    numbers = amounts_in(dn_dlog_d, "1/m3", "dn_dlog_d")
    centimetres = positive_in(diameter, "cm", "diameter")
    densities = positive_in(density, "g/cm3", "density")
    if centimetres.ndim != 1 or centimetres.size < 2 or not (np.diff(centimetres) > 0).all():
        raise InputError("diameter: needs two values or more, in rising order")
    if numbers.shape[-1:] != centimetres.shape or densities.shape[-1:] not in ((), (1,), centimetres.shape):
        raise InputError(f"each of the {centimetres.size} diameters needs one dN/dlogD and one density")
    if (densities > PRIMARY_PARTICLE_DENSITY * (1 + 1e-9)).any():
        notify(
            "Effective densities above 2 g/cm3, that of the primary particles, were capped there.",
            code="density-capped",
        )
    grams = _sphere(centimetres) * np.minimum(densities, PRIMARY_PARTICLE_DENSITY) * numbers
    return with_unit(np.asarray(np.trapezoid(grams, np.log10(centimetres))) * 1e6, "ug/m3")


def _sphere(diameter: Array) -> Array:
    return np.pi / 6 * diameter**3
