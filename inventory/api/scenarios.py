"""Scenarios made in memory, from a run and more measures."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from inventory.api.run import Run
from inventory.api.running import work_out
from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.recipe_files import checked
from inventory.readers.recipes import LoadedRecipe, bundled_recipes, extend

_NAME = "scenario"


def add_measures(run: Run, measures: Iterable[Mapping[str, Any]]) -> Run:
    measures = [measures] if isinstance(measures, Mapping) else list(measures)
    if not all(isinstance(measure, Mapping) for measure in measures):
        raise InputError('each measure is a dict, such as {"kind": "ban", "regions": ["13"]}')
    written = [
        {key: _as_toml(value) for key, value in measure.items() if value is not None} for measure in measures
    ]
    added = checked({"measures": written}, _NAME)
    if any("from" in measure for measure in written):
        raise InputError("a measure with `from` reads a table, so it belongs in a recipe file")
    base, earlier = run._scenario or (run, [])
    document = extend(tomllib.loads(run._result.recipe), {"title": _title(base), **added})
    scenario = Run(run._project, *work_out(LoadedRecipe(_NAME, _NAME, document), run._project._finder))
    scenario._scenario = (base, [*earlier, *written])
    return scenario


def short_recipe(base: Run, measures: list[dict[str, Any]]) -> str:
    head = tomli_w.dumps(
        {"extends": _bundled_name(base) or base.label, "title": _title(base), "year": base.year}
    )
    return head + "".join(f"\n[[measures]]\n{_keys_of(measure)}" for measure in measures)


def _title(base: Run) -> str:
    return f"Scenario for {base.title}"


def _bundled_name(run: Run) -> str | None:
    """The bundled recipe that still gives this very run, since a recipe that extends it works anywhere."""
    name = re.sub(rf"-{run.year}$", "", run.name) if run.name not in bundled_recipes() else run.name
    if name not in bundled_recipes():
        return None
    try:
        with collect_notices():
            again = run._project._preview(name, run.year)
    except InputError:
        return None
    return name if again._result.recipe == run._result.recipe else None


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
