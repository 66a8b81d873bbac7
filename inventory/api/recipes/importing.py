"""Reads a file that is to be stored under a name."""

from collections.abc import Mapping
from typing import Any

from inventory.api.recipes.datasets import READERS, read_dataset
from inventory.errors import InputError, listing, unknown
from inventory.model.datasets import Dataset
from inventory.model.dates import looks_like_date
from inventory.model.measures import EVERY_AMOUNT
from inventory.notices import collect_notices, notify
from inventory.readers import library
from inventory.readers.recipes.files import is_path
from inventory.readers.tables import Frame, TableSource, read_table
from inventory.readers.tables.numbers import readings

_KINDS = (*READERS, "boundaries")
_SHAPE_SUFFIXES = (".gpkg", ".shp", ".zip", ".geojson", ".topojson", ".json")
_TABLE_OPTIONS = ("sheet", "encoding", "decimal", "layer")
_OPTIONS = {
    "boundaries": ("region_column", "crs", "layer"),
    "activity": (*_TABLE_OPTIONS, "region_column"),
    "measures": (*_TABLE_OPTIONS, "region_column"),
    "months": (*_TABLE_OPTIONS, "region_column"),
}
# A table with one of these columns is of that kind. The first that fits wins.
_TELLTALES = (
    ("factors", ("pollutant",)),
    ("measures", ("compliance", "shifted", "would_burn", "fuel_ratio")),
    ("composition", ("material",)),
    ("geography", ("parent",)),
    ("measures", ("months",)),
)


def read_for_import(
    path: TableSource, name: str, kind: str | None, options: Mapping[str, str | None]
) -> Dataset[Any]:
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if is_path(name):
        raise InputError(
            f"a recipe would take the name `{name}` for a file; choose one without a suffix or /"
        )
    if any(name == bundled for _, bundled, _ in library.bundled_listing()):
        raise InputError(f"`{name}` is the name of a bundled dataset; choose another")
    if kind is not None:
        return _read_as(kind, path, name, given)
    has_shapes = path.has_shapes if isinstance(path, Frame) else path.suffix.lower() in _SHAPE_SUFFIXES
    kind = "boundaries" if has_shapes else _kind_of_table(path, given)
    try:
        dataset = _read_as(kind, path, name, given)
    except InputError as error:
        others = listing(other for other in _KINDS if other != kind)
        raise InputError(
            f"{error}\n{path.name} was read as: {kind}. If that is wrong, give its kind (--kind): {others}."
        ) from None
    notify(f"{path.name} is read as: {kind}. If that is wrong, give its kind.", code="kind-guessed")
    return dataset


def _read_as(kind: str, path: TableSource, name: str, given: dict[str, Any]) -> Dataset[Any]:
    if kind not in _KINDS:
        raise InputError(unknown("kind", kind, _KINDS))
    if extra := given.keys() - set(_OPTIONS.get(kind, _TABLE_OPTIONS)):
        raise InputError(f"{listing(sorted(extra))} does not apply to {kind}")
    if kind == "boundaries":
        if "region_column" not in given:
            raise InputError("give the region column: the attribute that holds each shape's region code")
        given["match"] = str
    return read_dataset(kind, path, name, **given)


def _kind_of_table(path: TableSource, options: Mapping[str, Any]) -> str:
    expected = ["region", *(column for _, columns in _TELLTALES for column in columns), "level"]
    with collect_notices():  # the kind's own reader gives them again
        table = read_table(
            path, expect=expected, **{key: options[key] for key in _TABLE_OPTIONS if key in options}
        )
    if len(table.columns) == 2 and table.find("region") and table.find("name"):
        return "geography"
    if told := next((kind for kind, columns in _TELLTALES if table.find(*columns)), None):
        return told
    if _lists_bans(path, options):
        return "measures"
    return "geography" if table.find("level") else "activity"


def _lists_bans(path: TableSource, options: Mapping[str, Any]) -> bool:
    """Whether the table has only regions, or regions with dates and no column of other numbers."""
    try:
        with collect_notices():
            table = READERS["measures"](
                path, **{k: v for k, v in options.items() if k in _OPTIONS["measures"]}
            )
    except InputError:
        return False
    amounts = list(map(table.find, EVERY_AMOUNT))
    cells = {text for column in table.columns if column not in amounts for text in column.texts if text}
    return not table.columns or (any(map(looks_like_date, cells)) and not any(map(readings, cells)))
