"""The notices that a recipe and its tables bring to a run, for as long as they are true."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from inventory.api.recipes.datasets import Gathered
from inventory.engine.activity.columns import years_in
from inventory.engine.activity.formula import parse_formula
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.engine.recipes.input_order import with_needs
from inventory.engine.recipes.resolution import Datasets
from inventory.engine.results.notices import notices_that_apply
from inventory.engine.results.view import view_of
from inventory.errors import listing
from inventory.model.accounts import Reason
from inventory.model.datasets import Dataset
from inventory.model.recipes import Recipe
from inventory.model.runs import Calculation, Result
from inventory.model.statements import statement_in
from inventory.notices import Notice, as_notice, notify, pass_on
from inventory.readers.library import bundled_names


def note_recipe(
    recipe: Recipe, used_inputs: Collection[str], gathered: Gathered, year: int, written_for: int | None
) -> None:
    pass_on(*_own_notices(recipe, used_inputs))
    # Each source gives its own factor sets' notices, as a second set can make one untrue.
    pass_on(
        *(notice for dataset in gathered.every if dataset.kind != "factors" for notice in dataset.notices)
    )
    _note_unread_rows(recipe, gathered.datasets)
    if written_for and written_for != year:
        _note_other_year(recipe, gathered.datasets, year, written_for)


def _note_unread_rows(recipe: Recipe, datasets: Datasets) -> None:
    """Where inputs split one quantity of a file by a column, name the rows that none of them reads."""
    splits: dict[tuple[str, str, str], dict[str, set[str]]] = defaultdict(dict)
    for name, table in datasets.inputs.items():
        spec = recipe.inputs[name]
        for part in table.content.reading.left_out:
            if part.reason is Reason.WHERE:
                others = sorted((key, own) for key, own in (spec.where or {}).items() if key != part.column)
                quantity = repr((table.content.reading.column or spec.column or name, spec.unit, others))
                splits[table.name, part.column, quantity][name] = set(part.labels)
    for (file, column, _), unread in splits.items():
        is_split = len({repr(recipe.inputs[name].where) for name in unread}) > 1
        labels = sorted(own for own in set.intersection(*unread.values()) if not TOTALS_LABEL.fullmatch(own))
        if is_split and labels and not years_in(labels):
            readers = listing(f"`{name}`" for name in unread)
            values = listing(f"`{label}`" if label else "a blank" for label in labels)
            notify(
                f"{readers} split {file} by `{column}`, but no input reads its rows for {values}. If those "
                "should count, add an input for them.",
                code="rows-unread",
                inputs=unread,
            )


def _note_other_year(recipe: Recipe, datasets: Datasets, year: int, written_for: int) -> None:
    """Say what does not follow the year, in a run for another year than the recipe's data."""

    def moves(name: str) -> bool:
        spec = recipe.inputs[name]
        tables = [
            (spec, datasets.inputs.get(name)),
            *zip(spec.override or (), datasets.overrides[name], strict=True),
        ]
        return bool(spec.growth) or any(
            table and table.content.years is not None and not own.year for own, table in tables
        )

    burned = [
        name
        for source in recipe.sources.values()
        for name in parse_formula(source.burned or source.collected or "").names
    ]
    needed = with_needs(burned, recipe)
    if not (moving := [f"`{name}`" for name in needed if moves(name)]):
        same = f"the figures for {year} are those of {written_for}"
        if recipe.measures:
            same = f"the mass burned before measures in {year} is that of {written_for}"
        notify(
            f"The recipe is written for {written_for}, and no input changes with the year, so {same}.",
            code="same-as-other-year",
        )
        return
    # A bundled table without years is a standing part of its method.
    undated = {
        table.name: "give the input its `year` to confirm that"
        for name, table in datasets.inputs.items()
        if name in needed
        and not (moves(name) or recipe.inputs[name].year or table.name in bundled_names("activity"))
        and not statement_in(recipe.inputs[name].column or name).years  # its heading is held against the year
    }
    undated |= {
        table.name: "give each year a recipe of its own"
        for entry, table in datasets.measures.items()
        if recipe.measures[entry - 1].kind == "collection" and table.content.years is None
    }
    for name, cure in undated.items():
        notify(
            f"The recipe is written for {written_for}, and {name} has no years, so its values serve for "
            f"{year} too, while {listing(moving)} changes. Add a column `year` to it, or {cure}.",
            code="table-without-years",
        )


def notices_to_keep(noticed: Iterable[Notice], result: Result, datasets: Datasets) -> tuple[Notice, ...]:
    """Leave out those about other places, and about values that the recipe replaced."""
    untrue = _replaced_tables_notices(result.calculation, datasets.inputs)
    return tuple(notice for notice in notices_that_apply(noticed, view_of(result)) if notice not in untrue)


def with_reviews(
    notices: Sequence[Notice], reviewed: Mapping[str, str], own: Iterable[str]
) -> tuple[Notice, ...]:
    """A reviewed warning becomes a caveat with its reason. The recipe's `own` codes must each match one."""
    kept = [
        notice.reviewed(reviewed[notice.code]) if notice.code in reviewed else notice for notice in notices
    ]
    if idle := [f"`{code}`" for code in own if all(notice.code != code for notice in notices)]:
        left = listing(dict.fromkeys(f"`{notice.code}`" for notice in kept if not notice.is_caveat))
        text = f"`reviewed` names {listing(idle)}, but the run has no such warning."
        kept.append(Notice(f"{text} Its warnings: {left or 'none'}.", code="review-unused"))
    return tuple(kept)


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
