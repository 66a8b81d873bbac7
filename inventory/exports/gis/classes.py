"""Sorts values into a few classes with round limits and a colour each, for maps and GIS styles."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from inventory import units
from inventory.digits import rounded, significant
from inventory.model.arrays import Floats, Mask
from inventory.model.map_classes import class_limits

NO_DATA = "No data"
_ZERO_COLOUR = "#f0f0f0"  # not white, which is the sea and the neighbours
_NO_DATA_COLOUR = "#d9d9d9"
# Classes narrow towards the top, where a few places hold much of the total.
_QUANTILES = (0.12, 0.3, 0.5, 0.7, 0.87, 0.97)
_CHANGE_QUANTILES = (0.25, 0.5, 0.75, 0.93)
_METRIC_UNITS = ("kt", "t", "kg", "g", "mg", "µg", "ng", "pg")
_US_UNITS = ("short_ton", "lb", *_METRIC_UNITS[3:])
_READABLE = (0.1, 1e6)


@dataclass(frozen=True, eq=False)
class Class:
    label: str
    colour: str
    members: Mask


def readable_unit(values: Floats, unit: str) -> tuple[Floats, str]:
    """The values in the unit of mass nearest to `unit` in which a typical one has few zeros. A rate stays."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size or units.kilograms_a_day(unit) or _READABLE[0] <= np.median(sizes) < _READABLE[1]:
        return values, unit
    kilograms = units.kilograms_in(unit)
    is_us = any(np.isclose(kilograms, units.kilograms_in(name), atol=0) for name in _US_UNITS[:2])
    scales = {name: kilograms / units.kilograms_in(name) for name in (_US_UNITS if is_us else _METRIC_UNITS)}
    typical = {name: np.median(sizes) * scale for name, scale in scales.items()}
    if np.median(sizes) < _READABLE[0]:
        chosen = next((name for name in scales if typical[name] >= _READABLE[0]), _METRIC_UNITS[-1])
    else:
        chosen = next((name for name in reversed(scales) if typical[name] < _READABLE[1]), next(iter(scales)))
    return values * scales[chosen], chosen


def classify(values: Floats, *, is_change: bool) -> list[Class]:
    """From the highest class down. Zero and unknown each have a class of their own, if any place is in it."""
    # Values that differ only by rounding belong together.
    values = np.array([significant(value, 9) for value in values])
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    limits = class_limits(sizes, _CHANGE_QUANTILES if is_change else _QUANTILES)
    # ColorBrewer scales, which readers with colour-blindness can order.
    rises = _graded(values, limits, "Oranges" if is_change else "YlOrBr", "+" if is_change else "")
    falls = _graded(-values, limits, "Blues", "−")
    classes = [
        *rises[::-1],
        Class("No change" if is_change else "0", _ZERO_COLOUR, values == 0),
        *falls,
        Class(NO_DATA, _NO_DATA_COLOUR, ~np.isfinite(values)),
    ]
    return [each for each in classes if each.members.any()]


def _graded(values: Floats, limits: list[float], scale: str, sign: str) -> list[Class]:
    """The values above zero, from light to dark. A class includes its lower limit."""
    shades = np.linspace(0.14 if not sign else 0.22, 0.95, len(limits) + 1) if limits else [0.5]
    ranges = [
        (low, high, shade, members)
        for shade, (low, high) in zip(shades, pairwise([0.0, *limits, np.inf]), strict=True)
        if (members := (values > 0) & (low <= values) & (values < high)).any()
    ]
    are_single = len(np.unique(values[values > 0])) == len(ranges)
    return [
        Class(
            sign + rounded(values[members][0]) if are_single else _range(values[members], low, high, sign),
            to_hex(colormaps[scale](shade)),
            members,
        )
        for low, high, shade, members in ranges
    ]


def _range(values: Floats, low: float, high: float, sign: str) -> str:
    """The outermost classes end at the values' own extremes, unless the lowest is next to nothing."""
    if not low and values.min() < high / 10 < np.inf:
        return f"{'up to' if sign else 'under'} {sign}{rounded(high, 4)}"
    start = rounded(low, 4) if low else rounded(values.min())
    end = rounded(high, 4) if high < np.inf else rounded(values.max())
    return " to ".join(sign + limit for limit in dict.fromkeys([start, end]))
