"""What a user must know about the way that a source's factors apply."""

import re
from collections.abc import Collection, Iterable, Sequence

from inventory.engine.factors.applied import measured_factors, per_kg_burned
from inventory.engine.factors.selection import MIXED_WASTE, Selection
from inventory.errors import InputError, listing
from inventory.model.factors import MIXED, Component, Factor
from inventory.model.pollutants import BIOGENIC_CO2, CO2, FOSSIL_CO2, MAIN_POLLUTANTS, PollutantCatalogue
from inventory.model.recipes import SourceSpec
from inventory.model.runs import AppliedFactor, Source
from inventory.notices import Notice, as_notice, notify, pass_on

_PM25, _PM25_LOWER_BOUND = "PM25-PRI", "pm25-species-sum"
_DIOXINS = re.compile(r"(?i)dioxin|[pt]cdd")  # these have no one code, as each study counts them its own way


def check_bases(source: Source, spec: SourceSpec, components: Sequence[Component]) -> None:
    combustible = [factor for factor in source.factors if factor.basis == "combustible"]
    if combustible and all(component.combustible is None for component in components):
        if whole_mix := [factor for factor in combustible if factor.factor_material == MIXED]:
            raise InputError(
                f"{_sets(whole_mix)} has factors per combustible mass; give a `composition` with a "
                "`combustible` column, such as us-msw-2015"
            )
        notify(
            f"Source `{source.name}` has no combustible share, so all of its mass counts as combustible.",
            code="all-combustible",
            pollutants=_codes(combustible),
        )
    dry = [factor for factor in source.factors if factor.basis == "dry"]
    if dry and not spec.moisture:
        notify(
            f"The factors of {_sets(dry)} are per dry mass, and source `{source.name}` gives no "
            "`moisture`, so its mass counts as dry. Wet fuel emits less per tonne.",
            code="moisture-missing",
            pollutants=_codes(dry),
        )
    elif spec.moisture and not dry:
        notify(
            f"The `moisture` of source `{source.name}` has no effect: none of its factors is per dry mass.",
            code="moisture-unused",
        )


def note_factors(source: Source, selections: Sequence[Selection], catalogue: PollutantCatalogue) -> None:
    def note(factors: Sequence[AppliedFactor], code: str, text: str, *, caveat: bool = False) -> None:
        if codes := _codes(factors):
            names = listing(map(catalogue.label, codes), 6)
            notify(f"Source `{source.name}`: {text}: {names}.", code=code, caveat=caveat, pollutants=codes)

    for selection in selections:
        served = [factor for factor in source.factors if factor.factor_set == selection.dataset.name]
        if served:
            _pass_on_notices(source, selection, served)
            _note_whole_mix(source, selection, served, catalogue)
            _note_measured_mix(source, selection, served)
            _note_missing_particles(source, selection, served)
        else:
            notify(
                f"{selection.dataset.name} adds no pollutant to source `{source.name}`, so it has no effect.",
                code="factor-set-unused",
            )
    measured = [s.dataset.name for s in selections if CO2 in _codes(s.dataset.content.factors)]
    if source.oxidation is not None and measured:
        notify(
            f"Source `{source.name}` has an `oxidation`, so its CO2 is derived from its carbon, and the "
            f"CO2 of {listing(measured)} is not used. To use that, leave out `oxidation`.",
            code="measured-co2-replaced",
            caveat=measured[0] != selections[0].dataset.name,  # a later set is there only to fill gaps
            pollutants=[CO2, FOSSIL_CO2, BIOGENIC_CO2],
        )
    undetected = [factor for factor in source.factors if factor.value is None]
    never = [factor for factor in undetected if factor.pollutant not in source.pollutants]
    note(never, "not-detected", "not detected, which is not zero, and so not reported", caveat=True)
    partly = [factor for factor in undetected if factor.pollutant in source.pollutants]
    note(
        partly, "partly-detected", "not detected in some materials or phases, which add nothing", caveat=True
    )
    nitrogen = {f.relative_to for f in source.factors if f.pollutant == "NOX" and f.relative_to}
    if nitrogen:
        bound = "" if "nitrogen-dioxide" in nitrogen else " NO2 was not measured, so it is a lower bound."
        notify(
            f"Source `{source.name}`: NOX is calculated as NO2 from the factor for NO (× 46/30).{bound}",
            code="nox-from-no",
            caveat=not bound,
            pollutants=["NOX"],
        )
    inferred = [f for f in source.factors if f.inferred and not (f.pollutant == "NOX" and f.relative_to)]
    note([f for f in inferred if f.relative_to == "CO"], "pm-from-co", "estimated from CO, and not measured")
    others = [f for f in inferred if f.relative_to != "CO"]
    note(others, "factor-inferred", "estimated or inferred, not printed as a measured factor", caveat=True)


