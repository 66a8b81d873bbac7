"""A regulator takes a rule for Pennsylvania from question to report, and the commands check the screen."""

import csv
import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.web.steps import (
    avoided,
    button,
    choose_area,
    choose_file,
    download,
    enter,
    paste,
    save,
    upload_regions,
    upload_survey,
    use_rows,
)

BASELINE = "us-nei-2017"
IN_VIEW = ("--region", "Pennsylvania", "--pollutant", "PM2.5", "--format", "csv")


def shows(locator, *values):
    """Waits until the text holds each value, rounded to any number of decimals that keeps three digits."""
    for value in map(float, values):
        texts = [f"{value:,.{decimals}f}" for decimals in range(6) if round(abs(value) * 10**decimals) >= 100]
        expect(locator).to_contain_text(
            re.compile(rf"(?<![\d.,])({'|'.join(map(re.escape, texts))})(?![.,]?\d)")
        )


def tab(page, name):
    page.get_by_role("radio", name=name).check()


def test_from_question_to_report(page, served, shared, cli, write, tmp_path):
    page.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    served.project.run(BASELINE)

    def change(scenario):
        (row,) = cli("compare", BASELINE, scenario, *IN_VIEW).rows
        return row

    # My area. Eight states have a Fulton County.
    page.goto("/")
    choose_area(page, "Pennsylvania")
    shows(page.locator("#total-baseline"), cli("show", BASELINE, *IN_VIEW).rows[0]["emissions"])
    expect(page.locator("#region-count")).to_contain_text("of 67")
    button(page, "Add a ban").click()
    paste(page, "Fulton\nYork")
    expect(page.get_by_role("list", name="Chosen regions")).to_have_text("Fulton County×York County×")

    # The rule as it is written, and the same rule as a recipe.
    page.get_by_role("radio", name="Dates").check()
    enter(page, "First day", "15 May")
    enter(page, "Last day", "30 September")
    page.get_by_text("More terms").click()
    enter(page, "Lowest compliance, %", "50")
    enter(page, "Highest compliance, %", "90")
    page.get_by_role("spinbutton", name="Shifted").fill("30")
    recipe = f"""
        extends = "{BASELINE}"
        [[measures]]
        kind = "ban"
        regions = ["42057", "42133"]
        start = "05-15"
        end = "09-30"
        shifted = "30 %"
        compliance = {{ value = "75 %", low = "50 %", high = "90 %" }}
    """
    assert cli("run", write("written.toml", recipe)).code == 0
    shows(avoided(page), -float(change("written")["change"]))
    expect(page.locator("#scenario-note")).to_contain_text(
        f"{-float(change('written')['change_percent']):.1f}%"
    )
    (interval,) = cli("uncertainty", "written", "--against", BASELINE, *IN_VIEW).rows
    shows(page.locator("#interval"), -float(interval["high"]), -float(interval["low"]))

    # People: the Census table PctUrbanRural_County has 14,845 in Fulton and 434,972 in York.
    expect(page.locator("#people")).to_contain_text("2 counties, with 449,817 residents. About ")
    save(page, "summer", "A summer ban in two counties")

    # Keep and reopen, after a restart and with nothing left in the tab.
    address = page.url
    expect(page.locator("#interval")).to_contain_text(" to ")
    page.evaluate("sessionStorage.clear()")
    page.goto("about:blank")
    served.restart()
    page.goto(address)
    expect(page.locator("#run-title")).to_have_text("Pennsylvania")
    shows(avoided(page), -float(change("written")["change"]))
    page.get_by_role("button", name="1. Ban").click()
    expect(page.get_by_label("First day")).to_have_value("15 May")
    page.get_by_role("spinbutton", name="Coverage").fill("80")
    expect(page.locator("#scenario-name")).to_contain_text("unsaved changes")
    save(page, "summer", "A summer ban in two counties", version=2)
    shows(avoided(page), -0.8 * float(change("written")["change"]))

    button(page, "Scenarios").click()
    button(page, "Copy summer").click()
    button(page, "Copy").click()
    button(page, "Rename summer copy").click()
    page.get_by_label("Name", exact=True).fill("spare")
    button(page, "Rename").click()
    expect(page.locator("#scenario-list h3")).to_have_text(["spare", "summer", "written"])
    button(page, "Delete spare").click()
    button(page, "Delete").click()
    expect(page.locator("#scenario-list h3")).to_have_text(["summer", "written"])
    page.keyboard.press("Escape")

    # A spreadsheet of counties, first with a mistake.
    button(page, "Close the scenario").click()
    expect(page.locator(".measure")).to_have_count(0)
    button(page, "Add a ban").click()
    upload_regions(page, write("rule.csv", "county,compliance\nFulton,90%\nLancastre,60%"))
    expect(page.locator("#upload-rows")).to_contain_text("unknown region “Lancastre”")
    choose_file(page, write("mended.csv", "county,compliance\nFulton,90%\nLancaster,60%"))
    use_rows(page)
    expect(page.locator(".chips")).to_contain_text("Lancaster Countycompliance 60%")
    save(page, "by table")
    counties = {
        row["region"]: float(row["emissions"])
        for row in cli("show", BASELINE, "--by", "region", *IN_VIEW).rows
    }
    shows(avoided(page), 0.9 * counties["42057"] + 0.6 * counties["42071"])

    # Reach a target.
    button(page, "Close the scenario").click()
    expect(page.locator(".measure")).to_have_count(0)
    tab(page, "Reach a target")
    page.get_by_label("Cut, percent").fill("80")
    expect(page.get_by_role("alert")).to_contain_text("the most is 75%")
    page.get_by_label("Cut, percent").fill("50")
    expect(page.locator("#target-answer")).to_contain_text("31 counties")
    chosen = cli("target", BASELINE, "--cut", "50%", "--compliance", "75%", *IN_VIEW).rows
    expect(page.locator("#target-table tbody th")).to_have_text([row["region_name"] for row in chosen])
    button(page, "Add this ban").click()
    shows(avoided(page), sum(float(row["avoided"]) for row in chosen))
    save(page, "half", "Halving the smoke")

    # Side by side.
    tab(page, "Side by side")
    for name in ("summer", "by table"):
        page.get_by_role("checkbox", name=name).check()
    for row in cli("compare", BASELINE, "summer", "by table", "half", *IN_VIEW).rows:
        name = row["run"].partition("@")[0]
        line = page.locator("#compare-table").get_by_role("row", name=name)
        shows(line.get_by_role("cell").first, row["scenario"])
    expect(page.locator("#compare-chart .whisker")).to_have_count(3)
    expect(page.locator("#month-chart rect")).to_have_count(4 * 12)

    # Hand it in.
    half = float(change("half")["change"])
    button(page, "Download").click()
    report = download(page, "Report (HTML)", tmp_path).read_text("utf-8")
    assert re.search(r"<h1[^>]*>\s*Halving the smoke", report)
    assert "Pennsylvania" in report
    table = download(page, "Table (CSV)", tmp_path).read_text("utf-8-sig")
    rows = [row for row in csv.DictReader(io.StringIO(table)) if row["pollutant"] == "PM25-PRI"]
    assert (len(rows), sum(float(row["change"]) for row in rows)) == (67, pytest.approx(half))
    summary = openpyxl.load_workbook(download(page, "Workbook", tmp_path))["Summary"]
    assert pytest.approx(half) in [cell for row in summary.values for cell in row]
    page.keyboard.press("Escape")

    # Survey values double York's burning, in a new baseline that keeps the measures.
    upload_survey(page, write("survey.csv", "county,burning\nYork,48%"), "burn_fraction")
    use_rows(page)
    shows(page.locator("#total-baseline"), sum(counties.values()) + counties["42133"])
    shows(avoided(page), 0.75 * counties["42133"] - half)
