import json
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

from inventory.errors import InputError
from inventory.exports.gis.classes import classify, readable_unit
from inventory.exports.gis.shapes import as_array, region_shapes
from inventory.exports.maps.layout import lay_out
from inventory.notices import collect_notices
from inventory.readers.datasets.geographies import us_counties
from inventory.readers.gis.boundaries import bundled_boundaries


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def legend_title(figure):
    return " ".join(figure.axes[0].get_legend().get_title().get_text().split())


def captions(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def colour_at(figure, path, district):
    """The pixel a little above a district's name."""
    axes = figure.axes[0]
    x, y = next(text for text in axes.texts if text.get_text() == district).get_position()
    column, row = axes.transData.transform((x, y + 30_000))
    return imread(path)[-int(row), int(column), :3]


def test_each_region_has_the_colour_of_its_value(districts, tmp_path):
    figure = districts().map(tmp_path / "map.png", pollutant="CO")
    assert legend(figure) == ["3", "2", "1", "0"]
    assert legend_title(figure) == "tonnes"
    swatches = figure.axes[0].get_legend().get_patches()
    colours = [colour_at(figure, tmp_path / "map.png", name) for name in ('a,"b"!', "<b>&", "=1+1", "$x$")]
    for swatch, colour in zip(swatches, colours, strict=True):
        assert colour == pytest.approx(swatch.get_facecolor()[:3], abs=0.01)
    assert (np.diff(np.sum(colours, axis=1)) > 0).all()
    assert "Total: 6 tonnes. Run districts@1." in captions(figure)


def test_names_stay_plain_text(districts, tmp_path):
    districts().map(tmp_path / "map.svg", pollutant="CO", title=r"$\nonsense$")
    texts = {node.text for node in ElementTree.parse(tmp_path / "map.svg").iterfind(".//{*}text")}
    assert {"=1+1", "<b>&", 'a,"b"!', "$x$", r"$\nonsense$", "Costs $5 & <i>more</i> than $4"} <= texts


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".PDF", b"%PDF")])
def test_each_format_is_the_same_every_time(districts, tmp_path, suffix, start):
    run = districts()
    for name in "ab":
        run.map(tmp_path / f"{name}{suffix}", pollutant="CO")
    assert (tmp_path / f"a{suffix}").read_bytes().startswith(start)
    assert (tmp_path / f"a{suffix}").read_bytes() == (tmp_path / f"b{suffix}").read_bytes()


def test_no_data_is_not_zero(gappy):
    figure = gappy.map(pollutant="SO2", unit="kg")
    assert legend(figure) == ["300", "200", "0", "No data"]
    zero, unknown = figure.axes[0].get_legend().get_patches()[2:]
    assert zero.get_facecolor() != unknown.get_facecolor()
    assert (zero.get_hatch(), bool(unknown.get_hatch())) == (None, True)
    assert "In 2 regions factors cover only 50% of the burnable mass" in captions(figure)


def test_per_area(districts):
    # A degree at the equator is 111.32 km wide and 110.57 km high, or 12,309 km².
    figure = districts().map(pollutant="CO", per="km2", unit="g")
    assert (legend(figure), legend_title(figure)) == (["244", "162", "81.2", "0"], "g per km²")


@pytest.mark.parametrize("per", ["people", "person"])
def test_per_person(districts, per):
    figure = districts().map(pollutant="CO", per=per, unit="kg")
    assert (legend(figure), legend_title(figure)) == (["10", "No data"], "kg per person (people)")


def test_a_rate_at_a_level_is_a_ratio_of_sums(districts):
    run = districts().with_measures([{"kind": "ban", "regions": ["02"], "compliance": "60 %"}])
    # North: (1,000 + 800) kg among 300 people.
    assert legend(run.map(pollutant="CO", per="people", level="province", unit="kg")) == ["10", "6"]


