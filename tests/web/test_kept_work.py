"""The page neither loses nor changes what was entered. valley.py has the figures."""

import random
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect

from tests.web.steps import (
    add,
    alert,
    avoided,
    button,
    choose_area,
    choose_baseline,
    download,
    enter,
    from_list,
    save,
    status,
)
from tests.web.valley import write_recipe, write_recipe_with_yard_waste


def second_tab(page):
    tab = page.context.new_page()
    tab.goto(page.url)
    return tab


def stored(served):
    return [f"{run.name}@{run.version}" for run in served.project.runs().itertuples()]


def test_typing_a_value_leaves_its_range_and_a_bad_one_stays_in_its_box(explorer, served):
    page = explorer
    add(page, "ban")
    page.get_by_text("More terms").click()
    enter(page, "Lowest compliance, %", "50")
    enter(page, "Highest compliance, %", "90")
    box = page.get_by_role("spinbutton", name="Compliance, percent")
    box.select_text()
    box.press_sequentially("6")
    expect(page.locator(".measure")).to_contain_text("so the range counts as 6 to 90%")
    box.press_sequentially("0")
    expect(avoided(page)).to_have_text("6.000")
    expect(page.get_by_label("Lowest compliance, %")).to_have_value("50")
    save(page, "plan")
    assert served.project.get("plan").measures[0]["compliance"] == {
        "value": "60 %",
        "low": "50 %",
        "high": "90 %",
    }

    box.select_text()
    box.press_sequentially("150")
    box.blur()
    expect(page.locator(".measure")).to_contain_text("Not counted yet: give a compliance from 0 to 100%")
    expect(page.locator("#scenario-note")).to_have_text("1 measure not counted")
    expect(box).to_have_value("150")
    button(page, "Undo").click()
    expect(box).to_have_value("60")


def test_unticking_a_source_keeps_the_chosen_materials(page, served, tmp_path):
    served.project.run(write_recipe_with_yard_waste(tmp_path))
    page.goto("/")
    add(page, "ban")
    page.get_by_text("More terms").click()
    materials, sources = (
        page.get_by_role("group", name=f"{kind} covered") for kind in ("Materials", "Sources")
    )
    materials.get_by_label("Mixed").uncheck()
    expect(avoided(page)).to_have_text("2.250")  # (1 + 2) × 75%
    sources.get_by_label("Brush").uncheck()
    expect(avoided(page)).to_have_text("0.7500")
    sources.get_by_label("Leaves").uncheck()
    expect(page.locator(".measure")).to_contain_text("choose a material of its sources")
    sources.get_by_label("Brush").check()
    expect(avoided(page)).to_have_text("1.500")


def test_measures_follow_the_year_and_the_baseline(explorer, served, tmp_path):
    page = explorer
    served.project.run(tmp_path / "valley.toml", name="valley-2021", year=2021)
    regions = tmp_path / "regions.csv"
    regions.write_text(regions.read_text().replace("Ash", "Elm"))
    served.project.run(tmp_path / "valley.toml", name="dale")
    add(page, "ban", "Ash")
    enter(page, "Year", "2021")
    expect(page.locator("#run-subtitle")).to_contain_text("valley-2021")
    expect(avoided(page)).to_have_text("0.7500")
    button(page, "Remove measure 1").click()
    enter(page, "Year", "2020")
    expect(page.locator("#run-subtitle")).to_contain_text("Year 2020")
    expect(avoided(page)).to_have_text("0")
    expect(page.locator(".measure")).to_have_count(0)

    add(page, "ban", "Birch")
    add(page, "ban", "Ash")
    choose_baseline(page, "dale")  # where the code 011 is another town's
    expect(avoided(page)).to_have_text("2.250")
    expect(page.locator(".measure.open")).to_contain_text("Ash (not in this baseline)")
    choose_baseline(page, "valley")
    expect(avoided(page)).to_have_text("3.000")

    enter(page, "Year", "1999")
    expect(alert(page)).to_contain_text("data for 2020, 2021 only. For 1999, choose another baseline")
    expect(page.get_by_label("Year")).to_have_value("2020")

    # A scenario that becomes the baseline holds its measures, and they must not count twice.
    add(page, "collection")
    save(page, "plan")
    choose_baseline(page, "plan")
    expect(page.locator("#total-scenario")).to_have_text("3.500")  # (10 − 3) × 50%

    served.project.delete("plan")
    add(page, "ban", "Birch")
    expect(alert(page)).to_contain_text("The baseline “plan” has been deleted")
    expect(avoided(page)).to_have_text("2.250")


