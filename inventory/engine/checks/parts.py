"""Parts that are more than their whole: PM2.5 and PM10, filterable and primary, toxics and VOC."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.checks.findings import ERROR, WARNING, findings, only
from inventory.engine.checks.fuels import BurnedFuel
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import listing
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
    name: str  # of the parts, in a message
    tolerance: float = ARITHMETIC
    must_equal: bool = False


def side_by_side(table: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """An emission table with a column per pollutant."""
    return table.pivot(index=groups, columns="pollutant", values=table.columns[list(table).index("unit") - 1])


def exceeds(wide: pd.DataFrame, parts: Sequence[str], whole: str, tolerance: float = ARITHMETIC) -> Mask:
    """The rows in which the parts add up to more than the whole. An unknown whole is not exceeded."""
    return np.asarray(_total(wide, parts) > _total(wide, [whole]) * (1 + tolerance))


def check_parts(view: View, fuels: Sequence[BurnedFuel]) -> Iterator[pd.DataFrame]:
    """Check that no pollutant's parts add up to more than the whole.

    Each fuel's factors are checked first, since a mix can hide a fault. Then the emissions are checked, for
    the SCCs whose factors passed. They can still fail if a material has a factor for the part but not for
    the whole."""
    rules = _rules(view.result)
    if not rules:
        return
    factors = pd.DataFrame([fuel.g_per_kg for fuel in fuels], dtype=float)
    needed = tuple({code for rule in rules for code in (*rule.parts, rule.whole)})
    table = emission_table(view.grouped("region", "scc").only(needed)).frame
    emissions = side_by_side(table, ["region", "region_name", "scc"])
    for rule in rules:
        failing = emissions[_fails(rule, emissions)]
        places = dict(list(failing.groupby("scc", observed=True)))
        faulty = np.flatnonzero(_fails(rule, factors)).tolist()
        for row in faulty:
            source, name = fuels[row].source, fuels[row].name
            where, columns = f" for {name}", {"scc": source.scc}
            if (own := places.get(source.scc)) is not None:
                where, columns = f"{where}. So are the emissions of {_region_names(own)}", _labels(own)
            yield _finding(
                rule, factors.iloc[[row]], "g/kg", where, source=source.name, material=name, **columns
            )
        explained = {fuels[row].source.scc for row in faulty}
        for scc, own in places.items():
            if scc not in explained:
                yield _finding(rule, own, view.unit, f" in {_region_names(own)}", **_labels(own))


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


def _fails(rule: _Rule, wide: pd.DataFrame) -> Mask:
    if not rule.must_equal:
        return exceeds(wide, rule.parts, rule.whole, rule.tolerance)
    parts, whole = _total(wide, rule.parts, complete=True), _total(wide, [rule.whole])
    return np.asarray(np.abs(parts - whole) > rule.tolerance * whole)


def _finding(rule: _Rule, failing: pd.DataFrame, unit: str, where: str, **columns: str) -> pd.DataFrame:
    """One finding for the sum of the failing rows."""
    value, limit = (float(_total(failing, codes).sum()) for codes in (rule.parts, [rule.whole]))
    relation = "is different from" if rule.must_equal else "is above"
    return findings(
        WARNING if rule.must_equal else ERROR,
        rule.check,
        [f"{rule.name} ({value:.4g}) {relation} {rule.whole} ({limit:.4g} {unit}){where}."],
        involves=(*rule.parts, rule.whole),
        pollutant=rule.parts[0] if rule.name in rule.parts else rule.whole,
        value=value,
        limit=limit,
        unit=unit,
        **columns,
    )


def _labels(rows: pd.DataFrame) -> dict[str, str]:
    """The rows' SCC, and their region if there is just one."""
    return {str(name): only(rows.index.unique(name)) for name in rows.index.names}


def _region_names(rows: pd.DataFrame) -> str:
    return listing(rows.index.get_level_values("region_name"), 3)


def _total(wide: pd.DataFrame, codes: Sequence[str], *, complete: bool = False) -> Any:
    """Each row's sum of these pollutants: NaN if all are unknown or, with `complete`, if any is."""
    columns = wide[[code for code in codes if code in wide.columns]]
    return columns.sum(axis=1, min_count=len(codes) if complete else 1).to_numpy(float)
