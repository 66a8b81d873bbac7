"""Finds the datasets that a recipe names: in files, among the bundled ones, or in the database."""

import copy
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory.engine.calculation import Datasets
from inventory.errors import InputError, located, unknown
from inventory.model.boundaries import Boundaries
from inventory.model.datasets import PIN, Dataset
from inventory.model.regions import Geography
from inventory.notices import collect_notices
from inventory.readers import library
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.datasets.activity import read_activity, read_measure_table
from inventory.readers.datasets.compositions import read_composition
from inventory.readers.datasets.factors import read_factors
from inventory.readers.datasets.geographies import read_geography
from inventory.readers.recipes.files import Document, factor_sets, is_path, references

if TYPE_CHECKING:
    from inventory.store import Store

READERS: dict[str, Callable[..., Any]] = {
    "geography": read_geography,
    "activity": read_activity,
    "measures": read_measure_table,
    "factors": read_factors,
    "composition": read_composition,
}
_OPTIONS = ("sheet", "encoding", "decimal", "region_column", "crs", "layer")


@dataclass(frozen=True)
class Gathered:
    datasets: Datasets
    every: tuple[Dataset[Any], ...]  # with the boundaries, and each only once
    pinned: Document  # the recipe, naming each dataset by its digest


def read_dataset(kind: str, path: Path, name: str, **options: Any) -> Dataset[Any]:
    """What the reader noticed stays with the dataset, so that every run which uses it says so."""
    with collect_notices() as notices:
        if kind == "boundaries":
            from inventory.readers.gis.boundaries import read_boundaries

            content: Any = read_boundaries(path, **options)
        else:
            content = READERS[kind](path, **options)
    return Dataset(
        name,
        content,
        notices=tuple(notice.reworded(notice.replace(str(path), path.name)) for notice in notices),
    )


class DatasetFinder:
    def __init__(self, store: Callable[[], "Store | None"]) -> None:
        """`store` gives the database, or None where there is none to look in."""
        self._store = store
        self._pinned: dict[str, Dataset[Any]] = {}

    def gather(self, document: Document, year: int) -> Gathered:
        """Each input of `document` must be one that a source uses."""
        pinned = copy.deepcopy(document)
        found = {"geography": _single_place(document)} if "from" not in document["geography"] else {}
        columns = _columns_by_table(document)
        read: dict[tuple[object, ...], Dataset[Any]] = {}
        for key, kind, spec in references(pinned):
            table = (kind, *_table_key(spec))
            if table not in read:
                options = {option: spec[option] for option in _OPTIONS if option in spec}
                if options and not is_path(spec["from"]):
                    raise InputError(
                        f"{key}: `{min(options)}` says how to read a file, but `{spec['from']}` names "
                        "a dataset that is read already; give it to `inventory import`"
                    )
                if kind == "activity":
                    options |= columns[_table_key(spec)]
                with located(key):
                    if kind == "boundaries":
                        read[table] = self._boundaries(
                            spec["from"], year, found["geography"].content, options
                        )
                    else:
                        read[table] = self.find(kind, spec["from"], spec.get("year", year), **options)
            found[key] = read[table]
            spec["from"] = PIN + found[key].digest
            self._pinned[spec["from"]] = found[key]
            for option in _OPTIONS:
                spec.pop(option, None)

        factors = {
            name: tuple(_under(found, {key: key for key in factor_sets(name, source)}).values())
            for name, source in document["sources"].items()
        }
        for name in (name for name, sets in factors.items() if not sets):
            raise InputError(
                f"sources.{name}: give `factors`, a file or a set that `inventory factors` lists"
            )
        measures = {
            n: f"measure {n} ({spec['kind']})" for n, spec in enumerate(document.get("measures", []), 1)
        }
        datasets = Datasets(
            geography=found["geography"],
            catalogue=pollutant_catalogue(),
            inputs=_under(found, {name: f"inputs.{name}" for name in document.get("inputs", ())}),
            overrides=_under(found, {name: f"inputs.{name}.override" for name in document.get("inputs", ())}),
            factors=factors,
            compositions=_under(found, {name: f"sources.{name}.composition" for name in document["sources"]}),
            measures=_under(found, measures),
            estimates=library.pm_from_co()
            if any(s.get("fill_pm_from_co") for s in document["sources"].values())
            else (),
        )
        return Gathered(datasets, tuple({d.digest: d for d in found.values()}.values()), pinned)

    def find(self, kind: str, reference: str, year: int, **options: Any) -> Dataset[Any]:
        """A file, else a bundled dataset, else a stored one. `options` are for reading a file."""
        if is_path(reference):
            return read_dataset(kind, Path(reference), Path(reference).name, **options)
        kind = "activity" if kind == "measures" else kind
        dataset = self._pinned.get(reference) or library.bundled_dataset(kind, reference, year)
        store = None if dataset else self._store()
        dataset = dataset or (store.find_dataset(kind, reference) if store else None)
        if dataset and dataset.kind == kind:
            if reference.startswith(PIN):
                self._pinned[reference] = dataset
            return dataset
        names = [name for held, name, _ in library.bundled_listing() if held == kind]
        names += [
            d.name for d in (store.datasets() if store else ()) if d.kind == kind and not is_path(d.name)
        ]
        raise InputError(unknown("factor set" if kind == "factors" else kind, reference, names))

    def _boundaries(
        self, reference: str, year: int, geography: Geography, options: Mapping[str, Any]
    ) -> Dataset[Boundaries]:
        def match(label: str) -> str | None:
            found = geography.candidates(label)
            return str(geography.codes[found[0]]) if len(found) == 1 else None

        from inventory.readers.gis.boundaries import bundled_boundaries, has_bundled_boundaries

        if has_bundled_boundaries(reference):
            citation = self.find("geography", reference, year).citation
            return Dataset(reference, bundled_boundaries(reference, year), citation)
        dataset = self.find("boundaries", reference, year, match=match, **options)
        # Imported boundaries were stored under their own labels, before any geography was known.
        codes = tuple(match(label) or label for label in dataset.content.regions)
        if len(set(codes)) < len(codes):
            raise InputError(f"several labels of {reference} mean the same region")
        same = codes == dataset.content.regions
        return dataset if same else replace(dataset, content=Boundaries(codes, dataset.content.shapes))


def _single_place(document: Document) -> Dataset[Any]:
    place = document["geography"]
    if not place.get("region"):
        raise InputError(
            'geography: name a table of regions, or one place as { region = "code", name = "Name" }'
        )
    code = place["region"]
    return Dataset(f"place {code}", Geography.build([code], [place.get("name", code)], [""], ["place"]))


def _table_key(spec: Document) -> tuple[object, ...]:
    return (spec["from"], spec.get("year"), *(spec.get(option) for option in _OPTIONS))


def _columns_by_table(document: Document) -> dict[tuple[object, ...], dict[str, Collection[str]]]:
    """Inputs from one file share one reading of it."""
    columns: dict[tuple[object, ...], Any] = defaultdict(lambda: {"columns": [], "text_columns": []})
    for name, own in document.get("inputs", {}).items():
        for spec in (own, own.get("override", {})):
            if "from" in spec:
                kind = "text_columns" if "map" in spec else "columns"
                columns[_table_key(spec)][kind].append(spec.get("column", name))
    return columns


def _under(found: Mapping[str, Dataset[Any]], keys: Mapping[Any, str]) -> dict[Any, Dataset[Any]]:
    return {name: found[key] for name, key in keys.items() if key in found}
