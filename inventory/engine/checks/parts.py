"""Parts that are more than their whole: PM2.5 and PM10, filterable and primary, toxics and VOC."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.checks.findings import ERROR, WARNING, findings
from inventory.engine.checks.fuels import BurnedFuel
from inventory.engine.results.totals import emission_table
from inventory.model.arrays import Mask
from inventory.model.runs import Result

PM25_WITHIN_PM10 = (("PM25-PRI", "PM10-PRI"), ("PM25-FIL", "PM10-FIL"))
FILTERABLE_WITHIN_PRIMARY = (("PM25-FIL", "PM25-PRI"), ("PM10-FIL", "PM10-PRI"))
ARITHMETIC = 1e-12
ROUNDING = 0.01  # of factors that were printed to three digits and then added up


@dataclass(frozen=True)
class _Rule:
    check: str
    parts: tuple[str, ...]
    whole: str
    subject: str
    tolerance: float = ARITHMETIC
    must_equal: bool = False


def side_by_side(table: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """An emission table with a column per pollutant."""
    return table.pivot(index=groups, columns="pollutant", values="emissions")


def exceeds(wide: pd.DataFrame, parts: Sequence[str], whole: str, tolerance: float = ARITHMETIC) -> Mask:
    """The rows in which the parts add up to more than the whole. An unknown whole is not exceeded."""
    return np.asarray(_total(wide, parts) > _total(wide, [whole]) * (1 + tolerance))


def check_parts(
    result: Result, fuels: Sequence[BurnedFuel], regions: tuple[str, ...]
) -> Iterator[pd.DataFrame]:
    """Each fuel's factors, which a mix can hide, and then the emissions of each region and SCC."""
    calculation = result.calculation
    rules = _rules(result)
    if not rules:
        return
    factors = pd.DataFrame([fuel.g_per_kg for fuel in fuels], dtype=float)
    about_fuels = pd.DataFrame(
        [(fuel.source.scc, fuel.source.name, fuel.name) for fuel in fuels],
        columns=["scc", "source", "material"],
    )
    needed = tuple({code for rule in rules for code in (*rule.parts, rule.whole)})
    table = emission_table(result, by=("region", "scc"), regions=regions, pollutants=needed)
    emissions = side_by_side(table, ["region", "region_name", "scc"])
    about_regions = emissions.index.to_frame(index=False)
    for rule in rules:
        yield _failing(rule, factors, about_fuels, "g/kg")
        yield _failing(rule, emissions, about_regions, calculation.unit)


def _rules(result: Result) -> list[_Rule]:
    held = result.calculation.pollutant_codes
    toxics = tuple(code for code in held if result.calculation.pollutants[code].voc_toxic)
    rules = [
        *(_Rule("pm25-above-pm10", (part,), whole, part) for part, whole in PM25_WITHIN_PM10),
        *(
            _Rule("filterable-above-primary", (part,), whole, part)
            for part, whole in FILTERABLE_WITHIN_PRIMARY
        ),
        _Rule("toxics-above-voc", toxics, "VOC", "The sum of the VOC toxics", ROUNDING),
        *(
            _Rule("primary-is-not-the-sum", (part, "PM-CON"), whole, f"{part} plus PM-CON", ROUNDING, True)
            for part, whole in FILTERABLE_WITHIN_PRIMARY
        ),
    ]
    return [rule for rule in rules if rule.parts and {*rule.parts, rule.whole} <= set(held)]


def _failing(rule: _Rule, wide: pd.DataFrame, about: pd.DataFrame, unit: str) -> pd.DataFrame:
    parts, whole = _total(wide, rule.parts, complete=rule.must_equal), _total(wide, [rule.whole])
    if rule.must_equal:
        failing = np.abs(parts - whole) > rule.tolerance * whole
    else:
        failing = exceeds(wide, rule.parts, rule.whole, rule.tolerance)
    labels = about[failing]
    places = [f" for {name}" for name in labels["material"]] if "material" in labels else [""] * len(labels)
    relation = "differs from" if rule.must_equal else "is above"
    return findings(
        WARNING if rule.must_equal else ERROR,
        rule.check,
        (
            f"{rule.subject} ({value:.4g}) {relation} {rule.whole} ({limit:.4g} {unit}){place}."
            for value, limit, place in zip(parts[failing], whole[failing], places, strict=True)
        ),
        involves=(*rule.parts, rule.whole),
        pollutant=rule.parts[0] if rule.subject in rule.parts else rule.whole,
        value=parts[failing],
        limit=whole[failing],
        unit=unit,
        **{name: labels[name] for name in labels.columns},
    )


def _total(wide: pd.DataFrame, codes: Sequence[str], *, complete: bool = False) -> Any:
    """Each row's sum of these pollutants: NaN if all are unknown or, with `complete`, if any is."""
    columns = wide[[code for code in codes if code in wide.columns]]
    return columns.sum(axis=1, min_count=len(codes) if complete else 1).to_numpy(float)
