"""Decides what a map shows and says."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.figure import Figure

from inventory.errors import InputError, listing
from inventory.exports.gis.classes import classify, number
from inventory.exports.gis.regional import RegionalTable, pollutant_name, regional_table
from inventory.exports.gis.shapes import Shapes, as_array, require_boundaries
from inventory.exports.maps.drawing import Captions, draw
from inventory.exports.maps.layout import Layout, lay_out
from inventory.exports.maps.rates import rates
from inventory.model.arrays import Floats, Mask, Texts
from inventory.model.boundaries import Boundaries
from inventory.model.runs import Result

_UNIT_WORDS = {"short_ton": "short tons", "TON": "short tons", "long_ton": "long tons", "t": "tonnes"}


def draw_map(
    result: Result,
    boundaries: Boundaries | None,
    *,
    pollutant: str,
    regions: Sequence[str] = (),
    level: str | None = None,
    unit: str | None = None,
    per: str | None = None,
    against: Result | None = None,
    title: str | None = None,
) -> Figure:
    """One pollutant's emissions or their change from `against`, in total or `per` km² or an input."""
    boundaries = require_boundaries(boundaries)
    table = regional_table(
        result, regions=regions, pollutants=[pollutant], unit=unit, level=level, against=against
    )
    shapes = table.shapes(boundaries)
    drawn = ~shapely.is_missing(shapes)
    if not drawn.any():
        raise InputError(f"none of these regions has a shape: {table.labels(~drawn)}")
    table.report_shapeless(~drawn, "are not on the map")

    masses = table.values["emissions" if against is None else "change"][:, 0]
    values, unit_words = masses, _UNIT_WORDS.get(table.unit, table.unit)
    legend = unit_words if against is None else f"Change in {unit_words}"
    notes = _notes(table, masses, drawn, unit_words, is_change=against is not None)
    quantity = "emissions"
    if per is not None:
        values, each = rates(table, [result, against] if against else [result], boundaries, per)
        quantity += f" per {each.partition(' (')[0]}"
        legend += f" per {each}"
        if (drawn & np.isnan(values) & ~np.isnan(masses)).any():
            notes.append("“No data” includes regions with nothing to divide by.")

    layout = lay_out(shapes[drawn])
    runs = f"Run {result.label}" + ("" if against is None else f" minus {against.label}")
    captions = Captions(
        title or _title(table.pollutants[0], quantity, result, against),
        _subtitle(result, regions),
        legend,
        " ".join([*notes, f"{runs}.", f"{layout.projection} projection."]),
    )
    classes = classify(values[drawn], is_change=against is not None)
    return draw(layout, _outlines(table, table.codes[drawn], layout), table.names[drawn], classes, captions)


def _title(code: str, quantity: str, result: Result, against: Result | None) -> str:
    name, year = pollutant_name(code, result, against), result.calculation.year
    name = name[0].upper() + name[1:] if name[:2].islower() else name
    if against is None:
        return f"{name}: {quantity} in {year}"
    before = against.calculation.year
    return f"{name}: change in {quantity}" + (f", {year}" if before == year else f" from {before} to {year}")


def _subtitle(result: Result, regions: Sequence[str]) -> str:
    geography = result.calculation.geography
    found = (geography.candidates(text, result.calculation.scope) for text in regions)
    names = (geography.names[each[0]] if each else text for each, text in zip(found, regions, strict=True))
    return " · ".join(filter(None, [result.calculation.title, listing(names, 4)]))


def _notes(table: RegionalTable, masses: Floats, drawn: Mask, unit: str, *, is_change: bool) -> list[str]:
    def total(values: Floats) -> str:
        if np.isnan(values).all():
            return "unknown"
        mass = float(np.nansum(values))
        digits = max(5, len(f"{abs(mass):.0f}"))  # as in the tables, which never round off whole units
        return f"{'+' * (is_change and mass > 0)}{number(mass, digits)} {unit}"

    known = " of the known values" if np.isnan(masses).any() else ""
    notes = [f"{'Net change' if is_change else 'Total'}{known}: {total(masses)}."]
    if not drawn.all():
        notes.append(
            f"Not drawn for lack of a shape: {_regions(len(masses[~drawn]))}, {total(masses[~drawn])}."
        )
    if "coverage" in table.values:
        coverage = table.values["coverage"][~np.isnan(masses), 0]
        if (partial := coverage[coverage < 1]).size:
            # Rounded down, so that a part never reads as 100%.
            ends = dict.fromkeys(f"{int(100 * share + 1e-9)}%" for share in (partial.min(), partial.max()))
            notes.append(
                f"In {_regions(partial.size)} factors cover only {' to '.join(ends)} of the burnable mass."
            )
    counts = Counter(filter(None, table.notes()[:, 0]))
    notes.extend(f"{note.capitalize()}: {_regions(count)}." for note, count in counts.items())
    return notes


def _regions(count: int) -> str:
    return "1 region" if count == 1 else f"{count:,} regions"


def _outlines(table: RegionalTable, codes: Texts, layout: Layout) -> Shapes:
    """The places joined by their parents: states around counties."""
    geography = table.geography
    parents = geography.parents[[geography.position[code] for code in codes]]
    shapes = shapely.make_valid(layout.shapes, method="structure")
    return as_array(shapely.union_all(shapes[parents == parent]) for parent in np.unique(parents))
