"""The steps from the mass burned to the emissions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inventory import units
from inventory.engine.activity.formula import parse_formula
from inventory.engine.explanation.steps import Step, cited
from inventory.engine.factors.applied import basis_share
from inventory.engine.factors.materials import OXIDATION
from inventory.engine.factors.mixes import mix_in
from inventory.model.arrays import Floats, Mask
from inventory.model.pollutants import BIOGENIC_CO2, FOSSIL_CO2
from inventory.model.runs import AppliedFactor, Material, Source


def combustible_steps(
    section: str,
    source: Source,
    masses: Floats,
    unit: str,
    inputs: Sequence[Step],
    *,
    here: Mask | None = None,
) -> Iterator[Step]:
    """The steps to the combustible mass, if any factor is per that mass, as in EPA's method."""
    if not _is_per_combustible(source):
        return
    combustible = np.array([material.combustible for material in source.materials])
    if mix := mix_in(source, here):
        share = float(combustible @ mix[0])
        how = f"composition {source.composition}{_given_for(mix[1])}"
        yield Step(section, "combustible share", how, 100 * share, "%", _cited(source.materials))
        for rate in (step for step in inputs if step.name in parse_formula(source.formula).names):
            if rate.value is not None and units.is_like(units.parse_unit(rate.unit), "kg/person/year"):
                how = f"{rate.name} × combustible share"
                yield Step(section, f"combustible {rate.name}", how, rate.value * share, rate.unit)
    how = "combustible part of what is burned"
    yield Step(section, "combustible burned", how, masses @ combustible, unit)


def factor_steps(
    section: str,
    source: Source,
    masses: Floats,
    unit: str,
    pollutant: str,
    *,
    here: Mask | None,
    quantity: str,
) -> Iterator[Step]:
    """`masses` is what each material burns, in `unit`, in the run's regions that `here` marks."""
    burned = _Burned(
        section, source, dict(zip(source.material_names, masses.tolist(), strict=True)), unit, here, quantity
    )
    # A whole mix's factor works on each of its materials, and is shown once.
    uses: dict[tuple[str, ...], list[AppliedFactor]] = defaultdict(list)
    for factor in source.factors:
        if factor.pollutant == pollutant:
            uses[factor.factor_set, factor.factor_material, factor.phase, factor.relative_to].append(factor)
    for applied in uses.values():
        if applied[0].factor_set == OXIDATION:
            yield from burned.oxidation_steps(applied[0])
        else:
            yield from burned.published_factor_steps(applied)
    covered = {factor.material for applied in uses.values() for factor in applied}
    for material in source.materials:
        if material.name not in covered and (mass := burned.mass_of[material.name]):
            why = f"has no factor for {pollutant}" if material.combustible else "does not burn"
            yield Step(section, f"{material.name}: mass", why, mass, unit, _cited([material]))


