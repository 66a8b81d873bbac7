"""The one pint registry, and a reader for units as this field writes them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, TypeAlias, cast

import pint

from inventory.errors import InputError, unknown

Quantity: TypeAlias = "pint.Quantity[Any]"

# name: (definition, other spellings). Symbols match in their own case; words match in any case and plural.
_UNITS = {
    "kg": ("[mass]", "kilogram kilo"),
    "g": ("1e-3 kg", "gram"),
    "mg": ("1e-6 kg", "milligram"),
    "ug": ("1e-9 kg", "μg microgram"),
    "ng": ("1e-12 kg", "nanogram"),
    "pg": ("1e-15 kg", "picogram"),
    "quintal": ("100 kg", ""),
    "t": ("1e3 kg", "Mg tonne metric_ton metric_tonne megagram"),
    "kt": ("1e6 kg", "Gg kilotonne gigagram"),
    "Tg": ("1e9 kg", "Mt megatonne teragram"),
    "lb": ("0.45359237 kg", "pound"),
    "short_ton": ("2000 lb", "TON us_ton"),
    "long_ton": ("2240 lb", ""),
    "year": ("[time]", "yr y a annum"),
    "quarter": ("year / 4", ""),
    "month": ("year / 12", ""),
    "day": ("year / 365", "d"),
    "week": ("7 day", "wk"),
    "hour": ("day / 24", "h hr"),
    "minute": ("hour / 60", "min"),
    "s": ("minute / 60", "sec second"),
    "m": ("[length]", "metre meter"),
    "km": ("1e3 m", "kilometre kilometer"),
    "Mm": ("1e6 m", ""),
    "cm": ("1e-2 m", ""),
    "mm": ("1e-3 m", ""),
    "um": ("1e-6 m", "μm"),
    "nm": ("1e-9 m", ""),
    "ft": ("0.3048 m", "foot feet"),
    "yd": ("3 ft", "yard"),
    "mi": ("5280 ft", "mile"),
    "ha": ("1e4 m ** 2", "hectare"),
    "acre": ("43560 ft ** 2", ""),
    "L": ("1e-3 m ** 3", "l litre liter"),
    "mol": ("[substance]", "mole"),
    "percent": ("0.01", "pct"),
    "ppm": ("1e-6", "ppmv"),
    "ppb": ("1e-9", "ppbv"),
    "ppt": ("1e-12", "pptv"),
    # Things counted each have a dimension, so that households never cancel against people.
    "person": ("[person]", "people capita cap inhabitant resident"),
    "household": ("[household]", "hh home dwelling"),
    "item": ("[item]", "each piece"),
    "tyre": ("[tyre]", "tire"),
    "stove": ("[stove]", ""),
    "kiln": ("[kiln]", ""),
    "fire": ("[fire]", ""),
    "vehicle": ("[vehicle]", ""),
    "pile": ("[pile]", ""),
    "load": ("[load]", "truckload"),
    "cord": ("[cord]", ""),
    # Marks mass of pollutant per mass of fuel, which pint would reduce to a plain fraction.
    "emitted_per_burned": ("[emission_factor]", ""),
}
_SHORTHAND = {"tpy": "short_ton/year", "tpd": "short_ton/day"}
_WORDS = {"short_ton": "short tons", "TON": "short tons", "long_ton": "long tons", "t": "tonnes"}
_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_AMBIGUOUS = {
    "ton": "`t` (1,000 kg) or `short_ton` (2,000 lb)",
    "t": "`t` (1,000 kg) or `short_ton` (2,000 lb)",  # a capital T is written for both
    "mt": "`t` (a metric ton) or `Tg` (a million of them)",
    "mg": "`mg` (a milligram) or `Mg` (1,000 kg)",
}
# In another case these are other units: T is not t, and Pg is not pg.
_CASE_MATTERS = {"mg", "mt", "mm", "pg", "t", "m", "s", "a", "ton"}
_FACTOR = re.compile(r"(?P<name>[^\W\d]+|%)(?:\^?(?P<power>[-+]?\d))?")
_LEADING_NUMBER = re.compile(r"([-+]?(?:\d{1,3}(?: \d{3})+(?:[.,]\d+)?|[\d.,]*\d\.?)(?:[eE][-+]?\d+)?)(.*)")

registry: "pint.UnitRegistry[Any]" = pint.UnitRegistry(None)
registry.load_definitions([f"{name} = {definition}" for name, (definition, _) in _UNITS.items()])

_SPELLINGS = {word: name for name, (_, others) in _UNITS.items() for word in [name, *others.split()]}
_FOLDED = {word.lower(): name for word, name in _SPELLINGS.items() if word.lower() not in _CASE_MATTERS}


class UnknownUnitError(InputError):
    """A word in a unit is not the name of any unit."""


def quantity(magnitude: Any, unit: str) -> Quantity:
    """Give a number or an array a unit.

    Args:
        magnitude: The number or the array.
        unit: The unit as users write it, such as "g/kg" or "lb/1000 tons".

    Returns:
        A pint quantity, which the lab's functions take.

    Example:
        >>> lab.quantity(45.3, "g/kg")
    """
    one = parse_unit(unit)
    return registry.Quantity(magnitude if one.magnitude == 1 else magnitude * one.magnitude, one.units)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Quantity:
    """One of the unit. It is a quantity because a unit may hold a scale, as in `lb/1000 tons`."""
    one: Quantity = registry.Quantity(1.0)
    mass_powers: dict[str, int] = {}
    mass_signs = set()
    for token, sign in _tokens(text):
        if (scale := _scale(token)) is not None:
            one = one * scale**sign
            continue
        match = _FACTOR.fullmatch(token)
        if not match:
            raise InputError(f"cannot read `{token}` in the unit `{text}`")
        power = sign * int(match["power"] or 1)
        name = _unit_name(match["name"], per_pound=power < 0 and mass_powers.get("lb", 0) > 0)
        if registry.Quantity(1, name).check("[mass]"):
            mass_powers[name] = power
            mass_signs.add(power > 0)
        one = one * registry.Quantity(1.0, name) ** power
    if not 0 < one.magnitude < math.inf:
        raise InputError(f"cannot read the unit `{text}`")
    return one * registry.Quantity(1.0, "emitted_per_burned") if len(mass_signs) == 2 else one


def _tokens(text: str) -> list[tuple[str, int]]:
    """Each word of a unit, with -1 where it follows a slash."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("**", "^")
    if len(plain) > 100 or re.search(r"/\s*\([^)]*/", plain):
        raise InputError(f"cannot read the unit `{text[:100]}`; write it like `kg/person/day`")
    plain = re.sub(r"(?i)\b(short|long|metric|us)[ -](?=ton)", r"\1_", plain)
    plain = re.sub(r"(?i)\btp[yd]\b", lambda found: _SHORTHAND[found[0].lower()], plain)
    plain = re.sub(r"(?i)\b(?:square|sq\.?) (\w+)", r"\1^2", plain)
    plain = re.sub(r"(?i)\bcubic (\w+)", r"\1^3", plain)
    plain = re.sub(r"(?i)(?<![a-z])_?per[\s_]", "/", plain)
    plain = re.sub(r"(?<=[^\W\d])\.|[*·⋅×()]|-(?=[^\W\d])", " ", plain).replace("%", " % ")
    above, *below = (part.split() for part in plain.split("/"))
    if not all(below):
        raise InputError(f"the unit `{text}` has nothing after a `/`")
    return [(token, 1) for token in above] + [(token, -1) for part in below for token in part]


