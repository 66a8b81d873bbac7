"""From a recipe and its datasets to a result."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

import numpy as np

from inventory import units
from inventory.engine.activity.double_counting import is_regional_total
from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import NAME, parse_formula
from inventory.engine.activity.inputs import InputResolver
from inventory.engine.emissions import compute_emissions
from inventory.engine.factors.sources import build_source
from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import burn, burned_masses
from inventory.engine.measures.entries import build_measures
from inventory.engine.measures.targets import check_reach
from inventory.errors import InputError, listing, located, unknown
from inventory.model.activity import Activity
from inventory.model.arrays import Mask
from inventory.model.datasets import Dataset
from inventory.model.factors import Composition, Factor, FactorTable
from inventory.model.measures import Measure
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.recipes import InputSpec, Recipe
from inventory.model.regions import Geography
from inventory.model.runs import BurnedMass, Calculation, Result, Source
from inventory.notices import notify


@dataclass(frozen=True, eq=False)
class Datasets:
    """What a recipe's references lead to, by the input, source or measure entry that has them."""

    geography: Dataset[Geography]
    catalogue: PollutantCatalogue
    inputs: Mapping[str, Dataset[Activity]] = field(default_factory=dict)
    overrides: Mapping[str, Dataset[Activity]] = field(default_factory=dict)
    factors: Mapping[str, Sequence[Dataset[FactorTable]]] = field(default_factory=dict)
    compositions: Mapping[str, Dataset[Composition]] = field(default_factory=dict)
    measures: Mapping[int, Dataset[Activity]] = field(default_factory=dict)
    estimates: Sequence[Factor] = ()  # factors that a source may opt in to


def calculate(recipe: Recipe, datasets: Datasets, year: int) -> Result:
    geography = datasets.geography.content
    with located("unit"):
        units.kilograms_in(recipe.unit)
    with located("regions"):
        named = [index for name in recipe.regions or () for index in geography.find(name)]
    leaves = geography.is_leaf & (geography.with_descendants(named) if named else True)

    resolver = InputResolver(geography, leaves, year)
    for name in input_order(recipe):
        with located(f"inputs.{name}"):
            resolver.add(name, recipe.inputs[name], datasets.inputs.get(name))
    leaves = _without_uncovered(recipe, resolver, leaves)
    regions = np.flatnonzero(leaves)

    measures: list[Measure] = []
    for entry, spec in enumerate(recipe.measures, 1):
        with located(f"measure {entry} ({spec.kind})"):
            table = datasets.measures.get(entry)
            measures += build_measures(entry, spec, table, geography, geography.with_ancestors(leaves), year)
    sources = tuple(_source(name, recipe, datasets, measures, year) for name in recipe.sources)
    codes = dict.fromkeys(factor.pollutant for source in sources for factor in source.factors)
    calculation = Calculation(
        title=recipe.title or "",
        year=year,
        unit=recipe.unit,
        geography=geography,
        regions=regions,
        inputs=resolver.for_regions(regions),
        sources=sources,
        measures=tuple(measures),
        pollutants={
            code: datasets.catalogue.by_code.get(code) or datasets.catalogue.identify(code) for code in codes
        },
    )
    masses = burned_masses(calculation)
    for source in sources if len(regions) > 1 else ():
        _refuse_copied_total(source, resolver, len(regions))
    check_reach(calculation, masses, [n for n, spec in enumerate(recipe.measures, 1) if spec.optional])
    result = Result(calculation, burn(calculation))
    if not result.worked_out.any():
        raise InputError("every region is skipped, as none has a value for all inputs")
    if not calculation.pollutant_codes:
        raise InputError("no pollutant was detected in what these sources burn")
    _note_coverage(calculation, result.burning)
    return result


