"""From a recipe and its datasets to a result."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from inventory import units
from inventory.engine.activity.double_counting import is_regional_total, note_repeated_sources
from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import NAME, parse_formula
from inventory.engine.activity.inputs import InputResolver
from inventory.engine.activity.projection import has_year, year_to_read
from inventory.engine.emissions import compute_emissions
from inventory.engine.factors.mixes import weighted_by_mass
from inventory.engine.factors.sources import build_source
from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import burn, burned_masses, collected_masses
from inventory.engine.measures.entries import build_measures, target_of
from inventory.engine.measures.targets import check_targets, find_patterns
from inventory.engine.narrowing import leaves_of, narrowed
from inventory.errors import InputError, listing, located, unknown
from inventory.model.activity import Activity
from inventory.model.arrays import Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.factors import Composition, Factor, FactorTable
from inventory.model.measures import Measure
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.recipes import InputSpec, MeasureSpec, Recipe
from inventory.model.regions import Geography
from inventory.model.runs import BurnedMass, Calculation, Result, Source
from inventory.notices import collect_notices, notify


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


def calculate(recipe: Recipe, datasets: Datasets, year: int, regions: Sequence[str] = ()) -> Result:
    """`regions` narrows the run to a part of the recipe's own, which keeps the numbers of the whole run."""
    geography = datasets.geography.content
    with located("unit"):
        units.kilograms_in(recipe.unit)
    with located("regions"):
        is_one_place = leaves_of(recipe.regions, geography).sum() == 1
        if regions:
            recipe = Recipe.model_validate(narrowed(recipe.given(), geography, regions))
    calculation, resolver = _resolve(recipe, datasets, year)
    masses = burned_masses(calculation)
    if len(calculation.regions) > 1 or (regions and not is_one_place):
        for source in calculation.sources:
            _refuse_copied_total(source, resolver)
    calculation = replace(calculation, sources=tuple(map(weighted_by_mass, calculation.sources, masses)))
    patterns = find_patterns(calculation)
    optional = [entry for entry, spec in enumerate(recipe.measures, 1) if spec.optional]
    check_targets(calculation, patterns, masses, optional)
    result = Result(calculation, burn(calculation, patterns=patterns, masses=masses))
    if not result.worked_out.any():
        raise InputError(_nothing_to_calculate(calculation))
    if not calculation.pollutant_codes:
        raise InputError("no pollutant was detected in what these sources burn")
    note_repeated_sources(calculation.sources, masses)
    _note_coverage(calculation, result.burning)
    return result


def with_more_measures(result: Result, specs: Sequence[MeasureSpec], first_entry: int) -> Result:
    """The result with more bans and collections, numbered from `first_entry`. No input is read again.

    The notices that it gives are those of the new measures.
    """
    calculation = result.calculation
    added: list[Measure] = []
    for entry, spec in enumerate(specs, first_entry):
        with located(f"measure {entry} ({spec.kind})"):
            if spec.kind == "switch" or spec.from_ or spec.allocate_over is not None:
                raise InputError("it needs the recipe's data, so the recipe must be run again")
            added += build_measures(
                entry, spec, None, calculation.geography, calculation.scope, calculation.year
            )
    masses = [burned.mass_kg for burned in result.burning]
    optional = [entry for entry, spec in enumerate(specs, first_entry) if spec.optional]
    only_added = replace(calculation, measures=tuple(added))
    check_targets(only_added, find_patterns(only_added), masses, optional)
    calculation = replace(calculation, measures=(*calculation.measures, *added))
    return replace(result, calculation=calculation, burning=burn(calculation, masses=masses))


def _resolve(recipe: Recipe, datasets: Datasets, year: int) -> tuple[Calculation, InputResolver]:
    """The recipe's inputs, measures and sources, with every name and unit checked."""
    geography = datasets.geography.content
    resolver = _resolve_inputs(recipe, datasets, year)
    leaves = _without_uncovered(recipe, resolver)
    regions = np.flatnonzero(leaves)
    measures: list[Measure] = []
    for entry, spec in enumerate(recipe.measures, 1):
        with located(f"measure {entry} ({spec.kind})"):
            measures += _measures(entry, recipe, datasets, geography.with_ancestors(leaves), year)
    sources = tuple(_source(name, recipe, datasets, regions, measures, year) for name in recipe.sources)
    codes = dict.fromkeys(factor.pollutant for source in sources for factor in source.factors)
    catalogue = datasets.catalogue
    calculation = Calculation(
        title=recipe.title or "",
        year=year,
        unit=recipe.unit,
        geography=geography,
        regions=regions,
        inputs=resolver.for_regions(regions),
        sources=sources,
        measures=tuple(measures),
        pollutants={code: catalogue.by_code.get(code) or catalogue.identify(code) for code in codes},
    )
    return calculation, resolver