def _scale(token: str) -> float | None:
    if re.fullmatch(r"1(0{0,12}|(,000){1,4})", token):
        return float(token.replace(",", ""))
    if match := re.fullmatch(r"(?:10\^|1[eE]\+?)(-?\d{1,2})", token):
        return float(f"1e{match[1]}")
    return _SCALES.get(token.lower().removesuffix("s"))


def _unit_name(word: str, *, per_pound: bool) -> str:
    if word == "%":
        return "percent"
    if word in _SPELLINGS:
        return _SPELLINGS[word]
    for folded in (word.lower(), word.lower().removesuffix("s")):
        if folded == "ton" and per_pound:
            return "short_ton"
        if folded in _AMBIGUOUS:
            raise InputError(f"`{word}` is ambiguous; write {_AMBIGUOUS[folded]}")
        if folded in _FOLDED and (len(folded) > 1 or folded == word.lower()):
            return _FOLDED[folded]
    # A word with another first letter is seldom a slip: `bale` is not a misspelt `mole`.
    hint = unknown("unit", word, (other for other in _SPELLINGS if other[0].lower() == word[0].lower()))
    hint = hint if hint.endswith("?") else f"unknown unit `{word}`."
    raise UnknownUnitError(f"{hint} For anything else that is counted, write `item`")


def split_quantity(text: str | float) -> tuple[float, str]:
    """`"24 %"` as `(24.0, "%")`. A plain number has the unit `1`."""
    match = _LEADING_NUMBER.fullmatch(" ".join(str(text).replace("−", "-").split()))
    if not match:
        raise InputError(f"`{text}` is not a number with a unit, such as `0.42 short_ton/person/year`")
    unit = match[2].strip() or "1"
    if re.match(r"\d", unit) and match[2]:
        raise InputError(f"cannot read the number in `{text}`")
    parse_unit(unit)
    return _number(match[1].replace(" ", "")), unit


