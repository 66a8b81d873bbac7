"""A source whose composition, factors and months each come from either of two runs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from inventory.engine.factors.applied import basis_share
from inventory.model.arrays import Indices
from inventory.model.pollutants import BIOGENIC_CO2, CO2, FOSSIL_CO2
from inventory.model.runs import AppliedFactor, Material, RegionalMixes, Source

COMPOSITION, FACTORS, MONTHS = "(composition)", "(factors)", "(monthly profile)"
_FROM_CARBON = (CO2, FOSSIL_CO2, BIOGENIC_CO2)


def source_drivers(before: Source, after: Source) -> Iterator[str]:
    """The drivers that may differ between the runs. Listing one that has no effect only costs time."""
    burned = [[material for material in source.materials if material.fraction] for source in (before, after)]
    if burned[0] != burned[1] or before.mixes or after.mixes:
        yield COMPOSITION
    # A fuel that only one run switches to comes with that run's measures.
    compared = {m.name for own in burned for m in own} | {*before.material_names} & {*after.material_names}
    factors = [[f for f in source.factors if f.material in compared] for source in (before, after)]
    if factors[0] != factors[1]:
        yield FACTORS
    if before.monthly != after.monthly or before.profiles or after.profiles:
        yield MONTHS


def mixed_source(
    pair: Sequence[Source], changed: frozenset[str], side: int, regions: Sequence[Indices]
) -> Source:
    """The source for the regions of `side`, with the pollutants that both runs have.

    `regions` gives the position of each of those regions in each of the two runs.
    """
    composed, rated, timed = (pair[driver in changed] for driver in (COMPOSITION, FACTORS, MONTHS))
    # Every mixture lists the materials of both runs in one order, so that all give the same rows.
    owners = {
        material.name: (material, source) for source in (*pair, composed) for material in source.materials
    }
    materials = tuple(m if source is composed else replace(m, fraction=0.0) for m, source in owners.values())
    shared = pair[0].pollutants & pair[1].pollutants
    factors = tuple(
        factor
        for material, source in owners.values()
        for factor in _factors(material, source, rated)
        if factor.pollutant in shared
    )
    mixes = composed.mixes and _mixes(
        composed.mixes, composed.material_names, list(owners), regions[COMPOSITION in changed]
    )
    profiles = timed.profiles and replace(
        timed.profiles, of_region=timed.profiles.of_region[regions[MONTHS in changed]]
    )
    return replace(
        pair[side],
        monthly=timed.monthly,
        profiles=profiles,
        materials=materials,
        factors=factors,
        mixes=mixes,
    )


def _mixes(mixes: RegionalMixes, own: Sequence[str], every: list[str], regions: Indices) -> RegionalMixes:
    fractions = np.zeros((len(mixes.fractions), len(every)))
    fractions[:, [every.index(name) for name in own]] = mixes.fractions
    return RegionalMixes(mixes.of_region[regions], fractions, mixes.origins)


def _factors(material: Material, owner: Source, rated: Source) -> list[AppliedFactor]:
    """The factors of `rated`, on the moisture, combustible share and carbon of a material of `owner`."""
    own = [factor for factor in owner.factors if factor.material == material.name]
    like = None if rated is owner else _counterpart(material, own, owner, rated)
    if like is None:
        return own
    theirs = [factor for factor in rated.factors if factor.material == like.name]
    if any(basis_share(material, f.basis) and not basis_share(like, f.basis) for f in theirs):
        return own  # a factor on a mass of zero cannot be scaled up
    factors = [
        _scaled(f, material, basis_share(material, f.basis) / (basis_share(like, f.basis) or 1))
        for f in theirs
    ]
    if owner.oxidation and rated.oxidation:
        ratio = rated.oxidation / owner.oxidation
        factors = [f for f in factors if f.pollutant not in _FROM_CARBON]
        factors += [_scaled(f, material, ratio) for f in own if f.pollutant in _FROM_CARBON]
    return factors


def _counterpart(
    material: Material, own: Sequence[AppliedFactor], owner: Source, rated: Source
) -> Material | None:
    """The material of `rated` whose factors apply to this one.

    That is the same material, or any material if the factors are for the whole mix."""
    by_name = {each.name: each for each in rated.materials}
    if material.name in by_name:
        return by_name[material.name]
    served: dict[str, list[Material]] = defaultdict(list)
    for factor in rated.factors:
        if by_name[factor.material].fraction:
            served[factor.factor_material].append(by_name[factor.material])
    if len(served) != 1 or not material.fraction:
        return None
    ((row, materials),) = served.items()
    if rated.composition and materials[0].name == row:
        return None  # the factors are for one material, which happens to be all that burns
    if rated.factor_set == owner.factor_set and all(factor.factor_material != row for factor in own):
        return None  # the same set has a row of its own for this material
    return max(materials, key=lambda each: each.combustible * each.dry)


def _scaled(factor: AppliedFactor, material: Material, ratio: float) -> AppliedFactor:
    return replace(factor, material=material.name, kg_per_kg=factor.kg_per_kg * ratio)
