"""Finds a recipe by path or name, and merges in those that it extends."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from inventory import limits
from inventory.bundled import DATA
from inventory.engine.activity.formula import NAME
from inventory.errors import InputError, listing, located, unknown
from inventory.model.months import parse_year
from inventory.notices import notify
from inventory.readers.recipes.dicts import parse_dict
from inventory.readers.recipes.files import (
    Document,
    beside,
    calculating_keys,
    is_path,
    parse_recipe,
    references,
)
from inventory.readers.tables import Frame, read_text

BUNDLED = DATA / "recipes"

_FORMS = {"value", "from", "formula"}
# A scenario that gives a source one of these keys removes its rivals from what it inherits.
_RIVALS = {
    "material": ("composition",),
    "composition": ("material",),
    "date": ("monthly",),
    "monthly": ("date",),
    "collected": ("burned", "combusted"),
    "burned": ("collected", "would_burn", "landfill", "diesel"),
}


@dataclass(frozen=True)
class LoadedRecipe:
    origin: str  # how messages name it
    name: str  # the default name of its run
    document: Document
    own_inputs: tuple[str, ...] = ()  # those that a scenario gives itself
    own_reviews: tuple[str, ...] = ()  # the codes that it marks as reviewed itself
    frozen_year: int | None = None  # set when it rests on a stored run, whose data are for one year
    extends: str = ""  # the name of the run that its base recipe would be stored as
    data_year: int | None = None  # its base's year, if it sets another `year` but gives no input new values
    frames: Mapping[str, Frame] = field(default_factory=dict)  # the DataFrames that it names


def bundled_recipes() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUNDLED.glob("*.toml"))}


def load_recipe(
    reference: str, stored: Callable[[str], str | None], chain: tuple[str, ...] = ()
) -> LoadedRecipe:
    """`stored` gives the recipe of a stored run. `chain` is the recipes that led here."""
    path = Path(reference) if is_path(reference) else bundled_recipes().get(reference)
    identity = str(path.resolve()) if path else reference
    if identity in chain:
        names = (Path(link).name for link in (*chain[chain.index(identity) :], identity))
        raise InputError(f"these recipes extend each other in a cycle: {' → '.join(names)}")
    if len(chain) >= limits.EXTENDS_DEPTH:
        raise InputError(f"a chain of `extends` has more than {limits.EXTENDS_DEPTH} recipes")
    twin = (Path(chain[-1]).parent if chain else Path()) / f"{reference}.toml"
    if (
        not is_path(reference)
        and twin.is_file()
        and twin.parent != BUNDLED.resolve()
        and str(twin.resolve()) not in chain
    ):
        meant = "the bundled recipe" if path else "the recipe of the stored run"
        notify(
            f"`{reference}` means {meant}, not the file {twin.name}. For the file, give its suffix.",
            code="name-or-file",
        )
    if path is None:
        return _stored_recipe(reference, stored)

    document = parse_recipe(read_text(path, max_bytes=limits.RECIPE_BYTES), reference)
    return _with_base(LoadedRecipe(reference, path.stem, document), path.parent, stored, (*chain, identity))


def load_dict(keys: Mapping[str, Any], name: str, stored: Callable[[str], str | None]) -> LoadedRecipe:
    """A recipe that is written in Python. Its paths start from the working folder."""
    document, frames = parse_dict(keys, name)
    return _with_base(LoadedRecipe(name, name, document, frames=frames), Path(), stored, ())


def _with_base(
    own: LoadedRecipe, folder: Path, stored: Callable[[str], str | None], chain: tuple[str, ...]
) -> LoadedRecipe:
    """The recipe with its paths as they read from the working folder, merged with the one that it extends."""
    document, reference = own.document, own.origin
    own = replace(own, own_reviews=tuple(document.get("reviewed", ())))
    for _, _, spec in references(document):
        spec["from"] = beside(folder, spec["from"])
    if "extends" not in document:
        if removed := [name for name, spec in document.get("sources", {}).items() if spec is False]:
            raise InputError(
                f"{reference}: sources.{removed[0]} = false removes an inherited source, but the recipe has "
                "no `extends`"
            )
        return own
    with located(f"{reference}: extends"):
        base = load_recipe(beside(folder, document.pop("extends")), stored, chain)
    if "title" in base.document:
        document.setdefault("title", f"{base.document['title']}: {own.name}")
    own_inputs = tuple(document.get("inputs", ()))
    extends = base.name if is_path(base.origin) else base.origin
    has_own_data = folder == BUNDLED or any(map(_gives_values, document.get("inputs", {}).values()))
    data_year = None if has_own_data and "year" in document else base.data_year or _year_of(base.document)
    starts = base.document.get("year_starts", "01-01")
    if base.frozen_year and document.get("year_starts", starts) != starts:
        raise InputError(
            f"{reference}: it rests on a stored run, whose year starts on {starts}; to change `year_starts`, "
            "extend that run's recipe file instead"
        )
    with located(reference):
        document = extend(base.document, document)
    return replace(
        own,
        document=document,
        own_inputs=own_inputs,
        frozen_year=base.frozen_year,
        extends=extends,
        data_year=data_year,
    )


def _year_of(document: Document) -> int | None:
    return parse_year(document["year"]) if "year" in document else None


def _stored_recipe(reference: str, stored: Callable[[str], str | None]) -> LoadedRecipe:
    if (text := stored(reference)) is None:
        message = unknown("recipe", reference, bundled_recipes())
        raise InputError(f"{message} (a file needs its suffix, as in {reference}.toml)")
    document = parse_recipe(text, reference)
    return LoadedRecipe(reference, reference.partition("@")[0], document, frozen_year=document["year"])


def extend(base: Document, scenario: Document) -> Document:
    """The scenario's keys replace the base's, but its measures, notices and reviews add to them."""
    merged = {key: value for key, value in base.items() if key != "title"} | scenario
    if "reviewed" in scenario:
        merged["reviewed"] = base.get("reviewed", {}) | scenario["reviewed"]
    if "geography" in scenario:
        for key in {"regions", "boundaries", "areas"} - scenario.keys():
            merged.pop(key, None)
    if "regions" in scenario and any("mass" in m and "regions" not in m for m in base.get("measures", [])):
        notify(
            "An inherited collection names no regions, so its whole mass comes from the new `regions`.",
            code="inherited-collection",
        )
    inputs = _merged_inputs(base, scenario)
    sources = _merged_sources(base, scenario, inputs)
    _note_rival_sources(sources, scenario, base, inputs)
    base = base | {"measures": _measures_left(base, sources)}
    merged.pop("measures", None)
    if "regions" in scenario:
        base = base | {"measures": [measure | {"optional": True} for measure in base.get("measures", [])]}
    base = base | {"notices": [n for n in base.get("notices", []) if not _is_outdated(n, scenario)]}
    lists = {key: base.get(key, []) + scenario.get(key, []) for key in ("notices", "measures")}
    return (
        merged | {"inputs": inputs, "sources": sources} | {key: both for key, both in lists.items() if both}
    )


def _names_in(formula: str, inputs: Document) -> list[str]:
    """The inputs that a formula uses, through any steps."""
    names = re.findall(NAME, formula)
    for name in names:
        names += {*re.findall(NAME, inputs.get(name, {}).get("formula", ""))}.difference(names)
    return names


def _merged_sources(base: Document, scenario: Document, inputs: Document) -> Document:
    sources = dict(base.get("sources", {}))
    for name, spec in scenario.get("sources", {}).items():
        if spec is not False:
            ended = {rival for key in spec for rival in _RIVALS.get(key, ())}
            # A new formula that leaves out the share that combusts is no longer a part of a larger mass.
            combusted = sources.get(name, {}).get("combusted")
            if "burned" in spec and combusted not in _names_in(spec["burned"], inputs):
                ended.add("combusted")
            kept = {key: value for key, value in sources.get(name, {}).items() if key not in ended}
            sources[name] = kept | spec
        elif sources.pop(name, None) is None:
            raise InputError(f"sources.{name} = false: {unknown('source', name, base.get('sources', {}))}")
    return sources


def _note_rival_sources(sources: Document, scenario: Document, base: Document, inputs: Document) -> None:
    """Warn of an inherited source that the scenario's new ones may have been meant to replace."""

    def rests_on(name: str) -> set[str]:
        return inputs.keys() & _names_in(sources[name].get("burned", ""), inputs)

    def code(name: str) -> str:
        return re.sub(r"\W", "", sources[name].get("scc") or sources[name].get("category", ""))

    added = [name for name in sources if name not in base.get("sources", {})]
    for old in (name for name in sources if name not in scenario.get("sources", {}) and code(name)):
        if rivals := [new for new in added if code(new) == code(old) and rests_on(new) & rests_on(old)]:
            notify(
                f"The inherited source `{old}` still counts, beside {listing(f'`{new}`' for new in rivals)}. "
                "They share a code and an input, so the same burning may be counted twice. To remove it, "
                f"write sources.{old} = false; to keep it, write sources.{old} = {{}}.",
                code="inherited-source",
                sources=[old, *rivals],
            )


