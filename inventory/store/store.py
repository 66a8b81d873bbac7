"""The store's face. Each method is one transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import select, table, text

from inventory.errors import InputError
from inventory.model.datasets import Dataset, DatasetVersion
from inventory.model.regions import Geography
from inventory.model.runs import Result
from inventory.store import migration
from inventory.store.database import Database
from inventory.store.datasets import (
    StoredDataset,
    add_dataset,
    find_by_reference,
    list_datasets,
    make_current,
    read_dataset,
)
from inventory.store.geographies import read_geography
from inventory.store.location import locate
from inventory.store.reader import Reader
from inventory.store.run_reader import read_run
from inventory.store.run_writer import write_run
from inventory.store.runs import (
    RunRecord,
    delete_runs,
    find_recipe,
    list_runs,
    matching_runs,
    rename_runs,
    require_runs,
)
from inventory.store.writer import Writer


class Store:
    """Datasets and runs in SQLite or PostgreSQL. Opening creates or migrates the database."""

    def __init__(self, target: str | Path) -> None:
        self._database = Database(locate(target))
        self._last_geography: dict[str, Geography] = {}
        try:
            self._revision = migration.prepare(self._database)
        except BaseException:
            self.close()
            raise

    @property
    def location(self) -> str:
        """Safe to show: it has no password."""
        return self._database.location.shown

    def close(self) -> None:
        self._database.close()

    def save_dataset(self, dataset: Dataset[Any]) -> DatasetVersion:
        """Make the dataset's name mean this content, which is a new version unless it was stored before."""
        with self._writer() as writer:
            stored = add_dataset(writer, dataset)
            make_current(writer.connection, stored)
        return stored.version

    def find_dataset(self, kind: str, reference: str) -> Dataset[Any] | None:
        """By `name`, `name@2` or `sha256:<digest>`."""
        with self._reader() as reader:
            stored = find_by_reference(reader.connection, kind, reference)
            return read_dataset(reader, stored) if stored else None

    def datasets(self) -> list[DatasetVersion]:
        with self._reader() as reader:
            versions = [stored.version for stored in list_datasets(reader.connection)]
        return sorted(versions, key=lambda version: (version.kind, version.name, version.version))

    def save_run(self, result: Result, datasets: Sequence[Dataset[Any]]) -> Result:
        """Store the run's next version. Each dataset that it names must be passed, or stored already."""
        with self._writer() as writer:
            return write_run(writer, result, datasets)

    def load_run(self, reference: str) -> Result:
        """By `name`, for the latest version, or `name@2`."""
        with self._reader() as reader:
            return read_run(
                reader, require_runs(reader.connection, reference, self.location)[-1], self._geography
            )

    def has_run(self, reference: str) -> bool:
        with self._reader() as reader:
            return bool(matching_runs(reader.connection, reference))

    def find_recipe(self, reference: str) -> tuple[str, str] | None:
        """A stored run's label and recipe, without loading the run."""
        with self._reader() as reader:
            return find_recipe(reader.connection, reference)

    def rename_run(self, name: str, new_name: str, title: str | None = None) -> None:
        """Give every version of a run a name that no other stored run has."""
        with self._writer() as writer:
            ids = require_runs(writer.connection, name, self.location)
            if set(matching_runs(writer.connection, new_name)) - set(ids):
                raise InputError(f"there is a run named `{new_name}` already; choose another name")
            rename_runs(writer.connection, ids, new_name, title)

    def view_rows(self, view: str) -> list[tuple[Any, ...]]:
        """Every row of one of the database's own views."""
        with self._reader() as reader:
            return list(map(tuple, reader.connection.execute(select(text("*")).select_from(table(view)))))

    def runs(self) -> list[RunRecord]:
        with self._reader() as reader:
            return list_runs(reader.connection)

    def delete_run(self, reference: str) -> int:
        """Delete `name@2`, or every version of `name`, and say how many there were. Datasets stay."""
        with self._writer() as writer:
            ids = require_runs(writer.connection, reference, self.location)
            delete_runs(writer.connection, ids)
        return len(ids)

    def _geography(self, reader: Reader, stored: StoredDataset) -> Geography:
        """Runs that are loaded together, as for a comparison, mostly share their geography."""
        geography = self._last_geography.get(stored.version.digest) or read_geography(reader, stored.id)
        self._last_geography = {stored.version.digest: geography}
        return geography

    @contextmanager
    def _reader(self) -> Iterator[Reader]:
        with self._database.reading() as connection:
            migration.require_revision(connection, self._database.location, self._revision)
            yield Reader(connection)

    @contextmanager
    def _writer(self) -> Iterator[Writer]:
        with self._database.writing() as connection:
            migration.require_revision(connection, self._database.location, self._revision)
            yield Writer(connection)
