"""Where a regulator got stuck or was misled. Most of it needs US counties, which these tests share."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from inventory.web.wording import for_page
from tests.web.conftest import Served
from tests.web.steps import add, alert, avoided, button, download, enter, paste, save


@pytest.fixture(scope="module")
def served(shared, tmp_path_factory):
    explorer = Served(tmp_path_factory.mktemp("states") / "inventory.db")
    explorer.project.run("us-open-burning", regions=["Michigan", "Ohio", "Virginia"])
    yield explorer
    explorer.stop()


def use_recipe(page, name):
    button(page, "Add a baseline").click()
    page.locator("#dialog-recipes button", has_text=re.compile(rf"{name}(,|Open|Use)")).first.click()
    expect(page.locator("#recipes-dialog")).to_be_hidden()


def test_pasted_counties_are_those_counties_and_never_their_state(page):
    page.goto("/?area=39")
    button(page, "Add a ban").click()
    chips = page.get_by_role("list", name="Chosen regions").get_by_role("listitem")
    for text, counties in {
        "Butler County, Ohio, Lake County, Ohio": ["Butler", "Lake"],
        "Butler County\tOhio\nLake County\tOhio": ["Butler", "Lake"],
        "Medina and Warren Counties.": ["Medina", "Warren"],
        "Lake County, Wood County, and Warren County": ["Lake", "Wood", "Warren"],
        "(1) Butler County; (2) Clark County": ["Butler", "Clark"],
        "Butler County, Ohio\nLaek County, Ohio": ["Butler"],
    }.items():
        page.get_by_role("combobox", name="Where").focus()
        paste(page, text)
        expect(chips).to_have_text([f"{name} County×" for name in counties])
        button(page, "Undo").click()
        expect(chips).to_have_count(0)
    expect(page.get_by_role("combobox", name="Where")).to_have_value("Laek County, Ohio")
    expect(alert(page)).to_contain_text("did you mean “Lake County”?")


def test_places_and_pollutants_go_by_their_names(page, tmp_path):
    page.goto("/")
    page.get_by_role("combobox", name="Area").fill("VA")
    page.keyboard.press("Enter")
    expect(page.locator("#run-title")).to_have_text("Virginia")

    page.locator("#pollutant").select_option(label="Benzene")
    page.locator("#unit").select_option("kg")
    expect(page.locator("#regions-title")).to_contain_text("Benzene in kilograms")
    page.locator("#region-table tbody button").first.click()
    steps = page.locator("#explain-steps")
    expect(steps.get_by_role("row").last).to_contain_text("Benzene")
    # The factor is 1.96 lb/ton, and a short ton is 2,000 lb.
    expect(steps.get_by_role("row", name="kg/kg")).to_contain_text("0.00098")
    page.keyboard.press("Escape")

    add(page, "ban", "Accomack")
    save(page, "shore")
    button(page, "Download").click()
    summary = openpyxl.load_workbook(download(page, "Workbook", tmp_path))["Summary"]
    facts = {row[0]: row[1] for row in summary.values}
    assert facts["run"] == "shore"
    assert "Virginia" in facts["regions"]
    page.keyboard.press("Escape")

    page.locator("#pollutant").select_option(label="Mercury")
    for source in ("Leaves", "Household"):
        page.locator("#sources").get_by_label(source).uncheck()
    expect(page.locator("#toast")).to_have_text(
        "These sources have no estimate of Mercury, so PM2.5 is shown."
    )
    expect(page.locator("#baseline-note")).to_contain_text("PM2.5")
    expect(alert(page)).to_have_count(0)


def test_the_climate_effect_is_put_in_words_or_said_to_be_out_of_reach(page, served, write):
    recipe = """
        extends = "ipcc-2006"
        regions = ["KEN"]
        sources.tyres = { burned = "dumped", factors = "wang-2023", material = "combined" }
        inputs.dumped = "10 t/year"
    """
    served.project.run(write("kenya.toml", recipe))
    page.goto("/?run=kenya")
    button(page, "Add a collection").click()
    answer = page.locator("#climate-answer")
    for place in (page.locator(".measure"), answer):
        expect(place).to_contain_text("There is no net climate effect for tyres")
    page.locator("summary", has_text="Landfill, trucks").click()
    page.get_by_role("group", name="Sources covered").get_by_label("Tyres").uncheck()
    expect(page.locator("#climate")).to_contain_text("choose one under “Landfill, trucks and more terms”")
    page.get_by_label("Landfill", exact=True).select_option("managed")
    page.get_by_label("Its climate").select_option("tropical-wet")
    enter(page, "Diesel, litres per tonne collected", "5")
    expect(answer).to_contain_text("Warming rises")
    enter(page, "Methane captured, %", "100")
    expect(answer).to_contain_text("Warming falls")


def test_a_bundled_scenario_opens_against_its_baseline(page):
    page.goto("/")
    use_recipe(page, "za-zamdela-wci")
    expect(avoided(page)).to_have_text("6.860")  # Wang et al. 2023: 1,000 t at 6.86 g/kg
    use_recipe(page, "mexico-patsari")  # the stove has no factor for PM2.5
    expect(page.locator("#baseline-note")).to_contain_text("CO emitted")
    expect(page.locator("#headline")).not_to_contain_text("Unknown")

    button(page, "Add a collection").click()
    expect(page.locator(".measure.open")).to_contain_text("This baseline can have no net climate effect")


def test_summaries_and_chips_are_not_cut_off(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto("/?area=39&tab=target")
    button(page, "Add this ban").click()
    page.get_by_role("button", name=re.compile(r"Show all \d+ regions")).click()
    is_cut = "node => node.scrollHeight > node.clientHeight || node.scrollWidth > node.clientWidth"
    assert page.locator(".chips li").count() > 15
    assert not page.locator(".chips").evaluate(is_cut)
    page.get_by_role("button", name="1. Ban").click()
    summary = page.locator(".toggle .hint")
    expect(summary).to_contain_text("75% compliance · all year")
    assert not summary.evaluate(is_cut)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            'unknown region `X` (regions are read from the column `town`; outside = "ignore" leaves it out)',
            "unknown region `X` (regions are read from the column `town`)",
        ),
        (
            "it has no rows for 2020, only for 2019; choose with `year =`",
            "it has no rows for 2020, only for 2019",
        ),
        ("Every row of a.csv counts. To choose rows by it, use `where`.", "Every row of a.csv counts."),
        (
            'it has no boundaries; add `boundaries = "a.gpkg"` (a file) and run it',
            "it has no boundaries, so it has tables but no map",
        ),
        ("give the year; or pass --year", "give the year"),
        ("`ton` is unclear (or give the input a `unit`)", "`ton` is unclear"),
        (
            "Ash (011) is also in row 2; did you mean `Birch`?",
            "Ash (011) is also in row 2; did you mean `Birch`?",
        ),
    ],
)
def test_advice_on_keys_and_flags_is_left_out(message, shown):
    assert for_page(message) == shown
