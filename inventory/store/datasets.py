"""Versions of datasets: the same content is stored once, and a name means one version at a time."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, func, select, update

from inventory.model.datasets import PIN, Dataset, DatasetVersion
from inventory.store.contents import READERS, WRITERS
from inventory.store.names import split_version
from inventory.store.notices import read_notices, write_notices
from inventory.store.reader import Reader
from inventory.store.schema.datasets import dataset_notices, datasets
from inventory.store.schema.lookups import citations
from inventory.store.writer import Writer


@dataclass(frozen=True)
class StoredDataset:
    id: int
    version: DatasetVersion


def list_datasets(connection: Connection, *conditions: ColumnElement[bool]) -> list[StoredDataset]:
    named = (datasets.c.kind, datasets.c.name, datasets.c.digest)
    query = select(datasets.c.id, *named, citations.c.citation, datasets.c.version).select_from(
        datasets.outerjoin(citations)
    )
    return [
        StoredDataset(dataset_id, DatasetVersion(kind, name, digest, citation or "", version))
        for dataset_id, kind, name, digest, citation, version in connection.execute(query.where(*conditions))
    ]


def find_by_digest(connection: Connection, digest: str) -> StoredDataset | None:
    return next(iter(list_datasets(connection, datasets.c.digest == digest)), None)


def find_by_reference(connection: Connection, kind: str, reference: str) -> StoredDataset | None:
    """By `name`, `name@2` or `sha256:...`."""
    name, version = split_version(reference)
    readings = [and_(datasets.c.name == reference, datasets.c.is_current)]
    if version is not None:
        readings.insert(0, and_(datasets.c.name == name, datasets.c.version == version))
    if reference.startswith(PIN):
        readings = [datasets.c.digest == reference.removeprefix(PIN)]
    found = (
        stored
        for reading in readings
        for stored in list_datasets(connection, datasets.c.kind == kind, reading)
    )
    return next(found, None)


def add_dataset(writer: Writer, dataset: Dataset[Any]) -> StoredDataset:
    """New content becomes what its name means. Known content changes nothing."""
    connection = writer.connection
    if known := find_by_digest(connection, dataset.digest):
        return known
    latest = connection.scalar(
        select(func.max(datasets.c.version)).where(_namesakes(dataset.kind, dataset.name))
    )
    version = DatasetVersion(dataset.kind, dataset.name, dataset.digest, dataset.citation, (latest or 0) + 1)
    stored = StoredDataset(writer.next_id(datasets), version)
    writer.records(datasets, [version], id=stored.id, is_current=not latest)
    write_notices(writer, dataset_notices, dataset.notices, dataset_id=stored.id)
    WRITERS[dataset.kind](writer, stored.id, dataset.content)
    if latest:
        make_current(connection, stored)
    return stored


def make_current(connection: Connection, stored: StoredDataset) -> None:
    namesakes = _namesakes(stored.version.kind, stored.version.name)
    connection.execute(update(datasets).where(namesakes).values(is_current=False))
    connection.execute(update(datasets).where(datasets.c.id == stored.id).values(is_current=True))


def read_dataset(reader: Reader, stored: StoredDataset) -> Dataset[Any]:
    version = stored.version
    notices = read_notices(reader, dataset_notices, dataset_id=stored.id)
    dataset = Dataset(version.name, READERS[version.kind](reader, stored.id), version.citation, notices)
    # Recipes pin the stored digest. It must hold even if a later model has more fields to hash.
    dataset.__dict__["digest"] = version.digest
    return dataset


def _namesakes(kind: str, name: str) -> ColumnElement[bool]:
    return and_(datasets.c.kind == kind, datasets.c.name == name)
