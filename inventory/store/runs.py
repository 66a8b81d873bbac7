"""Versions of runs: numbering, finding, listing, renaming and deleting them."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

from inventory.errors import InputError, listing, unknown
from inventory.model.datasets import DatasetVersion
from inventory.store.datasets import list_datasets
from inventory.store.names import split_version
from inventory.store.schema.runs import run_datasets, run_names, runs, sources


@dataclass(frozen=True)
class RunRecord:
    """Describes a stored run without loading it."""

    name: str
    version: int
    title: str
    year: int
    created: str
    datasets: tuple[DatasetVersion, ...]
    software: str
    baseline: str  # blank if it has none, or that run was deleted
    changes: str
    first_month: int = 1
    is_programme: bool = False


def next_version(connection: Connection, name: str) -> int:
    """A number is never used again, since a recipe may extend `name@2` after that run is deleted."""
    named = run_names.c.name == name
    last = connection.scalar(select(run_names.c.last_version).where(named)) or 0
    connection.execute(
        (update(run_names).where(named) if last else insert(run_names)).values(
            name=name, last_version=last + 1
        )
    )
    return last + 1


def find_recipe(connection: Connection, reference: str) -> tuple[str, str] | None:
    """The label and the recipe of the run that `name` or `name@2` means."""
    if not (ids := matching_runs(connection, reference)):
        return None
    run = connection.execute(select(runs).where(runs.c.id == ids[-1])).one()
    return f"{run.name}@{run.version}", run.recipe


def rename_runs(connection: Connection, ids: list[int], name: str, title: str | None) -> None:
    """The runs become the next versions of `name`, and scenarios that started from them follow."""
    for run in connection.execute(select(runs).where(runs.c.id.in_(ids)).order_by(runs.c.version)).all():
        version = run.version if run.name == name else next_version(connection, name)
        own = {"name": name, "version": version, "title": run.title if title is None else title}
        connection.execute(update(runs).where(runs.c.id == run.id).values(**own))
        followers = update(runs).where(runs.c.baseline == f"{run.name}@{run.version}")
        connection.execute(followers.values(baseline=f"{name}@{version}"))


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
    rows = connection.execute(select(*(column for column in runs.c if column.key != "recipe"))).all()
    programmes = set(connection.scalars(select(sources.c.run_id).where(sources.c.collected != "")))
    labels = {f"{row.name}@{row.version}" for row in rows}
    records = (
        RunRecord(
            row.name,
            row.version,
            row.title,
            row.year,
            row.created,
            tuple(used[row.id]),
            row.software,
            row.baseline if row.baseline in labels else "",
            row.changes,
            row.first_month,
            row.id in programmes,
        )
        for row in rows
    )
    return sorted(records, key=lambda record: (record.name, record.version))


def delete_runs(connection: Connection, ids: list[int]) -> None:
    """The foreign keys take the runs' parts with them."""
    connection.execute(delete(runs).where(runs.c.id.in_(ids)))
