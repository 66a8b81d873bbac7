"""Which rows of each factor set serve a source."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inventory.errors import InputError, listing, unknown
from inventory.model.arrays import Indices
from inventory.model.datasets import Dataset
from inventory.model.factors import MIXED, Component, FactorTable, material_key
from inventory.model.recipes import SourceSpec
from inventory.model.regions import Geography
from inventory.notices import notify

# What studies call their unsorted waste. In a list, it serves where a set lacks the source's materials.
MIXED_WASTE = (MIXED, "combined", "garbage")


@dataclass(frozen=True, eq=False)
class Selection:
    dataset: Dataset[FactorTable]
    mix: str | None  # the set's material that stands for everything burned, if any
    by_material: bool  # the composition's materials take their own rows, where all of them have one


def select_rows(
    spec: SourceSpec, sets: Sequence[Dataset[FactorTable]], components: Sequence[Component] | None
) -> list[Selection]:
    """One selection per set. `components` is the composition, if the source has one."""
    own_materials = [entry.material for entry in spec.factors or ()]
    burning = [c.material for c in components or () if c.fraction > 0 and c.combustible != 0]
    held_by_any = {material for dataset in sets for material in dataset.content.materials}
    selections: list[Selection] = []
    for dataset, own in zip(sets, own_materials, strict=True):
        held, named = dataset.content.materials, material_key(own or spec.material or "")
        stand_in = next((name for name in MIXED_WASTE if name in held), None) if len(sets) > 1 else None
        if is_chosen := len(held) == 1 and dataset.content.reading.column and held[0] not in burning:
            stand_in = held[0]  # the recipe chose its column
        if named in held:
            selection = Selection(dataset, named, by_material=False)
        elif own or (named and named not in held_by_any):
            raise InputError(
                f"material: {unknown('material', own or spec.material or '', held)} (in {dataset.name})"
            )
        elif named or is_chosen or (components is None and selections):
            selection = Selection(dataset, stand_in, by_material=False)
        elif MIXED in held and (components or len(held) == 1):
            selection = Selection(dataset, MIXED, by_material=True)
        elif components is None:
            raise InputError(f"give a `composition`, or a `material` of {dataset.name}: {listing(held, 12)}")
        else:
            # Two sets may each hold some of the materials. Then neither needs a stand-in.
            is_covered = not set(burning).isdisjoint(held) and held_by_any.issuperset(burning)
            selection = Selection(dataset, None if is_covered else stand_in, by_material=True)
        selections.append(selection)
    lacking = [name for name in burning if name not in held_by_any]
    if lacking and not any(selection.mix for selection in selections):
        first = sets[0]
        raise InputError(
            f"{first.name} has no factors for {listing(lacking)} of the composition; it has "
            f"{listing(first.content.materials, 12)}. Rename them, set `combustible` to 0 for what does not "
            "burn, or name the `material` whose factors stand for the whole mix"
        )
    return selections


def check_regions(dataset: Dataset[FactorTable], geography: Geography, regions: Indices) -> None:
    """Refuse a factor that is given for only some of the run's regions, since it would be used in all."""
    labels = dict.fromkeys(factor.region for factor in dataset.content.factors if factor.region)
    if not labels:
        return
    in_run = np.isin(np.arange(len(geography)), regions)
    scope, elsewhere = geography.with_ancestors(in_run), []
    for label in labels:
        inside = geography.with_descendants(geography.candidates(label, scope))
        if not inside[regions].any():
            elsewhere.append(f"`{label}`")
        elif not inside[regions].all():
            raise InputError(
                f"{dataset.name} has factors for the `region` {label} alone, which would serve for "
                f"{geography.summarise(in_run & ~inside)} too. Narrow the run with `regions`, or delete that "
                "column if they hold everywhere"
            )
    if elsewhere:
        notify(
            f"{dataset.name} gives its factors for {listing(elsewhere, 6)}, which is no region of this run. "
            "They serve for all of its regions.",
            code="factors-from-elsewhere",
        )
