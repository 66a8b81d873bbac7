"""Local data over defaults, and a range for each row of a table."""

import math

import pytest

from inventory import InputError

RATE = 'value = "1 t/person/year", low = "0 t/person/year", high = "2 t/person/year"'
SURVEYED = f'inputs.rate = {{ {RATE}, override = "survey.csv" }}'
SHARE = """
    inputs.share = { value = "50 %", override = "survey.csv" }
    sources.homes.burned = "people * rate * share"
"""
# The 2.5 % point of a symmetric triangle on 0 to 2.
LOW = math.sqrt(0.05)


def burned(run):
    return run.burned("region")["burned"].tolist()


def lows(run, by="region"):
    """In tonnes burned, of which CO is 5 %."""
    return (run.uncertainty(by, pollutants="CO", draws=4000).intervals["low"] * 20).tolist()


def step(run, region, name):
    return next(step for step in run.explain(region, "CO").steps if step.name == name)


def test_a_survey_of_one_county_changes_that_county_alone(national, session_project, write):
    write("survey.csv", "region,burn_fraction,low,high\n37155,38%,36%,40%")
    run = session_project.run(
        write("surveyed.toml", 'extends = "us-nei-2017"\ninputs.burn_fraction.override = "survey.csv"')
    )
    change = run.compare(national, "region", pollutants="PM25-PRI").set_index("region")["change_percent"]
    assert change[change != 0].to_dict() == pytest.approx({"37155": 100 * (38 / 24 - 1)})
    table = run.uncertainty("region", regions="37", pollutants="PM25-PRI").intervals.set_index("region")
    ratios = table[["low", "high"]].div(table["emissions"], axis=0)
    assert ratios.drop("37155").to_numpy().ravel().tolist() == pytest.approx([0.62, 1.53] * 99, abs=0.005)
    assert ratios.loc["37155", "low"] == pytest.approx((36 + 2 * LOW) / 38, rel=0.001)


def test_each_region_has_the_range_of_where_its_value_came_from(scenario, write, project):
    write("survey.csv", "town,rate (kg/person/year),low,high\nAsh,2000,1000,3000\nBirch,500,,")
    scenario(SURVEYED)
    run = project.get("scenario")
    assert burned(run) == pytest.approx([200, 150, 600])
    assert lows(run) == pytest.approx([100 * (1 + LOW), 150, 600 * LOW], rel=0.01)
    assert "rate in some regions" in run.uncertainty(pollutants="CO").fixed


def test_explain_says_which_value_came_from_where(scenario, write):
    write("survey.csv", "region,rate (t/person/year),sd\nN,2,0.5")
    override = 'override = { from = "survey.csv", source = "Survey" }'
    run = scenario(f'inputs.rate = {{ {RATE}, source = "Handbook", {override} }}')
    ash, cedar, land = (step(run, region, "rate") for region in ("Ash", "Cedar", "Land"))
    assert ash.formula == "survey.csv, column rate, for North (N), in place of the default (sd 0.5)"
    assert cedar.formula == "given in the recipe (range 0 to 2)"
    assert [found.source for found in (ash, cedar, land)] == ["Survey", "Handbook", "Handbook; Survey"]


def test_surveyed_rows_move_together_and_apart_from_the_default(scenario, write):
    write("survey.csv", "region,rate (t/person/year),low,high\nN1,1,0,2\nN2,2,0,4")
    run = scenario(SURVEYED)
    assert lows(run, "province") == pytest.approx([700 * LOW, 600 * LOW], rel=0.01)
    ranking = run.uncertainty(pollutants="CO", draws=20_000).ranking.set_index("input")["variance_share"]
    # Independent variances are as 700² to 600².
    assert ranking.to_dict() == pytest.approx(
        {"rate in the rows of its override": 49 / 85, "rate": 36 / 85}, abs=0.02
    )


@pytest.mark.parametrize(
    ("survey", "notice"),
    [
        ("region,share\nN1,20%", ""),
        ("region,share (%)\nN1,20", ""),
        ("N1,20%", ""),
        ("Ash,0.2\nBirch,", "read as fractions"),
        ("region,value,n\nN1,20,400", ""),
        ("region,share\nN1,0.2", "read as fractions"),
        ("region,burn\nN1,20%", "from the column `burn`"),
        ("region,share\nN1,20%\nN2,", "blank for Birch"),
        ("region,year,share\nN1,2019,90%\nN1,2020,20%", ""),
    ],
)
def test_a_survey_as_people_write_it(scenario, write, survey, notice):
    write("survey.csv", survey)
    run = scenario(SHARE)
    assert burned(run) == pytest.approx([20, 150, 300])
    assert notice in " ".join(run.notices)


def test_a_survey_of_another_year_is_not_used_in_silence(scenario, write):
    write("survey.csv", "region,year,share\nN1,2023,20%")
    run = scenario(SHARE)
    assert burned(run) == pytest.approx([50, 150, 300])
    assert "not overridden by survey.csv" in " ".join(run.notices)


