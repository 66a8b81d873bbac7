"""Checks the unit that a recipe gives a column against what the column's header says."""

import math
import re

from inventory import units
from inventory.errors import InputError
from inventory.model.activity import ActivityColumn
from inventory.notices import notify

_SCALE = re.compile(
    r"(?i)thousand|million|billion|(?<![\d.,])(?:1[,. ]?)?000s?\b|\bmiles de\b|millier|tausend"
)
_BARE_TON = re.compile(r"(?i)\b(?:tons?|mt)\b")
_MASS_WORDS = {"g", "kg", "kilograms", "t", "tonne", "tonnes", "kt", "lb", "lbs", "pounds", "tpy"}
_TONS = ("t", "short_ton")


def agreed_unit(column: ActivityColumn, declared: str | None) -> str:
    """The recipe's unit or the header's. Where both are given, they must not disagree."""
    if not declared:
        if column.unit:
            _require_unit(column)
        return column.unit
    wanted = units.parse_unit(declared)
    readings = _readings(column.unit)
    unread_scale = not readings and _SCALE.search(column.unit) and wanted.magnitude == 1
    if unread_scale or (readings and not any(_agrees(reading, wanted) for reading in readings)):
        raise InputError(f"the header of {column.name} says {column.unit}, but the recipe says {declared}")
    if not readings and _names_another_mass(f"{column.name} {column.unit}", wanted):
        header = f"{column.name} ({column.unit})" if column.unit else column.name
        notify(f"The column `{header}` is read in {declared}, though its header seems to name another unit.")
    return declared


def _require_unit(column: ActivityColumn) -> None:
    try:
        units.parse_unit(column.unit)
    except InputError as error:
        raise InputError(f"the header of {column.name}: {error} (or give the input a `unit`)") from None


def _readings(text: str) -> list[units.Quantity]:
    """What the brackets could mean: a bare ton has two readings, and a remark or footnote mark has none."""
    if text in ("", "1", "a", "d"):
        return []
    text = re.sub(r"(?i)^in | of(?= )", "", text)
    for spellings in ([text], [_BARE_TON.sub(ton, text) for ton in _TONS]):
        try:
            return [units.parse_unit(spelling) for spelling in spellings]
        except InputError:
            continue
    return []


def _agrees(in_header: units.Quantity, wanted: units.Quantity) -> bool:
    """A header may say less. The base units are kg and year, so `(t)` fits t/year but not t/day."""
    says_no_more = all(
        wanted.dimensionality.get(name) == power for name, power in in_header.dimensionality.items()
    )
    return says_no_more and math.isclose(
        in_header.to_base_units().magnitude, wanted.to_base_units().magnitude
    )


def _names_another_mass(header: str, wanted: units.Quantity) -> bool:
    """As `waste_kg` does, when the recipe says t/year."""
    words = set(re.split(r"[\W_]+", header.lower())[1:])
    named = [*(words & _MASS_WORDS), *(_TONS if words & {"ton", "tons"} else ())]
    declared = [
        name
        for name, _ in wanted.unit_items()
        if name != "emitted_per_burned" and units.is_like(units.parse_unit(name), "kg")
    ]
    named_units = {name for word in named for name, _ in units.parse_unit(word).unit_items()}
    return bool(named and declared and named_units.isdisjoint(declared))
