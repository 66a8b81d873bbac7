"""CSV and Parquet. Emissions stream out in order, a block of regions at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from inventory.engine.results.comparison import compare_results
from inventory.engine.results.totals import emission_blocks
from inventory.errors import InputError, unknown
from inventory.exports.files import description_of, written_whole
from inventory.exports.request import ExportRequest
from inventory.exports.tables.csv_text import csv_bytes
from inventory.model.runs import Result
from inventory.notices import notify


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    """A small table, as CSV or Parquet by its suffix."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"cannot write a table as {path.name}; use .csv or .parquet")
    with written_whole(path) as staged:
        if path.suffix.lower() == ".csv":
            _write_csv([frame], staged)
        else:
            frame.to_parquet(staged, index=False)


def write_emissions(request: ExportRequest) -> None:
    """`region, region_name, scc, pollutant, year, emissions, unit`, or a comparison's columns."""
    results, level, against = request.results, request.level, request.against
    selection: dict[str, Any] = {
        name: getattr(request, name) for name in ("regions", "pollutants", "unit", "co2e")
    }
    levels = ("region", *results[0].calculation.geography.level_names)
    if level and level.casefold() not in map(str.casefold, levels):
        raise InputError(unknown("level", level, levels))
    by = [level or "region", "scc", *(["month"] if request.monthly else [])]
    if against is None:
        tables = [(result, emission_blocks(result, by=by, **selection)) for result in results]
    else:
        tables = [
            (result, iter([compare_results(against, result, by=by, **selection)])) for result in results
        ]
    # Each run's first block is made now, so that a bad filter is refused before anything is written.
    started = [(result, next(blocks), blocks) for result, blocks in tables]
    with_coverage = any("coverage" in first for _, first, _ in started)
    frames = (
        _arranged(block, result.calculation.year, with_coverage)
        for result, first, rest in started
        for block in chain([first], rest)
    )
    record = _record(results, against, str(selection.get("unit") or results[0].calculation.unit))
    with written_whole(request.path) as staged:
        if request.format == "csv":
            _write_csv(frames, staged)
            described = {"@context": "http://www.w3.org/ns/csvw", "url": request.path.name, "notes": [record]}
            sidecar = description_of(staged)
            sidecar.write_text(json.dumps(described, indent=2, ensure_ascii=False) + "\n", "utf-8")
        else:
            _write_parquet(frames, staged, json.dumps(record))
    if with_coverage:
        notify(
            f"In {request.path.name}, `coverage` is the share of the mass that has a factor, "
            "and a blank is unknown."
        )


def _arranged(block: pd.DataFrame, year: int, with_coverage: bool) -> pd.DataFrame:
    place = block.columns[0]
    table = block.rename(columns={place: "region", f"{place}_name": "region_name"}).assign(year=year)
    if with_coverage and "coverage" not in table:
        table["coverage"] = 1.0
    first = ["region", "region_name", "scc", "pollutant", "year"]
    return table[[*first, *(name for name in table if name not in first)]]


def _record(results: Sequence[Result], against: Result | None, unit: str) -> Mapping[str, Any]:
    def described(result: Result) -> dict[str, Any]:
        return {
            "run": result.label,
            "title": result.calculation.title,
            "year": result.calculation.year,
            "datasets": [f"{dataset.name}@{dataset.version}" for dataset in result.datasets],
            "notices": result.notices,
        }

    baseline = {"baseline": described(against)} if against else {}
    return {"runs": [described(result) for result in results], **baseline, "unit": unit}


def _write_csv(frames: Iterable[pd.DataFrame], path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(csv_bytes(frames))


def _write_parquet(frames: Iterator[pd.DataFrame], path: Path, record: str) -> None:
    import duckdb

    batches = map(_batch, frames)
    first = next(batches)
    rows = pa.RecordBatchReader.from_batches(first.schema, chain([first], batches))
    blob = record.replace("\\", "\\x5C").replace("'", "''")
    query = f"COPY rows TO ? (FORMAT parquet, KV_METADATA {{inventory: '{blob}'::BLOB}})"
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.register("rows", rows)
        try:
            connection.execute(query, [str(path)])
        except duckdb.IOException as error:
            raise OSError(str(error).rpartition(": ")[2]) from None


def _batch(frame: pd.DataFrame) -> pa.RecordBatch:
    """With the same types in every block, whatever its categories."""
    columns = {}
    for name, column in frame.items():
        array = pa.array(column, from_pandas=True)
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        if not pd.api.types.is_numeric_dtype(column):
            array = array.dictionary_encode().cast(pa.dictionary(pa.int32(), pa.string()))
        columns[name] = array
    return pa.RecordBatch.from_pydict(columns)
