"""CO2-equivalent, on the IPCC's 100-year global warming potentials."""

from collections.abc import Mapping
from dataclasses import replace

from inventory.errors import InputError, listing, unknown
from inventory.model.pollutants import CO2, FOSSIL_CO2
from inventory.model.runs import Calculation, Source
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
    """Where CO2e needs fossil CO2, derive it: each material's own CO2 × the fossil share of its carbon."""
    if carbon_dioxide_of(potentials or {}) == CO2 or FOSSIL_CO2 in source.pollutants:
        return source
    shares = {material.name: material.fossil for material in source.materials if material.fossil is not None}
    derived = tuple(
        replace(f, pollutant=FOSSIL_CO2, kg_per_kg=f.kg_per_kg * shares[f.material], sd=None, relative_to=CO2)
        for f in source.factors
        if f.pollutant == CO2 and f.factor_material == f.material and f.material in shares
    )
    return replace(source, factors=source.factors + derived) if derived else source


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
                notify(
                    f"The fossil CO2 of source `{source.name}` is inferred: each material's CO2 × the fossil "
                    "share of its carbon, which is the IPCC's default unless the composition gives `fossil`.",
                    code="fossil-co2-inferred",
                )
