"""A scenario's net greenhouse effect: less burning, against more landfill gas and diesel.

Only fossil CO2 counts. The waste's biogenic carbon becomes CO2 in a fire and in a landfill alike, and the
IPCC's method counts it in neither.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.analysis.landfill import Constants, Deposit, diesel_co2e, methane_by_year
from inventory.engine.factors.warming import CO2E, published_potentials, warming_potentials, with_fossil_co2
from inventory.engine.mass_burned import collected_masses
from inventory.engine.measures.changes import measures_differ
from inventory.engine.results.comparability import note_other_causes, note_uneven_coverage
from inventory.engine.results.totals import burned_table, emission_table
from inventory.engine.results.view import View, joined_pair
from inventory.errors import InputError, counted, listing
from inventory.model.arrays import Floats
from inventory.model.measures import Measure
from inventory.model.pollutants import FOSSIL_CO2
from inventory.model.runs import Material, Result, Source
from inventory.notices import collect_notices, notify

HORIZON = 100  # years
_LONGEST_HORIZON = 1000
_ROUNDING = 1e-9
_COMBUSTED = re.compile(r"(?i)combust(ed|ion)|^b_?frac$")  # the IPCC calls it Bfrac


class _Term(NamedTuple):
    kg: float
    note: str = ""


class _Load(NamedTuple):
    """What a collection takes of one material. The mass is negative in the baseline."""

    measure: Measure
    source: Source
    material: Material
    kg: float


def net_climate(view: View, constants: Constants, co2e: str, horizon: int = HORIZON) -> pd.DataFrame:
    """`term, co2e, unit`, and a `note` if any term needs one. A cut is negative, and NaN is unknown.

    By year, it is the landfill's methane instead: `year, methane, co2e, unit`.
    """
    if [name.casefold() for name in view.by] not in ([], ["year"]):
        raise InputError("the climate effect can only be given by year; choose an area with --region")
    if isinstance(horizon, bool) or not isinstance(horizon, Integral) or not 1 <= horizon <= _LONGEST_HORIZON:
        raise InputError(
            f"the horizon is a whole number of years from 1 to {_LONGEST_HORIZON:,}, not {horizon}"
        )
    view.require_whole_year("the net climate effect")
    view = joined_pair(view)
    base, unit = view.baseline, view.unit
    kg_per_unit, potentials = view.kg_per_unit(), published_potentials(co2e)
    note_uneven_coverage(view)
    note_other_causes(base.result, view.result)

    loads = [*_loads(base, -1), *_loads(view, 1)]
    methane, gap = _landfill_methane(loads, horizon, constants)
    terms = {
        "burning": _burning((base, view), co2e),
        "landfill": _Term(methane.sum() * potentials["CH4"], gap),
        "trucks": _trucks(loads, potentials, constants),
    }
    if unweighed := [load.source.combusted for load in loads if math.isnan(load.kg)]:
        methane = methane * math.nan
        terms["landfill"] = terms["trucks"] = _unknown(
            f"`{unweighed[0]}` is zero or missing in a region where a share of the waste is collected"
        )
    _note_uncombusted(view.result, loads)
    if measures_differ([base.calculation, view.calculation], [base.chosen, view.chosen], "ban"):
        if terms["landfill"].kg == 0 and terms["trucks"].kg == 0:
            methane = methane * math.nan
            terms["landfill"] = terms["trucks"] = _unknown("a ban does not say where the waste goes instead")
        else:
            notify(
                "The landfill and trucks count only the waste collected, and not any that is banned.",
                code="bans-not-landfilled",
            )
    _note_method(co2e, horizon, potentials, loads)

    lacking = [name for name, term in terms.items() if math.isnan(term.kg)]
    for name in lacking:
        notify(
            f"The net effect is unknown, because the term `{name}` is {terms[name].note}.", code="net-unknown"
        )
    net = _Term(sum(term.kg for term in terms.values()))
    terms["net"] = _unknown(f"it needs {listing(lacking)}") if lacking else net
    kg, notes = zip(*terms.values(), strict=True)
    table = pd.DataFrame({"term": list(terms), "co2e": np.array(kg) / kg_per_unit + 0.0, "unit": unit})
    yearly = {
        "methane": methane / kg_per_unit,
        "co2e": methane * potentials["CH4"] / kg_per_unit,
        "unit": unit,
    }
    if view.by:
        return pd.DataFrame({"year": view.calculation.year + np.arange(1, horizon + 1), **yearly})
    return table.assign(note=list(notes)) if any(notes) else table


def _unknown(reason: str) -> _Term:
    return _Term(math.nan, f"unknown: {reason}")


def _burning(views: Sequence[View], co2e: str) -> _Term:
    """Source by source, so that one which did not change needs no factor for a greenhouse gas."""
    change, left_out = 0.0, set[str]()
    for name in dict.fromkeys(source.name for view in views for source in view.calculation.sources):
        sides = {
            sign: replace(view, result=view.result.only_sources([name]), by=(), unit="kg")
            for sign, view in zip((-1, 1), views, strict=True)
            if view.chosen.any() and any(source.name == name for source in view.calculation.sources)
        }
        if len(sides) == 2 and _burns_alike(*sides.values()):
            continue
        for sign, side in sides.items():
            kg = _co2e_kg(side, co2e)
            if math.isnan(kg):
                return _unknown(
                    f"source `{name}` needs an `oxidation` and a `composition` for its fossil CO2"
                )
            change += sign * kg
            held = {side.pollutant(code).formula or code for code in side.calculation.pollutant_codes}
            left_out |= {"CH4", "N2O"} - held
    if not left_out:
        return _Term(change)
    gases = " or ".join(sorted(left_out))
    notify(
        f"The factors give no {gases} for some of the burning, so the term `burning` is too small in size.",
        code="gases-missing",
    )
    return _Term(change, f"no factor for {gases}")


def _burns_alike(*sides: View) -> bool:
    before, after = (burned_table(side.grouped("material")).frame for side in sides)
    old, new = (side.calculation.sources[0] for side in sides)
    return (
        (old.materials, old.factors) == (new.materials, new.factors)
        and len(before) == len(after)
        and np.allclose(before["burned"], after["burned"], rtol=1e-12, atol=0)
    )


def _co2e_kg(view: View, co2e: str) -> float:
    """NaN unless all that the run's one source burns has a factor for fossil CO2."""
    (source,) = view.calculation.sources
    if FOSSIL_CO2 not in with_fossil_co2(source, {FOSSIL_CO2: 1.0}).pollutants:
        return math.nan
    with collect_notices():  # `_note_method` says which gases count
        potentials = warming_potentials(view.calculation, co2e, biogenic=False)
    table = emission_table(replace(view, pollutants=(CO2E,), potentials=potentials)).frame
    if FOSSIL_CO2 not in source.pollutants:
        notify(
            f"The fossil CO2 of `{source.name}` is inferred from the fossil share of each material's carbon.",
            code="fossil-co2-inferred",
        )
    return math.nan if "coverage" in table else float(table["emissions"].sum(skipna=False))


