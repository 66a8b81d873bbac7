"""Spreadsheets in the page: the preview, and what they do to the work. valley.py has the figures."""

import datetime
import re

import openpyxl
from playwright.sync_api import expect

from tests.web.steps import (
    add,
    alert,
    avoided,
    await_preview,
    button,
    choose_file,
    enter,
    save,
    status,
    upload_regions,
    upload_survey,
    use_rows,
)

RECIPE_ADVICE = re.compile(r"\w = |--\w|region_column|“(where|column|sheet|unit)”")


def test_surveys_add_up_with_or_without_a_header_and_follow_the_year(explorer, served, write, tmp_path):
    page, baseline = explorer, explorer.locator("#total-baseline")
    served.project.run(tmp_path / "valley.toml", name="valley-2021", year=2021)
    add(page, "ban", "Birch")
    save(page, "plan")

    upload_survey(page, write("first.csv", "town,asked,t/person/year\nBirch,40,0.2"), "rate")
    expect(alert(page)).to_contain_text("Choose the column of values")
    page.get_by_label("Column of values").select_option("t/person/year")
    await_preview(page)
    page.get_by_label("Name of the new baseline").fill("plan")
    button(page, "Use these rows").click()
    expect(alert(page)).to_contain_text("A scenario has the name “plan”; choose another")
    page.get_by_label("Name of the new baseline").fill("surveyed")
    use_rows(page)
    expect(baseline).to_have_text("13.00")  # 1 + 6 + 6
    expect(avoided(page)).to_have_text("4.500")

    upload_survey(page, write("second.csv", "Ahs,0.5\n021,0.05"), "rate")
    expect(page.locator("#upload-rows")).to_contain_text("did you mean “Ash”?")
    choose_file(page, write("mended.csv", "Ash,0.5\n021,0.05"))
    expect(page.locator("#upload-count")).to_contain_text("2 of 2 rows")
    use_rows(page)
    expect(baseline).to_have_text("14.00")  # 5 + 6 + 3

    enter(page, "Year", "2021")
    expect(page.locator("#run-subtitle")).to_contain_text("Year 2021")
    expect(baseline).to_have_text("14.00")
    expect(avoided(page)).to_have_text("4.500")


def test_a_year_hidden_in_a_workbooks_dates_is_asked_about(explorer, tmp_path):
    page, book = explorer, openpyxl.Workbook()
    book.active.append(["town", "note"])
    book.active.append(["Ash", "an earlier draft"])
    sheet = book.create_sheet("Final")
    sheet.append(["town", "start", "end"])
    sheet.append(["Birch", datetime.date(2026, 5, 1), datetime.date(2026, 9, 30)])
    sheet.append(["Ash", datetime.date(2026, 11, 1), datetime.date(2026, 1, 31)])
    for cell in (*sheet["B"], *sheet["C"]):
        cell.number_format = "d-mmm"
    book.save(tmp_path / "seasons.xlsx")

    button(page, "Add a ban").click()
    upload_regions(page, tmp_path / "seasons.xlsx")
    expect(page.locator("#upload-dialog")).not_to_contain_text(RECIPE_ADVICE)
    page.get_by_label("Sheet", exact=True).select_option("Final")
    expect(page.locator("#upload-years")).to_contain_text("have the year 2026")
    button(page, "Use these rows").click()
    expect(alert(page)).to_contain_text("Say whether the dates hold every year")
    page.get_by_role("radio", name="Every year").check()
    use_rows(page)
    expect(avoided(page)).to_have_text("1.132")  # (3 × 153 + 1 × 92) / 365 × 75%
    expect(page.locator(".chips")).to_contain_text("Birch, North1 May to 30 September each year")
    expect(page.get_by_role("checkbox", name="Jan")).to_be_hidden()


def test_rows_are_previewed_and_left_out_and_the_regions_chosen_before_stay(explorer, write):
    page = explorer
    add(page, "ban", "South", "Ash")
    text = "town,compliance,status\nAsh,100%,active\nBirch,,active\nBrich,10%,active\n021,often,lifted"
    upload_regions(page, write("rule.csv", text))
    expect(page.get_by_label("Column of regions")).to_have_value("town")
    page.get_by_label("Use row 5").uncheck()
    expect(page.locator("#upload-count")).to_contain_text("2 of 4 rows of rule.csv will be used")
    button(page, "Use these rows").click()
    expect(alert(page)).to_contain_text("Some rows match no region. Leave them out")
    page.get_by_label("Leave out the 1 row that matches no region").check()
    expect(page.locator("#upload-notices")).to_contain_text("whatever its “status” says (active)")
    expect(page.locator("#upload-dialog")).not_to_contain_text(RECIPE_ADVICE)
    use_rows(page)
    expect(avoided(page)).to_have_text("7.750")  # South 6 × 75%, Ash 1 × 100%, Birch 3 × 75%

    # The measure shows its towns, and which terms come from the form, also once it is reopened.
    save(page, "plan")
    page.goto("/?scenario=plan&pollutant=PM25-PRI&tab=map")
    expect(status(page)).to_have_text("plan, version 1")
    summary = (
        "Ash, North and 1 more, from rule.csv · compliance by row, or else 75% compliance · 100% coverage"
    )
    page.get_by_role("button", name=summary).click()
    expect(page.locator(".open .chips li")).to_have_text(
        ["rule.csv×", "Ash, Northcompliance 100%", "Birch, North"]
    )
    expect(page.get_by_role("slider", name="Compliance")).to_have_accessible_description(
        "For the rows that leave it blank"
    )
