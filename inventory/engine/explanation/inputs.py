"""An input as a step: its value in the region, and where that came from."""

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.explanation.steps import Step, cited
from inventory.model.arrays import Mask
from inventory.model.runs import DEFAULT, Calculation, Input


def input_step(calculation: Calculation, here: Mask, item: Input) -> Step:
    quantity = Evaluation(calculation.inputs, calculation.geography).formula(item.name)
    unit = item.unit or units.describe(quantity)
    if not item.unit and quantity.dimensionless:
        unit = "1"
    elif not item.unit:
        quantity = units.without_percent(quantity)
        unit = units.describe(quantity)
    every = np.ravel(units.magnitude_in(quantity, unit))
    values = every[here] if len(every) == len(here) else every
    how = item.formula or _provenance(calculation, here, item)
    value: float | None = float(values[0])
    if len(values) > 1 and units.is_extensive(unit):
        how, value = f"{how}, summed over the regions", float(np.nansum(values))
    elif (values != values[0]).any():
        how, value = f"{how}; differs by region" if len(values) > 1 else "no value here", None
    return Step("Inputs", item.name, how, value, unit, cited(item.citation, item.inferred))


def _provenance(calculation: Calculation, here: Mask, item: Input) -> str:
    if item.regional is not None and item.table and item.estimates:
        written = np.isin(item.regional.origins[here], list(item.estimates))
        if written.any() and not written.all():
            return f"{item.table}, and the recipe"
    origin = DEFAULT if item.regional is None else int(item.regional.origins[here][0])
    given = item.estimates.get(origin)
    words = [item.table if item.table and given is None else "given in the recipe"]
    if item.regional is not None and here.sum() == 1:
        if origin not in (DEFAULT, calculation.regions[here][0]) or (given and origin != DEFAULT):
            words.append(f"for {calculation.geography.label(origin)}")
        if (weight := item.regional.weights[here][0]) != 1:
            words.append(f"of which {100 * weight:.4g} % falls here by {item.allocate_by}")
        if origin == DEFAULT and given is None:
            words = ["no value here, so taken as zero"]
    return ", ".join(words) + (f" ({given.spread})" if given and given.is_uncertain else "")
