"""Versions of runs: finding, listing and deleting them."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, delete, select

from inventory.errors import InputError, listing, unknown
from inventory.model.datasets import DatasetVersion
from inventory.store.datasets import list_datasets
from inventory.store.names import split_version
from inventory.store.schema.runs import run_datasets, runs


@dataclass(frozen=True)
class RunRecord:
    """Describes a stored run without loading it."""

    name: str
    version: int
    title: str
    year: int
    created: str
    datasets: tuple[DatasetVersion, ...]


def matching_runs(connection: Connection, reference: str) -> list[int]:
    """The id of `name@2`, or those of every version of `name`, oldest first."""
    name, version = split_version(reference)
    query = select(runs.c.id).where(runs.c.name == name).order_by(runs.c.version)
    return list(connection.scalars(query if version is None else query.where(runs.c.version == version)))


def require_runs(connection: Connection, reference: str, database: str) -> list[int]:
    if ids := matching_runs(connection, reference):
        return ids
    name, version = split_version(reference)
    stored = sorted(tuple(row) for row in connection.execute(select(runs.c.name, runs.c.version)))
    if versions := [number for other, number in stored if other == name]:
        raise InputError(f"run `{name}` has no version {version}; it has {listing(versions)}")
    if not stored:
        raise InputError(f"unknown run `{name}`: {database} has no runs yet; make one with `inventory run`")
    raise InputError(unknown("run", name, [other for other, _ in stored]))


def list_runs(connection: Connection) -> list[RunRecord]:
    versions = {stored.id: stored.version for stored in list_datasets(connection)}
    used = defaultdict(list)
    for link in connection.execute(select(run_datasets).order_by(*run_datasets.primary_key)):
        used[link.run_id].append(versions[link.dataset_id])
    rows = connection.execute(select(*(column for column in runs.c if column.key != "recipe")))
    records = (
        RunRecord(row.name, row.version, row.title, row.year, row.created, tuple(used[row.id]))
        for row in rows
    )
    return sorted(records, key=lambda record: (record.name, record.version))


def delete_runs(connection: Connection, ids: list[int]) -> None:
    """The foreign keys take the runs' parts with them."""
    connection.execute(delete(runs).where(runs.c.id.in_(ids)))