def test_a_step_with_a_percentage_in_it_counts_people(georgia):
    # The step is population × percent rural. Each county emits the same per rural person.
    figure = georgia.map(pollutant="CO", per="rural_population", unit="kg")
    total = georgia.emissions(pollutants="CO", unit="kg")["emissions"][0]
    assert legend_title(figure) == "kg per person (rural population)"
    assert [float(label) for label in legend(figure)] == pytest.approx([total / 2_382_036], rel=0.005)


def test_a_rate_is_no_divisor(districts):
    with pytest.raises(InputError, match=r"cannot divide by `waste`.*: people"):
        districts().map(pollutant="CO", per="waste")


def test_a_change_has_two_hues(districts):
    figure = districts(people=(150, 100, 300, 0), name="later").map(pollutant="CO", against=districts())
    assert legend(figure) == ["+0.5", "No change", "−1"]
    rise, _, fall = (patch.get_facecolor() for patch in figure.axes[0].get_legend().get_patches())
    assert rise[0] > rise[2]
    assert fall[2] > fall[0]
    assert "Net change: −0.5 tonnes. Run later@1 minus districts@1." in captions(figure)


def test_a_region_without_a_shape_is_named_with_its_emissions(districts):
    run = districts({"02": None})
    with collect_notices() as notices:
        figure = run.map(pollutant="CO")
    assert "Not drawn for lack of a shape: 1 region, 2 tonnes." in captions(figure)
    assert any("<b>& (02)" in notice for notice in notices)


def test_south_africa_is_mapped_from_topojson(south_africa):
    fills = south_africa.map(pollutant="CO").axes[0].collections[:-1]
    assert sum(len(fill.get_paths()) for fill in fills) == 234


def test_the_command(cli, tmp_path):
    cli("run", "demo-georgia")
    options = ("--pollutant", "PM2.5", "--per", "km2", "--region", "Fulton", "--unit", "lb")
    assert cli("map", "demo-georgia", "map.svg", *options).code == 0
    assert "lb per km²" in (tmp_path / "map.svg").read_text()
    refused = cli("map", "demo-georgia", "map.gif", *options)
    assert (refused.code, ".png, .svg or .pdf" in refused.err) == (2, True)


def laid_out(codes):
    """US regions, in metres on one plane."""
    shapes = region_shapes(us_counties(2020), bundled_boundaries("us-counties", 2020), codes)
    return dict(zip(shapes, lay_out(as_array(shapes.values())).shapes, strict=True))


def test_the_national_plane_keeps_areas_and_has_insets_apart():
    geography = us_counties(2020)
    states = laid_out(geography.codes[geography.levels == "state"])
    # Wyoming spans 7° of longitude and 41° to 45°N: R² × 7° × (sin 45° − sin 41°) is 253,200 km².
    assert states["56"].area / 1e6 == pytest.approx(253_200, rel=0.005)
    insets = [states.pop(code).envelope for code in ("02", "15", "72", "78", "66", "69", "60")]
    mainland = shapely.union_all(list(states.values()))
    for number, inset in enumerate(insets):
        assert 0 < inset.distance(mainland) < 1e6
        assert not shapely.intersects(inset, insets[:number]).any()


def test_the_aleutians_are_in_one_piece():
    west, _, east, _ = laid_out(["02016"])["02016"].bounds
    # 172.4°E to 166°W at 53°N is about 1,450 km.
    assert east - west == pytest.approx(1.45e6, rel=0.05)


def test_a_map_of_the_world_has_no_insets_and_keeps_areas():
    corners = [(-100, 30), (-150, 60), (20, -40), (100, 30), (170, -40)]
    layout = lay_out(as_array(shapely.box(x, y, x + 10, y + 10) for x, y in corners))
    assert (layout.projection, layout.insets) == ("Equal Earth", ())
    assert shapely.area(layout.shapes[[2, 3, 4]]) == pytest.approx(layout.shapes[0].area, rel=1e-5)


@given(st.lists(st.floats(-1e12, 1e12) | st.sampled_from([0.0, 1.0, np.nan]), min_size=1, max_size=60))
def test_every_value_is_in_one_class_and_classes_are_in_order(numbers):
    values = np.array(numbers)
    classes = classify(values, is_change=True)
    assert (np.sum([each.members for each in classes], axis=0) == 1).all()
    highest = [values[each.members].max() for each in classes if each.label != "No data"]
    assert highest == sorted(highest, reverse=True)
    assert len({each.colour for each in classes}) == len(classes) <= 12


