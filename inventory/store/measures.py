"""Writes and reads a run's measures."""

from collections.abc import Iterable, Sequence
from typing import Any

from inventory.model.estimates import Estimate
from inventory.model.measures import Measure
from inventory.store.reader import Reader, build
from inventory.store.schema import measures as tables
from inventory.store.writer import Writer

# A measure's field, with the table and the column that hold its items.
_LISTS = {
    "regions": (tables.measure_regions, "region"),
    "sources": (tables.measure_sources, "source"),
    "materials": (tables.measure_materials, "material"),
    "months": (tables.measure_months, "month"),
}


def write_measures(writer: Writer, run_id: int, measures: Sequence[Measure]) -> None:
    writer.records(tables.measures, measures, run_id=run_id)
    amounts, places = _flattened(measure.amounts.values() for measure in measures)
    names = [name for measure in measures for name in measure.amounts]
    writer.records(tables.measure_amounts, amounts, run_id=run_id, name=names, **places)
    for field, (table, column) in _LISTS.items():
        items, places = _flattened(getattr(measure, field) for measure in measures)
        writer.columns(table, len(items), run_id=run_id, **places, **{column: items})


def read_measures(reader: Reader, run_id: int) -> tuple[Measure, ...]:
    if not (rows := reader.rows(tables.measures, run_id=run_id)):
        return ()
    amounts = reader.grouped(tables.measure_amounts, "measure_position", run_id=run_id)
    for row in rows:
        row["amounts"] = {amount["name"]: build(Estimate, amount) for amount in amounts[row["position"]]}
    for field, (table, column) in _LISTS.items():
        items = reader.grouped(table, "measure_position", run_id=run_id)
        for row in rows:
            row[field] = tuple(item[column] for item in items[row["position"]])
    return tuple(build(Measure, row) for row in rows)


def _flattened(lists: Iterable[Iterable[Any]]) -> tuple[list[Any], dict[str, list[int]]]:
    """The items of each measure's list, and the key columns that say where each belongs."""
    placed = [(owner, at, item) for owner, items in enumerate(lists) for at, item in enumerate(items)]
    places = {"measure_position": [owner for owner, _, _ in placed], "position": [at for _, at, _ in placed]}
    return [item for _, _, item in placed], places
