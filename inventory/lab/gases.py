"""Molecular formulas, and the ideal gas law that links mixing ratios to mass concentrations."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import periodictable

from inventory.errors import InputError
from inventory.lab.arguments import Measured, as_quantity, values_in, with_unit
from inventory.units import Quantity, describe, is_like

GAS_CONSTANT = 8.314462618  # J/(mol K)
DEFAULT_TEMPERATURE = "25 C"
DEFAULT_PRESSURE = "1 atm"

_ATOM = r"(?:[A-Z][a-z]?(?:[1-9]\d?)?)"
_FORMULA = re.compile(rf"(?:{_ATOM}|\({_ATOM}+\)(?:[1-9]\d?)?)+")
_SMOKE_ELEMENTS = {"C", "H", "N", "O", "S", "F", "Cl", "Br", "I"}
_ODD_VALENCE = {"H", "N", "F", "Cl", "Br", "I"}
_RADICALS = {"NO", "NO2"}
# These spell molecules, but stand for organic carbon and other groups.
_ABBREVIATIONS = {"OC", "SOC", "IOC", "NOC", "HFC", "HCFC", "HFO"}
_KELVIN = {"c": (1.0, 273.15), "k": (1.0, 0.0), "f": (5 / 9, 459.67 * 5 / 9)}
_PASCALS = {"pa": 1.0, "hpa": 100.0, "mbar": 100.0, "kpa": 1e3, "bar": 1e5, "atm": 101325.0}
_PASCALS |= {"mmhg": 101325 / 760, "torr": 101325 / 760}


@dataclass(frozen=True)
class Molecule:
    molar_mass: float  # g/mol
    carbon_share: float  # of its mass


@lru_cache(maxsize=1024)
def molecule(formula: str) -> Molecule:
    plain = unicodedata.normalize("NFKC", formula).strip()
    if len(plain) <= 60 and _FORMULA.fullmatch(plain):
        try:
            parsed = periodictable.formula(plain)
        except ValueError:
            pass
        else:
            carbon = parsed.mass_fraction.get(periodictable.elements.C, 0.0)
            return Molecule(float(parsed.mass), float(carbon))
    raise InputError(f"`{formula}` is not a molecular formula, such as CH4 or CH3COOH")


def is_gas_formula(text: str) -> bool:
    """Whether text names a stable molecule. `BC`, `HC` and `THC` spell elements, but do not."""
    plain = unicodedata.normalize("NFKC", text).strip()
    try:
        molecule(plain)
    except InputError:
        return False
    atoms = {atom.symbol: count for atom, count in periodictable.formula(plain).atoms.items()}
    electrons_pair_up = sum(count for symbol, count in atoms.items() if symbol in _ODD_VALENCE) % 2 == 0
    return (
        plain not in _ABBREVIATIONS
        and atoms.keys() <= _SMOKE_ELEMENTS
        and sum(atoms.values()) > 1
        and (electrons_pair_up or plain in _RADICALS)
    )


def air_moles_per_m3(temperature: str | None = None, pressure: str | None = None) -> float:
    return _pascals(pressure or DEFAULT_PRESSURE) / (
        GAS_CONSTANT * _kelvin(temperature or DEFAULT_TEMPERATURE)
    )


def _number_and_unit(text: str) -> tuple[float, str]:
    plain = unicodedata.normalize("NFKC", str(text)).lower().replace("−", "-").replace(",", ".")
    match = re.fullmatch(r"\s*([-+]?\d+(?:\.\d*)?)\s*(?:°|deg)?\s*([a-z]+)\s*", plain)
    return (float(match[1]), match[2]) if match else (0.0, "")


def _kelvin(temperature: str) -> float:
    number, unit = _number_and_unit(temperature)
    if unit not in _KELVIN:
        raise InputError(f'temperature: cannot read `{temperature}`; write it like "25 C" or "298 K"')
    scale, offset = _KELVIN[unit]
    if not 200 <= number * scale + offset <= 1500:
        raise InputError(f"temperature: `{temperature}` is not between 200 and 1,500 K; check its unit")
    return number * scale + offset


def _pascals(pressure: str) -> float:
    number, unit = _number_and_unit(pressure)
    if unit not in _PASCALS:
        raise InputError(f'pressure: cannot read `{pressure}`; write it like "1 atm", "850 hPa" or "85 kPa"')
    if not 1e4 <= number * _PASCALS[unit] <= 3e5:
        raise InputError(f"pressure: `{pressure}` is not between 10 and 300 kPa; check its unit")
    return number * _PASCALS[unit]


def mass_concentration(
    amount: Measured,
    formula: str,
    *,
    temperature: str = DEFAULT_TEMPERATURE,
    pressure: str = DEFAULT_PRESSURE,
) -> Quantity:
    """Convert a gas's mixing ratio to a mass concentration.

    Args:
        amount: A mixing ratio by volume. A mass concentration is only converted.
        formula: The gas's formula, such as "CO".
        temperature: The air's temperature.
        pressure: The air's pressure.

    Returns:
        The mass concentration, in mg/m3.

    Example:
        >>> lab.mass_concentration("44 ppm", "CO")
    """
    given = as_quantity(amount, formula, "ppm")
    molar_mass = molecule(formula).molar_mass
    if is_like(given, "mg/m3"):
        return with_unit(values_in(given, "mg/m3", formula), "mg/m3")
    if not given.dimensionless:
        raise InputError(
            f"{formula}: expected a mixing ratio (ppm) or a mass concentration (mg/m3), not {describe(given)}"
        )
    moles = values_in(given, "1", formula) * air_moles_per_m3(temperature, pressure)
    return with_unit(moles * molar_mass * 1000, "mg/m3")
