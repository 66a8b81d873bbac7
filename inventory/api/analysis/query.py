"""A user's SQL over the stored runs and the user's own files, answered by DuckDB.

Each view is a union with one branch for each run. A branch states its run's name, version and year as
constants, so DuckDB drops the branches that a filter rules out, and those runs are never calculated.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from threading import Lock
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from inventory.api.analysis.query_guard import require_reading_only
from inventory.api.outputs.tables import region_table
from inventory.api.repository import Repository
from inventory.engine.results.notices import announce
from inventory.engine.results.totals import burned_table, emission_blocks, emission_table, gap_blocks
from inventory.engine.results.view import View, view_of
from inventory.errors import InputError, listing
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify
from inventory.store import RunRecord

_TEXT, _NUMBER, _WHOLE = pa.string(), pa.float64(), pa.int64()
_PLACE = {"region": _TEXT, "region_name": _TEXT, "scc": _TEXT}
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@dataclass(frozen=True)
class _SqlView:
    select: str  # `{run}`, `{version}` and `{year}` stand for a branch's constants
    columns: dict[str, Any]
    rows: Callable[[View], Iterable[pd.DataFrame]]
    of_programmes: bool | None = False  # it holds only programmes, or none of them; None means every run


def _emissions(view: View, by: tuple[str, ...] = ()) -> Iterator[pd.DataFrame]:
    for block in emission_blocks(view.grouped("region", "scc", *by)):
        yield block if "coverage" in block else block.assign(coverage=1.0)


def _by_area(view: View) -> Iterator[pd.DataFrame]:
    for level in view.calculation.pieces.area_of:
        table = emission_table(view.grouped(level, "region", "scc")).frame
        yield table.assign(area=table[level], level=level, coverage=table.get("coverage", 1.0))


_VIEWS = {
    "emissions_by_area": _SqlView(
        "{run}, {version} level, area, region, region_name, nullif(scc, '') AS scc, pollutant, {year}, "
        "emissions, unit, round(coverage, 9) AS coverage",
        {"level": _TEXT, "area": _TEXT}
        | _PLACE
        | {"pollutant": _TEXT, "emissions": _NUMBER, "unit": _TEXT, "coverage": _NUMBER},
        _by_area,
    ),
    "emissions": _SqlView(
        "{run}, {version} region, region_name, nullif(scc, '') AS scc, pollutant, {year}, emissions, unit, "
        "round(coverage, 9) AS coverage",
        _PLACE | {"pollutant": _TEXT, "emissions": _NUMBER, "unit": _TEXT, "coverage": _NUMBER},
        _emissions,
    ),
    "emissions_by_month": _SqlView(
        "{run}, {version} region, region_name, nullif(scc, '') AS scc, pollutant, {year}, month, emissions, "
        "unit, round(coverage, 9) AS coverage",
        _PLACE
        | {"pollutant": _TEXT, "month": _WHOLE, "emissions": _NUMBER, "unit": _TEXT, "coverage": _NUMBER},
        partial(_emissions, by=("month",)),
    ),
    "avoided": _SqlView(
        "{run}, {version} region, region_name, nullif(scc, '') AS scc, pollutant, {year}, avoided, unit, "
        "round(coverage, 9) AS coverage",
        _PLACE | {"pollutant": _TEXT, "avoided": _NUMBER, "unit": _TEXT, "coverage": _NUMBER},
        _emissions,
        of_programmes=True,
    ),
    "emission_gaps": _SqlView(
        "{run}, {version} region, region_name, nullif(scc, '') AS scc, pollutant, {year}, without_factor, "
        "unit, round(coverage, 9) AS coverage",
        _PLACE | {"pollutant": _TEXT, "without_factor": _NUMBER, "unit": _TEXT, "coverage": _NUMBER},
        lambda view: gap_blocks(view.grouped("region", "scc")),
    ),
    "burned": _SqlView(
        "{run}, {version} region, region_name, nullif(scc, '') AS scc, source, {year}, burned, "
        "combustible, unit",
        _PLACE | {"source": _TEXT, "burned": _NUMBER, "combustible": _NUMBER, "unit": _TEXT},
        lambda view: [burned_table(view.grouped("region", "scc", "source")).frame],
    ),
    "regions": _SqlView(
        "{run}, {version} region, name, nullif(parent, '') AS parent, level",
        dict.fromkeys(("region", "name", "parent", "level"), _TEXT),
        lambda view: [region_table(view)],
        of_programmes=None,
    ),
}
# These are small, and are read from the database's own views.
_STORED_VIEWS = {
    "burn_bans": {"run": _TEXT, "version": _WHOLE, "measure_position": _WHOLE, "region": _TEXT}
    | dict.fromkeys(("compliance", "coverage", "shifted"), _NUMBER),
    "burn_shares": {
        "source_id": _WHOLE,
        "pattern": _WHOLE,
        "material": _TEXT,
        "combustible": _NUMBER,
        "share": _NUMBER,
    },
}


class _LazyTable:
    """Rows that are made only if DuckDB reads them, and afresh for each scan.

    DuckDB keeps only the text of an error that is raised meanwhile, so the error is added to `failures`.
    """

    def __init__(
        self, columns: dict[str, Any], frames: Callable[[], Iterable[pd.DataFrame]], failures: list[Exception]
    ) -> None:
        self._schema = pa.schema(columns)
        self._frames = frames
        self._failures = failures

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return pa.RecordBatchReader.from_batches(self._schema, self._batches()).__arrow_c_stream__()

    def _batches(self) -> Iterator[Any]:
        try:
            for frame in self._frames():
                table = pa.Table.from_pandas(frame[self._schema.names], preserve_index=False)
                yield from table.cast(self._schema).to_batches()
        except Exception as error:
            self._failures.append(error)
            raise


def query(repository: Repository, sql: str) -> pd.DataFrame:
    store, turn = repository.store, Lock()
    records, read = store.runs(), {}
    failures: list[Exception] = []

    def load(label: str) -> Result:
        try:
            return store.load_run(label)
        except InputError:
            if store.has_run(label):
                raise
            raise InputError(f"the run {label} was deleted or renamed during the query; ask again") from None

    def rows(view: _SqlView, label: str) -> Iterable[pd.DataFrame]:
        with turn, collect_notices():  # DuckDB asks from its own threads
            if label not in read:
                read[label] = load(label)
        return view.rows(view_of(read[label]))

    def stored_rows(name: str) -> list[pd.DataFrame]:
        with turn:
            return [pd.DataFrame(store.view_rows(name), columns=list(_STORED_VIEWS[name]))]

    with (
        tempfile.TemporaryDirectory() as spill,
        duckdb.connect(
            config={**_OFFLINE, "temp_directory": spill, "python_enable_replacements": False}
        ) as connection,
    ):
        try:
            require_reading_only(connection, sql)
            for name, view in _VIEWS.items():
                _create_views(connection, name, view, records, partial(rows, view), failures)
            for name, columns in _STORED_VIEWS.items():
                connection.register(name, _LazyTable(columns, partial(stored_rows, name), failures))
            connection.execute("SET lock_configuration = true")
            answer = connection.execute(sql).df()
        except (duckdb.Error, OSError, pa.ArrowException) as error:
            raise (failures[0] if failures else InputError(f"the query failed: {error}")) from None
    for label in sorted(read):
        announce(view_of(read[label]))
    _note_mixed_units(read.values(), answer)
    return answer


def _create_views(
    connection: duckdb.DuckDBPyConnection,
    name: str,
    view: _SqlView,
    records: list[RunRecord],
    rows: Callable[[str], Iterable[pd.DataFrame]],
    failures: list[Exception],
) -> None:
    def branch(table: str, run: str, version: int, year: int) -> str:
        quoted = run.replace("'", "''")
        select = view.select.format(
            run=f"'{quoted}' AS run", version=f"{version} AS version,", year=f"{year} AS year"
        )
        return f"SELECT {select} FROM {table}"

    # An empty table gives the view its columns if there is no run.
    connection.register(f"_{name}", _LazyTable(view.columns, list, failures))
    every = {("", 0): branch(f"_{name}", "", 0, 0)}
    newest = {record.name: record.version for record in records}
    for at, record in enumerate(records):
        if view.of_programmes not in (None, record.is_programme):
            continue
        frames = partial(rows, f"{record.name}@{record.version}")
        connection.register(f"_{name}_{at}", _LazyTable(view.columns, frames, failures))
        every[record.name, record.version] = branch(f"_{name}_{at}", record.name, record.version, record.year)
    latest = {run: select for (run, version), select in every.items() if newest.get(run, 0) == version}
    connection.execute(f"CREATE VIEW {name}_all_versions AS {_union(list(every.values()))}")
    connection.execute(
        f"CREATE VIEW {name} AS SELECT * EXCLUDE (version) FROM ({_union(list(latest.values()))})"
    )


def _union(selects: list[str]) -> str:
    """As a balanced tree, since DuckDB limits how deep a query may nest."""
    half = len(selects) // 2
    return f"({_union(selects[:half])}) UNION ALL ({_union(selects[half:])})" if half else selects[0]


def _note_mixed_units(results: Iterable[Result], answer: pd.DataFrame) -> None:
    units = sorted({result.calculation.unit for result in results})
    if len(units) > 1 and "unit" not in answer:
        notify(
            f"The query read runs in different units ({listing(units)}). Group by `unit`, "
            "or a sum may mix them.",
            code="mixed-units",
        )
