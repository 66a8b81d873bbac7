"""CO2-equivalent, on the IPCC's 100-year global warming potentials."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from inventory.engine.factors.applied import basis_share
from inventory.errors import InputError, listing, unknown
from inventory.model.arrays import Floats
from inventory.model.pollutants import CO2, FOSSIL_CO2
from inventory.model.runs import Calculation, Material, Source
from inventory.model.waste_materials import IPCC_MATERIALS
from inventory.notices import concerning, notify

CO2E = "CO2e"
REPORTS = ("AR5", "AR6")


def published_potentials(report: str) -> dict[str, float]:
    """Each gas's weight in an IPCC report, by its formula."""
    import globalwarmingpotentials

    if str(report).upper() not in REPORTS:
        raise InputError(unknown("IPCC report", str(report), REPORTS))
    published = globalwarmingpotentials.data[f"{str(report).upper()}GWP100"]
    return {CO2: 1.0, **{gas: float(weight) for gas, weight in published.items()}}


def warming_potentials(calculation: Calculation, report: str, biogenic: bool = True) -> dict[str, float]:
    """The weight in CO2e of CO2, or only of its fossil part, and of the run's other greenhouse gases."""
    published = published_potentials(report)
    others = {
        code: published[gas]
        for code in calculation.pollutant_codes
        if (gas := calculation.pollutants[code].formula or code) in published and code != CO2
    }
    if not others and {CO2, FOSSIL_CO2}.isdisjoint(calculation.pollutant_codes):
        raise InputError("this run has no factor for a greenhouse gas, so it has no CO2e")
    potentials = {CO2: float(biogenic), FOSSIL_CO2: float(not biogenic), **others}
    _note_gases(calculation, report.upper(), potentials)
    return potentials


def carbon_dioxide_of(potentials: Mapping[str, float]) -> str:
    """The pollutant that stands for carbon dioxide among these weights."""
    return FOSSIL_CO2 if potentials.get(FOSSIL_CO2) else CO2


def with_fossil_co2(source: Source, potentials: Mapping[str, float] | None) -> Source:
    """Where CO2e needs fossil CO2, derive it: each material's CO2 × the fossil share of its carbon.

    The CO2 of a whole mix is shared among its materials by their carbon. So its fossil share is
    Σ (dry mass × carbon × fossil) ÷ Σ (dry mass × carbon).
    """
    if carbon_dioxide_of(potentials or {}) == CO2 or FOSSIL_CO2 in source.pollutants:
        return source
    mix = _measured_mix(source)
    per_carbon = _basis_per_carbon(source, [material.fraction for material in source.materials]) if mix else 0
    materials, derived = dict(zip(source.material_names, source.materials, strict=True)), []
    for factor in (factor for factor in source.factors if factor.pollutant == CO2):
        material = materials[factor.material]
        if factor.factor_material != mix and material.fossil is not None:
            per_kg = factor.kg_per_kg * material.fossil
        elif factor.factor_material == mix and per_carbon:
            fossil_carbon = material.dry * (_carbon(material) or 0) * (material.fossil or 0)
            per_kg = (
                factor.kg_per_kg / (basis_share(material, factor.basis) or 1) * per_carbon * fossil_carbon
            )
        else:
            continue
        derived.append(replace(factor, pollutant=FOSSIL_CO2, kg_per_kg=per_kg, sd=None, relative_to=CO2))
    return replace(source, factors=(*source.factors, *derived)) if derived else source


def fossil_scale(source: Source, potentials: Mapping[str, float] | None) -> Floats | None:
    """[region]: what to multiply a measured mix's fossil CO2 by, where regions have their own compositions.

    `with_fossil_co2` knows only the mean composition, and each region's holds more or less carbon than that.
    """
    if not (source.mixes and _measured_mix(source)) or with_fossil_co2(source, potentials) is source:
        return None
    mean = _basis_per_carbon(source, [material.fraction for material in source.materials])
    own = np.array([_basis_per_carbon(source, mix) or mean for mix in source.mixes.fractions.tolist()])
    return np.asarray(own / mean)[source.mixes.of_region] if mean else None


def _measured_mix(source: Source) -> str:
    """The fuel whose CO2 factor stands for several of the source's materials, or blank."""
    stand_ins = (f for f in source.factors if f.pollutant == CO2 and f.factor_material != f.material)
    return next((factor.factor_material for factor in stand_ins), "")


def carbon_of(material: Material) -> float | None:
    """The material's carbon as a share of its dry mass, or the IPCC's default if it states none."""
    default = IPCC_MATERIALS.get(material.ipcc_material)
    return default.carbon if material.carbon is None and default else material.carbon


def _carbon(material: Material) -> float | None:
    return carbon_of(material) if material.combustible else 0.0


def _basis_per_carbon(source: Source, fractions: Sequence[float]) -> float:
    """The mass that a mix's CO2 factor applies to, for each kilogram of its carbon. 0 means unknown."""
    held = [(material, share) for material, share in zip(source.materials, fractions, strict=True) if share]
    if any(_carbon(m) is None or (_carbon(m) and m.fossil is None) for m, _ in held):
        return 0.0
    basis = next(f.basis for f in source.factors if f.pollutant == CO2 and f.factor_material != f.material)
    carbon = sum(share * material.dry * (_carbon(material) or 0) for material, share in held)
    return sum(share * basis_share(material, basis) for material, share in held) / carbon if carbon else 0.0


def _note_gases(calculation: Calculation, report: str, potentials: Mapping[str, float]) -> None:
    label, dioxide = calculation.catalogue.label, carbon_dioxide_of(potentials)
    counted = {code: weight for code, weight in potentials.items() if weight}
    sources = [with_fossil_co2(source, potentials) for source in calculation.sources]
    if any(dioxide in source.pollutants for source in sources):
        gases = listing(f"{label(code)} × {weight:g}" for code, weight in counted.items())
        carbon = "Its CO2 includes biogenic carbon." if dioxide == CO2 else "Biogenic CO2 is left out."
        notify(f"CO2e ({report}, 100 years) covers only {gases}. {carbon}", code="co2e-method")
    for given, source in zip(calculation.sources, sources, strict=True):
        with concerning(sources=[source.name]):
            if dioxide not in source.pollutants:
                notify(
                    f"Source `{source.name}` has no factor for {dioxide}, so its CO2e is unknown. "
                    f"Add a set with {dioxide} to its `factors`, or give it an `oxidation`.",
                    code="co2e-unknown",
                )
            elif lacking := [label(code) for code in counted if code not in source.pollutants]:
                notify(f"The CO2e of source `{source.name}` lacks {listing(lacking)}.", code="gases-missing")
            if source is not given:
                note_fossil_inferred(source)


def note_fossil_inferred(source: Source) -> None:
    how = "each material's CO2 × the fossil share of its carbon"
    if _measured_mix(source):
        how = "the CO2 measured on the whole mix × the fossil share of the composition's carbon"
    notify(
        f"The fossil CO2 of source `{source.name}` is inferred: {how}. The IPCC's defaults serve where the "
        "composition gives no share.",
        code="fossil-co2-inferred",
        sources=[source.name],
    )
