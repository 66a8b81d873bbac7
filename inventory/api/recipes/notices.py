"""The notices that a recipe and its tables bring to a run, for as long as they are true."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from inventory.api.recipes.datasets import Gathered
from inventory.engine.recipes.resolution import Datasets
from inventory.engine.results.notices import notices_that_apply
from inventory.model.datasets import Dataset
from inventory.model.recipes import Recipe
from inventory.model.runs import Calculation
from inventory.notices import Notice, as_notice, notify


def note_recipe(recipe: Recipe, used_inputs: Collection[str], gathered: Gathered, year: int) -> None:
    notify(*_own_notices(recipe, used_inputs))
    # Each source gives its own factor sets' notices, as a second set can make one untrue.
    notify(*(notice for dataset in gathered.every if dataset.kind != "factors" for notice in dataset.notices))
    tables = (*gathered.datasets.inputs.values(), *gathered.datasets.overrides.values())
    has_years = any(table.content.years is not None for table in tables)
    if (
        recipe.year not in (None, year)
        and not has_years
        and not any(recipe.inputs[name].growth for name in used_inputs)
    ):
        notify(
            f"The recipe is written for {recipe.year}, and no input changes with the year, so the "
            f"figures for {year} are those of {recipe.year}."
        )


def notices_to_keep(
    noticed: Iterable[Notice], calculation: Calculation, datasets: Datasets
) -> tuple[Notice, ...]:
    """Leave out those about other places, and about values that the recipe replaced."""
    untrue = _replaced_tables_notices(calculation, datasets.inputs)
    return tuple(notice for notice in notices_that_apply(noticed, calculation) if notice not in untrue)


def _replaced_tables_notices(calculation: Calculation, tables: Mapping[str, Dataset[Any]]) -> set[str]:
    """A table's notices that concern only regions in which the recipe or an override gives the value."""
    geography, regions = calculation.geography, calculation.regions
    true, untrue = set[str](), set[str]()
    for name, table in tables.items():
        if not (item := calculation.inputs.get(name)) or not item.regional:
            continue
        given = (item.estimates.keys() - set(item.ranged_rows)) | set(item.overridden)
        from_table = ~np.isin(item.regional.origins, list(given))
        for notice in map(as_notice, table.notices):
            places = [geography.position[code] for code in notice.regions if code in geography.position]
            concerned = geography.with_descendants(places)[regions] if places else True
            # What the reader noticed in a user's file may still explain a gap, so only a bundled table's go.
            (true if (from_table & concerned).any() or not table.citation else untrue).add(notice)
    return untrue - true


def _own_notices(recipe: Recipe, used_inputs: Collection[str]) -> list[Notice]:
    """The recipe's notices that are still true."""
    kinds = {measure.kind for measure in recipe.measures}
    sccs = {re.sub(r"\D", "", source.scc)[:10] for source in recipe.sources.values() if source.scc}
    return [
        spec.notice()
        for spec in recipe.notices
        if spec.until_measure not in kinds
        and spec.until_scc not in sccs
        and (not spec.inputs or any(name in used_inputs for name in spec.inputs))
    ]
