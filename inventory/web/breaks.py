"""Round class limits for a map."""

import numpy as np
from numpy.typing import ArrayLike

# From coarse to fine. The first that tells the values apart gives the roundest legend.
_SERIES = ((1, 2, 5), (1, 1.5, 2, 3, 4, 5, 6, 8), tuple(np.arange(10, 100) / 10))
_SHARES_BELOW = (0.15, 0.35, 0.6, 0.8, 0.95)  # six classes, as map.css has six shades


def class_breaks(values: ArrayLike) -> list[float]:
    """Limits near quantiles of the positive values. The darkest class is kept for the few largest."""
    positive = np.asarray(values, dtype=float)
    positive = positive[positive > 0]
    if not len(positive):
        return []
    quantiles = np.quantile(positive, _SHARES_BELOW)
    choices = [sorted({_nearest(quantile, series) for quantile in quantiles}) for series in _SERIES]
    return max(choices, key=len)


def _nearest(value: float, series: tuple[float, ...]) -> float:
    candidates = np.array([*series, 10]) * 10 ** np.floor(np.log10(value))
    return float(f"{candidates[np.abs(np.log(candidates / value)).argmin()]:.2g}")
