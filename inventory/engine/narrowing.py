"""The regions that a recipe lists, and how to run a recipe in only some of them."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from inventory.engine.activity.labels import find_listed
from inventory.errors import InputError, listing
from inventory.model.arrays import Mask
from inventory.model.regions import Geography


def leaves_of(names: Sequence[str] | None, geography: Geography) -> Mask:
    """The smallest regions within these codes or names. No names means all."""
    if not names:
        return geography.is_leaf
    return geography.is_leaf & geography.with_descendants(find_listed(names, geography))


def narrowed(document: Mapping[str, Any], geography: Geography, regions: Sequence[str]) -> dict[str, Any]:
    """A recipe for only these regions, which gives them the numbers that they have in the whole run."""
    recipe = copy.deepcopy(dict(document))
    before = recipe.get("regions", [])
    whole = leaves_of(before, geography)
    scope = geography.with_ancestors(whole)
    wanted = find_listed(regions, geography, scope)
    if outside := [geography.label(index) for index in wanted if not scope[index]]:
        raise InputError(f"the recipe does not cover {listing(outside)}, only {geography.summarise(whole)}")
    leaves = whole & geography.with_descendants(wanted)
    complete = geography.with_ancestors(leaves) & ~geography.with_ancestors(geography.is_leaf & ~leaves)
    topmost = complete & geography.with_descendants(wanted)
    recipe["regions"] = geography.codes[topmost & ~np.append(topmost, False)[geography.parents]].tolist()

    if "title" in recipe:
        recipe["title"] += f": {listing(geography.names[wanted], 3)}"

    def pinned(name: str) -> str:
        """Among fewer regions a name may mean another place, as Washington does in North Carolina."""
        meant = geography.candidates(name, scope)
        differs = len(meant) == 1 and meant != geography.candidates(name, geography.with_ancestors(leaves))
        return str(geography.codes[meant[0]]) if differs else name

    for spec in recipe.get("inputs", {}).values():
        if "allocate_by" in spec and "value" in spec:
            spec.setdefault("allocate_over", before)
        for holder in (spec, spec.get("growth", {})):
            if "by_region" in holder:
                holder["by_region"] = {pinned(name): value for name, value in holder["by_region"].items()}
    for spec in recipe.get("measures", []):
        spec["optional"] = True
        if "regions" in spec:
            spec["regions"] = list(map(pinned, spec["regions"]))
        if spec["kind"] == "collection" and "share" not in spec:
            spec.setdefault("allocate_over", before)
    return recipe
