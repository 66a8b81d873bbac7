"""The people whom a scenario's measures concern, where the run counts them."""

from dataclasses import dataclass

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.measures.changes import added_measures
from inventory.engine.measures.targets import reached_cells
from inventory.engine.results.view import View
from inventory.model.arrays import Floats
from inventory.model.runs import Calculation

# The inputs that count people. Any other input in persons could be a part of them, or a national total.
RESIDENTS = "population"
BURNERS = "burners"


@dataclass(frozen=True)
class People:
    """A count is None where the run does not have it."""

    regions: int  # how many of the smallest regions are under a measure
    residents: float | None  # all who live in those regions
    burners: float | None  # those who burn what a ban covers, and so would have to stop while it applies
    are_parts: bool = False  # an area takes only a part of some of those regions


def people_affected(view: View) -> People:
    """Count the people in view who are under the measures that the run has and its baseline lacks."""
    result, baseline = view.result, view.against.result if view.against else None
    calculation, pieces, selected = view.calculation, view.calculation.pieces, view.chosen_pieces
    covered = np.zeros(len(selected), bool)
    banned_share = np.zeros(len(selected))
    burners = people_in(calculation, BURNERS)
    bans_burners = False
    for measure, positions in added_measures(calculation, baseline.calculation if baseline else None):
        where = positions[selected[positions]]
        for source, burned in zip(calculation.sources, result.burning, strict=True):
            if not reached_cells(measure, source).any():
                continue
            covered[where] = True
            if measure.kind == "ban" and BURNERS in needed_inputs(
                calculation.inputs, parse_formula(source.formula).names
            ):
                bans_burners = True
                # Compliance plays no part: it is the share of those who must stop that do.
                share = measure.amounts["coverage"].value * ~np.isnan(burned.mass_kg[pieces.region[where], 0])
                banned_share[where] = np.maximum(banned_share[where], share)
    return People(
        int(np.count_nonzero(pieces.shares_of(covered))),
        _weighted_sum(people_in(calculation, RESIDENTS), pieces.shares_of(covered)),
        _weighted_sum(burners, pieces.shares_of(banned_share)) if bans_burners else None,
        bool((pieces.shares_of(covered) % 1).any()),
    )


def people_in(calculation: Calculation, name: str) -> Floats | None:
    """An input's people in each region, or None if it is not a count of people by region."""
    if name not in calculation.inputs:
        return None
    value = Evaluation(calculation.inputs, calculation.geography).formula(name)
    if not units.is_like(value, "person"):
        return None
    counts: Floats = units.magnitude_in(value, "person")[:, 0]
    return counts if len(counts) == len(calculation.regions) else None


def _weighted_sum(counts: Floats | None, weights: Floats) -> float | None:
    if counts is None:
        return None
    total = float((counts * weights)[weights > 0].sum())
    return None if np.isnan(total) else total
