"""Several burns' factors as one factor table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev

import pandas as pd

from inventory.errors import listing
from inventory.lab.burns import FLAMING, PHASES, SMOULDERING, WHOLE
from inventory.lab.factors import NO2, BurnFactors, PhaseFactors
from inventory.model.pollutants import display_order
from inventory.notices import notify
from inventory.units import factor_scale

COLUMNS = (
    "material",
    "pollutant",
    "value",
    "unit",
    "sd",
    "basis",
    "phase",
    "detected",
    "burns",
    "mce",
    "source",
)


def factor_table(
    results: Sequence[BurnFactors], *, origin: str, unit: str = "g/kg", by_burn: bool = False
) -> pd.DataFrame:
    """The mean and standard deviation over burns, each with equal weight, by material and phase."""
    per_g_per_kg = factor_scale("g/kg") / factor_scale(unit)
    by_material = defaultdict(list)
    for result in results:
        by_material[result.burn.material].append(result)
    rows = []
    for material, burns in by_material.items():
        _note_balance(material, burns)
        _note_phases(material, burns)
        for group in [[burn] for burn in burns] if by_burn else [burns]:
            rows += [(group[0].burn.name, *row) for row in _rows(material, group, origin)]
    if without_ash := [name for burns in by_material.values() for name in _without_ash(burns)]:
        notify(
            f"No ash was given for {listing(without_ash)}; carbon left in it would lower every factor.",
            code="no-ash",
        )
    table = pd.DataFrame(rows, columns=["burn", *COLUMNS]).assign(unit=unit)
    for column in ("value", "sd"):
        table[column] = (table[column].astype(float) * per_g_per_kg).map(_rounded)
    return table.drop(columns=["sd", "burns"] if by_burn else "burn")


def _rows(material: str, burns: list[BurnFactors], origin: str) -> Iterator[tuple[object, ...]]:
    for phase in PHASES:
        parts = [(burn, part) for burn in burns for part in burn.phases if part.phase == phase]
        for code in sorted({code for _, part in parts for code in part.g_per_kg}, key=display_order):
            measured = [(burn, part) for burn, part in parts if code in part.g_per_kg]
            yield _row(material, phase, code, measured, origin)


def _row(
    material: str, phase: str, code: str, measured: list[tuple[BurnFactors, PhaseFactors]], origin: str
) -> tuple[object, ...]:
    values = [part.g_per_kg[code] for _, part in measured]
    detected = any(values)
    remarks = []
    if detected and (misses := values.count(0)):
        remarks.append(f"not detected in {misses} of {len(values)} burns, which count as zero")
    summed = [part for burn, part in measured if code == "NOX" and not burn.burn.measured(code)]
    if any(NO2 not in part.g_per_kg for part in summed):
        remarks.append("from NO alone, as NO2, so a lower bound")
    if remarks and phase == WHOLE:
        notify(
            f"{material}: {measured[0][0].burn.named(code)} is {'; '.join(remarks)}.", code="species-remark"
        )
    if summed and all(NO2 in part.g_per_kg for part in summed):
        remarks.append("NO + NO2, as NO2")
    carbon = _span([burn.burn.fuel.carbon for burn, _ in measured], ".4g")
    source = "; ".join([f"Carbon mass balance of {origin}, with {carbon} carbon in the fuel", *remarks])
    mean = fmean(values) if detected else None
    sd = stdev(values) if detected and len(values) > 1 else None
    mce = round(fmean(part.mce for _, part in measured), 4)
    return (material, code, mean, "g/kg", sd, "dry", phase, detected, len(values), mce, source)


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _span(shares: Sequence[float], style: str = ".1f") -> str:
    low, high = (format(100 * share, style) for share in (min(shares), max(shares)))
    return f"{low} %" if low == high else f"{low}-{high} %"


def _without_ash(burns: list[BurnFactors]) -> list[str]:
    """The material if none of its burns has ash, or else the burns that lack it."""
    lacking = [result.burn for result in burns if result.burn.fuel.ash_share is None]
    if len(lacking) == len(burns):
        return [lacking[0].material]
    return list(dict.fromkeys(burn.label for burn in lacking))


def _note_balance(material: str, burns: list[BurnFactors]) -> None:
    ash = fmean(burn.overstated_without_ash for burn in burns)
    particles = fmean(burn.phases[0].overstated_without_particles for burn in burns)
    effects = {"ash": ash, "particles": particles}
    if ash and particles:
        effects["both"] = (1 + ash) * (1 + particles) - 1
    if counted := [f"{_span([effect])} without {name}" for name, effect in effects.items() if effect]:
        notify(
            f"{material}: the balance would overstate the factors by {', '.join(counted)}.",
            code="carbon-correction",
        )
    if (at_most := max(part.overstated_at_most for burn in burns for part in burn.phases)) > 0.001:
        notify(
            f"{material}: the carbon in particles is not known, so the factors are overstated by up to "
            f"{_span([at_most])}; give OC and EC, or the particles' carbon share.",
            code="particle-carbon-unknown",
        )


def _note_phases(material: str, burns: list[BurnFactors]) -> None:
    shares = [burn.flaming_share for burn in burns if burn.flaming_share is not None]
    if shares:
        notify(
            f"{material}: flaming gave {_span([fmean(shares)])} of the carbon in CO2 and CO.",
            code="flaming-share",
        )
    if not any(part.phase == WHOLE for burn in burns for part in burn.phases):
        notify(
            f"{material}: no sample is of a whole burn, so a recipe needs a `flaming_share`.",
            code="no-whole-burn",
        )
    for burn in burns:
        mce = {part.phase: part.mce for part in burn.phases}
        if mce.get(FLAMING, 1.0) < mce.get(SMOULDERING, 0.0):
            notify(
                f"{burn.burn.label}: the MCE is lower before the split time than after it; check that time.",
                code="mce-order",
            )