def input_order(recipe: Recipe) -> list[str]:
    """The inputs that the sources use or the recipe keeps, each after those that it needs."""
    if not recipe.sources:
        raise InputError("the recipe has no sources; add a [sources.NAME] table with `burned` and `factors`")
    needs = {}
    for name, spec in recipe.inputs.items():
        with located(f"inputs.{name}"):
            if not re.fullmatch(NAME, name):
                raise InputError("a name holds only letters, digits and _, and does not start with a digit")
            needs[name] = _names_in(spec.formula or spec.allocate_by or "1", recipe.inputs)
    waiting = [name for name, spec in recipe.inputs.items() if spec.keep]
    for name, source in recipe.sources.items():
        if not source.burned:
            raise InputError(f"sources.{name}: give `burned`, the formula for the mass burned")
        with located(f"sources.{name}.burned"):
            waiting += _names_in(source.burned, recipe.inputs)
    used: dict[str, tuple[str, ...]] = {}
    for name in waiting:
        if name not in used:
            used[name] = needs[name]
            waiting += needs[name]
    try:
        return list(TopologicalSorter(used).static_order())
    except CycleError as error:
        raise InputError(
            f"inputs: these depend on each other in a cycle: {' → '.join(error.args[1])}"
        ) from None


def _names_in(formula: str, inputs: Mapping[str, InputSpec]) -> tuple[str, ...]:
    names = parse_formula(formula).names
    for name in names:
        if name not in inputs:
            raise InputError(unknown("input", name, inputs))
    return names


def _without_uncovered(recipe: Recipe, resolver: InputResolver, leaves: Mask) -> Mask:
    """Drop the optional regions, such as territories, that no source has data for."""
    geography = resolver.geography
    optional = leaves & geography.with_descendants(np.flatnonzero(geography.optional))
    lacking = []
    for source in recipe.sources.values():
        names = needed_inputs(resolver.inputs, parse_formula(source.burned or "").names)
        regional = [values for name in names if (values := resolver.inputs[name].regional)]
        lacking.append(optional & np.any([np.isnan(values.values) for values in regional], axis=0))
    uncovered = np.all(lacking, axis=0)
    if not (leaves & ~uncovered).any():
        raise InputError(f"the inputs have no values for {geography.summarise(uncovered)}")
    if uncovered.any():
        notify(f"Not covered, as the inputs have no values there: {geography.summarise(uncovered)}.")
    for name, own in zip(recipe.sources, lacking, strict=True):
        if (own & ~uncovered).any():
            notify(f"Source `{name}` does not cover {geography.summarise(own & ~uncovered)}.")
    return np.asarray(leaves & ~uncovered)


def _source(name: str, recipe: Recipe, datasets: Datasets, measures: Sequence[Measure], year: int) -> Source:
    with located(f"sources.{name}"):
        return build_source(
            name,
            recipe.sources[name],
            datasets.factors[name][0],
            datasets.compositions.get(name),
            year=year,
            switch_targets=sorted({m.to for m in measures if m.kind == "switch" and m.reaches_source(name)}),
            estimates=datasets.estimates,
            catalogue=datasets.catalogue,
        )


def _refuse_copied_total(source: Source, resolver: InputResolver, count: int) -> None:
    def passes(*guesses: str) -> bool:
        return is_regional_total(source.formula, resolver.inputs, resolver.regional_totals.union(guesses))

    if passes() or any(map(passes, resolver.splits)):
        return
    used = needed_inputs(resolver.inputs, parse_formula(source.formula).names)
    totals = listing(f"`{name}`" for name in used if name in resolver.constant_totals) or "its result"
    counts = [name for name in used if name in resolver.possible_counts]
    if guessed := [name for name in counts if passes(name)] or (counts if passes(*counts) else []):
        notify(
            f"Source `{source.name}` takes {listing(guessed)} as a count, and {totals} as the amount "
            "for each one counted. "
            'Confirm that with kind = "total" on the count, or share the amount out with `allocate_by`.'
        )
        return
    raise InputError(
        f"sources.{source.name}.burned: `{source.formula}` would give each of {count:,} regions the whole "
        f'of {totals}; share it out with allocate_by = "<input>", give it `by_region`, or set '
        'kind = "rate" if each region does have that much'
    )


def _note_coverage(calculation: Calculation, burning: Sequence[BurnedMass]) -> None:
    grouping = Grouping(calculation, (), calculation.select_regions(()))
    codes = calculation.pollutant_codes
    if (coverage := compute_emissions(grouping, burning, codes).coverage) is not None:
        shares = zip(codes, coverage.ravel(), strict=True)
        partial = [
            f"{calculation.catalogue.label(code)} {min(share, 0.999):.1%}"
            for code, share in shares
            if share < 1
        ]
        notify(
            "Some pollutants have factors for only part of the mass burned, so their totals are too low. "
            f"The share covered is {listing(partial, 8)}."
        )