def test_all_of_an_area_can_be_ticked_and_unticked(explorer):
    page = explorer
    choose_area(page, "North")
    add(page, "ban", "Ash")
    page.get_by_label("All of North").check()
    expect(avoided(page)).to_have_text("3.000")
    page.get_by_label("All of North").uncheck()
    expect(avoided(page)).to_have_text("0.7500")
    expect(page.get_by_role("list", name="Chosen regions")).to_have_text("Ash×")


def test_back_and_undo_step_through_the_work_even_after_a_reload(explorer):
    page = explorer
    expect(button(page, "Undo")).to_be_disabled()
    add(page, "ban", "Birch")
    page.get_by_role("slider", name="Compliance").focus()
    for _ in range(5):
        page.keyboard.press("ArrowLeft")
    page.locator("#unit").select_option("kg")
    expect(avoided(page)).to_have_text("2,100")  # 3 t × 70%
    page.locator("#notice-link").click()
    page.reload()
    expect(avoided(page)).to_have_text("2,100")
    page.go_back()
    expect(avoided(page)).to_have_text("2.100")
    expect(page.locator("#unit")).to_have_value("t")
    page.keyboard.press("ControlOrMeta+Z")
    expect(avoided(page)).to_have_text("2.250")  # the slider's five moves are one step
    button(page, "Redo").click()
    expect(avoided(page)).to_have_text("2.100")
    page.goto(page.url)
    expect(avoided(page)).to_have_text("2.100")


def test_a_stale_tab_does_not_save_copy_or_delete_over_newer_work(explorer, served):
    page = explorer
    add(page, "ban", "Birch")
    save(page, "plan")
    stale = second_tab(page)
    from_list(stale, "Copy plan")
    page.get_by_role("slider", name="Compliance").fill("100")
    save(page, "plan", version=2)
    save(page, "plan copy")

    button(stale, "Copy").click()
    expect(alert(stale)).to_contain_text("“plan copy” exists already; choose another name")
    stale.keyboard.press("Escape")
    from_list(stale, "Delete plan copy")
    save(page, "plan copy", version=2)
    button(stale, "Delete").click()
    expect(alert(stale)).to_contain_text("is now at version 2")
    stale.reload()

    add(stale, "ban", "Ash")
    expect(stale.locator("#scenario-status")).to_contain_text("Version 2 is newer")
    button(stale, "Save scenario").click()
    button(stale, "Save").click()
    expect(alert(stale)).to_contain_text("Nothing was saved")
    assert stored(served) == ["plan@1", "plan@2", "plan copy@1", "plan copy@2", "valley@1"]
    button(stale, "Save on top of version 2").click()
    expect(status(stale)).to_have_text("plan, version 3")

    # Each earlier version opens, and Undo brings back what was on the page.
    stale.get_by_role("slider", name="Compliance").fill("0")
    button(stale, "Scenarios").click()
    stale.get_by_text("2 earlier versions").click()
    button(stale, "Open plan, version 2").click()
    expect(avoided(stale)).to_have_text("3.000")
    button(stale, "Undo this").click()
    expect(avoided(stale)).to_have_text("2.250")


def test_a_rename_or_delete_elsewhere_is_told_and_the_edits_stay(explorer, served):
    page = explorer
    add(page, "ban", "Birch")
    save(page, "plan")
    page.get_by_role("slider", name="Compliance").fill("50")
    other = second_tab(page)
    from_list(other, "Rename plan")
    other.get_by_label("Name", exact=True).fill("final")
    button(other, "Rename").click()
    expect(status(page)).to_have_text("final (renamed from plan), version 1, with unsaved changes")
    page.reload()
    expect(avoided(page)).to_have_text("1.500")

    from_list(other, "Delete final")
    served.project.save(served.project.get("final").with_measures([{"kind": "ban"}]), "stricter")
    button(other, "Delete").click()
    expect(other.locator("#delete-warning")).to_contain_text("Built on it: “stricter”")
    assert "final@1" in stored(served)
    button(other, "Delete").click()
    expect(status(page)).to_contain_text("has been deleted. Its measures are here, unsaved")
    page.reload()
    expect(avoided(page)).to_have_text("1.500")
    save(page, "plan", version=2)


