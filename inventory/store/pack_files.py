"""Datasets as the readable files of a pack, and back again with every digit.

The files follow the layout of users' own tables. What a table cannot hold goes in the dataset's entry of the
pack's manifest.
"""

import csv
import io
import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import MISSING, asdict, fields, replace
from decimal import Decimal
from typing import Any, TypeAlias, TypeVar

import numpy as np

from inventory.errors import InputError
from inventory.model.accounts import PLAIN_READING, LeftOut, Reading, Reason
from inventory.model.activity import Activity, ActivityColumn, Caption, Place
from inventory.model.boundaries import Boundaries
from inventory.model.datasets import Dataset
from inventory.model.factors import Component, Composition, Factor, FactorTable, Fuel
from inventory.model.regions import Geography, Succession
from inventory.notices import Notice, as_notice

Entry: TypeAlias = dict[str, Any]
Record = TypeVar("Record")

_HEADINGS = {"citation": "source"}
_GUARDED = tuple("=+-@\t\r'")  # a spreadsheet would take a cell that starts with one of these for a formula
_GEOGRAPHY_FIELDS = ("boundaries", "code_system", "within")


def to_file(dataset: Dataset[Any]) -> tuple[str, Entry]:
    """The file's text, and the dataset's entry in the manifest."""
    text, details = _FORMS[dataset.kind][0](dataset.content)
    notices = [
        {"text": str(notice), "code": notice.code, "is_caveat": notice.is_caveat, **notice.subjects}
        for notice in map(as_notice, dataset.notices)
    ]
    if (reading := getattr(dataset.content, "reading", PLAIN_READING)) != PLAIN_READING:
        details["reading"] = asdict(reading)
    return text, {
        "kind": dataset.kind,
        "name": dataset.name,
        "source": dataset.citation,
        "notices": notices,
        **details,
    }


def from_file(text: str, entry: Entry) -> Dataset[Any]:
    notices = tuple(Notice(**notice) for notice in entry["notices"])
    content = _FORMS[entry["kind"]][1](text, entry)
    if reading := entry.get("reading"):
        parts = tuple(
            LeftOut(Reason(part["reason"]), int(part["rows"]), part["column"], tuple(part["labels"]))
            for part in reading["left_out"]
        )
        content = replace(content, reading=Reading(**reading | {"left_out": parts}))
    return Dataset(entry["name"], content, entry["source"], notices)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_GUARDED) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or math.isnan(value) else repr(value).removesuffix(".0")


def _write_csv(headings: Sequence[str], columns: Iterable[Iterable[Any]]) -> str:
    file = io.StringIO()
    csv.writer(file).writerows(map(_cell, row) for row in (headings, *zip(*columns, strict=True)))
    return file.getvalue()


def _read_csv(text: str, *, may_be_empty: bool = False) -> tuple[list[str], list[list[str]]]:
    """The headings, and each column's cells."""
    rows = (
        [cell.removeprefix("'") for cell in row] for row in csv.reader(io.StringIO(text, newline="")) if row
    )
    columns = list(zip(*rows, strict=True))
    if not may_be_empty and not any(any(column[1:]) for column in columns):
        raise InputError("it has no rows; restore them, or pack the run again")
    return [column[0] for column in columns], [list(column[1:]) for column in columns]


def _number(cell: str) -> float:
    number = float(Decimal(cell[:-1]).scaleb(-2)) if cell.endswith("%") else float(cell or "nan")
    if math.isinf(number):
        raise ValueError(f"{cell} is not a finite number")
    return number


def _write_records(kind: type, records: Sequence[Any]) -> str:
    """A column for each field that some record sets."""
    kept = [f.name for f in fields(kind) if any(getattr(record, f.name) != f.default for record in records)]
    headings = [_HEADINGS.get(name, name) for name in kept]
    return _write_csv(headings, ([getattr(record, name) for record in records] for name in kept))


def _read_records(kind: type[Record], text: str) -> tuple[Record, ...]:
    by_heading = {_HEADINGS.get(field.name, field.name): field for field in fields(kind)}  # type: ignore[arg-type]

    def value(heading: str, cell: str) -> Any:
        if by_heading[heading].type is str:
            return cell
        if by_heading[heading].type is bool:
            return cell.lower() == "true"
        return _number(cell) if cell else None

    headings, columns = _read_csv(text)
    return tuple(
        kind(
            **{
                by_heading[heading].name: value(heading, cell)
                for heading, cell in zip(headings, row, strict=True)
            }
        )
        for row in zip(*columns, strict=True)
    )


def _set_fields(record: Any) -> Entry:
    own = ((field, getattr(record, field.name)) for field in fields(record))
    return {field.name: value for field, value in own if field.default is MISSING or value != field.default}


def _write_factors(table: FactorTable) -> tuple[str, Entry]:
    return _write_records(Factor, table.factors), {"fuels": list(map(_set_fields, table.fuels))}