@pytest.mark.parametrize(
    ("survey", "message"),
    [
        ("region,share\nN1,120%", "row 2.*a share cannot be"),
        ("region,share,low,high\nN1,20%,30%,40%", "row 2.*outside its range"),
        ("region,share,low,high\nN1,20%,10%,140%", "row 2.*a share cannot be"),
        ("region,share,low\nN1,20%,10%", "both `low` and `high`"),
        ("region,share (kg)\nN1,20", "expected a value in %"),
        ("region,a,b\nN1,20%,30%", "no column `share` or `value`"),
        ("region,share\nN1,20%\nOak,20%", "unknown region `Oak`"),
    ],
)
def test_a_bad_survey_is_refused(scenario, write, survey, message):
    write("survey.csv", survey)
    with pytest.raises(InputError, match=message):
        scenario(SHARE)


def test_the_other_parts_share_what_an_override_leaves_of_a_total(scenario, write):
    write("survey.csv", "region,waste (t/year),low,high\nN1,400,0,800")
    run = scenario("""
        inputs.waste = { value = "1000 t/year", allocate_by = "people", override = "survey.csv" }
        sources.homes.burned = "waste"
    """)
    assert burned(run) == pytest.approx([400, 200, 400])
    left = 200 + 400 * LOW
    assert lows(run) == pytest.approx([400 * LOW, left / 3, 2 * left / 3], rel=0.01)
    assert lows(run, "country") == pytest.approx([1000])


def test_an_override_that_its_parts_exceed_outside_the_run_is_still_taken_from_the_total(scenario, write):
    write("survey.csv", "region,waste (t/year)\nN,100\nN1,150")
    run = scenario("""
        regions = ["S"]
        sources.homes.burned = "waste"
        [inputs.waste]
        value = "1000 t/year"
        allocate_by = "people"
        allocate_over = ["X"]
        override = "survey.csv"
    """)
    assert burned(run) == pytest.approx([900])
    assert "North (N), outside the run, does not fit" in " ".join(run.warnings())


def test_a_larger_regions_total_is_shared_as_the_values_that_it_replaces(scenario, write):
    write("survey.csv", "region,people\nN,800")
    assert burned(scenario('inputs.people.override = "survey.csv"')) == pytest.approx([200, 600, 600])


def test_an_override_fills_what_the_table_lacks(scenario, write):
    write("people.csv", "region,people\nN1,100\nN2,")
    write("survey.csv", "region,people\nN2,30\nS1,60")
    assert burned(scenario('inputs.people.override = "survey.csv"')) == pytest.approx([100, 30, 60])


def test_a_step_may_be_overridden(scenario, write, project):
    write("survey.csv", "region,own (kg/person/year)\nN1,100")
    scenario(f"""
        inputs.rate = {{ {RATE} }}
        inputs.own = {{ formula = "rate / 2", override = "survey.csv" }}
        sources.homes.burned = "people * own"
    """)
    run = project.get("scenario")
    assert burned(run) == pytest.approx([10, 150, 300])
    assert lows(run) == pytest.approx([10, 150 * LOW, 300 * LOW], rel=0.01)
    assert step(run, "Birch", "own").formula == "rate / 2"


def test_an_override_wins_over_by_region_with_a_warning(scenario, write):
    write("survey.csv", "region,rate (t/person/year)\nN1,3")
    run = scenario('inputs.rate = { override = "survey.csv", by_region = { N = "2 t/person/year" } }')
    assert burned(run) == pytest.approx([300, 600, 600])
    assert "wins over the `by_region` of `rate` in Ash" in " ".join(run.notices)


def test_by_region_for_a_larger_region_hides_rows_with_a_warning(scenario, write):
    write("rates.csv", "region,rate (t/person/year)\nN1,5\nS1,5")
    run = scenario("""
        inputs.rate = { from = "rates.csv", by_region = { N = "2 t/person/year", S1 = "1 t/person/year" } }
    """)
    assert burned(run) == pytest.approx([200, 600, 600])
    (notice,) = [notice for notice in run.notices if "have no effect" in notice]
    assert notice.regions == ("N1",)


@pytest.mark.parametrize("heading", ["people,low,high", "people,people_min,people_max"])
def test_any_table_may_give_a_range_for_each_row(scenario, write, heading):
    write("people.csv", f"region,{heading}\nN1,100,0,200\nN2,300,200,400\nS1,600,,")
    run = scenario("")
    assert lows(run) == pytest.approx([100 * LOW, 200 + 100 * LOW, 600], rel=0.01)
    assert step(run, "Ash", "people").formula == "people.csv, column people (range 0 to 200)"


def test_a_rows_sd_in_percent_is_of_its_value(scenario, write):
    write("people.csv", "region,people,people_sd\nN1,100,10%\nN2,300,30\nS1,600,")
    run = scenario("")
    assert [step(run, town, "people").formula[-7:] for town in ("N1", "N2")] == ["(sd 10)", "(sd 30)"]


