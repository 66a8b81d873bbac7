"""The difference between two inventories."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from inventory.engine.emissions import select_pollutants
from inventory.engine.factors.warming import CO2E
from inventory.engine.grouping import Grouping
from inventory.engine.results.common_regions import CommonRegions
from inventory.engine.results.comparability import note_other_causes, note_uneven_coverage, switch_gaps
from inventory.engine.results.totals import emission_table, pollutant_columns, to_table
from inventory.model.arrays import Indices
from inventory.model.runs import Calculation, Result
from inventory.notices import collect_notices

UNKNOWN = "unknown: no factor"
ONE_SIDED = ("baseline only", "scenario only")


def compare_results(
    base: Result,
    other: Result,
    *,
    by: Sequence[str] = (),
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
    common: CommonRegions | None = None,
    explained: bool = False,
) -> pd.DataFrame:
    """The groups and `baseline, scenario, change, change_percent, unit`, and a `note` if any row needs one.

    With `common`, a county whose code changed between the runs is one row. Without it, each code is a row.
    `explained` leaves out the warnings about what caused the change, for a caller that shows its causes.
    """
    unit = unit or base.calculation.unit
    check_filters([base.calculation, other.calculation], regions, pollutants, co2e)
    tables, filters = [], []
    for result, opposite in ((base, other), (other, base)):
        calculation = result.calculation
        own = common.filter_for(calculation, regions) if common else calculation.held_regions(regions)
        table = _side(result, opposite, by, own, pollutants, unit, co2e, biogenic)
        table = table.iloc[:0] if regions and not own else table
        tables.append(common.joined(table) if common else table)
        filters.append(calculation.select_regions(own) & bool(own or not regions))
    note_uneven_coverage(base, other, filters)
    if not explained:
        note_other_causes(base, other)
    before, after = tables
    return compare_tables(
        _with_targets(before, after, base, other), _with_targets(after, before, other, base)
    )


def check_filters(
    calculations: Sequence[Calculation], regions: Sequence[str], pollutants: Sequence[str], co2e: str | None
) -> None:
    """Raise the first run's error if no run has one of the regions or pollutants."""
    first = calculations[0]
    with collect_notices():  # the tables give them again
        first.select_regions(tuple(n for n in regions if not any(c.held_regions([n]) for c in calculations)))
    named = [name for name in pollutants if not (co2e and name.casefold() == CO2E.casefold())]
    select_pollutants(
        first, [name for name in named if not any(held_pollutants(c, [name], None) for c in calculations)]
    )


def _with_targets(ours: pd.DataFrame, theirs: pd.DataFrame, result: Result, other: Result) -> pd.DataFrame:
    """Add rows of zero for the fuels that only the other run switches to, since this run burns none."""
    held = {name for source in result.calculation.sources for name in source.material_names}
    targets = {measure.to for measure in other.calculation.measures if measure.to} - held
    if not targets or "material" not in ours:
        return ours
    keys = [name for name in ours.columns[: list(ours).index("emissions")] if name != "material"]
    known = pd.MultiIndex.from_frame(theirs[keys]).isin(pd.MultiIndex.from_frame(ours[keys]))
    zeros = theirs[known & theirs["material"].isin(targets)].assign(emissions=0.0, coverage=1.0)
    return pd.concat([ours, zeros[ours.columns]], ignore_index=True)


def compare_tables(baseline: pd.DataFrame, scenario: pd.DataFrame) -> pd.DataFrame:
    """Compare two tables of emissions that have the same groups and unit."""
    groups = list(baseline.columns[: list(baseline.columns).index("emissions")])
    names = [f"{name}_name" for name in groups if f"{name}_name" in baseline and f"{name}_name" in scenario]
    groups = [name for name in groups if name not in names]
    labels = [*groups, "unit", *names]
    if _same_rows(baseline, scenario, groups):
        table = baseline
        positions: list[Indices] = [np.arange(len(table))] * 2
    else:
        stacked = pd.concat([baseline[labels], scenario[labels]], ignore_index=True)
        row = stacked.groupby(groups, sort=False, observed=True).ngroup().to_numpy().astype(np.int64)
        table = stacked.drop_duplicates(groups).reset_index(drop=True)
        positions = [row[: len(baseline)], row[len(baseline) :]]

    found, values, coverage = np.zeros((2, len(table)), bool), *np.full((2, 2, len(table)), np.nan)
    for side, (frame, rows) in enumerate(zip((baseline, scenario), positions, strict=True)):
        found[side, rows], values[side, rows] = True, frame["emissions"]
        coverage[side, rows] = frame.get("coverage", 1.0)
    change = values[1] - values[0]
    change[np.abs(change) <= 1e-12 * np.abs(values[0])] = 0  # rounding, from summing in another order
    percent = np.divide(100 * change, values[0], out=np.where(change == 0, 0.0, np.nan), where=values[0] != 0)
    numbers = {"baseline": values[0], "scenario": values[1], "change": change, "change_percent": percent}
    order = [*groups, *numbers, "unit", *names]
    table = pd.DataFrame({name: numbers[name] if name in numbers else table[name].array for name in order})
    notes = np.select(
        [~found[1], ~found[0], np.isnan(change), (coverage < 1).any(axis=0)],
        [*ONE_SIDED, UNKNOWN, "factors cover part of the mass"],
        "",
    )
    return table.assign(note=notes) if (notes != "").any() else table


def _side(
    result: Result,
    other: Result,
    by: Sequence[str],
    regions: Sequence[str],
    pollutants: Sequence[str],
    unit: str,
    co2e: str | None,
    biogenic: bool,
) -> pd.DataFrame:
    """One run's emissions. They are unknown where its own switch involves a fuel with no factor."""
    calculation = result.calculation
    own_pollutants = held_pollutants(calculation, pollutants, co2e)
    table = emission_table(
        result, by=by, regions=regions, pollutants=own_pollutants, unit=unit, co2e=co2e, biogenic=biogenic
    )
    if pollutants and not own_pollutants:
        return table.iloc[:0]
    if any(measure.kind == "switch" for measure in calculation.measures):
        codes, potentials = pollutant_columns(calculation, own_pollutants, co2e, biogenic)
        blends = [list(potentials or ()) if code == CO2E else [code] for code in codes]
        grouping = Grouping(calculation, by, calculation.select_regions(regions))
        has_column = [
            np.array([bool(s.pollutants & set(blend)) for blend in blends]) for s in calculation.sources
        ]
        gaps = switch_gaps(result, other, grouping, every := calculation.pollutant_codes)
        lost = np.stack([gaps[..., np.isin(every, blend)].any(axis=-1) for blend in blends], axis=-1)
        rows = to_table(
            grouping, grouping.present(result.burning, has_column), codes, {"lost": lost.astype(float)}, unit
        )
        table.loc[rows["lost"] > 0, "emissions"] = np.nan
    return table


def held_pollutants(calculation: Calculation, names: Sequence[str], co2e: str | None) -> tuple[str, ...]:
    """The named pollutants that this run has. With `co2e`, CO2e is added to any that are named."""
    found = {name: calculation.catalogue.find(name) for name in names}
    held = [name for name, known in found.items() if known and known.code in calculation.pollutant_codes]
    return (*held, CO2E) if co2e and names else tuple(held)


def _same_rows(left: pd.DataFrame, right: pd.DataFrame, groups: Sequence[str]) -> bool:
    return len(left) == len(right) and all(left[name].array.equals(right[name].array) for name in groups)