def _number(text: str) -> float:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"`{text}` could be read two ways; write {text.replace(',', '')} or {text.replace(',', '.')}"
        )
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    try:
        value = float(text.replace(",", "" if grouped else "."))
    except ValueError:
        raise InputError(f"cannot read the number `{text}`") from None
    if not math.isfinite(value):
        raise InputError(f"the number `{text}` is too large")
    return value


def parse_quantity(text: str | float) -> Quantity:
    return quantity(*split_quantity(text))


def magnitude_in(value: Quantity, unit: str) -> Any:
    """Take the number or the array out of a quantity.

    Args:
        value: The quantity.
        unit: The unit to convert it to first.

    Returns:
        The plain number or array, in that unit.

    Example:
        >>> lab.magnitude_in(lab.quantity(45.3, "g/kg"), "lb/ton")
    """
    one = parse_unit(unit)
    if value.dimensionality != one.dimensionality:
        raise InputError(f"expected a value in {unit}, but it is in {describe(value)}")
    converted = value.m_as(one.units)
    return converted if one.magnitude == 1 else converted / one.magnitude


def is_like(value: Quantity, unit: str) -> bool:
    return bool(value.dimensionality == parse_unit(unit).dimensionality)


@lru_cache(maxsize=256)
def kilograms_in(unit: str) -> float:
    """How many kilograms one of a mass unit is."""
    one = parse_unit(unit)
    if not is_like(one, "kg"):
        raise InputError(f"`{unit}` is not a unit of mass; use one such as t, kg, short_ton or lb")
    return float(one.m_as("kg"))


@lru_cache(maxsize=256)
def kilograms_a_day(unit: str) -> float | None:
    """For a rate such as `short_ton/day`, the kilograms a day in one of it. None for a mass."""
    one = parse_unit(unit)
    if is_like(one, "kg/day"):
        return float(one.m_as("kg/day"))
    if not is_like(one, "kg"):
        raise InputError(
            f"`{unit}` is not a unit of mass; use one such as t, kg, short_ton or lb, or a rate such as tpd"
        )
    return None


def spelt_out(unit: str) -> str:
    """`tpd` as `short_ton/day`, since it does not say which ton it is."""
    return _SHORTHAND.get(unit.lower(), unit)


def in_words(unit: str) -> str:
    """`short tons per day` for `short_ton/day`."""
    mass, _, period = unit.partition("/")
    return f"{_WORDS[mass]}{period and ' per '}{period}" if mass in _WORDS else unit


@lru_cache(maxsize=256)
def factor_scale(unit: str) -> float:
    """Kilograms emitted per kilogram burned, for one of an emission factor's unit."""
    one = parse_unit(unit)
    if not is_like(one, "kg/kg"):
        raise InputError(f"`{unit}` is not a mass emitted per mass burned, such as g/kg or lb/ton")
    return float(one.m_as("emitted_per_burned"))


def parse_share(text: str | float, *, at_most: float = 1.0) -> float:
    """`"75 %"` or `0.75` as 0.75. A bare `75` is refused: it has probably lost its percent sign."""
    number, unit = split_quantity(text)
    value = quantity(number, unit)
    if not value.dimensionless:
        raise InputError(f'`{text}` is not a share; write one like "75 %" or 0.75')
    share = float(value.m_as(""))
    if not 0 <= share <= at_most:
        fix = f'; for a percentage write "{number:g} %"' if unit == "1" and share > 0 else ""
        raise InputError(f"`{text}` is not between 0 and {at_most * 100:g} %{fix}")
    return share


def describe(value: Quantity) -> str:
    """A quantity's unit in words that `parse_unit` reads, as in `short_ton/person/year`."""
    powers = {name: float(power.real) for name, power in value.unit_items()}

    def word(name: str) -> str:
        return name if abs(powers[name]) == 1 else f"{name}^{abs(powers[name]):g}"

    above = " ".join(word(name) for name in powers if powers[name] > 0)
    return "/".join([above or "1", *(word(name) for name in powers if powers[name] < 0)])


def reduced(value: Quantity) -> Quantity:
    """The same quantity in the simplest unit, for showing to a user.

    `person percent^2` becomes `person`, and `acre t/ha` becomes `t`. A percentage stays one.
    """
    powers = dict(value.unit_items())
    if powers == {"percent": 1}:
        return value
    for name, power in powers.items():
        if registry.Unit(name).dimensionless:
            value = value.to(value.units / registry.Unit(name) ** power)
    is_emission_factor = "emitted_per_burned" in powers  # its two masses must not cancel
    return value if is_emission_factor else cast("Quantity", value.to_reduced_units())


def is_extensive(unit: str) -> bool:
    """Whether regions' values add up, as people and masses per time do, and shares and rates do not."""
    powers = [
        float(power.real) for name, power in parse_unit(unit).dimensionality.items() if name != "[time]"
    ]
    return bool(powers) and min(powers) > 0