def _measures_left(base: Document, sources: Document) -> list[Document]:
    """The base's measures, without the sources that a scenario has removed."""
    removed, left = base.get("sources", {}).keys() - sources.keys(), []
    for measure in base.get("measures", []):
        if removed.isdisjoint(measure.get("sources", ())):
            left.append(measure)
        elif named := [name for name in measure["sources"] if name not in removed]:
            left.append(measure | {"sources": named})
        else:
            notify(
                f"The inherited {measure['kind']} of {listing(measure['sources'])} is removed too.",
                code="measure-removed",
            )
    return left


def added_measures(recipe: str, base: str) -> list[Document]:
    """The measures that one stored recipe adds to another, or none if the two differ in anything else."""
    ours, theirs = calculating_keys(recipe), calculating_keys(base)
    measures, inherited = ours.pop("measures", []), theirs.pop("measures", [])
    return (
        list(measures[len(inherited) :]) if ours == theirs and measures[: len(inherited)] == inherited else []
    )


def _is_outdated(notice: Document, scenario: Document) -> bool:
    """A notice about an input or a source goes when a scenario gives that its own values or factors."""
    inputs = (scenario.get("inputs", {}).get(name, {}) for name in notice.get("inputs", ()))
    sources = (scenario.get("sources", {}).get(name, {}) for name in notice.get("sources", ()))
    return any(map(_gives_values, inputs)) or any(
        spec is False or spec.keys() & {"burned", "collected", "factors"} for spec in sources
    )


