"""What a user does on the page."""

import pytest
from playwright.sync_api import expect


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def avoided(page):
    return page.locator("#total-avoided")


def save(page, name, title="", version=1):
    button(page, "Save scenario").click()
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Title for the report").fill(title)
    button(page, "Save").click()
    expect(page.locator("#name-dialog")).to_be_hidden()
    expect(page.locator("#toast")).to_have_text(f"Saved as “{name}”, version {version}.")


def download(page, title, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=title).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def choose_area(page, name):
    page.get_by_role("combobox", name="Area").fill(name)
    page.keyboard.press("Enter")
    expect(page.locator("#run-title")).to_contain_text(name)


def enter(page, label, text):
    """Fills a box that takes effect when it is left."""
    box = page.get_by_label(label, exact=True).locator("visible=true")
    box.fill(text)
    box.blur()


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


def tab_to(page, target):
    for _ in range(80):
        if target.evaluate("node => node === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {target}")


def add(page, kind, *places):
    """Adds a ban or a collection in these places, or else everywhere."""
    button(page, f"Add a {kind}").click()
    for place in places:
        page.get_by_role("combobox", name="Where").fill(place)
        page.keyboard.press("Enter")
    if not places:
        page.get_by_role("checkbox", name="Everywhere").check()


def choose_baseline(page, label):
    page.locator("#baseline").select_option(label=label)
    expect(page.locator("#run-subtitle")).to_contain_text(f"{label}, version")


def from_list(page, action):
    """Presses a button in the list of scenarios, such as `Open plan`."""
    if not page.locator("#scenarios-dialog").is_visible():
        button(page, "Scenarios").click()
    button(page, action).click()


def status(page):
    return page.locator("#scenario-name")


def alert(page):
    return page.get_by_role("alert")


def choose_file(page, path):
    """In the dialog for an upload, which is open."""
    page.get_by_label("Spreadsheet", exact=True).set_input_files(path)
    await_preview(page)


def await_preview(page):
    expect(page.locator("#upload-count:not(:empty), #upload-dialog .error:visible").first).to_be_visible()
    expect(page.locator("#upload-preview")).to_have_attribute("aria-busy", "false")


def use_rows(page):
    await_preview(page)
    button(page, "Use these rows").click()
    expect(page.locator("#upload-dialog")).to_be_hidden()


def upload_regions(page, path):
    button(page, "Upload a spreadsheet of regions").click()
    choose_file(page, path)


def upload_survey(page, path, values_of):
    button(page, "Add a baseline").click()
    page.get_by_role("button", name="Upload survey values").click()
    page.get_by_label("Values of").select_option(values_of)
    choose_file(page, path)
