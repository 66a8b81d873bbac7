"""Scenarios against one baseline. Any side may be a published file."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

import pandas as pd

from inventory.api.arguments import TableOrPath
from inventory.api.outputs.tables import laid_out
from inventory.api.repository import Repository, RunState
from inventory.engine.results.comparison import comparison_table
from inventory.engine.results.notices import announce
from inventory.engine.results.table import ResultTable, stacked
from inventory.engine.results.view import View, joined, views_of
from inventory.errors import InputError, located
from inventory.model.selection import Selection
from inventory.readers.tables import TableSource


def compare_sides(
    repository: Repository,
    sides: Sequence[RunState | TableOrPath],
    selection: Selection,
    columns: str | None = None,
) -> ResultTable:
    """The first side is the baseline. With several scenarios, a leading column `run` names each."""
    if len(sides) < 2:
        raise InputError("give a baseline and at least one scenario to compare with it")
    found = [side if isinstance(side, RunState) else repository.load_or_locate(side) for side in sides]
    runs = [side for side in found if isinstance(side, RunState)]
    if not runs:
        raise InputError(f"{found[0]} and {found[1]} are both files; one side must be a run")
    asked = selection.inside(*(run.selection for run in runs))
    views = joined(views_of([run.result for run in runs], asked))
    in_turn = iter(views)
    base, *scenarios = resolved = [next(in_turn) if isinstance(side, RunState) else side for side in found]
    for given, side in zip(sides, resolved, strict=True):
        if isinstance(side, View) and not isinstance(given, RunState):
            announce(side, [run.result for run in runs])
    baseline, *labels = _labels(sides[:1]) + _labels(sides[1:])

    def baseline_of(scenario: View | TableSource) -> View | TableSource:
        """A baseline with no areas is split by each scenario's own shares."""
        if not (
            isinstance(base, View) and isinstance(scenario, View) and views[2:] and scenario.calculation.areas
        ):
            return base
        own, _ = joined(views_of([runs[0].result, scenario.result], asked, strict=False))
        return replace(base, result=own.result, chosen=own.chosen, part=own.part)

    pairs = [(baseline_of(scenario), scenario) for scenario in scenarios]

    def tabulate(by: Sequence[str]) -> ResultTable:
        tables = []
        for label, pair in zip(labels, pairs, strict=True):
            with located(label) if len(scenarios) > 1 else nullcontext():
                tables.append(_compare_pair(*pair, by))
        return stacked(tables, "run", labels) if len(tables) > 1 else tables[0]

    years = sorted(side.calculation.year for side in scenarios if isinstance(side, View))
    return laid_out(views[-1], tabulate, columns, f"Change from {baseline} in", years)


def _compare_pair(base: View | TableSource, other: View | TableSource, by: Sequence[str]) -> ResultTable:
    if isinstance(base, View) and isinstance(other, View):
        return comparison_table(replace(other, against=base).grouped(*by))
    from inventory.api.outputs.checking import compare_with_file

    if not isinstance(base, View) and isinstance(other, View):
        return compare_with_file(other.grouped(*by), base, file_is_baseline=True)
    if isinstance(base, View) and not isinstance(other, View):
        return compare_with_file(base.grouped(*by), other, file_is_baseline=False)
    raise InputError(f"{base} and {other} are both files; one side must be a run")


def _labels(scenarios: Sequence[RunState | TableOrPath]) -> list[str]:
    """Each scenario as it was named. Those that share a name are numbered."""
    given = [
        side.result.name
        if isinstance(side, RunState)
        else "DataFrame"
        if isinstance(side, pd.DataFrame)
        else str(side)
        for side in scenarios
    ]
    return [
        name if given.count(name) == 1 else f"{name} ({given[: at + 1].count(name)})"
        for at, name in enumerate(given)
    ]
