"""Emission factors as journals print them: `8 ± 2` or `n.d.`, in units such as `g kg-1 dry matter`."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from inventory import units
from inventory.errors import InputError
from inventory.model.factors import NITROGEN_OXIDE_GRAMS_PER_MOLE, NITROGEN_OXIDES
from inventory.readers.catalogue import pollutant_catalogue
from inventory.readers.tables.cells import clean
from inventory.readers.tables.numbers import is_blank, readings

_NUMBER = r"\d(?:[\d.,]| \d{3})*(?:[eE][-+]?\d+)?|\.\d+"
_RANGE = rf"({_NUMBER}) ?(?:-|to) ?({_NUMBER})"
_NOT_DETECTED = re.compile(
    r"(?i)n\.? ?d\.?|b\.?(?:d\.?l?|l\.?o\.?[dq]|q\.?l)\.?|not detected|below (?:the )?detection(?: limit)?"
    rf"|[<≤] ?(?:[mi]?dl|lo[dq]|{_NUMBER})"
)
_NOT_MEASURED = re.compile(r"(?i)n\.?[mr]\.?|not (?:measured|determined|reported|analy[sz]ed)")
_FOOTNOTE = re.compile(r"(?<=[\d)])(?: ?[*†‡§ᵃᵇᶜᵈᵉᶠ]+| ?[a-f](?:,[a-f])*| ?\( ?[nN] ?= ?\d+ ?\))+$")
_POWER_OF_TEN = re.compile(r" ?[×x*·⋅] ?10 ?(?:\^|\*\*|(?=[-+1-9]))\(?([-+]?\d{1,2})\)?")
_SUPERSCRIPT_POWER = re.compile(r"(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")

_TOXIC_EQUIVALENT = re.compile(
    r"(?i)(?:\b(?:I|N|WHO[- ]?(?:\d{2,4}|\(\d{4}\))?|BaP)[- ]?)?TEQ|\bBaP[- ]?eq\b|\btoxic equivalents?"
)
_WORD = re.compile(r"[^\W\d_][^\W_]*(?:\.[^\W_]+)*\.?")
_BASIS_WORDS = {
    **dict.fromkeys(("dry", "dm", "dw", "db", "dried"), "dry"),
    **dict.fromkeys(("wet", "ww", "wb", "fresh", "received", "collected"), "total"),
    "combustible": "combustible",
}
# These name the fuel, and leave the factor a plain mass per mass. `Carbon` or `produced` would not.
_FUEL_WORDS = frozenset(
    [
        "waste",
        "refuse",
        "garbage",
        "trash",
        "rubbish",
        "msw",
        "fuel",
        "biomass",
        "wood",
        "residue",
        "residues",
        "crop",
        "straw",
        "debris",
        "vegetation",
        "tyre",
        "tyres",
        "tire",
        "tires",
        "material",
        "matter",
        "mass",
        "weight",
        "wt",
        "basis",
        "total",
        "solid",
        "municipal",
        "household",
        "oven",
        "burned",
        "burnt",
        "combusted",
        "consumed",
        "emitted",
        "pollutant",
        "of",
        "as",
        "on",
    ]
)


class PrintedValue(NamedTuple):
    """The parts of a value's cell, as text. `form` says how they were told apart."""

    value: str
    sd: str = ""
    high: str = ""  # the upper end of a range whose lower end is `value`
    form: str = "plain"


class PrintedUnit(NamedTuple):
    """A plain unit, and what the words around it said."""

    unit: str
    basis: str = ""
    expressed_as: str = ""
    equivalent: str = ""  # the scheme of a toxic equivalent, such as i-teq


def split_value(cell: str) -> PrintedValue:
    """A cell that has none of the known forms is returned whole, for the reader of numbers to judge."""
    if readings(cell) or not (text := clean(cell)):
        return PrintedValue(cell)
    text = _SUPERSCRIPT_POWER.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
    text = _POWER_OF_TEN.sub(r"e\1", re.sub("[−–—]", "-", text))
    if _NOT_DETECTED.fullmatch(text):
        return PrintedValue("", form="not detected")
    if is_blank(cell) or _NOT_MEASURED.fullmatch(text):
        return PrintedValue("", form="not measured")
    text = re.sub(r"\+/?-|\+ / -", "±", _FOOTNOTE.sub("", text)).lstrip("~≈ ")
    power = ""
    if shared := re.fullmatch(r"\((.+)\) ?([eE][-+]?\d+)", text):
        text, power = shared[1], shared[2]
    elif re.fullmatch(r"[\d., ]+(?:±|\(|-|to)[\d., ]+[eE].*", text):
        return PrintedValue(cell)  # in `8 ± 2 × 10^-3` the power may belong to both numbers, or to one
    if found := re.fullmatch(rf"({_NUMBER})%? ?(?:± ?({_NUMBER})( ?%)?|\(± ?({_NUMBER})( ?%)?\))", text):
        sd, percent = found[2] or found[4], found[3] or found[5]
        value = found[1] + ("%" if text[found.end(1) :].startswith("%") else power)
        return PrintedValue(value, sd + ("%" if percent else power), form="sd")
    if found := re.fullmatch(rf"({_NUMBER}) ?\(({_NUMBER})( ?%)?\)", text):
        return PrintedValue(found[1] + power, found[2] + ("%" if found[3] else power), form="brackets")
    if found := re.fullmatch(rf"({_NUMBER}) ?[(\[]{_RANGE}[)\]]", text):
        return PrintedValue(found[1] + power, form="with range")
    if found := re.fullmatch(_RANGE, text):
        return PrintedValue(found[1] + power, high=found[2] + power, form="range")
    return PrintedValue(text + power, form="number") if readings(text + power) else PrintedValue(cell)


