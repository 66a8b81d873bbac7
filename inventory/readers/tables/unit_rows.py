"""A row of units below the header, as statistical tables and data loggers have it."""

from itertools import zip_longest

from inventory.errors import InputError
from inventory.readers.tables.cells import Row, clean
from inventory.readers.tables.headers import split_unit
from inventory.readers.tables.numbers import is_blank, readings
from inventory.units import parse_unit


def with_units(header: Row, first: Row, second: Row) -> list[str] | None:
    """The header with the first row's units in brackets, or None if that row is not one of units."""
    if clean(first[0]):
        return None
    merged = []
    for name, cell, below in zip_longest(header, map(clean, first), second, fillvalue=""):
        unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell
        if is_blank(unit):
            merged.append(name)
        elif _is_unit(unit) and not split_unit(clean(name))[1] and (readings(below) or is_blank(below)):
            merged.append(f"{clean(name)} ({unit})")
        else:
            return None
    return merged


def _is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except InputError:
        return False
    return not readings(text)
