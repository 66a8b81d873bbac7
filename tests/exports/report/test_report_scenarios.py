"""What a report says of a rule, of local data and of why emissions change. See `tests/small_runs.py`."""

from inventory.api.run import state_of
from inventory.exports.report import ReportData, charts
from tests.small_runs import ban, carbon_run, half_covered_run, small_run, surveyed_run

TWO_SOURCES = {"house": {}, "yard_waste": {"scc": "2610000100", "burned": "people * yard_rate"}}
YARD_RATE = {"yard_rate": "0.25 short_ton/person/year"}


def test_a_rule_has_its_title_dates_people_and_charts(project, report):
    people = {"population": {"formula": "people"}, "burners": {"formula": "population * 0.2"}}
    base = small_run(project, inputs=people, source={"burned": "burners * rate"})
    rule = base.with_measures([ban("13001", start="05-01", end="10-01")], title="Rule 7")
    page = report(rule, against=base)
    assert page.root.findtext(".//h1") == "Rule 7"
    assert page.row("Measures in the scenario", "1. Ban")[1] == "1 May to 1 October each year"
    assert page.all("people")[0].startswith(
        "3,000 people live in the 1 region that the measures cover. About 600 "
    )
    assert {"Jan", "Dec", "Baseline", "Scenario", "PM2.5, short tons"} <= set(page.chart("PM2.5 by month"))
    assert page.chart("PM2.5 from the baseline") is None  # its one bar would repeat the headline


def test_a_financial_year_is_named_and_charted_from_its_first_month(project, report):
    july = {"monthly": {"weights": [0] * 6 + [1] + [0] * 5}}
    run = small_run(project, year_starts="07-01", source=july, prepared_by="<A>", prepared_for="The board")
    page = report(run)
    assert page.headline == "Emissions of fine particles (PM2.5) in 2017/18 come to 30.0 short tons."
    assert [each.text for each in page.root.iter("dd")][-2:] == ["<A>", "The board"]
    (axes,) = charts.by_month(ReportData(state_of(run).view())).axes
    bars = zip(axes.get_xticklabels(), axes.patches, strict=True)
    assert [(label.get_text(), round(bar.get_height(), 6)) for label, bar in bars][:2] == [
        ("Jul", 30),
        ("Aug", 0),
    ]


def test_months_that_are_all_alike_are_not_charted(project, report):
    base = small_run(project)
    for unit in ("t", "kg/day"):
        assert (
            report(base.with_measures([ban("13001")]), against=base, unit=unit).chart("PM2.5 by month")
            is None
        )


def test_the_change_is_given_by_county_and_scc(project, report):
    # The house emits 7.5 and 22.5 tons, and the yard half as much. A ban leaves a quarter.
    base = small_run(project, sources=TWO_SOURCES, inputs=YARD_RATE)
    rule = base.with_measures([ban("13001", sources=["house"]), ban("01001")])
    page, caption = report(rule, against=base, unit="lb"), "Change in PM2.5 by region and SCC, in lb"
    assert page.rows(caption, part="thead") == [
        ["Region", "House 2610030000", "Yard waste 2610000100", "Total", "%", "Baseline"]
    ]
    assert page.rows(caption) == [
        ["Place 13001 13001", "−33,750", "no change", "−33,750", "−50.0%", "67,500"],
        ["Place 01001 01001", "−11,250", "−5,625", "−16,875", "−75.0%", "22,500"],
        ["Total", "−45,000", "−5,625", "−50,625", "−56.2%", "90,000"],
    ]
    assert caption in page.text("regions")


def test_a_source_with_no_factor_is_no_zero_in_the_table_by_scc(project, report):
    rows = [("material", "pollutant", "value", "unit"), ("mixed", "CO", 80, "lb/ton")]
    sources = {"house": {}, "yard": {"scc": "2610000100", "factors": "yard.csv"}}
    page = report(small_run(project, sources=sources, files={"yard": rows}), pollutants="PM2.5")
    assert page.row("Emissions of PM2.5 by region and SCC", "Place 13001") == [
        "22.5",
        "no figure",
        "at least 22.5",
    ]


def test_terms_that_measures_share_are_stated_once_and_inherited_ones_go_to_the_appendix(project, report):
    base = small_run(project, measures=[ban("13001", months=[1], compliance="10 %")])
    added = [ban("01001", months=[5], source="Rule 7"), ban("13001", months=[6], source="Rule 7")]
    page = report(base.with_measures(added), against=base)
    assert page.rows("Measures in the scenario") == [
        ["2. Ban", "Place 01001", "May"],
        ["3. Ban", "Place 13001", "June"],
    ]
    assert [page.text("measures").count(term) for term in ("75%", "Rule 7", "10%")] == [1, 1, 0]
    assert "Compliance 10%" in page.row("All measures in the scenario", "1. Ban")


def test_a_warning_is_worded_for_the_reader(project, report):
    base = small_run(project, sources={"house": {}, "copy": {}})
    assert any("delete one of them" in warning for warning in base.warnings())
    page = report(base)
    assert "so it may be counted twice. This concerns house, copy." in page.text("notices")
    assert "delete" not in page.root.text_content()


def test_a_partly_known_figure_is_not_charted(project, report):
    page = report(half_covered_run(project), pollutants="benzene")
    assert page.chart("Benzene by month") is None


