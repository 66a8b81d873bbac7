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
    with pytest.raises(InputError, match="each region the whole of `waste`"):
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


ALLOCATED = 'sources.homes.burned = "waste"\n[inputs.waste]\nallocate_by = "people"\n'


def test_a_regions_own_value_comes_out_of_a_tables_total(scenario, write):
    write("waste.csv", "region,waste (t/yr)\nX,100")
    run = scenario(ALLOCATED + 'from = "waste.csv"\nby_region.N2 = "65 t/year"')
    assert burned(run) == pytest.approx({"N1": 5, "N2": 65, "S1": 30})
    with pytest.raises(InputError, match="regions within it hold 700"):
        scenario(ALLOCATED + 'from = "waste.csv"\nby_region.N2 = "700 t/year"')


def test_a_fixed_total_stays_fixed_when_a_part_is_uncertain(scenario):
    run = scenario(ALLOCATED + 'value = "100 t/year"\nby_region.N2 = { value = "30 t/year", sd = "10 %" }')
    assert run.uncertainty(pollutants="CO").intervals[["low", "high"]].iloc[0].tolist() == pytest.approx(
        [5, 5]
    )
    assert run.uncertainty(regions="S", pollutants="CO").intervals["high"].item() > 60 * 0.05 * 1.05


def test_zero_weights_outside_the_run_are_pointed_out(scenario, write):
    write("people.csv", "region,people\nN1,100\nN2,300")
    write("waste.csv", "region,waste (t/yr)\nX,100")
    run = scenario('regions = ["N"]\ninputs.people.missing = "zero"\n' + ALLOCATED + 'from = "waste.csv"')
    assert any("counts as zero for South (S), outside the run" in notice for notice in run.notices)


def test_shares_that_sum_to_one_split_a_constant_total(scenario, write):
    recipe = (
        'inputs = { waste = "50 t/year", part.from = "parts.csv" }\nsources.homes.burned = "waste * part"'
    )
    write("parts.csv", "region,part\nN1,20%\nN2,30%\nS1,50%")
    assert burned(scenario(recipe)) == pytest.approx({"N1": 10, "N2": 15, "S1": 25})
    write("parts.csv", "region,part\nN1,20%\nN2,20%\nS1,20%")
    with pytest.raises(InputError, match="the whole of `waste`"):
        scenario(recipe)


@pytest.mark.parametrize(("formula", "tonnes"), [("people * rate / n", 50), ("n * each", 14)])
def test_whole_numbers_may_be_counts_or_rates(scenario, write, formula, tonnes):
    write("n.csv", "region,n\nN1,2\nN2,3\nS1,4")
    each = 'inputs.each = "7 t/year"\n' * ("each" in formula)
    run = scenario(f'{each}inputs.n = {{ from = "n.csv", unit = "1" }}\nsources.homes.burned = "{formula}"')
    assert burned(run)["N1"] == pytest.approx(tonnes)


@pytest.mark.parametrize("north", ["2", "1000.5"])
def test_a_parents_plain_number_must_say_its_kind(scenario, north):
    recipe = f'sources.homes.burned = "people * rate * n"\n[inputs.n]\nby_region = {{ N = {north}, S = 3 }}\n'
    with pytest.raises(InputError, match="needs its kind"):
        scenario(recipe)
    assert burned(scenario(recipe + 'kind = "rate"'))["N1"] == pytest.approx(100 * float(north))


def test_a_name_that_hides_a_file_is_pointed_out(scenario, project, write):
    scenario("")
    run = project.run(write("again.toml", 'extends = "scenario"'))
    assert any("not the file scenario.toml" in notice for notice in run.notices)


def test_reading_options_are_refused_on_a_stored_dataset(scenario, project, tmp_path):
    project.import_dataset(tmp_path / "people.csv", name="census")
    with pytest.raises(InputError, match="`sheet` says how to read a file"):
        scenario('inputs.people = { from = "census", sheet = "2020", unit = "person" }')


