"""Builds a source from its recipe entry: its materials, their factors and its months."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.factors.applied import blend_phases, measured_factors, per_kg_burned
from inventory.engine.factors.cautions import check_bases, note_factors
from inventory.errors import InputError, listing, located, unknown
from inventory.model import months
from inventory.model.datasets import Dataset
from inventory.model.factors import MIXED, Component, Composition, Factor, FactorTable, material_key
from inventory.model.pollutants import PollutantCatalogue, display_order
from inventory.model.recipes import SourceSpec, parse_scc
from inventory.model.runs import AppliedFactor, Material, Source
from inventory.notices import notify

MOST_MOISTURE = 10.0  # ten parts of water to one of dry mass
SHARES_ROUNDING = 0.006


def build_source(
    name: str,
    spec: SourceSpec,
    factor_set: Dataset[FactorTable],
    composition: Dataset[Composition] | None,
    *,
    year: int,
    switch_targets: Sequence[str] = (),
    estimates: Sequence[Factor] = (),
    catalogue: PollutantCatalogue,
) -> Source:
    table = factor_set.content
    whole_mix = _whole_mix(spec, factor_set, composition)
    components = list(composition.content.components) if composition else [Component(whole_mix or MIXED, 1.0)]
    listed = [component.material for component in components]
    for target in dict.fromkeys(switch_targets):
        if target not in table.materials:
            raise InputError(f"a switch's `to`: {unknown('material', target, table.materials)}")
        if target not in listed:
            components.append(Component(target, 0.0))
    materials = _materials(components, spec, table)

    with located("flaming_share"):
        flaming = None if spec.flaming_share is None else units.parse_share(spec.flaming_share)

    def factors_of(material: str) -> dict[str, list[AppliedFactor]]:
        notify(*(fuel.notice for fuel in table.fuels if fuel.material == material and fuel.notice))
        measured = measured_factors(table, material, estimates if spec.fill_pm_from_co else ())
        return blend_phases(measured, flaming, f"`{material}` in {factor_set.name}")

    mix = factors_of(whole_mix) if whole_mix else {}
    own = {
        material.name: factors_of(material.name)
        for material in materials
        if not spec.material or material.name not in listed
    }
    source = Source(
        name=name,
        scc=parse_scc(spec.scc) if spec.scc else "",
        formula=spec.burned or "",
        date=spec.date.isoformat() if spec.date else "",
        monthly=_monthly(spec, year),
        materials=materials,
        factor_set=factor_set.name,
        factors=tuple(replace(f, factor_set=factor_set.name) for f in _applied(materials, listed, own, mix)),
        composition=composition.name if composition else "",
        citation=spec.source,
    )
    for factor in source.factors:
        if factor.material in switch_targets and factor.factor_material != factor.material:
            raise InputError(
                f"a switch to `{factor.material}` would change nothing, as the factors of "
                f"`{factor.factor_material}` stand for the whole mix, that material included; "
                "sum over the composition's materials instead"
            )
    check_bases(source, spec, components)
    note_factors(source, table, catalogue)
    return source


def _whole_mix(
    spec: SourceSpec, factor_set: Dataset[FactorTable], composition: Dataset[Composition] | None
) -> str | None:
    """The material of the factor set that stands for everything burned, if there is one."""
    held = factor_set.content.materials
    if spec.material:
        if material_key(spec.material) not in held:
            raise InputError(f"material: {unknown('material', spec.material, held)} (in {factor_set.name})")
        return material_key(spec.material)
    if MIXED in held and (composition or len(held) == 1):
        return MIXED
    if not composition:
        raise InputError(f"give a `composition`, or a `material` of {factor_set.name}: {listing(held, 12)}")
    lacking = [
        component.material
        for component in composition.content.components
        if component.material not in held and component.combustible != 0 and component.fraction > 0
    ]
    if lacking:
        raise InputError(
            f"{factor_set.name} has no factors for {listing(lacking)} of {composition.name}; it has "
            f"{listing(held, 12)}. Rename them, set `combustible` to 0 for what does not burn, or name the "
            "`material` whose factors stand for the whole mix"
        )
    return None


def _materials(components: list[Component], spec: SourceSpec, table: FactorTable) -> tuple[Material, ...]:
    from_composition = (spec.moisture or "").lower() == "composition"
    with located("moisture"):
        lacking = [c.material for c in components if c.moisture is None and c.fraction and c.combustible != 0]
        if from_composition and lacking:
            raise InputError(f"the composition gives no moisture for {listing(lacking)}")
        given = (
            units.parse_share(spec.moisture, at_most=MOST_MOISTURE)
            if spec.moisture and not from_composition
            else 0
        )
        if given > 1 and "%" not in (spec.moisture or ""):
            raise InputError(
                f"`{spec.moisture}` is more water than dry mass; write it with its sign, "
                f'as "{given:g} %" or "{100 * given:g} %"'
            )
    carbon = {fuel.material: fuel.carbon for fuel in table.fuels}
    total = sum(component.fraction for component in components)
    return tuple(
        Material(
            name=component.material,
            fraction=component.fraction / total,
            combustible=1.0 if component.combustible is None else component.combustible,
            dry=1 / (1 + ((component.moisture or 0) if from_composition else given)),
            carbon=carbon.get(component.material) if component.carbon is None else component.carbon,
            inferred=component.inferred,
            citation=component.citation,
        )
        for component in components
    )


def _applied(
    materials: tuple[Material, ...],
    listed: list[str],
    own: dict[str, dict[str, list[AppliedFactor]]],
    mix: dict[str, list[AppliedFactor]],
) -> list[AppliedFactor]:
    """Materials' own factors, or the whole mix's for a pollutant that some of them lack."""
    burning = [material.name for material in materials if material.fraction and material.combustible]
    applied = []
    for pollutant in sorted(
        {*mix, *(code for factors in own.values() for code in factors)}, key=display_order
    ):
        as_mix = pollutant in mix and any(pollutant not in own.get(name, {}) for name in burning)
        for material in materials:
            factors = mix if as_mix and material.name in listed else own.get(material.name, {})
            applied += [per_kg_burned(factor, material) for factor in factors.get(pollutant, [])]
    return applied


def _monthly(spec: SourceSpec, year: int) -> tuple[float, ...]:
    if spec.date:
        if spec.monthly:
            raise InputError("a fire with a `date` cannot have `monthly` shares")
        if spec.date.year != year:
            raise InputError(f"date: {spec.date} is not in the run's year, {year}")
        return tuple(float(month == spec.date.month) for month in range(1, 13))
    if not spec.monthly:
        return tuple(months.EVEN_SHARES.tolist())
    with located("monthly"):
        shares = np.array([units.parse_share(share) for share in spec.monthly])
        if len(shares) != 12 or abs(shares.sum() - 1) > SHARES_ROUNDING:
            raise InputError(f"give 12 shares that sum to 1; these {len(shares)} sum to {shares.sum():.4g}")
    return tuple((shares / shares.sum()).tolist())
