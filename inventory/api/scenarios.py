"""Scenarios made in memory, from a run and more measures."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from inventory.api.repository import RunState
from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.recipes.files import checked
from inventory.readers.recipes.loading import LoadedRecipe, bundled_recipes, extend

_NAME = "scenario"


def add_measures(run: RunState, measures: Iterable[Mapping[str, Any]]) -> RunState:
    measures = [measures] if isinstance(measures, Mapping) else list(measures)
    if not all(isinstance(measure, Mapping) for measure in measures):
        raise InputError('each measure is a dict, such as {"kind": "ban", "regions": ["13"]}')
    written = [
        {key: _as_toml(value) for key, value in measure.items() if value is not None} for measure in measures
    ]
    added = checked({"measures": written}, _NAME)
    if any("from" in measure for measure in written):
        raise InputError("a measure with `from` reads a table, so it belongs in a recipe file")
    base = run.base or run
    document = extend(tomllib.loads(run.result.recipe), {"title": _title(base), **added})
    scenario = run.repository.calculate_loaded(LoadedRecipe(_NAME, _NAME, document))
    return replace(scenario, base=base, added=(*run.added, *written))


def short_recipe(base: RunState, measures: Iterable[Mapping[str, Any]]) -> str:
    extends, year = _bundled_name(base) or base.result.label, base.result.calculation.year
    head = tomli_w.dumps({"extends": extends, "title": _title(base), "year": year})
    return head + "".join(f"\n[[measures]]\n{_keys_of(measure)}" for measure in measures)


def _title(base: RunState) -> str:
    return f"Scenario for {base.result.calculation.title}"


def _bundled_name(run: RunState) -> str | None:
    """The bundled recipe that still gives this very run, since a recipe that extends it works anywhere."""
    name, year = run.result.name, run.result.calculation.year
    if name not in bundled_recipes():
        name = name.removesuffix(f"-{year}")
    if name not in bundled_recipes():
        return None
    try:
        with collect_notices():
            again = run.repository.calculate(name, year)
    except InputError:
        return None
    return name if again.result.recipe == run.result.recipe else None


def _keys_of(measure: Mapping[str, Any]) -> str:
    """Ranges as dotted keys, since a [table] of their own would leave the measure."""
    lines = []
    for key, value in measure.items():
        if isinstance(value, Mapping):
            lines += [f"{key}.{tomli_w.dumps({part: bound})}" for part, bound in value.items()]
        else:
            lines.append(tomli_w.dumps({key: value}))
    return "".join(lines)


def _as_toml(value: Any) -> Any:
    """Tuples, ranges, arrays and numpy's numbers as the lists and numbers of TOML."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return [_as_toml(item) for item in value]
    return value
