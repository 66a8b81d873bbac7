"""Factors that need no carbon balance of their own."""

import numpy as np

from inventory.errors import InputError
from inventory.lab.arguments import Measured, amounts_in, positive_in, with_unit
from inventory.notices import notify
from inventory.units import Quantity


def factor_from_ratio(
    concentration: Measured, *, reference: Measured, reference_factor: Measured
) -> Quantity:
    """A factor from the mass ratio to CO or CO2, and that gas's factor (Christian et al. 2010, section 2.3).

    Args:
        concentration: The species' mass concentration above background. `mass_concentration` converts a
            mixing ratio.
        reference: That of CO or CO2.
        reference_factor: That gas's emission factor.

    Returns:
        The species' factor, in g/kg.

    Example:
        >>> lab.factor_from_ratio("2 mg/m3", reference="50 mg/m3", reference_factor="40 g/kg")
    """
    ratio = amounts_in(concentration, "mg/m3", "concentration") / positive_in(reference, "mg/m3", "reference")
    return with_unit(ratio * amounts_in(reference_factor, "g/kg", "reference_factor"), "g/kg")


def factor_from_sample(concentration: Measured, *, volume: Measured, charge: Measured) -> Quantity:
    """Concentration × volume ÷ mass burned (background document to AP-42 section 2.5, 4.2.1 and 4.2.2).

    Args:
        concentration: The mass concentration in the sample.
        volume: The volume of exhaust.
        charge: The mass burned.

    Returns:
        The factor, in g/kg. It is a lower bound unless the volume is all of the exhaust.

    Example:
        >>> lab.factor_from_sample("5 mg/m3", volume="100 m3", charge="2 kg")
    """
    grams = amounts_in(concentration, "g/m3", "concentration") * positive_in(volume, "m3", "volume")
    factor = grams / positive_in(charge, "kg", "charge")
    notify(
        "A factor from a sampled volume counts only the smoke in that volume; "
        "it is a lower bound unless the volume is all of the exhaust.",
        code="sampled-volume",
    )
    return with_unit(factor, "g/kg")


def burn_rate_average(factors: Measured, *, burn_rates: Measured) -> Quantity:
    """Σ (factor × rate) ÷ Σ rate along the last axis (background document to AP-42 section 2.5, 2.2.1).

    Args:
        factors: The emission factor of each test.
        burn_rates: The mass burned per time in each test.

    Returns:
        The mean factor, weighted by burn rate, in g/kg.

    Example:
        >>> lab.burn_rate_average(lab.quantity([2, 4], "g/kg"), burn_rates=lab.quantity([1, 3], "kg/hour"))
    """
    values, rates = np.atleast_1d(
        amounts_in(factors, "g/kg", "factors"), positive_in(burn_rates, "kg/hour", "burn_rates")
    )
    if values.shape[-1] != rates.shape[-1]:
        raise InputError(f"there are {values.shape[-1]} factors, but {rates.shape[-1]} burn rates")
    return with_unit((values * rates).sum(axis=-1) / rates.sum(axis=-1), "g/kg")
