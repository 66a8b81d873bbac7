"""What a `geography` gives beyond its regions: shapes from the same file, and a country around it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from inventory.errors import InputError, located
from inventory.model.datasets import Dataset
from inventory.model.regions import Geography
from inventory.readers import library
from inventory.readers.datasets.geographies import place_within
from inventory.readers.gis.attributes import has_shapes
from inventory.readers.recipes.files import Document, is_path
from inventory.readers.tables import Frame


def add_own_shapes(document: Document, frames: Mapping[str, Frame]) -> None:
    """A geography that has shapes gives the recipe its `boundaries`, unless it names others."""
    spec = document["geography"]
    crs, file = spec.pop("crs", None), spec.get("from", "")
    if "boundaries" not in document and (
        frames[file].has_shapes if file in frames else is_path(file) and has_shapes(Path(file))
    ):
        code_column = [*spec["levels"].values()][-1] if spec.get("levels") else None
        keys = {"from": file, "region_column": code_column, "layer": spec.get("layer"), "crs": crs}
        document["boundaries"] = {key: value for key, value in keys.items() if value}
    elif crs:
        raise InputError(
            "geography: `crs` is for a file that gives the shapes too; give it under `boundaries`"
        )


def within_country(dataset: Dataset[Geography], country: str | None, year: int) -> Dataset[Geography]:
    if not country:
        return dataset
    world = library.bundled_dataset("geography", "world-countries", year)
    assert world is not None
    with located("within"):
        return replace(dataset, content=place_within(dataset.content, world.content, country))
