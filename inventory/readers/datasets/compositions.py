"""A composition: the materials in a mix, and their shares of its mass."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, Problems, listing, unknown
from inventory.model.accounts import Reading, Reason, left_out
from inventory.model.arrays import Floats
from inventory.model.factors import MOST_MOISTURE, Component, Composition, material_key
from inventory.model.waste_materials import IPCC_MATERIALS, ipcc_material_named
from inventory.notices import collect_notices, notify
from inventory.readers.datasets.fields import (
    every_spelling,
    find_columns,
    flags,
    fractions,
    from_percent,
    is_percent_column,
    shares,
    texts,
    without_totals,
)
from inventory.readers.datasets.row_scope import refuse_alternatives, row_regions, warn_of_unread_columns
from inventory.readers.datasets.wide import composition_by_material
from inventory.readers.tables import Table, TableSource, read_table
from inventory.readers.tables.numbers import is_blank

SPELLINGS = {
    "material": ("component", "category"),
    "fraction": ("share", "mass_fraction", "percent", "percentage", "pct", "%"),
    "combustible": (),
    "moisture": (),
    "carbon": (),
    "fossil": ("fossil_carbon", "fossil_share", "fossil_fraction"),
    "degradable": ("degradable_carbon",),
    "ipcc_material": (),
    "inferred": (),
    "source": ("reference",),
    "note": ("notes",),
}
# In a table with a column for each material, these are about the whole row.
_WHOLE_ROW = ("moisture", "carbon", "combustible", "inferred")
_LEAST_ROUNDING, _MOST_ROUNDING = 0.001, 0.02


def read_composition(path: TableSource, **table_options: Any) -> Composition:
    """`table_options` are those of `read_table`."""
    table = read_table(path, expect=every_spelling(SPELLINGS), **table_options)
    reading = Reading()
    is_wide = not any(table.find(field, *SPELLINGS[field]) for field in ("material", "fraction"))
    if is_wide and (turned := composition_by_material(table, filter(None, map(table.find, _WHOLE_ROW)))):
        table, reading = turned.table, Reading(column=listing(turned.headings), across="material")
    if not table.find("fraction", *SPELLINGS["fraction"]) and (mass := table.find("mass", "weight", "kg")):
        raise InputError(
            f"{table.origin} has masses and no `fraction`; to pool them as waste sorts, write "
            f'composition = {{ from = "{path.name}", column = "{mass}" }}'
        )
    columns = find_columns(table, SPELLINGS, required=["material", "fraction"])
    if any(cell.isalpha() and not is_blank(cell) for cell in texts(table, columns.get("degradable"))):
        notify(
            f"{table.origin}: `{columns.pop('degradable')}` holds words, not shares, and is not read.",
            code="column-unread",
        )
    chosen = table_options.get("where") or ()
    regions, region_columns = row_regions(table, columns.values(), chosen)
    spellings: dict[str, str] = {}
    regions = np.array([spellings.setdefault(region.casefold(), region) for region in regions], object)
    if len(set(regions)) > 1 and _is_one_mix(table, columns):
        notify(
            f"{table.origin}: the rows make up one composition together, so `{region_columns[-1]}` is not "
            "read as the region where each applies.",
            code="region-column-unread",
        )
        regions[:] = ""
    materials = [material_key(name) for name in table.text(columns["material"])]
    read = [*columns.values(), *region_columns]
    refuse_alternatives(table, list(zip(regions, materials, strict=True)), read)
    warn_of_unread_columns(table, read, chosen)

    problems = Problems(table.origin)
    components = [
        replace(component, region=region)
        for region in dict.fromkeys(regions)
        for component in _mix(table.take(regions == region), columns, region, problems)
    ]
    problems.raise_if_any()
    totals = left_out(Reason.TOTALS, len(table) - len(components))
    return Composition(tuple(components), replace(reading, left_out=table.left_out + totals))


def _is_one_mix(table: Table, columns: dict[str, str]) -> bool:
    """Whether the whole table is one composition, so that its regions can only say where each row is from."""
    problems = Problems(table.origin)
    with collect_notices(), suppress(InputError):
        _mix(table, columns, "", problems)
        problems.raise_if_any()
        return True
    return False


def _mix(table: Table, columns: dict[str, str], region: str, problems: Problems) -> list[Component]:
    """The rows of one region, or of a table without regions."""
    table = _without_totals(table, columns)
    materials = _materials(table, columns["material"], problems)
    fields: dict[str, Sequence[Any]] = {
        "material": materials,
        "fraction": _fractions(table, columns["fraction"], materials, region, problems).tolist(),
        **contents_of(table, columns, problems),
    }
    return [Component(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True)]


def contents_of(table: Table, columns: dict[str, str], problems: Problems) -> dict[str, Sequence[Any]]:
    """Each row's value of the fields of a `Component` that say what its material holds."""
    inferred = flags(table, columns.get("inferred"), problems, default=False)
    return {
        "combustible": _combustible(table, columns.get("combustible"), problems),
        "fossil": _shares_or_flags(table, columns.get("fossil"), problems),
        "moisture": _moisture(table, columns.get("moisture"), problems),
        **{name: shares(table, columns.get(name), problems) for name in ("carbon", "degradable")},
        "ipcc_material": _ipcc_materials(table, columns.get("ipcc_material"), problems),
        "inferred": inferred,
        "citation": texts(table, columns.get("source")),
        "note": texts(table, columns.get("note")),
    }