def test_a_bundled_baseline_is_stored_once_and_keeps_its_scenarios(page, served):
    served.project.save(served.project.run("za-zamdela").with_measures([{"kind": "ban"}]), "plan")
    page.goto("/?tab=compare")
    button(page, "Add a baseline").click()
    page.get_by_role("button", name=re.compile("za-zamdela Open")).click()
    expect(page.locator("#recipes-dialog")).to_be_hidden()
    expect(page.get_by_role("checkbox", name="plan")).to_be_visible()
    assert stored(served) == ["plan@1", "za-zamdela@1"]


def test_a_ban_that_starts_in_a_later_year_reopens_in_its_form(page, served, valley):
    later = {"kind": "ban", "regions": ["Birch", "Ash"], "start": "2030-01-01"}
    served.project.save(valley.with_measures([later]), "later")
    page.goto("/?scenario=later")
    page.get_by_role("button", name="1. Ban").click()
    expect(page.get_by_role("list", name="Chosen regions")).to_have_text("Ash, North×Birch, North×")
    expect(status(page)).to_have_text("later, version 1")
    enter(page, "First day", "2020-01-01")
    expect(avoided(page)).to_have_text("3.000")


def decimals(least, most):
    return st.just(12.5) | st.integers(least * 1000, most * 1000).map(lambda thousandths: thousandths / 1000)


def some(*choices):
    return st.lists(st.sampled_from(choices), min_size=1, max_size=len(choices) - 1, unique=True).map(sorted)


def merged(*parts):
    return st.tuples(*parts).map(lambda dicts: {key: value for part in dicts for key, value in part.items()})


def keys(optional=None, **required):
    return st.fixed_dictionaries(required, optional=optional or {})


PERCENT = decimals(0, 100)
RANGE = st.lists(PERCENT, min_size=3, max_size=3).map(
    lambda values: dict(zip(("low", "value", "high"), sorted(values), strict=True))
)
COVERED = merged(
    keys({"regions": some("011", "012", "02"), "citation": st.just("Rule 7 § 2, “burning”")}),
    keys({"sources": some("brush", "household", "leaves")}) | keys(materials=some("brush", "leaf", "mixed")),
)
SEASON = st.one_of(
    keys(months=some(*range(1, 13))),
    keys({"end": st.just("30 September")}, start=st.sampled_from(["1 May", "11-15"])),
    keys(start=st.sampled_from(["2020-07-01", "2031"])),
)
BANS = merged(
    keys(kind=st.just("ban"), compliance=PERCENT | RANGE, coverage=PERCENT),
    keys(months=st.just(list(range(1, 13)))) | SEASON,
    COVERED,
)
SHIFTED = merged(
    BANS.filter(lambda ban: "start" not in ban), keys(months=some(5, 6, 7), shifted=decimals(1, 100))
)
LANDFILL = keys(
    {"oxidised": PERCENT, "captured": PERCENT},
    site=st.sampled_from(["managed", "deep-dump", "unknown"]),
    climate=st.sampled_from(["temperate-dry", "tropical-wet"]),
)
COLLECTIONS = merged(
    keys(
        {"landfill": LANDFILL, "diesel": decimals(0, 30)}, kind=st.just("collection"), share=decimals(0, 25)
    ),
    COVERED,
)


def test_every_measure_goes_from_form_to_recipe_to_form_unchanged(page, served, client, tmp_path):
    served.project.run(write_recipe_with_yard_waste(tmp_path))

    def without_blanks(form):
        blanks = {"landfill": {k: v for k, v in form.get("landfill", {}).items() if v is not None}}
        return form | blanks if "landfill" in form else form

    @settings(max_examples=8, suppress_health_check=list(HealthCheck))
    @given(st.tuples(BANS, COLLECTIONS, SHIFTED, COLLECTIONS, BANS, COLLECTIONS))
    def check(measures):
        run = client.post(
            "/api/save", json={"baseline": "valley", "measures": measures, "name": "plan"}
        ).json()
        with page.expect_request("**/api/preview") as asked:
            page.goto(f"/?scenario={run['run']}")
        assert list(map(without_blanks, asked.value.post_data_json["measures"])) == list(measures)
        expect(status(page)).to_have_text(f"plan, version {run['version']}")
        shown = page.locator("[id^=captured-]").evaluate_all("boxes => boxes.map(box => box.value)")
        captured = [measure.get("landfill", {}).get("captured") for measure in measures[1::2]]
        assert [float(text) if text else None for text in shown] == captured

    check()


