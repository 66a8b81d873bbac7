"""Rates are inherited, totals are shared out, and a gap is never silent."""

import pytest

from inventory import InputError


def burned(run):
    return run.burned("region").set_index("region")["burned"].to_dict()


def test_the_nearest_rate_wins(scenario):
    run = scenario('inputs.rate.by_region = { North = "2 t/person/year", N2 = "500 kg/person/year" }')
    assert burned(run) == pytest.approx({"N1": 200, "N2": 150, "S1": 600})


def test_a_table_of_rates_may_mix_levels(scenario, write):
    write("rates.csv", "region,rate (t/person/yr)\nX,3\nN1,1")
    assert burned(scenario('inputs.rate.from = "rates.csv"')) == pytest.approx(
        {"N1": 100, "N2": 900, "S1": 1800}
    )


def test_a_parents_total_is_shared_and_conserved(scenario, write):
    write("waste.csv", "region,waste (t/yr)\nN,80\nS1,5")
    run = scenario("""
        inputs.waste = { from = "waste.csv", allocate_by = "people" }
        sources.homes.burned = "waste"
    """)
    assert burned(run) == pytest.approx({"N1": 20, "N2": 60, "S1": 5})


def test_a_parents_total_leaves_the_rest_to_those_without_their_own(scenario, write):
    write("waste.csv", "region,waste (t/yr)\nX,100\nN2,30")
    run = scenario(
        'inputs.waste = { from = "waste.csv", allocate_by = "people" }\nsources.homes.burned = "waste"'
    )
    assert burned(run) == pytest.approx({"N1": 10, "N2": 30, "S1": 60})


def test_fewer_regions_keep_only_their_share_of_a_total(scenario, project, write):
    scenario('inputs.waste = { value = "50 t/year", allocate_by = "people" }\nsources.homes.burned = "waste"')
    north = project.run(write("north.toml", 'extends = "scenario.toml"\nregions = ["N"]'))
    assert burned(north) == pytest.approx({"N1": 5, "N2": 15})


def test_a_parents_total_is_never_copied(scenario, write):
    write("people.csv", "region,people\nN,400\nS1,600")
    with pytest.raises(InputError, match=r"North \(N\).*allocate_by"):
        scenario("")


@pytest.mark.parametrize("formula", ["waste", "waste * people / people", "people * rate + waste"])
def test_a_constant_total_is_never_copied(scenario, formula):
    with pytest.raises(InputError, match="each of 3 regions the whole of `waste`"):
        scenario(f'inputs.waste = "50 t/year"\nsources.homes.burned = "{formula}"')


def test_constant_totals_may_form_a_ratio(scenario):
    run = scenario('[inputs]\nwaste = "50 t/year"\nall = "500 people"\nrate.formula = "waste / all"')
    assert burned(run) == pytest.approx({"N1": 10, "N2": 30, "S1": 60})


def test_a_region_without_a_value(scenario, write):
    write("people.csv", "region,people\nN1,100\nS1,600")
    with pytest.raises(InputError, match=r"Birch \(N2\)"):
        scenario("")
    zero, skip = (scenario(f'inputs.people.missing = "{choice}"') for choice in ("zero", "skip"))
    assert burned(zero) == pytest.approx({"N1": 100, "N2": 0, "S1": 600})
    assert burned(skip) == pytest.approx({"N1": 100, "S1": 600})
    assert all(any("Birch" in notice for notice in run.notices) for run in (zero, skip))


def test_a_table_with_years_gives_the_runs_year(scenario, write):
    write(
        "people.csv", "region,year,people\nN1,2019,1\nN2,2019,1\nS1,2019,1\nN1,2020,2\nN2,2020,3\nS1,2020,4"
    )
    assert burned(scenario("")) == pytest.approx({"N1": 2, "N2": 3, "S1": 4})
    with pytest.raises(InputError, match="no rows for 2021"):
        scenario("year = 2021")


def test_a_year_has_365_days(scenario):
    assert burned(scenario('inputs.rate = "2 kg/person/day"'))["N1"] == pytest.approx(73)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("people", "gives person, not a mass per time"),
        ("people * people * rate", "gives person t/year"),
        ("people + rate", "unlike units"),
        ("people * rate / (people - people) * people", "divides by zero in Land"),
        ("people * rate - 2 * people * rate", "is negative"),
    ],
)
def test_a_formula_that_is_no_mass_burned(scenario, formula, message):
    with pytest.raises(InputError, match=message):
        scenario(f'sources.homes.burned = "{formula}"')
