"""Methods that turn burn measurements into emission factors.

An argument with a unit is a `quantity(values, "ppm")`, or text such as `"5 mg/m3"`. A share is a number
from 0 to 1, or text such as `"40 %"`. Arrays broadcast as they do in numpy.
`magnitude_in(result, "lb/ton")` gives a result as plain numbers.
"""

from inventory.lab.balance import CarbonBalance, carbon_balance, fuel_carbon
from inventory.lab.combustion import emission_ratio, is_flaming, mce
from inventory.lab.estimates import no_from_mce, pm_from_co, tracer_upper_bound
from inventory.lab.gases import mass_concentration
from inventory.lab.particles import (
    effective_density,
    pm_from_scattering,
    pm_from_size_distribution,
    pm_from_species,
)
from inventory.lab.sampling import burn_rate_average, factor_from_ratio, factor_from_sample
from inventory.units import magnitude_in, quantity

__all__ = [
    "CarbonBalance",
    "burn_rate_average",
    "carbon_balance",
    "effective_density",
    "emission_ratio",
    "factor_from_ratio",
    "factor_from_sample",
    "fuel_carbon",
    "is_flaming",
    "magnitude_in",
    "mass_concentration",
    "mce",
    "no_from_mce",
    "pm_from_co",
    "pm_from_scattering",
    "pm_from_size_distribution",
    "pm_from_species",
    "quantity",
    "tracer_upper_bound",
]