def test_the_total_has_the_digits_of_the_tables(districts):
    run = districts(people=(88_335, 1_146_232, 0, 0))
    assert "Total: 883.35 tonnes." in captions(run.map(pollutant="CO", regions="01"))
    assert "Total: 12,345,670 kg." in captions(run.map(pollutant="CO", unit="kg"))


def test_a_change_per_person_is_the_change_in_each_runs_own_rate(districts):
    before, after = districts(), districts(people=(200, 100, 300, 0), name="later")
    options = {"pollutant": "CO", "per": "people", "unit": "kg", "against": before}
    # People moved, and each still emits 10 kg.
    assert legend(after.map(**options)) == ["No change", "No data"]
    banned = after.with_measures([{"kind": "ban", "regions": ["01"], "compliance": "60 %"}])
    assert legend(banned.map(**options)) == ["No change", "−6", "No data"]
    # North: (800 + 1,000) kg among 300 people, against 10 kg each.
    assert legend(banned.map(**options, level="province")) == ["No change", "−4"]


def test_a_baseline_without_the_divisor_is_refused(districts):
    run = districts(source='[inputs.adults]\nformula = "people * 0.5"\nkeep = true', name="later")
    with pytest.raises(InputError, match="baseline districts@1 has no such total"):
        run.map(pollutant="CO", per="adults", against=districts())


def test_per_person_means_the_largest_count_of_people(georgia):
    assert legend_title(georgia.map(pollutant="CO", per="person", regions="Fulton")).endswith("(population)")


def test_per_person_is_refused_where_no_count_holds_the_others(districts, write):
    write("guests.csv", "region,guests\n01,500\n02,1\n03,1\n04,1\n")
    run = districts(source='[inputs.guests]\nfrom = "guests.csv"\nunit = "person"\nkeep = true')
    with pytest.raises(InputError, match="cannot divide by `person`"):
        run.map(pollutant="CO", per="person")


def test_a_skipped_region_adds_no_area_and_is_in_the_footnote(districts):
    run = districts(people=(100, "", 300, 0))
    figure = run.map(pollutant="CO", per="km2", level="province", unit="g")
    # South: 3 t on two squares of 12,309 km². North: 1 t on the one that has data.
    assert legend(figure) == ["122", "81.2"]
    assert "Partly skipped for lack of data: 1 region." in captions(figure)


def test_a_change_per_area_divides_each_run_by_the_area_that_it_covers(districts, project, write):
    whole = districts(people=(100, 100, 300, 0))
    part = project.run(write("part.toml", 'extends = "districts.toml"\nregions = ["01"]'))
    # Both squares of the North emit the same, so one of them has the rate of both.
    figure = part.map(pollutant="CO", per="km2", level="province", regions="North", against=whole)
    assert legend(figure) == ["No change"]


def test_a_small_rate_gets_a_unit_that_reads_well_unless_one_is_given(districts):
    run = districts(factors="mixed,CO,0.5,g/kg")
    figure = run.map(pollutant="CO", per="people")
    assert (legend(figure), legend_title(figure)) == (["0.5", "No data"], "kg per person (people)")
    assert legend(run.map(pollutant="CO", per="people", unit="t")) == ["0.0005", "No data"]


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        (0.1, "t", (0.1, "t")),
        (-2e-5, "t", (-20, "g")),
        (1e-3, "short_ton", (2, "lb")),
        (3e-18, "t", (3, "pg")),
        (4e7, "kg", (4e4, "t")),
        (0, "t", (0, "t")),
    ],
)
def test_readable_units(value, unit, expected):
    values, chosen = readable_unit(np.array([value, np.nan]), unit)
    assert (values[0], chosen) == (pytest.approx(expected[0]), expected[1])


