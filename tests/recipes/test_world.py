"""The recipe ipcc-2006, against a worked case and against other estimates for the world's countries."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from inventory.bundled import DATA
from inventory.errors import InputError
from inventory.readers.library import bundled_dataset
from inventory.readers.world import countries

VALIDATION = Path(__file__).resolve().parents[2] / "docs" / "validation.md"


@pytest.fixture(autouse=True)
def no_files(monkeypatch):
    monkeypatch.delenv("INVENTORY_DATA_DIR")


@pytest.fixture(scope="module")
def world(session_project):
    return session_project.run("ipcc-2006", year=2010)


def emitted(run, **filters):
    return run.emissions(**filters).set_index("pollutant")["emissions"]


def burned(run, level="country"):
    return run.burned(level).set_index(level)["burned"]


def wiedinmyer(shared, name):
    table = pd.read_csv(shared / f"data/world/wiedinmyer-2014-{name}.csv", index_col=0)
    return table.set_axis(table.index.str.strip())


def test_south_africa_in_2010(world):
    found = emitted(world, regions="South Africa")
    assert burned(world)["ZAF"] == pytest.approx(3_404_376, rel=1e-3)
    assert found[["co2-fossil", "co2-biogenic", "CH4", "N2O"]].tolist() == pytest.approx(
        [1_502_514, 821_807, 22_128, 416.95], rel=1e-3
    )
    assert found["CO2"] == pytest.approx(1_502_514 + 821_807, rel=1e-3)
    assert found["PM25-PRI"] == pytest.approx(3_404_376 * 9.8e-3, rel=1e-3)


@pytest.mark.parametrize(
    ("year", "is_held", "is_projected"),
    [(2000, False, False), (2017, False, False), (2020, True, False), (2050, True, True)],
)
def test_one_country_needs_no_file_and_says_what_is_held_or_projected(cli, year, is_held, is_projected):
    outcome = cli("run", "ipcc-2006", "--region", "Nigeria", "--year", year)
    assert outcome.code == 0
    assert "rough first estimate" in outcome.err
    assert ("held at its value of 2017" in outcome.err) == is_held
    assert ("is projected" in outcome.err) == is_projected
    assert not re.search("Western Asia|Caribbean|High-income|200,000|Kosovo|skipped", outcome.err)


@pytest.mark.parametrize(
    ("country", "words"),
    [
        ("Iraq", "no waste per person for Western Asia"),
        ("Haiti", "Central America's"),
        ("Kiribati", "Australia"),
    ],
)
def test_a_borrowed_default_says_so(project, country, words):
    assert any(words in notice for notice in project.run("ipcc-2006", regions=country).notices)


def test_high_income_countries_are_skipped_and_never_zero(world, project):
    masses = burned(world)
    assert masses.reindex(["FRA", "ITA", "SGP", "USA"]).isna().all()
    assert (masses.dropna() > 0).all()
    with pytest.raises(InputError, match=r"burn_fraction.*Italy"):
        project.run("ipcc-2006", regions="Italy")


@pytest.mark.parametrize(
    "share", ['"1 %"', '{ by_region = { Italy = "1 %" } }', '{ override = "survey.csv" }']
)
def test_a_high_income_country_runs_on_the_users_share(project, write, share):
    write("survey.csv", "country,burn_fraction\nItaly,1%")
    recipe = f"""
        extends = "ipcc-2006"
        regions = ["Italy"]
        inputs.population = {{ by_region = {{ Italy = "60e6 person" }} }}
        inputs.burn_fraction = {share}
    """
    run = project.run(write("italy.toml", recipe))
    assert burned(run)["ITA"] == pytest.approx(60e6 * 0.01 * 0.52 * 0.6)
    assert not any("stands in" in notice or "skipped" in notice for notice in run.notices)


@pytest.mark.parametrize("share", ['{ by_region = { Nigeria = "30 %" } }', '{ override = "survey.csv" }'])
def test_the_stand_ins_warning_stays_only_while_a_country_takes_it(project, write, share):
    write("survey.csv", "country,burn_fraction\nNigeria,30%")
    recipe = write("survey.toml", f'extends = "ipcc-2006"\ninputs.burn_fraction = {share}')
    for regions, is_used in ((["Nigeria"], False), (["Nigeria", "Ghana"], True)):
        assert (
            any("stands in" in notice for notice in project.run(recipe, regions=regions).notices) == is_used
        )


def test_the_interval_is_that_of_the_waste_rate_and_the_part_that_burns(project):
    found = project.run("ipcc-2006", regions="Nigeria").uncertainty(pollutants="CH4").intervals.iloc[0]
    # Two independent ranges give more than either alone, and less than both at their ends.
    assert 0.5 * 25 / 60 < found["low"] / found["emissions"] < 0.5
    assert 1.4 < found["high"] / found["emissions"] < 1.5 * 80 / 60


def test_the_starters_replacements_work_and_end_the_warnings(cli, project, write, tmp_path):
    assert cli("new", "mine.toml", "--from", "ipcc-2006").code == 0
    text = (tmp_path / "mine.toml").read_text("utf-8").replace('# regions = ["Nigeria"]', 'regions = ["ZAF"]')
    run = project.run(write("mine.toml", re.sub(r"(?m)^# {6}(.*)\n.*", r"\1", text)), year=2010)
    assert burned(run)["ZAF"] == pytest.approx(51_784_921 * 0.3 * 0.5 * 0.365 * 0.6)
    assert not any("stands in" in notice or "regional default" in notice for notice in run.notices)


def test_a_users_municipalities_take_their_countrys_rates_and_composition(shared, project, write, tmp_path):
    folder = shared / "data/south-africa"
    people = pd.read_csv(folder / "refuse-disposal-2011.csv", index_col="geo_code").sum(axis=1)
    people.rename("population").to_csv(tmp_path / "people.csv")
    shapes = json.dumps(str(folder / "municipalities-2011.topojson"))
    recipe = f"""
        extends = "ipcc-2006"
        year = 2010
        inputs.population = {{ from = "people.csv", unit = "person" }}
        [geography]
        from = {shapes}
        levels = {{ province = "PROVINCE", municipality = "CAT_B" }}
        within = "ZAF"
    """
    run = project.run(write("za.toml", recipe))
    # eThekwini's code, ETH, is also Ethiopia's.
    assert burned(run, "municipality").to_dict() == pytest.approx((people * 0.37782 * 0.29 * 0.6).to_dict())
    assert len(burned(run, "province")) == 9
    fossil = emitted(run)["co2-fossil"]
    assert fossil == pytest.approx(1_502_514 * people.sum() / 51_784_921, rel=1e-3)


def test_wiedinmyers_masses_and_factors_give_her_emissions(shared, project, write, tmp_path):
    masses = wiedinmyer(shared, "countries")[["residential_burned_t", "dump_burned_t"]].sum(axis=1)
    masses.rename("mass").rename_axis("region").to_csv(tmp_path / "masses.csv")
    recipe = """
        year = 2010
        geography = "masses.csv"
        unit = "Gg"
        inputs.mass = { from = "masses.csv", unit = "t/year" }
        sources.all = { burned = "mass", factors = "wiedinmyer-2014" }
    """
    ours = project.run(write("theirs.toml", recipe)).emissions("region")
    ours = ours.pivot(index="region", columns="pollutant", values="emissions")
    ours["NOX"] *= 30 / 46  # theirs is weighed as NO
    published = wiedinmyer(shared, "emissions").drop("Global Total")
    headings = {
        "CO2": "Carbon Dioxide (CO2)",
        "CO": "Carbon Monoxide (CO)",
        "CH4": "Methane (CH4)",
        "NOX": "Nitrogen Oxides (NOx as NO)",
        "SO2": "Sulfur Dioxide (SO2)",
        "NH3": "Ammonia (NH3)",
        "7647010": "Hydrogen Chloride (HCl)",
        "PM25-PRI": "PM2.5",
        "PM10-PRI": "PM10",
        "EC": "BC",
        "OC": "OC",
        "71432": "Benzene",
        "50000": "Formaldehyde (HCHO)",
        "7439976": "Hg",
    }
    assert (set(ours), len(published)) == (set(headings), 226)
    for code, heading in headings.items():
        assert ours[code].to_dict() == pytest.approx(published[heading].fillna(0).to_dict(), rel=1e-5), code


def assert_the_page_reports(comparison, ratios):
    """The comparisons have no right answer. This keeps the page true to the data."""
    ratios = ratios.replace([0, np.inf], np.nan).dropna()
    low, median, high = ratios.quantile([0.1, 0.5, 0.9])
    within = ratios.between(0.5, 2).mean()
    figures = (
        f"{len(ratios)} | {median:.2f} | {low:.2f} to {high:.2f} | {ratios.min():.2f} to {ratios.max():.1f}"
    )
    assert f"| {comparison} | {figures} | {within:.0%} |" in VALIDATION.read_text("utf-8")


def test_the_spread_against_wiedinmyer(shared, world):
    theirs = wiedinmyer(shared, "countries")
    found = {name: countries().candidates(name) for name in theirs.index}
    theirs = theirs.rename({name: countries().codes[its[0]] for name, its in found.items() if its})
    at_homes = theirs["residential_burned_t"]
    assert_the_page_reports(
        "Our mass burned, as a ratio to the figure of Wiedinmyer et al. for homes", burned(world) / at_homes
    )
    assert_the_page_reports(
        "Our mass burned, as a ratio to their figure for homes and dumps",
        burned(world) / (at_homes + theirs["dump_burned_t"]),
    )
    dumps, page = theirs["dump_burned_t"], VALIDATION.read_text("utf-8")
    for code, mass in burned(world).nlargest(6).items():
        name = countries().names[countries().position[code]]
        assert f"| {name} | {mass / 1e6:.1f} | {at_homes[code] / 1e6:.1f} | {dumps[code] / 1e6:.1f} |" in page


def test_the_spread_against_what_a_waste(shared):
    bank = pd.read_csv(shared / "data/world/what-a-waste-2.csv", index_col="iso3c").query(
        "income_id != 'HIC'"
    )
    theirs = bank["total_msw_total_msw_generated_tons_year"] / bank["population_population_number_of_people"]
    table, world = bundled_dataset("activity", "ipcc-waste-rates", 2016).content, countries()
    rates = pd.Series(table.column("waste_per_person").numbers, index=table.regions)
    ours = rates.reindex(world.codes[world.nearest(np.isin(world.codes, rates.index))]).set_axis(world.codes)
    assert_the_page_reports("Our waste per person, as a ratio to What a Waste's", ours / theirs)


@pytest.mark.parametrize(
    ("party", "words"),
    [("Croatia", "the methane that Croatia"), ("Italy", "Italy's"), ("Türkiye", "Türkiye's")],
)
def test_the_rural_share_against_national_reports(shared, project, write, party, words):
    reports = pd.read_csv(shared / "data/world/unfccc-annex1-5c2.csv").set_index(
        ["party", "cat", "year", "gas"]
    )
    reported = reports["kt"][party, "5.C.2  Open Burning of Waste", 2010, "CH4"] * 1000
    shares = json.dumps(str(DATA / "activity/world-rural-share.csv"))
    recipe = (
        f'extends = "ipcc-2006"\ninputs.burn_fraction = {{ from = {shares}, column = "2010", unit = "1" }}'
    )
    run = project.run(write("rural.toml", recipe), year=2010, regions=party)
    assert f" {emitted(run)['CH4'] / reported:.0f} times {words}" in VALIDATION.read_text("utf-8").replace(
        "\n", " "
    )


def test_own_regions_without_a_country_are_told_to_name_one(cli, write):
    write("towns.csv", "region,population\nAsh,100\nBirch,200")
    recipe = """
        extends = "ipcc-2006"
        geography = "towns.csv"
        inputs.population = { from = "towns.csv", unit = "person" }
    """
    outcome = cli("run", write("towns.toml", recipe))
    assert outcome.code == 2
    assert 'add it to `geography`, as in within = "Nigeria"' in outcome.err


def test_the_rural_share_against_kenyas_census(shared, project):
    census = pd.read_csv(shared / "data/world/kenya-2019-waste-disposal.csv", index_col="SubCounty")
    in_the_open, in_a_pit = census.loc["KENYA", ["Burnt_inopen", "Burnt_Pit"]]
    run = project.run("ipcc-2006", year=2019, regions="Kenya")
    population = pd.read_csv(DATA / "activity/world-population.csv", index_col=0).loc["KEN", "2019"]
    ours = 100 * burned(run).item() / (population * 0.29 * 0.6)  # the IPCC's waste rate for Africa
    page = " ".join(VALIDATION.read_text("utf-8").split())
    assert f"{in_the_open}% of households burn their waste in the open and {in_a_pit}% in a pit" in page
    assert f"rural share, {ours:.0f}%, is {ours / (in_the_open + in_a_pit):.1f} times" in page


def test_a_run_within_a_country_is_not_called_the_world(cli, write, tmp_path):
    write("towns.csv", "region,population\nAsh,100\nBirch,200")
    recipe = """
        extends = "ipcc-2006"
        geography = { from = "towns.csv", within = "Kenya" }
        inputs.population = { from = "towns.csv", unit = "person" }
    """
    assert cli("run", write("towns.toml", recipe)).code == cli("report", "towns", "towns.html").code == 0
    assert "<dt>Area</dt><dd>Kenya</dd>" in (tmp_path / "towns.html").read_text("utf-8")
    write("towns.csv", "region,population\nAsh,\nBirch,")
    assert "World" not in cli("run", "towns.toml").err
