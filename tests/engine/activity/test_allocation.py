"""Totals that are shared among smaller regions."""

import pytest

from inventory import InputError

SHARED_OUT = """
    inputs.waste = { from = "waste.csv", allocate_by = "people" }
    sources.homes.burned = "waste"
"""


def burned(run):
    table = run.burned("region")
    return dict(zip(table["region"], table["burned"], strict=True))


def test_a_total_that_rounding_leaves_short_gives_zero_and_never_less(scenario, write):
    write("waste.csv", "region,waste (t/year)\nN,1000\nN1,1002\nS1,5")
    assert burned(scenario(SHARED_OUT)) == pytest.approx({"N1": 1002, "N2": 0, "S1": 5})


def test_the_only_region_under_a_total_takes_it_whatever_its_weight(scenario, write):
    write("people.csv", "region,people\nN1,100\nN2,300\nS1,0")
    write("waste.csv", "region,waste (t/year)\nN,40\nS,7")
    assert burned(scenario(SHARED_OUT)) == pytest.approx({"N1": 10, "N2": 30, "S1": 7})


def test_a_split_countys_total_goes_by_its_successors_populations(scenario, write):
    # In 2020, Chugach had 7,102 people and Copper River 2,617.
    write("people.csv", "region,people\n02261,9719")
    run = scenario('geography = "us-counties"\nregions = ["02063", "02066"]')
    assert burned(run) == pytest.approx({"02063": 7102, "02066": 2617}, rel=1e-4)


@pytest.mark.parametrize("rows", ["N1,100\nS1,600\nX,500", "N1,100\nS1,600\nX,1000"])
def test_a_total_that_cannot_be_shared_outside_the_run_gives_no_weights(scenario, write, rows):
    """Birch's people are unknown: the parts exceed the total, or the total has no `allocate_by`."""
    write("people.csv", f"region,people\n{rows}")
    with pytest.raises(InputError, match="no value for Birch"):
        scenario("""
            regions = ["N1"]
            inputs.waste = { value = "70 t/year", allocate_by = "people", allocate_over = [] }
            sources.homes.burned = "waste"
        """)


def test_a_total_for_a_part_of_a_province_cannot_hold_the_provinces_own(scenario):
    with pytest.raises(InputError, match="only a part of North"):
        scenario("""
            regions = ["N1", "S1"]
            inputs.waste = { value = "1000 t/year", allocate_by = "people", by_region = { N = "200 t/year" } }
            sources.homes.burned = "waste"
        """)
