"""Which estimates are the same quantity, and so take the same quantile in each trial.

Within a run, a factor is known by its content, an input by its name, and a measure's amount by its range.
Between runs, whatever plays the same part in the same place is the same quantity too.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, product
from typing import TypeAlias

from inventory import units
from inventory.engine.activity.evaluation import draw_names
from inventory.engine.factors.sampling import factor_name, moisture_name
from inventory.engine.measures.stages import amount_name
from inventory.engine.measures.targets import pieces_of_measures
from inventory.errors import InputError
from inventory.model.estimates import Estimate
from inventory.model.runs import DEFAULT, Calculation

Drawn: TypeAlias = tuple[str, Estimate]  # the name and the estimate that a draw is asked for
_Use: TypeAlias = tuple[
    Drawn, str, list[Hashable]
]  # with its identity in its run, and the parts that it plays


def identify_quantities(calculations: Sequence[Calculation]) -> dict[Drawn, str]:
    """The quantity of each uncertain estimate in runs that are compared or added up."""
    identities: dict[Drawn, str] = {}
    sides = []
    for calculation in calculations:
        players: dict[Hashable, set[str]] = defaultdict(set)
        for drawn, identity, parts in (*_inputs(calculation), *_amounts(calculation), *_factors(calculation)):
            identities[drawn] = identity
            for part in parts:
                players[part].add(identity)
        sides.append(players)

    same_as: dict[str, str] = {}

    def root(identity: str) -> str:
        while identity in same_as:
            identity = same_as[identity]
        return identity

    for one, other in combinations(sides, 2):
        for part, ours in one.items():
            if (theirs := other.get(part, ours)) != ours:
                # What both runs have is paired already, unless the other run adds to it.
                for pair in product(ours - theirs or ours, theirs - ours or theirs):
                    first, second = sorted(map(root, pair))
                    if first != second:
                        same_as[second] = first
    return {drawn: root(identity) for drawn, identity in identities.items()}


def _inputs(calculation: Calculation) -> Iterator[_Use]:
    codes = calculation.geography.codes[calculation.regions].tolist()
    for item in calculation.inputs.values():
        if not any(estimate.is_uncertain for estimate in item.estimates.values()):
            continue
        places: dict[int, list[Hashable]] = defaultdict(list)
        origins = item.regional.origins.tolist() if item.regional else [DEFAULT] * len(codes)
        for origin, code in zip(origins, codes, strict=True):
            places[origin].append(("input", item.name, code))
        for origin, name in draw_names(item, calculation.geography).items():
            if item.estimates[origin].is_uncertain:
                yield (name, item.estimates[origin]), name, places[origin]


def _amounts(calculation: Calculation) -> Iterator[_Use]:
    codes = calculation.geography.codes[calculation.pieces.of(calculation.regions)]
    for measure, regions in zip(calculation.measures, pieces_of_measures(calculation), strict=True):
        for key, estimate in measure.amounts.items():
            if estimate.is_uncertain:
                name = amount_name(measure, key)
                yield (name, estimate), name, [(measure.kind, key, code) for code in codes[regions]]


def _factors(calculation: Calculation) -> Iterator[_Use]:
    for source in calculation.sources:
        if (water := source.moisture) and water.is_uncertain:
            yield (moisture_name(water), water), moisture_name(water), [("moisture", source.name)]
        for factor in source.factors:
            if factor.sd and factor.value:
                scale, unit = _in_kg_per_kg(factor.unit)
                measured = f"{factor.pollutant}, {factor.factor_material}, {factor.phase}: "
                measured += f"{factor.value * scale:.6g} {unit}"
                drawn = factor_name(source, factor), Estimate(factor.value, sd=factor.sd)
                yield drawn, f"{measured}, sd {factor.sd * scale:.6g}", [measured]


def _in_kg_per_kg(unit: str) -> tuple[float, str]:
    """Convert a factor, so that it is recognised whether it is printed in g/kg or in lb/ton.

    A unit such as `% of PM2.5` is left as it is."""
    try:
        return units.factor_scale(unit), "kg/kg"
    except InputError:
        return 1.0, unit