def test_a_count_per_year_for_a_parent_is_not_copied(scenario, write):
    recipe = """
        inputs = { n = { from = "n.csv", unit = "1/year" }, each = "2 t" }
        sources.homes.burned = "n * each"
    """
    write("n.csv", "region,n\nN,50\nS,30")
    with pytest.raises(InputError, match="needs its kind"):
        scenario(recipe)
    write("n.csv", "region,n\nN1,20\nN2,30\nS1,30")
    run = scenario(recipe)
    assert burned(run) == pytest.approx({"N1": 40, "N2": 60, "S1": 60})
    assert any("takes n as a count" in notice for notice in run.notices)


def test_a_multiplier_or_a_split_may_have_a_default(scenario):
    grown = scenario('inputs.g = { value = 1, by_region.N1 = 2 }\nsources.homes.burned = "people * rate * g"')
    assert burned(grown) == pytest.approx({"N1": 200, "N2": 300, "S1": 600})
    split = scenario("""
        inputs = { waste = "50 t/year", part = { value = "0 %", by_region = { N1 = "60 %", S1 = "40 %" } } }
        sources.homes.burned = "waste * part"
    """)
    assert burned(split) == pytest.approx({"N1": 30, "N2": 0, "S1": 20})


def test_a_blank_that_takes_its_parents_value_has_a_notice(scenario, write):
    write("rates.csv", "region,rate (t/person/yr)\nX,3\nN1,\nN2,1")
    run = scenario('inputs.rate.from = "rates.csv"')
    assert burned(run)["N1"] == pytest.approx(300)
    assert any("blank for Ash (N1)" in notice for notice in run.notices)


def test_a_used_up_subtotal_leaves_the_rest_to_missing(scenario, write):
    write("people.csv", "region,people\nN,100\nN1,100\nS1,600\nTotal,700")
    run = scenario('inputs.people.missing = "zero"')
    assert burned(run) == pytest.approx({"N1": 100, "N2": 0, "S1": 600})
    assert not any("add up to" in notice for notice in run.notices)


def test_a_totals_row_of_shares_is_no_share_above_one(scenario, write):
    write("part.csv", "region,part\nN1,50%\nN2,50%\nS1,40%\nTotal,140%")
    run = scenario('inputs.part.from = "part.csv"\nsources.homes.burned = "people * rate * part"')
    assert burned(run)["S1"] == pytest.approx(240)


def test_a_scenario_that_changes_a_part_of_a_total_has_a_notice(scenario, project, write):
    scenario(ALLOCATED + 'value = "100 t/year"')
    run = project.run(write("stop.toml", 'extends = "scenario.toml"\ninputs.waste.by_region.N1 = "0 t/year"'))
    assert any("make up the difference" in notice for notice in run.notices)


def test_a_small_bare_number_under_the_unit_percent_has_a_notice(scenario):
    run = scenario(
        'inputs.part = { value = 0.05, unit = "%" }\nsources.homes.burned = "people * rate * part"'
    )
    assert any("read as 0.05 %" in notice for notice in run.notices)


@pytest.mark.parametrize("rows", ["51019,\n51515,100", "51019,100\n51515,"])
def test_a_blank_in_merged_counties_has_a_notice(project, write, rows):
    write("people.csv", f"region,rural_population (person)\n{rows}")
    recipe = 'extends = "us-nei-2017"\nregions = ["51019"]\ninputs.rural_population.from = "people.csv"'
    assert any(
        "the total may be too low" in notice for notice in project.run(write("a.toml", recipe)).notices
    )


def test_codes_of_another_year_matter_only_inside_the_run(project, write):
    write("people.csv", "region,rural_population (person)\n09001,5\n01001,22921")
    recipe = 'extends = "us-nei-2017"\nyear = 2023\ninputs.rural_population.from = "people.csv"\nregions = '
    assert any(
        "left out: 09001" in notice for notice in project.run(write("a.toml", recipe + '["01001"]')).notices
    )
    with pytest.raises(InputError, match="nine planning regions"):
        project.run(write("a.toml", recipe + '["09"]'))