def _resolve_inputs(recipe: Recipe, datasets: Datasets, year: int) -> InputResolver:
    geography = datasets.geography.content
    order = input_order(recipe)
    formulas = [source.burned or "" for source in recipe.sources.values()]
    needed = _with_needs([name for text in formulas for name in parse_formula(text).names], recipe)
    formulas += filter(None, (recipe.inputs[name].formula for name in order))
    rescaled = {name for parsed in map(parse_formula, formulas) if parsed.rescales for name in parsed.names}
    resolver = InputResolver(geography, leaves_of(recipe.regions, geography), year, rescaled)
    for name in order:
        spec, table = recipe.inputs[name], datasets.inputs.get(name)
        # An input that is only kept, for maps and checks, never stops a run for want of the year.
        if name not in needed and (
            (table and not has_year(table.content, year_to_read(table.content, spec, spec, year)))
            or any(other not in resolver.inputs for other in _needs(spec))
        ):
            notify(
                f"`{name}` has no data for {year}, so this run does not keep it for maps and checks. To "
                "keep it, give it a `growth`.",
                caveat=True,
            )
            continue
        with located(f"inputs.{name}"):
            resolver.add(name, spec, table, datasets.overrides.get(name))
    return resolver


def _measures(entry: int, recipe: Recipe, datasets: Datasets, scope: Mask, year: int) -> list[Measure]:
    """An entry's measures. A mass collected in more regions than the run's is cut to the run's part."""
    geography = datasets.geography.content
    spec, table = recipe.measures[entry - 1], datasets.measures.get(entry)
    if spec.allocate_over is None:
        return build_measures(entry, spec, table, geography, scope, year)
    wide = geography.with_ancestors(leaves_of(spec.allocate_over, geography))
    if (scope & ~wide).any():
        raise InputError("`allocate_over` must hold all the regions of the run")
    measures = build_measures(entry, spec, table, geography, wide, year)

    reaches_beyond = geography.with_ancestors(wide & ~scope)
    kept, shares_inside = [], None
    for measure in measures:
        named = [geography.position[code] for code in measure.regions]
        if named and not scope[named].any():
            continue
        amounts = dict(measure.amounts)
        if "mass" in amounts and reaches_beyond[named or ...].any():
            shares_inside = shares_inside or _shares_collected_in(scope, entry, recipe, datasets, year)
            amounts["mass"] = amounts["mass"].times(share := shares_inside.get(target_of(measure), 0.0))
            notify(
                f"The mass of {measure.label} is shared with regions outside the run, by their burning. "
                f"{share:.1%} of it falls here.",
                caveat=True,
            )
        regions = tuple(geography.codes[region] for region in named if scope[region])
        kept.append(replace(measure, amounts=amounts, regions=regions))
    return kept


def _shares_collected_in(
    scope: Mask, entry: int, recipe: Recipe, datasets: Datasets, year: int
) -> dict[Hashable, float]:
    """The part of each of an entry's collected masses that comes from `scope`, by the measure's target."""
    entries = [spec.model_copy(update={"allocate_over": None}) for spec in recipe.measures]
    regions = recipe.measures[entry - 1].allocate_over or None
    with collect_notices(), located("its `mass` is shared with regions outside the run"):
        whole, _ = _resolve(
            recipe.model_copy(update={"regions": regions, "measures": entries}), datasets, year
        )
        collected = [
            part
            for part in collected_masses(whole)
            if part.measure.entry == entry and "mass" in part.measure.amounts
        ]
    shares: dict[Hashable, float] = defaultdict(float)
    for part in collected:
        if inside := part.kg[scope[whole.regions[part.regions]]].sum():
            shares[target_of(part.measure)] += float(inside / part.measure.amounts["mass"].value)
    return shares


