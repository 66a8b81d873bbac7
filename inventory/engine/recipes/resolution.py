"""Checks a recipe's names and units against its datasets, and gives the calculation that they describe."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from inventory.engine.accounts import Ledger
from inventory.engine.activity.allocation import leaves_of
from inventory.engine.activity.double_counting import Totals
from inventory.engine.activity.evaluation import logs_in, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.activity.inputs import InputResolver
from inventory.engine.activity.months import with_logs, with_table
from inventory.engine.activity.projection import year_to_read, years_around
from inventory.engine.factors.sources import build_source
from inventory.engine.mass_burned import burned_masses, collected_masses
from inventory.engine.measures.entries import build_measures, target_of
from inventory.engine.recipes.areas import split_regions
from inventory.engine.recipes.input_order import input_order, needs_of, with_needs
from inventory.engine.recipes.narrowing import labelled_as_in_whole_run
from inventory.engine.recipes.programmes import with_checked_amounts
from inventory.errors import InputError, listing, located
from inventory.model.accounts import Account
from inventory.model.activity import Activity
from inventory.model.areas import Pieces
from inventory.model.arrays import Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.factors import Composition, Factor, FactorTable
from inventory.model.measures import Measure
from inventory.model.months import ReportingYear, parse_year_start
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.recipes import Recipe
from inventory.model.regions import Geography
from inventory.model.runs import Calculation, Input, Source
from inventory.notices import Notice, collect_notices, concerning, notify, pass_on

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Datasets:
    """What a recipe's references lead to, by the input, source or measure entry that has them."""

    geography: Dataset[Geography]
    catalogue: PollutantCatalogue
    inputs: Mapping[str, Dataset[Activity]] = field(default_factory=dict)
    overrides: Mapping[str, Sequence[Dataset[Activity]]] = field(default_factory=dict)
    growths: Mapping[str, Dataset[Activity]] = field(default_factory=dict)
    factors: Mapping[str, Sequence[Dataset[FactorTable]]] = field(default_factory=dict)
    compositions: Mapping[str, Dataset[Composition]] = field(default_factory=dict)
    months: Mapping[str, Dataset[Activity]] = field(default_factory=dict)
    measures: Mapping[int, Dataset[Activity]] = field(default_factory=dict)
    areas: Dataset[Activity] | None = None
    estimates: Sequence[Factor] = ()  # factors that a source may opt in to


class _Latest(Generic[Value]):
    """Caches the last value and its notices. A baseline's scenarios mostly differ only in their measures."""

    def __init__(self) -> None:
        self._held: tuple[object, Value, list[Notice]] | None = None

    def get(self, key: object, make: Callable[[], Value]) -> Value:
        held = self._held  # read once, as another thread may replace it
        if held is None or held[0] != key:
            with collect_notices() as notices:
                held = self._held = key, make(), notices
        pass_on(*held[2])
        return held[1]


_latest_inputs: _Latest[tuple[Indices, dict[str, Input], Totals, list[Account]]] = _Latest()
_latest_sources: _Latest[list[tuple[Source, list[Account]]]] = _Latest()


def resolve(recipe: Recipe, datasets: Datasets, year: int) -> tuple[Calculation, Totals]:
    """The calculation, and which of its inputs are totals."""
    geography, catalogue = datasets.geography.content, datasets.catalogue
    key = _content_of(recipe, datasets), year
    period = ReportingYear(year, parse_year_start(recipe.year_starts))
    regions, inputs, totals, accounts = _latest_inputs.get(key, lambda: _inputs(recipe, datasets, year))
    scope = geography.with_ancestors(regions)
    areas = None
    if recipe.areas and datasets.areas:
        with located("areas"):
            areas, account = split_regions(recipe.areas, datasets.areas, geography, regions, year)
        accounts = [*accounts, account]
    measures: list[Measure] = []
    for entry, spec in enumerate(recipe.measures, 1):
        with located(place := f"measure {entry} ({spec.kind})"):
            table = labelled_as_in_whole_run(
                datasets.measures.get(entry), spec.allocate_over, geography, scope
            )
            ledger = Ledger(place, table, geography) if table else None
            measures += _measures(entry, recipe, datasets, ledger, scope, areas, period)
        accounts = [*accounts, ledger.account()] if ledger else accounts
    switches = [measure for measure in measures if measure.kind == "switch"]
    built = _latest_sources.get(
        (key, {(switch.sources, switch.to) for switch in switches}),
        lambda: [_source(name, recipe, datasets, regions, switches, period) for name in recipe.sources],
    )
    sources = tuple(source for source, _ in built)
    codes = dict.fromkeys(factor.pollutant for source in sources for factor in source.factors)
    calculation = Calculation(
        title=recipe.title or "",
        year=year,
        first_month=period.first_month,
        prepared_by=recipe.prepared_by or "",
        prepared_for=recipe.prepared_for or "",
        unit=recipe.unit,
        geography=geography,
        regions=regions,
        inputs=inputs,
        sources=sources,
        measures=tuple(measures),
        pollutants={code: catalogue.by_code.get(code) or catalogue.identify(code) for code in codes},
        accounts=(*accounts, *(account for _, own in built for account in own)),
        areas=areas,
    )
    return _following_logs(with_checked_amounts(calculation), recipe), totals


