"""Decides what a map shows and says."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure

from inventory import units
from inventory.digits import covered, rounded
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import InputError, counted, listing
from inventory.exports.gis.classes import classify, readable_unit
from inventory.exports.gis.names import capitalised, printable
from inventory.exports.gis.regional import RegionalTable, regional_table
from inventory.exports.gis.shapes import Shapes, as_array, dissolve, require_boundaries
from inventory.exports.maps.drawing import Captions, draw
from inventory.exports.maps.layout import Layout, close_up
from inventory.exports.maps.projections import EQUAL_EARTH
from inventory.exports.maps.rates import Divisors, divided, divisors
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.boundaries import Boundaries
from inventory.model.regions import ISO

_MOST_NAMED = 45


class Figures(NamedTuple):
    """What a map says of one pollutant."""

    values: dict[str, Floats]  # [drawn place], under the names that `divided` gives them
    unit: str  # in words
    notes: list[str]


def draw_map(
    view: View,
    boundaries: Boundaries | None,
    *,
    level: str | None = None,
    per: str | None = None,
    title: str | None = None,
    keep_unit: bool = True,
) -> Figure:
    """One pollutant's emissions or their change, in total or `per` km² or an input.

    Without `keep_unit`, small numbers are shown in a smaller unit.
    """
    boundaries = require_boundaries(boundaries)
    table = regional_table(view, level)
    shapes, drawn = drawn_shapes(table, boundaries)
    by = divisors(table, boundaries, per)
    figures = figures_of(table, drawn, by, keep_unit=keep_unit)
    values, notes = figures.values[table.quantity], figures.notes

    changed = changed_places(table, drawn, values)
    layout, shown = close_up(shapes[drawn], changed)
    if layout.frame:
        notes.append("Only the area around the regions that change is shown.")
    notes += credits_of(table, layout)
    legend = ("Change in " if view.against else "") + figures.unit
    quantity = view.quantity_words + (f" per {by.each.partition(' (')[0]}" if by else "")
    texts = (title or _title(table, quantity), _subtitle(view), legend, " ".join(notes))
    classes = classify(values[shown], is_change=view.against is not None)
    named = shown if shown.sum() <= _MOST_NAMED else changed & (changed.sum() <= _MOST_NAMED)
    names = np.where(named, short_names(table.names[drawn].tolist()), "")[shown].tolist()
    borders = parent_outlines(table, table.positions[drawn][shown], layout)
    return draw(layout, borders, names, classes, Captions(*map(printable, texts)))


def drawn_shapes(table: RegionalTable, boundaries: Boundaries) -> tuple[Shapes, Mask]:
    """Each place's shape or None, and which places have one."""
    shapes = table.shapes(boundaries)
    drawn = ~shapely.is_missing(shapes)
    if not drawn.any():
        raise InputError(f"none of these regions has a shape: {table.labels(~drawn)}")
    table.report_shapeless(~drawn, "are not on the map")
    return shapes, drawn


def figures_of(table: RegionalTable, drawn: Mask, by: Divisors | None, *, keep_unit: bool) -> Figures:
    """The values, unit and footnotes of a map. The table holds one pollutant."""
    values, unit = {name: own[drawn] for name, own in divided(table, by).items()}, table.unit
    main = values[table.quantity]
    if not keep_unit and (readable := readable_unit(main, unit)[1]) != unit:
        scale, unit = units.kilograms_in(unit) / units.kilograms_in(readable), readable
        values = {name: own * scale for name, own in values.items()}
    notes = [*_totals(table, drawn, keep_unit=keep_unit), *_source_shares(table), *_gaps(table)]
    if (np.isnan(main) & ~np.isnan(table.values[table.quantity][drawn, 0])).any():
        notes.append("A region with nothing to divide by has no value.")
    return Figures(
        values, table.view.unit_words(units.in_words(unit) + (f" per {by.each}" if by else "")), notes
    )


def changed_places(table: RegionalTable, drawn: Mask, values: Floats) -> Mask:
    """The drawn places that change. An unknown change counts too, unless the place was skipped."""
    if table.view.against is None:
        return np.zeros(len(values), bool)
    is_unknown = np.isnan(table.values["change"][drawn, 0]) & ~table.skipped[drawn, 0]
    return np.asarray((np.nan_to_num(values) != 0) | is_unknown)


def short_names(names: Sequence[str]) -> list[str]:
    """Labels for the shapes. A word such as County, with which most of them would end, is left off."""
    stems = [printable(name).rpartition(" ") for name in names]
    ((ending, count),) = Counter(last for _, _, last in stems).most_common(1)
    is_kind = count > max(len(names) / 2, 1)
    return [
        first if is_kind and first and last == ending else first + gap + last for first, gap, last in stems
    ]


