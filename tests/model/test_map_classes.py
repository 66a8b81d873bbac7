import numpy as np

from inventory.model.map_classes import class_breaks


def test_a_wide_spread_gets_the_roundest_limits():
    # The quantiles are 10^0.6, 10^1.4, 10^2.4, 10^3.2 and 10^3.8: 4.0, 25, 251, 1,585 and 6,310.
    assert class_breaks(np.logspace(0, 4, 101)) == [5, 20, 200, 2000, 5000]


def test_a_narrow_spread_gets_finer_limits():
    assert class_breaks(np.arange(100, 301)) == [130, 170, 220, 260, 290]


def test_zero_and_unknown_values_have_no_class():
    assert class_breaks([0, np.nan]) == []
    assert class_breaks([0, np.nan, 0.02]) == [0.02]