def _gives_values(spec: Document) -> bool:
    return bool(spec.keys() & {*_FORMS, "override", "by_region"})


def _merged_inputs(base: Document, scenario: Document) -> Document:
    inputs = dict(base.get("inputs", {}))
    if "regions" in scenario and "geography" not in scenario:
        inputs = {name: _keep_allocation(spec, base) for name, spec in inputs.items()}
    # An input that is only kept, such as a population, goes when its table or its geography does.
    replaced = [name for name, spec in scenario.get("inputs", {}).items() if spec.keys() & _FORMS]
    ended_tables = {inputs[name].get("from") for name in replaced if name in inputs} - {None}
    for name, spec in list(inputs.items()):
        if spec.get("keep") and (spec.get("from") in ended_tables or "geography" in scenario):
            inputs[name] = {key: value for key, value in spec.items() if key != "keep"}
    for name, spec in scenario.get("inputs", {}).items():
        inputs[name] = amended_input(inputs.get(name, {}), spec)
    return inputs


def amended_input(spec: Mapping[str, Document], changes: Document) -> Document:
    """An input with some keys changed, such as its range. A new value, table or formula replaces it."""
    if changes.keys() & _FORMS:
        return changes
    replaced = {"low", "high"} if "sd" in changes else {"sd"} if changes.keys() & {"low", "high"} else set()
    amended = {key: value for key, value in spec.items() if key not in replaced} | changes
    if changes.get("override"):  # an empty list removes those that are inherited
        amended["override"] = [*spec.get("override", ()), *changes["override"]]
    if "by_region" in changes:
        if "allocate_by" in spec:
            notify(
                "A scenario's `by_region` changes a part of an allocated total. The total stays, so "
                "the other regions under it make up the difference.",
                code="allocation-shifted",
            )
        amended["by_region"] = spec.get("by_region", {}) | changes["by_region"]
    return amended


def _keep_allocation(spec: Document, base: Document) -> Document:
    """A total stays spread over the regions that it was given for when a scenario looks at fewer."""
    if "allocate_by" in spec and "value" in spec:
        return {"allocate_over": base.get("regions", [])} | spec
    return spec
