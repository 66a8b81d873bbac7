"""A project: one database of datasets and runs."""

import os
import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd

from inventory.api.datasets import DatasetFinder
from inventory.api.importing import read_for_import
from inventory.api.run import Run
from inventory.api.running import work_out
from inventory.errors import InputError, unknown
from inventory.notices import collect_notices, notify
from inventory.readers import library
from inventory.readers.recipe_files import is_path, parse_recipe
from inventory.readers.recipes import bundled_recipes, load_recipe
from inventory.store import Store
from inventory.store.location import locate

DEFAULT_DATABASE = "inventory.db"


def open(database: str | os.PathLike[str] | None = None) -> "Project":
    """Open a SQLite file, creating it if need be, or a PostgreSQL URL. The default is $INVENTORY_DB."""
    project = Project(database)
    _ = project._store
    return project


class Project:
    """Get one from `inventory.open`."""

    def __init__(self, database: str | os.PathLike[str] | None = None) -> None:
        self._target = os.fspath(database or os.environ.get("INVENTORY_DB") or DEFAULT_DATABASE)
        self._finder = DatasetFinder(self._existing_store)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if store := self.__dict__.pop("_store", None):
            store.close()

    def run(self, recipe: str | os.PathLike[str], *, name: str | None = None, year: int | None = None) -> Run:
        """Work out a recipe (a TOML file, a bundled name or a stored run) and store it as a new version."""
        return self.save(self._preview(recipe, year), name)

    def run_bundled(self, name: str, *, year: int | None = None) -> Run:
        """As `run`, but never reads a path, so the name may come from someone else."""
        if name not in bundled_recipes():
            raise InputError(unknown("recipe", name, bundled_recipes()))
        return self.run(name, year=year)

    def save(self, run: Run, name: str | None = None) -> Run:
        """Store a run made by `Run.with_measures`."""
        result = replace(run._result, name=_checked_name(run.name if name is None else name), version=0)
        stored = Run(self, self._store.save_run(result, run._datasets()))
        notify(*stored.notices)
        return stored

    def get(self, name: str) -> Run:
        """A stored run: `name` is its latest version, and `name@2` its second."""
        if name in bundled_recipes() and not self._store.has_run(name):
            raise InputError(f"there is no run `{name}` yet; make it with `inventory run {name}`")
        return Run(self, self._store.load_run(name))

    def delete(self, name: str) -> int:
        """Delete every version of a run, or just `name@2`. Returns how many went."""
        return self._store.delete_run(name)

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
        stored = self._store.save_dataset(replace(dataset, citation=source))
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
            for r in self._store.runs()
        ]
        return pd.DataFrame(rows, columns=["name", "version", "title", "year", "created", "datasets"])

    def datasets(self) -> pd.DataFrame:
        """The stored datasets, then the bundled ones that no run has read yet, which have no version."""
        rows = [(d.kind, d.name, d.version, d.citation) for d in self._store.datasets()]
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

    @cached_property
    def _store(self) -> Store:
        return Store(self._target)

    def _existing_store(self) -> Store | None:
        """Looking for a name is no reason to create a database."""
        path = None if "_store" in self.__dict__ else self._file
        return self._store if path is None or path.exists() else None

    @property
    def _file(self) -> Path | None:
        return locate(self._target).path

    def _stored_recipe(self, name: str) -> str | None:
        store = self._existing_store()
        return store.load_run(name).recipe if store and store.has_run(name) else None

    def _run(self, run: Run | str) -> Run:
        return run if isinstance(run, Run) else self.get(run)

    def _run_or_file(self, side: Run | str | os.PathLike[str]) -> Run | Path:
        if isinstance(side, Run):
            return side
        if isinstance(side, str) and (
            self._store.has_run(side) or not (is_path(side) or Path(side).is_file())
        ):
            return self.get(side)
        return Path(side)

    def _preview(self, recipe: str | os.PathLike[str], year: int | None = None) -> Run:
        reference = os.fspath(recipe)
        with collect_notices() as notices:
            loaded = load_recipe(reference, self._stored_recipe)
        return Run(self, *work_out(loaded, self._finder, year, tuple(notices)))


def _checked_name(name: str) -> str:
    name = name.strip()
    if not name or len(name) > 200 or re.search(r"[@\x00-\x1f]", name):
        raise InputError("a name has 1 to 200 characters, and no @, which marks a version; give another name")
    return name
