"""From a recipe and its datasets to a result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.activity.allocation import leaves_of
from inventory.engine.activity.double_counting import note_repeated_sources, refuse_copied_total
from inventory.engine.factors.mixes import weighted_by_mass
from inventory.engine.mass_burned import burn, burned_masses
from inventory.engine.measures.targets import check_targets, find_patterns
from inventory.engine.recipes.cautions import (
    check_combusted,
    note_coverage,
    note_financial_years,
    refuse_empty,
)
from inventory.engine.recipes.narrowing import narrowed
from inventory.engine.recipes.programmes import as_burning
from inventory.engine.recipes.resolution import Datasets, resolve
from inventory.errors import InputError, located
from inventory.model.areas import area_key
from inventory.model.arrays import Floats
from inventory.model.factors import material_key
from inventory.model.recipes import Recipe
from inventory.model.runs import Result, Source


def calculate(recipe: Recipe, datasets: Datasets, year: int, regions: Sequence[str] = ()) -> Result:
    """`regions` narrows the run to a part of the recipe's own, which keeps the numbers of the whole run."""
    geography = datasets.geography.content
    with located("unit"):
        units.kilograms_in(recipe.unit)
    is_part = False
    if regions:
        with located("regions"):
            is_part = bool(leaves_of(recipe.regions, geography).sum() > 1)
            _refuse_areas(datasets, regions)
            recipe = Recipe.model_validate(narrowed(recipe.given(), geography, regions))
    calculation, totals = resolve(as_burning(recipe), datasets, year)

    masses = burned_masses(calculation)
    if is_part or len(calculation.regions) > 1:
        for source in calculation.sources:
            refuse_copied_total(source, calculation.inputs, totals)
    check_combusted(calculation)
    note_financial_years(calculation, recipe)
    note_repeated_sources(calculation.sources, masses)
    calculation = replace(calculation, sources=tuple(map(_with_means, calculation.sources, masses)))

    patterns = find_patterns(calculation)
    optional = [entry for entry, spec in enumerate(recipe.measures, 1) if spec.optional]
    check_targets(calculation, patterns, masses, optional, _materials_named(recipe, datasets))
    result = Result(calculation, burn(calculation, patterns=patterns, masses=masses))
    refuse_empty(result)
    note_coverage(result)
    return result


def _with_means(source: Source, mass_kg: Floats) -> Source:
    """Where the composition or the months differ by region, the source's own are their means by mass."""
    if source.profiles:
        source = replace(
            source, monthly=tuple(source.mean_months(mass_kg, np.ones(len(mass_kg), bool)).tolist())
        )
    return weighted_by_mass(source, mass_kg)


def _refuse_areas(datasets: Datasets, names: Sequence[str]) -> None:
    columns = datasets.areas.content.columns if datasets.areas else ()
    written = {area_key(text) for column in columns if column.texts is not None for text in column.texts}
    for name in names:
        if area_key(name) in written and not datasets.geography.content.candidates(name):
            raise InputError(
                f"`{name}` is an area, and a run holds whole regions; run the recipe without it, and give "
                "it to show, export or report"
            )


def _materials_named(recipe: Recipe, datasets: Datasets) -> dict[str, list[str]]:
    """Each source's materials in any region, and the new fuels of the switches."""
    named = {name: [material_key(spec.to) for spec in recipe.measures if spec.to] for name in recipe.sources}
    for name, composition in datasets.compositions.items():
        named[name] += dict.fromkeys(component.material for component in composition.content.components)
    return named
