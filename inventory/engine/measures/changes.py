"""Which measures of one run another run lacks. This is the one definition of "the same measure".

Two measures are the same in a region if they do the same there: the same kind, central amounts, sources,
materials, days and destination. Their numbers, citations and ranges play no part, and nor does the way in
which their regions or days are written.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from inventory.engine.measures.periods import days_in_force, misses_fire
from inventory.engine.measures.targets import pieces_of_measures
from inventory.model.arrays import Indices, Mask
from inventory.model.measures import Measure
from inventory.model.months import ReportingYear
from inventory.model.runs import Calculation, Source


def added_measures(calculation: Calculation, other: Calculation | None) -> Iterator[tuple[Measure, Indices]]:
    """Each measure that `other` lacks somewhere, with the positions of those pieces in `calculation`."""
    if other and (other.measures, other.reporting_year) == (calculation.measures, calculation.reporting_year):
        return
    sources = [s for each in (calculation, other) if each for s in (*each.sources, *each.hidden_sources)]
    held: dict[Hashable, Counter[int]] = defaultdict(Counter)
    if other:
        for measure, regions in _placed(other.measures, calculation):
            held[_terms(measure, regions, other.reporting_year, sources)].update(regions.tolist())
    for measure, regions in _placed(calculation.measures, calculation):
        if held and (counts := held.get(_terms(measure, regions, calculation.reporting_year, sources))):
            is_new = np.array([counts[region] < 1 for region in regions.tolist()], bool)
            # A second ban like the first adds nothing, but a second collection or switch does.
            if measure.kind != "ban":
                counts.subtract(regions.tolist())
            regions = regions[is_new]
        if len(regions):
            yield measure, regions


def measures_differ(pair: Sequence[Calculation], selected: Sequence[Mask] = (), kind: str = "") -> bool:
    """Whether either run has a measure that the other lacks, within the `selected` regions of each."""
    return any(
        kind in ("", measure.kind) and (not selected or pair[side].pieces.of(selected[side])[regions].any())
        for side in (1, 0)
        for measure, regions in added_measures(pair[side], pair[1 - side])
    )


def _placed(measures: Sequence[Measure], calculation: Calculation) -> Iterator[tuple[Measure, Indices]]:
    """The measures, which may be another run's, on this run's regions and sources."""
    kept = []
    for measure in measures:
        known = tuple(
            code
            for code in measure.regions
            if code in calculation.geography.position or code in calculation.pieces.members
        )
        has_source = any(measure.reaches_source(source.name) for source in calculation.sources)
        if has_source and (known or not measure.regions):
            kept.append(measure if known == measure.regions else replace(measure, regions=known))
    return zip(kept, pieces_of_measures(replace(calculation, measures=tuple(kept))), strict=True)


def _terms(measure: Measure, regions: Indices, year: ReportingYear, sources: Sequence[Source]) -> Hashable:
    """What a measure does, among the sources of both runs."""
    reached = frozenset(
        (source.name, material)
        for source in sources
        if measure.reaches_source(source.name)
        and not (source.date and year.holds(source.date) and misses_fire(measure, source))
        for material in source.material_names
        if not measure.materials or material in measure.materials
    )
    # Rounded, since 7 % and 0.07 differ in their last bit.
    amounts = frozenset((key, f"{amount.value:.12g}") for key, amount in measure.amounts.items())
    destination = measure.site, measure.climate, measure.oxidised, measure.captured, measure.diesel_l_per_t
    shared_by = regions.tobytes() if "mass" in measure.amounts else None
    days = days_in_force(measure, year).tobytes()
    return measure.kind, amounts, reached, days, measure.to, destination, shared_by
