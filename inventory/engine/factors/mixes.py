"""Which composition applies in each region: the one given for the nearest level."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inventory.errors import InputError, listing
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.factors import Component, Composition
from inventory.model.regions import NO_REGION, Geography
from inventory.model.runs import RegionalMixes, Source
from inventory.notices import notify

# These belong to a material. Only its fraction may differ by region.
_CONTENTS = ("combustible", "moisture", "carbon", "fossil", "degradable", "ipcc_material")
_WORLD_REGION = re.compile(r"UN\d{3}")


def mixes_in_run(
    composition: Dataset[Composition], geography: Geography, regions: Indices
) -> tuple[list[Component], RegionalMixes | None, list[str]]:
    """One component per material that the run's regions burn, and each region's fractions if they differ.

    The last result is the regions, as written, whose rows serve.
    """
    by_label: dict[str, list[Component]] = defaultdict(list)
    for component in composition.content.components:
        by_label[component.region].append(component)
    scope = geography.with_ancestors(regions)
    if len(by_label) == 1:
        ((label, components),) = by_label.items()
        if not label:
            return components, None, [label]
        if not scope[geography.candidates(label, scope)].any():
            notify(
                f"{composition.name} is for `{label}`, which is no region of this run. It serves for all.",
                code="composition-from-elsewhere",
            )
            return components, None, [label]

    label_of = _labels_by_region(list(by_label), geography, scope)
    nearest = geography.nearest(np.isin(np.arange(len(geography)), list(label_of)))[regions]
    if "" not in by_label and (nearest == NO_REGION).any():
        lacking = np.isin(np.arange(len(geography)), regions[nearest == NO_REGION])
        raise InputError(
            f"its `region` column gives no composition for {geography.summarise(lacking)}; add rows for "
            "them, or rows with a blank region, which serve wherever no others do"
        )
    if all(row.inferred for row in by_label.get("") or [Component("", 0)]) and (nearest == NO_REGION).any():
        lacking = np.isin(np.arange(len(geography)), regions[nearest == NO_REGION])
        notify(
            f"{composition.name} has no composition of its own for {geography.summarise(lacking)}, so an "
            f"inferred one serves there: {by_label[''][0].citation or 'its default'}.",
            code="composition-borrowed",
            regions=geography.codes[lacking],
        )
    origins, of_region = np.unique(nearest, return_inverse=True)
    labels = [label_of.get(origin, "") for origin in origins.tolist()]
    mixes = [by_label[label] for label in labels]
    if len(mixes) == 1:
        place = "" if origins[0] == NO_REGION else f"for {geography.label(origins[0])}"
        mix = [with_contents(component, composition.content) for component in mixes[0]]
        return [replace(c, citation=", ".join(filter(None, [c.citation, place]))) for c in mix], None, labels

    names = list(dict.fromkeys(component.material for mix in mixes for component in mix))
    given = [{component.material: component.fraction for component in mix} for mix in mixes]
    fractions = np.array([[own.get(name, 0.0) for name in names] for own in given])
    fractions /= fractions.sum(axis=1, keepdims=True)
    components = [
        _merged([component for mix in mixes for component in mix if component.material == name], mean)
        for name, mean in zip(names, fractions[of_region].mean(axis=0).tolist(), strict=True)
    ]
    components = [with_contents(component, composition.content) for component in components]
    codes = tuple("" if origin == NO_REGION else str(geography.codes[origin]) for origin in origins)
    return components, RegionalMixes(of_region.astype(np.int64), fractions, codes), labels


def with_contents(component: Component, composition: Composition) -> Component:
    """The component with its blanks filled from the material's other rows, in whatever region they are."""
    blanks = [field for field in _CONTENTS if getattr(component, field) in (None, "")]
    rows = [row for row in composition.components if row.material == component.material]
    return replace(component, **_contents(rows, blanks))


def weighted_by_mass(source: Source, mass_kg: Floats) -> Source:
    """The source with each material's `fraction` as its share of all the regions' mass before measures."""
    mass = np.nan_to_num(mass_kg[:, 0])
    if source.mixes is None or not mass.any():
        return source
    means = np.average(source.mixes.fractions[source.mixes.of_region], axis=0, weights=mass).tolist()
    materials = (replace(m, fraction=mean) for m, mean in zip(source.materials, means, strict=True))
    return replace(source, materials=tuple(materials))


def mix_in(source: Source, here: Mask | None) -> tuple[Floats, str] | None:
    """The fractions that these regions share and the region they were given for, or None if they differ."""
    if source.mixes is None:
        return np.array([material.fraction for material in source.materials]), ""
    first, *others = np.unique(source.mixes.of_region[slice(None) if here is None else here]).tolist()
    return None if others else (source.mixes.fractions[first], source.mixes.origins[first])


def _labels_by_region(labels: Sequence[str], geography: Geography, scope: Mask) -> Mapping[int, str]:
    label_of: dict[int, str] = {}
    for label in filter(None, labels):
        if _WORLD_REGION.fullmatch(label) and not geography.candidates(label):
            if geography.within:  # a geography within one country has no other parts of the world
                continue
            raise InputError("it is given by world region; say which country the `geography` lies `within`")
        for region in geography.find(label, scope):
            if label_of.setdefault(region, label) != label:
                raise InputError(f"`{label_of[region]}` and `{label}` both mean {geography.label(region)}")
    return label_of


def _contents(rows: Sequence[Component], fields: Sequence[str]) -> dict[str, Any]:
    """What one material's rows give for these fields. Each need be given only once."""
    contents: dict[str, Any] = {}
    for field in fields:
        given = list(dict.fromkeys(value for row in rows if (value := getattr(row, field)) not in (None, "")))
        if len(given) > 1:
            raise InputError(
                f"the `{field}` of `{rows[0].material}` differs by region ({listing(given, 3)}), but only "
                "its fraction may; give each kind a material name of its own"
            )
        if given:
            contents[field] = given[0]
    return contents


def _merged(rows: Sequence[Component], fraction: float) -> Component:
    """One material's rows from several regions as one."""
    inferred = [row.inferred for row in rows]
    citations = list(dict.fromkeys(row.citation for row in rows if row.citation))
    if any(inferred) and not all(inferred):
        citations.append("inferred in some regions")
    return replace(
        rows[0],
        fraction=fraction,
        region="",
        inferred=all(inferred),
        citation="; ".join(citations),
        **_contents(rows, _CONTENTS),
    )
