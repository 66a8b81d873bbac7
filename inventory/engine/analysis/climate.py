"""The net greenhouse effect of a scenario or a programme: less burning, but more landfill gas and diesel.

Only fossil CO2 counts. The waste's biogenic carbon becomes CO2 in a fire and in a landfill alike, and the
IPCC's method counts it in neither.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from inventory import units
from inventory.digits import number
from inventory.engine.activity.evaluation import Evaluation, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.analysis.landfill import Constants, Deposit, diesel_co2e, methane_by_year
from inventory.engine.emissions import total_emissions
from inventory.engine.factors.warming import (
    CO2E,
    note_fossil_inferred,
    published_potentials,
    warming_potentials,
    with_fossil_co2,
)
from inventory.engine.mass_burned import collected_masses, collected_waste
from inventory.engine.measures.changes import measures_differ
from inventory.engine.results.comparability import note_other_causes, note_uneven_coverage
from inventory.engine.results.totals import burned_table, emission_table
from inventory.engine.results.view import View, joined_pair
from inventory.engine.uncertainty.intervals import ENDS, shared_draws
from inventory.engine.uncertainty.sampling import Sampler
from inventory.errors import InputError, counted, listing
from inventory.model.arrays import Floats
from inventory.model.estimates import Draw, central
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
    samples: Floats | float = 0.0  # the kilograms in each trial


_Year: TypeAlias = tuple[dict[str, _Term], Floats]  # the terms, and the landfill's methane in each later year


class _Load(NamedTuple):
    """What a collection takes of one material. The mass is negative in the baseline."""

    measure: Measure
    source: Source
    material: Material
    kg: float


def net_climate(
    views: Sequence[View], constants: Constants, co2e: str, horizon: int = HORIZON
) -> pd.DataFrame:
    """`term, co2e, unit` for the sum of these years, and a `note` if any term needs one.

    A cut is negative, and NaN is unknown. A programme's terms have an interval, from `low` to `high`.
    By year, it is the landfill's methane instead: `year, methane, co2e, unit`.
    """
    view = views[0]
    if [name.casefold() for name in view.by] not in ([], ["year"]):
        raise InputError("the climate effect can only be given by year; choose an area with --region")
    if isinstance(horizon, bool) or not isinstance(horizon, Integral) or not 1 <= horizon <= _LONGEST_HORIZON:
        raise InputError(
            f"the horizon is a whole number of years from 1 to {_LONGEST_HORIZON:,}, not {horizon}"
        )
    is_programme, potentials = view.calculation.is_programme, published_potentials(co2e)
    if view.is_rate or not is_programme:
        view.require_whole_year("the net climate effect")
    if is_programme and view.against:
        raise InputError(
            "a programme needs no baseline, as its figures are already a change; leave out --against"
        )
    draw = shared_draws(views).of_trials(slice(None)) if is_programme else central
    years = [
        _programme(each, constants, co2e, horizon, draw)
        if is_programme
        else _scenario(each, constants, co2e, horizon)
        for each in views
    ]
    terms = {name: _added([own[name] for own, _ in years]) for name in years[0][0]}
    lacking = [name for name, term in terms.items() if math.isnan(term.kg)]
    for name in lacking:
        notify(
            f"The net effect is unknown, because the term `{name}` is {terms[name].note}.", code="net-unknown"
        )
    net = _added(list(terms.values()))._replace(note="")
    terms["net"] = _unknown(f"it needs {listing(lacking)}") if lacking else net
    if view.by:
        return _methane_table(views, [methane for _, methane in years], potentials["CH4"])
    figures = {"co2e": np.array([term.kg for term in terms.values()])}
    if is_programme:
        notify(
            "The intervals of the climate terms hold only the stated ranges. The IPCC's defaults for the "
            "landfill and the waste's carbon have none here, so the true uncertainty is wider.",
            code="climate-interval-narrow",
        )
        ends = [np.quantile(term.samples, ENDS) for term in terms.values()]
        figures |= dict(zip(("low", "high"), np.transpose(ends), strict=True))
    columns = {name: kg / view.kg_per_unit() + 0.0 for name, kg in figures.items()}
    table = pd.DataFrame({"term": list(terms), **columns, "unit": view.unit})
    notes = [term.note for term in terms.values()]
    return table.assign(note=notes) if any(notes) else table


def net_in_words(terms: pd.DataFrame) -> str:
    """Whether warming rises or falls, from the table of `net_climate`."""
    net, start = terms.iloc[-1], "With landfill gas and trucks counted,"
    if math.isnan(net["co2e"]):
        return f"{start} the net effect on warming is unknown."
    if not net["co2e"]:
        return f"{start} warming does not change."
    direction, side = ("rises", "more") if net["co2e"] > 0 else ("falls", "less")
    size = f"{number(abs(net['co2e']))} {units.in_words(net['unit'])}"
    text = f"{start} warming {direction}: {size} of CO2e {side}"
    low, high = net.get("low", 0), net.get("high", 0)
    if math.isclose(low, high):
        return f"{text} are emitted."
    if low < 0 < high:
        return (
            f"{text} are emitted. That is not certain: the 95% interval runs from {number(-low)} less to "
            f"{number(high)} more."
        )
    return f"{text} are emitted (95% interval {' to '.join(map(number, sorted([abs(low), abs(high)])))})."


def _added(terms: Sequence[_Term]) -> _Term:
    notes = [term.note for term in terms if math.isnan(term.kg)] or [term.note for term in terms if term.note]
    return _Term(sum(t.kg for t in terms), "; ".join(dict.fromkeys(notes)), sum(t.samples for t in terms))


def _methane_table(views: Sequence[View], methane: Sequence[Floats], potential: float) -> pd.DataFrame:
    """Each year's waste starts to give off methane in the year after it is buried."""
    first, horizon = views[0].calculation.reporting_year, len(methane[0])
    kg = np.zeros(views[-1].calculation.year - first.start + horizon)
    for view, own in zip(views, methane, strict=True):
        kg[view.calculation.year - first.start :][:horizon] += own
    years = [first._replace(start=first.start + step).cell for step in range(1, len(kg) + 1)]
    mass = kg / views[0].kg_per_unit()
    return pd.DataFrame({"year": years, "methane": mass, "co2e": mass * potential, "unit": views[0].unit})


