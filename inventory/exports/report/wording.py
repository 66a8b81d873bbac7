"""Numbers, units and names as the report prints them."""

import re

from inventory.digits import number
from inventory.errors import counted
from inventory.exports.gis.names import capitalised
from inventory.model.estimates import Estimate

_PLURALS = {noun: f"{noun}s" for noun in ("region", "state", "province", "district", "ward")} | {
    noun: f"{noun[:-1]}ies" for noun in ("country", "county", "city", "municipality")
}


def as_given(value: float) -> str:
    return number(value, 7, trimmed=True)


def amount(value: float, unit: str) -> str:
    """A population is in whole people. A small value, such as a household's size, keeps its decimals."""
    return as_given(round(value) if unit == "person" and value >= 100 else value)


def percent_change(value: float, *, signed: bool = True) -> str:
    """A cut of nearly everything is shown as 99.9%, so that 100% always means all of it."""
    is_nearly_all = -100 + 1e-9 < value < -99.9
    value = -99.9 if is_nearly_all else value
    return number(value if signed else abs(value), 3 if abs(value) >= 10 else 2, signed=signed) + "%"


def share(fraction: float) -> str:
    return number(100 * fraction, 4, trimmed=True) + "%"


def estimate(given: Estimate, unit: str, scale: float = 1.0) -> str:
    """`24% (range 12 to 40)`."""
    text = with_unit(as_given(given.value * scale), unit)
    if given.low is not None and given.high is not None:
        return f"{text} (range {as_given(given.low * scale)} to {as_given(given.high * scale)})"
    return f"{text} (sd {as_given(given.sd * scale)})" if given.sd else text


def with_unit(text: str, unit: str) -> str:
    return text + {"1": "", "": "", "%": "%"}.get(unit, " " + plain_unit(unit))


def plain_unit(unit: str) -> str:
    return {"1": "", "person": "people"}.get(unit, unit.replace("_", " "))


def spaced(name: str) -> str:
    """A recipe's name as words: `burn_fraction` is `burn fraction`."""
    return name.replace("_", " ")


def label(name: str) -> str:
    return capitalised(spaced(name))


def formula(text: str) -> str:
    """With × for *. A slash stays, since the text may hold the name of a user's file or column."""
    return text.replace(" * ", " × ")


def places(count: int, level: str, adjective: str = "") -> str:
    """`67 counties`, or `1 other county`. A level with no known plural is called a region."""
    noun = level if level in _PLURALS else "region"
    return counted(count, f"{adjective} {noun}".strip(), f"{adjective} {_PLURALS[noun]}".strip())


def in_sentence(name: str) -> str:
    return name[0].lower() + name[1:] if re.match(r"[A-Z][a-z]{2}", name) else name