def test_columns_that_are_no_range_of_the_input_only_get_a_warning(scenario, write):
    write("people.csv", "region,people,low,high\nN1,100,1,2\nN2,300,1,2\nS1,600,1,2")
    run = scenario("")
    assert lows(run) == pytest.approx([100, 300, 600])
    assert "`people` has no range" in " ".join(run.notices)


def test_an_override_replaces_the_range_of_a_row(scenario, write):
    write("rates.csv", "region,rate (t/person/year),low,high\nN1,1,0,2\nN2,1,0,2\nS1,1,0,2")
    write("survey.csv", "region,rate (t/person/year),low,high\nN1,5,3,7")
    run = scenario('inputs.rate = { from = "rates.csv", override = "survey.csv" }')
    assert lows(run) == pytest.approx([100 * (3 + 2 * LOW), 300 * LOW, 600 * LOW], rel=0.02)


def test_an_override_replaces_the_range_of_a_by_region_value(scenario, write):
    write("survey.csv", "region,rate (t/person/year),low,high\nN1,5,3,7")
    run = scenario(f'inputs.rate = {{ {RATE}, override = "survey.csv", by_region.N1 = {{ {RATE} }} }}')
    assert lows(run)[0] == pytest.approx(100 * (3 + 2 * LOW), rel=0.02)


def test_overrides_stack_and_each_keeps_its_source_and_year(scenario, write, project):
    write("first.csv", "region,year,people\nN1,2018,10\nN2,2019,20")
    write("second.csv", "region,people\nN2,30")
    scenario("""
        [inputs.people]
        growth = "100 %/year"
        base_year = 2020
        override = [{ from = "first.csv", source = "One" }, { from = "second.csv", source = "Two" }]
    """)
    run = project.get("scenario")
    assert burned(run) == pytest.approx([40, 30, 600])
    ash, birch, cedar = (step(run, town, "people") for town in ("N1", "N2", "S1"))
    assert (ash.source, birch.source) == ("One", "Two")
    assert "projected from 2018" in ash.formula
    assert "projected" not in birch.formula + cedar.formula


def test_a_later_override_of_a_larger_region_replaces_an_earlier_one_with_a_warning(scenario, write):
    write("town.csv", "region,people\nN1,700")
    write("north.csv", "region,people\nN,800")
    run = scenario('inputs.people.override = ["town.csv", "north.csv"]')
    assert burned(run) == pytest.approx([200, 600, 600])
    assert "replaces the earlier local values of `people` in Ash" in " ".join(run.warnings())
    assert burned(scenario('inputs.people.override = ["north.csv", "town.csv"]')) == pytest.approx(
        [700, 100, 600]
    )


def test_an_empty_list_removes_inherited_overrides(scenario, write, project):
    write("survey.csv", "region,people\nN1,700")
    scenario('inputs.people.override = "survey.csv"')
    run = project.run(write("undone.toml", 'extends = "scenario.toml"\ninputs.people.override = []'))
    assert burned(run) == pytest.approx([100, 300, 600])


def test_a_part_from_a_later_year_is_carried_back_to_its_total(scenario, write):
    write("survey.csv", "region,year,waste (t/year)\nN1,2019,800")
    run = scenario("""
        sources.homes.burned = "waste"
        [inputs.waste]
        value = "1000 t/year"
        allocate_by = "people"
        override = "survey.csv"
        base_year = 2018
        growth = "100 %/year"
    """)
    # Ash held 400 t of the 1,000 t in 2018.
    assert burned(run) == pytest.approx([1600, 800, 1600])


def test_an_override_of_a_region_without_values_is_shared_by_allocate_by(scenario, write):
    write("south.csv", "region,waste (t/year)\nS,50")
    write("north.csv", "region,waste (t/year)\nN,800")
    run = scenario("""
        inputs.waste = { from = "south.csv", allocate_by = "people", override = "north.csv" }
        sources.homes.burned = "waste"
    """)
    assert burned(run) == pytest.approx([200, 600, 50])


def test_an_override_without_a_year_says_which_it_is_given(scenario, write):
    write("survey.csv", "region,people\nN1,10")
    recipe = 'inputs.people = {{ growth = "100 %/year", base_year = 2018, override = {} }}'
    assert "taken to be for 2018" in " ".join(scenario(recipe.format('"survey.csv"')).warnings())
    dated = scenario(recipe.format('{ from = "survey.csv", year = 2020 }'))
    assert burned(dated) == pytest.approx([10, 1200, 2400])
    assert "taken to be" not in " ".join(dated.warnings())


def test_a_region_surveyed_only_in_another_year_is_named(scenario, write):
    write("survey.csv", "region,year,people\nN1,2019,10\nN2,2020,20")
    run = scenario('inputs.people.override = "survey.csv"')
    assert burned(run) == pytest.approx([100, 20, 600])
    assert "values for N1 only in other years" in " ".join(run.warnings())
