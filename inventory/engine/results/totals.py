"""Emissions and burned mass as tables."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from inventory import units
from inventory.engine.emissions import compute_emissions, factor_gaps, select_pollutants, total_emissions
from inventory.engine.factors.warming import CO2E, warming_potentials
from inventory.engine.grouping import Grouping
from inventory.errors import InputError
from inventory.model.arrays import Floats, Indices, Mask, Texts
from inventory.model.runs import Calculation, Result
from inventory.notices import collect_notices
from inventory.progress import track

_BLOCK_ROWS = 500_000
_MOST_REMEMBERED = 5_000


def emission_table(
    result: Result,
    *,
    by: Sequence[str] = (),
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
) -> pd.DataFrame:
    """The groups, `pollutant, emissions, unit`, the regions' names, and `coverage` if any is partial.

    `co2e` names an IPCC report, and adds the pollutant CO2e. Without `biogenic`, that counts fossil CO2 only.
    """
    codes, potentials = pollutant_columns(result.calculation, pollutants, co2e, biogenic)
    return _emissions(result, by, result.calculation.select_regions(tuple(regions)), codes, potentials, unit)


def emission_blocks(
    result: Result,
    *,
    by: Sequence[str],
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
) -> Iterator[pd.DataFrame]:
    """The rows of `emission_table` in blocks with the same columns.

    There is more than one block only where the table is large and `by` starts with a region or a level.
    """
    codes, potentials = pollutant_columns(result.calculation, pollutants, co2e, biogenic)
    selected = result.calculation.select_regions(tuple(regions))
    with collect_notices():  # the block that a notice is about gives it again
        grouping = Grouping(result.calculation, by, selected)
    blocks = grouping.blocks(_BLOCK_ROWS // len(codes) or 1)
    if len(blocks) == 1:
        yield _emissions(result, by, selected, codes, potentials, unit)
        return
    everywhere = [name for name in grouping.by if name not in grouping.levels]
    is_partial = "coverage" in _emissions(result, everywhere, selected, codes, potentials, unit)
    for block in track(blocks, "Writing"):
        in_block = np.zeros(len(selected), bool)
        in_block[block] = True
        table = _emissions(result, by, in_block, codes, potentials, unit)
        coverage = table.pop("coverage") if "coverage" in table else 1.0
        yield table.assign(coverage=coverage) if is_partial else table


def gap_blocks(result: Result) -> Iterator[pd.DataFrame]:
    """For each region, SCC and pollutant that has a gap: the combustible mass `without_factor`."""
    calculation, by = result.calculation, ("region", "scc")
    codes, unit = calculation.pollutant_codes, calculation.unit
    everywhere = calculation.select_regions(())
    for block in Grouping(calculation, by, everywhere).blocks(_BLOCK_ROWS // len(codes) or 1):
        in_block = np.zeros(len(everywhere), bool)
        in_block[block] = True
        grouping = Grouping(calculation, by, in_block)
        kg, coverage = factor_gaps(grouping, result.burning, codes)
        values = {"without_factor": kg / units.kilograms_in(unit)}
        yield to_table(grouping, coverage < 1, codes, values, unit, {"coverage": coverage})


def pollutant_columns(
    calculation: Calculation, pollutants: Sequence[str], co2e: str | None, biogenic: bool = True
) -> tuple[tuple[str, ...], dict[str, float] | None]:
    """The codes of the pollutants asked for, and with `co2e` each gas's weight in it."""
    if not co2e:
        if not biogenic:
            raise InputError("--no-biogenic changes only CO2e; add --co2e AR5 or AR6")
        return select_pollutants(calculation, pollutants), None
    named = [name for name in pollutants if name.casefold() != CO2E.casefold()]
    codes = select_pollutants(calculation, named) if named or not pollutants else ()
    return (*codes, CO2E), warming_potentials(calculation, co2e, biogenic)


def _emissions(
    result: Result,
    by: Sequence[str],
    selected: Mask,
    codes: Sequence[str],
    potentials: dict[str, float] | None,
    unit: str | None,
) -> pd.DataFrame:
    unit = unit or result.calculation.unit
    grouping = Grouping(result.calculation, by, selected)
    emitted = compute_emissions(grouping, result.burning, codes, potentials)
    values = {"emissions": emitted.kg / units.kilograms_in(unit)}
    trailing = {} if emitted.coverage is None else {"coverage": emitted.coverage}
    return to_table(grouping, emitted.present, codes, values, unit, trailing)


def burned_table(
    result: Result, *, by: Sequence[str] = (), regions: Sequence[str] = (), unit: str | None = None
) -> pd.DataFrame:
    """The groups and `burned, combustible, unit`, after measures."""
    calculation = result.calculation
    unit = unit or calculation.unit
    by = [name for name in by if name.casefold() != "pollutant"]
    grouping = Grouping(calculation, by, calculation.select_regions(tuple(regions)))
    weights = [
        np.array([[[1.0], [m.combustible]] for m in source.materials]) for source in calculation.sources
    ]
    mass = total_emissions(grouping, result.burning, weights)[..., 0] / units.kilograms_in(unit)
    present = grouping.present(result.burning, [np.ones(1, bool)] * len(weights))
    return to_table(grouping, present, None, {"burned": mass[..., :1], "combustible": mass[..., 1:]}, unit)


def to_table(
    grouping: Grouping,
    present: Mask,
    pollutants: Sequence[str] | None,
    values: Mapping[str, Floats],
    unit: str,
    trailing: Mapping[str, Floats] | None = None,
) -> pd.DataFrame:
    """A row for each present cell of arrays shaped [place, part, month, pollutant], sorted by the groups."""
    place, part, month, column = np.nonzero(present)
    labels = grouping.labels(place, part)
    groups = list(grouping.by)
    if pollutants is not None:
        labels["pollutant"] = column, np.array(pollutants, dtype=object)
        groups += [] if "pollutant" in groups else ["pollutant"]
    keys = [month if name == "month" else labels[name][0] for name in groups]
    columns: dict[str, Any] = {
        name: month + 1 if name == "month" else _categories(*labels[name]) for name in groups
    }
    columns |= {name: array[present] for name, array in values.items()}
    columns["unit"] = _categories(np.zeros(len(place), np.int64), np.array([unit], dtype=object))
    columns |= {name: _categories(*text) for name, text in labels.items() if name not in groups}
    columns |= {name: array[present] for name, array in (trailing or {}).items()}
    table = pd.DataFrame(columns, copy=False)
    return table if _is_sorted(keys) else table.take(np.lexsort(keys[::-1])).reset_index(drop=True)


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
