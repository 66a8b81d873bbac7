"""Emissions and burned mass as tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.emissions import compute_emissions, factor_gaps, total_emissions
from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import collected_waste
from inventory.engine.results.table import ResultTable
from inventory.engine.results.view import View
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.progress import track

_BLOCK_ROWS = 500_000
_MOST_REMEMBERED = 5_000


def emission_table(view: View) -> ResultTable:
    """The groups, `pollutant, emissions, unit`, the regions' names, and `coverage` if any is partial."""
    grouping = view.grouping()
    emitted = compute_emissions(grouping, view.result.burning, view.pollutants, view.potentials)
    trailing = {} if emitted.coverage is None else {"coverage": emitted.coverage}
    return _in_unit(view, grouping, emitted.present, view.pollutants, {view.quantity: emitted.kg}, trailing)


def emission_blocks(view: View) -> Iterator[pd.DataFrame]:
    """The rows of `emission_table` in blocks with the same columns.

    There is more than one block only where the table is large and its first group is a region or a level.
    """
    blocks = _blocks(view)
    if len(blocks) == 1:
        yield emission_table(view).frame
        return
    grouping = view.grouping()
    everywhere = view.grouped(*(name for name in grouping.by if name not in grouping.levels))
    is_partial = "coverage" in emission_table(everywhere).frame
    for block in track(blocks, "Writing"):
        table = emission_table(block).frame
        coverage = table.pop("coverage") if "coverage" in table else 1.0
        yield table.assign(coverage=coverage) if is_partial else table


def gap_blocks(view: View) -> Iterator[pd.DataFrame]:
    """For each group and pollutant that has a gap: the combustible mass `without_factor`."""
    for block in _blocks(view):
        grouping = block.grouping()
        kg, coverage = factor_gaps(grouping, view.result.burning, view.pollutants)
        yield _in_unit(
            view, grouping, coverage < 1, view.pollutants, {"without_factor": kg}, {"coverage": coverage}
        ).frame


def _blocks(view: View) -> list[View]:
    blocks = view.grouping().blocks(_BLOCK_ROWS // max(len(view.pollutants), 1) or 1)
    if len(blocks) == 1:
        return [view]
    return [replace(view, chosen=np.bincount(block, minlength=len(view.chosen)) > 0) for block in blocks]


def burned_table(view: View) -> ResultTable:
    """The groups and `burned, combustible, unit`, after measures.

    A programme has `collected` first, and its `burned` is the part of that which would have burned.
    """
    grouping = view.grouped(*(name for name in view.by if name.casefold() != "pollutant")).grouping()
    weights = [np.array([[[1.0], [m.combustible]] for m in s.materials]) for s in view.calculation.sources]
    kg = total_emissions(grouping, view.result.burning, weights)[..., 0]
    present = grouping.present(view.result.burning, [np.ones(1, bool)] * len(weights))
    masses = {"burned": kg[..., :1], "combustible": kg[..., 1:]}
    if view.calculation.is_programme:
        masses = {
            "collected": total_emissions(grouping, collected_waste(view.result), weights)[..., :1, 0]
        } | masses
    return _in_unit(view, grouping, present, None, masses, {})


def _in_unit(
    view: View,
    grouping: Grouping,
    present: Mask,
    pollutants: Sequence[str] | None,
    kilograms: Mapping[str, Floats],
    trailing: Mapping[str, Floats],
) -> ResultTable:
    per_unit = view.kg_per_unit(grouping.months[:, None] if "month" in grouping.by else None)
    values = {name: kg / per_unit for name, kg in kilograms.items()}
    terms = {"unit": view.unit, **({"months": view.season} if view.season else {})}
    return _to_table(grouping, present, pollutants, values, terms, trailing)


def cell_labels(grouping: Grouping, pollutants: Sequence[str] | None) -> ResultTable:
    """A row for every cell of a grouping, in the order of its arrays."""
    shape = (*grouping.shape, 1 if pollutants is None else len(pollutants))
    numbers = np.arange(np.prod(shape), dtype=np.float64).reshape(shape)
    table = _to_table(grouping, np.ones(shape, bool), pollutants, {"cell": numbers}, {}, {})
    return replace(table, frame=table.frame.sort_values("cell"))


def _to_table(
    grouping: Grouping,
    present: Mask,
    pollutants: Sequence[str] | None,
    values: Mapping[str, Floats],
    terms: Mapping[str, str],
    trailing: Mapping[str, Floats],
) -> ResultTable:
    """A row for each present cell of arrays shaped [place, part, month, pollutant], sorted by the groups."""
    place, part, month, column = np.nonzero(present)
    labels = grouping.labels(place, part)
    groups = list(grouping.by)
    if pollutants is not None:
        labels["pollutant"] = column, np.array(pollutants, dtype=object)
        groups += [] if "pollutant" in groups else ["pollutant"]
    keys = [month if name == "month" else labels[name][0] for name in groups]
    columns: dict[str, Any] = {
        name: grouping.months[month] if name == "month" else _categories(*labels[name]) for name in groups
    }
    columns |= {name: array[present] for name, array in values.items()}
    same = np.zeros(len(place), np.int64)
    columns |= {name: _categories(same, np.array([text], object)) for name, text in terms.items()}
    columns |= {name: _categories(*text) for name, text in labels.items() if name not in groups}
    columns |= {name: array[present] for name, array in trailing.items()}
    table = pd.DataFrame(columns, copy=False)
    table = table if _is_sorted(keys) else table.take(np.lexsort(keys[::-1])).reset_index(drop=True)
    return ResultTable(table, groups, next(iter(values)))


def _categories(positions: Indices, texts: Texts) -> pd.Categorical:
    make = _remembered_type if len(texts) <= _MOST_REMEMBERED else _category_type
    return pd.Categorical.from_codes(positions, dtype=make(tuple(texts)), validate=False)


def _category_type(texts: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(texts, dtype="str"))


# Scenarios of one baseline have the same labels, and pandas is slow to check them.
_remembered_type = lru_cache(maxsize=32)(_category_type)


def _is_sorted(keys: Sequence[Indices]) -> bool:
    tied: Mask | bool = True
    for key in keys:
        if np.any(tied & (key[1:] < key[:-1])):
            return False
        tied = tied & (key[1:] == key[:-1])
    return True
