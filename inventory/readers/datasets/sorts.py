"""Waste sorts: the masses that were weighed of each material, pooled into a composition for each region."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inventory import units
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.errors import InputError, Problems, counted, listing, located
from inventory.model.accounts import Reading, Reason
from inventory.model.arrays import Floats, Texts
from inventory.model.dates import Order
from inventory.model.factors import Component, Composition
from inventory.model.months import ReportingYear
from inventory.model.regions import Geography
from inventory.notices import notify
from inventory.readers.datasets.compositions import SPELLINGS, contents_of
from inventory.readers.datasets.fields import every_spelling, find_columns, plain_material
from inventory.readers.datasets.region_columns import usual_columns
from inventory.readers.datasets.row_scope import row_regions, warn_of_unread_columns
from inventory.readers.tables import Table, TableSource, read_table
from inventory.readers.tables.dates import read_dates

_SPELLINGS = {field: names for field, names in SPELLINGS.items() if field != "fraction"}


def read_sorts(
    path: TableSource,
    *,
    column: str,
    year: ReportingYear,
    geography: Geography,
    date_column: str | None = None,
    date_order: Order | None = None,
    region_column: str | None = None,
    **table_options: Any,
) -> Composition:
    """A region with no sort of its own takes the pool of them all, which is marked as inferred."""
    named = [column, *filter(None, [date_column, region_column])]
    table = read_table(path, expect=[*named, *every_spelling(_SPELLINGS)], **table_options)
    column, *others = map(table.require, named)
    columns = find_columns(table, _SPELLINGS, required=["material"])
    read = [column, *others, *columns.values(), *filter(None, [table.find("unit")])]
    table = _without_totals(table, [columns["material"], *others, *usual_columns(table)])
    if date_column:
        table = _of_year(table, others[0], date_order, year)
    chosen = table_options.get("where") or ()
    regions, region_columns = _regions(table, region_column, read, chosen, geography)
    warn_of_unread_columns(table, [*read, *region_columns], chosen)
    _warn_of_copies(table)

    problems = Problems(table.origin)
    masses, contents = _masses(table, column, problems), contents_of(table, columns, problems)
    materials = list(map(plain_material, table.text(columns["material"])))
    for row, material, region in zip(table.rows.tolist(), materials, regions, strict=True):
        if not material or (not region and regions.any()):
            problems.add(f"{region_columns[-1] if material else columns['material']} is blank", row=row)
    problems.raise_if_any()
    rows = [
        Component(material, mass, **{field: cells[at] for field, cells in contents.items()})
        for at, (material, mass) in enumerate(zip(materials, masses.tolist(), strict=True))
    ]
    with located(table.origin):
        components = _pooled(rows, regions)
    return Composition(tuple(components), Reading(table.left_out, column, pooled_rows=len(table)))


def _without_totals(table: Table, columns: Sequence[str]) -> Table:
    """A totals row has its word in place of its material, its date or its region."""
    says = np.array([[bool(TOTALS_LABEL.fullmatch(cell)) for cell in table.text(name)] for name in columns])
    return table.without(np.asarray(says.any(axis=0)), Reason.TOTALS)


def _of_year(table: Table, column: str, order: Order | None, year: ReportingYear) -> Table:
    dates, problems = read_dates(table, column, order), Problems(table.origin)
    for row in table.rows[dates.years == 0].tolist():
        problems.add(dates.faults.get(row, f"{column} is blank, or is not a date"), row=row)
    problems.raise_if_any()
    starts = dates.starts(year)
    held = [year._replace(start=start) for start in sorted(set(starts.tolist()))]
    if year not in held:
        raise InputError(
            f"{table.origin} has no sorts for {year}, only for {listing(held)}; to pool the sorts of every "
            "year, leave out `date_column`"
        )
    return table.without(
        starts != year.start, Reason.OTHER_YEAR, column, [str(own) for own in held if own != year]
    )


def _regions(
    table: Table, named: str | None, read: Sequence[str], chosen: Sequence[str], geography: Geography
) -> tuple[Texts, list[str]]:
    """Each row's region in one spelling, and the columns that gave it. In one place, all sorts are pooled."""
    unread = [name for name in table.readable_columns() if name not in read]
    every_cell = (cell for name in unread for cell in set(table.text(name)) - {""})
    if not named and len(geography) == 1 and not any(map(geography.candidates, every_cell)):
        return np.full(len(table), "", object), row_regions(table, read, chosen)[1]
    labels, columns = (
        (table.text(named), [table.require(named)]) if named else row_regions(table, read, chosen)
    )
    for name in () if columns else unread:
        cells = set(table.text(name)) - {""}
        is_words = not any(cell.replace(".", "").isdigit() for cell in cells)
        if geography.level_in(name) or (
            is_words and 2 * sum(bool(geography.candidates(c)) for c in cells) > len(cells)
        ):
            labels, columns = table.text(name), [name]
            break
    spelt: dict[object, str] = {}
    keys = {label: tuple(geography.candidates(label)) or label.casefold() for label in set(labels) if label}
    return np.array([label and spelt.setdefault(keys[label], label) for label in labels], object), columns