def _following_logs(calculation: Calculation, recipe: Recipe) -> Calculation:
    """A source with no months of its own takes those of the logs in its formula."""
    sources = list(calculation.sources)
    for at, source in enumerate(sources):
        if not (source.date or recipe.sources[source.name].monthly) and logs_in(
            calculation.inputs, source.formula
        ):
            burned_masses(replace(calculation, sources=(source,)))  # a fault of the whole year comes first
            with located(f"sources.{source.name}.burned"):
                sources[at] = replace(with_logs(calculation, source), follows_logs=True)
    return replace(calculation, sources=tuple(sources))


def _content_of(recipe: Recipe, datasets: Datasets) -> object:
    """All that the inputs and the sources depend on, other than the year and the switches."""
    tables: list[Dataset[Any]] = [datasets.geography, *datasets.inputs.values(), *datasets.growths.values()]
    tables += [one for stack in datasets.overrides.values() for one in stack]
    tables += datasets.months.values()
    tables += [*datasets.compositions.values(), *(one for sets in datasets.factors.values() for one in sets)]
    written = recipe.model_dump_json(exclude={"title", "notices", "measures", "areas"}, exclude_unset=True)
    return written, [table.digest for table in tables]


def _inputs(
    recipe: Recipe, datasets: Datasets, year: int
) -> tuple[Indices, dict[str, Input], Totals, list[Account]]:
    """The run's regions, its inputs there, which of those are totals, and the accounts of their tables."""
    geography = datasets.geography.content
    order = input_order(recipe)
    formulas = [source.burned or "" for source in recipe.sources.values()]
    formulas += (name for source in recipe.sources.values() for name in source.named_inputs.values())
    needed = with_needs([name for text in formulas for name in parse_formula(text).names], recipe)
    formulas += filter(None, (recipe.inputs[name].formula for name in order))
    rescaled = {name for parsed in map(parse_formula, formulas) if parsed.rescales for name in parsed.names}
    with located("regions"):
        resolver = InputResolver(geography, leaves_of(recipe.regions, geography), year, rescaled)
    for name in order:
        spec, table = recipe.inputs[name], datasets.inputs.get(name)
        # An input that is only kept, for maps and checks, never stops a run for want of the year.
        if name not in needed and (
            (table and not years_around(table.content, spec, year_to_read(table.content, spec, year)))
            or any(other not in resolver.inputs for other in needs_of(spec))
        ):
            notify(
                f"`{name}` has no data for {year}, so this run does not keep it for maps and checks. To "
                "keep it, give it a `growth`.",
                code="input-not-kept",
                caveat=True,
            )
            continue
        with located(f"inputs.{name}"):
            table, rates, *overrides = (
                labelled_as_in_whole_run(own, spec.allocate_over, geography, resolver.nearby)
                for own in (table, datasets.growths.get(name), *datasets.overrides.get(name, ()))
            )
            resolver.add(name, spec, table, list(filter(None, overrides)), rates)
    regions = np.flatnonzero(_without_uncovered(recipe, resolver))
    return (
        regions,
        resolver.for_regions(regions),
        resolver.totals,
        [own.account() for own in resolver.ledgers],
    )


def _without_uncovered(recipe: Recipe, resolver: InputResolver) -> Mask:
    """Drop the optional regions, such as territories, that no source has data for."""
    geography, leaves = resolver.geography, resolver.scope
    optional = leaves & geography.with_descendants(np.flatnonzero(geography.optional))
    lacking = []
    absent: dict[str, None] = {}
    for source in recipe.sources.values():
        names = needed_inputs(resolver.inputs, parse_formula(source.burned or "").names)
        gaps = {name: np.isnan(own.values) for name in names if (own := resolver.inputs[name].regional)}
        lacking.append(optional & np.any(list(gaps.values()), axis=0))
        absent |= {f"`{name}`": None for name, gap in gaps.items() if (gap & optional).any()}
    uncovered = np.all(lacking, axis=0)
    if not (leaves & ~uncovered).any():
        raise InputError(
            f"the inputs have no values for {geography.summarise(uncovered)}; give {listing(absent)} one "
            "there, with `by_region` or `override`"
        )
    if uncovered.any():
        notify(
            f"Not covered, as the inputs have no values there: {geography.summarise(uncovered)}.",
            code="regions-not-covered",
            caveat=True,
            regions=geography.codes[uncovered],
        )
    for name, own in zip(recipe.sources, lacking, strict=True):
        if (own & ~uncovered).any():
            notify(
                f"Source `{name}` does not cover {geography.summarise(own & ~uncovered)}.",
                code="source-not-covering",
                regions=geography.codes[own & ~uncovered],
                sources=[name],
            )
    return np.asarray(leaves & ~uncovered)


