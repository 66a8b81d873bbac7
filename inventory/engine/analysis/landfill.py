"""Methane from landfilled waste, and the exhaust of the trucks that carry it, by the IPCC's 2006 method."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from inventory.model.arrays import Floats

# The values of data/landfill-and-diesel.csv, by constant and case.
Constants: TypeAlias = Mapping[tuple[str, str], float]

_METHANE_PER_CARBON = 16 / 12
_KG_PER_GG = 1e6


@dataclass(frozen=True)
class Deposit:
    """One kind of waste at one kind of site."""

    site: str
    climate: str
    oxidised: float
    captured: float
    ipcc_material: str
    degradable: float  # degradable organic carbon, as a share of wet mass


def decay_rate(ipcc_material: str, climate: str, constants: Constants) -> float:
    """Per year. A material with no rate of its own takes that of bulk waste."""
    return constants.get(("decay", f"{ipcc_material} {climate}")) or constants["decay", f"bulk {climate}"]


def methane_by_year(deposit: Deposit, years: int, constants: Constants) -> Floats:
    """The kilograms of methane that escape from 1 kg of waste in each year after it is deposited."""
    remaining = np.exp(-decay_rate(deposit.ipcc_material, deposit.climate, constants) * np.arange(years + 1))
    carbon = deposit.degradable * constants["decomposing", ""] * constants["correction", deposit.site]
    generated = (
        carbon * (remaining[:-1] - remaining[1:]) * constants["methane_in_gas", ""] * _METHANE_PER_CARBON
    )
    return np.asarray(generated * (1 - deposit.captured) * (1 - deposit.oxidised))


def diesel_co2e(litres: float, potentials: Mapping[str, float], constants: Constants) -> float:
    """Kilograms of CO2e from burning this much diesel."""
    terajoules = litres * constants["diesel_density", ""] / _KG_PER_GG * constants["diesel_energy", ""]
    weights = {"CO2": 1.0, "CH4": potentials["CH4"], "N2O": potentials["N2O"]}
    return terajoules * sum(constants["diesel_factor", gas] * weight for gas, weight in weights.items())
