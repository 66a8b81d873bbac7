import math

import pytest

from inventory import InputError

YEARS = "region,year,people\nN1,2017,1\nN2,2017,1\nS1,2017,1\nN1,2018,100\nN2,2018,300\nS1,2018,600"
KEPT = 'inputs.all = { from = "people.csv", column = "people", unit = "person", keep = true }\n'


def burned(run):
    return run.burned("region")["burned"].tolist()


def test_the_annual_estimate_for_2030(shared, project, write):
    recipe = write("ahead.toml", 'extends = "us-annual"\ninputs.rural_population.growth = "1 %/year"')
    last, ahead = (project.run(recipe, year=year, regions="Delaware") for year in (2025, 2030))
    assert burned(ahead) == pytest.approx([tons * 1.01**5 for tons in burned(last)], rel=1e-12)
    assert "projected from 2025 to 2030" in " ".join(ahead.warnings())
    assert "projected" not in " ".join(last.notices)
    with pytest.raises(InputError, match=r"rural_population.*no rows for 2030.*growth"):
        project.run("us-annual", year=2030)


@pytest.mark.parametrize("rate", ['"10 %/year"', '"10% per year"', '"10 %"', "0.1"])
def test_a_table_grows_from_its_last_year(scenario, write, rate):
    write("people.csv", YEARS)
    run = scenario(f"inputs.people.growth = {rate}")
    assert burned(run) == pytest.approx([121, 363, 726])
    assert "projected from 2018 at 10 %/year" in run.explain("N1", "CO").steps[0].formula


def test_a_year_that_the_table_has_is_not_projected(scenario, write):
    write("people.csv", YEARS)
    assert burned(scenario('year = 2017\ninputs.people.growth = "10 %/year"')) == pytest.approx([1, 1, 1])


def test_the_base_year_may_be_before_the_tables_last(scenario, write):
    write("people.csv", YEARS)
    run = scenario('inputs.people = { growth = "100 %/year", base_year = 2017 }')
    assert burned(run) == pytest.approx([8, 8, 8])


def test_a_constant_and_its_range_grow_by_region(scenario, project):
    scenario("""
        [inputs.rate]
        value = "1 t/person/year"
        low = "0 t/person/year"
        high = "2 t/person/year"
        base_year = 2018
        growth = { value = "10 %/year", by_region = { N = "-50 %/year", Ash = "0 %/year" } }
    """)
    run = project.get("scenario")
    assert burned(run) == pytest.approx([100, 75, 726])
    table = run.uncertainty("region", pollutants="CO").intervals
    assert (table["low"] / table["emissions"]).tolist() == pytest.approx([math.sqrt(0.05)] * 3, rel=0.02)


def test_an_override_grows_too(scenario, write):
    write("people.csv", YEARS)
    recipe = 'inputs.people = { growth = "10 %/year", override = "survey.csv" }'
    write("survey.csv", "region,people\nN1,1000")
    assert burned(scenario(recipe)) == pytest.approx([1210, 363, 726])
    write("survey.csv", "region,year,people\nN1,2019,1000")
    assert burned(scenario(recipe)) == pytest.approx([1100, 363, 726])


def test_a_kept_input_never_blocks_a_projection(scenario, write):
    write("people.csv", YEARS)
    run = scenario(KEPT + 'inputs.twice = { formula = "2 * all", keep = true }\ninputs.people.growth = "0 %"')
    assert burned(run) == pytest.approx([100, 300, 600])
    assert "`all` has no data for 2020" in " ".join(run.notices)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ('inputs.rate.growth = "1 %/year"', "needs `base_year`"),
        ("inputs.rate.base_year = 2010", "needs `growth`"),
        ("inputs.rate = { growth = 2, base_year = 2010 }", "200 % a year"),
        ('inputs.rate = { growth = "1 %/month", base_year = 2010 }', "not a yearly rate"),
        ('inputs.rate = { growth = "-100 %", base_year = 2010 }', "leave nothing"),
        ('inputs.rate = { growth.by_region.N = "1 %", base_year = 2010 }', "no rate for South"),
        (
            'inputs.s = { value = "90 %", growth = "5 %", base_year = 2010 }\n'
            'sources.homes.burned = "people*rate*s"',
            "above 100 % by 2020",
        ),
    ],
)
def test_a_bad_growth_is_refused(scenario, recipe, message):
    with pytest.raises(InputError, match=message):
        scenario(recipe)


STEPS = """
    region,year,people,low,high
    N1,2015,100,50,150
    N1,2025,200,,
    N2,2015,400,,
    N2,2025,400,,
    S1,2015,600,,
    S1,2025,700,,
"""


def test_a_year_between_two_is_on_the_line_between_them(scenario, write, project):
    write("people.csv", STEPS)
    scenario("year = 2017\ninputs.people.interpolate = true")
    run = project.get("scenario")
    assert burned(run) == pytest.approx([120, 400, 620])
    assert "interpolated for 2017, between 2015 and 2025" in " ".join(run.warnings())
    assert "interpolated between 2015 and 2025 (range 80 to 160)" in run.explain("N1", "CO").steps[0].formula
    with pytest.raises(InputError, match="interpolate = true"):
        scenario("")
    with pytest.raises(InputError, match="latest are for 2025"):
        scenario("year = 2030\ninputs.people.interpolate = true")


def test_a_region_needs_both_years_to_be_interpolated(scenario, write):
    write("people.csv", "region,year,people\nN1,2015,1\nN1,2025,1\nN2,2015,1\nS1,2015,1\nS1,2025,1")
    with pytest.raises(InputError, match="Birch"):
        scenario("inputs.people.interpolate = true")


@pytest.mark.parametrize(
    "rates",
    [
        "region,growth (%/year)\nN,10\nN2,-50",
        "region,growth\nN,10%\nN2,-50%",
        "region,Population growth (annual %)\nN,10\nN2,-50",
    ],
)
def test_each_region_takes_its_rate_from_a_table(scenario, write, project, rates):
    write("people.csv", YEARS)
    write("rates.csv", rates)
    scenario('inputs.people.growth = { from = "rates.csv", value = "0 %" }')
    run = project.run("scenario", name="again")
    assert burned(run) == pytest.approx([121, 75, 600])
    assert "at the rates of rates.csv" in run.explain("N1", "CO").steps[0].formula


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("region,growth\nX,0.1", "has no unit"),
        ("region,growth (%)\nN,1", "no rate for South"),
        ("region,growth (%)\nX,-100", "row 2.*leave nothing"),
        ("region,growth (% per month)\nX,1", "month"),
        ("region,year,growth (%)\nX,2019,1\nX,2020,2", "choose one year"),
    ],
)
def test_a_bad_table_of_rates_is_refused(scenario, write, rates, message):
    write("people.csv", YEARS)
    write("rates.csv", rates)
    with pytest.raises(InputError, match=message):
        scenario('inputs.people.growth.from = "rates.csv"')