class Session:
    """A user at two tabs, who does one thing after another at random."""

    def __init__(self, page, seed):
        self.random = random.Random(seed)
        self.tabs = [page, second_tab(page)]
        self.saved = {}  # what each stored version had avoided on the screen

    def add_ban(self, tab):
        add(tab, "ban", self.random.choice(["Ash", "Birch", "South"]))

    def add_collection(self, tab):
        if tab.get_by_role("button", name=". Collection").count() < 2:
            add(tab, "collection", self.random.choice(["North", "South"]))

    def move_slider(self, tab):
        if sliders := tab.get_by_role("slider").all():
            self.random.choice(sliders).fill(str(self.random.randrange(51)))

    def remove(self, tab):
        if buttons := tab.get_by_role("button", name="Remove measure").all():
            self.random.choice(buttons).click()

    def change_year(self, tab):
        year = "2021" if tab.get_by_label("Year").input_value() == "2020" else "2020"
        enter(tab, "Year", year)
        expect(tab.locator("#run-subtitle")).to_contain_text(f"Year {year}")

    def reload(self, tab):
        before = self.measures(tab)
        tab.reload()
        assert self.measures(tab) == before

    def back(self, tab):
        if button(tab, "Undo").is_enabled():
            tab.go_back()

    def save(self, tab):
        if not tab.get_by_role("button", name="Remove measure").count():
            return
        button(tab, "Save scenario").click()
        tab.get_by_label("Name", exact=True).fill(self.random.choice(["one", "two"]))
        with tab.expect_response("**/api/save") as answer:
            button(tab, "Save").click()
        if answer.value.status == 409:
            with tab.expect_response("**/api/save") as answer:
                tab.get_by_role("button", name="Save on top").click()
        expect(tab.locator("#name-dialog")).to_be_hidden()
        run = answer.value.json()["run"]
        assert run not in self.saved
        self.saved[run] = self.headline(tab)

    def measures(self, tab):
        self.headline(tab)
        return tab.locator("#measures").inner_text()

    def headline(self, tab):
        expect(tab.locator("#results")).to_have_attribute("aria-busy", "false")
        expect(alert(tab)).to_have_count(0)
        return float(tab.locator("#total-scenario").inner_text())


def test_after_any_steps_in_two_tabs_the_headline_is_the_recipes_and_nothing_saved_has_gone(
    explorer, served, cli, tmp_path
):
    doubled = write_recipe(tmp_path, edit=lambda text: text.replace("people * rate", "people * rate * 2"))
    served.project.run(doubled, name="valley-2021", year=2021)
    session = Session(explorer, seed=28)
    acts = ["add_ban", "add_collection", "move_slider", "remove", "change_year", "reload", "back", "save"]
    plan = [*acts, "move_slider", "reload", "back", "back", "save", "save", "save"]
    session.random.shuffle(plan)
    for tab in session.tabs:
        session.add_ban(tab)

    def total(run):
        return pytest.approx(
            float(cli("show", run, "--pollutant", "PM2.5", "--format", "csv").rows[0]["emissions"]), rel=6e-4
        )

    for act in plan:
        tab = session.random.choice(session.tabs)
        getattr(session, act)(tab)
        shown = session.headline(tab)
        button(tab, "Download").click()
        recipe = download(tab, "Recipe (TOML)", tmp_path)
        tab.keyboard.press("Escape")
        assert cli("run", recipe, "--name", "again").code == 0
        assert shown == total("again"), act
        served.project.delete("again")
        assert session.saved.keys() <= set(stored(served)), act
    assert len(session.saved) > 2
    assert session.saved == {run: total(run) for run in session.saved}
