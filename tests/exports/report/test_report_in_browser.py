import math
import re

import pytest

from tests.exports.report.conftest import Page
from tests.small_runs import ban, small_run
from tests.web import chromium
from tests.web.valley import MARKUP, write_recipe


@pytest.fixture
def tab():
    if not chromium.EXECUTABLE:
        pytest.skip("needs `chromium` on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        # Without the page's own policy, escaping alone must keep names from running.
        yield browser.new_page(bypass_csp=True)
        browser.close()


def printed_pages(tab):
    return len(re.findall(rb"/Type /Page\b", tab.pdf(format="A4")))


def test_markup_in_names_shows_as_text_and_nothing_is_loaded(project, report, tab, tmp_path):
    base = project.run(write_recipe(tmp_path, edit=lambda text: text.replace("The valley", MARKUP)))
    scenario = project.save(
        base.with_measures([{"kind": "ban", "regions": ["021"], "source": MARKUP}]), MARKUP
    )
    address = report(scenario, against=base).path.as_uri()
    requests, faults = [], []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    tab.goto(address)

    assert MARKUP in tab.title()
    assert MARKUP in tab.inner_text("h1")
    assert f"{MARKUP}@1" in tab.inner_text("header dl")
    for section in ("#measures", "#regions", "#example"):
        assert MARKUP in tab.inner_text(section)
    assert "counted in <b>winter</b>" in tab.inner_text("#notices")
    assert "fall by 4.50 tonnes (45.0%)" in tab.inner_text(".headline")  # 75% of 6 t, out of 10 t
    assert tab.locator("script, b, [onerror]").count() == 0
    assert tab.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True]
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert faults == []


def test_the_page_fits_paper_and_a_phone(georgia, report, tab):
    scenario = georgia.with_measures([{"kind": "ban", "regions": ["Hall County", "Cobb County"]}])
    tab.goto(report(scenario, against=georgia).path.as_uri())
    for media, width in (("screen", 375), ("print", 665)):  # 665 px is A4 within its margins
        tab.emulate_media(media=media)
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert 2 <= printed_pages(tab) <= 8


def test_a_ban_in_every_county_of_pennsylvania_is_answered_in_three_pages(project, shared, report, tab):
    base = project.run("us-open-burning", regions="Pennsylvania")
    page = report(base.with_measures([ban("Pennsylvania", months=[5, 6, 7, 8, 9])]), against=base)
    # Philadelphia has no rural people, so nothing changes there.
    assert len(page.rows("Change in PM2.5 by county and SCC")) == 66 + 1
    assert page.has_map
    assert "inventory new" not in page.root.text_content()
    tab.goto(page.path.as_uri())
    tab.evaluate("document.getElementById('appendix').remove()")
    assert printed_pages(tab) == 3
    assert "The baseline applies no ban" in page.text("notices")


def test_the_rule_of_the_permits_task_fits_the_paper_and_states_its_loadings(project, shared, report, tab):
    base, rule = (project.run(shared / "tasks" / "permits" / f"{name}.toml") for name in ("base", "rule"))
    page = report(rule.select(regions="Metro", months="5-9"), against=base, unit="tpd")
    # The tasks' README: 0.234409 + 0.162102, and then 0.0570908 + 0.159303.
    assert page.row("Change by pollutant", "Volatile")[:3] == ["0.397", "0.216", "−0.180"]
    assert page.row("Inputs", "Debris")[1] == (
        "No source is given. In the sum, loading is by Fuel Type: Hardwood 90, Softwood 60, Grass 5 "
        "short_ton/acre; pile_mass is 2 short_ton/item"
    )
    assert page.all("people")[0].endswith("That count leaves out land clearing.")
    assert (page.text("summary") + page.text("notices")).count("Boone County (75%)") == 1
    # Southtown has a piece outside Metro, and Northtown has none.
    assert [cells[0] for cells in page.rows("Change by city")][1:3] == ["Northtown", "Southtown (part)"]
    assert page.row("Change by state", "Ohio (part)")  # four of its counties
    assert page.row("Change by county", "Butler County, Ohio 39017")
    assert page.rows("Change in other pollutants") == [
        ["45 pollutants with no factor for land clearing", "partly known"]
    ]
    assert "; Benzene; " in page.text("details")
    assert "No seasons are known for household, so" in page.text("notices")
    assert "only this report's area, sources and pollutants" in page.text("checks")
    assert re.search(r": [\d,]+ to [\d,]+ people in", page.row("Inputs", "Rural population")[0])
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 665, "height": 800})
    tab.goto(page.path.as_uri())
    assert tab.evaluate("document.documentElement.scrollWidth") <= 665
    tab.evaluate("document.getElementById('appendix').remove()")
    assert printed_pages(tab) <= 3
    limits = report(rule, against=base, pollutants="VOC").text("limits")
    assert "as measurements: Volatile organic compounds." in limits
    assert "PM" not in limits


