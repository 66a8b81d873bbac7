"""Finds the datasets that a recipe names: in files, among the bundled ones, or in the database."""

import copy
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory.api.recipes.geographies import add_own_shapes, within_country
from inventory.engine.activity.recipe_values import check_keys
from inventory.engine.recipes.resolution import Datasets
from inventory.errors import InputError, located, unknown
from inventory.model.activity import Activity
from inventory.model.boundaries import Boundaries
from inventory.model.datasets import PIN, Dataset
from inventory.model.factors import Composition
from inventory.model.months import ReportingYear, parse_year_start
from inventory.model.recipes import InputSpec
from inventory.model.regions import Geography
from inventory.notices import collect_notices
from inventory.readers import library
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.datasets.activity import read_activity, read_areas, read_measure_table, select_rows
from inventory.readers.datasets.compositions import read_composition
from inventory.readers.datasets.factors import read_factors
from inventory.readers.datasets.geographies import read_geography
from inventory.readers.datasets.months import read_months
from inventory.readers.recipes.files import Document, factor_sets, is_path, overrides, references
from inventory.readers.tables import Frame, TableSource

if TYPE_CHECKING:
    from inventory.store import Store

READERS: dict[str, Callable[..., Any]] = {
    "geography": read_geography,
    "activity": read_activity,
    "measures": read_measure_table,
    "areas": read_areas,
    "months": read_months,
    "factors": read_factors,
    "composition": read_composition,
}
_OPTIONS = ("sheet", "encoding", "decimal", "region_column", "crs", "layer", "levels", "name_column")
_OWN_OPTIONS = {
    "factors": ("column", "sd_column", "pollutant_column", "unit", "basis"),
    "months": ("column", "year_column"),
}
_SORTS_OPTIONS = ("column", "date_column", "date_order", "region_column")
_SELECTIONS = ("where", "year_column")  # these apply to a stored table of regions too
_BY_REGION = ("activity", "areas", "measures")


@dataclass(frozen=True)
class Gathered:
    datasets: Datasets
    every: tuple[Dataset[Any], ...]  # with the boundaries, and each only once
    pinned: Document  # the recipe, naming each dataset by its digest


