"""Where the values behind a run came from, for the regions and sources that a workbook or report shows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.model.arrays import Floats, Mask
from inventory.model.runs import DEFAULT, Calculation, Input, Source

RECIPE = "the recipe"


@dataclass(frozen=True, eq=False)
class Provenance:
    """One place that an input's values came from: the recipe, its table, or a table that overrides those."""

    given_in: str  # RECIPE, or a table and its column
    citation: str
    where: Mask  # the chosen regions of the run that take their value from it
    origins: tuple[int, ...]  # the regions for which those values were given, or DEFAULT
    inferred: bool = False
    is_override: bool = False


def provenances(item: Input, chosen: Mask) -> list[Provenance]:
    """A default that none of the chosen regions uses is left out, and so is its citation."""
    if item.regional is None:
        return [Provenance(RECIPE, item.citation, chosen, (DEFAULT,), item.inferred)]
    origins = item.regional.origins

    def of(given_in: str, where: Mask, citation: str, *, is_override: bool = False) -> Provenance:
        used = tuple(np.unique(origins[where & chosen]).tolist())
        inferred = item.inferred and not is_override
        return Provenance(given_in, citation, where & chosen, used, inferred, is_override)

    is_local = np.isin(origins, item.overridden)
    is_written = np.isin(origins, list(item.estimates.keys() - item.ranged_rows)) | (not item.table)
    found = [
        of(item.table, ~is_local & ~is_written, item.citation),
        of(RECIPE, ~is_local & is_written, item.citation),
        of(item.override, is_local, item.override_citation, is_override=True),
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