def _warn_of_copies(table: Table) -> None:
    kinds = table.kinds(table.readable_columns())
    if len(copies := table.rows[np.diff(np.maximum.accumulate(kinds), prepend=-1) == 0]):
        notify(
            f"{table.origin} has {counted(len(copies), 'row')} identical to an earlier one (row "
            f"{listing(copies, 5)}). All of them count. If they are copies, delete them.",
            code="identical-rows",
        )


def _masses(table: Table, column: str, problems: Problems) -> Floats:
    """Only their proportions count, so a unit matters only where the rows differ in it."""
    numbers = table.numbers(column, problems)
    if numbers.percent.any() or "%" in column + (table.unit(column) or ""):
        raise InputError(
            f"{table.origin}: `{column}` holds percentages, but sorts are pooled by their masses; give "
            "those, or leave out `column` and give one set of fractions for each region"
        )
    faulty = {row for row, _ in numbers.faults}
    for row, mass in zip(table.rows.tolist(), numbers.values.tolist(), strict=True):
        if row not in faulty and not mass >= 0:
            problems.add(f"{column} is blank or negative; write 0 for a material that was not found", row=row)
    if not table.find("unit") or len(set(table.text("unit"))) == 1:
        return numbers.values
    scales = np.zeros(len(table))
    for at, unit in enumerate(table.text("unit")):
        with problems.catching(row=int(table.rows[at])):
            scales[at] = units.kilograms_in(unit or "(blank)")
    return numbers.values * scales


def _pooled(rows: Sequence[Component], regions: Texts) -> list[Component]:
    """Turn the rows, whose `fraction` holds a mass, into each region's fractions.

    A material's moisture, carbon and so on are pooled over all regions.
    """
    names = list(dict.fromkeys(row.material for row in rows))
    materials = {name: _material([row for row in rows if row.material == name]) for name in names}
    components = []
    for region in dict.fromkeys([*regions, ""]):
        masses: dict[str, float] = {}
        for row in (row for row, own in zip(rows, regions, strict=True) if region in ("", own)):
            masses[row.material] = masses.get(row.material, 0.0) + row.fraction
        if not (total := sum(masses.values())):
            raise InputError(f"the sorts{f' of `{region}`' * bool(region)} have no mass")
        about: dict[str, Any] = {"region": region}
        if not region and regions.any():
            about |= {"inferred": True, "citation": "the sorts of the other regions, pooled"}
        components += [replace(materials[name], fraction=kg / total, **about) for name, kg in masses.items()]
    return components


def _material(rows: Sequence[Component]) -> Component:
    """Merge one material's rows. Each share is a mean, weighted by the mass that it is a share of."""

    def mean(field: str, weights: Sequence[float]) -> float | None:
        given = [(getattr(row, field), kg) for row, kg in zip(rows, weights, strict=True)]
        given = [(share, kg) for share, kg in given if share is not None]
        if len({share for share, _ in given}) < 2 or not (total := sum(kg for _, kg in given)):
            return given[0][0] if given else None
        return float(sum(share * kg for share, kg in given) / total)

    wet = [row.fraction for row in rows]
    dry = [row.fraction / (1 + (row.moisture or 0)) for row in rows]
    carbon = [kg * (row.carbon or 1) for row, kg in zip(rows, dry, strict=True)]
    kinds = list(dict.fromkeys(row.ipcc_material for row in rows if row.ipcc_material))
    if kinds[1:]:
        raise InputError(f"`{rows[0].material}` has several values of `ipcc_material`: {listing(kinds)}")
    return Component(
        rows[0].material,
        0.0,
        combustible=mean("combustible", wet),
        moisture=mean("moisture", dry),
        carbon=mean("carbon", dry),
        fossil=mean("fossil", carbon),
        degradable=mean("degradable", wet),
        ipcc_material=kinds[0] if kinds else "",
        inferred=any(row.inferred for row in rows),
        citation="; ".join(dict.fromkeys(row.citation for row in rows if row.citation)),
    )
