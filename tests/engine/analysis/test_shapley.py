import math

import numpy as np
import pytest

from inventory.engine.analysis.shapley import MOST_EXACT, shapley_weights


def values(ratios):
    """The parts of the change in a product, where each driver multiplies it by its ratio."""
    weights = shapley_weights(list(ratios))
    return sum(weight * math.prod(ratios[name] for name in changed) for changed, weight in weights.items())


def test_three_drivers_by_hand():
    # a: (2 - 1) × (1/3 + 3/6 + 5/6 + 15/3), and so on. They sum to 2 × 3 × 5 - 1.
    assert values({"a": 2, "b": 3, "c": 5}) == pytest.approx([20 / 3, 29 / 3, 38 / 3])


def test_sampled_orders_sum_to_the_change_and_come_close():
    count = MOST_EXACT + 4
    parts = values({f"x{number}": 1.1 for number in range(count)})
    assert parts.sum() == pytest.approx(1.1**count - 1, rel=1e-12)
    assert parts == pytest.approx(np.full(count, (1.1**count - 1) / count), rel=0.03)  # equal, by symmetry
