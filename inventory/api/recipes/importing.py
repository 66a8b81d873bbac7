"""Reads a file that is to be stored under a name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from inventory.api.recipes.datasets import READERS, read_dataset
from inventory.errors import InputError, listing, unknown
from inventory.model.datasets import Dataset
from inventory.notices import collect_notices, notify
from inventory.readers import library
from inventory.readers.recipes.files import is_path
from inventory.readers.tables import read_table

_SHAPE_SUFFIXES = (".gpkg", ".shp", ".zip", ".geojson", ".topojson", ".json")
_TABLE_OPTIONS = ("sheet", "encoding", "decimal", "layer")
_OPTIONS = {
    "boundaries": ("region_column", "crs", "layer"),
    "activity": (*_TABLE_OPTIONS, "region_column"),
    "measures": (*_TABLE_OPTIONS, "region_column"),
}
# A table with one of these columns is of that kind.
_TELLTALES = {
    "factors": ("pollutant",),
    "composition": ("material",),
    "geography": ("parent", "level"),
    "measures": ("compliance", "months", "would_burn", "fuel_ratio"),
}


def read_for_import(
    path: Path, name: str, kind: str | None, options: Mapping[str, str | None]
) -> Dataset[Any]:
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if is_path(name):
        raise InputError(
            f"a recipe would take the name `{name}` for a file; choose one without a suffix or /"
        )
    if any(name == bundled for _, bundled, _ in library.bundled_listing()):
        raise InputError(f"`{name}` is the name of a bundled dataset; choose another")
    if kind is None:
        kind = "boundaries" if path.suffix.lower() in _SHAPE_SUFFIXES else _kind_of_table(path, given)
        notify(f"{path.name} is read as: {kind}. If that is wrong, give its kind.")
    if kind not in (*READERS, "boundaries"):
        raise InputError(unknown("kind", kind, (*READERS, "boundaries")))
    if extra := given.keys() - set(_OPTIONS.get(kind, _TABLE_OPTIONS)):
        raise InputError(f"{listing(sorted(extra))} does not apply to {kind}")
    if kind == "boundaries":
        if "region_column" not in given:
            raise InputError("give the region column: the attribute that holds each shape's region code")
        given["match"] = str
    return read_dataset(kind, path, name, **given)


def _kind_of_table(path: Path, options: Mapping[str, Any]) -> str:
    expected = ["region", *(column for columns in _TELLTALES.values() for column in columns)]
    with collect_notices():  # the kind's own reader gives them again
        table = read_table(
            path, expect=expected, **{key: options[key] for key in _TABLE_OPTIONS if key in options}
        )
    if len(table.columns) == 2 and table.find("region") and table.find("name"):
        return "geography"
    return next((kind for kind, columns in _TELLTALES.items() if table.find(*columns)), "activity")
