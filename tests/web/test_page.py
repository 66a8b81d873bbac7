"""The page in Chromium. The `page` fixture also checks the console and where each request goes."""

import csv
import io
import re

import numpy as np
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect

from tests.web.steps import (
    add,
    avoided,
    button,
    choose_area,
    download,
    paste,
    save,
    status,
    tab_to,
    upload_regions,
    use_rows,
)
from tests.web.valley import MARKUP, NOTICE, write_recipe, write_recipe_with_a_gap


def point_in(page, code):
    """Where on the screen the region's shape has its middle, once the map is coloured."""
    expect(page.locator("#legend i").first).to_be_visible()
    page.locator("#map").scroll_into_view_if_needed()
    level = page.evaluate("document.querySelector('#map-level :checked').value")
    expect(page.locator("#map-title")).to_contain_text(
        {"region": re.compile("town|county")}.get(level, level)
    )
    run = page.locator("#baseline").input_value()
    path = page.request.get("/api/outlines", params={"run": run, "level": level}).json()["shapes"][code]
    ring = np.array(re.findall(r"-?\d+", path.split("z")[0]), int).reshape(-1, 2).cumsum(axis=0)
    middle = shapely.Polygon(ring).centroid
    on_screen = "(svg, [x, y]) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()).toJSON()"
    point = page.locator("#map-lines").evaluate(on_screen, [middle.x, middle.y])
    return point["x"], point["y"]


def click_region(page, code):
    page.mouse.click(*point_in(page, code))


def hue_of(page, code):
    x, y = point_in(page, code)
    red, green, _ = Image.open(io.BytesIO(page.screenshot())).convert("RGB").getpixel((round(x), round(y)))
    return "grey" if abs(red - green) < 10 else "orange" if red > green else "green"


def test_from_an_empty_database_to_a_recipe_that_repeats_the_screen(page, served, cli, tmp_path):
    page.goto("/")
    page.get_by_role("button", name="demo-georgia").click()
    assert hue_of(page, "13139") == "orange"
    click_region(page, "13139")
    expect(page.get_by_role("list", name="Chosen regions")).to_contain_text("Hall County")
    expect(page.locator("#region-table tbody tr").first).to_contain_text("75.0%")
    page.mouse.move(0, 0)
    assert [hue_of(page, code) for code in ("13139", "13031")] == ["green", "grey"]

    slider = page.get_by_role("slider", name="Compliance")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.75, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + box["height"] / 2, steps=12)
    page.mouse.up()
    assert 35 < int(slider.input_value()) < 45
    expect(page.locator("#region-table tbody tr").first).to_contain_text(f"{slider.input_value()}.0%")
    expect(page.locator("#interval")).to_have_text(re.compile(r"95% interval: [\d.]+ to [\d.]+"))
    assert served.project.runs()["name"].tolist() == ["demo-georgia"]

    save(page, "hall-ban")
    button(page, "Download").click()
    recipe = download(page, "Recipe (TOML)", tmp_path)
    assert download(page, "Table (CSV)", tmp_path).read_text("utf-8-sig").startswith("region,region_name,")
    assert download(page, "GeoPackage", tmp_path).read_bytes().startswith(b"SQLite format 3")

    database = ("--db", str(served.database))
    assert cli(*database, "run", str(recipe), "--name", "again").code == 0
    for run in ("again", "hall-ban"):
        table = cli(*database, "compare", "demo-georgia", run, "--pollutant", "PM2.5", "--format", "csv").out
        (row,) = csv.DictReader(io.StringIO(table))
        for figure, value in {"scenario": float(row["scenario"]), "avoided": -float(row["change"])}.items():
            shown = page.locator(f"#total-{figure}").inner_text()
            assert shown == f"{value:,.{len(shown.partition('.')[2])}f}"


