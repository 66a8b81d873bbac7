"""Where the values behind a run came from, for the regions and sources that a workbook or report shows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.measures.periods import share_of_year
from inventory.engine.results.notices import notices_that_apply
from inventory.engine.results.view import View, note_even_months
from inventory.model.arrays import Floats, Mask
from inventory.model.runs import DEFAULT, Calculation, Input, Override, Source
from inventory.notices import collect_notices

RECIPE = "the recipe"

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Provenance:
    """One place that an input's values came from: the recipe, its table, or a table that overrides those."""

    given_in: str  # RECIPE, or a table and its column
    citation: str
    where: Mask  # the chosen regions of the run that take their value from it
    origins: tuple[int, ...]  # the regions for which those values were given, or DEFAULT
    inferred: bool = False
    is_override: bool = False
    base_year: int | None = None  # where the values were projected


def provenances(item: Input, chosen: Mask) -> list[Provenance]:
    """A default that none of the chosen regions uses is left out, and so is its citation."""
    if item.regional is None:
        return [Provenance(RECIPE, item.citation, chosen, (DEFAULT,), item.inferred, False, item.base_year)]
    origins = item.regional.origins

    def of(given_in: str, where: Mask, giver: Input | Override) -> Provenance:
        used = tuple(np.unique(origins[where & chosen]).tolist())
        is_override = giver is not item
        inferred = item.inferred and not is_override
        return Provenance(
            given_in, giver.citation, where & chosen, used, inferred, is_override, giver.base_year
        )

    is_local = np.isin(origins, list(item.overridden))
    is_written = np.isin(origins, list(item.estimates.keys() - item.ranged_rows)) | (not item.table)
    found = [
        of(item.table_in_words, ~is_local & ~is_written, item),
        of(RECIPE, ~is_local & is_written, item),
        *(of(own.table, np.isin(origins, own.origins), own) for own in item.overrides),
    ]
    return [each for each in found if each.origins]


def inputs_in_view(calculation: Calculation) -> list[Input]:
    """The run's inputs, less those that only its hidden sources use."""

    def needed(sources: Iterable[Source]) -> set[str]:
        names = [name for source in sources for name in parse_formula(source.formula).names]
        return set(needed_inputs(calculation.inputs, names))

    hidden = needed(calculation.hidden_sources) - needed(calculation.sources)
    return [item for name, item in calculation.inputs.items() if name not in hidden]


def compositions(source: Source, chosen: Mask) -> Iterator[tuple[str, Floats]]:
    """Each composition of the chosen regions: the code that it was given for, or blank, and its fractions."""
    if source.mixes is None:
        yield "", np.array([material.fraction for material in source.materials])
    else:
        for mix in np.unique(source.mixes.of_region[chosen]):
            yield source.mixes.origins[mix], source.mixes.fractions[mix]


def by_role(view: View) -> dict[str, View]:
    """The view and any baseline's, under the names that a document gives them."""
    if view.against is None:
        return {"Run": view}
    # A scenario that is not stored has no version numbers for the datasets that it shares.
    stored = {dataset.digest: dataset for dataset in view.against.result.datasets}
    datasets = tuple(own if own.version else stored.get(own.digest, own) for own in view.result.datasets)
    return {
        "Scenario": replace(view, result=replace(view.result, datasets=datasets)),
        "Baseline": view.against,
    }


def notices_with_roles(view: View, raised: Iterable[str] = ()) -> dict[str, str]:
    """Each notice that applies, and its run. Those `raised` by the export itself belong to neither."""
    stored = owners(
        {
            role: notices_that_apply(own.result.notices, own, [view.result])
            for role, own in by_role(view).items()
        }
    )
    with collect_notices() as seasonal:
        note_even_months(source for side in view.sides for source in _seasonal_sources(side))
    return stored | {notice: "" for notice in (*seasonal, *raised) if notice not in stored}


def _seasonal_sources(view: View) -> list[Source]:
    """Those whose figures depend on their months: all in a season, or else those under a seasonal measure."""
    calculation, measures = view.calculation, view.calculation.measures_in_view(view.chosen)
    seasonal = [measure for measure in measures if share_of_year(measure, calculation.reporting_year) < 1]
    return [
        source
        for source in calculation.sources
        if len(view.months) < 12 or any(measure.reaches_source(source.name) for measure in seasonal)
    ]


def owners(items_by_role: Mapping[str, Iterable[Item]]) -> dict[Item, str]:
    """Each distinct item, and the role of the run that has it. That is blank if there is only one run."""
    roles: dict[Item, list[str]] = {}
    for role, items in items_by_role.items():
        for item in dict.fromkeys(items):
            roles.setdefault(item, []).append(role)
    if len(items_by_role) == 1:
        return dict.fromkeys(roles, "")
    return {item: own[0] if len(own) == 1 else "Both runs" for item, own in roles.items()}
