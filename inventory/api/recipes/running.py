"""Calculates a loaded recipe, without storing anything."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.notices import note_recipe, notices_to_keep, with_reviews
from inventory.engine.calculation import calculate
from inventory.engine.recipes.input_order import input_order
from inventory.engine.recipes.narrowing import narrowed
from inventory.errors import InputError, listing, located, unknown
from inventory.model.datasets import Dataset, DatasetVersion
from inventory.model.months import ReportingYear, parse_year, parse_year_start
from inventory.model.recipes import Recipe
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify, pass_on
from inventory.readers.recipes.files import recipe_text
from inventory.readers.recipes.loading import LoadedRecipe


def run_recipe(
    loaded: LoadedRecipe,
    finder: DatasetFinder,
    year: int | str | None = None,
    notices: tuple[str, ...] = (),
    regions: Sequence[str] = (),
) -> tuple[Result, tuple[Dataset[Any], ...]]:
    """The result and the datasets that it read. `notices` are those that loading the recipe gave.

    `regions` narrows the recipe to a part of its own regions.
    """
    with collect_notices() as noticed, located(loaded.origin):
        pass_on(*notices)
        recipe = Recipe.model_validate(loaded.document)
        if recipe.geography is None:
            raise InputError('give a `geography`: "us-counties", a file of regions, or { region = "code" }')
        period = _year(recipe, loaded, year)
        year = period.start
        used = _used_inputs(recipe, loaded)
        head = {"title": recipe.title or loaded.name, "year": year}
        document = (
            head | loaded.document | head | {"inputs": {name: recipe.inputs[name].given() for name in used}}
        )
        gathered = finder.with_frames(loaded.frames).gather(document, year)
        note_recipe(recipe, used, gathered, year, loaded.data_year or parse_year(recipe.year or year))
        result = calculate(Recipe.model_validate(document), gathered.datasets, year, regions)
        geography = result.calculation.geography
        pinned = narrowed(gathered.pinned, geography, regions) if regions else gathered.pinned
    versions = tuple(DatasetVersion(d.kind, d.name, d.digest, d.citation) for d in gathered.every)
    text = recipe_text(pinned)
    kept = notices_to_keep(noticed, result, gathered.datasets)
    own_reviews = () if regions else loaded.own_reviews  # a part of the regions may not have the warning
    return replace(
        result,
        name=loaded.name,
        notices=with_reviews(kept, recipe.reviewed, own_reviews),
        recipe=text,
        datasets=versions,
    ), gathered.every


def _year(recipe: Recipe, loaded: LoadedRecipe, given: int | str | None) -> ReportingYear:
    first_month = parse_year_start(recipe.year_starts)
    days = [source.date for source in recipe.sources.values() if source.date]
    dated = [ReportingYear(0, first_month).start_for(day.year, day.month) for day in days]
    written = given if given is not None else recipe.year or min(dated, default=None)
    if written is None:
        raise InputError("give the `year` in the recipe, or with --year")
    year = ReportingYear(parse_year(written), first_month)
    if not year.is_financial and (spans := [each for each in (written, recipe.year) if "/" in str(each)]):
        raise InputError(
            f'{spans[0]} is a financial year, so say when it starts, as in year_starts = "07-01" for 1 July'
        )
    if loaded.frozen_year not in (None, year.start):
        raise InputError(
            f"it rests on a stored run, whose data are for {year._replace(start=loaded.frozen_year or 0)}; "
            f"for {year}, start from that run's recipe instead"
        )
    return year


def _used_inputs(recipe: Recipe, loaded: LoadedRecipe) -> list[str]:
    used = set(input_order(recipe))
    for name in loaded.own_inputs:
        if name not in used:
            # A misspelt name would leave the scenario equal to its baseline.
            raise InputError(f"inputs.{name}: no source uses it: {unknown('input', name, sorted(used))}")
    # What a scenario leaves unused of its baseline's inputs is no mistake.
    if not (loaded.extends or loaded.own_inputs) and (
        unused := [name for name in recipe.inputs if name not in used]
    ):
        notify(
            f"No source uses these inputs, so they have no effect: {listing(unused)}. For `map "
            "--per`, add keep = true.",
            code="input-unused",
        )
    return [name for name in recipe.inputs if name in used]
