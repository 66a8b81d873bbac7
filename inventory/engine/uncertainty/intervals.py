"""95% intervals by Monte Carlo, and the inputs that make them wide."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory import limits, units
from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.results.comparison import compare_results
from inventory.engine.results.totals import emission_table
from inventory.engine.uncertainty.draws import Draws
from inventory.engine.uncertainty.sampling import Sampler, factor_name, uncertain_factors
from inventory.errors import InputError, listing
from inventory.model.arrays import Floats, Indices
from inventory.model.runs import Result
from inventory.notices import notify
from inventory.progress import track

FEWEST_DRAWS = 40  # fewer leave no draw outside a 95% interval
_SAMPLES_HELD = 30_000_000
_NUMBERS_PER_STEP = 2_000_000


@dataclass(frozen=True, eq=False)
class Uncertainty:
    intervals: pd.DataFrame  # the groups, `emissions, mean, low, high, unit`
    ranking: pd.DataFrame  # `pollutant, input, variance_share`, for the total over the groups
    fixed: tuple[str, ...]  # what states no uncertainty, and so was held at its value


def simulate(
    result: Result,
    against: Result | None = None,
    *,
    by: Sequence[str] = (),
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    draws: int,
    seed: int,
) -> Uncertainty:
    """With `against`, every figure is a change: this run minus that one, on the same draws."""
    if not FEWEST_DRAWS <= draws <= limits.DRAWS:
        raise InputError(f"give from {FEWEST_DRAWS} to {limits.DRAWS:,} draws, not {draws:,}")
    if seed < 0 or seed % 1 or draws % 1:
        raise InputError("the seed and the draws are whole numbers, and not negative")
    draws, seed = int(draws), int(seed)
    unit = unit or (against or result).calculation.unit
    if against is None:
        table = emission_table(result, by=by, regions=regions, pollutants=pollutants, unit=unit)
    else:
        table = compare_results(against, result, by=by, regions=regions, pollutants=pollutants, unit=unit)
        table = table.drop(columns=["baseline", "scenario", "change_percent"])
        table = table.rename(columns={"change": "emissions"})
    known = table[table["emissions"].notna()]
    runs = [result] if against is None else [result, against]

    generator = Draws(draws, seed)
    figures = np.full((len(table), 3), np.nan)
    totals = {}
    for code, rows, samples in _samples(runs, known, by, regions, generator) if len(known) else ():
        samples /= units.kilograms_in(unit)
        totals[code] = samples.sum(axis=0)
        figures[rows, 0] = samples.mean(axis=1)
        figures[rows, 1:] = np.quantile(samples, [0.025, 0.975], axis=1, overwrite_input=True).T
    for offset, name in enumerate(("mean", "low", "high")):
        table.insert(list(table).index("unit"), name, figures[:, offset])

    drawn = generator.by_name()
    if len(known):
        notify(
            "The intervals reflect only the stated ranges and standard deviations, and nothing else."
            if drawn
            else "No uncertainty is stated, so the intervals have no width. That is not certainty."
        )
    fixed = dict.fromkeys(name for run in runs for name in _fixed(run, list(totals)))
    return Uncertainty(table, _ranking(runs, totals, drawn), tuple(fixed))


def _samples(
    runs: Sequence[Result], table: pd.DataFrame, by: Sequence[str], regions: Sequence[str], generator: Draws
) -> Iterator[tuple[str, Indices, Floats]]:
    """Each pollutant's rows of the table, and their kilograms as [row, trial]."""
    groups = [name for name in by if name.casefold() != "pollutant"]
    samplers = [Sampler(run, groups, run.calculation.held_regions(regions)) for run in runs]
    cells = [_cells_of(table, sampler) for sampler in samplers]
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
            ours, *theirs = (side[cell[own], column] for side, cell in zip(kg, cells, strict=True))
            samples[column][:, trials] = _change(ours, theirs[0]) if theirs else ours
        if trials.stop >= generator.trials:
            yield from zip(block, (table.index.to_numpy()[own] for own in rows), samples, strict=True)


def _change(scenario: Floats, baseline: Floats) -> Floats:
    change = scenario - baseline
    return np.where(np.abs(change) <= 1e-12 * baseline, 0.0, change)


def _cells_of(table: pd.DataFrame, sampler: Sampler) -> Indices:
    cells = sampler.cell_table()
    keys = list(cells.columns[:-1])
    if not keys:
        return np.zeros(len(table), np.int64)
    joined = table[keys].astype(str).merge(cells.astype(dict.fromkeys(keys, str)), on=keys, how="left")
    return joined["cell"].to_numpy(np.int64)


def _ranking(runs: Sequence[Result], totals: dict[str, Floats], drawn: dict[str, Floats]) -> pd.DataFrame:
    """Each input's squared correlation with the total, scaled so that the shares sum to 1."""
    bears_on: dict[str, set[str]] = {}
    for source in (source for run in runs for source in run.calculation.sources):
        for factor in source.factors:
            for link in uncertain_factors(source, factor):
                bears_on.setdefault(factor_name(source, link), set()).add(factor.pollutant)
    rows = []
    for code, total in totals.items():
        names = [name for name in drawn if code in bears_on.get(name, {code}) and np.ptp(drawn[name]) > 0]
        if names and np.ptp(total) > 1e-9 * np.abs(total).max():
            squares = np.array([np.corrcoef(drawn[name], total)[0, 1] ** 2 for name in names])
            rows += [
                (code, names[at], squares[at] / squares.sum()) for at in np.argsort(-squares, kind="stable")
            ]
    return pd.DataFrame(rows, columns=["pollutant", "input", "variance_share"])


def _fixed(result: Result, pollutants: Sequence[str]) -> Iterator[str]:
    calculation = result.calculation
    names = [name for source in calculation.sources for name in parse_formula(source.formula).names]
    for item in map(calculation.inputs.__getitem__, needed_inputs(calculation.inputs, names)):
        if item.allocate_by:
            yield f"the split of {item.name} by {item.allocate_by}"
        certain = [origin for origin, estimate in item.estimates.items() if not estimate.is_uncertain]
        if not item.formula and len(certain) == len(item.estimates):
            yield item.name
        elif certain or item.table:
            yield f"{item.name} in some regions"
    for source in calculation.sources:
        if source.composition:
            yield f"the composition {source.composition}"
        used = (f for f in source.factors if f.pollutant in pollutants and f.value)
        if codes := dict.fromkeys(f.pollutant for f in used if not uncertain_factors(source, f)):
            yield f"{source.factor_set} factors ({listing(codes, 4)})"
    for measure in calculation.measures:
        yield from (
            f"{measure.kind} {key}"
            for key, amount in measure.amounts.items()
            if amount.value and not amount.is_uncertain
        )