def test_markup_in_names_shows_as_text(explorer):
    page = explorer
    expect(page.locator("#warning-list")).to_contain_text(NOTICE)
    click_region(page, "021")
    for place in ("#tooltip", ".chips", "#region-table"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    page.get_by_role("combobox", name="Where").fill("script")
    expect(page.get_by_role("listbox")).to_contain_text(MARKUP)
    button(page, f"{MARKUP}, South").click()
    expect(page.locator("#explain-steps")).to_contain_text(MARKUP)
    page.keyboard.press("Escape")

    save(page, MARKUP)
    page.get_by_label("Baseline", exact=True).and_(page.locator("select")).select_option(label=MARKUP)
    expect(page.locator("#run-subtitle")).to_contain_text(MARKUP)
    expect(page.locator("#total-baseline")).to_have_text("5.500")  # 10 − 6 × 75%
    expect(page.locator("body script, main img")).to_have_count(0)


def test_a_scenario_can_be_built_and_saved_from_the_keyboard(explorer, served):
    page, keys = explorer, explorer.keyboard
    tab_to(page, button(page, "Add a ban"))
    keys.press("Enter")
    keys.type("nor")
    keys.press("ArrowDown")
    keys.press("Enter")  # North is first, and Ash, North second
    expect(avoided(page)).to_have_text("0.7500")
    tab_to(page, page.get_by_role("slider", name="Compliance"))
    keys.press("End")
    tab_to(page, page.get_by_role("checkbox", name="Jan"))
    keys.press("Space")
    expect(avoided(page)).to_have_text("0.9151")  # 1 × 334/365

    birch = page.get_by_role("checkbox", name="Birch")
    tab_to(page, birch)
    keys.press("Space")
    expect(avoided(page)).to_have_text("3.660")  # 4 × 334/365
    expect(birch).to_be_focused()
    keys.press("Tab")
    keys.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("A survey")
    expect(page.get_by_role("dialog")).to_contain_text("3,000")
    keys.press("Escape")

    tab_to(page, button(page, "Save scenario"))
    keys.press("Enter")
    keys.type("by keys\n")
    expect(page.locator("#toast")).to_contain_text("Saved")
    emissions = served.project.get("by keys").emissions(pollutants="PM2.5")["emissions"].item()
    assert emissions == pytest.approx(10 - 4 * 334 / 365)


def test_several_measures_are_edited_removed_and_kept_over_a_reload(explorer):
    page = explorer
    page.get_by_role("radio", name="Province").check()
    click_region(page, "01")
    expect(avoided(page)).to_have_text("3.000")  # 4 × 75%
    page.get_by_role("radio", name="Town").check()
    click_region(page, "011")
    expect(avoided(page)).to_have_text("2.250")  # Birch is left: 3 × 75%

    button(page, "Add a collection").click()
    expect(page.locator(".measure.open")).to_contain_text("Not counted yet")
    page.get_by_role("checkbox", name="Everywhere").check()
    expect(avoided(page)).to_have_text("6.125")  # 2.25 + 7.75 × 50%
    page.get_by_role("button", name="1. Ban").click()
    page.get_by_role("spinbutton", name="Coverage").fill("40")
    expect(avoided(page)).to_have_text("5.450")  # 0.9 + 9.1 × 50%

    page.reload()
    expect(avoided(page)).to_have_text("5.450")
    button(page, "Remove measure 1").click()
    expect(avoided(page)).to_have_text("5.000")
    button(page, "Undo this").click()
    page.locator("#pollutant").select_option("CO")
    page.locator("#unit").select_option("kg")
    expect(avoided(page)).to_have_text("21,800")  # 5.45 t × 4


def test_a_season_is_shown_and_downloaded_as_a_rate_that_names_its_months(explorer, tmp_path):
    page = explorer
    add(page, "ban")
    page.get_by_role("button", name="Clear months").click()
    page.get_by_role("checkbox", name="Jan").check()
    page.locator("#unit").select_option("kg/day")
    expect(page.locator("#regions-title")).to_contain_text("kilograms per day, Jan to Dec")
    page.get_by_label("First month in view").select_option(label="Dec")
    page.get_by_label("Last month in view").select_option(label="Feb")
    page.goto(f"{page.url}&tab=map")  # the address alone holds the season, but not the ban
    expect(page.locator("#total-baseline")).to_have_text("27.40")  # 10,000 kg / 365
    page.go_back()
    expect(avoided(page)).to_have_text("7.078")  # 27.40 × 75% × 31 / 90
    for heading in ("#map-title", "#pollutants-title", "#baseline-note"):
        expect(page.locator(heading)).to_contain_text("Dec to Feb")
    expect(page.locator("#interval")).to_have_text(re.compile(r"4\.\d+ to 1[23]\.\d+"))  # × 0.64 to × 1.8

    button(page, "Birch, North").click()
    expect(page.get_by_role("row", name="the mean over 90 days")).to_contain_text("6.09589")  # 0.3 × 20.32
    page.keyboard.press("Escape")
    button(page, "Download").click()
    rows = csv.DictReader(io.StringIO(download(page, "Table (CSV)", tmp_path).read_text("utf-8-sig")))
    changes = [float(row["change"]) for row in rows if row["pollutant"] == "PM25-PRI"]
    assert sum(changes) == pytest.approx(-10_000 / 365 * 0.75 * 31 / 90)
    assert "December to February" in download(page, "Report (HTML)", tmp_path).read_text("utf-8")
    page.keyboard.press("Escape")

    page.get_by_role("radio", name="Side by side").check()
    page.get_by_text("Show the figures").click()
    months = page.locator("#month-table tbody tr")
    expect(months).to_have_text(["Dec27.4027.40", "Jan27.406.85", "Feb27.4027.40"])


def test_a_financial_year_is_named_and_a_programme_is_not_offered(page, served, tmp_path, client):
    served.project.run("za-zamdela-programme")
    served.project.run(write_recipe(tmp_path, edit=lambda text: f'year_starts = "07-01"\n{text}'))
    page.goto("/?unit=kg/day")
    expect(page.locator("#baseline-note")).to_have_text("PM2.5 emitted in Jul to Jun of 2020/21")
    expect(page.locator("#total-baseline")).to_have_text("27.40")  # 10,000 kg / 365
    expect(page.locator("#baseline option")).to_have_text(["valley"])
    assert "programme" not in client.get("/api/runs").text.replace("is_programme", "")
    refusal = client.get("/api/baseline", params={"run": "za-zamdela-programme"}).json()["error"]
    assert "is a collection programme" in refusal


def test_plan_areas_serve_as_the_area_in_view_and_as_where_a_measure_applies(page, served, tmp_path, write):
    write(
        "areas.csv", "region,share,plan,city\n011,,Basin,\n012,40%,Basin,\n012,20%,Basin,Mill\n021,50%,,Port"
    )
    areas = 'areas = { from = "areas.csv", levels = { plan = "plan", city = "city" } }\n'
    served.project.run(write_recipe(tmp_path, edit=lambda text: areas + text))
    page.goto("/")
    choose_area(page, "Basin")
    expect(page.locator("#total-baseline")).to_have_text("2.800")  # 1 + 3 × 60%
    expect(page.locator("#legend i").first).to_be_visible()
    add(page, "ban", "Mill")
    expect(avoided(page)).to_have_text("0.4500")  # 3 × 20% × 75%
    page.get_by_label("All of Basin").check()
    expect(avoided(page)).to_have_text("2.100")

    button(page, "Show all").click()
    button(page, "Add a ban").click()
    upload_regions(page, write("rule.csv", "city,compliance\nPort,50%\nMill,100%"))
    use_rows(page)
    expect(avoided(page)).to_have_text("3.750")  # 2.1, with 1.5 in Port and 0.15 more in Mill
    button(page, "Add a ban").click()
    paste(page, "Ash and Port")
    expect(avoided(page)).to_have_text("4.500")  # Port's 3 t at 75%, and not 50%

    save(page, "plan")
    page.goto("/?scenario=plan&tab=map")
    expect(status(page)).to_have_text("plan, version 1")
    expect(avoided(page)).to_have_text("4.500")
    expect(page.locator(".toggle")).to_contain_text(["Mill (city) and 1 more", "from rule.csv", "Ash, North"])


def test_a_pasted_list_adds_what_it_can_and_keeps_the_rest(explorer):
    page = explorer
    button(page, "Add a ban").click()
    paste(page, "11\n021\n999")
    expect(avoided(page)).to_have_text("5.250")  # (1 + 6) × 75%
    expect(page.get_by_role("alert")).to_contain_text("unknown region “999”")
    expect(page.get_by_role("combobox", name="Where")).to_have_value("999")


def test_answers_for_where_the_slider_was_are_dropped(explorer):
    page = explorer
    click_region(page, "021")
    expect(avoided(page)).to_have_text("4.500")
    held = []
    page.route("**/api/preview", lambda route: held.append(route))

    def next_held():
        while not held:
            page.wait_for_timeout(10)
        return held.pop(0)

    for value in ("10", "20", "30"):
        page.get_by_role("slider", name="Compliance").fill(value)
    next_held().continue_()
    newest = next_held()
    assert newest.request.post_data_json["measures"][0]["compliance"] == 30
    assert avoided(page).inner_text() == "4.500"
    newest.continue_()
    expect(avoided(page)).to_have_text("1.800")


def test_without_boundaries_it_works_as_a_table(page, served, tmp_path):
    served.project.run(write_recipe(tmp_path, shapes=()))
    page.goto("/")
    page.get_by_role("radio", name="Province").check()
    page.get_by_role("checkbox", name="Apply the measure in North").check()
    expect(avoided(page)).to_have_text("3.000")
    expect(page.locator("#map")).to_be_hidden()
    expect(page.get_by_text("There is no map")).to_be_visible()
    button(page, "Download").click()
    expect(page.get_by_role("button", name="GeoPackage")).to_be_disabled()


def test_unknown_emissions_do_not_show_as_zero(page, served, tmp_path):
    served.project.run(write_recipe_with_a_gap(tmp_path))
    page.goto("/")
    expect(page.locator("#legend")).to_contain_text("Unknown")
    expect(page.get_by_role("row", name="Ash")).to_contain_text("Unknown")
    expect(page.locator("#baseline-note")).to_contain_text("part of the mass")


def test_the_map_zooms_and_opens_a_calculation(explorer):
    page = explorer

    def distance():
        return point_in(page, "012")[0] - point_in(page, "011")[0]

    before = distance()
    button(page, "Zoom in").click()
    assert distance() == pytest.approx(2 * before)
    button(page, "Show the whole map").click()
    page.get_by_role("radio", name="See the calculation").check()
    click_region(page, "012")
    expect(page.get_by_role("dialog", name="Birch, North")).to_contain_text("people * rate")
    expect(page.locator(".measure")).to_have_count(0)


def test_a_narrow_window_needs_no_sideways_scrolling(explorer):
    page = explorer
    page.set_viewport_size({"width": 320, "height": 640})
    click_region(page, "021")
    page.get_by_role("slider", name="Compliance").focus()
    expect(page.locator("#running-total")).to_have_text("4.500 tonnes of PM2.5 avoided")
    expect(page.locator("#running-total")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_refused_scenario_is_put_in_words_until_it_is_mended(explorer):
    page = explorer
    for share in ("70", "60"):
        button(page, "Add a collection").click()
        page.get_by_role("slider", name="Share collected").fill(share)
        page.get_by_role("checkbox", name="Everywhere").check()
    expect(page.get_by_role("alert")).to_contain_text("would remove 1,300 t, but only 1,000 t is burned")
    page.get_by_role("slider", name="Share collected").fill("10")
    expect(avoided(page)).to_have_text("8.000")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_stopped_server_is_put_in_words(explorer, served, console_errors):
    point = point_in(explorer, "011")
    expect(explorer.locator("#map-borders")).to_have_attribute("d", re.compile("M"))
    served.stop()
    explorer.mouse.click(*point)
    expect(explorer.get_by_role("alert")).to_contain_text("Check that “inventory serve” is still running")
    explorer.goto("about:blank")
    console_errors[:] = [error for error in console_errors if "net::ERR_CONNECTION" not in error]