def _loads(view: View, sign: int) -> Iterator[_Load]:
    for collected in collected_masses(view.calculation):
        totals = collected.kg[view.chosen[collected.regions]].sum(axis=0)
        for material, kg in zip(collected.source.materials, totals, strict=True):
            if kg:
                yield _Load(collected.measure, collected.source, material, sign * float(kg))


def _is_change(loads: Sequence[_Load]) -> bool:
    """False where the baseline collects the same, so that nothing about it need be known."""
    net: dict[tuple[str, str], float] = defaultdict(float)
    for load in loads:
        net[load.source.name, load.material.name] += load.kg
    return any(abs(kg) > _ROUNDING * max(abs(load.kg) for load in loads) for kg in net.values())


def _landfill_methane(loads: Sequence[_Load], horizon: int, constants: Constants) -> tuple[Floats, str]:
    """The kilograms in each year, and the reason if they are unknown."""
    unknown = np.full(horizon, math.nan)
    if _is_change(gaps := [load for load in loads if not load.measure.site]):
        return unknown, f"unknown: {gaps[-1].measure.label} names no `landfill`"
    sited: dict[tuple[str, str, float, float], list[_Load]] = defaultdict(list)
    for load in loads:
        if (measure := load.measure).site:
            sited[measure.site, measure.climate, measure.oxidised, measure.captured].append(load)
    deposits: dict[Deposit, float] = defaultdict(float)
    for site, own in sited.items():
        if _is_change(gaps := [load for load in own if load.material.degradable is None]):
            materials = listing(dict.fromkeys(f"`{load.material.name}`" for load in gaps), 3)
            return (
                unknown,
                f"unknown: no `composition` gives an `ipcc_material` or `degradable` for {materials}",
            )
        for load in own:
            deposits[Deposit(*site, load.material.ipcc_material, load.material.degradable or 0.0)] += load.kg
    return sum(
        (kg * methane_by_year(d, horizon, constants) for d, kg in deposits.items()), np.zeros(horizon)
    ), ""


