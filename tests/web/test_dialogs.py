"""Each dialog, at a phone's width and from the keyboard alone, checked by axe-core."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.web.steps import avoided, await_preview, button, status, tab_to

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
VIOLATIONS = """async () => (await axe.run()).violations.map(
    ({ id, nodes }) => `${id}: ${nodes.map((node) => node.target).join(", ")}`)"""
# Whatever sticks out of the window, or of the dialog that is open.
OVERFLOW = """() => [document.documentElement, ...document.querySelectorAll("dialog[open]")]
    .filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.id || "page")"""


def press(page, name):
    """Reaches a button with Tab if it is in a dialog, where the focus must be able to get everywhere."""
    target = page.get_by_role("button", name=name).last
    if page.locator("dialog[open]").count():
        tab_to(page, target)
    else:
        target.focus()
    page.keyboard.press("Enter")


def pick_file(page, path):
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(path)
    await_preview(page)


def tour(page, served, write):
    """Uses every dialog, and pauses in each with its name."""
    keys = page.keyboard
    page.on("filechooser", lambda _: None)  # early, since the browser takes a moment to start reporting these
    press(page, "Add a ban")
    press(page, "Upload a spreadsheet of regions")
    pick_file(
        page, write("rule.csv", "town,compliance,status\nAsh,100%,active\nBirch,,active\nBrich,10%,active")
    )
    yield "regions"
    tab_to(page, page.get_by_label("Leave out the 1 row"))
    keys.press("Space")
    await_preview(page)
    press(page, "Use these rows")
    expect(avoided(page)).to_have_text("3.250")
    yield "page"

    served.project.save(served.project.get("valley").with_measures([{"kind": "ban"}]), "plan")
    press(page, "Save scenario")
    keys.type("plan\n")
    expect(page.get_by_role("alert")).to_be_visible()
    yield "save"
    press(page, "Save on top")
    expect(status(page)).to_have_text("plan, version 2")

    served.project.save(served.project.get("plan").with_measures([{"kind": "ban"}]), "stricter")
    press(page, "Scenarios")
    tab_to(page, page.get_by_text("1 earlier version"))
    keys.press("Enter")
    yield "scenarios"
    press(page, "Delete plan")
    yield "delete"
    press(page, "Keep it")
    keys.press("Escape")

    press(page, "Download")
    yield "download"
    with page.expect_download():
        press(page, "Recipe")
    keys.press("Escape")
    expect(button(page, "Download")).to_be_focused()

    press(page, "Birch, North")
    expect(page.locator("#explain-steps")).to_contain_text("people * rate")
    yield "calculation"
    keys.press("Escape")

    press(page, "Add a baseline")
    yield "baselines"
    press(page, "Upload survey values")
    pick_file(page, write("survey.csv", "town,rate\nBirch,0.2"))
    tab_to(page, page.get_by_label("Values of"))
    keys.type("Rate")
    await_preview(page)
    yield "survey"
    press(page, "Use these rows")
    expect(page.locator("#total-baseline")).to_have_text("13.00")


def test_every_dialog_works_on_a_phone_from_the_keyboard_with_no_violation(explorer, served, write):
    if not AXE.is_file():
        pytest.skip("needs axe-core: run `npm install --no-save --no-package-lock --prefix . axe-core`")
    page = explorer
    page.set_viewport_size({"width": 320, "height": 640})
    page.evaluate(AXE.read_text("utf-8"))
    seen, faults = set(), {}
    for name in tour(page, served, write):
        seen.update(page.locator("dialog[open]").evaluate_all("dialogs => dialogs.map(({ id }) => id)"))
        faults[name] = page.evaluate(VIOLATIONS) + page.evaluate(OVERFLOW)
    assert {name: found for name, found in faults.items() if found} == {}
    assert len(seen) == page.locator("dialog").count()
