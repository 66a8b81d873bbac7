"""An input as a step: its value in the region, and where that came from."""

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.explanation.steps import Step, cited
from inventory.errors import counted, listing
from inventory.model.arrays import Mask
from inventory.model.runs import DEFAULT, Calculation, Input

_RECIPE = "given in the recipe"


def input_step(calculation: Calculation, evaluation: Evaluation, here: Mask, item: Input) -> Step:
    every, unit = evaluation.shown(item.name)
    values = every[here] if len(every) == len(here) else every
    origins = np.unique(item.regional.origins[here]).tolist() if item.regional else [DEFAULT]
    how = _provenance(calculation, here, item, origins)
    value: float | None = float(values[0])
    if len(values) > 1 and units.is_extensive(unit):
        how, value = f"{how}, summed over the regions", float(np.nansum(values))
    elif (values != values[0]).any():
        how, value = f"{how}; differs by region" if len(values) > 1 else "no value here", None
    citations = [] if set(origins) <= set(item.overridden) else [cited(item.citation, item.inferred)]
    citations += dict.fromkeys(own.citation for own in item.overrides if {*own.origins} & {*origins})
    return Step("Inputs", item.name, how, value, unit, "; ".join(filter(None, citations)))


def given_in(item: Input, origin: int) -> str:
    """Where the value for this origin stands: in the override, the input's own table, or the recipe."""
    if origin in item.overridden:
        return item.overridden[origin].table
    if item.formula:
        return item.formula
    is_written = origin in item.estimates and origin not in item.ranged_rows
    return _RECIPE if is_written or not item.table else item.table_in_words


def _provenance(calculation: Calculation, here: Mask, item: Input, origins: list[int]) -> str:
    origin = origins[0]
    words = [", and ".join(dict.fromkeys(given_in(item, each) for each in origins))]
    given = item.estimates.get(origin) if len(origins) == 1 else None
    if item.regional is not None and item.regional.log_rows is not None:
        of_log = [each for each in origins if each != DEFAULT and given_in(item, each) == item.table]
        rows = dict(
            zip(item.regional.origins[here].tolist(), item.regional.log_rows[here].tolist(), strict=True)
        )
        if origins == [DEFAULT] and not np.isnan(item.regional.values[here]).all():
            return f"no row in {item.dataset}, so zero"
        if of_log:
            words[0] += f", over {counted(sum(map(rows.__getitem__, of_log)), 'row')}"
    if item.regional is not None and here.sum() == 1:
        if origin == DEFAULT and given is None and not item.formula:
            return "no value here, so taken as zero"
        if origin not in (DEFAULT, calculation.regions[here][0]) or (
            origin != DEFAULT and words == [_RECIPE]
        ):
            words.append(f"for {calculation.geography.label(origin)}")
        weight = item.regional.weights[here][0]
        if weight != 1 and origin in item.overridden and units.is_extensive(item.unit):
            words.append(f"of which {100 * weight:.4g} % falls here by the values that it replaces")
        elif weight != 1 and item.allocate_by:
            words.append(f"of which {100 * weight:.4g} % falls here by {item.allocate_by}")
        elif given:
            given = given.times(float(weight))
        if origin in item.overridden:
            words.append("in place of the default")
    if years := item.base_years(origins):
        words.append(f"projected from {listing(years)} at {item.growth}")
    return ", ".join(words) + (f" ({given.spread})" if given and given.is_uncertain else "")
