"""What a factor table's rows must satisfy together, and what physics allows of each."""

from collections.abc import Sequence

from inventory import units
from inventory.errors import InputError, Problems
from inventory.model.factors import Factor
from inventory.readers.catalogue import pollutant_catalogue

# Oxygen from the air lets these outweigh the fuel: pure carbon gives 44/12 of its mass as CO2 or 28/12 as CO.
_MOST_KG_PER_KG = {"CO2": 3.7, "CO": 2.4, "SO2": 2.0}


def check_factors(factors: Sequence[Factor], rows: Sequence[int], problems: Problems) -> None:
    """Fields that could not be read are blank, and are passed over here."""
    first_at: dict[tuple[str, str, str], int] = {}
    for at, factor in enumerate(factors):
        key = (factor.material, factor.pollutant, factor.phase)
        if all(key) and (first := first_at.setdefault(key, at)) != at:
            phase = "" if factor.phase == "whole" else f" ({factor.phase})"
            place = "another column" if rows[first] == rows[at] else f"row {rows[first]}"
            problems.add(f"{factor.pollutant} of `{factor.material}`{phase} is also in {place}", row=rows[at])
    for row, factor in zip(rows, factors, strict=True):
        if factor.unit and factor.pollutant and factor.phase:
            parent = first_at.get((factor.material, factor.relative_to or "", factor.phase))
            with problems.catching(row=row):
                _check_possible(factor, None if parent is None else factors[parent])


def _check_possible(factor: Factor, parent: Factor | None) -> None:
    known = pollutant_catalogue().by_code.get(factor.pollutant)
    value = (factor.value or 0) * factor.species_ratio
    if not factor.relative_to:
        kg_per_kg = value * units.factor_scale(factor.unit)
    elif parent is None or parent.relative_to or (value and parent.value is None):
        raise InputError(
            f"`{factor.unit}` needs a row with a value of {factor.relative_to} per mass burned, "
            "for the same material and phase"
        )
    elif known and known.part_of == factor.relative_to and value > 100:
        raise InputError(
            f"{factor.pollutant} is a part of {factor.relative_to}, so it cannot be {value:g} % of it"
        )
    else:
        kg_per_kg = value / 100 * (parent.value or 0) * units.factor_scale(parent.unit or "g/kg")
    most = _MOST_KG_PER_KG.get(factor.pollutant, 1.0) if known else _MOST_KG_PER_KG["CO2"]
    if kg_per_kg > most:
        fix = (
            "`Mg` is a tonne and `mg` a milligram"
            if "Mg" in factor.unit
            else "check its unit and decimal mark"
        )
        raise InputError(
            f"{factor.value:g} {factor.unit} of {factor.pollutant} is physically impossible: it is "
            f"{kg_per_kg:,.6g} kg per kg burned, and the most is {most:g}; {fix}"
        )
