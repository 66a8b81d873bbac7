"""Writes and reads the content of each kind of dataset."""

from collections.abc import Callable
from typing import Any

import numpy as np

from inventory.model.activity import Activity, ActivityColumn, Caption, Place
from inventory.model.boundaries import Boundaries
from inventory.model.factors import Component, Composition, Factor, FactorTable, Fuel
from inventory.store.accounts import read_reading, write_reading
from inventory.store.geographies import read_geography, write_geography
from inventory.store.reader import Reader, build
from inventory.store.schema import datasets as tables
from inventory.store.writer import Writer


def _write_activity(writer: Writer, dataset_id: int, activity: Activity) -> None:
    count = len(activity.rows)
    write_reading(writer, dataset_id, activity.reading)
    writer.records(
        tables.activity_tables, [activity], dataset_id=dataset_id, has_years=activity.years is not None
    )
    writer.columns(
        tables.activity_rows,
        count,
        dataset_id=dataset_id,
        position=range(count),
        file_row=activity.rows,
        region=activity.regions,
        year=activity.years,
    )
    writer.records(
        tables.activity_columns,
        activity.columns,
        dataset_id=dataset_id,
        has_numbers=[column.numbers is not None for column in activity.columns],
        has_texts=[column.texts is not None for column in activity.columns],
    )
    for position, column in enumerate(activity.columns):
        places = [str(caption.place) for caption in column.captions]
        writer.records(
            tables.activity_captions,
            column.captions,
            dataset_id=dataset_id,
            column_position=position,
            place=places,
        )
        writer.columns(
            tables.activity_values,
            count,
            dataset_id=dataset_id,
            column_position=position,
            row_position=range(count),
            value=column.numbers,
            is_percent=column.percent,
            cell_text=column.texts,
        )


def _read_activity(reader: Reader, dataset_id: int) -> Activity:
    (table,) = reader.rows(tables.activity_tables, dataset_id=dataset_id)
    rows, regions, years = reader.arrays(
        tables.activity_rows, {"file_row": np.int64, "region": object, "year": float}, dataset_id=dataset_id
    )
    columns = []
    captions = reader.grouped(tables.activity_captions, "column_position", dataset_id=dataset_id)
    for column in reader.rows(tables.activity_columns, dataset_id=dataset_id):
        numbers, percent, texts = reader.arrays(
            tables.activity_values,
            {"value": float, "is_percent": bool, "cell_text": object},
            dataset_id=dataset_id,
            column_position=column["position"],
        )
        columns.append(
            ActivityColumn(
                column["name"],
                column["unit"],
                numbers if column["has_numbers"] else None,
                percent,
                texts if column["has_texts"] else None,
                captions=tuple(
                    Caption(Place(own["place"]), own["text"]) for own in captions[column["position"]]
                ),
                is_one_of_several=column["is_one_of_several"],
            )
        )
    years_or_none = years if table["has_years"] else None
    return build(
        Activity,
        table,
        rows=rows,
        regions=regions,
        years=years_or_none,
        reading=read_reading(reader, dataset_id),
        columns=tuple(columns),
    )


def _write_factors(writer: Writer, dataset_id: int, table: FactorTable) -> None:
    writer.records(tables.factors, table.factors, dataset_id=dataset_id)
    writer.records(tables.fuels, table.fuels, dataset_id=dataset_id)
    write_reading(writer, dataset_id, table.reading)


def _read_factors(reader: Reader, dataset_id: int) -> FactorTable:
    return FactorTable(
        reader.records(Factor, tables.factors, dataset_id=dataset_id),
        reader.records(Fuel, tables.fuels, dataset_id=dataset_id),
        read_reading(reader, dataset_id),
    )


def _write_composition(writer: Writer, dataset_id: int, composition: Composition) -> None:
    writer.records(tables.material_fractions, composition.components, dataset_id=dataset_id)
    write_reading(writer, dataset_id, composition.reading)


def _read_composition(reader: Reader, dataset_id: int) -> Composition:
    return Composition(
        reader.records(Component, tables.material_fractions, dataset_id=dataset_id),
        read_reading(reader, dataset_id),
    )


def _write_boundaries(writer: Writer, dataset_id: int, boundaries: Boundaries) -> None:
    first, count = writer.next_id(tables.boundaries), len(boundaries.regions)
    writer.columns(
        tables.boundaries,
        count,
        id=range(first, first + count),
        dataset_id=dataset_id,
        region=boundaries.regions,
        wkb=boundaries.shapes,
    )


def _read_boundaries(reader: Reader, dataset_id: int) -> Boundaries:
    regions, shapes = reader.arrays(
        tables.boundaries, {"region": object, "wkb": object}, dataset_id=dataset_id
    )
    return Boundaries(tuple(regions), tuple(shapes))


WRITERS: dict[str, Callable[[Writer, int, Any], None]] = {
    "geography": write_geography,
    "activity": _write_activity,
    "factors": _write_factors,
    "composition": _write_composition,
    "boundaries": _write_boundaries,
}
READERS: dict[str, Callable[[Reader, int], Any]] = {
    "geography": read_geography,
    "activity": _read_activity,
    "factors": _read_factors,
    "composition": _read_composition,
    "boundaries": _read_boundaries,
}