def test_a_control_character_in_a_title_leaves_the_svg_readable(districts, tmp_path):
    districts().map(tmp_path / "map.svg", pollutant="CO", title="Smoke\x01and\x0bash\uffff")
    assert "Smoke and ash" in {node.text for node in ElementTree.parse(tmp_path / "map.svg").iter()}


def test_a_map_says_which_sources_it_adds_up(partly_skipped):
    # The yards emit 6 t of CO and the fields 3 t. The fields have no factor for PM2.5.
    assert "By source: yard 67%, field 33%." in captions(partly_skipped.map(pollutant="CO"))
    assert "Not included for lack of a factor: field." in captions(partly_skipped.map(pollutant="PM25-PRI"))


def test_maps_and_exports_narrow_to_a_source(partly_skipped, cli, tmp_path):
    options = ("--source", "field", "--pollutant", "CO")
    assert cli("map", "districts", "map.svg", *options).code == 0
    assert "Total of the known values: 3 tonnes." in (tmp_path / "map.svg").read_text()
    assert cli("export", "districts", "out.geojson", *options).code == 0
    rows = [each["properties"] for each in json.loads((tmp_path / "out.geojson").read_text())["features"]]
    assert [(row["CO"], row["sources"]) for row in rows[:2]] == [(pytest.approx(1), "field"), (None, "field")]


def test_a_skipped_region_is_told_from_zero(districts):
    figure = districts(people=(100, "", 300, 0)).map(pollutant="CO")
    assert legend(figure) == ["3", "1", "0", "No data"]
    assert "Skipped for lack of data, which is not zero: 1 region." in captions(figure)


def test_a_region_in_no_province_is_drawn_on_its_own(districts, project, write, tmp_path):
    districts()
    write("regions.csv", (tmp_path / "regions.csv").read_text().replace("<b>&,N,", "Metro,,"))
    run = project.run(tmp_path / "districts.toml")
    with collect_notices() as notices:
        figure = run.map(pollutant="CO", level="province")
        frame = run.to_geodataframe(level="province", against=run)
    assert {text.get_text() for text in figure.axes[0].texts} >= {"Metro", "North", "South"}
    assert notices == ["These lie in no province, so each is shown on its own: Metro (02)."]
    assert dict(zip(frame["region"], frame["CO_baseline"], strict=True)) == pytest.approx(
        {"02": 2, "N": 1, "S": 3}
    )
    assert [shape.area for shape in frame.geometry] == [1, 1, 2]


def labels(figure):
    """Each name on the map, and the box that it takes up."""
    texts = [text for text in figure.axes[0].texts if text.get_bbox_patch()]
    return {text.get_text().replace("\n", " "): text.get_window_extent() for text in texts}


def test_every_county_of_a_crowded_state_is_named_and_no_names_overlap(national):
    found = labels(national.map(pollutant="CO", regions="Maryland"))
    assert len(found) == 24
    assert {"Baltimore", "Baltimore city", "Anne Arundel", "Garrett"} <= found.keys()
    assert all(box.count_overlaps(found.values()) == 1 for box in found.values())


def test_a_map_of_many_regions_has_no_names(georgia):
    assert labels(georgia.map(pollutant="CO")) == {}


def test_a_map_of_a_change_frames_and_names_the_regions_that_change(georgia):
    rule = georgia.with_measures([{"kind": "ban", "regions": ["Hall", "Forsyth"]}])
    figure = rule.map(pollutant="CO", against=georgia)
    assert {"Hall", "Forsyth", "Gwinnett"} <= labels(figure).keys()
    assert 60_000 < np.ptp(figure.axes[0].get_xlim()) < 120_000  # the two are 60 km wide, and Georgia 450 km
    assert "Only the area around the regions that change is shown." in captions(figure)


def test_changes_far_apart_keep_the_whole_map_and_have_the_only_names(georgia):
    rule = georgia.with_measures([{"kind": "ban", "regions": ["Dade", "Camden"]}])
    figure = rule.map(pollutant="CO", against=georgia)
    assert labels(figure).keys() == {"Dade", "Camden"}
    assert sum(len(fill.get_paths()) for fill in figure.axes[0].collections[:-1]) == 159
