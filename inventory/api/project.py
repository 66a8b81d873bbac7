"""A project: one database of datasets and runs."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Self

import pandas as pd

from inventory.api.recipes.importing import read_for_import
from inventory.api.repository import Repository
from inventory.api.run import Run, state_of
from inventory.errors import InputError, unknown
from inventory.notices import notify
from inventory.readers import library
from inventory.readers.recipes.files import parse_recipe
from inventory.readers.recipes.loading import bundled_recipes


def open(database: str | os.PathLike[str] | None = None) -> "Project":
    """Open a SQLite file, creating it if need be, or a PostgreSQL URL. The default is $INVENTORY_DB."""
    project = Project(database)
    _ = repository_of(project).store
    return project


class Project:
    """Get one from `inventory.open`."""

    def __init__(self, database: str | os.PathLike[str] | None = None) -> None:
        self._repository = Repository(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._repository.close()

    def run(self, recipe: str | os.PathLike[str], *, name: str | None = None, year: int | None = None) -> Run:
        """Work out a recipe (a TOML file, a bundled name or a stored run) and store it as a new version."""
        return self.save(Run(self._repository.calculate(recipe, year)), name)

    def run_bundled(self, name: str, *, year: int | None = None) -> Run:
        """As `run`, but never reads a path, so the name may come from someone else."""
        if name not in bundled_recipes():
            raise InputError(unknown("recipe", name, bundled_recipes()))
        return self.run(name, year=year)

    def save(self, run: Run, name: str | None = None) -> Run:
        """Store a run made by `Run.with_measures`."""
        stored = Run(self._repository.save(state_of(run), _checked_name(run.name if name is None else name)))
        notify(*stored.notices)
        return stored

    def get(self, name: str) -> Run:
        """A stored run: `name` is its latest version, and `name@2` its second."""
        return Run(self._repository.load(name))

    def delete(self, name: str) -> int:
        """Delete every version of a run, or just `name@2`. Returns how many went."""
        return self._repository.store.delete_run(name)

    def import_dataset(
        self,
        path: str | os.PathLike[str],
        *,
        name: str | None = None,
        kind: str | None = None,
        source: str = "",
        **options: str | None,
    ) -> str:
        """Store a file under a name that recipes can use, and return `name@version`.

        `options` are `sheet`, `encoding`, `decimal`, `region_column`, and for boundaries `crs` and `layer`.
        """
        dataset = read_for_import(Path(path), _checked_name(name or Path(path).stem), kind, options)
        stored = self._repository.store.save_dataset(replace(dataset, citation=source))
        notify(*dataset.notices)
        return f"{stored.name}@{stored.version}"

    def runs(self) -> pd.DataFrame:
        """Every stored version of every run, with the versions of the datasets that it read."""
        rows = [
            (
                r.name,
                r.version,
                r.title,
                r.year,
                r.created,
                ", ".join(f"{d.name}@{d.version}" for d in r.datasets),
            )
            for r in self._repository.store.runs()
        ]
        return pd.DataFrame(rows, columns=["name", "version", "title", "year", "created", "datasets"])

    def datasets(self) -> pd.DataFrame:
        """The stored datasets, then the bundled ones that no run has read yet, which have no version."""
        rows = [(d.kind, d.name, d.version, d.citation) for d in self._repository.store.datasets()]
        stored = {row[:2] for row in rows}
        unread = [
            (k, name, None, title) for k, name, title in library.bundled_listing() if (k, name) not in stored
        ]
        table = pd.DataFrame([*rows, *unread], columns=["kind", "name", "version", "source"])
        return table.astype({"version": "Int64"})

    def recipes(self) -> pd.DataFrame:
        """The bundled recipes."""
        rows = [
            (name, parse_recipe(path.read_text("utf-8"), name)["title"])
            for name, path in bundled_recipes().items()
        ]
        return pd.DataFrame(rows, columns=["name", "title"])


def repository_of(project: Project) -> Repository:
    """For the rest of `inventory.api`. It is a function so that it is no part of the public class."""
    return project._repository


def _checked_name(name: str) -> str:
    name = name.strip()
    if not name or len(name) > 200 or re.search(r"[@\x00-\x1f]", name):
        raise InputError("a name has 1 to 200 characters, and no @, which marks a version; give another name")
    return name
