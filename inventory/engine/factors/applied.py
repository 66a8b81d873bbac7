"""From published factors to kilograms per kilogram burned: units, phases, derived pollutants and bases."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from inventory import units
from inventory.engine.factors.selection import Selection
from inventory.errors import InputError, listing, located
from inventory.model.datasets import Dataset
from inventory.model.factors import NITROGEN_OXIDE_GRAMS_PER_MOLE, NITROGEN_OXIDES, Factor, FactorTable
from inventory.model.pollutants import BIOGENIC_CO2, CO2, FOSSIL_CO2, display_order
from inventory.model.runs import AppliedFactor, Material
from inventory.notices import notify

# pollutant → the factors that add up to it, each per kg of its own basis
ByPollutant: TypeAlias = dict[str, list[AppliedFactor]]
# pollutant → phase → the same
Measured: TypeAlias = dict[str, dict[str, list[AppliedFactor]]]


def apply_sets(
    selections: Sequence[Selection],
    materials: Sequence[Material],
    listed: Collection[str],
    *,
    flaming_share: str | None,
    estimates: Sequence[Factor],
    has_own_co2: bool,
) -> list[AppliedFactor]:
    """Each material's factor for each pollutant, from the first set that has one.

    `listed` names the source's own materials; the others are there only because a measure switches to them.
    """
    served = {m.name: {CO2, FOSSIL_CO2, BIOGENIC_CO2} if has_own_co2 else set() for m in materials}
    applied: list[AppliedFactor] = []
    for position, selection in enumerate(selections):
        # A factor that a later set measured is better than an estimate.
        later = {
            factor.pollutant
            for other in selections[position + 1 :]
            for factor in other.dataset.content.factors
            if factor.material == other.mix or factor.material in served
        }
        fillers = [estimate for estimate in estimates if estimate.pollutant not in later]
        own = _apply_set(selection, materials, listed, served, flaming_share, fillers)
        for factor in own:
            served[factor.material].add(factor.pollutant)
        applied += own
    return applied


def _apply_set(
    selection: Selection,
    materials: Sequence[Material],
    listed: Collection[str],
    served: Mapping[str, set[str]],
    flaming_share: str | None,
    estimates: Sequence[Factor],
) -> list[AppliedFactor]:
    """Materials' own factors, or the whole mix's for a pollutant that some of them lack."""
    dataset = selection.dataset

    def factors_of(material: str, already: set[str]) -> ByPollutant:
        measured = measured_factors(dataset, material, estimates)
        wanted = {code: phases for code, phases in measured.items() if code not in already}
        if not wanted:
            return {}
        with located("flaming_share"):
            share = _flaming_share(flaming_share, dataset, material)
        return _blend_phases(wanted, share, f"`{material}` in {dataset.name}")

    # A whole mix's factor cannot stand for only the part of the mix that an earlier set left out.
    mix = factors_of(selection.mix, set().union(*(served[name] for name in listed))) if selection.mix else {}
    own = {
        material.name: factors_of(material.name, served[material.name])
        for material in materials
        if selection.by_material or material.name not in listed
    }
    burning = [material.name for material in materials if material.fraction and material.combustible]
    applied = []
    for pollutant in sorted({*mix, *(code for factors in own.values() for code in factors)}):
        as_mix = pollutant in mix and any(pollutant not in own.get(name, {}) for name in burning)
        for material in materials:
            factors = mix if as_mix and material.name in listed else own.get(material.name, {})
            applied += [per_kg_burned(factor, material) for factor in factors.get(pollutant, [])]
    return applied


def converted(factor: Factor, unit: str, parent: Factor | None = None) -> Factor:
    """A factor as the mass of the pollutant itself, in `unit`. A share such as `% of CO` needs its parent."""
    if parent is None:
        per, scale = units.factor_scale(unit), units.factor_scale(factor.unit)
    else:
        per, scale = 100, converted(parent, unit).value or 0
    return replace(
        factor,
        value=None if factor.value is None else factor.value * factor.species_ratio / per * scale,
        sd=None if factor.sd is None else factor.sd * factor.species_ratio / per * scale,
        unit=unit,
        basis=(parent or factor).basis,
        expressed_as=factor.expressed_as and NITROGEN_OXIDES[factor.pollutant],
    )


def measured_factors(
    dataset: Dataset[FactorTable], material: str, estimates: Sequence[Factor] = ()
) -> Measured:
    """A material's factors in kg/kg. Each of `estimates` fills its pollutant where the set has none."""
    own = [factor for factor in dataset.content.factors if factor.material == material]
    fillers = [
        replace(estimate, material=material, phase=parent.phase)
        for estimate in estimates
        for parent in own
        if parent.pollutant == estimate.relative_to and all(f.pollutant != estimate.pollutant for f in own)
    ]
    parents = {(factor.pollutant, factor.phase): factor for factor in own}
    measured: Measured = defaultdict(dict)
    for factor in [*own, *fillers]:
        per_kg = converted(factor, "kg/kg", parents.get((factor.relative_to or "", factor.phase)))
        applied = AppliedFactor(
            material=material,
            pollutant=factor.pollutant,
            kg_per_kg=per_kg.value or 0.0,
            value=factor.value,
            unit=factor.printed_unit,
            sd=factor.sd,
            basis=per_kg.basis,
            phase=factor.phase,
            weight=1.0,
            factor_material=material,
            relative_to=factor.relative_to or "",
            rating=factor.rating,
            inferred=factor.inferred,
            citation=factor.citation,
            factor_set=dataset.name,
        )
        measured[factor.pollutant][factor.phase] = [applied]
    if "NOX" not in measured and "nitric-oxide" in measured:
        measured["NOX"] = _nitrogen_oxides(measured)
    return dict(measured)


