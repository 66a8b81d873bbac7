"""The shapes of the draws, and their limits. The base burns 1,000 t, which emit 50 t of CO."""

import math

import pytest

UP_TO_ALL = {"value": 0.5, "low": 0, "high": 1}


def interval(run, **keys):
    return run.uncertainty(pollutants="CO", **keys).intervals.iloc[0]


def test_a_drawn_share_stops_at_the_whole(scenario):
    run = scenario("""
        inputs.share = { value = "90 %", sd = "30 %" }
        sources.homes.burned = "people * rate * share"
    """)
    assert interval(run)["high"] == pytest.approx(50)


def test_a_lopsided_triangle(scenario):
    run = scenario("""
        inputs.scale = { value = 0, low = 0, high = 3 }
        sources.homes.burned = "people * rate * scale"
    """)
    # It falls from its peak at 0, so the quantile q is at 3 × (1 − √(1 − q)), and the mean at 1.
    found = interval(run, draws=20_000)
    expected = [50 * 3 * (1 - math.sqrt(0.975)), 50, 50 * 3 * (1 - math.sqrt(0.025))]
    assert found[["low", "mean", "high"]].tolist() == pytest.approx(expected, rel=0.01)


def test_collections_that_are_drawn_above_the_whole_leave_nothing_and_never_less(base):
    collections = [
        {"kind": "collection", "share": UP_TO_ALL},
        {"kind": "collection", "share": 0.5},
    ]
    assert interval(base.with_measures(collections))["low"] == pytest.approx(0, abs=1e-9)


def test_switches_that_are_drawn_above_the_whole_move_only_the_fuel_that_there_is(base):
    switch = {"kind": "switch", "to": "pellets", "materials": ["paper", "plastic"]}
    run = base.with_measures([switch | {"share": UP_TO_ALL}, switch | {"share": 0.5}])
    # In half of the draws, all 800 t become pellets at 10 g/kg. Were more to move, none would give just that.
    assert interval(run)["low"] == pytest.approx(8)
