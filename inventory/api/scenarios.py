"""Scenarios made in memory, from a run and more measures."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from inventory.api.recipes.running import run_recipe
from inventory.api.repository import RunState
from inventory.errors import InputError
from inventory.model.runs import series_of
from inventory.notices import collect_notices
from inventory.readers.recipes.dicts import as_toml, parse_dict
from inventory.readers.recipes.files import calculating_keys, is_path, parse_recipe, recipe_text, references
from inventory.readers.recipes.loading import LoadedRecipe, amended_input, bundled_recipes, extend

_NAME = "scenario"


def add_measures(
    run: RunState,
    measures: Iterable[Mapping[str, Any]],
    inputs: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> RunState:
    measures = [measures] if isinstance(measures, Mapping) else list(measures)
    if not all(isinstance(measure, Mapping) for measure in measures):
        raise InputError('each measure is a dict, such as {"kind": "ban", "regions": ["13"]}')
    added, frames = parse_dict({"measures": measures, "inputs": inputs or None}, _NAME)
    for key, _, spec in references(added):
        if is_path(spec["from"]) and spec["from"] not in frames:
            raise InputError(
                f"{key}: `from` names a file, so it belongs in a recipe file; "
                "or give a DataFrame, or the name of an imported table"
            )
    base = run.base or run
    document = extend(
        parse_recipe(run.result.recipe, run.result.label), {"title": title or _title(base), **added}
    )
    loaded = LoadedRecipe(_NAME, _NAME, document, tuple(added.get("inputs", ())), frames=frames)
    result, datasets = run_recipe(loaded, run.repository.finder)
    # A DataFrame has no name to write down, so its entry is kept as the run has it, pinned by its digest.
    pinned = parse_recipe(result.recipe, _NAME) if frames else {}
    written = [
        pinned["measures"][at - len(measures)] if spec.get("from") in frames else as_toml(measures[at])
        for at, spec in enumerate(added["measures"])
    ]
    changes = tomllib.loads(run.result.changes) if run.base else {}
    changes["measures"] = [*changes.get("measures", ()), *written]
    for name, spec in added.get("inputs", {}).items():
        if any(own["from"] in frames for *_, own in references({"inputs": {name: spec}})):
            spec = pinned["inputs"][name]
        earlier = changes.setdefault("inputs", {}).get(name, {})
        changes["inputs"][name] = amended_input(earlier, spec)
    baseline = base.result.label if base.result.version else ""
    result = replace(result, baseline=baseline, changes=tomli_w.dumps(changes))
    if run.result.calculation.hidden_sources:
        result = result.only_sources(source.name for source in run.result.calculation.sources)
    return RunState(run.repository, result, datasets, base, run.selection)


def short_recipe(scenario: RunState, base: RunState) -> str:
    """A recipe that extends the base, with only the scenario's own keys."""
    calculation, changes = scenario.result.calculation, tomllib.loads(scenario.result.changes)
    extends = _bundled_name(base) or base.result.label
    measures = changes.pop("measures")
    head = recipe_text({"extends": extends, "title": calculation.title, "year": calculation.year, **changes})
    return head + "".join(f"\n[[measures]]\n{_keys_of(measure)}" for measure in measures)


def _title(base: RunState) -> str:
    return f"Scenario for {base.result.calculation.title}"


def _bundled_name(run: RunState) -> str | None:
    """The bundled recipe that still gives this very run, since a recipe that extends it works anywhere."""
    name, year = run.result.name, run.result.calculation.year
    if name not in bundled_recipes():
        name = series_of(name, year)
    if name not in bundled_recipes():
        return None
    try:
        with collect_notices():
            again = run.repository.calculate(name, year)
    except InputError:
        return None
    return name if calculating_keys(again.result.recipe) == calculating_keys(run.result.recipe) else None


def _keys_of(measure: Mapping[str, Any]) -> str:
    """Ranges as dotted keys, since a [table] of their own would leave the measure."""
    lines = []
    for key, value in measure.items():
        if isinstance(value, Mapping):
            lines += [f"{key}.{tomli_w.dumps({part: bound})}" for part, bound in value.items()]
        else:
            lines.append(tomli_w.dumps({key: value}))
    return "".join(lines)
