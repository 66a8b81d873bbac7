"""Each species' amounts, from a row per value (long) or a column per species (wide)."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inventory.errors import InputError, Problems, listing
from inventory.lab.arguments import Array
from inventory.notices import notify
from inventory.readers.lab.species import (
    AIR,
    Species,
    find_species,
    is_amount_unit,
    mole_fraction,
    require_species,
    scale_to_mg_per_m3,
)
from inventory.readers.tables import Numbers, Table, column_key

SPECIES = ("species", "pollutant", "compound", "gas", "analyte")
VALUE = ("value", "concentration", "excess", "amount")
UNIT = ("unit", "units")
_NO_READING = (-999, -999.9, -999.99, -9999, -9999.9, -99999)


@dataclass(frozen=True)
class Amounts:
    index: NDArray[np.intp]  # of the table's rows, rising
    mg_per_m3: Array  # NaN where blank


@dataclass(frozen=True)
class _Block:
    """Values that share a species and a unit, as the file spells them."""

    name: str
    unit: str
    index: NDArray[np.intp]
    numbers: Numbers


def split_units_row(table: Table) -> tuple[Table, dict[str, str]]:
    """The table, and each column's unit: from its header, or from a row of units below the header."""
    units = {column: table.unit(column) or "" for column in table.columns}
    is_first = np.arange(len(table)) == 0
    first = table.take(is_first)
    below = {column: str(first.text(column)[0]).strip("()[]") for column in table.columns}
    if len(table) > 1 and set(below.values()) <= {"", "-"}:
        return table.take(~is_first), units
    if table.find(*SPECIES) or not any(
        find_species(column) and not cell[:1].isdigit() and is_amount_unit(cell)
        for column, cell in below.items()
    ):
        return table, units
    return table.take(~is_first), {column: units[column] or below[column] for column in units}


def read_amounts(
    table: Table,
    units: dict[str, str],
    *,
    ignore: Collection[str],
    air_mol_per_m3: float,
    problems: Problems,
) -> tuple[dict[Species, Amounts], bool]:
    """The amounts by species, and whether the file mixes mixing ratios with mass concentrations.

    `units` has the columns that may hold values.
    """
    ignored = {column_key(name) for name in ignore}
    is_long = bool(table.find(*SPECIES) or (table.find(*VALUE) and not table.find("CO2")))
    blocks = _long(table, ignored, problems) if is_long else _wide(table, units, ignored, problems)
    found: dict[Species, list[Amounts]] = defaultdict(list)
    names: dict[Species, str] = {}
    by_volume = set()
    for block in blocks:
        row = int(table.rows[block.index[0]]) if is_long else None
        with problems.catching(row=row):
            species = require_species(block.name, block.unit)
            if not is_long and species in names:
                raise InputError(
                    f"two columns hold {species.code}, `{names[species]}` and `{block.name}`; "
                    "leave one out with --ignore"
                )
            names[species] = block.name
            with problems.catching(block.name, row=row):
                scale = scale_to_mg_per_m3(species, block.unit, air_mol_per_m3)
                found[species].append(Amounts(block.index, _values(block, table.origin) * scale))
                by_volume.add(bool(mole_fraction(block.unit)))
    return {species: _joined(parts) for species, parts in found.items()}, len(by_volume) == 2


def _long(table: Table, ignored: set[str], problems: Problems) -> Iterator[_Block]:
    names, value = table.text(table.require(*SPECIES)), table.require(*VALUE)
    if table.unit(value) and not table.find(*UNIT):
        units = np.full(len(table), table.unit(value), dtype=object)
    else:
        units = table.text(table.require(*UNIT))
    left_out = [name for name in dict.fromkeys(names) if column_key(name) in ignored | AIR]
    _note_left_out(table, [name for name in left_out if column_key(name) not in ignored])
    kept = ~pd.Series(names).isin(left_out).to_numpy()
    numbers = (table.take(kept) if left_out else table).numbers(value, problems)
    labels = pd.DataFrame({"name": names[kept], "unit": units[kept]})
    for _, group in labels.groupby(["name", "unit"], sort=False):
        at, (name, unit) = group.index.to_numpy(), group.iloc[0]
        index = np.flatnonzero(kept)[at]
        if name:
            yield _Block(name, unit, index, Numbers(numbers.values[at], numbers.percent[at]))
        else:
            for row in table.rows[index[~np.isnan(numbers.values[at])]]:
                problems.add("the species is blank", row=int(row))


def _wide(table: Table, units: dict[str, str], ignored: set[str], problems: Problems) -> Iterator[_Block]:
    unit_column = table.find(*UNIT)
    shared = set(table.text(unit_column)) - {""} if unit_column else set()
    if len(shared) > 1:
        raise InputError(f"{table.origin}: the unit changes between rows; put it in each species' header")
    left_out = []
    for column, stated in units.items():
        name, unit = _name_and_unit(column, stated)
        if column == unit_column or {column_key(column), column_key(name)} & ignored:
            continue
        # Humidity and the like come in percent too, so that unit does not mark a species.
        if column_key(name) in AIR or not (find_species(name) or (is_amount_unit(unit) and unit != "%")):
            left_out.append(column)
        elif unit := unit or next(iter(shared), ""):
            yield _Block(name, unit, np.arange(len(table)), table.numbers(column, problems))
        else:
            problems.add(
                f"the column `{column}` has no unit; write it like `{column} (ppm)` or `{column} (mg/m3)`, "
                "or leave it out with --ignore"
            )
    _note_left_out(table, left_out)


def _name_and_unit(column: str, stated: str) -> tuple[str, str]:
    """`CO2 (ppm)`, `CO2_ppm` or `PM2.5 ug_m3` as the species and its unit."""
    if stated:
        return re.sub(rf" ?[(\[]{re.escape(stated)}[)\]]$", "", column), stated
    for gap in re.finditer(r"[ _,/]+", column):
        unit = re.sub(r"(?i)g[_ ]?m\^?3$", "g/m3", column[gap.end() :])
        if is_amount_unit(unit):
            return column[: gap.start()], unit
    return column, ""


def _note_left_out(table: Table, names: list[str]) -> None:
    if names:
        notify(
            f"{table.origin}: left out, as not emitted species: {listing(f'`{name}`' for name in names)}.",
            code="column-unread",
        )


def _values(block: _Block, origin: str) -> Array:
    values, percent = block.numbers.values, block.numbers.percent
    if percent.any():
        if mole_fraction(block.unit) not in (0.01, 1.0):
            raise InputError(f"some values have a percent sign, but the unit is {block.unit}")
        values = np.where(percent, values / (mole_fraction(block.unit) or 1.0), values)
    if (flagged := np.isin(values, _NO_READING)).any():
        notify(
            f"{origin}: {block.name}: {values[flagged][0]:g} was taken to mean that there is no reading.",
            code="no-reading-flag",
        )
    return np.where(flagged, np.nan, values)


def _joined(parts: list[Amounts]) -> Amounts:
    index = np.concatenate([part.index for part in parts])
    order = index.argsort()
    return Amounts(index[order], np.concatenate([part.mg_per_m3 for part in parts])[order])
