"""95% intervals by Monte Carlo, and the inputs that make them wide."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import pandas as pd

from inventory import limits
from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.factors.sampling import factor_name, uncertain_factors
from inventory.engine.factors.warming import CO2E
from inventory.engine.results.comparison import result_table
from inventory.engine.results.view import View
from inventory.engine.results.years import divisor, summed
from inventory.engine.uncertainty.draws import Draws
from inventory.engine.uncertainty.quantities import identify_quantities
from inventory.engine.uncertainty.sampling import Sampler, unstated_shares
from inventory.errors import InputError, listing
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Estimate
from inventory.model.runs import Input, Result
from inventory.notices import notify
from inventory.progress import track

DRAWS = 2000
FEWEST_DRAWS = 40  # fewer leave no draw outside a 95% interval
ENDS = (0.025, 0.975)
_SAMPLES_HELD = 30_000_000
_NUMBERS_PER_STEP = 2_000_000


@dataclass(frozen=True, eq=False)
class Uncertainty:
    intervals: pd.DataFrame  # the groups, `emissions, mean, low, high, unit`
    ranking: pd.DataFrame  # `pollutant, input, variance_share`, for the total over the groups
    fixed: tuple[str, ...]  # what states no uncertainty, and so was held at its value
    # By pollutant, the share of the total that states none for its mass or its factor. A change has no entry.
    unstated: Mapping[str, float] = field(default_factory=dict)


def simulate(views: Sequence[View], draws: int = DRAWS, seed: int = 0) -> Uncertainty:
    """The sum of these years, all on the same draws. With a baseline, every figure is a change from it."""
    if not FEWEST_DRAWS <= draws <= limits.DRAWS:
        raise InputError(f"give from {FEWEST_DRAWS} to {limits.DRAWS:,} draws, not {draws:,}")
    if seed < 0 or seed % 1 or draws % 1:
        raise InputError("the seed and the draws are whole numbers, and not negative")
    draws, seed = int(draws), int(seed)
    view = views[-1]
    table = summed(views, result_table).frame
    if view.against:
        table = table.drop(columns=["baseline", "scenario", "change_percent"], errors="ignore")
        table = table.rename(columns={"change": view.quantity})
    known = table[table[view.quantity].notna()]
    sides = [*views, *(each.against for each in views if each.against)]
    runs = [side.result for side in sides]
    samplers = [Sampler(side) for side in sides]
    per_unit = np.broadcast_to(view.kg_per_unit(table.get("month")) * divisor(views), len(table))
    generator = shared_draws(sides, draws, seed)
    figures = np.full((len(table), 3), np.nan)
    totals = {}
    for code, rows, samples in _samples(samplers, len(views), known, generator) if len(known) else ():
        totals[code] = samples.sum(axis=0)
        samples /= per_unit[rows, None]
        figures[rows, 0] = samples.mean(axis=1)
        figures[rows, 1:] = np.quantile(samples, ENDS, axis=1, overwrite_input=True).T
    for offset, name in enumerate(("mean", "low", "high")):
        table.insert(list(table).index("unit"), name, figures[:, offset])

    if len(known):
        notify(
            "The intervals reflect only the stated ranges and standard deviations, and nothing else."
            if generator.first_drawn
            else "No uncertainty is stated, so the intervals have no width. That is not certainty.",
            code="stated-uncertainty-only" if generator.first_drawn else "no-uncertainty",
        )
    unstated: dict[str, float] = {}
    for each in views if totals and not view.against else ():
        for code, share in unstated_shares(each, list(totals)).items():
            unstated[code] = max(share, unstated.get(code, 0.0))  # of several years, the worst
    if generator.first_drawn and (
        large := {code: share for code, share in unstated.items() if share >= 0.005}
    ):
        shares = (f"{share:.0%} of {view.calculation.catalogue.label(code)}" for code, share in large.items())
        notify(
            f"No uncertainty is stated for the mass or the factor behind {listing(shares, 6)}. That part "
            "adds nothing to the interval, which is too narrow.",
            code="uncertainty-unstated",
        )
    # The pollutants whose factors go into each total.
    made_of = {
        code: {g for side in sides for g in side.potentials or ()} if code == CO2E else {code}
        for code in totals
    }
    fixed = dict.fromkeys(name for run in runs for name in _fixed(run, set().union(*made_of.values())))
    if CO2E in totals:
        fixed["the warming potentials"] = None
    return Uncertainty(table, _ranking(runs, totals, made_of, generator), tuple(fixed), unstated)


def shared_draws(views: Sequence[View], draws: int = DRAWS, seed: int = 0) -> Draws:
    """Draw each factor and share once for all of these runs, since they all have the same error."""
    return Draws(draws, seed, identify_quantities([view.calculation for view in views]))


def _samples(
    samplers: Sequence[Sampler], years: int, table: pd.DataFrame, generator: Draws
) -> Iterator[tuple[str, Indices, Floats]]:
    """Each pollutant's rows of the table, and their kilograms as [row, trial].

    The first samplers are those of the years, and any others those of their baselines.
    """
    cells = [sampler.cells_of(table) for sampler in samplers]
    most = max(sampler.cells for sampler in samplers)
    if most * generator.trials > limits.SAMPLES_PER_POLLUTANT:
        raise InputError(
            f"{most:,} groups × {generator.trials:,} draws is over the limit of "
            f"{limits.SAMPLES_PER_POLLUTANT:,}; choose fewer groups, regions or draws"
        )
    pollutant = table["pollutant"].to_numpy(object)
    codes = list(dict.fromkeys(pollutant))
    together = min(len(codes), max(1, _SAMPLES_HELD // (most * generator.trials)))
    step = max(1, _NUMBERS_PER_STEP // max(most * together, *(sampler.width for sampler in samplers)))
    work = [
        (first, start)
        for first in range(0, len(codes), together)
        for start in range(0, generator.trials, step)
    ]
    for first, start in track(work, "Drawing"):
        block, trials = codes[first : first + together], slice(start, start + step)
        if start == 0:
            rows = [np.flatnonzero(pollutant == code) for code in block]
            samples = [np.empty((len(own), generator.trials)) for own in rows]
        kg = [sampler.kilograms(block, generator.of_trials(trials)) for sampler in samplers]
        for column, own in enumerate(rows):
            # A run has no cell for a fuel that only the other switches to, and burns none of it.
            each = [
                np.where(cell[own, None] < 0, 0.0, side[cell[own], column]) if len(side) else np.zeros((1, 1))
                for side, cell in zip(kg, cells, strict=True)
            ]
            ours, theirs = reduce(np.add, each[:years]), each[years:]
            samples[column][:, trials] = _change(ours, reduce(np.add, theirs)) if theirs else ours
        if trials.stop >= generator.trials:
            yield from zip(block, (table.index.to_numpy()[own] for own in rows), samples, strict=True)


def _change(scenario: Floats, baseline: Floats) -> Floats:
    change = scenario - baseline
    return np.where(np.abs(change) <= 1e-12 * baseline, 0.0, change)


def _ranking(
    runs: Sequence[Result], totals: dict[str, Floats], made_of: Mapping[str, set[str]], generator: Draws
) -> pd.DataFrame:
    """Each quantity's squared correlation with the total, scaled so that the shares sum to 1."""
    bears_on: dict[str, set[str]] = {}
    for source in (source for run in runs for source in run.calculation.sources):
        for factor in source.factors:
            for link in uncertain_factors(source, factor):
                drawn = factor_name(source, link), Estimate(link.value or 0, sd=link.sd)
                bears_on.setdefault(generator.quantities[drawn], set()).add(factor.pollutant)
    rows = []
    for code, total in totals.items():
        varied = [
            (name, values)
            for quantity, (name, values) in generator.first_drawn.items()
            if (quantity not in bears_on or bears_on[quantity] & made_of[code]) and np.ptp(values) > 0
        ]
        if varied and np.ptp(total) > 1e-9 * np.abs(total).max():
            squares = np.array([np.corrcoef(values, total)[0, 1] ** 2 for _, values in varied])
            order = np.argsort(-squares, kind="stable")
            rows += [(code, varied[at][0], squares[at] / squares.sum()) for at in order]
    return pd.DataFrame(rows, columns=["pollutant", "input", "variance_share"])


