"""Builds a source from its recipe entry: its materials, their factors and its months."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inventory import units
from inventory.engine.accounts import source_accounts
from inventory.engine.activity.months import own_months
from inventory.engine.factors.applied import apply_sets
from inventory.engine.factors.cautions import check_bases, note_factors
from inventory.engine.factors.materials import build_materials, moisture_of, oxidation_factors
from inventory.engine.factors.mixes import mixes_in_run, with_contents
from inventory.engine.factors.selection import Selection, check_regions, select_rows
from inventory.errors import InputError, listing, located, unknown
from inventory.model.accounts import Account
from inventory.model.arrays import Indices
from inventory.model.datasets import Dataset
from inventory.model.factors import MIXED, Component, Composition, Factor, FactorTable, material_key
from inventory.model.measures import landfill_kind
from inventory.model.months import ReportingYear
from inventory.model.pollutants import PollutantCatalogue, display_order
from inventory.model.recipes import SourceSpec, parse_scc
from inventory.model.regions import Geography
from inventory.model.runs import Source
from inventory.notices import concerning


def build_source(
    name: str,
    spec: SourceSpec,
    factor_sets: Sequence[Dataset[FactorTable]],
    composition: Dataset[Composition] | None,
    *,
    geography: Geography,
    regions: Indices,
    year: ReportingYear,
    switch_targets: Sequence[str] = (),
    estimates: Sequence[Factor] = (),
    catalogue: PollutantCatalogue,
) -> tuple[Source, list[Account]]:
    """The source, and the accounts of its tables.

    `regions` are the run's. `switch_targets` are the materials that measures switch this source to.
    """
    with concerning(sources=[name]):
        components, mixes, labels = None, None, list[str]()
        if composition:
            with located(f"composition {composition.name}"):
                components, mixes, labels = mixes_in_run(composition, geography, regions)
        for dataset in factor_sets:
            check_regions(dataset, geography, regions)
        selections = select_rows(spec, factor_sets, components)
        listed = components or [Component(material_key(spec.material or selections[0].mix or MIXED), 1.0)]
        names = [component.material for component in listed]
        added = [Component(target, 0.0) for target in dict.fromkeys(switch_targets) if target not in names]
        if composition:
            added = [with_contents(component, composition.content) for component in added]
        _check_sets_serve(selections, names, switch_targets)
        if mixes and added:
            mixes = replace(mixes, fractions=np.pad(mixes.fractions, ((0, 0), (0, len(added)))))
        fuels = [fuel for dataset in factor_sets for fuel in dataset.content.fuels]
        materials = build_materials([*listed, *added], spec, fuels, switch_targets)

        with located("oxidation"):
            oxidation = None if spec.oxidation is None else units.parse_share(spec.oxidation)
            factors = [] if oxidation is None else oxidation_factors(materials, oxidation)
        factors += apply_sets(
            selections,
            materials,
            names,
            flaming_share=spec.flaming_share,
            estimates=estimates if spec.fill_pm_from_co else (),
            has_own_co2=oxidation is not None,
        )
        site, climate = (
            landfill_kind(spec.landfill.site, spec.landfill.climate) if spec.landfill else ("", "")
        )
        named: dict[str, Any] = spec.named_inputs
        source = Source(
            name=name,
            scc=parse_scc(spec.scc) if spec.scc else "",
            formula=spec.burned or "",
            date=spec.date.isoformat() if spec.date else "",
            monthly=own_months(spec, year),
            months_citation=spec.monthly.source if spec.monthly else "",
            materials=materials,
            factor_set=", ".join(dataset.name for dataset in factor_sets),
            factors=tuple(sorted(factors, key=lambda factor: display_order(factor.pollutant))),
            composition=composition.name if composition else "",
            citation=spec.source,
            category=spec.category or "",
            oxidation=oxidation,
            mixes=mixes,
            moisture=moisture_of(spec),
            collected=spec.collected or "",
            site=site,
            climate=climate,
            **named,
        )
        _check_switches(source, switch_targets)
        check_bases(source, spec, listed)
        note_factors(source, selections, catalogue)
    return source, list(source_accounts(source, factor_sets, composition, labels))


def _check_sets_serve(
    selections: Sequence[Selection], materials: Sequence[str], switch_targets: Sequence[str]
) -> None:
    held = [material for selection in selections for material in selection.dataset.content.materials]
    for target in switch_targets:
        if target not in held:
            raise InputError(f"a switch's `to`: {unknown('material', target, held)}")
    for selection in selections if len(selections) > 1 else ():
        dataset = selection.dataset
        wanted = [*materials, *switch_targets]
        if not selection.mix and set(wanted).isdisjoint(dataset.content.materials):
            raise InputError(
                f"{dataset.name} has no factors for {listing(wanted)}. Choose among its materials "
                f"({listing(dataset.content.materials, 12)}) as in "
                f'{{ from = "{dataset.name}", material = "{dataset.content.materials[0]}" }}'
            )


def _check_switches(source: Source, switch_targets: Sequence[str]) -> None:
    """A switch is refused only if the new fuel has no factor of its own, from any set."""
    for target in switch_targets:
        rows = [factor.factor_material for factor in source.factors if factor.material == target]
        if rows and target not in rows:
            raise InputError(
                f"a switch to `{target}` would change nothing, as the factors of "
                f"`{rows[0]}` stand for the whole mix, that material included; "
                "sum over the composition's materials instead"
            )