def _trucks(loads: Sequence[_Load], potentials: dict[str, float], constants: Constants) -> _Term:
    if _is_change(gaps := [load for load in loads if load.measure.diesel_l_per_t is None]):
        return _unknown(f"{gaps[-1].measure.label} gives no `diesel`")
    litres = math.fsum(load.kg / 1000 * (load.measure.diesel_l_per_t or 0) for load in loads)
    return _Term(diesel_co2e(litres, potentials, constants))


def _note_uncombusted(result: Result, loads: Sequence[_Load]) -> None:
    """Recipes from before the key `combusted` multiply by such a share without naming it."""
    calculation = result.calculation
    by_share = {load.source.name for load in loads if load.kg > 0 and "share" in load.measure.amounts}
    for source in calculation.sources:
        if source.combusted or source.name not in by_share:
            continue
        used = needed_inputs(calculation.inputs, parse_formula(source.formula).names)
        if name := next((name for name in used if _COMBUSTED.search(name)), None):
            notify(
                f"The landfill and trucks count only the part of the waste of `{source.name}` that burns. If "
                f'`{name}` is that part, give the source combusted = "{name}" to count all of it.',
                code="combusted-not-named",
                sources=[source.name],
            )


def _note_method(co2e: str, horizon: int, potentials: dict[str, float], loads: Sequence[_Load]) -> None:
    notify(
        f"CO2e ({co2e.upper()}, 100-year potentials) counts fossil CO2, CH4 × {potentials['CH4']:g} and "
        f"N2O × {potentials['N2O']:g}. The landfill term is the methane that one year's waste gives off over "
        f"{counted(horizon, 'year')}.",
        code="co2e-method",
        caveat=True,
    )
    notify(
        "Black carbon is left out, and counting it could change the sign of the net effect.",
        code="black-carbon-left-out",
        caveat=True,
    )
    landfilled = [load.material for load in loads if load.measure.site and load.material.degradable]
    if matches := {
        f"`{m.name}` as {m.ipcc_material or 'bulk waste'}" for m in landfilled if m.name != m.ipcc_material
    }:
        notify(
            f"The landfill's decay is inferred from the IPCC's kinds of waste: {listing(sorted(matches))}.",
            code="decay-inferred",
        )
    if any(load.measure.site and load.measure.amounts["would_burn"].value < 1 for load in loads):
        notify(
            "All of the waste collected counts as new to the landfill. The part that would not have burned "
            "might have given off some methane anyway, so the landfill term may be too high.",
            code="all-new-to-landfill",
        )