def split_unit(text: str, pollutant: str, material: str) -> PrintedUnit:
    """`pollutant` is the row's code and `material` its key, since a unit may name either."""
    with suppress(InputError):
        units.factor_scale(text)
        return PrintedUnit(text)
    printed = read_words(text, pollutant, material)
    try:
        units.factor_scale(printed.unit)
    except units.UnknownUnitError as error:
        raise InputError(
            f"`{text}` is not a mass of the pollutant per mass burned, such as g/kg dry fuel or lb/ton "
            f"({error})"
        ) from None
    return printed


def read_words(text: str, pollutant: str = "", material: str = "") -> PrintedUnit:
    """Take the known words out of a unit or a heading's remark. What is left may or may not be a unit."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    equivalent = toxic_equivalent(plain)
    plain = re.sub(r"\b(k?g)(?=[A-Z]|dry|fuel|d[mw]\b)", r"\1 ", _TOXIC_EQUIVALENT.sub(" ", plain))
    plain = re.sub(r"(?i)(?<!short)(?<!long)(?<!metric)(?<!us)_", " ", plain)
    words = {word.lower() for word in _WORD.findall(plain)}
    own_name = set(material.split("-")) if words.issuperset(material.split("-")) else set()
    bases, molecules = set(), set()

    def without(found: re.Match[str]) -> str:
        word, key = found[0], found[0].lower().replace(".", "")
        if key in _BASIS_WORDS:
            bases.add(_BASIS_WORDS[key])
        elif pollutant in NITROGEN_OXIDES and word in NITROGEN_OXIDE_GRAMS_PER_MOLE:
            molecules.add(word)
        elif key not in _FUEL_WORDS | own_name and not _names(word, pollutant, plain[found.end() :]):
            return word
        return " "

    unit = _WORD.sub(without, plain)
    if len(bases) > 1 or len(molecules) > 1:
        raise InputError(f"`{text}` says both {' and '.join(sorted(bases if len(bases) > 1 else molecules))}")
    unit = re.sub(r"-(?!\d|\w)|,(?!\d)|\([\s-]*\)|\[[\s-]*\]", " ", unit)
    unit = re.sub(r"\(\s*(\w+)\s*\)(?=\^?-1)", r" \1", unit)
    unit = re.sub(r" (?=/|\^?-1|\))|(?<=/) ", "", " ".join(unit.split()))
    return PrintedUnit(unit, min(bases, default=""), min(molecules, default=""), equivalent)


def split_pollutant(text: str) -> tuple[str, str]:
    """The name and the molecule in `NOx as NO`, `NOx (as NO2)` or `nitrogen oxides (NOx as NO)`."""
    printed = re.fullmatch(r"(?i)(?:[^()]*\((?=\w+ as ))?(.+?) ?\(?\bas (NO2?)\)?", text)
    return (printed[1], printed[2]) if printed else (text, "")


def toxic_equivalent(text: str) -> str:
    """The scheme of toxic equivalents that a text names, such as `i-teq`, or blank."""
    found = _TOXIC_EQUIVALENT.search(text)
    if not found:
        return ""
    scheme = re.sub(r"[\W_]|t?eq$|toxic equivalents?", "", found[0].lower())
    return f"{scheme}-teq" if scheme else "teq"


def _names(word: str, pollutant: str, after: str) -> bool:
    """Whether a word of a unit is the pollutant's own name, as in `g CO/kg`."""
    with suppress(InputError):
        units.parse_unit(word)  # Mg is a tonne, even in a row for magnesium
        return False
    if word == "C":
        return pollutant in ("EC", "OC") and bool(re.search(r"/|per|-1", after)) and "g" in after.lower()
    known = pollutant_catalogue().find(word)
    return (known.code if known else word.lower()) == pollutant
