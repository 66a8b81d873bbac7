"""CSV and Parquet. Emissions stream out in order, a block of regions at a time."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import quote

import pandas as pd
import pyarrow as pa

from inventory.engine.grouping import level_name
from inventory.engine.results.comparison import comparison_table
from inventory.engine.results.totals import emission_blocks
from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.files import description_of, written_whole
from inventory.exports.request import ExportRequest
from inventory.exports.tables.csv_text import csv_bytes
from inventory.model.runs import Result
from inventory.notices import notify

# Each column's datatype in CSV on the Web, and its meaning.
Columns: TypeAlias = Mapping[str, tuple[str, str]]

_COLUMNS: Columns = {
    "region": ("string", "The region's code"),
    "region_name": ("string", "The region's name"),
    "scc": ("string", "EPA's source classification code, or blank where the source has none"),
    "pollutant": ("string", "The pollutant's code, which for most toxics is a CAS number"),
    "year": ("integer", "The year of the emissions"),
    "month": ("integer", "The month, from 1 to 12"),
    "emissions": ("double", "The mass emitted after measures, or blank where it is unknown"),
    "avoided": (
        "double",
        "The mass that a collection programme kept from being emitted, or blank if unknown",
    ),
    "baseline": ("double", "The baseline's emissions"),
    "scenario": ("double", "The scenario's emissions"),
    "change": ("double", "The scenario minus the baseline, or blank where it is unknown"),
    "change_percent": ("double", "The change as a percentage of the baseline"),
    "unit": ("string", "The unit of mass, or of a rate"),
    "months": ("string", "The months that a mass is summed over, or that a rate is the mean of"),
    "coverage": ("double", "The share of the burnable mass that has a factor"),
    "part": ("string", "What the row counts, where that is not the whole region or all of the SCC's sources"),
    "note": ("string", "Why the change is blank or partial"),
}
# Columns that a run has only where it needs them, and their value in the other runs of the same file.
_OPTIONAL = {"coverage": 1.0, "note": "", "part": ""}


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
    frames = emission_frames(request)
    first = next(frames)
    if request.format == "csv":
        write_described_csv(request, chain([first], frames), {name: _COLUMNS[name] for name in first.columns})
    else:
        with written_whole(request.path) as staged:
            _write_parquet(chain([first], frames), staged, json.dumps(_record(request)))
    if "coverage" in first:
        notify(
            f"In {request.path.name}, `coverage` is the share of the mass that has a factor, "
            "and a blank is unknown.",
            code="coverage-column",
        )


def write_described_csv(
    request: ExportRequest, frames: Iterable[pd.DataFrame], columns: Columns, **more: Any
) -> None:
    """The rows, and a file beside them that describes their columns and their run. `more` adds to it."""
    described = _csvw_description(request.path, columns, {**_record(request), **more})
    with written_whole(request.path) as staged:
        _write_csv(frames, staged)
        description_of(staged).write_text(json.dumps(described, indent=2, ensure_ascii=False) + "\n", "utf-8")


def emission_frames(request: ExportRequest) -> Iterator[pd.DataFrame]:
    """Blocks of `region, region_name, scc, pollutant, year, emissions, unit`, or a comparison's columns."""
    by = [level_name(request.view.calculation, request.level), "scc", *(["month"] if request.monthly else [])]
    views = [view.grouped(*by) for view in request.views]
    tables = [(v, iter([comparison_table(v).frame]) if v.against else emission_blocks(v)) for v in views]
    # Each run's first block is made now, so that a bad filter is refused before anything is written.
    tables = [(view, map(partial(_with_parts, view), blocks)) for view, blocks in tables]
    started = [(view, next(blocks), blocks) for view, blocks in tables]
    filled = {
        name: value for name, value in _OPTIONAL.items() if any(name in first for _, first, _ in started)
    }
    return (
        _arranged(block, by[0], view.calculation.reporting_year.cell, filled)
        for view, first, rest in started
        for block in chain([first], rest)
    )


def _with_parts(view: View, block: pd.DataFrame) -> pd.DataFrame:
    """Mark each row that would otherwise pass for a region's whole total of an SCC."""
    sccs, regions = view.partial_sccs, {}
    if view.partial.any() and view.by[0] not in view.area_levels:
        codes = view.calculation.geography.codes[view.calculation.regions[view.partial]]
        shares = zip(codes, view.shares[view.partial], strict=True)
        regions = {code: f"{100 * share:.4g}% of the region" for code, share in shares}
    if not (sccs or regions):
        return block
    rows = zip(block[view.by[0]], block["scc"], strict=True)
    return block.assign(part=["; ".join(filter(None, [regions.get(r), sccs.get(scc)])) for r, scc in rows])


def _arranged(block: pd.DataFrame, place: str, year: int | str, filled: Mapping[str, Any]) -> pd.DataFrame:
    table = block.rename(columns={place: "region", f"{place}_name": "region_name"})
    table = table.assign(year=year, **{name: value for name, value in filled.items() if name not in table})
    first = ["region", "region_name", "scc", "pollutant", "year"]
    return table[[*first, *(name for name in table if name not in first)]]


def _csvw_description(path: Path, columns: Columns, record: Mapping[str, Any]) -> Mapping[str, Any]:
    described = [
        {"name": quote(name), "titles": name, "datatype": datatype, "dc:description": meaning}
        for name, (datatype, meaning) in columns.items()
    ]
    return {
        "@context": "http://www.w3.org/ns/csvw",
        # Only what would change a URL's meaning is escaped, since some readers take it for a file's name.
        "url": re.sub(r"[%#?]", lambda found: quote(found[0]), path.name),
        "tableSchema": {"columns": described},
        "notes": [record],
    }


def _record(request: ExportRequest) -> Mapping[str, Any]:
    def described(result: Result) -> dict[str, Any]:
        return {
            "run": result.label,
            "title": result.calculation.title,
            "year": result.calculation.reporting_year.cell,
            "datasets": [f"{dataset.name}@{dataset.version}" for dataset in result.datasets],
            "notices": result.notices,
        }

    view, asked = request.view, request.view.selection
    baseline = {"baseline": described(view.against.result)} if view.against else {}
    area = (
        {"area": view.place_names(), "counted_in_part": view.partial_in_words(1000)}
        if view.partial.any()
        else {}
    )
    co2e = {"co2e": asked.co2e, "biogenic": asked.biogenic} if asked.co2e else {}
    return {
        "runs": [described(each.result) for each in request.views],
        **baseline,
        "unit": view.unit,
        **co2e,
        **area,
    }


def _write_csv(frames: Iterable[pd.DataFrame], path: Path) -> None:
    # The disk takes one piece while the next is made.
    with path.open("wb") as file, ThreadPoolExecutor(1) as disk:
        written = disk.submit(file.write, b"")
        for piece in csv_bytes(frames):
            written.result()
            written = disk.submit(file.write, piece)
        written.result()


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