def credits_of(table: RegionalTable, layout: Layout) -> list[str]:
    notes = [f"Run {table.run_label}.", f"{layout.projection} projection."]
    if table.geography.code_system == ISO:
        notes.append("Borders imply no position on the status of any territory.")
    return notes


def _title(table: RegionalTable, quantity: str) -> str:
    name = capitalised(table.pollutant_name(table.pollutants[0]))
    year, *before = (run.calculation.reporting_year for run in table.runs)
    if not before:
        return f"{name}: {quantity} in {year}"
    return f"{name}: change in {quantity}" + (
        f", {year}" if before == [year] else f" from {before[0]} to {year}"
    )


def _subtitle(view: View) -> str:
    title, places = view.calculation.title, view.place_names()
    return title if title.endswith(f" in {places}") else " · ".join(filter(None, [title, places]))


def _totals(table: RegionalTable, drawn: Mask, *, keep_unit: bool) -> list[str]:
    masses, is_change = table.values[table.quantity][:, 0], table.quantity == "change"

    def total(values: Floats) -> str:
        if np.isnan(values).all():
            return "unknown"
        summed, unit = np.array([np.nansum(values)]), table.unit
        if not keep_unit and abs(summed[0]) < 1:
            summed, unit = readable_unit(summed, unit)
        mass = float(summed[0])
        digits = max(5, len(f"{abs(mass):.0f}"))  # as in the tables, which never round off whole units
        return f"{rounded(mass, digits, signed=is_change)} {units.in_words(unit)}"

    known = " of the known values" if np.isnan(masses).any() else ""
    notes = [f"{'Net change' if is_change else 'Total'}{known}: {total(masses)}."]
    if (shapeless := masses[~drawn & ~table.is_skipped]).size:
        notes.append(
            f"Not drawn for lack of a shape: {counted(len(shapeless), 'region')}, {total(shapeless)}."
        )
    return notes


def _source_shares(table: RegionalTable) -> Iterator[str]:
    """What a run with several sources adds up, and which of them have no factor for the pollutant."""
    result, code = table.runs[0], table.pollutants[0]
    sources = result.calculation.sources
    if len(sources) == 1:
        return
    if table.quantity != "change":
        rows = emission_table(table.view.grouped("source")).frame
        masses = rows.set_index("source")[table.quantity].dropna().sort_values(ascending=False, kind="stable")
        masses = masses.rename(lambda name: name.replace("_", " "))
        if len(masses) > 1 and masses.sum() > 0:
            shares = (f"{name} {rounded(100 * mass / masses.sum(), 2)}%" for name, mass in masses.items())
            yield f"By source: {listing(shares, 6)}."
    if lacking := [source.name.replace("_", " ") for source in sources if code not in source.pollutants]:
        yield f"Not included for lack of a factor: {listing(lacking, 6)}."


def _gaps(table: RegionalTable) -> Iterator[str]:
    """Where the values are skipped or incomplete."""
    unknown = np.isnan(table.values[table.quantity][:, 0])
    if partly := table.view.partial_in_words():
        yield f"These are drawn whole, but only their part within the area is counted: {partly}."
    if skipped := int(table.is_skipped.sum()):
        yield f"Skipped for lack of data, which is not zero: {counted(skipped, 'region')}."
    if "coverage" in table.values:
        coverage = table.values["coverage"][~unknown, 0]
        if (partial := coverage[coverage < 1]).size:
            ends = dict.fromkeys(map(covered, (partial.min(), partial.max())))
            where = counted(partial.size, "region")
            yield f"In {where} factors cover only {' to '.join(ends)} of the burnable mass."
    for note, count in Counter(filter(None, table.notes()[:, 0])).items():
        yield f"{note.capitalize()}: {counted(count, 'region')}."


def parent_outlines(table: RegionalTable, places: Indices, layout: Layout) -> Shapes:
    """The outline of each parent of these places, such as the states around counties."""
    if layout.projection == EQUAL_EARTH:  # the heavy lines would blot out coasts and islands
        return as_array([])
    geography = table.geography
    parents = geography.parents[places]
    if geography.also_levels is not None and table.level in ("region", geography.level_names[-1]):
        # A region that stands at two levels, as a metro is also a district, is its own parent.
        parents = np.where(geography.also_levels[places] == "", parents, places)
    return as_array(dissolve(layout.shapes[parents == parent]) for parent in np.unique(parents))
