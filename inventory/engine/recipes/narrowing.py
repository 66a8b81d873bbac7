"""Runs a recipe in only some of its regions, which keep the numbers that they have in the whole run.

A narrowed recipe notes the whole run's regions as `allocate_over`, on each entry that depends on them.
"""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inventory.engine.activity.allocation import leaves_of
from inventory.engine.activity.labels import find_listed, match_rows
from inventory.errors import InputError, Problems, listing
from inventory.model.activity import Activity
from inventory.model.arrays import Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.regions import NO_REGION, Geography
from inventory.notices import collect_notices, notify


def narrowed(document: Mapping[str, Any], geography: Geography, regions: Sequence[str]) -> dict[str, Any]:
    """The recipe for only these regions."""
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
        """Replace a name by its code where it would change its meaning in a run of fewer regions.

        Within North Carolina, for example, Washington would mean the county."""
        readings = [geography.candidates(name, among) for among in (scope, geography.with_ancestors(leaves))]
        clear = [found[0] for found in readings if len(found) == 1]
        return str(geography.codes[clear[0]]) if clear and readings[0] != readings[1] else name

    for spec in recipe.get("inputs", {}).values():
        if spec.keys() & {"from", "override", "by_region", "allocate_by"} or "from" in spec.get("growth", {}):
            spec.setdefault("allocate_over", before)
        for holder in (spec, spec.get("growth", {})):
            if "by_region" in holder:
                holder["by_region"] = {pinned(name): value for name, value in holder["by_region"].items()}
    for spec in recipe.get("sources", {}).values():
        if "from" in spec.get("monthly", {}):
            spec["monthly"].setdefault("allocate_over", before)
    for spec in recipe.get("measures", []):
        spec["optional"] = True
        if "regions" in spec:
            spec["regions"] = list(map(pinned, spec["regions"]))
        if spec.keys() & {"from", "mass"}:
            spec.setdefault("allocate_over", before)
    return recipe


def labelled_as_in_whole_run(
    table: Dataset[Activity] | None, whole: Sequence[str] | None, geography: Geography, scope: Mask
) -> Dataset[Activity] | None:
    """The table with codes for the names that the `whole` run's regions would match differently.

    `scope` is the narrowed run's regions and their ancestors. It settles what the whole run leaves in doubt.
    """
    if table is None or whole is None:
        return table
    content = table.content

    def matched(among: Mask) -> Indices:
        rows = np.arange(len(content.rows))
        with collect_notices():  # matching the relabelled table gives those that still apply
            return match_rows(content, rows, geography, Problems(""), scope=among, outside="ignore").regions

    there, here = matched(geography.with_ancestors(leaves_of(whole, geography))), matched(scope)
    if not (differs := there != here).any():
        return table
    if (elsewhere := differs & (there != NO_REGION) & (here != NO_REGION) & scope[here]).any():
        readings = dict.fromkeys(map(geography.full_label, there[elsewhere].tolist()))
        notify(
            f"Names in {table.name} are read as in the whole run, and not as their namesakes here: "
            f"{listing(readings, 5)}. To leave no doubt, give codes.",
            code="namesakes-settled",
        )
    codes = geography.codes[np.where(there == NO_REGION, here, there)]
    return replace(table, content=replace(content, regions=np.where(differs, codes, content.regions)))
