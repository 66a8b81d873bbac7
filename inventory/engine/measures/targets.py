"""What each measure reaches: its regions, and each source's materials and months."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inventory.errors import InputError, listing, located, unknown
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.measures import Measure
from inventory.model.runs import Calculation, Source
from inventory.notices import notify


@dataclass(frozen=True, eq=False)
class Patterns:
    """Regions that the same measures reach share a pattern, and are worked out once."""

    of_region: Indices
    of_measure: tuple[Indices, ...]  # the patterns that each measure reaches
    count: int


def find_patterns(calculation: Calculation) -> Patterns:
    reached = [np.flatnonzero(calculation.select_regions(m.regions)) for m in calculation.measures]
    pattern = np.zeros(len(calculation.regions), np.int64)
    unused = 1
    for regions in reached:
        before, split = np.unique(pattern[regions], return_inverse=True)
        pattern[regions] = unused + split
        unused += len(before)
    # Numbered by first region, so that the order of the measures leaves no trace.
    _, first, pattern = np.unique(pattern, return_index=True, return_inverse=True)
    pattern = np.argsort(np.argsort(first))[pattern]
    return Patterns(pattern, tuple(np.unique(pattern[regions]) for regions in reached), len(first))


def reached_cells(measure: Measure, source: Source) -> Mask:
    """[material, month]. A switch leaves alone its own target, and what does not burn."""
    materials = [
        measure.reaches_source(source.name)
        and _among(material.name, measure.materials)
        and not (measure.kind == "switch" and (material.name == measure.to or not material.combustible))
        for material in source.materials
    ]
    return np.outer(materials, [_among(month, measure.months) for month in range(1, 13)])


def _among(item: object, chosen: Sequence[object]) -> bool:
    return not chosen or item in chosen


def check_reach(calculation: Calculation, masses_kg: Sequence[Floats], optional: Sequence[int]) -> None:
    """Refuse an entry that changes nothing because nothing that it names is burned, unless it is optional."""
    sources = calculation.sources
    idle: dict[int, list[Measure]] = {}
    active = set(optional)
    for measure in calculation.measures:
        with located(measure.label):
            _check_names(measure, calculation)
        where = calculation.select_regions(measure.regions)
        burns = False
        if "mass" in measure.amounts:
            _note_regions_beyond(measure, calculation)
        for source, mass in zip(sources, masses_kg, strict=True):
            usual = np.outer([material.fraction for material in source.materials], source.monthly)
            if (usual * reached_cells(measure, source)).any() and (mass[where] > 0).any():
                burns = True
                _note_factors(measure, calculation, source)
        if burns:
            active.add(measure.entry)
        else:
            idle.setdefault(measure.entry, []).append(measure)
    for entry, measures in idle.items():
        places = listing(code for measure in measures for code in measure.regions) or "the run"
        if entry not in active:
            raise InputError(
                f"{measures[0].label} reaches nothing: none of what it names is burned in {places}"
            )
        notify(f"Nothing that {measures[0].label} names is burned in {places}, so it has no effect there.")


def _check_names(measure: Measure, calculation: Calculation) -> None:
    sources = {source.name: source for source in calculation.sources}
    if measure.citation in sources and not measure.sources and len(sources) > 1:
        raise InputError(
            f"`source` is a citation; to reach only `{measure.citation}`, name the key `sources`"
        )
    for name in measure.sources:
        if name not in sources:
            raise InputError(unknown("source", name, sources))
    held = [m for name in measure.sources or sources for m in sources[name].material_names]
    for name in measure.materials:
        if name not in held:
            raise InputError(unknown("material", name, held))


def _note_regions_beyond(measure: Measure, calculation: Calculation) -> None:
    geography = calculation.geography
    named = geography.with_descendants(geography.position[code] for code in measure.regions)
    beyond = named & ~calculation.scope & ~geography.with_descendants(np.flatnonzero(geography.optional))
    if beyond.any():
        notify(
            f"The run has only a part of the regions of {measure.label}, and its whole mass comes "
            "from that part."
        )


def _note_factors(measure: Measure, calculation: Calculation, source: Source) -> None:
    if measure.materials and any(f.material != f.factor_material for f in source.factors):
        notify(
            f"The factors of source `{source.name}` are for the whole mix, so {measure.label} counts "
            "only the mass "
            f"removed. It cannot show that {listing(measure.materials)} may burn dirtier or cleaner "
            "than the rest."
        )
    if measure.kind == "switch":
        has = {
            factor.pollutant
            for factor in source.factors
            if factor.material == measure.to and factor.value is not None
        }
        if lost := [
            calculation.catalogue.label(code)
            for code in calculation.pollutant_codes
            if code in source.pollutants - has
        ]:
            notify(
                f"`{measure.to}` has no factor for {listing(lost, 6)}. For these, the effect of "
                f"{measure.label} is unknown, and the run's totals leave out the switched fuel."
            )
