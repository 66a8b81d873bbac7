"""The small run burns 500 and 1,500 short tons. At 30 lb/ton, that is 7.5 and 22.5 short tons of PM2.5."""

import re

import pytest

from inventory.digits import covered
from inventory.exports.report import wording
from tests.small_runs import ban, small_run

RATE = {
    "value": "0.5 short_ton/person/year",
    "low": "0.25 short_ton/person/year",
    "high": "0.75 short_ton/person/year",
    "source": "A survey",
}


def test_a_run_has_its_totals_regions_and_worked_example(project, report):
    page = report(small_run(project))
    assert page.headline == "Emissions of fine particles (PM2.5) in 2017 come to 30.0 short tons."
    assert page.row("Emissions by pollutant, in short tons", "Benzene 71432") == ["2.00"]
    assert page.rows("Emissions by region") == [
        ["Place 13001 13001", "22.5", "30.0", "60.0"],
        ["Place 01001 01001", "7.50", "10.0", "20.0"],
        ["Total", "30.0", "40.0", "80.0"],
    ]
    example = "Fine particles (PM2.5) in Place 13001"
    assert page.row(example, "Burned")[1] == "1,500"
    assert page.row(example, "Fine particles")[1] == "22.5"
    assert not page.has_map
    assert "no map, as the run's regions have no boundaries" in page.text("summary")


def test_a_ban_is_told_as_a_change_with_its_terms(project, report):
    base = small_run(project)
    page = report(base.with_measures([ban("01001", source="Rule 7")]), against=base)
    # 75% of 7.5 is 5.625, which is 18.75% of 30.
    assert re.search(r"fall by 5\.6[23] short tons \(18\.[78]%\) in 2017", page.headline)
    assert page.row("Change by pollutant", "Carbon monoxide")[:3] == ["80.0", "65.0", "−15.0"]
    assert [cells[0] for cells in page.rows("Change by region")] == ["Place 01001 01001", "Total"]
    assert "includes 1 other region with no change" in page.text("regions")
    assert page.rows("Measures in the scenario") == [
        ["1. Ban", "Place 01001", "All year", "Compliance 75%", "Rule 7"]
    ]
    assert page.row("Fine particles (PM2.5) in Place 01001", "Change from bans")[1] == "−375"


def test_lifting_a_winter_ban_is_a_rise(project, report):
    banned = small_run(project, name="banned", measures=[ban("13001", months=[11, 12, 1, 2, 7])])
    page = report(small_run(project), against=banned)
    # 22.5 × 75% × 151 days ÷ 365
    assert "rise by 6.98 short tons" in page.headline
    assert page.row("Measures in the baseline", "1. Ban")[1] == "July, November to February"


def test_filters_and_unit_apply_throughout(project, report):
    page = report(small_run(project), regions="01001", pollutants=["benzene", "CO"], unit="lb")
    assert page.headline == "Emissions of benzene in 2017 come to 1,000 lb."
    assert page.rows("Emissions by pollutant") == [
        ["Benzene 71432", "1,000"],
        ["Carbon monoxide CO", "40,000"],
    ]
    assert "13001" not in page.text("example")
    assert len(page.rows("Emission factors")) == 1 + 2


def test_each_source_has_a_row(project, report):
    run = small_run(project, sources={"house": {}, "yard": {"burned": "people * rate / 2"}})
    rows = report(run, pollutants="CO").rows("Emissions by source")
    assert rows == [["House SCC 2610030000", "80.0"], ["Yard SCC 2610030000", "40.0"], ["Total", "120"]]


def test_the_interval_is_that_of_the_stated_triangle(project, report):
    page = report(small_run(project, inputs={"rate": RATE}))
    # A triangle from 15 to 45 has its 2.5% point at 15 + 15 × √0.05.
    ends = page.row("Emissions by pollutant", "Fine")[1].split(" to ")
    assert list(map(float, ends)) == pytest.approx([18.35, 41.65], abs=0.8)
    assert page.rows("What makes the interval") == [["Rate", "100%"]]
    assert page.row("Inputs", "Rate") == ["0.5 short ton/person/year (range 0.25 to 0.75)", "A survey"]


def test_an_interval_says_how_much_of_its_figure_it_treats_as_exact(project, report):
    # The house emits 30 tons, with a range. Permits for 3,000 and 9,000 tons emit 180, with none.
    sources = {"house": {}, "permits": {"burned": "people * permitted"}}
    base = small_run(project, sources=sources, inputs={"rate": RATE, "permitted": "3 short_ton/person/year"})
    page = report(base)
    assert "it treats 86% of the total as exact" in page.all("interval")[0]
    assert page.row("Emissions by pollutant", "Fine")[2] == "86%"
    assert page.rows("Emissions by pollutant", part="thead")[0][3] == "Taken as exact"
    # Bans cut 75% of the house's 30 tons, and 75% of the 45 tons of permits in one county.
    rule = base.with_measures([ban("01001"), ban("13001", sources=["house"])])
    assert "it treats 60% of the change as exact" in report(rule, against=base).all("interval")[0]
    rule = base.with_measures([ban("13001", sources=["house"])])
    interval = report(rule, against=base).all("interval")[0]
    assert "It allows only for the uncertainty in rate" in interval