def _scenario(view: View, constants: Constants, co2e: str, horizon: int) -> _Year:
    view = joined_pair(view)
    base, potentials = view.baseline, published_potentials(co2e)
    note_uneven_coverage(view)
    note_other_causes(base.result, view.result)

    loads = [*_loads(base, -1), *_loads(view, 1)]
    methane, gap = _landfill_methane(loads, horizon, constants)
    terms = {
        "burning": _burning({-1: base, 1: view}, co2e),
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
    sited = [load for load in loads if load.measure.site]
    is_part = any(load.measure.amounts["would_burn"].value < 1 for load in sited)
    _note_method(co2e, horizon, [load.material for load in sited], is_part)
    return terms, methane


def _programme(view: View, constants: Constants, co2e: str, horizon: int, draw: Draw) -> _Year:
    """A programme's terms. All collected waste goes to the landfill, but only some would have burned."""
    view, sources, potentials = view.grouped(), view.calculation.sources, published_potentials(co2e)
    burning = _burning({-1: view}, co2e)
    if view.chosen.any() and not math.isnan(burning.kg):
        samples = Sampler(_fossil_co2e(view, co2e)).kilograms([CO2E], draw)
        burning = burning._replace(samples=-samples.sum(axis=(0, 1)))

    gaps = [f"source `{source.name}` names no `landfill`" for source in sources if not source.site]
    materials = [material for source in sources for material in source.materials if material.fraction]
    if lacking := [material for material in materials if material.degradable is None]:
        gaps.append(_no_degradable(lacking))
    methane, landfill = np.full(horizon, math.nan), _unknown(gaps[0] if gaps else "")
    if not gaps:
        by_year = [
            np.array([methane_by_year(_deposit(source, m), horizon, constants) for m in source.materials])
            for source in sources
        ]
        methane = _collected_times(view, _escaping, by_year, central)[:, 0]
        samples = _collected_times(view, _escaping, [own.sum(axis=1, keepdims=True) for own in by_year], draw)
        landfill = _Term(methane.sum() * potentials["CH4"], "", samples[0] * potentials["CH4"])
        masses = burned_table(view).frame
        _note_method(
            co2e, horizon, materials, bool((masses["burned"] < masses["collected"] * (1 - _ROUNDING)).any())
        )
    else:
        _note_method(co2e, horizon, [], False)

    if undriven := [source.name for source in sources if not source.diesel]:
        trucks = _unknown(f"source `{undriven[0]}` gives no `diesel`")
    else:
        per_litre = [np.full((len(s.materials), 1), diesel_co2e(1, potentials, constants)) for s in sources]
        kg, samples = (_collected_times(view, _litres_per_kg, per_litre, each)[0] for each in (central, draw))
        trucks = _Term(float(kg[0]), "", samples)
    return {"burning": burning, "landfill": landfill, "trucks": trucks}, methane


def _collected_times(
    view: View, rate: Callable[[Evaluation, Source], Floats], factors: Sequence[Floats], draw: Draw
) -> Floats:
    """[column, trial]: Σ collected × a [region, trial] rate × each source's [material, column] factors."""
    calculation = view.calculation
    evaluation = Evaluation(calculation.inputs, calculation.geography, draw)
    masses = [
        replace(waste, mass_kg=waste.mass_kg * rate(evaluation, source))
        for source, waste in zip(calculation.sources, collected_waste(view.result, draw), strict=True)
    ]
    totals = total_emissions(view.grouping(), masses, [own[..., None] for own in factors])
    return np.asarray(totals.sum(axis=(0, 1, 2)))


def _deposit(source: Source, material: Material) -> Deposit:
    """The waste at its landfill, before any methane is captured or oxidised.

    Those shares are applied later, since they may differ between regions and trials."""
    return Deposit(source.site, source.climate, 0.0, 0.0, material.ipcc_material, material.degradable or 0.0)


def _escaping(evaluation: Evaluation, source: Source) -> Floats:
    captured, oxidised = (
        np.clip(units.magnitude_in(evaluation.formula(name or "0"), "1"), 0, 1)
        for name in (source.captured, source.oxidised)
    )
    return np.asarray((1 - captured) * (1 - oxidised))


def _litres_per_kg(evaluation: Evaluation, source: Source) -> Floats:
    return np.asarray(units.magnitude_in(evaluation.formula(source.diesel), "L/kg"))


def _unknown(reason: str) -> _Term:
    return _Term(math.nan, f"unknown: {reason}", math.nan)


def _burning(views: Mapping[int, View], co2e: str) -> _Term:
    """Source by source, so that one which did not change needs no factor for a greenhouse gas.

    The key of each view is the sign with which its emissions count.
    """
    change, left_out = 0.0, set[str]()
    for name in dict.fromkeys(source.name for view in views.values() for source in view.calculation.sources):
        sides = {
            sign: replace(view, result=view.result.only_sources([name]), by=(), unit="kg")
            for sign, view in views.items()
            if view.chosen.any() and any(source.name == name for source in view.calculation.sources)
        }
        if len(sides) == 2 and _burns_alike(*sides.values()):
            continue
        for sign, side in sides.items():
            kg = _co2e_kg(side, co2e)
            if math.isnan(kg):
                return _unknown(
                    f"source `{name}` needs a factor for CO2 or an `oxidation`, and a `composition` that "
                    "gives the carbon or the `ipcc_material` of each material"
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
    """The CO2e of a run with one source. It is NaN if anything burned lacks a factor for fossil CO2."""
    (source,) = view.calculation.sources
    if FOSSIL_CO2 not in with_fossil_co2(source, {FOSSIL_CO2: 1.0}).pollutants:
        return math.nan
    table = emission_table(_fossil_co2e(view, co2e))
    if FOSSIL_CO2 not in source.pollutants:
        note_fossil_inferred(source)
    return math.nan if "coverage" in table.frame else float(table.frame[table.value].sum(skipna=False))


def _fossil_co2e(view: View, co2e: str) -> View:
    with collect_notices():  # `_note_method` says which gases count
        potentials = warming_potentials(view.calculation, co2e, biogenic=False)
    return replace(view, pollutants=(CO2E,), potentials=potentials)


def _loads(view: View, sign: int) -> Iterator[_Load]:
    for collected in collected_masses(view.calculation):
        totals = collected.kg[view.chosen_pieces[collected.pieces]].sum(axis=0)
        for material, kg in zip(collected.source.materials, totals, strict=True):
            if kg:
                yield _Load(collected.measure, collected.source, material, sign * float(kg))


def _is_change(loads: Sequence[_Load]) -> bool:
    """Whether the collection differs from the baseline's. If not, its landfill and diesel do not matter."""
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
            return unknown, f"unknown: {_no_degradable([load.material for load in gaps])}"
        for load in own:
            deposits[Deposit(*site, load.material.ipcc_material, load.material.degradable or 0.0)] += load.kg
    return sum(
        (kg * methane_by_year(d, horizon, constants) for d, kg in deposits.items()), np.zeros(horizon)
    ), ""


def _no_degradable(materials: Sequence[Material]) -> str:
    names = listing(dict.fromkeys(f"`{material.name}`" for material in materials), 3)
    return f"no `composition` gives an `ipcc_material` or `degradable` for {names}"


def _trucks(loads: Sequence[_Load], potentials: dict[str, float], constants: Constants) -> _Term:
    if _is_change(gaps := [load for load in loads if load.measure.diesel_l_per_t is None]):
        return _unknown(f"{gaps[-1].measure.label} gives no `diesel`")
    litres = math.fsum(load.kg / 1000 * (load.measure.diesel_l_per_t or 0) for load in loads)
    return _Term(diesel_co2e(litres, potentials, constants))


def _note_uncombusted(result: Result, loads: Sequence[_Load]) -> None:
    """Warn if a formula seems to use a combusted share, but the source lacks the key `combusted`."""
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


def _note_method(co2e: str, horizon: int, landfilled: Sequence[Material], is_part_burned: bool) -> None:
    potentials = published_potentials(co2e)
    notify(
        f"CO2e ({co2e.upper()}, 100-year potentials) counts fossil CO2, CH4 × {potentials['CH4']:g} and "
        f"N2O × {potentials['N2O']:g}. The landfill term is the methane that each year's waste gives off "
        f"over {counted(horizon, 'year')}.",
        code="co2e-method",
        caveat=True,
    )
    notify(
        "Black carbon is left out, and counting it could change the sign of the net effect.",
        code="black-carbon-left-out",
        caveat=True,
    )
    if matches := {
        f"`{m.name}` as {m.ipcc_material or 'bulk waste'}"
        for m in landfilled
        if m.degradable and m.name != m.ipcc_material
    }:
        notify(
            f"The landfill's decay is inferred from the IPCC's kinds of waste: {listing(sorted(matches))}.",
            code="decay-inferred",
        )
    if is_part_burned:
        notify(
            "All of the waste collected counts as new to the landfill. The part that would not have burned "
            "might have given off some methane anyway, so the landfill term may be too high.",
            code="all-new-to-landfill",
        )
