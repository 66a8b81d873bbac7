"""Applies a factor set to a source's materials: bases, phases and derived pollutants."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from inventory import units
from inventory.errors import InputError, listing
from inventory.model.factors import NITROGEN_OXIDE_GRAMS_PER_MOLE, Factor, FactorTable
from inventory.model.pollutants import display_order
from inventory.model.runs import AppliedFactor, Material
from inventory.notices import notify

# pollutant → phase → the factors that add up to it, each per kg of its own basis
Measured: TypeAlias = dict[str, dict[str, list[AppliedFactor]]]


def measured_factors(table: FactorTable, material: str, estimates: Sequence[Factor] = ()) -> Measured:
    """A material's factors in kg/kg. Each of `estimates` fills its pollutant where the set has none."""
    own = [factor for factor in table.factors if factor.material == material]
    fillers = [
        replace(estimate, material=material, phase=parent.phase)
        for estimate in estimates
        for parent in own
        if parent.pollutant == estimate.relative_to and all(f.pollutant != estimate.pollutant for f in own)
    ]
    measured: Measured = defaultdict(dict)
    for factor in sorted([*own, *fillers], key=lambda factor: factor.relative_to is not None):
        applied = AppliedFactor(
            material=material,
            pollutant=factor.pollutant,
            kg_per_kg=(factor.value or 0) * factor.species_ratio,
            value=factor.value,
            unit=factor.unit + (f" as {factor.expressed_as}" if factor.species_ratio != 1 else ""),
            sd=factor.sd,
            basis=factor.basis,
            phase=factor.phase,
            weight=1.0,
            factor_material=material,
            relative_to=factor.relative_to or "",
            rating=factor.rating,
            inferred=factor.inferred,
            citation=factor.citation,
        )
        if factor.relative_to:
            (parent,) = measured[factor.relative_to][factor.phase]
            applied = replace(
                applied, kg_per_kg=applied.kg_per_kg / 100 * parent.kg_per_kg, basis=parent.basis
            )
        else:
            applied = replace(applied, kg_per_kg=applied.kg_per_kg * units.factor_scale(factor.unit))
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


def blend_phases(
    measured: Measured, flaming_share: float | None, owner: str
) -> dict[str, list[AppliedFactor]]:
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
        notify(f"{owner} lacks a phase for {_codes(unblended)}, so the whole-burn factor is used there.")
    if unusable:
        notify(f"{owner} has factors for single phases only for {_codes(unusable)}, which are left out.")
    return blended


def per_kg_burned(factor: AppliedFactor, material: Material) -> AppliedFactor:
    """From a kilogram of the factor's basis to a kilogram of the material as it is burned."""
    per_kg = factor.kg_per_kg * basis_share(material, factor.basis)
    fields: dict[str, Any] = {**vars(factor), "material": material.name, "kg_per_kg": per_kg}
    return AppliedFactor(**fields)  # several times as fast as `replace`


def basis_share(material: Material, basis: str) -> float:
    return {"total": 1.0, "combustible": material.combustible, "dry": material.dry}[basis]


def _codes(pollutants: Iterable[str]) -> str:
    return listing(sorted(pollutants, key=display_order), 6)