def test_a_change_of_nothing_that_has_a_range_can_be_reported(project, report):
    base = small_run(project)
    rule = base.with_measures([ban("01001", compliance={"value": "0 %", "low": "0 %", "high": "50 %"})])
    assert "do not change" in report(rule, against=base).headline


def test_no_stated_uncertainty_is_not_an_interval_of_no_width(project, report):
    page = report(small_run(project))
    assert "it has no interval" in page.text("summary")
    assert "95%" not in page.text("summary")


def test_inputs_show_tables_regional_values_and_what_the_baseline_has_instead(project, report):
    rate = {"value": "1 short_ton/person/year", "by_region": {"01001": "2 short_ton/person/year"}}
    page = report(small_run(project, name="more", inputs={"rate": rate}), against=small_run(project))
    assert "1,000 to 3,000 people in each of 2 regions, 4,000 in all" in page.row("Inputs", "People")[0]
    assert page.row("Inputs", "Rate in Place 01001") == ["2 short ton/person/year", "none given"]
    assert page.rows("Inputs: where the baseline differs") == [
        ["Rate", "0.5 short ton/person/year", "none given"]
    ]
    assert "Emission factors: where the baseline differs" not in page.captions
    page = report(
        small_run(project, name="new", factors={"CO": 70, "PM25-PRI": 30}),
        against=small_run(project),
        pollutants=["CO", "PM2.5"],
    )
    assert [cells[:2] for cells in page.rows("Emission factors: where the baseline differs")] == [
        ["Household, from factors.csv: no source given"],
        ["Carbon monoxide CO", "80"],
    ]


def test_checks_and_notices_are_those_of_both_runs(project, report):
    base = small_run(project, factors={"PM25-PRI": 50, "PM10-PRI": 40}, notices=["Old.", "Shared."])
    page = report(small_run(project, name="new", notices=["New.", "Shared."]), against=base)
    for notice in ("Old. Baseline only", "New. Scenario only Shared. Old."):
        assert notice in page.text("notices")
    first = page.rows("Findings")[0]
    assert (first[0], first[-1]) == ("Error pm25-above-pm10", "Baseline")
    assert "The quality checks found" in page.text("summary")
    assert "Per-person outliers were not checked" in page.text("checks")


def test_georgia_lists_every_county_and_factor_and_marks_what_is_inferred(georgia, report):
    page = report(georgia)
    assert page.has_map
    assert [len(page.rows("Emissions by county", index)) for index in (0, 1)] == [25 + 1, 159 + 1]
    assert [cells[0].split()[-1] for cells in page.rows("Emissions by pollutant")] == [
        *("PM25-PRI", "PM10-PRI", "CO", "NOX", "SO2", "VOC")
    ]
    assert "Benzene" not in page.text("summary")
    assert page.row("Emissions of other pollutants", "Benzene")
    heading, *factors = page.rows("Emission factors")
    assert len(factors) == len(georgia.pollutants)
    assert heading == ["Household, from nei-2017-household: EPA 2017 NEI method, Table 3"]
    assert page.row("Emission factors", "Fine") == ["34.8", "lb/ton", "combustible mass"]
    marked = [cells[0] for cells in page.rows("Inputs") if cells[0].endswith("inferred")]
    assert marked == ["National population inferred"]


def test_the_nation_lists_states_and_says_that_counties_are_cut_short(national, report):
    page = report(national, pollutants="CO")
    assert len(page.rows("Emissions by state")) == 52 + 1  # with DC and Puerto Rico
    assert len(page.rows("Emissions by county")) == 25 + 1
    assert "These are the 25 largest of 3,2" in page.text("regions")


def test_zamdela_avoids_the_published_factor_per_1000_tonnes(project, report):
    page = report(project.run("za-zamdela-wci"), against=project.run("za-zamdela"))
    assert "fall by 6.86 tonnes (100%)" in page.headline  # Wang et al. 2023, Table 2
    assert page.row("Measures", "1. Collection")[2].startswith("1,000 tonnes collected")
    assert "diesel for each tonne are nominal" in page.text("notices")


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234567.8, "1,234,568"), (9.996, "10.0"), (-0.95, "−0.950"), (1.428e-6, "1.43 × 10⁻⁶"), (-0.0, "0")],
)
def test_numbers_keep_three_figures(value, text):
    assert wording.number(value).replace("\N{NO-BREAK SPACE}", " ") == text


def test_nearly_all_does_not_round_to_all():
    assert wording.percent_change(-99.99) == "−99.9%"
    assert covered(0.9999) == "99%"