def _fixed(result: Result, pollutants: Collection[str]) -> Iterator[str]:
    calculation = result.calculation
    names = [name for source in calculation.sources for name in parse_formula(source.formula).names]
    for name in needed_inputs(calculation.inputs, names):
        yield from _fixed_parts(calculation.inputs[name])
    for source in calculation.sources:
        if source.moisture and source.moisture.value and not source.moisture.is_uncertain:
            yield f"the moisture of {source.name}"
        if source.composition and len(source.materials) > 1:
            yield f"the composition {source.composition}"
        unstated: dict[str, dict[str, None]] = {}
        for factor in source.factors:
            if factor.pollutant in pollutants and factor.value and not uncertain_factors(source, factor):
                unstated.setdefault(factor.factor_set or source.factor_set, {})[factor.pollutant] = None
        yield from (f"{name} factors ({listing(codes, 4)})" for name, codes in unstated.items())
    for measure in calculation.measures:
        yield from (
            f"{measure.kind} {key}"
            for key, amount in measure.amounts.items()
            if amount.value and not amount.is_uncertain
        )


def _fixed_parts(item: Input) -> Iterator[str]:
    if item.allocate_by:
        yield f"the split of {item.name} by {item.allocate_by}"
    if item.growth:
        yield f"the growth of {item.name}"
    used = set(item.regional.origins.tolist() if item.regional else item.estimates)
    if item.regional and item.regional.log_rows is not None:
        used = set(item.regional.origins[item.regional.values > 0].tolist())
    certain = used - {origin for origin, estimate in item.estimates.items() if estimate.is_uncertain}
    if item.formula:
        certain &= set(item.overridden)
    if certain:
        yield item.name if certain == used else f"{item.name} in some regions"
