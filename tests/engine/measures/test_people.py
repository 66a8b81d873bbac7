"""Ash, Birch and Cedar have 100, 300 and 600 residents, of whom a fifth burn."""

import pytest

from inventory.api.explorer import people_of
from inventory.engine.measures.people import People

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
    return people_of(base.with_measures(measures), base, regions)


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


NORTH = {"kind": "ban", "regions": ["N"], "months": [5, 6], "materials": ["paper", "plastic"]}


@pytest.mark.parametrize(
    "again",
    [
        {"source": "Rule 12, as amended"},
        {"regions": ["N2", "N1"]},
        {"materials": ["plastic", "paper"], "sources": ["market", "homes"]},
        {"months": None, "start": "05-01", "end": "06-30"},
        {"compliance": {"value": "75 %", "low": "50 %", "high": "90 %"}},
    ],
)
def test_a_ban_that_is_only_written_differently_is_the_same_ban(scenario, again):
    plain = scenario(COUNTED)
    base, other = plain.with_measures([NORTH]), plain.with_measures([NORTH | again])
    assert people_of(other, base, ()) == People(0, 0, None)
    assert other.climate(base)["co2e"].tolist() == [0, 0, 0, 0]


def test_a_wider_ban_counts_only_its_new_regions(scenario):
    base = scenario(COUNTED).with_measures([NORTH])
    assert affected(base, NORTH | {"regions": None}) == People(1, 600, pytest.approx(120))


def test_a_second_collection_like_the_first_is_a_new_measure(scenario):
    tenth = {"kind": "collection", "share": "10 %", "regions": "S"}
    assert affected(scenario(COUNTED).with_measures([tenth]), tenth) == People(1, 600, None)


def test_a_new_citation_does_not_count_as_a_cause_of_change(scenario, caplog):
    base = scenario(COUNTED).with_measures([NORTH])
    other = scenario(COUNTED).with_measures(
        [NORTH | {"source": "Rule 12"}], inputs={"rate": "2 t/person/year"}
    )
    other.compare(base)
    assert "measures alone" not in caplog.text
