"""What a user does on the page."""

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
