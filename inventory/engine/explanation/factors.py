"""The steps from the mass burned to the emissions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from inventory import units
from inventory.engine.activity.formula import parse_formula
from inventory.engine.explanation.steps import Step, cited
from inventory.engine.factors.applied import basis_share
from inventory.model.arrays import Floats
from inventory.model.runs import AppliedFactor, Source


def combustible_steps(
    section: str, source: Source, masses: Floats, unit: str, inputs: Sequence[Step]
) -> Iterator[Step]:
    """Shown where some of the source's factors are per combustible mass, as in EPA's method."""
    if not _is_per_combustible(source):
        return
    burnable = np.array([material.combustible for material in source.materials])
    share = float(burnable @ [material.fraction for material in source.materials])
    sources = _cited_materials(source, list(source.material_names))
    yield Step(section, "combustible share", f"composition {source.composition}", 100 * share, "%", sources)
    for rate in (step for step in inputs if step.name in parse_formula(source.formula).names):
        name = rate.name
        if rate.value is not None and units.is_like(units.parse_unit(rate.unit), "kg/person/year"):
            yield Step(
                section,
                f"combustible {name}",
                f"{name} × combustible share",
                rate.value * share,
                rate.unit,
            )
    yield Step(section, "combustible burned", "combustible part of what is burned", masses @ burnable, unit)


def factor_steps(section: str, source: Source, masses: Floats, unit: str, pollutant: str) -> Iterator[Step]:
    mass_of = dict(zip(source.material_names, masses.tolist(), strict=True))
    material_of = dict(zip(source.material_names, source.materials, strict=True))
    # A whole mix's factor works on each of its materials, and is shown once.
    uses: dict[tuple[str, str, str], list[AppliedFactor]] = defaultdict(list)
    for factor in source.factors:
        if factor.pollutant == pollutant:
            uses[factor.factor_material, factor.phase, factor.relative_to].append(factor)
    for (fuel, phase, _), applied in uses.items():
        factor, members = applied[0], [f.material for f in applied]
        label = fuel if phase == "whole" else f"{fuel}, {phase}"
        mass = sum(mass_of[name] for name in members)
        basis = sum(mass_of[name] * basis_share(material_of[name], factor.basis) for name in members)
        emitted = sum(mass_of[f.material] * f.kg_per_kg for f in applied)
        if len(members) < len(masses):
            fraction = sum(material_of[name].fraction for name in members)
            how = f"{100 * fraction:.4g} % of the mass before measures"
            yield Step(section, f"{label}: burned", how, mass, unit, _cited_materials(source, members))
        if factor.basis == "dry" or phase != "whole":
            how = f"{factor.basis} mass" + (
                f" × {100 * factor.weight:g} % {phase}" if phase != "whole" else ""
            )
            yield Step(section, f"{label}: {factor.basis} mass", how, basis * factor.weight, unit)
        how = f"per {factor.basis} mass" if factor.value is not None else "not detected"
        how += f", rated {factor.rating}" * bool(factor.rating) + (f", sd {factor.sd:g}" if factor.sd else "")
        yield Step(
            section,
            f"{label}: factor",
            how,
            factor.value,
            factor.unit,
            cited(factor.citation, factor.inferred),
        )
        burnable = sum(mass_of[name] * material_of[name].combustible for name in members)
        if (factor.relative_to or " as " in factor.unit) and basis * factor.weight > 0:
            how = f"as {pollutant}" + f", from the factor for {factor.relative_to}" * bool(factor.relative_to)
            yield Step(section, f"{label}: factor used", how, 1000 * emitted / basis / factor.weight, "g/kg")
        elif factor.value and factor.basis == "total" and _is_per_combustible(source) and 0 < burnable < mass:
            how = "factor × burned ÷ combustible burned"
            yield Step(
                section,
                f"{label}: factor per combustible mass",
                how,
                factor.value * mass / burnable,
                factor.unit,
            )
        yield Step(section, f"{label}: emissions", f"{factor.basis} mass burned × factor", emitted, unit)
    covered = {factor.material for applied in uses.values() for factor in applied}
    for name, mass in mass_of.items():
        if name not in covered and mass:
            why = f"has no factor for {pollutant}" if material_of[name].combustible else "does not burn"
            yield Step(section, f"{name}: mass", why, mass, unit, _cited_materials(source, [name]))


def _is_per_combustible(source: Source) -> bool:
    return bool(source.composition) and any(factor.basis == "combustible" for factor in source.factors)


def _cited_materials(source: Source, names: list[str]) -> str:
    materials = [material for material in source.materials if material.name in names]
    sources = dict.fromkeys(material.citation for material in materials if material.citation)
    return cited("; ".join(sources), any(material.inferred for material in materials))