def read_dataset(kind: str, path: TableSource, name: str, **options: Any) -> Dataset[Any]:
    """What the reader noticed stays with the dataset, so that every run which uses it says so."""
    with collect_notices() as notices:
        if kind == "boundaries":
            from inventory.readers.gis.boundaries import read_boundaries

            content: Any = read_boundaries(path, **options)
        elif kind == "log":
            from inventory.readers.datasets.logs import read_log

            content = read_log(path, **options)
        elif kind == "composition" and "column" in options:
            from inventory.readers.datasets.sorts import read_sorts

            content = read_sorts(path, **options)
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
        self._frames: Mapping[str, Frame] = {}

    def with_frames(self, frames: Mapping[str, Frame]) -> "DatasetFinder":
        """A finder for one recipe, which knows that recipe's DataFrames by their names."""
        finder = copy.copy(self)
        finder._frames = {**self._frames, **frames}
        return finder

    def hold(self, dataset: Dataset[Any]) -> str:
        """Let recipes read a dataset that is not stored, and return the reference by which they do."""
        self._pinned[PIN + dataset.digest] = dataset
        return PIN + dataset.digest

    def gather(self, document: Document, year: int) -> Gathered:
        """Each input of `document` must be one that a source uses."""
        pinned = copy.deepcopy(document)
        add_own_shapes(pinned, self._frames)
        geography = self._geography(pinned["geography"], year)
        found: dict[str, Dataset[Any]] = {"geography": geography}
        columns = _columns_by_table(document)
        period = ReportingYear(year, parse_year_start(document.get("year_starts")))
        read: dict[tuple[str, str], Dataset[Any]] = {
            ("geography", _table_key(pinned["geography"])): geography
        }
        for key, kind, spec in references(pinned):
            if "sum" in spec:
                with located(key):
                    found[key] = read["log", key] = self._log(spec, period, geography.content)
                self._pinned[spec["from"]] = found[key]
                continue
            if kind == "composition" and not spec.keys().isdisjoint(_SORTS_OPTIONS):
                with located(key):
                    found[key] = read[kind, key] = self._sorts(spec, period, geography.content)
                self._pinned[spec["from"]] = found[key]
                continue
            table = _table_key(spec) + (
                repr(_options(kind, spec)) if kind in _OWN_OPTIONS and is_path(spec["from"]) else ""
            )
            with located(key):
                if (kind, table) not in read:
                    options = _options(kind, spec) | (columns[table] if kind == "activity" else {})
                    read[kind, table] = self._for_geography(
                        kind, spec["from"], spec.get("year", year), geography.content, options
                    )
                whole = read[kind, table]
                _pin(kind, spec, whole)
                found[key] = _selected(whole, spec) if kind in _BY_REGION else whole
            self._pinned[spec["from"]] = whole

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
            overrides={
                name: tuple(_under(found, {key: key for key in overrides(name, spec)}).values())
                for name, spec in document.get("inputs", {}).items()
            },
            growths=_under(found, {name: f"inputs.{name}.growth" for name in document.get("inputs", ())}),
            factors=factors,
            compositions=_under(found, {name: f"sources.{name}.composition" for name in document["sources"]}),
            months=_under(found, {name: f"sources.{name}.monthly" for name in document["sources"]}),
            measures=_under(found, measures),
            areas=found.get("areas"),
            estimates=library.pm_from_co()
            if any(s.get("fill_pm_from_co") for s in document["sources"].values())
            else (),
        )
        return Gathered(datasets, tuple({d.digest: d for d in read.values()}.values()), pinned)

    def _sorts(self, spec: Document, year: ReportingYear, geography: Geography) -> Dataset[Composition]:
        """Waste sorts, pooled. The stored recipe names the composition that they gave."""
        if not is_path(spec["from"]):
            raise InputError(f"waste sorts are read from a file, but `{spec['from']}` is read already")
        if "column" not in spec:
            raise InputError('name the column that holds the masses of the sorts, as in column = "Mass"')
        options = {key: spec.pop(key) for key in _SORTS_OPTIONS if key in spec} | _options(
            "composition", spec
        )
        source = self._frames.get(spec["from"]) or Path(spec["from"])
        sorts = read_dataset("composition", source, source.name, year=year, geography=geography, **options)
        _pin("composition", spec, sorts)
        return sorts

    def _log(self, spec: Document, year: ReportingYear, geography: Geography) -> Dataset[Activity]:
        """A log's sums. Its pinned keys still say how they were made, and must stay as they are."""
        keys = InputSpec.model_validate(spec)
        check_keys(keys)
        if is_path(spec["from"]):
            options = {key: spec[key] for key in _OPTIONS if key in spec and key != "region_column"}
            source = self._frames.get(spec["from"]) or Path(spec["from"])
            log = read_dataset(
                "log", source, source.name, spec=keys, year=year, geography=geography, **options
            )
        else:
            log = self.find("activity", spec["from"], year.start, **_options("activity", spec))
            if not log.content.reading.log_keys:
                raise InputError(
                    f"`sum` adds up the rows of a file, but `{log.name}` is read already; name the file"
                )
            if log.content.reading.log_keys != keys.log_keys() or "year_column" in spec:
                raise InputError(
                    f"the stored run holds only the sums of {log.name}, so they cannot be made another way; "
                    "start from that run's recipe instead"
                )
        _pin("activity", spec, log)
        return log

    def find(self, kind: str, reference: str, year: int, within: str = "", **options: Any) -> Dataset[Any]:
        """A file or a DataFrame, else a bundled dataset, else a stored one.

        `options` are for reading a file. `within` narrows a bundled table of the world to one country.
        """
        if is_path(reference):
            source = self._frames.get(reference) or Path(reference)
            return read_dataset(kind, source, source.name, **options)
        kind = "activity" if kind in (*_BY_REGION, "months") else kind
        dataset = self._pinned.get(reference) or library.bundled_dataset(kind, reference, year, within)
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

    def _geography(self, spec: Document, year: int) -> Dataset[Geography]:
        with located("geography"):
            if "from" in spec:
                dataset = self.find("geography", spec["from"], year, **_options("geography", spec))
            else:
                dataset = _single_place(spec)
            return within_country(dataset, spec.get("within"), year)

    def _for_geography(
        self, kind: str, reference: str, year: int, geography: Geography, options: dict[str, Any]
    ) -> Dataset[Any]:
        if kind == "boundaries":
            return self._boundaries(reference, year, geography, options)
        if kind in (*_BY_REGION, "months"):
            options["geography"] = geography
        library.check_geography(kind, reference, geography)
        return self.find(kind, reference, year, geography.within, **options)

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