def _without_totals(table: Table, columns: dict[str, str]) -> Table:
    """A totals row is called `Total`. With no name or one such as `Sum`, it must also hold the sum."""
    names = table.text(columns["material"])
    values = fractions(table, columns["fraction"], Problems(table.origin))
    is_whole = np.isclose(values, 1, rtol=_MOST_ROUNDING) | np.isclose(values, 100, rtol=_MOST_ROUNDING)
    is_total = np.array([not name or bool(TOTALS_LABEL.fullmatch(name)) for name in names]) & is_whole
    is_total &= np.isclose(values, np.nansum(values[~is_total]), rtol=_MOST_ROUNDING)
    is_total |= np.array([name.lower() == "total" for name in names])
    return without_totals(table, is_total, "material")


def _materials(table: Table, column: str, problems: Problems) -> list[str]:
    materials = [material_key(name) for name in table.text(column)]
    first_row: dict[str, int] = {}
    for material, row in zip(materials, table.rows.tolist(), strict=True):
        if not material:
            problems.add("the material is blank", row=row)
        elif first_row.setdefault(material, row) != row:
            problems.add(f"`{material}` is also in row {first_row[material]}", row=row)
    return materials


def _fractions(
    table: Table, column: str, materials: Sequence[str], region: str, problems: Problems
) -> Floats:
    values = fractions(table, column, problems)
    if abs(np.nansum(values) - 100) < 50 and not any("%" in text for text in table.text(column)):
        values = from_percent(values)
    for value, text, material, row in zip(
        values, table.text(column), materials, table.rows.tolist(), strict=True
    ):
        if is_blank(text):
            problems.add(
                f"{column} is blank for `{material}`; write 0 for a material that is absent", row=row
            )
        elif value < 0 or value > 1:
            problems.add(f"{column}: `{text}` is not between 0 and 1 (100 %)", row=row)
    if not np.isnan(values).any() and abs(values.sum() - 1) > _rounding(values) + 1e-9:
        whose = f" of `{region}`" if region else ""
        problems.add(f"the fractions{whose} sum to {values.sum():.6g} ({values.sum() * 100:.6g} %), not 1")
    return values


def _rounding(values: Floats) -> float:
    """How far from 1 rounding can put the sum: half of the last digit for each share."""
    decimals = next((n for n in range(2, 7) if np.allclose(values, values.round(n), rtol=0, atol=1e-12)), 7)
    return min(max(len(values) * 0.5 / 10.0**decimals, _LEAST_ROUNDING), _MOST_ROUNDING)


def _shares_or_flags(table: Table, column: str | None, problems: Problems) -> list[float | None]:
    """Each cell is a share, or a word for yes or no."""
    if not column:
        return [None] * len(table)
    cells = table.text(column)
    is_word = np.array([bool(re.fullmatch(r"[^\W\d]+", text)) and not is_blank(text) for text in cells], bool)
    answers = iter(flags(table.take(is_word), column, problems, default=True))
    numbers = iter(shares(table.take(~is_word), column, problems))
    return [float(next(answers)) if word else next(numbers) for word in is_word]


def _combustible(table: Table, column: str | None, problems: Problems) -> list[float | None]:
    combustible = _shares_or_flags(table, column, problems)
    blank = [row for row, share in zip(table.rows.tolist(), combustible, strict=True) if share is None]
    if 0 < len(blank) < len(table):
        notify(
            f"{table.origin}: a blank in `{column}` counts as combustible (row {listing(blank)}).",
            code="blank-combustible",
        )
    return combustible


def _moisture(table: Table, column: str | None, problems: Problems) -> list[float | None]:
    values = shares(table, column, problems, at_most=MOST_MOISTURE)
    if not column:
        return values
    if re.search(r"(?i)wet|\bw\.?b\b|as received|fresh", table.unit(column) or ""):
        problems.add(f"{column} must be water as a share of dry mass: a wet-basis w is w ÷ (1 − w)")
    for value, text, row in zip(values, table.text(column), table.rows.tolist(), strict=True):
        if (value or 0) > 1 and "%" not in text and not is_percent_column(table, column):
            problems.add(f"{column}: `{text}` is more water than dry mass; write it with %", row=row)
    return values


def _ipcc_materials(table: Table, column: str | None, problems: Problems) -> list[str]:
    written = texts(table, column)
    known = [ipcc_material_named(material_key(text)) for text in written]
    for text, name, row in zip(written, known, table.rows.tolist(), strict=True):
        if text and not name:
            problems.add(unknown("IPCC material", text, IPCC_MATERIALS), row=row)
    return known
