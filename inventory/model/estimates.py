"""A value with its stated uncertainty, if it has any."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from inventory.errors import InputError
from inventory.model.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` mean a triangle that peaks at `value`; `sd` means a lognormal with that mean."""

    value: float
    low: float | None = None
    high: float | None = None
    sd: float | None = None

    def __post_init__(self) -> None:
        if min(self.value, self.low or 0, self.sd or 0) < 0:
            raise InputError("the value, its range and its sd cannot be negative")
        if (self.low is None) != (self.high is None):
            raise InputError("give both `low` and `high`, or neither")
        if self.low is not None and self.high is not None:
            if self.sd is not None:
                raise InputError("give `low` and `high`, or `sd`, but not both")
            if not self.low <= self.value <= self.high:
                raise InputError(f"{self.value:g} is outside its range, {self.low:g} to {self.high:g}")
        if self.sd and not self.value:
            raise InputError("a value of 0 cannot have an `sd`; give `low` and `high`")

    def times(self, factor: float) -> "Estimate":
        low, high, sd = (None if part is None else part * factor for part in (self.low, self.high, self.sd))
        return Estimate(self.value * factor, low, high, sd)

    @property
    def spread(self) -> str:
        return f"sd {self.sd or 0:g}" if self.low is None else f"range {self.low:g} to {self.high:g}"

    @property
    def is_uncertain(self) -> bool:
        return bool(self.sd) or self.low != self.high


# Gives an estimate's value in each trial. Its arguments are a name, the estimate and its upper bound.
Draw: TypeAlias = Callable[[str, Estimate, float], Floats]


def central(name: str, estimate: Estimate, at_most: float) -> Floats:
    """The single trial of an ordinary run."""
    return np.array([estimate.value], dtype=np.float64)