def input_order(recipe: Recipe) -> list[str]:
    """The inputs that the sources use or the recipe keeps, each after those that it needs."""
    if not recipe.sources:
        raise InputError("the recipe has no sources; add a [sources.NAME] table with `burned` and `factors`")
    for name, spec in recipe.inputs.items():
        with located(f"inputs.{name}"):
            if not re.fullmatch(NAME, name):
                raise InputError("a name holds only letters, digits and _, and does not start with a digit")
            _check_names(_needs(spec), recipe)
    wanted = [name for name, spec in recipe.inputs.items() if spec.keep]
    for name, source in recipe.sources.items():
        if not source.burned:
            raise InputError(f"sources.{name}: give `burned`, the formula for the mass burned")
        with located(f"sources.{name}.burned"):
            wanted += _check_names(parse_formula(source.burned).names, recipe)
    try:
        return list(TopologicalSorter(_with_needs(wanted, recipe)).static_order())
    except CycleError as error:
        raise InputError(
            f"inputs: these depend on each other in a cycle: {' → '.join(error.args[1])}"
        ) from None


def _needs(spec: InputSpec) -> tuple[str, ...]:
    return parse_formula(spec.formula or spec.allocate_by or "1").names


def _with_needs(names: Sequence[str], recipe: Recipe) -> dict[str, tuple[str, ...]]:
    """These inputs and all that they rest on, each with the inputs that it names."""
    found: dict[str, tuple[str, ...]] = {}
    waiting = list(names)
    for name in waiting:
        if name not in found:
            found[name] = _needs(recipe.inputs[name])
            waiting += found[name]
    return found


def _check_names(names: Sequence[str], recipe: Recipe) -> Sequence[str]:
    for name in names:
        if name not in recipe.inputs:
            raise InputError(unknown("input", name, recipe.inputs))
    return names


def _without_uncovered(recipe: Recipe, resolver: InputResolver) -> Mask:
    """Drop the optional regions, such as territories, that no source has data for."""
    geography, leaves = resolver.geography, resolver.scope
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
        notify(
            f"Not covered, as the inputs have no values there: {geography.summarise(uncovered)}.", caveat=True
        )
    for name, own in zip(recipe.sources, lacking, strict=True):
        if (own & ~uncovered).any():
            notify(
                f"Source `{name}` does not cover {geography.summarise(own & ~uncovered)}.",
                regions=geography.codes[own & ~uncovered],
                sources=[name],
            )
    return np.asarray(leaves & ~uncovered)


def _source(
    name: str, recipe: Recipe, datasets: Datasets, regions: Indices, measures: Sequence[Measure], year: int
) -> Source:
    with located(f"sources.{name}"):
        return build_source(
            name,
            recipe.sources[name],
            datasets.factors[name],
            datasets.compositions.get(name),
            geography=datasets.geography.content,
            regions=regions,
            year=year,
            switch_targets=sorted({m.to for m in measures if m.kind == "switch" and m.reaches_source(name)}),
            estimates=datasets.estimates,
            catalogue=datasets.catalogue,
        )


def _refuse_copied_total(source: Source, resolver: InputResolver) -> None:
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
            'Confirm that with kind = "total" on the count, or share the amount out with `allocate_by`.',
            sources=[source.name],
        )
        return
    raise InputError(
        f"sources.{source.name}.burned: `{source.formula}` would give each region the whole "
        f'of {totals}; share it out with allocate_by = "<input>", give it `by_region`, or set '
        'kind = "rate" if each region does have that much'
    )


def _nothing_to_calculate(calculation: Calculation) -> str:
    lacking = [
        f"`{name}`"
        for name, item in calculation.inputs.items()
        if item.regional and np.isnan(item.regional.values).any()
    ]
    return (
        f"every region is skipped, as {listing(lacking)} has no value for "
        f"{calculation.summarise(calculation.select_regions(()))}; give it one with `by_region` or `override`"
    )


def _note_coverage(calculation: Calculation, burning: Sequence[BurnedMass]) -> None:
    grouping = Grouping(calculation, (), calculation.select_regions(()))
    codes = calculation.pollutant_codes
    if (coverage := compute_emissions(grouping, burning, codes).coverage) is not None:
        partial = {code: share for code, share in zip(codes, coverage.ravel(), strict=True) if share < 1}
        shares = (
            f"{calculation.catalogue.label(code)} {min(share, 0.999):.1%}" for code, share in partial.items()
        )
        notify(
            "Some pollutants have factors for only part of the mass burned, so their totals are too low. "
            f"The share covered is {listing(shares, 8)}.",
            pollutants=partial,
        )