def _read_factors(text: str, entry: Entry) -> FactorTable:
    return FactorTable(_read_records(Factor, text), tuple(Fuel(**fuel) for fuel in entry["fuels"]))


def _write_geography(geography: Geography) -> tuple[str, Entry]:
    columns = {
        "region": geography.codes,
        "name": geography.names,
        "parent": np.append(geography.codes, "")[geography.parents],
        "level": geography.levels,
        "alias": geography.aliases,
        "optional": geography.optional,
        **({} if geography.also_levels is None else {"also_levels": geography.also_levels}),
    }
    details = {name: getattr(geography, name) for name in _GEOGRAPHY_FIELDS}
    text = _write_csv(list(columns), (column.tolist() for column in columns.values()))
    return text, details | {"successions": list(map(_set_fields, geography.successions))}


def _read_geography(text: str, entry: Entry) -> Geography:
    columns = {heading: np.array(cells, object) for heading, cells in zip(*_read_csv(text), strict=True)}
    geography = Geography.build(
        *(columns[name] for name in ("region", "name", "parent", "level")),
        aliases=columns["alias"],
        optional=[cell.lower() == "true" for cell in columns["optional"]],
        successions=(Succession(**change) for change in entry["successions"]),
    )
    also = columns["also_levels"][np.argsort(columns["region"])] if "also_levels" in columns else None
    return replace(geography, also_levels=also, **{name: entry[name] for name in _GEOGRAPHY_FIELDS})


def _write_activity(table: Activity) -> tuple[str, Entry]:
    columns: list[tuple[str, Any]] = [("region", table.regions)]
    columns += [] if table.years is None else [("year", table.years.tolist())]
    for column in table.columns:
        heading = f"{column.name} ({column.unit})" if column.unit else column.name
        if column.numbers is not None:
            cells = zip(column.numbers.tolist(), column.percent, strict=True)
            columns.append(
                (heading, [f"{Decimal(repr(n)).scaleb(2):f}%" if sign else n for n, sign in cells])
            )
        if column.texts is not None:
            columns.append((heading if column.numbers is None else f"{column.name} as written", column.texts))
    columns.append(("original row", table.rows.tolist()))
    described = [
        {"name": c.name, "unit": c.unit, "numbers": c.numbers is not None, "texts": c.texts is not None}
        | {
            "captions": [[str(own.place), own.text] for own in c.captions],
            "one_of_several": c.is_one_of_several,
        }
        for c in table.columns
    ]
    details = {"years": table.years is not None, "region_heading": table.region_heading, "columns": described}
    return _write_csv([heading for heading, _ in columns], (cells for _, cells in columns)), details


def _read_activity(text: str, entry: Entry) -> Activity:
    regions, *waiting, rows = _read_csv(text, may_be_empty=True)[1]
    years = np.array(list(map(_number, waiting.pop(0)))) if entry["years"] else None
    columns = []
    for column in entry["columns"]:
        cells = waiting.pop(0) if column["numbers"] else [""] * len(rows)
        numbers = np.array(list(map(_number, cells))) if column["numbers"] else None
        texts = np.array(waiting.pop(0), object) if column["texts"] else None
        percent = np.array([cell.endswith("%") for cell in cells], bool)
        captions = tuple(Caption(Place(place), str(said)) for place, said in column.get("captions", ()))
        plain = ActivityColumn(column["name"], column["unit"], numbers, percent, texts, captions=captions)
        columns.append(replace(plain, is_one_of_several=bool(column.get("one_of_several"))))
    return Activity(
        np.array(rows, np.int64), np.array(regions, object), years, tuple(columns), entry["region_heading"]
    )


def _write_boundaries(boundaries: Boundaries) -> tuple[str, Entry]:
    import shapely

    features = [
        {
            "type": "Feature",
            "properties": {"region": region},
            "geometry": shapely.from_wkb(shape).__geo_interface__,
        }
        for region, shape in zip(boundaries.regions, boundaries.shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}), {}


def _read_boundaries(text: str, _: Entry) -> Boundaries:
    from shapely.geometry import shape

    features = json.loads(text)["features"]
    regions = tuple(str(feature["properties"]["region"]) for feature in features)
    return Boundaries(regions, tuple(shape(feature["geometry"]).wkb for feature in features))


_FORMS: dict[str, tuple[Callable[[Any], tuple[str, Entry]], Callable[[str, Entry], Any]]] = {
    "geography": (_write_geography, _read_geography),
    "activity": (_write_activity, _read_activity),
    "factors": (_write_factors, _read_factors),
    "composition": (
        lambda composition: (_write_records(Component, composition.components), {}),
        lambda text, _: Composition(_read_records(Component, text)),
    ),
    "boundaries": (_write_boundaries, _read_boundaries),
}
