"""The limits between a map's classes, for pictures, GIS styles and the explorer."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from inventory.digits import significant
from inventory.model.arrays import Floats

_ROUND_STEPS = np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10])
_STEPS = (np.array([1, 2, 5, 10.0]), _ROUND_STEPS, np.arange(10, 101) / 10)  # the roundest first
_SHARES_BELOW = (0.15, 0.35, 0.6, 0.8, 0.95)  # six classes, as map.css has six shades


def class_limits(sizes: Floats, quantiles: Sequence[float]) -> list[float]:
    """Limits near these quantiles of the positive `sizes`, as round as they can be and still differ."""
    distinct = np.unique(sizes)
    if len(distinct) < 2:
        return []
    few = len(distinct) <= len(quantiles) + 1
    wanted = np.sqrt(distinct[:-1] * distinct[1:]) if few else np.quantile(sizes, quantiles)
    # Where most places have one value, the quantiles all fall on it.
    if len(set(wanted)) <= len(wanted) // 2:
        wanted = np.quantile(distinct, quantiles)
    options = []
    for digits in range(1, 5):
        rounded = [_round_limit(limit) if digits == 1 else significant(limit, digits) for limit in wanted]
        # Of limits with no value between them, one is enough.
        by_rank = {int(np.searchsorted(distinct, limit)): limit for limit in rounded}
        options.append([limit for rank, limit in by_rank.items() if 0 < rank < len(distinct)])
    enough = max(map(len, options)) - (not few)
    return next((limits for limits in options if limits and len(limits) >= enough), [])


def class_breaks(values: ArrayLike) -> list[float]:
    """The limits of a map in a browser, for the positive values. The darkest class has the few largest.

    The explorer's routes give these numbers, so programs may rely on how they are rounded.
    """
    positive = np.asarray(values, dtype=float)
    positive = positive[positive > 0]
    wanted = np.quantile(positive, _SHARES_BELOW) if len(positive) else positive
    return max((sorted({_round_limit(limit, steps) for limit in wanted}) for steps in _STEPS), key=len)


def _round_limit(value: float, steps: Floats = _ROUND_STEPS) -> float:
    limits = steps * 10.0 ** np.floor(np.log10(value))
    return significant(limits[np.abs(np.log(limits / value)).argmin()], 2)
