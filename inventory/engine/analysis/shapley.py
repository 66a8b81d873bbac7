"""Shapley values, as weights on the mixtures of two runs.

A driver's value is the change that it makes, averaged over the orders in which the drivers could change.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import comb

import numpy as np

from inventory.model.arrays import Floats

MOST_EXACT = 8  # drivers; each one more doubles the work
SAMPLED_ORDERS = 32


def shapley_weights(drivers: Sequence[str]) -> dict[frozenset[str], Floats]:
    """For each set of changed drivers, the weight of its emissions in every driver's value."""
    return _every_order(drivers) if len(drivers) <= MOST_EXACT else _sampled_orders(drivers)


def _every_order(drivers: Sequence[str]) -> dict[frozenset[str], Floats]:
    count = len(drivers)

    def chance(before: int) -> float:
        """The chance that a given set of this size, and no other, changes before a driver."""
        return 1 / (count * comb(count - 1, before))

    return {
        frozenset(changed): np.array(
            [chance(size - 1) if driver in changed else -chance(size) for driver in drivers]
        )
        for size in range(count + 1)
        for changed in combinations(drivers, size)
    }


def _sampled_orders(drivers: Sequence[str]) -> dict[frozenset[str], Floats]:
    """Random orders of the drivers, each followed by its reverse.

    With the reverse, the joint effect of any two drivers is split exactly."""
    weights: dict[frozenset[str], Floats] = defaultdict(lambda: np.zeros(len(drivers)))
    generator = np.random.default_rng(0)
    for _ in range(SAMPLED_ORDERS // 2):
        drawn = generator.permutation(sorted(drivers)).tolist()
        for order in (drawn, drawn[::-1]):
            for step, driver in enumerate(order):
                weights[frozenset(order[: step + 1])][drivers.index(driver)] += 1 / SAMPLED_ORDERS
                weights[frozenset(order[:step])][drivers.index(driver)] -= 1 / SAMPLED_ORDERS
    return dict(weights)
