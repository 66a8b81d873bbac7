"""Checks the unit that a recipe gives a column against what its heading, or a column of units, says."""

import math
import re
import unicodedata
from dataclasses import replace

from inventory import units
from inventory.errors import InputError
from inventory.model.activity import ActivityColumn
from inventory.notices import notify

# Tried in this order, on a heading whose words are separated by spaces.
_SCALES = {
    1e9: r"\b(?:billions?|bn|bln|milliard\w*|mrd|bilh[õo]es|mil(?:es de)? millones)\b",
    1e7: r"\bcrores?\b",
    1e6: r"\b(?:million\w*|mill?ones|milh[õo]es|milioni|miljoen|mio|mln|(?-i:[Mm]n)|млн)\b"
    r"|\bmill(?:\.|\)|$)|百万"
    r"|(?<![\d.,])1(?:[,. ]?000){2}s?\b|(?-i:\(M\))",
    1e5: r"\b(?:lakhs?|lacs|hundred thousands?)\b|(?<![\d.,])100[,. ]?000s?\b",
    1e4: r"万|(?<![\d.,])10[,. ]?000s?\b",
    1e3: r"\b(?:thousands?|thous|thou|ths|thsd|tsd|tausend|milliers?|milhar(?:es)?|millares|migliaia|duizend"
    r"|tys|тыс|ribu|mil|en miles|miles de)\b|千|(?<![\d.,])(?:1[,. ]?|(?<!\d ))000s?\b|\((?:in )?k\)| k$",
    1e2: r"\bhundreds?\b",
}
_POWER_OF_TEN = re.compile(r"(?:\b10 ?\^ ?|\b1e\+?0?)([3-9])\b|\b10([³⁶⁹])")
_THRESHOLD = re.compile(r"(?i)(?:\b(?:over|under|above|below|than|to|least)|[<>≤≥$€£]) ?[\d,. ]*\d\w*")
_BARE_TON = re.compile(r"(?i)\b(?:tons?|mt)\b")
_MASS_WORDS = {"g", "kg", "kilograms", "t", "tonne", "tonnes", "kt", "lb", "lbs", "pounds", "tpy"}
_TONS = ("t", "short_ton")


def scale_in(heading: str) -> float | None:
    """1000 for `Population in thousands` or `pop_1000s`, and 0.001 for `per 1000`. Otherwise None."""
    words = re.sub(r"_|(?<=[a-z])(?=[A-Z]|1000)|(?<=[x×])(?=\d)", " ", heading)
    words = _THRESHOLD.sub("", words).replace("[", "(").replace("]", ")")
    found = _POWER_OF_TEN.search(words)
    scales = [(10.0 ** int(found[1] or unicodedata.digit(found[2])), found)] if found else []
    scales += [
        (scale, at) for scale, said in _SCALES.items() if (at := re.search(said, words, re.IGNORECASE))
    ]
    if not scales:
        return None
    scale, found = scales[0]
    is_divisor = re.search(r"(?i)(?:\b(?:per|por|pour|pro|je)|/) ?$", words[: found.start()])
    return 1 / scale if is_divisor else scale


def agreed_unit(column: ActivityColumn, declared: str | None, *, rescaled: bool = False) -> str:
    """The recipe's unit or the header's. Where both are given, they must not disagree.

    `rescaled` says that a formula may make up for a scale that the unit lacks.
    """
    if not declared and column.unit:
        _require_unit(column)
    if not (unit := declared or column.unit):
        return ""
    wanted = units.parse_unit(unit)
    if column.unit.casefold() == "miles" and "[length]" not in wanted.dimensionality:
        column = replace(column, unit="en miles")  # Spanish for thousands
    header = heading_of(column)
    readings = unit_readings(column.unit)
    if readings and not any(_agrees(reading, wanted) for reading in readings):
        raise InputError(f"the header of {column.name} says {column.unit}, but the recipe says {declared}")
    scale = scale_in(header)
    if scale and not _has_scale(wanted, scale, header):
        count = f"{max(scale, 1 / scale):.0f}"
        example = f"{count} {unit}" if scale > 1 else f"{unit}/{count}"
        message = (
            f"the header of `{header}` has a scale of {count}, but the recipe says {unit}; "
            f'write it in the unit, as in unit = "{example}", or rename the column'
        )
        # A plain number is often scaled by another input.
        if not (rescaled or wanted.dimensionless):
            raise InputError(message)
        notify(f"Check the scale: {message}.", code="header-scale")
    elif not scale and not readings and _names_another_mass(header, wanted):
        notify(
            f"The column `{header}` is read in {declared}, though its header seems to name another unit.",
            code="header-unit",
        )
    return unit


def heading_of(column: ActivityColumn) -> str:
    has_unit = not column.unit or column.unit in column.name
    return column.name if has_unit else f"{column.name} ({column.unit})"


def _has_scale(wanted: units.Quantity, scale: float, header: str) -> bool:
    """The scale may lie in a larger unit: thousands of tonnes are kt, and kg per 1000 people are g/person."""
    if not (masses := masses_in(wanted)):
        return math.isclose(wanted.magnitude, scale)
    named = _masses_named(_words(header))
    if not named and math.isclose(wanted.magnitude, scale):
        return True
    kilograms = wanted.magnitude * units.kilograms_in(masses[0])
    return any(math.isclose(kilograms, scale * units.kilograms_in(mass)) for mass in named or ["t"])


def _require_unit(column: ActivityColumn) -> None:
    try:
        units.parse_unit(column.unit)
    except InputError as error:
        raise InputError(f"the header of {column.name}: {error} (or give the input a `unit`)") from None


def unit_readings(text: str) -> list[units.Quantity]:
    """What a unit's text could mean: a bare ton has two readings, and a remark or footnote mark has none."""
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
    named, declared = _masses_named(_words(header)[1:]), masses_in(wanted)
    return bool(named and declared and set(named).isdisjoint(declared))


def _words(header: str) -> list[str]:
    return re.split(r"[\W_]+", header.lower())


def _masses_named(words: list[str]) -> list[str]:
    named = [*_MASS_WORDS.intersection(words), *(_TONS if {"ton", "tons"}.intersection(words) else ())]
    return [mass for word in sorted(named) for mass in masses_in(units.parse_unit(word))]


def masses_in(unit: units.Quantity) -> list[str]:
    names = (name for name, _ in unit.unit_items() if name != "emitted_per_burned")
    return [name for name in names if units.is_like(units.parse_unit(name), "kg")]
