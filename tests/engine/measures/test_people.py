"""Ash, Birch and Cedar have 100, 300 and 600 residents, of whom a fifth burn."""

import pytest

from inventory.api.run import state_of
from inventory.engine.measures.people import People, people_affected

COUNTED = """
    [inputs]
    population = { from = "people.csv", column = "people", unit = "person" }
    burners = { formula = "population * 0.2" }
    [sources.homes]
    burned = "burners * rate"
    [sources.market]
    burned = "population * rate / 100"
    composition = "mix.csv"
    factors = "factors.csv"
"""


def affected(base, *measures, regions=()):
    return people_affected(state_of(base.with_measures(measures)).result, state_of(base).result, regions)


def test_overlapping_bans_count_each_person_once(scenario):
    north = {"kind": "ban", "regions": ["N"], "coverage": "50 %", "compliance": "10 %"}
    birch = {"kind": "ban", "regions": ["N2"], "months": [6]}
    base = scenario(COUNTED)
    assert affected(base, north, birch) == People(2, 400, pytest.approx(20 * 0.5 + 60))
    assert affected(base, north, birch, regions=["N1"]) == People(1, 100, pytest.approx(10))


def test_the_baselines_own_measures_are_not_counted(scenario):
    base = scenario(COUNTED + '    [[measures]]\n    kind = "ban"\n    regions = ["S"]\n')
    assert affected(base, {"kind": "ban", "regions": ["N1"]}) == People(1, 100, pytest.approx(20))


@pytest.mark.parametrize(
    "measure", [{"kind": "collection", "share": "50 %"}, {"kind": "ban", "sources": ["market"]}]
)
def test_only_a_ban_on_what_they_burn_makes_people_stop(scenario, measure):
    assert affected(scenario(COUNTED), measure) == People(3, 1000, None)


def test_a_run_that_counts_no_residents_gives_none(base):
    assert affected(base, {"kind": "ban"}) == People(3, None, None)


def test_one_population_for_all_regions_is_not_multiplied(scenario):
    base = scenario('[inputs]\npopulation = { value = "1000 person", keep = true }')
    assert affected(base, {"kind": "ban"}).residents is None