@dataclass(frozen=True, eq=False)
class _Burned:
    """What one source burns in the place that is explained."""

    section: str
    source: Source
    mass_of: dict[str, float]
    unit: str
    here: Mask | None
    quantity: str

    def published_factor_steps(self, applied: Sequence[AppliedFactor]) -> Iterator[Step]:
        section, source, factor = self.section, self.source, applied[0]
        materials = [m for m in source.materials if any(f.material == m.name for f in applied)]
        label = (
            factor.factor_material if factor.phase == "whole" else f"{factor.factor_material}, {factor.phase}"
        )
        mass = sum(self.mass_of[m.name] for m in materials)
        basis = factor.weight * sum(self.mass_of[m.name] * basis_share(m, factor.basis) for m in materials)
        combustible = sum(self.mass_of[m.name] * m.combustible for m in materials)
        emitted = sum(self.mass_of[f.material] * f.kg_per_kg for f in applied)

        yield from self._share_steps(label, materials)
        if factor.basis == "dry" or factor.phase != "whole":
            phase = "" if factor.phase == "whole" else f" × {100 * factor.weight:g} % {factor.phase}"
            yield Step(
                section, f"{label}: {factor.basis} mass", f"{factor.basis} mass{phase}", basis, self.unit
            )
        citation = cited(factor.citation, factor.inferred)
        how, converted = _described(source, factor), emitted / basis if factor.value and basis > 0 else None
        yield Step(section, f"{label}: factor", how, factor.value, factor.unit, citation, converted)
        if (factor.relative_to or " as " in factor.unit) and basis > 0:
            origin = f", from the factor for {factor.relative_to}" if factor.relative_to else ""
            how = f"as {factor.pollutant}{origin}"
            yield Step(section, f"{label}: factor used", how, 1000 * emitted / basis, "g/kg")
        elif (
            factor.value
            and factor.basis == "total"
            and _is_per_combustible(source)
            and 0 < combustible < mass
        ):
            name, how = f"{label}: factor per combustible mass", "factor × burned ÷ combustible burned"
            yield Step(section, name, how, factor.value * mass / combustible, factor.unit)
        yield Step(
            section, f"{label}: {self.quantity}", f"{factor.basis} mass burned × factor", emitted, self.unit
        )

    def oxidation_steps(self, factor: AppliedFactor) -> Iterator[Step]:
        material = self.source.materials[self.source.material_names.index(factor.material)]
        mass = self.mass_of[material.name]
        if not mass:
            return

        def step(name: str, how: str, value: float, citation: str = "") -> Step:
            return Step(self.section, f"{material.name}: {name}", how, value, self.unit, citation)

        yield from self._share_steps(material.name, [material])
        yield step("dry mass", f"burned × {100 * material.dry:.4g} % dry matter", mass * material.dry)
        carbon = mass * material.dry * (material.carbon or 0)
        yield step("carbon", f"dry mass × {100 * (material.carbon or 0):.4g} % carbon", carbon)
        fossil, name = material.fossil or 0, "carbon"
        parts = {FOSSIL_CO2: ("fossil", fossil), BIOGENIC_CO2: ("biogenic", 1 - fossil)}
        if factor.pollutant in parts:
            kind, share = parts[factor.pollutant]
            name = f"{kind} carbon"
            yield step(name, f"carbon × {100 * share:.4g} % {kind}", carbon * share)
        how = f"{name} × {100 * (self.source.oxidation or 0):g} % oxidation × 44/12"
        yield step(self.quantity, how, mass * factor.kg_per_kg, factor.citation)

    def _share_steps(self, label: str, materials: Sequence[Material]) -> Iterator[Step]:
        """The mass of these materials, unless it is all that the source burns."""
        if len(materials) == len(self.source.materials):
            return
        how = "its share differs by region"
        if mix := mix_in(self.source, self.here):
            fraction = sum(mix[0][self.source.material_names.index(m.name)] for m in materials)
            how = f"{100 * fraction:.4g} % of the mass before measures{_given_for(mix[1])}"
        mass = sum(self.mass_of[material.name] for material in materials)
        yield Step(self.section, f"{label}: burned", how, mass, self.unit, _cited(materials))


def _described(source: Source, factor: AppliedFactor) -> str:
    words = ["not detected" if factor.value is None else f"per {factor.basis} mass"]
    if factor.rating:
        words.append(f"rated {factor.rating}")
    if factor.sd:
        words.append(f"sd {factor.sd:g}")
    if factor.factor_set not in ("", source.factor_set):
        words.append(f"from {factor.factor_set}")
    return ", ".join(words)


def _given_for(region: str) -> str:
    return f", as given for {region}" if region else ""


def _is_per_combustible(source: Source) -> bool:
    return bool(source.composition) and any(factor.basis == "combustible" for factor in source.factors)


def _cited(materials: Sequence[Material]) -> str:
    citations = dict.fromkeys(material.citation for material in materials if material.citation)
    return cited("; ".join(citations), any(material.inferred for material in materials))
