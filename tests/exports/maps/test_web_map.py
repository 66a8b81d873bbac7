"""The map in one HTML file, in a browser with no network. The districts emit 1, 2, 3 and 0 t of CO."""

import pytest

from tests.small_runs import ban

PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
# The middle of each district, as shares of the map's width and height.
SPOTS = {"01": (0.4, 0.3), "02": (0.6, 0.3), "03": (0.4, 0.7), "04": (0.6, 0.7)}


@pytest.fixture
def opened(browser, tmp_path):
    """Writes a map and opens it. The page may make no request, and may log no fault."""
    path, contexts, faults = tmp_path / "map.html", [], []

    def write_and_open(run, device=None, **options):
        assert run.map(path, **options) is None
        contexts.append(browser.new_context(offline=True, **(device or {})))
        page = contexts[-1].new_page()
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        page.goto(path.as_uri())
        return page

    yield write_and_open
    for context in contexts:
        context.close()
    assert faults == []


def point(page, district):
    box = page.locator("#map").bounding_box()
    return box["x"] + box["width"] * SPOTS[district][0], box["y"] + box["height"] * SPOTS[district][1]


def hover(page, district):
    page.mouse.move(*point(page, district))
    return words(page, "#tooltip")


def colour(page, district):
    script = (
        """([x, y]) => [...map.getContext("2d").getImageData(x * map.width, y * map.height, 1, 1).data]"""
    )
    return page.evaluate(script, [SPOTS[district][0] + 0.03, SPOTS[district][1] + 0.08])[:3]


def words(page, selector):
    return " ".join(page.inner_text(selector).split())


def shown_width(page):
    return float(page.get_attribute("#map-lines", "viewBox").split()[2])


def test_each_region_has_its_name_value_and_shade_for_the_chosen_pollutant(districts, opened):
    page = opened(districts(), title="</script><script>alert(1)</script>")
    assert words(page, "h1") == "</script><script>alert(1)</script>"
    assert hover(page, "02") == "<b>&, North Emissions 0.2000 tonnes"
    page.select_option("#pollutant", label="Carbon monoxide")
    assert hover(page, "03") == 'a,"b"!, South Emissions 3.000 tonnes'
    assert sum(colour(page, "01")) > sum(colour(page, "02")) > sum(colour(page, "03"))
    assert words(page, "#notes") == "Total: 6 tonnes."


def test_a_comparison_has_its_baseline_scenario_and_change(districts, opened):
    base = districts()
    page = opened(
        districts(people=(150, 100, 300, 10), name="later"), against=base, pollutant="CO", unit="kg"
    )
    assert hover(page, "01") == "=1+1, North Baseline 1,000 Scenario 1,500 Change +500.0 kg"
    assert hover(page, "02").endswith("Change −1,000 kg")
    (red, _, blue), fall = colour(page, "01"), colour(page, "02")
    assert red > blue
    assert fall[2] > fall[0]
    assert {"Fall", "Rise", "No"} <= set(words(page, "#legend").split())
    shades = {}
    for side in ("Baseline", "Scenario"):
        page.get_by_label(side).check()
        shades[side] = [colour(page, district) for district in ("01", "02")]
    assert shades["Baseline"][0] == shades["Scenario"][1] != shades["Baseline"][1]  # both are 1,000 kg


def test_what_is_unknown_or_partly_known_says_so(gappy, opened):
    page = opened(gappy, pollutant=["SO2", "CO"], unit="kg")
    assert "Emissions Unknown" in hover(page, "01")
    assert hover(page, "02").endswith("Emissions 200.0 kg Factors cover 50% of the mass")
    assert "Unknown" in words(page, "#legend")


def test_a_rate_for_a_season_at_a_level_and_per_person(districts, opened):
    page = opened(
        districts().select(months="6-8"), pollutant="CO", unit="g/day", level="province", per="people"
    )
    assert hover(page, "01") == "North Emissions 27.40 g/day per person (people) from June to August"  # 10 kg


def test_a_programme_shows_what_it_avoids(districts, project, write, tmp_path, opened):
    districts()
    recipe = (tmp_path / "districts.toml").read_text().replace("burned =", 'would_burn = "50 %"\ncollected =')
    page = opened(project.run(write("programme.toml", recipe)), pollutant="CO")
    assert hover(page, "02") == "<b>&, North Avoided 1.000 tonnes"
    assert "emissions avoided in 2021" in words(page, "header")


@pytest.mark.parametrize("device", [None, PHONE])
def test_on_paper_the_colours_keep_the_shape_of_their_outlines(districts, opened, device):
    page = opened(districts(), device)
    painted = page.evaluate("map.width / map.height")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    for layer in ("#map", "#map-lines"):
        box = page.locator(layer).bounding_box()
        assert box["width"] / box["height"] == pytest.approx(painted, rel=0.01)


def test_a_change_opens_on_the_regions_that_change(georgia, opened):
    page = opened(georgia.with_measures([ban("Hall")]), against=georgia)
    close = shown_width(page)
    page.get_by_label("Show the whole map").click()
    assert shown_width(page) > 4 * close  # Hall is a tenth as wide as Georgia


def test_the_national_map_is_small_and_works_on_a_phone(national, opened, tmp_path):
    page = opened(national.with_measures([ban("Georgia"), ban("Oregon")]), PHONE, against=national)
    assert (tmp_path / "map.html").stat().st_size < 3_000_000
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert words(page, "#notices").count("not in force in this year") == 1
    page.get_by_label("Show the whole map").tap()
    page.tap("#map")
    assert "County, " in words(page, "#tooltip")
    whole, touches = shown_width(page), page.context.new_cdp_session(page)
    y = point(page, "01")[1]
    for kind, reach in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90)):
        fingers = [{"x": 187 - reach, "y": y, "id": 0}, {"x": 187 + reach, "y": y, "id": 1}]
        touches.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert shown_width(page) == pytest.approx(whole / 3, rel=0.01)


def test_the_command_needs_a_pollutant_only_for_a_picture(cli, tmp_path):
    cli("run", "demo-georgia")
    assert cli("map", "demo-georgia", "map.html", "--region", "Hall").code == 0
    assert '"name":"Benzene"' in (tmp_path / "map.html").read_text("utf-8")
    for options in ([], ["--pollutant", "CO", "--pollutant", "NOX"]):
        refused = cli("map", "demo-georgia", "map.png", *options)
        assert (refused.code, "shows one pollutant" in refused.err) == (2, True)