def test_a_change_is_split_among_its_causes(project, report):
    base = small_run(
        project, inputs={"burn_rate": "0.24 short_ton/person/year"}, source={"burned": "people * burn_rate"}
    )
    other = small_run(
        project,
        people={"01001": 1100, "13001": 3300},
        inputs={"burn_rate": "0.3 short_ton/person/year"},
        source={"burned": "people * burn_rate"},
        name="other",
    )
    page = report(other, against=base, unit="lb")
    # Of 28,800 lb: 25% × (1 + 1.1) ÷ 2 is 26.25%, and 10% × (1 + 1.25) ÷ 2 is 11.25%.
    assert [cells[:2] for cells in page.rows("Change in PM2.5 by cause")] == [
        ["Burn rate", "+7,560"],
        ["People", "+3,240"],
        ["Total", "+10,800"],
    ]
    assert "Burn rate" in page.chart("PM2.5 from the baseline")
    assert "burn_rate" not in page.root.find("body").text_content()


def test_a_collection_shows_burning_landfill_trucks_and_net(project, report):
    base = carbon_run(project, unit="t", inputs={"rate": "0.5 t/person/year"})
    landfill = {"site": "managed", "climate": "tropical-wet"}
    collection = {"kind": "collection", "regions": ["13001"], "mass": "1000 t", "landfill": landfill}
    page = report(base.with_measures([collection | {"diesel": "5 L/t"}]), against=base)
    # Paper has no fossil carbon, and its fire gives 1 t of methane. In a landfill it gives
    # 1,000 × 0.4 × 0.5 × (1 − e^−7) × 0.5 × 16/12 = 133.2 t. Both count 28 times. The diesel is 13.6 t.
    assert [cells[1] for cells in page.rows("Change in greenhouse gases")] == [
        "−28.0",
        "+3,730",
        "+13.6",
        "+3,716",
    ]
    assert "warming rises: 3,716 tonnes of CO2e more" in page.text("summary")
    assert "5 L of diesel per tonne" in page.text("measures")
    page = report(base.with_measures([collection]), against=base)
    assert [cells[1] for cells in page.rows("Change in greenhouse gases")][2:] == ["unknown", "unknown"]
    assert "Change in greenhouse gases" not in str(
        report(base.with_measures([ban("13001")]), against=base).captions
    )


def test_local_data_are_named_and_a_default_that_they_replace_is_not_cited(project, report):
    run = surveyed_run(project)
    rates = [cells for cells in report(run).rows("Inputs") if cells[0].startswith("Rate")]
    assert [(cells[0], cells[2]) for cells in rates] == [
        ("Rate in 1 region", "The default"),
        ("Rate in Place 13001 (13001)", "Our survey"),
    ]
    assert rates[1][1].startswith("Local data from survey.csv")
    assert rates[1][1].endswith("1 short ton/person/year (range 0.8 to 1.2)")
    assert "The default" not in report(run, regions="13001").root.text_content()


def test_a_projection_says_so_on_the_first_page(project, report):
    rate = {"value": "0.5 short_ton/person/year", "growth": "10 %/year", "base_year": 2015}
    page = report(small_run(project, inputs={"rate": rate}))
    assert page.all("cautions") == ["The run is a projection: rate grows from 2015 at 10 %/year."]


def test_warnings_stand_apart_from_caveats_and_other_places_are_left_out(project, report):
    notices = [
        {"text": "A limit.", "caveat": True},
        {"text": "Elsewhere.", "regions": ["01001"]},
        "Act on it.",
    ]
    page = report(small_run(project, notices=notices, measures=[ban("01001")]), regions="13001")
    warnings, limits = page.text("notices"), page.text("limits")
    assert ("Act on it." in warnings, "A limit." in limits, "Elsewhere." in warnings + limits) == (
        True,
        True,
        False,
    )
    assert "No ban, collection or switch" in warnings


def test_a_report_on_one_source_leaves_out_the_inputs_and_measures_of_the_others(project, report):
    run = small_run(
        project, sources=TWO_SOURCES, inputs=YARD_RATE, measures=[ban("13001", sources=["house"], months=[5])]
    )
    assert {"House", "Yard waste"} <= set(report(run).chart("PM2.5 by month"))
    page = report(run, sources="yard_waste")
    assert "come to 15.0 short tons" in page.headline
    assert {cells[0] for cells in page.rows("Inputs")} == {"People", "Yard rate"}
    assert "No ban, collection or switch" in page.text("notices")


def test_co2_from_carbon_shows_its_parts_its_category_and_each_regions_composition(project, report):
    run = carbon_run(project)
    page = report(run)
    assert page.row("Emissions by pollutant", "Carbon dioxide") == ["2,200"]
    assert page.row("Emissions by pollutant", "Fossil carbon dioxide part of CO2") == ["550"]
    assert page.rows("What is burned")[0][0] == "Household category 4.C.2"
    assert [cells[:3] for cells in page.rows("Materials")] == [
        ["Place 01001", "Plastics", "100%"],
        ["Place 13001", "Paper", "100%"],
    ]
    assert len(report(run, regions="13001").rows("Materials")) == 1


def test_a_season_with_no_monthly_shares_says_so_in_front(project, report):
    page = report(small_run(project).select(months="5-9"), unit="lb/day")
    assert "come to 164 lb/day from May to September" in page.headline  # 60,000 lb in 365 days
    assert "No seasons are known" in page.text("notices")


def test_a_seasonal_ban_on_even_months_says_so_in_front(project, report):
    base = small_run(project)
    for keys, says_so in (({"months": [5, 6]}, True), ({}, False)):
        page = report(base.with_measures([ban("13001", **keys)]), against=base)
        assert ("No seasons are known" in page.text("notices")) == says_so
