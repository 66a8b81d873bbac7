"""Checks the units and ranges of arguments, and hands back plain arrays."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pint
from numpy.typing import NDArray

from inventory.errors import InputError, located
from inventory.units import (
    Quantity,
    describe,
    magnitude_in,
    parse_quantity,
    parse_share,
    quantity,
    split_quantity,
)

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
# One number for single inputs and an array for arrays, which numpy's types cannot express.
Numbers: TypeAlias = Any
Measured: TypeAlias = "Quantity | str"
Share: TypeAlias = "Quantity | str | float | Sequence[float] | Array"


def as_quantity(value: Measured, name: str, example: str) -> Quantity:
    """A bare number is refused: as a mixing ratio it would pass for mol/mol."""
    with located(name):
        if isinstance(value, pint.Quantity):
            return value
        if isinstance(value, str) and split_quantity(value)[1] != "1":
            return parse_quantity(value)
        raise InputError(f'needs a unit, as in "5 {example}" or quantity(values, "{example}")')


def values_in(value: Measured, unit: str, name: str) -> Array:
    parsed = as_quantity(value, name, unit)
    with located(name):
        return np.asarray(magnitude_in(parsed, unit), dtype=float)


def amounts_in(value: Measured, unit: str, name: str) -> Array:
    values = values_in(value, unit, name)
    if (values < 0).any():
        raise InputError(f"{name}: cannot be negative")
    return values


def positive_in(value: Measured, unit: str, name: str) -> Array:
    values = values_in(value, unit, name)
    if (values <= 0).any():
        raise InputError(f"{name}: must be above zero")
    return values


def shares(value: Share, name: str) -> Array:
    with located(name):
        if isinstance(value, str):
            return np.asarray(parse_share(value))
        if isinstance(value, pint.Quantity):
            if not value.dimensionless:
                raise InputError(f"expected a share, but it is in {describe(value)}")
            value = value.m_as("")
        values = np.asarray(value, dtype=float)
        outside = values[~((values >= 0) & (values <= 1))]
        if outside.size:
            fix = f'; for a percentage write "{outside[0]:g} %"' if 1 < outside[0] <= 100 else ""
            raise InputError(f"`{outside[0]:g}` is not a share between 0 and 1{fix}")
        return values


def with_unit(values: Array, unit: str) -> Quantity:
    return quantity(plain(values), unit)


def plain(values: Numbers) -> Numbers:
    return values if np.ndim(values) else np.asarray(values).item()