def _options(kind: str, spec: Document) -> dict[str, Any]:
    """The keys that say how to read a file. A dataset that is read already cannot take them."""
    keys = (*_OPTIONS, *_SELECTIONS) if is_path(spec["from"]) or kind not in _BY_REGION else _OPTIONS
    own = _OWN_OPTIONS.get(kind, ())
    options = {key: spec[key] for key in (*keys, *own) if key in spec}
    if kind == "areas" and not is_path(spec["from"]):
        options.pop("levels", None)  # it names columns that the stored table has too
    if options and not is_path(spec["from"]):
        fix = "name the file instead" if min(options) in ("where", *own) else "give it to `inventory import`"
        raise InputError(
            f"`{min(options)}` says how to read a file, but `{spec['from']}` names "
            f"a dataset that is read already; {fix}"
        )
    return options


def _pin(kind: str, spec: Document, dataset: Dataset[Any]) -> None:
    """Name the content by its digest, and drop the keys that reading it has used up."""
    used_up = [*_OPTIONS, "within", *_OWN_OPTIONS.get(kind, ())]
    if is_path(spec["from"]):
        used_up.append("year_column" if kind in _BY_REGION else "where")
    if kind == "areas":
        used_up.remove("levels")
    for key in used_up:
        spec.pop(key, None)
    spec["from"] = PIN + dataset.digest


def _selected(dataset: Dataset[Activity], spec: Document) -> Dataset[Activity]:
    if spec.keys().isdisjoint(_SELECTIONS):
        return dataset
    with located(dataset.name):
        return replace(dataset, content=select_rows(dataset.content, *map(spec.get, _SELECTIONS)))


def _single_place(place: Document) -> Dataset[Any]:
    if for_files := sorted(place.keys() & {"levels", "name_column", "layer", "where"}):
        raise InputError(f"`{for_files[0]}` is for a file; name one with `from`")
    if not place.get("region"):
        raise InputError('name a table of regions, or one place as { region = "code", name = "Name" }')
    code: str = place["region"]
    return Dataset(f"place {code}", Geography.build([code], [place.get("name", code)], [""], ["place"]))


def _table_key(spec: Document) -> str:
    return repr([spec.get(key) for key in ("from", "year", *_OPTIONS, *_SELECTIONS)])


def _columns_by_table(document: Document) -> dict[str, dict[str, Any]]:
    """Inputs from one file share one reading of it. An override that names no column needs them all."""
    columns: dict[str, dict[str, Any]] = defaultdict(lambda: {"columns": [], "text_columns": []})
    whole: list[str] = []
    for name, own in document.get("inputs", {}).items():
        for spec in (own, *own.get("override", ()), own.get("growth", {})):
            if "sum" in spec:
                continue
            if "from" in spec and "unit_column" in spec:
                columns[_table_key(spec)]["text_columns"].append(spec["unit_column"])
            # Rates of growth may be negative, which a column that is asked for by name may not.
            if "from" in spec and (spec is own or ("column" in spec and spec is not own.get("growth"))):
                kind = "text_columns" if "map" in spec else "columns"
                columns[_table_key(spec)][kind].append(spec.get("column", name))
            elif "from" in spec:
                whole.append(_table_key(spec))
    for table in whole:
        columns[table]["columns"] = None
    return columns


def _under(found: Mapping[str, Dataset[Any]], keys: Mapping[Any, str]) -> dict[Any, Dataset[Any]]:
    return {name: found[key] for name, key in keys.items() if key in found}
