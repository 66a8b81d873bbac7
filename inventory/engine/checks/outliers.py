"""Values that are possible, but far from those of other regions or of another inventory."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.checks.findings import WARNING, findings
from inventory.engine.results.view import View
from inventory.errors import counted
from inventory.model.arrays import Floats
from inventory.model.runs import Calculation
from inventory.notices import notify

TIMES_THE_MEDIAN = 5
FEWEST_REGIONS = 3
LARGE_CHANGE = 0.2


def check_per_person(view: View) -> Iterator[pd.DataFrame]:
    """Only high values are flagged: a city or a ban rightly burns next to nothing per person."""
    result, calculation, chosen = view.result, view.calculation, view.chosen
    people = _people(calculation)
    if people is None:
        notify(
            f"Per-person outliers were not checked: that needs {FEWEST_REGIONS} or more regions, "
            "and an input in `person` for each.",
            code="outliers-unchecked",
        )
        return
    for source, burning in zip(calculation.sources, result.burning, strict=True):
        burned_kg = burning.mass_kg[:, 0] * burning.shares.sum(axis=(1, 2, 3))[burning.pattern]
        with np.errstate(divide="ignore", invalid="ignore"):
            per_person = burned_kg / people
            # Before measures, or else a wide ban would turn the regions without one into outliers.
            usual = burning.mass_kg[:, 0] / people
        usual = usual[np.isfinite(usual) & (usual > 0)]
        if len(usual) < FEWEST_REGIONS:
            continue
        median = float(np.median(usual))
        high = chosen & (per_person > TIMES_THE_MEDIAN * median)
        yield findings(
            WARNING,
            "per-person-outlier",
            (_per_person_message(source.name, value, median) for value in per_person[high]),
            involves=source.pollutants,
            region=calculation.geography.codes[calculation.regions[high]],
            region_name=calculation.geography.names[calculation.regions[high]],
            scc=source.scc,
            source=source.name,
            value=np.where(np.isinf(per_person[high]), np.nan, per_person[high]),
            limit=TIMES_THE_MEDIAN * median,
            unit="kg/person",
        )


def _per_person_message(source: str, kilograms: float, median: float) -> str:
    if np.isinf(kilograms):
        return f"Source `{source}` burns something here, where there are no people."
    return (
        f"Source `{source}` burns {kilograms:,.5g} kg per person here, "
        f"{kilograms / median:,.1f} times the median of {median:,.5g}."
    )


def _people(calculation: Calculation) -> Floats | None:
    """Each region's largest count of people among the inputs, which is the nearest to its population."""
    evaluation = Evaluation(calculation.inputs, calculation.geography)
    values = (evaluation.formula(name) for name in calculation.inputs)
    counts = [
        units.magnitude_in(value, "person")[:, 0]
        for value in values
        if units.is_like(value, "person") and value.shape[0] >= FEWEST_REGIONS
    ]
    if not counts:
        return None
    # Where the population itself is missing, a smaller count in its place would make an outlier.
    return np.where(np.isnan(max(counts, key=np.nansum)), np.nan, np.fmax.reduce(counts))


def check_changes(
    comparison: pd.DataFrame, other: str, threshold: float, label: Callable[[str], str]
) -> pd.DataFrame:
    """`comparison` is by region and SCC, with the run that is being checked as the scenario.

    Pollutants that change by the same ratio in a region have one cause, so the first stands for them all.
    """
    before, after = comparison["baseline"], comparison["scenario"]
    one_sided = before.isna() != after.isna()
    rows = comparison[one_sided | ((after - before).abs() > threshold * before * (1 + 1e-9))]
    ratio = (rows["scenario"] / rows["baseline"]).round(3)
    keys = [rows["region"], rows["scc"], ratio, rows["baseline"].isna()]
    alike = rows.groupby(keys, observed=True, sort=False, dropna=False)
    rows = rows.assign(others=alike["unit"].transform("size") - 1)[alike.cumcount() == 0]
    return findings(
        WARNING,
        "large-change",
        (
            _change_message(other, label(code), *row) + _likewise(others)
            for others, code, *row in rows[["others", "pollutant", "baseline", "scenario", "unit"]].to_numpy()
        ),
        value=rows["scenario"],
        limit=rows["baseline"],
        **{name: rows[name] for name in ("region", "region_name", "scc", "pollutant", "unit")},
    )


def _likewise(others: int) -> str:
    return f" The same change is seen in {counted(others, 'other pollutant')}." if others else ""


def _change_message(other: str, pollutant: str, before: float, after: float, unit: str) -> str:
    if np.isnan(before):
        return f"{pollutant} is {after:.4g} {unit}, and has no value in {other}."
    if np.isnan(after):
        return f"{pollutant} has no value, and is {before:.4g} {unit} in {other}."
    change = f" ({after / before - 1:+.0%})" if before else ""
    return f"{pollutant} is {after:.4g} {unit}, against {before:.4g} in {other}{change}."
