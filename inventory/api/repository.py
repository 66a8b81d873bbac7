"""The database behind a project, and a run's data within it. `Project` and `Run` are built on these."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.running import run_recipe
from inventory.engine.results.view import View, view_of, views_of
from inventory.errors import InputError
from inventory.model.boundaries import Boundaries
from inventory.model.datasets import PIN, Dataset
from inventory.model.runs import Result, series_name
from inventory.model.selection import EVERYTHING, FILTERS, Selection
from inventory.notices import collect_notices, pass_on
from inventory.readers.recipes.files import is_path
from inventory.readers.recipes.loading import added_measures, bundled_recipes, load_dict, load_recipe
from inventory.readers.tables import TableSource, table_source
from inventory.store import Store
from inventory.store.location import locate

DEFAULT_DATABASE = "inventory.db"


class Repository:
    """Calculates, stores and loads runs. The database is not opened until it is needed."""

    def __init__(self, database: str | os.PathLike[str] | None = None) -> None:
        self.target = os.fspath(database or os.environ.get("INVENTORY_DB") or DEFAULT_DATABASE)
        self.finder = DatasetFinder(self.existing_store)

    @cached_property
    def store(self) -> Store:
        return Store(self.target)

    @property
    def file(self) -> Path | None:
        return locate(self.target).path

    def close(self) -> None:
        if store := self.__dict__.pop("store", None):
            store.close()

    def existing_store(self) -> Store | None:
        """The store, or None if its file does not exist. Looking up a name must not create a database."""
        path = None if "store" in self.__dict__ else self.file
        return self.store if path is None or path.exists() else None

    def stored_recipe(self, name: str) -> str | None:
        store = self.existing_store()
        found = store.find_recipe(name) if store else None
        return found[1] if found else None

    def calculate(
        self,
        recipe: str | os.PathLike[str] | Mapping[str, Any],
        year: int | str | None = None,
        regions: Sequence[str] = (),
        name: str | None = None,
    ) -> "RunState":
        """Run a recipe's file, a pack, a bundled recipe or a stored run, without storing the result.

        The recipe may also be a dict, which messages call by `name`.
        """
        if not isinstance(recipe, str | os.PathLike | Mapping):
            raise InputError(f"a recipe is a path, a name or a dict, not {type(recipe).__name__}")
        if not isinstance(recipe, Mapping) and os.fspath(recipe).lower().endswith(".zip"):
            from inventory.api.recipes.packs import run_pack

            return RunState(self, *run_pack(Path(recipe), year, regions))
        with collect_notices() as notices:
            if isinstance(recipe, Mapping):
                loaded = load_dict(recipe, name or "recipe", self.stored_recipe)
            else:
                loaded = load_recipe(os.fspath(recipe), self.stored_recipe)
        result, datasets = run_recipe(loaded, self.finder, year, tuple(notices), regions)
        return RunState(self, self._with_baseline(result, loaded.extends), datasets)

    def _with_baseline(self, result: Result, extends: str) -> Result:
        """Record the stored run that a recipe extends, if the recipe only adds measures to that run."""
        store = self.existing_store() if extends else None
        for name in (extends, series_name(extends, result.calculation.year)):
            if (
                store
                and (found := store.find_recipe(name))
                and (added := added_measures(result.recipe, found[1]))
            ):
                return replace(result, baseline=found[0], changes=tomli_w.dumps({"measures": added}))
        return result

    def save(self, run: "RunState", name: str) -> "RunState":
        run.require_whole("stored")
        result = replace(run.result, name=name, version=0)
        return RunState(self, self.store.save_run(result, run.datasets()))

    def load(self, name: str) -> "RunState":
        if name in bundled_recipes() and not self.store.has_run(name):
            raise InputError(f"there is no run `{name}` yet; make it with `inventory run {name}`")
        return RunState(self, self.store.load_run(name))

    def load_or_locate(self, reference: object) -> "RunState | TableSource":
        """A stored run, or else the file or DataFrame that holds an inventory."""
        if isinstance(reference, str) and (
            self.store.has_run(reference) or not (is_path(reference) or Path(reference).is_file())
        ):
            return self.load(reference)
        return table_source(reference, "emissions")


@dataclass(frozen=True, eq=False)
class RunState:
    """A result, with the repository that holds the datasets which it read."""

    repository: Repository
    result: Result
    unstored: tuple[Dataset[Any], ...] = ()  # its datasets, until it is stored
    base: "RunState | None" = None  # for a scenario made in memory, the run that it started from
    selection: Selection = EVERYTHING  # what it is narrowed to

    def view(self, selection: Selection = EVERYTHING, against: "RunState | None" = None) -> View:
        """Resolve a request. What either run is narrowed to applies to both, so that like meets like."""
        narrowed = selection.inside(self.selection, *([against.selection] if against else []))
        return view_of(self.result, narrowed, against.result if against else None)

    def part(self, selection: Selection = EVERYTHING) -> View:
        """As much of a request as this run has. The rest may be in a run that it is compared with."""
        return views_of([self.result], selection.inside(self.selection), strict=False)[0]

    def narrowed(self, selection: Selection) -> "RunState":
        return replace(self, selection=selection.inside(self.selection))

    @property
    def is_narrowed(self) -> bool:
        return any(map(self.selection.filters, FILTERS))

    def require_whole(self, what: str) -> None:
        if self.is_narrowed or self.result.calculation.hidden_sources:
            raise InputError(
                f"a run that is narrowed to some of its sources, or to any other part, cannot be {what}; "
                "use the whole run"
            )

    def datasets(self) -> tuple[Dataset[Any], ...]:
        return self.unstored or tuple(self._dataset(d.kind, d.digest) for d in self.result.datasets)

    def boundaries(self) -> Boundaries | None:
        """The recipe's own shapes, with their warnings, or else those that are bundled with its geography."""
        calculation = self.result.calculation
        for dataset in self.result.datasets:
            if dataset.kind == "boundaries":
                shapes: Dataset[Boundaries] = self._dataset(dataset.kind, dataset.digest)
                pass_on(*shapes.notices)
                return shapes.content
        if not calculation.geography.boundaries:
            return None
        from inventory.readers.gis.boundaries import bundled_boundaries

        return bundled_boundaries(calculation.geography.boundaries, calculation.year)

    def _dataset(self, kind: str, digest: str) -> Dataset[Any]:
        return self.repository.finder.find(kind, PIN + digest, self.result.calculation.year)
