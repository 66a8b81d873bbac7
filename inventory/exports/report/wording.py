"""Numbers, units and names as the report prints them."""

import re

from inventory.digits import number
from inventory.model.estimates import Estimate


def as_given(value: float) -> str:
    return number(value, 7, trimmed=True)


def percent_change(value: float, *, signed: bool = True) -> str:
    """Only a cut of everything reads as 100%."""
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
    return "" if unit == "1" else unit.replace("_", " ")


def spaced(name: str) -> str:
    """A recipe's name as words: `burn_fraction` is `burn fraction`."""
    return name.replace("_", " ")


def label(name: str) -> str:
    return capitalised(spaced(name))


def capitalised(name: str) -> str:
    """`o-Xylene` and `pH` keep their case."""
    return name[0].upper() + name[1:] if re.match(r"[a-z]{2}", name) else name


def in_sentence(name: str) -> str:
    return name[0].lower() + name[1:] if re.match(r"[A-Z][a-z]{2}", name) else name