def _source(
    name: str,
    recipe: Recipe,
    datasets: Datasets,
    regions: Indices,
    switches: Sequence[Measure],
    year: ReportingYear,
) -> tuple[Source, list[Account]]:
    geography, monthly = datasets.geography.content, recipe.sources[name].monthly
    with located(f"sources.{name}"):
        source, accounts = build_source(
            name,
            recipe.sources[name],
            datasets.factors[name],
            datasets.compositions.get(name),
            geography=geography,
            regions=regions,
            year=year,
            switch_targets=sorted({m.to for m in switches if m.reaches_source(name)}),
            estimates=datasets.estimates,
            catalogue=datasets.catalogue,
        )
    with located(f"sources.{name}.monthly"), concerning(sources=[name]):
        whole, scope = monthly.allocate_over if monthly else None, geography.with_ancestors(regions)
        table = labelled_as_in_whole_run(datasets.months.get(name), whole, geography, scope)
        if monthly and table:
            source, account = with_table(source, monthly, table, geography, regions, year)
            accounts = [*accounts, account]
    return source, accounts


def _measures(
    entry: int,
    recipe: Recipe,
    datasets: Datasets,
    ledger: Ledger | None,
    scope: Mask,
    areas: Pieces | None,
    year: ReportingYear,
) -> list[Measure]:
    """An entry's measures. A mass collected in more regions than the run's is cut to the run's part."""
    geography = datasets.geography.content
    spec = recipe.measures[entry - 1]
    if spec.allocate_over is None or spec.kind != "collection":
        return build_measures(entry, spec, ledger, geography, scope, areas, year)
    wide = geography.with_ancestors(leaves_of(spec.allocate_over, geography))
    if (scope & ~wide).any():
        raise InputError("`allocate_over` must hold all the regions of the run")
    wide_areas = None
    if recipe.areas and datasets.areas:
        with collect_notices():  # they are about the whole run
            leaves = np.flatnonzero(wide & geography.is_leaf)
            wide_areas, _ = split_regions(recipe.areas, datasets.areas, geography, leaves, year.start)
    measures = build_measures(entry, spec, ledger, geography, wide, wide_areas, year)

    reaches_beyond = geography.with_ancestors(wide & ~scope)

    def reach(place: str) -> tuple[bool, bool]:
        """Whether some of a region or an area is in the run, and whether some of it is outside."""
        if areas and wide_areas and place in areas.members:
            here, everywhere = len(areas.members[place]), len(wide_areas.members[place])
            return here > 0, here < everywhere
        return scope[geography.position[place]], reaches_beyond[geography.position[place]]

    kept, shares_inside = [], None
    for measure in measures:
        inside = tuple(place for place in measure.regions if reach(place)[0])
        if measure.regions and not inside:
            continue
        amounts = dict(measure.amounts)
        is_shared = any(reach(place)[1] for place in measure.regions) if inside else reaches_beyond.any()
        if "mass" in amounts and is_shared:
            shares_inside = shares_inside or _shares_collected_in(scope, entry, recipe, datasets, year.start)
            amounts["mass"] = amounts["mass"].times(share := shares_inside.get(target_of(measure), 0.0))
            notify(
                f"The mass of {measure.label} is shared with regions outside the run, by their burning. "
                f"{share:.1%} of it falls here.",
                code="collection-shared",
                caveat=True,
            )
        kept.append(replace(measure, amounts=amounts, regions=inside))
    return kept


def _shares_collected_in(
    scope: Mask, entry: int, recipe: Recipe, datasets: Datasets, year: int
) -> dict[Hashable, float]:
    """The part of each of an entry's collected masses that comes from `scope`, by the measure's target."""
    entries = [spec.model_copy(update={"allocate_over": None}) for spec in recipe.measures]
    regions = recipe.measures[entry - 1].allocate_over or None
    with collect_notices(), located("its `mass` is shared with regions outside the run"):
        whole, _ = resolve(
            recipe.model_copy(update={"regions": regions, "measures": entries}), datasets, year
        )
        collected = [
            part
            for part in collected_masses(whole)
            if part.measure.entry == entry and "mass" in part.measure.amounts
        ]
    shares: dict[Hashable, float] = defaultdict(float)
    for part in collected:
        if inside := part.kg[scope[whole.pieces.of(whole.regions)[part.pieces]]].sum():
            shares[target_of(part.measure)] += float(inside / part.measure.amounts["mass"].value)
    return shares
