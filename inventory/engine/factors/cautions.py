"""What a user must know about the way that a source's factors apply."""

from collections.abc import Sequence

from inventory.errors import InputError, listing
from inventory.model.factors import MIXED, Component, FactorTable
from inventory.model.pollutants import PollutantCatalogue
from inventory.model.recipes import SourceSpec
from inventory.model.runs import AppliedFactor, Source
from inventory.notices import notify


def check_bases(source: Source, spec: SourceSpec, components: list[Component]) -> None:
    bases = {factor.basis for factor in source.factors}
    if all(component.combustible is None for component in components) and "combustible" in bases:
        if any(
            factor.basis == "combustible" and factor.factor_material == MIXED for factor in source.factors
        ):
            raise InputError(
                f"{source.factor_set} has factors per combustible mass; give a `composition` with a "
                "`combustible` column, such as us-msw-2015"
            )
        notify(f"Source `{source.name}` has no combustible share, so all of its mass counts as combustible.")
    if "dry" in bases and not spec.moisture:
        notify(
            f"The factors of {source.factor_set} are per dry mass, and source `{source.name}` gives no "
            "`moisture`, so its mass counts as dry. Wet fuel emits less per tonne."
        )
    elif spec.moisture and "dry" not in bases:
        notify(
            f"The `moisture` of source `{source.name}` has no effect: none of its factors is per dry mass."
        )
    elif (spec.moisture or "").lower() == "composition":
        for component in components:
            if component.moisture is None and component.combustible != 0:
                notify(f"`{component.material}` has no moisture in the composition, so it counts as dry.")


def note_factors(source: Source, table: FactorTable, catalogue: PollutantCatalogue) -> None:
    def codes(factors: Sequence[AppliedFactor]) -> str:
        return listing(dict.fromkeys(catalogue.label(factor.pollutant) for factor in factors), 6)

    where = f"Source `{source.name}`"
    itemised = {factor.pollutant for factor in table.factors if factor.material != MIXED}
    fallbacks = [
        f for f in source.factors if f.factor_material == MIXED != f.material and f.pollutant in itemised
    ]
    if fallbacks:
        has = {(factor.material, factor.pollutant) for factor in table.factors}
        burning = {material.name for material in source.materials if material.combustible}
        if lacking := dict.fromkeys(
            f.material for f in fallbacks if f.material in burning and (f.material, f.pollutant) not in has
        ):
            notify(
                f"{where}: the `mixed` factor serves for all materials for {codes(fallbacks)}, as "
                f"there is none for {listing(lacking)}."
            )
    undetected = [factor for factor in source.factors if factor.value is None]
    if never := [factor for factor in undetected if factor.pollutant not in source.pollutants]:
        notify(f"{where}: not detected, which is not zero, and so not reported: {codes(never)}.")
    if partly := [factor for factor in undetected if factor.pollutant in source.pollutants]:
        notify(f"{where}: not detected in some materials or phases, which add nothing: {codes(partly)}.")
    nitrogen = {f.relative_to for f in source.factors if f.pollutant == "NOX" and f.relative_to}
    if nitrogen:
        bound = "" if "nitrogen-dioxide" in nitrogen else " NO2 was not measured, so it is a lower bound."
        notify(f"{where}: NOX is worked out as NO2 from the factor for NO (× 46/30).{bound}")
    inferred = [f for f in source.factors if f.inferred and not (f.pollutant == "NOX" and f.relative_to)]
    if inferred:
        notify(f"{where}: estimated or inferred, not printed as a measured factor: {codes(inferred)}.")