def _nitrogen_oxides(measured: Measured) -> dict[str, list[AppliedFactor]]:
    """NOX as NO2, from NO and whatever NO2 was measured."""
    grams = NITROGEN_OXIDE_GRAMS_PER_MOLE
    return {
        phase: [
            replace(
                gas,
                pollutant="NOX",
                kg_per_kg=gas.kg_per_kg * grams["NO2"] / grams[formula],
                unit=gas.unit if " as " in gas.unit else f"{gas.unit} as {formula}",
                sd=None,
                relative_to=code,
                inferred=True,
            )
            for code, formula in (("nitric-oxide", "NO"), ("nitrogen-dioxide", "NO2"))
            for gas in measured.get(code, {}).get(phase, [])
        ]
        for phase in measured["nitric-oxide"]
    }


def _flaming_share(text: str | None, dataset: Dataset[FactorTable], material: str) -> float | None:
    """The source's own share or, if it says `measured`, the one that the study found for this material."""
    if text is None or text.lower() != "measured":
        return None if text is None else units.parse_share(text)
    table = dataset.content
    share = next((fuel.flaming_share for fuel in table.fuels if fuel.material == material), None)
    if share is None:
        notify(
            f"{dataset.name} has no measured flaming share for `{material}`, so its whole burn is used.",
            code="no-flaming-share",
        )
    return share


def _blend_phases(measured: Measured, flaming_share: float | None, owner: str) -> ByPollutant:
    """Each pollutant's whole-burn factor, or its flaming and smouldering factors with their weights."""
    weights = {} if flaming_share is None else {"flaming": flaming_share, "smouldering": 1 - flaming_share}
    weights = {phase: weight for phase, weight in weights.items() if weight > 0}
    blended, unblended, unusable = {}, [], []
    for pollutant, phases in measured.items():
        if weights and weights.keys() <= phases.keys():
            blended[pollutant] = [
                replace(factor, weight=weight, kg_per_kg=factor.kg_per_kg * weight)
                for phase, weight in weights.items()
                for factor in phases[phase]
            ]
        elif "whole" in phases:
            blended[pollutant] = phases["whole"]
            unblended.append(pollutant)
        else:
            unusable.append(pollutant)
    if unusable and not blended:
        held = listing(sorted({phase for phases in measured.values() for phase in phases}))
        raise InputError(f"{owner} has only {held} factors; set a `flaming_share` that they can serve")
    if weights and unblended:
        notify(
            f"{owner} lacks a phase for {_codes(unblended)}, so the whole-burn factor is used there.",
            code="phase-missing",
            pollutants=unblended,
        )
    if unusable:
        notify(
            f"{owner} has factors for single phases only for {_codes(unusable)}, which are left out.",
            code="single-phase-factors",
            pollutants=unusable,
        )
    return blended


def per_kg_burned(factor: AppliedFactor, material: Material) -> AppliedFactor:
    """Convert a factor from its own basis to one per kilogram of the material as it is burned."""
    per_kg = factor.kg_per_kg * basis_share(material, factor.basis)
    fields: dict[str, Any] = {**vars(factor), "material": material.name, "kg_per_kg": per_kg}
    return AppliedFactor(**fields)  # several times as fast as `replace`


def basis_share(material: Material, basis: str) -> float:
    return {"total": 1.0, "combustible": material.combustible, "dry": material.dry}[basis]


def _codes(pollutants: Iterable[str]) -> str:
    return listing(sorted(pollutants, key=display_order), 6)