def test_the_statement_of_the_collection_task_has_its_figures_on_six_pages(cli, shared, tab, tmp_path):
    cli("run", shared / "tasks" / "collection" / "programme.toml", "--year", "2021-2023")
    assert cli("report", "programme", "statement.html", "--years", "2021-2023").code == 0
    page = Page(tmp_path / "statement.html")
    # The figures of the tasks' README, as the statement rounds them.
    years = page.rows("Waste collected and emissions avoided by year")
    assert [cells[1] for cells in years] == ["848.54", "997.80", "989.66", "2,836.00"]
    assert [cells[3] for cells in years] == ["2.85", "3.41", "3.36", "9.62"]
    assert [cells[1:5] for cells in page.rows("Change in greenhouse gases")] == [
        ["−390", "−467", "−463", "−1,320"],
        ["+1,328", "+1,590", "+1,552", "+4,470"],
        ["+11.5", "+13.6", "+13.4", "+38.5"],
        ["+950", "+1,137", "+1,102", "+3,189"],
    ]
    void, repeated, incomplete, used = (cells[1:] for cells in page.rows("The rows of weighbridge")[2:6])
    assert (void, repeated) == (["1", "8", "10", "19"], ["7", "5", "8", "20"])
    assert (incomplete, used) == (["2", "5", "5", "12"], ["389", "455", "480", "1,324"])
    assert "trucked" not in page.text("limits") + page.text("method")

    # A reader can redo the terms of the trucks and the landfill from what is printed.
    def figures(assumption):
        text = page.row("Assumptions", assumption)[0].replace(",", "")
        return [float(figure) for figure in re.findall(r"\b\d[\d.]*", text)]

    (density,), (co2, ch4, n2o, energy) = figures("Diesel's density"), figures("Diesel's factors")
    tonnes = 2836 * 5 * density * energy / 1e6 * (co2 + 28 * ch4 + 265 * n2o) / 1000
    assert tonnes == pytest.approx(38.538, abs=0.001)
    waste = [page.row("What the waste", name) for name in ("Garden", "Paper", "Food", "Textiles")]
    decayed = sum(
        float(cells[0][:-1]) * float(cells[-1][:-1]) / 1e4 * (1 - math.exp(-100 * rate))
        for cells, rate in zip(waste, figures("Decay rate"), strict=True)
    )
    assert 848.54 * decayed * 0.5 * 0.5 * 16 / 12 * 28 == pytest.approx(1327.92, rel=0.005)
    tab.goto(page.path.as_uri())
    assert printed_pages(tab) <= 6


def test_a_very_long_name_pushes_nothing_off_the_paper(project, report, tab):
    base = small_run(project, names=["W" * 150, "Short"])
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 665, "height": 800})
    tab.goto(report(base.with_measures([ban("01001")]), against=base).path.as_uri())
    assert tab.evaluate("document.documentElement.scrollWidth") <= 665
