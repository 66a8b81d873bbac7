"""A run's factors, gathered under the fuels that they were published for."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from inventory.engine.results.totals import burned_table
from inventory.model.runs import Material, Result, Source


@dataclass(frozen=True)
class BurnedFuel:
    """One material of a factor set. It stands for several of the source's where it is the whole mix."""

    source: Source
    name: str
    g_per_kg: dict[str, float]  # by pollutant, per kg as burned
    most_carbon_g_per_kg: float
    carbon_is_known: bool


def burned_by_material(
    result: Result, regions: tuple[str, ...]
) -> dict[tuple[str, str], tuple[float, float]]:
    """The kilograms burned and the combustible kilograms, by source and material."""
    table = burned_table(result, by=("source", "material"), regions=regions, unit="kg")
    rows = table[["source", "material", "burned", "combustible"]].to_numpy()
    return {(source, name): (burned, combustible) for source, name, burned, combustible in rows if burned > 0}


def burned_fuels(result: Result, regions: tuple[str, ...]) -> Iterator[BurnedFuel]:
    burned = burned_by_material(result, regions)
    for source in result.calculation.sources:
        detected = [factor for factor in source.factors if factor.value is not None]
        for name in dict.fromkeys(factor.factor_material for factor in detected):
            factors = [factor for factor in detected if factor.factor_material == name]
            served = {factor.material for factor in factors}
            materials = [material for material in source.materials if material.name in served]
            if not any((source.name, material.name) in burned for material in materials):
                continue
            weights = _weights(materials)
            g_per_kg: dict[str, float] = defaultdict(float)
            for factor in factors:
                g_per_kg[factor.pollutant] += 1000 * factor.kg_per_kg * weights[factor.material]
            carbon = 1000 * sum(weights[material.name] * _most_carbon(material) for material in materials)
            known = all(material.carbon is not None for material in materials if material.combustible)
            yield BurnedFuel(source, name, dict(g_per_kg), carbon, known)


def _weights(materials: list[Material]) -> dict[str, float]:
    """Shares of the mix as it was before any measure. A switch's target has no share of its own."""
    total = sum(material.fraction for material in materials)
    return {
        material.name: material.fraction / total if total else 1 / len(materials) for material in materials
    }


def _most_carbon(material: Material) -> float:
    """Where the carbon share is not known, all that can burn might be carbon."""
    return material.dry * (material.combustible if material.carbon is None else material.carbon)