def _pass_on_notices(source: Source, selection: Selection, served: Sequence[AppliedFactor]) -> None:
    """The set's own notices and those of the materials used, unless another set has made them untrue."""
    table, used = selection.dataset.content, {factor.factor_material for factor in served}
    held = _families(factor.pollutant for factor in table.factors)
    from_others = _families(source.pollutants) - (_families(_codes(served)) & held)
    pass_on(*(n for n in selection.dataset.notices if _is_still_true(as_notice(n), held, from_others)))
    for fuel in table.fuels:
        if (
            fuel.notice
            and fuel.material in used
            and _is_still_true(as_notice(fuel.notice), held, from_others)
        ):
            notify(fuel.notice, code="material-note")


def _is_still_true(notice: Notice, held: Collection[str], from_others: Collection[str]) -> bool:
    """Whether a set's notice still applies when several sets are combined.

    A notice names either pollutants that the set lacks, or pollutants whose factors it has doubts about."""
    if lacking := [code for code in notice.pollutants if code not in held]:
        return not any(code in from_others for code in lacking)
    return not notice.pollutants or not all(code in from_others for code in notice.pollutants)


def _note_whole_mix(
    source: Source, selection: Selection, served: Sequence[AppliedFactor], catalogue: PollutantCatalogue
) -> None:
    """Say where a mix's factor serves for materials that were expected to have their own."""
    dataset, mix = selection.dataset, selection.mix
    stand_ins = [factor for factor in served if mix == factor.factor_material != factor.material]
    if not stand_ins:
        return
    burning = [material.name for material in source.materials if material.combustible and material.fraction]
    has = {(factor.material, factor.pollutant) for factor in dataset.content.factors}
    itemised = {code for material, code in has if material != MIXED}
    if mix == MIXED and selection.by_material:
        codes = [code for code in _codes(stand_ins) if code in itemised]
        if lacking := [name for name in burning if any((name, code) not in has for code in codes)]:
            notify(
                f"Source `{source.name}`: the `mixed` factor serves for all materials for "
                f"{listing(map(catalogue.label, codes), 6)}, as there is none for {listing(lacking)}.",
                code="mixed-factor-used",
                pollutants=codes,
            )
    elif source.factor_set != dataset.name:
        codes, is_waste = _codes(stand_ins), bool(source.composition) or burning[0] in MIXED_WASTE
        notify(
            f"Source `{source.name}`: `{mix}` of {dataset.name} serves for "
            f"{source.composition or burning[0]}, for {listing(map(catalogue.label, codes), 6)}.",
            code="measured-mix-used",
            caveat=is_waste or mix not in MIXED_WASTE[1:],
            pollutants=codes,
        )


def _note_measured_mix(source: Source, selection: Selection, served: Sequence[AppliedFactor]) -> None:
    """Compare a sum over materials with the mix that the study burned.

    The two can differ widely, since materials burn differently together."""
    dataset = selection.dataset
    mix = next((fuel.material for fuel in dataset.content.fuels if fuel.is_measured_mix), None)
    burning = {material.name: material for material in source.materials if material.fraction}
    summed = [f for f in served if f.material == f.factor_material != mix and f.material in burning]
    if not mix or len({factor.material for factor in summed}) < 2:
        return
    measured, ratios = measured_factors(dataset, mix), {}
    for code in (code for code in _codes(summed) if code in measured):
        ours = sum(burning[f.material].fraction * f.kg_per_kg for f in summed if f.pollutant == code)
        theirs = sum(
            material.fraction * per_kg_burned(factor, material).kg_per_kg
            for material in burning.values()
            for factor in measured[code].get("whole", [])
        )
        if theirs and code in MAIN_POLLUTANTS and abs(ours / theirs - 1) > 0.1:
            ratios[code] = ours / theirs
    if ratios:
        notify(
            f"Summing the factors of {dataset.name} over the materials of {source.composition} gives "
            f"{listing(f'{ratio:.2g} times the {code}' for code, ratio in ratios.items())} that the mixed "
            f'waste gave when it was burned. For that mix, set material = "{mix}".',
            code="mix-sum-differs",
            pollutants=_codes(summed),
        )


def _note_missing_particles(source: Source, selection: Selection, served: Sequence[AppliedFactor]) -> None:
    dataset = selection.dataset
    if _PM25 in _codes(source.factors) or _PM25 not in _codes(dataset.content.factors):
        return
    bound = f" {_PM25_LOWER_BOUND} is a lower bound on it." if _PM25_LOWER_BOUND in _codes(served) else ""
    materials = listing(dict.fromkeys(f"`{factor.factor_material}`" for factor in served))
    notify(
        f"{dataset.name} has no PM2.5 factor for {materials}: it was not measured, and is not zero.{bound} "
        "A second set in `factors` can supply it.",
        code="pm-not-measured",
        pollutants=[_PM25, _PM25_LOWER_BOUND],
    )


def _codes(factors: Iterable[AppliedFactor | Factor]) -> list[str]:
    return list(dict.fromkeys(factor.pollutant for factor in factors))


def _sets(factors: Iterable[AppliedFactor]) -> str:
    return listing(dict.fromkeys(factor.factor_set for factor in factors))


def _families(codes: Iterable[str]) -> set[str]:
    return {"dioxins" if _DIOXINS.search(code) else code for code in codes}
