"""The species of a measurements file, and the units that their amounts come in."""

import re
import unicodedata
from dataclasses import dataclass

from inventory.errors import InputError, unknown
from inventory.lab.factors import ALL_PARTICLES, PM1, TOTAL_CARBON
from inventory.lab.gases import is_gas_formula, molecule
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.tables import column_key
from inventory.units import is_like, magnitude_in, parse_unit

# Analysers log these beside the smoke, but they are not emissions.
AIR = {"o2", "oxygen", "n2", "h2o", "water", "watervapour", "watervapor"}
_PARTICLES = {
    "pm": ALL_PARTICLES,
    "pmpri": ALL_PARTICLES,
    "tsp": ALL_PARTICLES,
    "pm1": PM1,
    "pm1.0": PM1,
    "tc": TOTAL_CARBON,
    "totalcarbon": TOTAL_CARBON,
    "particlecarbon": TOTAL_CARBON,
}
# Gases that are often measured in smoke, but are in no bundled factor set.
_GASES = {
    "ethane": "C2H6",
    "propane": "C3H8",
    "acetone": "CH3COCH3",
    "acetonitrile": "CH3CN",
    "furan": "C4H4O",
    "isoprene": "C5H8",
    "nitrous-acid": "HONO",
}
_MIXING_RATIOS = {"mmol/mol": 1e-3, "umol/mol": 1e-6, "nmol/mol": 1e-9, "pmol/mol": 1e-12}
_MIXING_RATIOS |= {"vol%": 0.01, "%vol": 0.01, "%v/v": 0.01, "v/v": 1.0}


@dataclass(frozen=True)
class Species:
    code: str
    formula: str = ""  # of a gas; particles and mixtures have none


def find_species(text: str) -> Species | None:
    """The species with this code, name or formula. `ΔCO` is CO."""
    name = unicodedata.normalize("NFKC", text).lstrip("Δ∆ ")
    if code := _PARTICLES.get(column_key(name)):
        return Species(code)
    if known := pollutant_catalogue().find(name):
        # OC already holds the carbon of organic compounds in particles.
        return Species(known.code, "" if known.part_of.startswith("PM") else known.formula)
    for code, formula in _GASES.items():
        if column_key(name) in (column_key(code), formula.lower()):
            return Species(code, formula)
    if is_gas_formula(name):
        return Species(pollutant_catalogue().identify(name).code, name)
    return None


def require_species(text: str, unit: str) -> Species:
    species = find_species(text)
    if species is None:
        known = pollutant_catalogue().by_code.values()
        names = [name for item in known for name in (item.code, item.name, *item.aliases)]
        message = unknown("species", text, [*names, *_GASES]).partition("; choose")[0]
        raise InputError(
            f"{message}{' If not, give' if message.endswith('?') else '; give'} "
            "its molecular formula, or leave it out with --ignore"
        )
    # A spreadsheet's capitals turn CO into Co, but cobalt has no mixing ratio.
    if text == "Co" and mole_fraction(unit):
        return Species("CO", "CO")
    return species


def mole_fraction(unit: str) -> float | None:
    """One of a mixing ratio's unit in mol/mol, or None for any other unit."""
    plain = re.sub(r"[\s.]", "", unicodedata.normalize("NFKC", unit).lower())
    plain = re.sub(r"mol\^?[-−]1$", "/mol", plain).replace("μ", "u")
    if plain in _MIXING_RATIOS:
        return _MIXING_RATIOS[plain]
    try:
        one = parse_unit(unit)
    except InputError:
        return None
    return float(one.m_as("")) if unit.strip() and one.dimensionless else None


def _milligrams_per_m3(unit: str) -> float | None:
    try:
        # No smoke weighs megagrams, so `MG/M3` can only be milligrams.
        one = parse_unit(unit.lower())
    except InputError:
        return None
    return float(magnitude_in(one, "mg/m3")) if is_like(one, "mg/m3") else None


def is_amount_unit(unit: str) -> bool:
    return not unit.isdigit() and bool(mole_fraction(unit) or _milligrams_per_m3(unit))


def scale_to_mg_per_m3(species: Species, unit: str, air_mol_per_m3: float) -> float:
    if scale := _milligrams_per_m3(unit):
        return scale
    fraction = mole_fraction(unit)
    if fraction is None:
        fault = f"`{unit}` is not" if unit else "the unit is blank; it must be"
        raise InputError(f"{fault} a mixing ratio (ppm, ppb, mol/mol) or a mass concentration (mg/m3, ug/m3)")
    if not species.formula:
        raise InputError(f"it has no molar mass, so give it as a mass concentration (mg/m3), not in {unit}")
    return fraction * air_mol_per_m3 * molecule(species.formula).molar_mass * 1000
