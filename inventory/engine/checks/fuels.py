"""A run's factors, gathered under the fuels that they were published for."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.model.arrays import Floats
from inventory.model.runs import AppliedFactor, Material, Source


@dataclass(frozen=True)
class BurnedFuel:
    """One material of a factor set. A factor for a whole mix serves several of the source's materials."""

    source: Source
    name: str
    g_per_kg: dict[str, float]  # by pollutant, per kg as burned
    most_carbon_g_per_kg: float
    carbon_is_known: bool


def burned_by_material(view: View) -> dict[tuple[str, str], tuple[float, float]]:
    """The kilograms burned and the combustible kilograms, by source and material."""
    table = burned_table(view.changed(by=("source", "material"), unit="kg")).frame
    rows = table[["source", "material", "burned", "combustible"]].to_numpy()
    return {(source, name): (burned, combustible) for source, name, burned, combustible in rows if burned > 0}


def burned_fuels(view: View) -> Iterator[BurnedFuel]:
    """A fuel also takes the factors of any other fuel that is a part of it, from whichever factor set."""
    burned = burned_by_material(view)
    for source, mass in zip(view.calculation.sources, view.result.burning, strict=True):
        fractions = _fractions(source, np.nan_to_num(mass.mass_kg[:, 0]) * view.chosen)
        published: dict[tuple[str, str], list[AppliedFactor]] = defaultdict(list)
        for factor in source.factors:
            if factor.value is not None:
                published[factor.factor_set, factor.factor_material].append(factor)
        served = {key: frozenset(factor.material for factor in own) for key, own in published.items()}
        fuel_names = {names: name for (_, name), names in reversed(served.items())}
        for names in dict.fromkeys(served.values()):
            if not any((source.name, name) in burned for name in names):
                continue
            materials = [material for material in source.materials if material.name in names]
            # A switch's target has no share of its own.
            total = sum(fractions[material.name] for material in materials)
            weights = {name: fractions[name] / total if total else 1 / len(names) for name in names}
            g_per_kg: dict[str, float] = defaultdict(float)
            for factor in (
                factor for key, own in published.items() if served[key] <= names for factor in own
            ):
                g_per_kg[factor.pollutant] += 1000 * factor.kg_per_kg * weights[factor.material]
            carbon = 1000 * sum(weights[material.name] * _most_carbon(material) for material in materials)
            known = all(material.carbon is not None for material in materials if material.combustible)
            yield BurnedFuel(source, fuel_names[names], dict(g_per_kg), carbon, known)


def _fractions(source: Source, mass_kg: Floats) -> dict[str, float]:
    """Each material's share before measures. Regional compositions are weighted by each region's mass."""
    if source.mixes is None or not mass_kg.any():
        return {material.name: material.fraction for material in source.materials}
    shares = np.average(source.mixes.fractions[source.mixes.of_region], axis=0, weights=mass_kg)
    return dict(zip(source.material_names, shares.tolist(), strict=True))


def _most_carbon(material: Material) -> float:
    """The most carbon that the fuel can hold. If its share is unknown, all that can burn may be carbon."""
    return material.dry * (material.combustible if material.carbon is None else material.carbon)
