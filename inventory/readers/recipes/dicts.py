"""A recipe that is written in Python: a dict with the keys of TOML, and DataFrames in place of paths."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import pandas as pd

from inventory.errors import InputError, listing
from inventory.readers.recipes.files import Document, checked, is_path
from inventory.readers.tables import Frame

_Place: TypeAlias = tuple[str | int, ...]  # the keys and list positions that lead to a value


def parse_dict(keys: Mapping[str, Any], origin: str) -> tuple[Document, dict[str, Frame]]:
    """The checked recipe, in which a name stands for each DataFrame, and the DataFrames by those names."""
    tables: list[tuple[_Place, Document]] = []
    try:
        plain = _plain(keys, (), tables)
    except RecursionError:
        raise InputError(f"{origin}: its dicts and lists nest too deeply") from None
    frames = _named(tables)
    return checked(plain, origin), frames


def as_toml(value: Any) -> Any:
    """Tuples, ranges, arrays, paths and numpy's numbers as the lists, text and numbers of TOML."""
    return _plain(value, (), [])


def _plain(value: Any, place: _Place, tables: list[tuple[_Place, Document]]) -> Any:
    """Each entry whose `from` is a DataFrame is added to `tables`. A key that is None is left out."""
    if place[:1] == ("sources",) and place[2:] == ("monthly",):
        value = _labelled_months(value)
    if isinstance(value, pd.Series) and place[-1:] in (("by_region",), ("map",)):
        if not value.index.is_unique:
            raise InputError(f"{'.'.join(map(str, place))}: the Series has a label twice")
        value = value.to_dict()
    if _is_table(value, place):
        value = {"from": value}
    if isinstance(value, Mapping):
        table = value.get("from") if isinstance(value.get("from"), pd.DataFrame | pd.Series) else None
        # TOML's keys are text, as in by_region = { 13 = ... }.
        entry = {
            str(key): item if item is table else _plain(item, (*place, str(key)), tables)
            for key, item in value.items()
            if item is not None
        }
        if table is not None:
            tables.append((place, entry))
        return entry
    if isinstance(value, os.PathLike):
        text = os.fspath(value)
        return text if is_path(text) else f"./{text}"
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item, (*place, at), tables) for at, item in enumerate(value, 1)]
    return value


def _labelled_months(monthly: Any) -> Any:
    """A Series is read by its labels, since `groupby` puts April first and leaves out empty months."""
    keys = dict(monthly) if isinstance(monthly, Mapping) else {"from": monthly}
    key = next((key for key in ("from", "weights", "shares") if key in keys), "")
    series = keys.pop(key, None)
    if not isinstance(series, pd.Series) or series.index.equals(pd.RangeIndex(len(series))):
        return monthly
    series = series.rename_axis("month") if series.index.nlevels == 1 else series
    return keys | {"from": series.rename("weight")}


def _is_table(value: object, place: _Place) -> bool:
    """A Series is a table of one column as an input or an override. Elsewhere it is a list."""
    is_input = place[:1] == ("inputs",) and (len(place) == 2 or place[2:3] == ("override",))
    is_entry = is_input and not any(isinstance(key, str) for key in place[3:])
    return isinstance(value, pd.DataFrame) or (isinstance(value, pd.Series) and is_entry)


def _named(tables: list[tuple[_Place, Document]]) -> dict[str, Frame]:
    """Put a name in each entry's `from`. Entries that share a DataFrame share its name, as with a file."""
    users: dict[int, list[tuple[_Place, Document]]] = {}
    for place, entry in tables:
        users.setdefault(id(entry["from"]), []).append((place, entry))
    frames = {}
    for entries in users.values():
        (place, first), roles = entries[0], [_role(place) for place, _ in entries]
        data = first["from"]
        if isinstance(data, pd.Series):
            column = str(place[1] if data.name is None and place[0] == "inputs" else data.name)
            data = data.to_frame(column)
            for _, entry in (used for used in entries if used[0][0] == "inputs"):
                if "sum" not in entry:
                    entry.setdefault("column", column)
        frame = Frame(data, listing(dict.fromkeys(roles), 3))
        while frame.name in frames:
            frame = Frame(data, frame.role + "'")
        frames[frame.name] = frame
        for _, entry in entries:
            entry["from"] = frame.name
    return frames


def _role(place: _Place) -> str:
    """`population` for an input, `household factors`, or `measure 2`."""
    if place[:1] == ("measures",):
        return " ".join(map(str, ("measure", *place[1:])))
    return " ".join(map(str, place[1:] if place[:1] in (("inputs",), ("sources",)) else place)) or "recipe"
